"""The mistakes in a problem file that show only once its names are resolved."""

import math

import numpy as np

from cutexp.errors import InputError, suggest
from cutexp.problems.formula import names_in, parse
from cutexp.problems.model import ROUNDING, Model
from cutexp.support.wording import listed

MOST_STEPS = 1e12


def check_model(model: Model) -> None:
    spec, place = model.spec, model.place
    _check_needs(model)
    for name in spec.constants:
        model.fixed_number(name, f"{place}: constants.{name}")
    for name in spec.tables:
        model.node(f"interp(0, {name})", f"{place}: tables.{name}")
    _check_bounds(model)
    for name in (
        *spec.results,
        *spec.fitted,
        *spec.units,
        *(spec.shop.spindle if spec.shop else ()),
    ):
        if name not in model.names:
            raise InputError(f"{place}: unknown name '{name}'. {suggest(name, model.names)}")
    for dials in spec.setup.values():
        for title, dial in dials.items():
            if dial.formula not in spec.variables:
                model.node(dial.formula, f"{place}: setup: {title}")
    _check_outputs(model)
    _check_box(model)
    _check_conditions(model)


def _check_needs(model: Model) -> None:
    """Plain numbers first, so that a mistake is named before what follows from it."""
    spec, numbers = model.spec, model.graph.numbers
    derived = {n for n in spec.inputs if names_in(parse(spec.constants[n], model.place))}
    for name, entry in sorted(spec.inputs.items(), key=lambda item: item[0] in derived):
        place = f"{model.place}: constants.{name}.needs"
        test = f"where({entry.needs}, 1, 0)"
        if not entry.needs or numbers.get(model.node(test, place)) == 1:
            continue
        shown = []
        for one in dict.fromkeys([name, *names_in(parse(test, place))]):
            number = f"{model.fixed_number(one, f'{model.place}: {one}'):.6g} {spec.unit_of(one)}"
            if one in spec.inputs:
                shown.append(f"{one} is {spec.word_of(one) or number.strip()}")
        raise InputError(
            f"{model.place}: {name}{f' ({entry.about})' if entry.about else ''} needs "
            f"{entry.needs}, but {listed(shown)}. {entry.hint}".strip()
        )


def _check_conditions(model: Model) -> None:
    spec, place = model.spec, model.place
    known = [*spec.constraints, *spec.setup]
    for condition, titles in spec.only_if.items():
        model.node(f"where({condition}, 1, 0)", f"{place}: only_if")
        for title in titles:
            if title not in known:
                raise InputError(
                    f"{place}: only_if: '{title}' is no constraint or group of the set-up. "
                    f"{suggest(title, known)}"
                )
    for caution in spec.cautions:
        for text in (f"where({caution.when or '0 < 1'}, 1, 0)", *caution.names):
            model.node(text, f"{place}: cautions")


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
        if name in model.steps and low is not None and high is not None:
            step = model.steps[name].step
            if (high - low) / step > MOST_STEPS:
                raise InputError(f"{place}: a step of {step:g} is too fine. Leave it out.")
        if name in model.held:
            _check_held(model, name, low, high)


def _check_held(model: Model, name: str, low: float | None, high: float | None) -> None:
    value, place = model.held[name], f"{model.place}: {name} cannot be held at {model.held[name]:g}"
    if low is not None and value < low - ROUNDING * abs(low):
        raise InputError(f"{place}: its range starts at {low:g}.")
    if high is not None and value > high + ROUNDING * abs(high):
        raise InputError(f"{place}: its range ends at {high:g}.")
    if model.spec.variables[name].type == "integer" and value % 1:
        raise InputError(f"{place}: it is a whole number.")
    if name in model.steps and model.steps[name].misses(np.array(value)):
        raise InputError(f"{place}: it goes in steps of {model.steps[name].step:g}.")


def _check_outputs(model: Model) -> None:
    simulator = model.spec.simulator
    place = f"{model.place}: {'simulator' if simulator else 'measured'}"
    source = "the simulator's outputs" if simulator else "a measured quantity"
    simulated = model.graph.depending_on([model.names[name] for name in model.spec.outputs])
    for name in (simulator and simulator.inputs) or []:
        if name not in model.names:
            raise InputError(f"{place}: unknown input '{name}'. {suggest(name, model.names)}")
        if model.names[name] in simulated:
            raise InputError(f"{place}: the input '{name}' depends on {source}.")
    for name, ends in model.bounds.items():
        if not simulated.isdisjoint(ends):
            raise InputError(f"{place}: a bound of '{name}' depends on {source}.")


def _check_box(model: Model) -> None:
    box, place = model.spec.box, f"{model.place}: box"
    if box is None:
        return
    if box.keys() != model.spec.objectives.keys():
        raise InputError(f"{place}: give a range for each of {', '.join(model.spec.objectives)}.")
    for name, ends in box.items():
        if len({model.fixed_number(end, f"{place}.{name}") for end in ends}) == 1:
            raise InputError(f"{place}.{name}: the two ends must differ.")
