"""What a card rests on: the user's own values, the defaults, and the problem's cautions."""

from dataclasses import replace
from typing import Any

from cutexp.card.applying import holds
from cutexp.card.choosing import Choice
from cutexp.card.content import Card
from cutexp.card.units import worded
from cutexp.problems.formula import names_in, parse
from cutexp.problems.problem import Problem
from cutexp.shop.units import Display

YOURS = "you"
DEFAULTS = "Defaults of"


def amend(card: Card, problem: Problem, choice: Choice) -> Card:
    spec = problem.spec
    cautions = _cautions(problem, choice, card.display)
    cautions += [note for supply in spec.supplies.values() for note in supply.notes]
    values = listed_values(problem, card.display)
    notes = []
    for origin in dict.fromkeys([YOURS, *(one["from"] for one in values)]):
        if own := [one for one in values if one["from"] == origin]:
            title = "Your values" if origin == YOURS else f"{DEFAULTS} {origin}"
            notes.append(f"{title}: {spelled_out(own)}.")
    defaults = [one for one in values if one["from"] != YOURS]
    if defaults:
        shown = problem.path or problem.name
        notes.append(f"--set changes a default, and `cutexp list {shown}` says what each means.")
    more_json = card.more_json | ({"defaults": defaults} if values else {})
    if cautions:
        more_json["cautions"] = [*cautions, *card.more_json.get("cautions", ())]
    return replace(card, notes=[*cautions, *card.notes, *notes], more_json=more_json)


def spelled_out(values: list[dict[str, Any]]) -> str:
    return ", ".join(f"{one['name']} = {one['text']}" for one in values)


def listed_values(problem: Problem, display: Display) -> list[dict[str, Any]]:
    """The constants that are described or given and that matter, each with where it is from."""
    spec, numbers = problem.spec, problem.constants
    origins = dict.fromkeys(spec.constants, problem.name)
    for group, supply in spec.supplies.items():
        origins |= {
            n: YOURS if n in supply.own else f"{group} {supply.name}" for n in supply.values
        }
    origins |= dict.fromkeys(problem.given.keys() & spec.constants.keys(), YOURS)
    described = {name for name, entry in spec.inputs.items() if entry.about}
    if not described and not display.system:
        return []
    used = _used(problem)
    return [
        {
            "name": name,
            "value": numbers[name] * display.factor(spec.unit_of(name)),
            "unit": display.unit(spec.unit_of(name)),
            "text": spec.word_of(name) or worded(numbers[name], spec.unit_of(name), display),
            "from": origin,
        }
        for name, origin in origins.items()
        if origin == YOURS or (name in described and name in used)
    ]


def _used(problem: Problem) -> set[str]:
    """All names but the constants that only an overridden default would have used."""
    spec = problem.spec
    waiting = [*spec.formulas.values(), *(goal.formula for goal in spec.objectives.values())]
    waiting += [side for one in problem.limits for side in (one.quantity, one.bound)]
    waiting += [end for one in spec.variables.values() for end in (one.low, one.high) if end]
    waiting += [cell for rows in spec.tables.values() for row in rows for cell in row]
    for law in spec.uncertain.values():
        waiting += law.between or [law.lognormal or law.normal or "0"]
    used: set[str] = set()
    while waiting:
        new = set(names_in(parse(waiting.pop(), problem.place))) - used
        used |= new
        waiting += [spec.constants[name] for name in new if name in spec.constants]
    return used


def _cautions(problem: Problem, choice: Choice, display: Display) -> list[str]:
    point, said = (choice.values[None], choice.outputs[None]), []
    for caution in problem.spec.cautions:
        if not caution.when or holds(problem, caution.when, choice.values, choice.outputs):
            text = caution.say
            for name, value in zip(
                caution.names, problem.compute(caution.names, *point)[0], strict=True
            ):
                shown = worded(value, problem.spec.unit_of(name), display, 3)
                text = text.replace(f"{{{name}}}", shown)
            said.append(text)
    return said
