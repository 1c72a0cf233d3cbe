"""The table over problems, and verdicts that were once wrong."""

import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import cutexp
from cutexp.analysis.statistics import holm, signed_ranks
from cutexp.support.wording import percent
from tests.comparison.own import own_files, results_table
from tests.support import QUICK, read, write


def reported(rows, **options):
    return cutexp.report(results_table(rows), figures=None, **options)


@given(st.lists(st.integers(-4, 4).filter(bool), min_size=2, max_size=9))
def test_signed_ranks_are_exact_with_ties(differences):
    ranks, signs = stats.rankdata(np.abs(differences)), np.sign(differences)
    flips = 1 - 2 * (np.arange(2 ** len(ranks))[:, None] >> np.arange(len(ranks)) & 1)
    expected = np.mean(np.abs(flips @ ranks) >= abs(signs @ ranks))
    assert signed_ranks(np.array([0.0, *differences])) == pytest.approx(expected)


@pytest.mark.parametrize("size", [30, 300])
def test_signed_ranks_agree_with_scipy(size):
    differences = np.random.default_rng(size).normal(0.1, 1, size)
    assert signed_ranks(differences) == pytest.approx(stats.wilcoxon(differences).pvalue)


def test_signs_are_holms_against_the_control():
    rng = np.random.default_rng(0)
    values = {
        name: rng.normal(at, 1, 12) for name, at in {"a": 13, "b": 10, "c": 10, "d": 7}.items()
    }
    rows = [("p", name, *run) for name, own in values.items() for run in enumerate(own)]
    (row,) = reported(rows, control="b").comparison.to_dict("records")
    tests = [stats.mannwhitneyu(values[one], values["b"], method="exact").pvalue for one in "acd"]
    assert [row[f"{one} sign"] for one in "acd"] == ["-", "=", "+"]
    assert [row[f"{one} p_holm"] for one in "acd"] == pytest.approx(holm(tests))
    assert (row["best"], row["d"]) == ("d", pytest.approx(np.median(values["d"])))
    with pytest.raises(cutexp.InputError, match="control 'e' is no variant"):
        reported(rows, control="e")


def test_two_algorithms_get_wilcoxons_test():
    leads = [5, 4, 3, 6, 7, 8, 0, -1, 9]
    rows = [(f"p{at}", n, 0, 20 - x * (n == "b")) for at, x in enumerate(leads) for n in "ab"]
    assert reported(rows).findings.overall == (
        "Over 9 problems, b has 7 wins, 1 tie and 1 loss against a, by the medians. "
        "By Wilcoxon's signed-rank test, b is better (p = 0.016)."
    )


@pytest.mark.parametrize("names", ["ab", "abc"])
def test_seeds_that_are_lucky_on_every_problem_are_no_difference(names):
    def overall(step):
        runs = [(name, s, 10 + s + step * at) for at, name in enumerate(names) for s in range(6)]
        return reported([(f"p{p}", *run) for p in range(10) for run in runs]).findings.overall

    assert "a test over the seeds finds no difference" in overall(0.1)
    assert "seeds" not in overall(10)


def test_a_tie_in_mean_rank_is_a_tie():
    rows = [(at, n, 0, x) for at in range(6) for n, x in (("a", at % 2), ("b", 0.5), ("c", 3))]
    assert "a and b share the best mean rank, 1.50" in reported(rows).findings.overall


def test_a_large_gap_is_written_out():
    assert [percent(x) for x in (9.99, 9.996, 10, 1234.5)] == [
        "999%",
        "1,000%",
        "1,000%",
        "123,450%",
    ]


def test_settings_that_differ_by_problem_stay_in_the_ranking(cli):
    write(
        "e.yaml",
        """
        grid:
          - {problem: [suite/spring], algorithm: aco, algorithm.population: 30}
          - {problem: [suite/vessel, suite/g04], algorithm: aco, algorithm.population: 100}
          - {problem: [suite/spring, suite/vessel, suite/g04], algorithm: [ga, pso]}
          - {problem: suite/g04, algorithm: sa}
        """,
    )
    outcome = cli("+experiment=e.yaml", "budget=300", *QUICK)
    assert read("e", "tables/comparison").aco.notna().all()
    assert "aco stands for variants that differ by problem" in outcome.out
    assert "leaves out sa (results on 1)" in outcome.out
    ranks = next(line for line in outcome.out.splitlines() if line.startswith(" mean rank"))
    assert sum(map(float, ranks.split()[2:5])) == pytest.approx(6, abs=0.02)


