"""Writes everything that is derived from a study's runs."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from cutexp.analysis.exports import latex_table, write_run_tables
from cutexp.analysis.results import ProblemResult, measure_study
from cutexp.analysis.verdict import Overall, Verdict, judge, judge_overall
from cutexp.charts.chart import Chart
from cutexp.errors import InputError
from cutexp.files.atomic import write_whole
from cutexp.reporting.findings import Findings, ProblemFindings, remember
from cutexp.study.call_tables import write_call_tables
from cutexp.study.derived import write_derived
from cutexp.study.pooled_box import settle_box
from cutexp.study.store import Store
from cutexp.support.csv_text import csv_text, write_csv
from cutexp.support.text_table import TextTable

_PAIR_COLUMNS = ("problem", "first", "second", "p", "p_holm", "a12", "significant")


def write_results(
    store: Store,
    page: bool = True,
    figures: str | None = None,
    announce: Callable[[Findings], None] | None = None,
) -> Findings:
    """`figures` is the kind of file to draw the charts into as well: pdf, svg or png.

    `announce` gets the findings before any file is written.
    """
    for problem in store.manifest.problems:
        settle_box(store, problem)
    results = [result for result in measure_study(store) if result.variants]
    if not results:
        write_call_tables(store)
        raise InputError(f"{store.folder} has no finished run. Run the study's command again.")
    verdicts, overall = [judge(result) for result in results], judge_overall(results)
    problems = [
        ProblemFindings(
            one.label,
            one.basis.problem.objectives[0],
            one.summary_rows(),
            verdict.answer,
            verdict.cautions,
        )
        for one, verdict in zip(results, verdicts, strict=True)
    ]
    findings = Findings(problems, overall.answer if overall else "")
    if announce:
        announce(findings)
    measures = {
        run.id: run.measures for each in results for one in each.variants for run in one.runs
    }
    write_run_tables(store, measures)
    rows = [row for result in results for row in result.summary_rows()]
    write_derived(store, "summary.csv", csv_text([rows[0], *(row.values() for row in rows)]))
    written = [store.folder / f"{name}.csv" for name in ("runs", "fronts", "curves", "summary")]
    written += write_call_tables(store)
    if page:
        written += _write_report(store, results, verdicts, overall, figures)
    else:
        (store.folder / "report.html").unlink(missing_ok=True)  # it would be out of date
    if not store.unwritable:
        remember(store, findings, written)
    return findings


def _write_report(
    store: Store,
    results: list[ProblemResult],
    verdicts: list[Verdict],
    overall: Overall | None,
    figures: str | None,
) -> list[Path]:
    # Slow to import, so not before the findings are announced.
    from cutexp.reporting.comparison_charts import critical_difference_chart
    from cutexp.reporting.page import render_page
    from cutexp.reporting.sections import make_section

    sections = [make_section(store, *judged) for judged in zip(results, verdicts, strict=True)]
    diagram = critical_difference_chart(overall) if overall else None
    page, tables = store.folder / "report.html", store.folder / "tables"
    write_whole(page, render_page(store.manifest, sections, overall, diagram))
    write_csv(tables / "pairs.csv", _pair_rows(results, verdicts), _PAIR_COLUMNS)
    rankings = [latex_table(one.ranking, f"Variants on {one.result.label}") for one in sections]
    tests = [
        latex_table(one.against_best, f"{one.result.variants[0].label} on {one.result.label}")
        for one in sections
        if one.against_best.rows
    ]
    if overall:
        ranks = list(zip(overall.labels, overall.test.mean_ranks.tolist(), strict=True))
        headers = ["variant", "mean_rank"]
        write_csv(
            tables / "mean_ranks.csv",
            [dict(zip(headers, row, strict=True)) for row in ranks],
            headers,
        )
        cells = [[label, f"{rank:.2f}"] for label, rank in ranks]
        rankings.append(latex_table(TextTable(["variant", "mean rank"], cells), overall.answer))
    write_whole(tables / "summary.tex", "\n".join(rankings))
    write_whole(tables / "pairs.tex", "\n".join(tests))
    if figures:
        charts = {"all": [diagram] if diagram else []}
        charts |= {
            f"{at}-{one.result.label}": one.charts + one.effects
            for at, one in enumerate(sections, 1)
        }
        _write_figures(store.folder / "figures", charts, figures)
    return [page, tables / "pairs.csv", tables / "summary.tex", tables / "pairs.tex"]


def _pair_rows(results: list[ProblemResult], verdicts: list[Verdict]) -> list[dict[str, Any]]:
    rows = []
    for result, verdict in zip(results, verdicts, strict=True):
        for test in verdict.tests:
            pair = (result.variants[test.first].label, result.variants[test.second].label)
            cells = (result.label, *pair, test.p, test.adjusted, test.effect, test.significant)
            rows.append(dict(zip(_PAIR_COLUMNS, cells, strict=True)))
    return rows


def _write_figures(folder: Path, charts: dict[str, list[Chart]], kind: str) -> None:
    from cutexp.charts.printed import render  # matplotlib is slow to import

    for prefix, group in charts.items():
        for chart in group:
            name = re.sub(r"[^\w-]+", "_", f"{prefix[:50]}-{chart.name[:50]}")
            write_whole(folder / f"{name}.{kind}", render(chart, kind))
