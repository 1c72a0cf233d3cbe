"""Fitted models as an ordinary problem file."""

from collections.abc import Mapping, Sequence
from typing import Any

import yaml

from cutexp.fitting.response import ResponseFit
from cutexp.fitting.trials import Trials


class _Dumper(yaml.SafeDumper):
    def represent_text(self, text: str) -> yaml.Node:
        """Long formulas are folded, and text that our reader would take for a number is quoted."""
        style = ">" if len(text) > 70 else "'" if text[:1].isdigit() and " " not in text else None
        return self.represent_scalar("tag:yaml.org,2002:str", text, style)


_Dumper.add_representer(str, _Dumper.represent_text)


def outline(
    name: str, source: str, trials: Trials, goals: Mapping[str, str], limits: Sequence[str]
) -> dict[str, Any]:
    """The content, with 0 for each formula. `goals` maps responses to minimize or maximize."""
    variables = {
        column.name: {"low": float(values.min()), "high": float(values.max())} | _unit(column.unit)
        for column, values in zip(trials.inputs, trials.settings.T, strict=True)
    }
    units = {column.name: column.unit for column in trials.responses}
    return {
        "name": name,
        "source": f"Fitted to {len(trials.lines)} trials in {source}",
        "variables": variables,
        "formulas": dict.fromkeys(units, "0"),
        "objectives": {key: {goal: key} | _unit(units[key]) for key, goal in goals.items()},
        "constraints": {text: text for text in limits},
        "results": [key for key in units if key not in goals],
    }


def problem_text(content: dict[str, Any], fits: Sequence[ResponseFit]) -> str:
    fitted = {fit.column.name: fit.summary.model_dump() for fit in fits}
    content = content | {
        "formulas": {fit.column.name: fit.chosen.formula for fit in fits},
        "fitted": fitted,
    }
    notes = {
        "variables": "# The range of the trials. The formulas may not hold outside it.\n",
        "fitted": "# cv_rmse is the error to expect in a new trial, from cross-validation.\n",
    }
    sections = [
        notes.get(key, "")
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


def _unit(unit: str) -> dict[str, str]:
    return {"unit": unit} if unit else {}
