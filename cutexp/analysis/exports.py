"""The study folder's CSV files of runs, fronts and curves."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from cutexp.analysis.measures import final_measures, shown_curve
from cutexp.errors import StudyError
from cutexp.study.basis import ScoringBasis
from cutexp.study.derived import derived_file, warn_unwritable
from cutexp.study.records import RunRecord, VariantEntry
from cutexp.study.store import Store
from cutexp.support.csv_text import csv_lines, csv_text

_RUN_COLUMNS = (
    *("run", "problem", "algorithm", "variant", "seed", "status", "evaluations", "seconds"),
    *("hypervolume", "best", "gap", "igd_plus", "epsilon", "epsilon_additive"),
    *("nodes", "node_names", "migrations", "node_crossings", "non_finite", "message"),
    *("stopped", "failed_calls"),
)


def _front_lines(run: str, record: RunRecord, basis: ScoringBasis, headers: Sequence[str]) -> str:
    table = basis.problem.evaluator.table(record.values, record.outputs)
    return csv_lines([run, *(table.get(name, "") for name in headers)], len(record.values))


def run_columns(store: Store) -> list[str]:
    return [*_RUN_COLUMNS, *store.manifest.swept]


def run_row(
    store: Store, run: str, entry: VariantEntry, record: RunRecord, measures: dict[str, float]
) -> list[Any]:
    row = entry.settings | vars(record) | measures
    row |= {"run": run, "problem": store.manifest.problems[entry.problem], "seed": entry.runs[run]}
    row |= {"algorithm": entry.algorithm, "variant": entry.label}
    row |= {"nodes": len(record.nodes), "node_names": " ".join(record.nodes)}
    return [row.get(column) for column in run_columns(store)]


def write_run_tables(store: Store, measures: Mapping[str, dict[str, float]] | None = None) -> None:
    """runs.csv, fronts.csv and curves.csv, of the runs that are stored so far."""
    try:
        _write_run_tables(store, measures)
    except StudyError as error:
        warn_unwritable(store, store.folder / "runs.csv", error)


def _write_run_tables(store: Store, measures: Mapping[str, dict[str, float]] | None) -> None:
    bases = list(filter(None, map(store.read_basis, store.manifest.problems)))
    names = list(
        dict.fromkeys(
            name for one in bases if one.modelled for name in one.problem.evaluator.columns
        )
    )
    with (
        derived_file(store, "runs.csv") as runs,
        derived_file(store, "fronts.csv") as fronts,
        derived_file(store, "curves.csv") as curves,
    ):
        runs.write(csv_text([run_columns(store)]).encode())
        fronts.write(csv_text([["run", *names]]).encode())
        curves.write(b"run,evaluations,hypervolume,best\n")
        for run, entry, record, basis in _stored(store):
            known = measures[run] if measures else final_measures(record, basis, None)
            runs.write(csv_text([run_row(store, run, entry, record, known)]).encode())
            if record.has_front and len(record.values):
                fronts.write(_front_lines(run, record, basis, names).encode())
            curve = shown_curve(record, basis)
            known_rows = np.isfinite(curve) & record.has_curve
            quality = [curve[known_rows], ""] if basis.box else ["", curve[known_rows]]
            curves.write(
                csv_lines([run, record.marks[known_rows], *quality], known_rows.sum()).encode()
            )


def _stored(store: Store) -> Iterator[tuple[str, VariantEntry, RunRecord, ScoringBasis]]:
    for entry in store.manifest.variants:
        basis = store.read_basis(entry.problem)
        for run in entry.runs:
            if basis and (record := store.read_run(run)):
                yield run, entry, record, basis
