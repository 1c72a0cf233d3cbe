"""report.html: one file, with plotly inside, that needs no network."""

from cutexp.analysis.comparison import ComparisonTable
from cutexp.analysis.gains import gains_table
from cutexp.charts.chart import Chart
from cutexp.charts.pages import templates
from cutexp.reporting.sections import Section
from cutexp.study.records import Manifest
from cutexp.support.wording import counted

MOST_IN_MATRIX = 60  # variants


def render_page(
    manifest: Manifest, sections: list[Section], comparison: ComparisonTable, across: list[Chart]
) -> str:
    pages = templates("cutexp.reporting")
    pages.filters["matrix"] = _matrix
    pages.filters["counted"] = counted
    return pages.get_template("report.html.j2").render(
        study=manifest,
        sections=sections,
        comparison=comparison,
        across=across,
        gains=gains_table([gain for one in sections for gain in one.gains]),
    )


def _matrix(section: Section) -> list[tuple[str, list[tuple[str, str]]]]:
    """For each variant, its standing against each other one: a CSS class and the figures."""
    variants = [one for one in section.result.variants if not one.unfinished]
    if not 2 < len(variants) <= MOST_IN_MATRIX:
        return []
    cells = [[("self", "")] * len(variants) for _ in variants]
    for test in section.verdict.tests:
        sides = ((test.first, test.second, test.effect), (test.second, test.first, 1 - test.effect))
        for row, column, effect in sides:
            kind = ("better" if effect > 0.5 else "worse") if test.significant else "level"
            cells[row][column] = (
                kind,
                f"against {column + 1}: p = {test.adjusted:.2g}, A12 = {effect:.2f}",
            )
    return [(variant.label, row) for variant, row in zip(variants, cells, strict=True)]
