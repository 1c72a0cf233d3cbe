import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import pytest

from cutexp.algorithms import pymoo_bridge
from cutexp.files.catalog import Catalog
from cutexp.study.overrides import parse_overrides
from cutexp.workflow import plan_study
from tests.support import QUICK, read, write


def plan(*arguments, folders=()):
    return plan_study(parse_overrides(arguments, True), folders)


def labels(*arguments, **options):
    return [variant.label for variant in plan(*arguments, **options).grid.variants]


@pytest.mark.parametrize("name", Catalog().options("experiment"))
def test_every_experiment_composes(name):
    composed = plan(f"+experiment={name}")
    assert composed.folder == Path("outputs", name)
    assert len(composed.grid.variants) > 1


def test_jabri_sweep_holds_each_default_and_both_gas_on_islands():
    grid = plan("+experiment=jabri_sweep").grid
    assert 200 <= sum(len(variant.seeds) for variant in grid.variants) <= 300
    wanted = {"nsga2", "ga", "sa", "aco", "pso", "random"}
    wanted |= {"nsga2 population=50 islands=4", "ga population=50 islands=4"}
    assert wanted <= {variant.label for variant in grid.variants}


def test_the_command_line_replaces_an_axis():
    sweep = "+experiment=jabri_sweep"
    assert labels(sweep, "algorithm=pso", "algorithm.population=30") == [
        "pso population=30",
        "pso population=30 pull=2",
    ]
    assert {label.split()[0] for label in labels(sweep, "algorithm=de")} == {"de"}
    assert {one.search.budget for one in plan(sweep, "budget=99").grid.variants} == {99}
    boxes = plan("+experiment=srikanth_paper", "problem=chen_tsai").grid.problems
    assert [one.label for one in boxes.values()] == ["chen_tsai"]


def test_multirun_is_one_grid():
    assert labels("algorithm=ga,sa", "algorithm.population=50,200") == [
        "ga population=50",
        "ga",
        "sa population=50",
        "sa population=200",
    ]
    assert labels("algorithm=ga,sa", "algorithm.bits=range(8,10)") == [
        "ga bits=8",
        "ga bits=9",
        "sa",
    ]
    assert labels("islands.topology=ring,star") == ["nsga2"]
    assert plan("seed=0,10", "seeds=2").grid.variants[0].seeds == {0, 1, 10, 11}


def test_a_runs_id_ignores_the_rest_of_the_grid():
    alone = plan("algorithm=ga").grid.variants[0]
    among = plan("algorithm=sa,ga", "algorithm.crossover=0.7", "name=other").grid.variants[1]
    assert alone.run_id(0) == among.run_id(0) != among.run_id(1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("+sede=3", "Did you mean 'seed'"),
        ("islands.cuont=2", "Did you mean 'islands.count'"),
        ("population=2", "algorithm.population"),
        ("algorithm.popsize=2", "no such setting in nsga2"),
        ("problem.constants.p_max=2", "Did you mean 'P_max'"),
        ("problem.dt=2", "problem.constants.dt"),
        ("problem.constants.dt=deep", "unknown name 'deep'"),
        ("problem=jabry", "Did you mean 'jabri'"),
        ("problem=./none.yaml", "Cannot read none.yaml"),
        ("algorithm=nsga", "Did you mean 'nsga2'"),
        ("+experiment=jabri_swep", "Did you mean 'jabri_sweep'"),
        ("cluster=lokal", "Did you mean 'local'"),
        ("cluster.address=head:6379", "Add cluster=remote"),
        ("budget=0", "greater than or equal to 1"),
        ("budget=2 islands.count=3", "too small for 3 islands"),
        ("budget=many", "valid integer"),
        ("budget=[1,", "Cannot read the value"),
        ("seed=-1", "seed"),
        ("islands.topology=mesh", "'ring', 'full', 'star' or 'none'"),
        ("algorithm=de algorithm.population=3", "at least 4"),
        ("algorithm.crossover=2", "crossover"),
        ("algorithm=ga,sa", "Add -m"),
        ("-m cluster=none,local", "cannot be swept"),
        ("seeds=1000000000", "the limits are"),
        ("-m budget=range(1,100000000000)", "between 1 and 200,000 values"),
        ("mlflow.uri=./mlruns", "needs a database or a server"),
        ("--config-dir nowhere", "not a folder"),
        ("--fast", "unrecognized"),
        ("recomend x", "Did you mean 'recommend'"),
        ("recommend nowhere", "not a study"),
        ("dashboard", "Run a study in this folder first"),
    ],
)
def test_mistakes_stop_before_anything_starts(cli, arguments, message):
    result = cli(*arguments.split())
    assert result.code == 2
    assert message in result.err
    assert len(result.err.splitlines()) == 1
    assert list(Path().iterdir()) == []


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sedes: 3", "Did you mean 'seeds'"),
        ("islands: {cuont: 3}", "Did you mean 'count'"),
        ("problem: {constant: {dt: 3}}", "problem.constants.dt"),
        ("algorithm: {popsize: 3}", "no such setting"),
        ("grid: [{algorithm: sa, algorithm.bits: 3}, {algorithm: ga}]", "no such setting in sa"),
        ("grid: [{bugdet: 3}]", "block 1: Unknown setting 'bugdet'"),
        ("grid: [{name: x}]", "belongs outside"),
        ("grid: [{budget: []}]", "has no values"),
        ("grid: {budget: 3}", "valid list"),
        ("defaults: [{override /problem: nope}]", "Unknown problem 'nope'"),
        ("budget: ${nothing}", "nothing"),
        ("a: &a [*a]", "limit of"),
    ],
)
def test_mistakes_in_an_experiment_file(cli, text, message):
    result = cli(f"+experiment={write('mine.yaml', text)}")
    assert result.code == 2
    assert message in result.err


