"""What a fit gives."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from cutexp.errors import InputError
from cutexp.files.atomic import write_whole
from cutexp.files.catalog import SUFFIXES
from cutexp.fitting.page.content import TrialReport
from cutexp.fitting.problem_file import problem_text
from cutexp.fitting.summary import ReportedFit
from cutexp.problems.loading import build_problem
from cutexp.problems.problem import Problem

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False)
class Fit:
    """Models of a table's responses, and the problem that they make."""

    content: dict[str, Any]  # of the problem file
    source: str  # the table's name
    responses: list[ReportedFit]
    terms: str = "quadratic"  # of the trial report's response surface

    def __repr__(self) -> str:
        models = (f"{name} by {model}" for name, model in self.models.items())
        return f"<Fit of {self.source}: {', '.join(models)}>"

    @cached_property
    def problem(self) -> Problem:
        return build_problem(self.content)

    @property
    def text(self) -> str:
        """The problem file."""
        return problem_text(self.content)

    @property
    def cautions(self) -> list[str]:
        return list(self.content["tried"]["cautions"])

    @property
    def models(self) -> dict[str, str]:
        return {fit.column.name: fit.chosen.model for fit in self.responses}

    @property
    def formulas(self) -> dict[str, str]:
        """Each model as text. For an average, this is the simplest formula that lies near it."""
        return {fit.column.name: fit.readable[0].formula for fit in self.responses}

    @property
    def errors(self) -> dict[str, float]:
        """The RMSE to expect of a new trial in the tried region."""
        return {fit.column.name: fit.score.rmse for fit in self.responses}

    @property
    def scores(self) -> "pd.DataFrame":
        """A row for each model of each response."""
        import pandas as pd  # slow to import

        rows = []
        for fit in self.responses:
            checked = fit.validation.score if fit.validation else None
            rows += [
                {
                    "response": fit.column.name,
                    "model": one.model,
                    "chosen": one is fit.chosen,
                    "training_rmse": training.rmse,
                    "training_r2": training.r2,
                    "cv_rmse": cross_validated.rmse,
                    "cv_r2": cross_validated.r2,
                    "validation_rmse": checked.rmse if checked and one is fit.chosen else np.nan,
                    "formula": one.formula or fit.readable[0].formula,
                    "weight": weight,
                }
                for one, weight in fit.weighted
                for training, cross_validated in [fit.scores(one)]
            ]
        return pd.DataFrame(rows)

    def page(self) -> str:
        """The trial report, as HTML."""
        from cutexp.fitting.page.rendering import render_page  # slow to import

        region = self.responses[0].region
        own = {caution for fit in self.responses for caution in fit.cautions}
        report = TrialReport(
            self.content["name"],
            self.source,
            region.trials.inputs,
            [fit.for_page(self._goal(fit)) for fit in self.responses],
            [caution for caution in self.cautions if caution not in own],
            region.holds,
            self.terms,
            np.vstack((region.trials.settings, region.probes)),
        )
        return render_page(report)

    def save(self, path: str | Path, force: bool = False) -> Path:
        """Write the problem file to `path`. With `force`, a file that is there is replaced."""
        check_destination(Path(path), force)
        write_whole(Path(path), self.text)
        return Path(path)

    def _goal(self, fit: ReportedFit) -> Literal["minimize", "maximize"] | None:
        objective = self.content["objectives"].get(fit.column.name, ())
        return "minimize" if "minimize" in objective else "maximize" if objective else None


def check_destination(out: Path, force: bool) -> None:
    if out.suffix not in SUFFIXES or out.is_dir():
        raise InputError(f"--out {out}: name a file that ends in .yaml.")
    if out.exists() and not force:
        raise InputError(f"{out} exists. Add --force to overwrite it, or give another --out.")
