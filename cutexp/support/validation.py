"""Checks settings against a schema, and words the first mistake for a user."""

from collections.abc import Iterator
from typing import Annotated, Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from cutexp.errors import InputError, suggest

Seed = Annotated[int, Field(ge=0, lt=2**62)]


class Schema(BaseModel):
    """A section of a file in which an unknown key is a mistake."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


Section = TypeVar("Section", bound=Schema)


def validated(schema: type[Section], content: Any, place: str) -> Section:
    try:
        return schema.model_validate(content)
    except ValidationError as error:
        raise InputError(f"{place}: {describe(error, schema)}") from None


def describe(error: ValidationError, schema: type[Schema] | None = None) -> str:
    # A misspelt key also shows as a missing one; the misspelling is the cause.
    mistake = min(error.errors(), key=lambda found: found["type"] != "extra_forbidden")
    path = [str(part) for part in mistake["loc"]]
    key = ".".join(path)
    if mistake["type"] == "extra_forbidden" and schema:
        return f"unknown key '{key}'. {suggest(path[-1], _keys_at(schema, path[:-1]))}"
    if mistake["type"] == "missing":
        return f"'{key}' is missing."
    reason = mistake["msg"].removeprefix("Value error, ").replace("Input should", "should")
    if mistake["type"] in ("model_type", "dict_type"):
        reason = "should hold keys and values"
    if mistake["type"] != "value_error":
        reason += f", but is {repr(mistake['input'])[:60]}"
    return f"{key}: {reason}." if key else f"{reason}."


def _keys_at(schema: type[Schema], path: list[str]) -> list[str]:
    for part in path:
        if part in schema.model_fields:
            schema = next(_sections_in(schema.model_fields[part].annotation), schema)
    return list(schema.model_fields)


def _sections_in(annotation: Any) -> Iterator[type[Schema]]:
    if not get_args(annotation) and isinstance(annotation, type) and issubclass(annotation, Schema):
        yield annotation
    for argument in get_args(annotation):
        yield from _sections_in(argument)
