"""Fitted models as an ordinary problem file."""

from typing import Any

import yaml

from cutexp.fitting.request import Resolved
from cutexp.models.sections import choices_of
from cutexp.support.arrays import Floats
from cutexp.trials.trials import Column, Trials

_NOTES = {
    "variables": "The range of the trials. The formulas may not hold outside it.",
    "fitted": "rmse is the error to expect in a new trial. `error` or `posterior` gives intervals.",
    "tried": "Each formula of the region is at most 1 inside it. A trial is its row in the table,\n"
    "# its number of rows there, its inputs and its mean responses.",
}


class _Dumper(yaml.SafeDumper):
    def represent_text(self, text: str) -> yaml.Node:
        """Long formulas are folded, and text that our reader would take for a number is quoted."""
        numeric = text.lstrip("+-.")[:1].isdigit() and " " not in text
        style = ">" if len(text) > 70 else "'" if numeric else None
        return self.represent_scalar("tag:yaml.org,2002:str", text, style)

    def represent_items(self, items: list[Any]) -> yaml.Node:
        short = all(not isinstance(one, list) and len(str(one)) < 40 for one in items)
        return self.represent_sequence("tag:yaml.org,2002:seq", items, flow_style=short)


_Dumper.add_representer(str, _Dumper.represent_text)
_Dumper.add_representer(list, _Dumper.represent_items)


def outline(
    name: str, source: str, trials: Trials, resolved: Resolved, constants: dict[str, float]
) -> dict[str, Any]:
    """The content, with 0 for each fitted formula."""
    units = {column.name: column.unit for column in trials.responses}
    goals, sound = resolved.objectives, trials.sound
    return {
        "name": name,
        "source": f"Fitted to {sound.cuts} trials in {source}",
        "constants": constants,
        "variables": {
            column.name: _variable(column, values) | _unit(column.unit)
            for column, values in zip(trials.inputs, sound.settings.T, strict=True)
        },
        "formulas": dict.fromkeys(units, "0"),
        "objectives": {
            key: goal.model_dump(exclude_defaults=True) | _unit(goal.unit or units.get(key, ""))
            for key, goal in goals.items()
        },
        "constraints": {text: text for text in resolved.limits},
        "results": [key for key in units if key not in goals],
        "units": {key: unit for key, unit in units.items() if unit and key not in goals},
    }


def problem_text(content: dict[str, Any]) -> str:
    sections = [
        (f"# {_NOTES[key]}\n" if key in _NOTES else "")
        + yaml.dump(
            {key: value},
            Dumper=_Dumper,
            sort_keys=False,
            allow_unicode=True,
            width=96,
            default_flow_style=None if key in ("variables", "objectives", "results") else False,
        )
        for key, value in content.items()
        if value
    ]
    return sections[0] + "\n".join(sections[1:])


def _variable(column: Column, values: Floats) -> dict[str, Any]:
    if column.labels:
        return {"choices": {label: choices_of(column, label) for label in column.labels}}
    return {"low": float(values.min()), "high": float(values.max())}


def _unit(unit: str) -> dict[str, str]:
    return {"unit": unit} if unit else {}
