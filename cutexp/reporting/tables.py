"""The files of tables/: what a paper needs, as CSV and as LaTeX."""

import csv
import io
from pathlib import Path
from typing import Any

import numpy as np

from cutexp.analysis.comparison import BETTER, LEVEL, WORSE, ComparisonTable
from cutexp.analysis.gains import Gain, gains_table
from cutexp.analysis.latex import latex_comparison, latex_table
from cutexp.analysis.results import ProblemResult
from cutexp.analysis.runtimes import expected_running_time, target_gaps
from cutexp.analysis.verdict import Verdict
from cutexp.study.derived import write_derived
from cutexp.study.store import Store
from cutexp.support.csv_text import csv_cell, csv_text
from cutexp.support.text_table import TextTable

FOLDER = "tables"
_PAIR_COLUMNS = ("problem", "first", "second", "p", "p_holm", "a12", "significant")
_ERT_COLUMNS = ("problem", "variant", "gap", "target", "runs", "successes", "ert", "exact")
_SIGNS = {BETTER: "+", WORSE: "-", LEVEL: "="}  # alone in a cell, these are no formula


def write_tables(store: Store, texts: dict[str, str | None]) -> list[Path]:
    """A table whose text is None does not apply, and an earlier one is taken away."""
    for name, text in texts.items():
        if text is None:
            (store.folder / FOLDER / name).unlink(missing_ok=True)
        else:
            write_derived(store, f"{FOLDER}/{name}", text)
    return [store.folder / FOLDER / name for name, text in texts.items() if text is not None]


def comparison_tables(comparison: ComparisonTable, gains: list[Gain]) -> dict[str, str | None]:
    races = {gain.race.key: gain.race for gain in gains}.values()
    runs = [{"race": r.key, "algorithm": r.algorithm} | row for r in races for row in r.rows()]
    caption = "What tuning gained, on seeds that it had not seen"
    return {
        "comparison.csv": _comparison_csv(comparison),
        "comparison.tex": latex_comparison(comparison),
        "tuning.csv": rows_as_csv([gain.row() for gain in gains]) if gains else None,
        "tuning.tex": latex_table(gains_table(gains), caption) if gains else None,
        "races.csv": rows_as_csv(runs) if gains else None,
    }


def detail_tables(
    results: list[ProblemResult], verdicts: list[Verdict], comparison: ComparisonTable
) -> dict[str, str | None]:
    ranks = None
    if overall := comparison.overall:
        ranks = zip(overall.labels, overall.mean_ranks.tolist(), strict=True)
    return {
        "pairs.csv": csv_text([_PAIR_COLUMNS, *_pair_rows(results, verdicts)]),
        "ert.csv": csv_text([_ERT_COLUMNS, *(row for one in results for row in _ert_rows(one))]),
        "mean_ranks.csv": csv_text([("variant", "mean_rank"), *ranks]) if ranks else None,
    }


def mean_ranks_latex(comparison: ComparisonTable) -> list[str]:
    if not (overall := comparison.overall):
        return []
    cells = [[a, f"{b:.2f}"] for a, b in zip(overall.labels, overall.mean_ranks, strict=True)]
    return [latex_table(TextTable(["variant", "mean rank"], cells), overall.answer)]


def rows_as_csv(rows: list[dict[str, Any]]) -> str:
    headers = list(dict.fromkeys(key for row in rows for key in row))
    return csv_text([headers, *([row.get(key) for key in headers] for row in rows)])


def _comparison_csv(comparison: ComparisonTable) -> str:
    columns = [
        [csv_cell(header), *(_SIGNS.get(cell) or csv_cell(cell) for cell in cells)]
        for header, cells in comparison.columns()
    ]
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(zip(*columns, strict=True))
    return text.getvalue()


def _pair_rows(results: list[ProblemResult], verdicts: list[Verdict]) -> list[tuple[Any, ...]]:
    return [
        (
            *(result.label, result.variants[test.first].label, result.variants[test.second].label),
            *(test.p, test.adjusted, test.effect, test.significant),
        )
        for result, verdict in zip(results, verdicts, strict=True)
        for test in verdict.tests
    ]


def _ert_rows(result: ProblemResult) -> list[tuple[Any, ...]]:
    gaps, rows = target_gaps(result.reference), []
    targets = result.reference.values_at(gaps).tolist()
    for variant in result.variants:
        runs = variant.runtimes
        spent, exact = np.array([run.spent for run in runs]), all(run.exact for run in runs)
        for at, times in enumerate(np.array([run.to_gaps for run in runs]).T):
            counts = (len(runs), int(np.isfinite(times).sum()), expected_running_time(times, spent))
            rows.append(
                (result.label, variant.label, f"{gaps[at]:.6g}", targets[at], *counts, exact)
            )
    return rows