def test_a_users_config_folder(cli):
    write(
        "réglages/problem/jabri.yaml",
        "variables: {x: {low: 0, high: 1}}\nobjectives: {y: {minimize: x}}",
    )
    write(
        "réglages/algorithm/small.yaml",
        "_target_: cutexp.algorithms.de.DifferentialEvolution\npopulation: 8",
    )
    text = (
        "defaults:\r\n  - override /algorithm: small\r\nbudget: 100\r\nseeds: 2\r\ndescription: été"
    )
    write("réglages/experiment/été.yaml", "").write_bytes(text.encode("utf-8-sig"))
    result = cli("--config-dir", "réglages", "+experiment=été", *QUICK)
    assert "in place of the built-in problem 'jabri'" in result.err
    assert read("été")[["variant", "evaluations"]].to_numpy().tolist() == [["small", 100]] * 2
    assert "small" in cli("list", "--config-dir", "réglages").out


def test_an_experiment_extends_another_and_finds_problems_beside_it():
    write("mine/p.yaml", "variables: {x: {low: 0, high: 1}}\nobjectives: {y: {minimize: x}}")
    write(
        "mine/more.yaml",
        "defaults: [jabri_sweep]\nproblem: ./p.yaml\nname: more_${seeds}\nseeds: 3",
    )
    composed = plan("+experiment=mine/more.yaml")
    assert (composed.name, len(composed.grid.variants)) == ("more_3", 23)
    assert composed.grid.variants[0].problem.name == "p"


def test_list_and_cfg(cli):
    listing = cli("list").out
    assert all(name in listing for name in ("chen_tsai", "rcga", "island_study"))
    assert "algorithm.bits: 22" in cli("algorithm=ga", "--cfg", "job").out


def test_help_fits_a_screen_and_python_use_needs_neither_ray_nor_mlflow():
    script = """if True:
        import sys, cutexp
        from cutexp.cli.main import main
        main(["--help"])
        assert "numpy" not in sys.modules
        cutexp.optimize("jabri", budget=300, islands=2)
        assert not {"ray", "mlflow"} & set(sys.modules)
    """
    lines = subprocess.check_output([sys.executable, "-c", script], text=True).splitlines()
    assert len(lines) <= 24
    assert max(map(len, lines)) <= 80


def test_a_pymoo_algorithm_without_pymoo_names_the_extra(cli, monkeypatch):
    monkeypatch.setattr(pymoo_bridge, "version", lambda _: version("a package that is absent"))
    outcome = cli("algorithm=pymoo_nsga3")
    assert outcome.code == 2
    assert "'pymoo' extra" in outcome.err
