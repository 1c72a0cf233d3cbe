"""MLflow's UI, in headless Chromium. It guards the format of the saved views."""

from pathlib import Path

from playwright.sync_api import expect

from cutexp.tracking.address import resolve, runs_link
from cutexp.tracking.dashboard import find_pages, serving
from tests.study.logging_here import log_study
from tests.support import QUICK, read


def test_it_opens_on_the_ranking_and_one_click_gives_the_medians(cli, page, monkeypatch):
    odd = Path("ü 100%25 #a?")
    odd.mkdir()
    monkeypatch.chdir(odd)
    cli(
        "-m", "problem=srn", "algorithm.population=10,30", "seeds=2", "budget=300", "name=s", *QUICK
    )
    log_study("outputs/s")
    best = read("s").sort_values("hypervolume").iloc[-1]
    (shown,) = find_pages(resolve(None), "s")
    with serving(resolve(None), 0) as (address, _):
        page.set_viewport_size({"width": 2000, "height": 1000})
        page.goto(runs_link(address, shown.experiment, shown.view))
        for column in ("algorithm.population", "hypervolume"):
            expect(page.get_by_role("columnheader", name=column).first).to_be_visible(
                timeout=90_000
            )
        expect(page.locator("[row-index='0'] a").first).to_have_text(
            f"{best.variant} · seed {best.seed}"
        )
        with page.context.expect_page() as opened:
            page.get_by_role("link", name="Median convergence curves").click()
        curves = opened.value.locator(".js-plotly-plot").first.locator(".scatterlayer .js-line")
        expect(curves.nth(1)).to_be_attached(timeout=90_000)
        for variant in read("s", "summary").variant:
            expect(opened.value.get_by_text(f"{variant} (gap)").first).to_be_visible()
    assert [path.name for path in Path("..").iterdir()] == [odd.name]