def test_variations_of_a_problem_count_once(cli):
    for at in range(2):  # copies under other names too
        shutil.copy(write("p.yaml", BOWL), f"copy{at}.yaml")
    problems = "problem=p.yaml,copy0.yaml,copy1.yaml"
    command = ("-m", problems, "problem.constants.c=1,1.01", "algorithm=de,pso,random")
    outcome = cli(*command, "budget=200", *QUICK)
    assert "so these count as 1 problem" in outcome.out
    assert "Friedman" not in outcome.out
    assert "Wilcoxon" not in outcome.out


BOWL = """
constants: {c: 1}
variables: {x: {low: 0, high: 3}}
objectives: {y: {minimize: 1 + (x - c)^2}}
"""


def test_runs_that_stop_at_a_target_are_ranked_by_evaluations(cli):
    command = ("-m", "problem=suite/three_bars", "algorithm=de,pso,aco,sa", "stop.target=264")
    assert "meets the target soonest" in cli(*command, "seeds=10", "name=s", *QUICK).out
    summary = read("s", "summary")
    assert summary.algorithm.tolist() == ["de", "pso", "aco", "sa"]
    assert (summary.success_rate == 1).all()
    assert read("s", "tables/comparison").measure.tolist() == ["evaluations"]


def test_a_rival_that_crashed_is_not_beaten(cli):
    command = ("-m", "problem=bowl", "algorithm=walk,de", "algorithm.habit=crashes", "seeds=6")
    outcome = cli(*own_files(), *command, "budget=200", "name=s", *QUICK)
    assert "No run of walk habit=crashes finished" in outcome.out
    assert "significantly" not in outcome.out
    assert read("s", "tables/comparison")["de sign"].isna().all()


def test_a_setting_without_effect_is_named(cli):
    command = ("-m", "algorithm=pso", "algorithm.pull=1,2", "budget=200", *QUICK)
    outcome = cli(*command, "problem=suite/spring")
    assert "algorithm.pull has no effect here" in outcome.err
    assert "algorithm.pull had no effect here" in outcome.out
    outcome = cli(*command, "problem=srn")
    assert "no effect" not in outcome.out + outcome.err
    own = ("-m", "problem=bowl", "algorithm=walk", "algorithm.habit=a,b", "budget=50")
    assert "algorithm.habit had no effect" in cli(*own_files(), *own, *QUICK).out


def test_unseeded_random_numbers_are_warned_of(cli):
    command = (*own_files(), "problem=bowl", "algorithm=walk", "budget=50", *QUICK)
    assert "`rng`" not in cli(*command).err
    outcome = cli(*command, "algorithm.habit=unseeded")
    assert outcome.err.count("do not come from `rng`") == outcome.out.count("from `rng`, so") == 1
    code = Path("conf/algorithm/walk.py")
    code.write_text(code.read_text().replace("np.random if", "np.random.default_rng() if"))
    assert "do not come from `rng`" in cli(*command, "algorithm.habit=unseeded").err


def test_receive_is_needed_only_where_islands_exchange_points(cli):
    command = (
        *own_files(),
        "problem=bowl",
        "algorithm=walk",
        "budget=50",
        "islands.count=2",
        *QUICK,
    )
    assert "no method `receive`" in cli(*command).err
    assert cli(*command, "islands.topology=none").code == 0


@pytest.mark.parametrize(
    ("arguments", "name"),
    [
        (("budget=${archive}", "name=${hydra:job.override_dirname}"), "budget=500"),
        (("seed=1,2", "name=${seed}_${seeds}"), "1-2_1"),
        (("seed=4", "seeds=3", "name=${seed}_${seeds}"), "4_3"),
    ],
)
def test_a_name_keeps_what_it_refers_to(cli, arguments, name):
    assert f"name: {name}\n" in cli("-m", "--cfg", *arguments).out.replace("'", "")


def test_the_latex_compiles_whatever_the_names():
    if shutil.which("pdflatex") is None:
        assert not os.environ.get("CI"), "CI must have pdflatex"
        pytest.skip("needs pdflatex")
    names = ["a_1 & 5%", r"\input{x}", "(µ+λ)-ES", "[é]遗传", "$x^2$ #~", *"bcde"]
    rng = np.random.default_rng(0)
    rows = [
        (f"p_{p}", f'"{n}"', s, -rng.random()) for p in range(42) for n in names for s in (0, 1)
    ]
    tables = reported(rows).folder / "tables"
    document = r"\documentclass{article}\usepackage{booktabs}\begin{document}\input{comparison}"
    write(tables / "paper.tex", document + r"\end{document}")
    command = ["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", "paper.tex"]
    done = subprocess.run(command, cwd=tables, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout
    assert "Overfull" not in done.stdout
    assert "too large" not in done.stdout
    assert (tables / "comparison.tex").read_text().count(r"\textbf") == 42
