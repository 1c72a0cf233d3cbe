"""Fitted models as an ordinary problem file."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import yaml

from cutexp.fitting.request import Aims
from cutexp.fitting.response import ResponseFit
from cutexp.fitting.trials import Column, Trials
from cutexp.support.arrays import Floats

MOST_TRIAL_VALUES = 20_000  # in the file, which has a limit of its own

_NOTES = {
    "variables": "The range of the trials. The formulas may not hold outside it.",
    "fitted": "cv_rmse is the error to expect in a new trial. `error` gives the card's intervals.",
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
    name: str, source: str, trials: Trials, aims: Aims, constants: dict[str, float]
) -> dict[str, Any]:
    """The content, with 0 for each fitted formula."""
    units = {column.name: column.unit for column in trials.responses}
    goals = {
        key: replace(goal, unit=goal.unit or units.get(key, "")) for key, goal in aims.goals.items()
    }
    return {
        "name": name,
        "source": f"Fitted to {len(trials.lines)} trials in {source}",
        "constants": constants,
        "variables": {
            column.name: _variable(column, values) | _unit(column.unit)
            for column, values in zip(trials.inputs, trials.settings.T, strict=True)
        },
        "formulas": dict.fromkeys(units, "0"),
        "objectives": {
            key: {goal.direction: goal.formula} | _unit(goal.unit) for key, goal in goals.items()
        },
        "constraints": {text: text for text in aims.limits},
        "results": [key for key in units if key not in goals],
        "units": {key: unit for key, unit in units.items() if unit and key not in goals},
    }


def choices_of(column: Column) -> dict[str, dict[str, float]]:
    return {
        label: {mark: int(mark == own) for mark in column.marks}
        for label, own in zip(column.labels, column.marks, strict=True)
    }


def fitted_sections(fits: Sequence[ResponseFit], cautions: Sequence[str]) -> dict[str, Any]:
    """`formulas`, `fitted` and `tried`. `cautions` are those on the table and the design."""
    region = fits[0].region
    trials = region.trials
    return {
        "formulas": {
            fit.column.name: fit.chosen.definition
            for fit in fits
            if isinstance(fit.chosen.definition, str)
        },
        "fitted": {fit.column.name: fit.summary.model_dump(exclude_defaults=True) for fit in fits},
        "tried": {
            "cautions": [*cautions, *(caution for fit in fits for caution in fit.cautions)],
            "region": region.limits,
            "inputs": [column.name for column in trials.inputs],
            "responses": [column.name for column in trials.responses],
            "trials": _trial_rows(fits),
        },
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
        return {"choices": choices_of(column)}
    return {"low": float(values.min()), "high": float(values.max())}


def _trial_rows(fits: Sequence[ResponseFit]) -> list[list[Any]]:
    """A row a setting. Of too many: the extremes of each response, and a sample of the rest."""
    trials = fits[0].region.trials
    settings, first, groups, counts = np.unique(
        trials.settings, axis=0, return_index=True, return_inverse=True, return_counts=True
    )
    means = np.column_stack(
        [np.bincount(groups[f.rows], f.measured) / np.bincount(groups[f.rows]) for f in fits]
    )
    most = MOST_TRIAL_VALUES // (2 + settings.shape[1] + len(fits))
    ranks = means.argsort(axis=0).argsort(axis=0)
    extreme = np.minimum(ranks, len(means) - 1 - ranks).min(axis=1) < most / (8 * len(fits))
    kept = np.argsort(np.random.default_rng(0).random(len(means)) - extreme)[:most]
    return [
        [
            trials.lines[first[row]],
            int(counts[row]),
            *(
                column.labels[int(value)] if column.labels else value
                for column, value in zip(trials.inputs, settings[row].tolist(), strict=True)
            ),
            *(float(f"{mean:.7g}") for mean in means[row]),
        ]
        for row in kept[np.argsort(first[kept])]
    ]


def _unit(unit: str) -> dict[str, str]:
    return {"unit": unit} if unit else {}
