"""calls.csv: every call of a study's simulator, as a table that `fit` can read."""

import re
from contextlib import suppress
from pathlib import Path

import numpy as np

from cutexp.errors import StudyError
from cutexp.problems.problem import Problem
from cutexp.study.call_log import calls_in, entries, log_path
from cutexp.study.derived import derived_file, warn_unwritable
from cutexp.study.store import Store
from cutexp.support.csv_text import csv_lines, csv_text

_EXTRA = ("call_seconds", "call_status", "call_message")
_AT_ONCE = 20_000  # rows


def write_call_tables(store: Store) -> list[Path]:
    """With several simulators, each has a table named after its first problem."""
    logs: dict[Path, Problem] = {}
    for basis in filter(None, map(store.read_basis, store.manifest.problems)):
        if basis.problem.users_simulator:
            logs.setdefault(log_path(store, basis.problem), basis.problem)
    names: list[str] = []
    for path, problem in logs.items():
        title = re.sub(r"[^\w-]+", "_", problem.name)[:50]
        title += f"-{path.stem[:6]}" * (f"calls-{title}.csv" in names)
        names.append("calls.csv" if len(logs) == 1 else f"calls-{title}.csv")
        try:
            _write_table(store, names[-1], path, problem)
        except StudyError as error:
            warn_unwritable(store, store.folder / names[-1], error)
    if "calls.csv" not in names and (store.folder / "calls").is_dir():
        with suppress(OSError):  # an earlier grid's
            (store.folder / "calls.csv").unlink()
    return [store.folder / name for name in names]


def _write_table(store: Store, name: str, path: Path, problem: Problem) -> None:
    with derived_file(store, name) as file:
        file.write(csv_text([[*problem.evaluator.inputs, *problem.outputs, *_EXTRA]]).encode())
        for calls in (calls_in(entry) for entry in entries(path) if "inputs" in entry):
            for start in range(0, len(calls), _AT_ONCE):
                rows = range(start, min(start + _AT_ONCE, len(calls)))
                part = calls.take(rows)
                columns = [*problem.evaluator.arguments(part.inputs).values(), *part.outputs.T]
                columns += [part.seconds.round(6), "ok", ""]
                if part.failures:
                    failures = [part.failures.get(row) for row in range(len(part))]
                    columns[-2] = np.array(["failed" if one else "ok" for one in failures])
                    columns[-1] = np.array([one.message if one else "" for one in failures])
                file.write(csv_lines(columns, len(part)).encode())
