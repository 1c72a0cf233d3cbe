"""The hypervolume box of a user's simulator, taken from the study's runs since it gets no pilot."""

import numpy as np

from cutexp.pareto.archive import front_of
from cutexp.reference.box import fitting_box
from cutexp.study.basis import ScoringBasis, unit_box
from cutexp.study.records import RunRecord
from cutexp.study.store import Store

POOLED_SIZE = 1_000


def measure_for_now(store: Store, basis: ScoringBasis, record: RunRecord) -> None:
    """While runs are missing, the box is that of the first front that has an extent."""
    if not basis.pooled or basis.box is None:
        return
    if basis.box == unit_box(basis.problem) and record.has_front and len(record.objectives) > 1:
        basis.box = fitting_box(record.objectives)
        store.write_basis(basis)
    record.measure_in(basis.box)


def settle_box(store: Store, problem: str) -> None:
    """Fit the box to the pooled front, and measure every run in it.

    Partial runs count only if no other has a front: how far they came depends on the machine.
    """
    basis = store.read_basis(problem)
    if basis is None or basis.box is None or not basis.pooled:
        return
    runs = [run for one in store.manifest.variants if one.problem == problem for run in one.runs]
    fronts = dict.fromkeys(("ok", "partial"), np.empty((0, len(basis.problem.objectives))))
    for record in filter(None, map(store.read_run, runs)):
        if record.has_front:
            pooled = np.vstack((fronts[record.status], record.objectives))
            fronts[record.status] = pooled[front_of(pooled, POOLED_SIZE)]
    if (front := next(filter(len, fronts.values()), None)) is not None:
        basis.box = fitting_box(front)
        store.write_basis(basis)
    for run in runs:
        if (stored := store.read_run(run)) and stored.measure_in(basis.box):
            store.write_run(run, stored)
