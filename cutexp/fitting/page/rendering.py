"""The trial report as HTML."""

import numpy as np

from cutexp.charts.pages import templates
from cutexp.fitting.page.content import TrialReport
from cutexp.fitting.page.levels import MOST_LEVELS
from cutexp.fitting.page.sections import section_of
from cutexp.support.text_table import TextTable


def render_page(report: TrialReport) -> str:
    cautions = [*report.cautions, *(one for fit in report.responses for one in fit.cautions)]
    template = templates("cutexp.fitting.page").get_template("trials.html.j2")
    return template.render(
        report=report,
        cautions=list(dict.fromkeys(cautions)),
        factors=_factor_table(report),
        sections=[section_of(report, response) for response in report.responses],
    )


def _factor_table(report: TrialReport) -> TextTable:
    settings, rows = np.vstack([response.settings for response in report.responses]), []
    for factor, values in zip(report.factors, settings.T, strict=True):
        levels = np.unique(values)
        if factor.labels or len(levels) <= MOST_LEVELS:
            shown = ", ".join(map(factor.text, levels))
        else:
            shown = f"{factor.text(levels[0])} to {factor.text(levels[-1])}"
        rows.append([factor.title, f"{len(levels):,}", shown])
    return TextTable(["factor", "levels", "values"], rows, (0, 2))
