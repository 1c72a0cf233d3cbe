import dataclasses
from pathlib import Path

import numpy as np
import pytest

from cutexp.charts.printed import render
from cutexp.fitting.page.rendering import render_page
from cutexp.fitting.page.sections import section_of
from cutexp.trials.trials import Column
from tests.browser import open_report
from tests.trial_report.designs import COMPOSITE, L9, factorial, report, response

MARKUP = [
    "<img src=x onerror=alert(1)>",
    "</script><b>f</b>",
    "<a href='//x'>$a$ %{x} {{ 7*7 }}</a>",
]


def bowl(rows):
    return 5 + rows[:, 0] + rows[:, 0] * rows[:, 1] + rows[:, -1] ** 2


def test_names_stay_text_in_chromium(page):
    settings = np.repeat(factorial((1, 2, 3), (1, 2, 4), (0, 1)), 2, axis=0)
    measured = bowl(settings) + np.random.default_rng(0).normal(0, 0.1, 36)
    measured[7] += 4
    factors = [Column(MARKUP[0], MARKUP[1]), Column(MARKUP[1]), Column(MARKUP[2], "", MARKUP[:2])]
    fit = response(settings, measured, bowl, name=MARKUP[2])
    content = dataclasses.replace(report(factors, fit), name=MARKUP[1], cautions=MARKUP)
    Path("report.html").write_text(render_page(content), "utf-8")
    titles = open_report(page, ".")
    assert {*MARKUP, f"{MARKUP[0]} and {MARKUP[1]}", "Parity", "Normal plot"} <= set(titles)
    assert page.title() == MARKUP[1]
    assert page.locator("img, b, svg a").count() == 0
    assert page.locator(".contourlevel").count() > 3
    assert f"{MARKUP[2]} {MARKUP[0]}"[:30] in " ".join(
        page.locator(".legendtext").all_text_contents()
    )
    assert "Check row 9." in page.inner_text(".answer")


def test_contours_keep_to_the_tried_region():
    fit = response(COMPOSITE, bowl(COMPOSITE), bowl)
    content = dataclasses.replace(report("abc", fit), tried=lambda rows: (rows**2).sum(1) <= 3)
    chart = section_of(content, fit).surfaces[0]
    x, y = np.meshgrid(chart.contours.x, chart.contours.y)
    expected = np.where(x**2 + y**2 <= 3, 5 + x + x * y, np.nan)
    assert chart.contours.z == pytest.approx(expected, nan_ok=True)
    assert [len(series.x) for series in chart.series] == [5, 4]
    assert chart.caption == "At c 0."
    assert render(chart, "svg").count(b"<path") > 10


def test_a_tied_factor_follows_its_axis():
    settings = factorial((1, 2, 3), (1, 2, 3))[:, [0, 1, 0]] * [1, 1, 10]
    fit = response(settings, bowl(settings), bowl)
    chart = section_of(report("abc", fit), fit).surfaces[0]
    assert (chart.title, chart.caption) == ("a and b", "c follows a.")
    assert chart.contours.z[-1, -1] == pytest.approx(bowl(settings)[-1])


SCATTERED = np.random.default_rng(0).random((2_500, 20))
DESIGNS = {
    "saturated": ("abcd", L9),
    "one factor": ("a", factorial(range(7))),
    "one number and a category": (
        [Column("a"), Column("c", labels=["x", "unused", "y"])],
        factorial(range(4), (0, 2)),
    ),
    "categories alone": ([Column(n, labels=list("xyz")) for n in "ab"], L9[:, :2] + 1),
    "a constant": ("abc", L9[:, :3] * [1, 0, 1]),
    "2,500 rows": ("abcdefghijklmnopqrst", SCATTERED),
}


@pytest.mark.parametrize("design", DESIGNS)
def test_every_design_gets_the_parts_that_apply(design):
    factors, settings = DESIGNS[design]
    measured = 10 + settings[:, 0] + np.random.default_rng(1).normal(0, 0.01, len(settings))
    text = render_page(report(factors, response(settings, measured, goal=None)))
    body = text[text.index("<body>") : text.index("The camera")]
    assert "The largest share of the variation: a (100%)" in body
    assert body.count("is better: S/N") == (0 if design == "2,500 rows" else 2)
    assert not {"nan", "inf", "None"} & set(body.replace("<", " ").replace(">", " ").split())
    assert len(body) < 2_000_000
