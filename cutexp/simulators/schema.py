"""The `simulator` section of a problem file. docs/simulators.md explains each key."""

import re
import shlex
from pathlib import PurePosixPath, PureWindowsPath
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from cutexp.expressions.fields import Name, Text
from cutexp.support.validation import Schema


def _inside(name: str) -> str:
    path = PureWindowsPath(name)  # which knows both kinds of slash
    if not path.parts or path.anchor or ".." in path.parts:
        raise ValueError(f"'{name}' must be a path inside the folder")
    return PurePosixPath(*path.parts).as_posix()


def _as_words(command: Any) -> Any:
    if not isinstance(command, str):
        return command
    words = shlex.split(re.sub(r"\{\{\s*(.*?)\s*\}\}", r"{{\1}}", command).replace("\\", "\\\\"))
    for sign in {"|", ">", ">>", "<", "&&", "||", ";", "2>&1"}.intersection(words):
        raise ValueError(f"no shell runs the command, so '{sign}' has no meaning. Use a script")
    return words


def _as_sources(templates: Any) -> Any:
    return {str(name): name for name in templates} if isinstance(templates, list) else templates


def _with_one_group(pattern: str) -> str:
    try:
        groups = re.compile(pattern).groups
    except re.error as error:
        raise ValueError(f"this is no regular expression: {error}") from None
    if groups != 1:
        raise ValueError("put the number, and nothing else, in brackets, as in 'y = (\\S+)'")
    return pattern


Inside = Annotated[str, AfterValidator(_inside)]


class OutputSource(Schema):
    """Where a program leaves one of its outputs."""

    file: Inside | None = None  # its standard output, if not given
    key: Text | None = None  # in JSON; dots lead into objects and lists
    column: Text | None = None  # of a CSV table
    pattern: Annotated[str, AfterValidator(_with_one_group)] | None = None
    take: Literal["last", "first", "max", "min"] = "last"  # of several values

    @model_validator(mode="after")
    def _has_one_way(self) -> Self:
        if sum(way is not None for way in (self.key, self.column, self.pattern)) > 1:
            raise ValueError("give only one of 'key', 'column' and 'pattern'")
        return self


class Simulator(Schema):
    function: str = ""
    command: Annotated[list[Text], BeforeValidator(_as_words)] = Field(default_factory=list)
    inputs: list[Name] | None = None  # all variables, or all that a program's templates name
    outputs: Annotated[list[Name], Field(min_length=1)]
    read: dict[Name, OutputSource] = Field(default_factory=dict)
    templates: Annotated[dict[Inside, Inside], BeforeValidator(_as_sources)] = Field(
        default_factory=dict
    )  # the file to write: its template
    vectorized: bool = False
    files: list[str] = Field(default_factory=list)
    options: dict[str, Any] = Field(default_factory=dict)  # further keyword arguments
    isolated: bool = False
    timeout: Annotated[float, Field(gt=0, le=1e6)] | None = None  # seconds, for each call
    cpus: Annotated[int, Field(ge=1, le=4096)] = 1  # for each call
    max_parallel: Annotated[int, Field(ge=1)] | None = None  # calls at once

    @model_validator(mode="before")
    @classmethod
    def _with_readings_apart(cls, content: Any) -> Any:
        """`outputs` may say where each is read."""
        if not isinstance(content, dict) or not isinstance(content.get("outputs"), dict):
            return content
        readings = {name: where or {} for name, where in content["outputs"].items()}
        return content | {"outputs": list(readings), "read": readings}

    @model_validator(mode="after")
    def _is_function_or_program(self) -> Self:
        if bool(self.function) == bool(self.command):
            raise ValueError("give either 'function' or 'command'")
        if self.function and (self.read or self.templates):
            raise ValueError("only a 'command' has templates, or outputs that are read from files")
        if self.command and self.vectorized:
            raise ValueError("a 'command' takes one point at a time, and is not 'vectorized'")
        if self.command and "isolated" in self.model_fields_set and not self.isolated:
            raise ValueError("a 'command' is always isolated")
        if self.cpus > 1 and not self.own_folder:
            raise ValueError("'cpus' needs 'isolated: true'")
        for name in self.read.keys() - set(self.outputs):
            raise ValueError(f"'{name}' is read, but is not among the outputs")
        return self

    @property
    def own_folder(self) -> bool:
        """Whether each call gets a folder of its own, so that calls may run side by side."""
        return self.isolated or bool(self.command)

    @property
    def digested(self) -> dict[str, Any]:
        """All that can change a run's result."""
        return self.model_dump(exclude_defaults=True, exclude={"isolated", "cpus", "max_parallel"})
