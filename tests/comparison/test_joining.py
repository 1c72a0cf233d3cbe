"""One report of several studies, and of results made elsewhere."""

from pathlib import Path

import pandas as pd
import pytest

import cutexp
from tests.comparison.own import own_files, results_table
from tests.support import QUICK, simulated_problem, write


def study(name, *arguments):
    return cutexp.run_study("budget=300", "seeds=4", *QUICK, *arguments, name=name)


def joined(*sources):
    return cutexp.report(*sources, figures=None)


def files_in(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def test_parts_give_the_whole_and_are_left_untouched():
    problems = "problem=srn,suite/spring"
    whole = study("whole", problems, "algorithm=de,pso")
    parts = [study("a", problems, "algorithm=de", "seeds=3"), study("b", problems, "algorithm=pso")]
    parts.append(study("c", problems, "algorithm=de", "seed=3", "seeds=1"))
    before, report = files_in("outputs/a"), joined(*parts)
    assert report.summary.drop(columns="seconds").equals(whole.summary.drop(columns="seconds"))
    assert report.comparison.equals(whole.comparison)
    assert (report.findings.cautions, files_in("outputs/a")) == ([], before)


def test_it_says_where_budgets_and_problems_differ():
    text = "{variables: {x: {low: 0, high: 1}}, objectives: {y: {minimize: x + %d}}}"
    for at, (name, budget) in enumerate({"a": 300, "b": 600}.items()):
        write("p.yaml", text % at)
        study(name, "problem=p.yaml,suite/spring", "algorithm=de", f"budget={budget}")
    report = joined("a", "b")
    assert report.comparison.problem.tolist() == ["p (a)", "spring", "p (b)"]
    assert set(report.summary.query("problem == 'spring'").variant) == {"de (a)", "de (b)"}
    said = " ".join(report.findings.cautions)
    assert "different budgets on spring (300 to 600 evaluations)" in said
    assert "p is not the same problem in a and b" in said


def test_outside_results_are_scored_as_our_own_are():
    own_files()
    ours = cutexp.run_study(
        "problem=bowl,srn", "algorithm=de", "budget=300", "seeds=4", *QUICK, config_dir="conf"
    )
    runs = ours.runs.assign(algorithm="theirs")[["run", "problem", "algorithm", "seed", "best"]]
    points = pd.read_csv(ours.folder / "fronts.csv")[
        ["run", *cutexp.load_problem("srn").objectives]
    ]
    runs.merge(points).drop(columns="run").to_csv("theirs.csv", index=False)
    report = joined(ours, "theirs.csv")
    for _, rows in report.summary.groupby("problem"):
        assert rows["rank"].tolist() == [1, 1]
        for column in ("median", "gap"):
            assert rows[column].iloc[0] == pytest.approx(rows[column].iloc[1])
    assert "The budget of theirs is not known" in report.findings.cautions[0]
    assert (report.summary.query("variant == 'theirs'").ert.isna()).all()


def test_simulators_without_a_box_get_a_common_one():
    problem = simulated_problem()
    write("simulated.yaml", Path("simulated.yaml").read_text().rpartition("box:")[0])
    whole = study("whole", problem, "budget=40", "algorithm=de,random", "algorithm.population=8")
    parts = [
        study(n, problem, "budget=40", f"algorithm={n}", "algorithm.population=8")
        for n in ("de", "random")
    ]
    assert joined(*parts).summary["median"].tolist() == whole.summary["median"].tolist()


def test_a_table_alone_with_directions_fronts_and_empty_results():
    rows = [("up", n, 0, x, "max", "", "") for n, x in (("a", 1), ("b", 2), ("c", "-inf"))]
    rows += [("two", n, 0, "", "", x + d, 1 - x) for n, d in (("a", 0), ("b", 0.1)) for x in (0, 1)]
    report = joined(results_table(rows, header="problem,algorithm,seed,best,direction,cost,time"))
    assert report.comparison.best.tolist() == ["b", "a"]
    assert report.summary.infeasible.tolist() == [0, 0, 1, 0, 0]
    assert any("Less is taken to be better on two." in one for one in report.findings.cautions)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("problem,algorithm,best\np,a,1", "no column 'seed'"),
        ("problem,algorithm,seed,value\np,a,0,1", "needs a column 'best'"),
        ("problem,algorithm,seed,best\np,a,0,1\np,a,0,2", "rows 2 and 3"),
        ("problem,algorithm,seed,best\np,a,0,1\np,a,1,2\np,a,2,fast", "'fast' is not a number"),
        ("problem,algorithm,seed,best\np,ga,0,1\np,GA,1,2", "'GA' may be 'ga'"),
        ("problem,algorithm,seed,best\np,a,0.5,1", "whole number"),
        ("problem,algorithm,seed,best,direction\np,a,0,1,up", "write min or max"),
    ],
)
def test_a_table_that_is_not_clear_is_refused(cli, text, message):
    outcome = cli("report", write("t.csv", text))
    assert (outcome.code, message in outcome.err) == (2, True), outcome.err


def test_a_run_is_never_taken_for_a_row_of_totals():
    rows = [("p", "a", 0, 1), ("p", "a", 1, 2), ("p", "a", 2, "")]  # its seed is their count
    assert joined(results_table(rows)).summary[["runs", "infeasible"]].values.tolist() == [[3, 1]]


def test_it_overwrites_nothing_of_the_users(cli):
    table = results_table([("p", "a", 0, 1)], "runs.csv")
    assert cli("report", table, "--out", ".").code == 2
    assert cli("report", table, "--out", study("s", "problem=srn").folder).code == 2
    assert table.read_text().startswith("problem,algorithm")
