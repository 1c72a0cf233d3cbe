"""The `simulator` section of a problem file."""

from typing import Annotated, Any

from pydantic import Field

from cutexp.problems.fields import Name
from cutexp.support.validation import Schema


class Simulator(Schema):
    function: str
    inputs: list[Name] | None = None  # all variables, if not given
    outputs: Annotated[list[Name], Field(min_length=1)]
    vectorized: bool = False
    files: list[str] = Field(default_factory=list)
    options: dict[str, Any] = Field(default_factory=dict)  # further keyword arguments
