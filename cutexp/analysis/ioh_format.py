"""Writes a study in IOHprofiler's format, which IOHanalyzer and iohinspector read."""

import json
import math
import re
from pathlib import Path
from typing import Any

import numpy as np

from cutexp.analysis.contenders import contenders_of
from cutexp.analysis.results import ProblemResult, VariantResult
from cutexp.analysis.runtimes import target_gaps
from cutexp.errors import InputError
from cutexp.files.atomic import write_whole
from cutexp.study.hitting import progress_of
from cutexp.study.store import Store
from cutexp.support.arrays import Floats

IOH_VERSION = "0.3.18"  # of IOHexperimenter, whose files these follow
HEADER = "evaluations raw_y"


def write_ioh(store: Store, results: list[ProblemResult], folder: Path) -> list[Path]:
    """A folder for each algorithm, with a JSON file and a table for each problem."""
    files = {}
    for number, one in enumerate(contenders_of(results), 1):
        for at, variant in one.variants.items():
            name = f"IOHprofiler_{_function(at, results[at])}.json"
            files[folder / f"{number}_{_slug(one.name)}" / name] = (at, one.name, variant)
    for other in sorted(set(folder.rglob("IOHprofiler_*.json")) - files.keys())[:1]:
        raise InputError(f"{folder} holds other results, such as {other}. Give an empty folder.")
    unreached = [_unreached(store, result) for result in results]
    for path, (at, name, variant) in files.items():
        runs = [_rows(store, results[at], variant, run.id, unreached[at]) for run in variant.runs]
        _write_function(path, at, results[at], {"name": name, "info": variant.label}, runs)
    return list(files)


def _write_function(
    path: Path, at: int, result: ProblemResult, algorithm: dict[str, str], runs: list[Floats]
) -> None:
    problem = result.basis.problem
    sign, dimension = -1.0 if result.basis.box else float(problem.signs[0]), len(problem.variables)
    table = f"data_{_function(at, result)}/IOHprofiler_f{at + 1}_DIM{dimension}.dat"
    lines, summaries = [], []
    for rows in runs:
        lines += [HEADER, *(f"{n:.0f} {sign * loss + 0.0!r}" for n, loss in _distinct_end(rows))]
        count, loss = rows[rows[:, 1].argmin()].tolist()
        best = {"evals": int(count), "y": sign * loss + 0.0, "x": []}
        summaries.append({"instance": 1, "evals": int(rows[-1, 0]), "best": best})
    content: dict[str, Any] = {"version": IOH_VERSION, "suite": "cutexp"}
    content |= {"function_id": at + 1, "function_name": result.label, "maximization": sign < 0}
    content |= {"algorithm": algorithm, "attributes": HEADER.split()}
    content["scenarios"] = [{"dimension": dimension, "path": table, "runs": summaries}]
    write_whole(path.parent / table, "\n".join([*lines, ""]))
    write_whole(path, json.dumps(content, indent=1))


def _distinct_end(rows: Floats) -> list[list[float]]:
    """The last row's value moves by one bit, where it only repeats the one before.

    iohinspector drops such a row, and with it the run's length, or else takes it for the hit.
    """
    listed: list[list[float]] = rows.tolist()
    if len(listed) > 1 and listed[-1][1] == listed[-2][1]:
        listed[-1][1] = math.nextafter(listed[-1][1], -math.inf)
    return listed


def _rows(
    store: Store, result: ProblemResult, variant: VariantResult, run: str, unreached: float
) -> Floats:
    """Evaluations and losses. The readers need a row for the first evaluation and for the last."""
    record = store.read_run(run)
    rows, spent = np.empty((0, 2)), variant.entry.settings["budget"]
    if record and record.complete:
        spent = record.evaluations
    if record and record.status == "ok":
        rows = np.column_stack(progress_of(record, result.basis.problem))
        rows = rows[rows[:, 1] < np.append(np.inf, rows[:-1, 1])]
    if not len(rows) or rows[0, 0] > 1:
        rows = np.vstack(([1, unreached], rows))
    return rows if rows[-1, 0] >= spent else np.vstack((rows, [spent, rows[-1, 1]]))


def _unreached(store: Store, result: ProblemResult) -> float:
    """The loss before a run's first feasible point: worse than every value and every target.

    The format has no sign for infeasible, and inf would spoil the readers' default targets.
    """
    if result.basis.box:
        return 0.0
    losses = [result.reference.losses_at(target_gaps(result.reference))]
    for variant in result.variants:
        records = (store.read_run(run.id) for run in variant.runs if run.status == "ok")
        losses += [progress_of(record, result.basis.problem)[1] for record in records if record]
    known = np.concatenate(losses)
    worst = float(known[np.isfinite(known)].max(initial=0.0))
    return 2 * worst + 1


def _function(at: int, result: ProblemResult) -> str:
    return f"f{at + 1}_{_slug(result.label)}"


def _slug(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9-]+", "_", text)[:40].strip("_")
