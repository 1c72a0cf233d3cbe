"""The sections of a problem file that say what is not known, and how sure to be."""

from statistics import NormalDist
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from cutexp.expressions.fields import Formula, Name
from cutexp.support.arrays import Floats
from cutexp.support.validation import Schema

MOST_CONFIDENCE = 0.9999
MOST_UNCERTAIN = 100


def _as_share(value: Any) -> float:
    text = str(value).strip()
    try:
        share = float(f"{float(text[:-1]) / 100:.12g}") if text.endswith("%") else float(text)
    except ValueError:
        share = 0.0
    if not 0.5 <= share <= MOST_CONFIDENCE:
        raise ValueError(
            f"should be a chance from 0.5 to {MOST_CONFIDENCE}, such as 0.95, but is {text[:40]}"
        )
    return share


class Distribution(Schema):
    """How an uncertain name scatters about its value."""

    lognormal: Formula | None = None  # σ of the logarithm; the name's value is the median
    normal: Formula | None = None  # the standard deviation
    between: tuple[Formula, Formula] | None = None  # evenly
    dof: Annotated[float, Field(gt=0)] | None = None  # makes it Student's t, for an estimated σ

    @model_validator(mode="after")
    def _is_of_one_kind(self) -> Self:
        if sum(kind is not None for kind in (self.lognormal, self.normal, self.between)) != 1:
            raise ValueError("give one of 'lognormal', 'normal' and 'between'")
        if self.between and self.dof:
            raise ValueError("'dof' goes with 'normal' or 'lognormal'")
        return self

    @property
    def parameters(self) -> list[str]:
        return list(self.between or [self.lognormal or self.normal or "0"])

    @property
    def standard(self) -> "Distribution":
        """That of its standard draws."""
        return (
            Distribution(between=("0", "1"))
            if self.between
            else Distribution(normal="1", dof=self.dof)
        )

    @property
    def is_gaussian(self) -> bool:
        """Whether its draw is a standard normal one."""
        return not self.between and not self.dof

    def draw_at(self, share: float) -> float:
        """The standard draw that this share of all draws lies below."""
        if self.is_gaussian:
            return NormalDist().inv_cdf(share)
        return float(self.draws_at(np.array(share)))

    def draws_at(self, shares: Floats) -> Floats:
        if self.between:
            return shares
        from scipy import special  # slow to import

        return special.stdtrit(self.dof, shares) if self.dof else special.ndtri(shares)


class UncertainSections(Schema):
    uncertain: dict[Name, Distribution] = Field(default_factory=dict, max_length=MOST_UNCERTAIN)
    confidence: Annotated[float, BeforeValidator(_as_share)] | None = None
