"""Makes a grid for the runs that a folder of format 1 kept without one.

That format forgot a grid when another replaced it, and a run does not name its problem. So each
goes to the first stored problem that allows its points and gives them the same objectives.
"""

from dataclasses import replace

import numpy as np

from cutexp.problems.assessment import find_breaches
from cutexp.problems.problem import Problem
from cutexp.study.records import RunRecord, VariantEntry
from cutexp.study.store import Store

UNRECORDED = "unrecorded"


def set_unlisted_aside(store: Store) -> None:
    runs = store.unlisted(store.stored_runs() - set(store.manifest.run_ids))
    keys = sorted(path.stem for path in (store.folder / "problems").glob("*.bin")) if runs else []
    problems = {key: basis.problem for key in keys if (basis := store.read_basis(key))}
    variants: dict[tuple[str, int], VariantEntry] = {}
    for run in sorted(runs):
        record = store.read_run(run)
        if record is None or record.status != "ok":
            continue
        for key in (key for key, problem in problems.items() if _fits(problem, record)):
            budget = record.evaluations
            new = VariantEntry(key, UNRECORDED, f"{UNRECORDED} {budget=}", {"budget": budget}, {})
            own = variants.setdefault((key, budget), new).runs
            own[run] = len(own)
            break
    if variants:
        labels = {key: problems[key].label for key, _ in variants}
        if len(set(labels.values())) < len(labels):  # versions of one file
            labels = {key: f"{label} {key[:6]}" for key, label in labels.items()}
        note = "Runs of earlier grids, whose algorithms and seeds were not recorded"
        grid = replace(store.manifest, description=note, swept=[], problems=labels)
        store.set_aside(replace(grid, variants=list(variants.values())))


def _fits(problem: Problem, record: RunRecord) -> bool:
    widths = (len(problem.variables), len(problem.outputs), len(problem.objectives))
    if widths != (record.values.shape[1], record.outputs.shape[1], record.objectives.shape[1]):
        return False
    computed = problem.compute(problem.objectives, record.values, record.outputs) * problem.signs
    if not np.allclose(computed, record.objectives, rtol=1e-9, atol=1e-12):
        return False
    return not any(find_breaches(problem, record.values, record.outputs))
