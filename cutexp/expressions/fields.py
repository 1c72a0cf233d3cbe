"""The kinds of value that the sections of a problem file share."""

from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, BeforeValidator

from cutexp.expressions.formula import is_name


def number_text(value: float) -> str:
    """The shortest text that reads back as `value`; 8 and 8.0 give the same."""
    return repr(float(value)).removesuffix(".0")


def as_formula(value: Any) -> str:
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        raise ValueError("should be a number or a formula")
    return value if isinstance(value, str) else number_text(value)


def _as_text(value: Any) -> Any:
    return str(value) if isinstance(value, int | float) else value


def _checked_name(name: str) -> str:
    if not is_name(name):
        raise ValueError(
            f"'{name}' cannot be a name. Use letters, digits and _, start with a letter, "
            "and avoid 'pi', 'run' and Python's keywords"
        )
    return name


Formula = Annotated[str, BeforeValidator(as_formula)]
Text = Annotated[str, BeforeValidator(_as_text)]
Name = Annotated[str, AfterValidator(_checked_name)]
