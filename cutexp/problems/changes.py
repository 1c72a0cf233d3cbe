"""A problem file with some constants changed, or some variables held at a value."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from cutexp.errors import InputError, suggest
from cutexp.problems.fields import number_text
from cutexp.problems.schema import ProblemFile, Variable
from cutexp.support.validation import validated


@dataclass(frozen=True)
class Changes:
    spec: ProblemFile
    texts: dict[str, str]  # all that differs from the file's own
    held: dict[str, float]  # a named choice as its index


def apply_changes(spec: ProblemFile, changed: Mapping[str, Any], place: str) -> Changes:
    given = {name: v.item() if isinstance(v, np.generic) else v for name, v in changed.items()}
    for name in given:
        if name not in spec.constants and name not in spec.variables:
            known = [*spec.constants, *spec.variables]
            raise InputError(f"{spec.name} has no constant '{name}'. {suggest(name, known)}")
    constants = {name: value for name, value in given.items() if name in spec.constants}
    new = spec
    if constants:
        content = spec.model_dump(exclude_defaults=True) | {"constants": spec.constants | constants}
        new = validated(ProblemFile, content, place)
    texts = {name: text for name, text in new.constants.items() if text != spec.constants[name]}
    held = {}
    for name, variable in spec.variables.items():
        if name in given:
            held[name] = value = _held_value(variable, given[name], f"{spec.name}: {name}")
            texts[name] = variable.labels[int(value)] if variable.labels else number_text(value)
    return Changes(new, texts, held)


def _held_value(variable: Variable, given: Any, place: str) -> float:
    if variable.labels:
        if str(given) not in variable.labels:
            hint = suggest(str(given), variable.labels)
            raise InputError(f"{place} has no choice '{given}'. {hint}")
        return float(variable.labels.index(str(given)))
    try:
        value = float(given)
    except (TypeError, ValueError):
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{place} is a variable, and can be held at a number, not at '{given}'.")
    if variable.levels and value not in variable.levels:
        raise InputError(f"{place} is one of {', '.join(variable.choices or ())}, not {given}.")
    return value
