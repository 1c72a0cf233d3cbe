"""The non-dominated points of all of a problem's runs together."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from cutexp.errors import InputError
from cutexp.pareto.archive import front_of, updated
from cutexp.pareto.population import Population
from cutexp.solving.candidates import Candidates, feasible_points
from cutexp.study.basis import ScoringBasis
from cutexp.study.records import RunRecord
from cutexp.study.store import Store

POOLED_SIZE = 5_000
POOLED_SIZE_MANY = 1_000  # beyond two objectives, where thinning takes quadratic time


def basis_of(store: Store, problem: str) -> ScoringBasis:
    basis = store.read_basis(problem)
    if basis is None:
        raise InputError(
            f"{store.folder} holds nothing yet on {store.manifest.problems[problem]}. "
            "Run the study's command again."
        )
    return basis


def records_of(store: Store, problem: str) -> Iterator[RunRecord]:
    """Those of its stored runs, and the best so far of those that are under way."""
    for variant in store.manifest.variants:
        for run in variant.runs if variant.problem == problem else ():
            # In this order, since a run that ends meanwhile is stored before its live record goes.
            live, record = store.read_live(run), store.read_run(run)
            yield from filter(None, [record] if record and record.complete else [record, live])


def pool_fronts(basis: ScoringBasis, records: Iterable[RunRecord]) -> Candidates:
    problem = basis.problem
    front = problem.no_points
    size = POOLED_SIZE if len(problem.objectives) <= 2 else POOLED_SIZE_MANY
    closest, partial = [], []
    for record in (record for record in records if len(record.values)):
        if record.status == "infeasible":
            closest.append((record.values, record.outputs))
        elif record.has_front:
            partial += [record.message] * (record.status == "partial")
            own = Population(
                record.values, record.objectives, np.zeros(len(record.values)), record.outputs
            )
            front = updated(front, [own], size)
    notes = [f"This is the best so far. A run is partial: {why}." for why in partial[:1]]
    return Candidates(problem, front, closest, [*notes, *basis.notes])


def known_points(basis: ScoringBasis) -> Population:
    """What the solver and the pilot found before any run."""
    problem, rows = basis.problem, basis.best_known
    if rows is None:
        return problem.no_points
    return feasible_points(problem, *np.hsplit(rows, [len(problem.variables)]))


def with_known(runs: Candidates, basis: ScoringBasis) -> Candidates:
    """The front of the runs and of the points known before them."""
    if basis.best_known is None:
        return runs
    everyone = known_points(basis).join(runs.front)
    return replace(runs, front=everyone.take(front_of(everyone.objectives, len(everyone))))
