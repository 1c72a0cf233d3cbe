"""The report and the dashboard, in headless Chromium."""

import re
import signal
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser import open_report
from tests.support import HERE, finish, read, start, write


def test_a_report_of_fifty_variants(cli, page):
    sizes = ",".join(map(str, range(10, 20)))
    cli(
        "-m",
        "algorithm=nsga2,ga,sa,aco,pso",
        f"algorithm.population={sizes}",
        "seeds=2",
        "budget=300",
        "name=s",
        *HERE,
    )
    titles = open_report(page, "outputs/s")
    assert {"Fronts", "Attainment surfaces", "Convergence", "ga: population"} <= set(titles)
    assert Path("outputs/s/report.html").stat().st_size < 10e6
    assert "nothing can be concluded" in page.locator(".answer").inner_text()
    assert "flatters" in page.inner_text("body")
    assert (
        page.locator(".plot")
        .nth(titles.index("Convergence"))
        .locator(".scatterlayer .trace")
        .count()
        == 10
    )
    fronts = page.locator(".plot").nth(titles.index("Fronts"))
    assert {"best known", "Jabri et al., Table 2 (break a limit)"} <= set(
        fronts.locator(".legendtext").all_text_contents()
    )
    fronts.locator(".scatterlayer .point").last.hover(force=True)
    expect(fronts.locator(".hovertext")).to_contain_text("Vr = 55.618")
    spindle = re.search(r"spindle +(\d+)", cli("recommend", "s").out)[1]
    assert re.search(rf"spindle\s+{spindle}\s+rpm", page.inner_text(".card"))


def test_a_report_across_problems_with_figures_for_a_paper(cli, page):
    problems = "problem=srikanth,dtlz2,kondayya,srn,zdt1"
    cli("-m", problems, "algorithm=nsga2,pso,random", "seeds=2", "budget=1500", "name=s", *HERE)
    assert open_report(page, "outputs/s")[0] == "Critical-difference diagram"
    assert "Friedman" in page.locator(".answer").inner_text()
    assert page.locator(".comparison").bounding_box()["y"] < 300
    assert page.locator(".comparison tr:has(strong)").count() == 5
    assert page.locator("details[open]").count() == 0
    page.locator(".comparison").get_by_role("link", name="srn").click()
    expect(page.locator("details[open] .plot").first).to_be_visible()
    Path("outputs/s/report.html").unlink()
    assert cli("report", "outputs/s").code == 0
    assert Path("outputs/s/report.html").exists()
    assert Path("outputs/s/figures/all-critical-difference.pdf").read_bytes().startswith(b"%PDF")
    assert Path("outputs/s/tables/summary.tex").read_text().count(r"\begin{tabular}") == 6
    assert len(read("s", "tables/pairs")) == 15


@pytest.mark.parametrize(
    ("name", "in_csv", "in_latex"),
    [
        ("<b>x</b>", "<b>x</b>", r"\textless{}b\textgreater{}x"),
        ("=1+1", "'=1+1", "=1+1"),
        ("</script>[red]$\\bad$ 5%", "</script>[red]$\\bad$ 5%", r"\$\textbackslash{}bad\$ 5\%"),
    ],
)
def test_users_text_stays_text(cli, page, name, in_csv, in_latex):
    text = f"""
        name: '{name}'
        variables: {{x: {{low: 0, high: 1}}, g: {{choices: ['{name}']}}}}
        objectives: {{a: {{minimize: x, unit: '{name}'}}, b: {{maximize: x^0.5}}}}
    """
    write("p.yaml", text)
    write("e.yaml", f"problem: p.yaml\ngrid: [{{label: '{name}'}}]")
    assert f"{name}: medians" in cli("+experiment=e.yaml", "budget=300", *HERE).out
    open_report(page, "outputs/e")
    assert page.inner_text("h2") == page.locator(".legendtext").first.text_content() == name
    assert page.locator("b").count() == 0
    assert (read("e").problem[0], read("e", "summary").variant[0], read("e", "fronts").g[0]) == (
        in_csv,
    ) * 3
    assert in_latex in Path("outputs/e/tables/summary.tex").read_text()
    assert cli("report", "e", "--figures", "svg").code == 0


def test_control_codes_do_not_reach_the_terminal(cli):
    text = 'name: "a\\e[2Jb"\nvariables: {x: {low: 0, high: 1}}\nobjectives: {y: {minimize: x}}'
    result = cli(f"problem={write('p.yaml', text)}", "budget=50", *HERE)
    assert "\x1b" not in result.out
    assert r"a\x1b[2Jb" in result.out


def test_the_printed_link_shows_the_runs(cli, page):
    cli("-m", "algorithm=ga,sa", "budget=300", "cluster=none", "name=s")
    dashboard = start("dashboard", "s", "--port", "0", env={"PYTHONUNBUFFERED": "1"})
    try:
        link = next(line for line in dashboard.stdout if "http://127.0.0.1" in line).split()[-1]
        page.goto(link)
        for name in ("ga · seed 0", "sa · seed 0", "summary and report"):
            expect(page.get_by_text(name).first).to_be_visible(timeout=60_000)
    finally:
        dashboard.send_signal(signal.SIGINT)
        result = finish(dashboard)
    assert result.code == 0
