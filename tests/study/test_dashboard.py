"""MLflow's UI, in headless Chromium. It guards the format of the saved views."""

import json
from pathlib import Path

from playwright.sync_api import expect

from cutexp.charts.chart import COLOURS
from cutexp.tracking.address import resolve, runs_link
from cutexp.tracking.dashboard import find_pages, serving
from tests.study.logging_here import log_study
from tests.support import QUICK, mlflow_client, read


def test_it_opens_on_the_ranking_and_one_click_gives_the_curves_or_the_runs(cli, page, monkeypatch):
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
        first = "[row-index='0'] a"
        expect(page.locator(first).first).to_have_text(read("s", "summary").variant[0])
        with page.context.expect_page() as opened:
            page.get_by_role("link", name="All runs").click()
        expect(opened.value.locator(first).first).to_have_text(
            f"{best.variant} · seed {best.seed}", timeout=90_000
        )
        with page.context.expect_page() as opened:
            page.get_by_role("link", name="Median convergence curves").click()
        curves = opened.value.locator(".js-plotly-plot").first.locator(".scatterlayer .js-line")
        expect(curves.nth(1)).to_be_attached(timeout=90_000)
        for variant in read("s", "summary").variant:
            expect(opened.value.get_by_text(f"{variant} (gap)").first).to_be_visible()
    assert [path.name for path in Path("..").iterdir()] == [odd.name]


def test_several_problems_open_on_the_ranking_over_all_of_them(cli):
    grid = ("problem=srn,suite/spring", "algorithm=de,random", "algorithm.population=10,30")
    cli("-m", *grid, "budget=300", "name=s", *QUICK)
    log_study("outputs/s")
    (shown,), client = find_pages(resolve(None), None), mlflow_client()
    view = client.get_experiment(shown.experiment).tags[f"mlflow.sharedViewState.{shown.view}"]
    rows = client.search_runs(
        [shown.experiment], json.loads(json.loads(view)["state"])["searchFilter"]
    )
    assert sum(one.data.metrics["mean_rank"] for one in rows) == 1 + 2 + 3 + 4
    everyone = client.search_runs([one.experiment_id for one in client.search_experiments()])
    tags = [
        (one.data.params.get("algorithm"), one.data.tags.get("mlflow.runColor")) for one in everyone
    ]
    assert set(tags) == {("de", COLOURS[0]), ("random", COLOURS[1]), (None, None)}
