"""The mistakes in a problem file that show only once its names are resolved."""

import math

from cutexp.errors import InputError, suggest
from cutexp.problems.model import ROUNDING, Model


def check_model(model: Model) -> None:
    spec, place = model.spec, model.place
    for name in spec.constants:
        _fixed_number(model, name, f"{place}: constants.{name}")
    _check_bounds(model)
    for name in (*spec.results, *spec.fitted):
        if name not in model.names:
            raise InputError(f"{place}: unknown name '{name}'. {suggest(name, model.names)}")
    for dials in spec.setup.values():
        for title, dial in dials.items():
            if dial.formula not in spec.variables:
                model.node(dial.formula, f"{place}: setup: {title}")
    _check_simulator(model)
    _check_box(model)


def _fixed_number(model: Model, text: str, place: str) -> float:
    value = model.graph.numbers.get(model.node(text, place))
    if value is None:
        raise InputError(f"{place}: this may depend only on constants.")
    if not math.isfinite(value):
        raise InputError(f"{place}: this comes to {value}, not to a finite number.")
    return value


def _check_bounds(model: Model) -> None:
    for name, ends in model.bounds.items():
        place = f"{model.place}: variables.{name}"
        low, high = (model.graph.numbers.get(end) for end in ends)
        if any(end is not None and not math.isfinite(end) for end in (low, high)):
            raise InputError(f"{place}: a bound is not a finite number.")
        if low is not None and high is not None and low - high > ROUNDING * abs(high):
            raise InputError(f"{place}: no value lies between low = {low:g} and high = {high:g}.")
        if low is not None and low <= 0 and model.spec.variables[name].scale == "log":
            raise InputError(f"{place}: 'scale: log' needs a low bound above 0.")


def _check_simulator(model: Model) -> None:
    simulator, place = model.spec.simulator, f"{model.place}: simulator"
    if simulator is None:
        return
    simulated = model.graph.depending_on([model.names[name] for name in simulator.outputs])
    for name in simulator.inputs or []:
        if name not in model.names:
            raise InputError(f"{place}: unknown input '{name}'. {suggest(name, model.names)}")
        if model.names[name] in simulated:
            raise InputError(f"{place}: the input '{name}' depends on the simulator's outputs.")
    for name, ends in model.bounds.items():
        if not simulated.isdisjoint(ends):
            raise InputError(f"{place}: a bound of '{name}' depends on the simulator's outputs.")


def _check_box(model: Model) -> None:
    box, place = model.spec.box, f"{model.place}: box"
    if box is None:
        return
    if box.keys() != model.spec.objectives.keys():
        raise InputError(f"{place}: give a range for each of {', '.join(model.spec.objectives)}.")
    for name, ends in box.items():
        if len({_fixed_number(model, end, f"{place}.{name}") for end in ends}) == 1:
            raise InputError(f"{place}.{name}: the two ends must differ.")
