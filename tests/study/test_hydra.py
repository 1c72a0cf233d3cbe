"""What a user of Hydra types."""

from datetime import date
from pathlib import Path

import pytest

from cutexp.errors import InputError
from cutexp.study.overrides import parse_overrides
from cutexp.workflow import plan_study
from tests.support import write


def plan(*arguments, experiment=None):
    chosen = [f"+experiment={write('mine.yaml', experiment)}"] if experiment else []
    return plan_study(parse_overrides([*chosen, *arguments], True), ())


def column(key, *arguments, **options):
    return [variant.settings[key] for variant in plan(*arguments, **options).grid.variants]


def labels(*arguments, **options):
    return [variant.label for variant in plan(*arguments, **options).grid.variants]


@pytest.mark.parametrize(
    ("arguments", "name"),
    [
        ("name=${problem.name}_${algorithm.name} problem=srn algorithm=pso", "srn_pso"),
        ("name=${problem}_${hydra:runtime.choices.algorithm} algorithm=ga", "jabri_ga"),
        ("name=${algorithm.name} algorithm=ga,sa", "ga-sa"),
        ("name=b${algorithm.bits} algorithm=ga", "b22"),
        ("name=p${algorithm.population} algorithm.population=${archive} archive=40", "p40"),
        ("name=${description}! description=${seeds}x seeds=3", "3x!"),
        ("name=${oc.env:NO_SUCH_VARIABLE,fallback}", "fallback"),
        ("name=${hydra.job.override_dirname} seeds=2 budget=50", "budget=50,seeds=2"),
        (r"name=\${budget}", "${budget}"),
    ],
)
def test_a_name_sees_the_settings_that_are_run(arguments, name):
    assert plan(*arguments.split()).name == name


def test_a_name_in_an_experiment_sees_the_command_line_and_a_problem_files_own_name():
    write("p.yaml", "name: own\nvariables: {x: {low: 0, high: 1}}\nobjectives: {y: {minimize: x}}")
    text = "name: ${problem.name}_${algorithm.name}\noutput: out/${name}"
    assert plan("problem=./p.yaml", "algorithm=de", experiment=text).folder == Path("out/own_de")


def test_now():
    assert plan("output=out/${now:%Y-%m-%d}").folder == Path("out", date.today().isoformat())
    composed = plan("name=${now:%H%M%S%f}", "hydra.run.dir=${now:%H%M%S%f}")
    assert composed.name == composed.folder.name


def test_a_reference_follows_each_swept_value():
    assert column("budget", "budget=${archive}") == [500]
    assert column("budget", "budget=${archive}", "archive=50,60") == [50, 60]
    text = "budget: ${algorithm.population}0\ngrid: [{algorithm.population: [20, 30]}]"
    assert column("budget", experiment=text) == [200, 300]
    text = "grid: [{islands.count: [2, 3], seeds: '${islands.count}', label: 'x${seeds}'}]"
    variants = plan(experiment=text).grid.variants
    assert [(one.label, one.seeds) for one in variants] == [("x2", {0, 1}), ("x3", {0, 1, 2})]
    text = "problem: chen_tsai\nproblem.constants.dt: [6, '${seeds}']\nseeds: 8"
    assert column("problem.constants.dt", experiment=text) == [6, 8]


def test_glob():
    assert labels("algorithm=glob(*ga*,exclude=[pymoo*,nsga3])") == ["ga", "nsga2", "rcga"]
    problems = plan("problem=glob(j*)").grid.problems.values()
    assert [one.name for one in problems] == ["jabri", "jabri_as_published"]


def test_a_removed_setting_has_its_default():
    text = "budget: 99\nislands.count: 2\nalgorithm.population: 8\ngrid: [{algorithm: [ga, sa]}]"
    assert labels("~algorithm.population", "~islands", experiment=text) == ["ga", "sa"]
    assert column("budget", "~budget", "~grid", experiment=text) == [20_000]
    assert labels("~algorithm.population") == ["nsga2"]
    assert labels(
        "~algorithm.bits", experiment="grid: [{algorithm: ga, algorithm.bits: [8, 9]}]"
    ) == ["ga"]


def test_hydras_sweeper_and_run_folder_are_the_grid_and_the_output():
    text = """
        hydra:
          run: {dir: "runs/${name}"}
          sweeper:
            params:
              algorithm: ga,sa
              +algorithm.bits: range(8, 10)
              seeds: 2
    """
    composed = plan(experiment=text)
    assert composed.folder == Path("runs/mine")
    assert labels(experiment=text) == ["ga bits=8", "ga bits=9", "sa"]
    assert composed.grid.variants[0].seeds == {0, 1}
    assert labels("algorithm.bits=12", experiment=text) == ["ga bits=12", "sa"]
    both = "grid: [{algorithm: ga}, {algorithm: de}]\nhydra.sweeper.params: {budget: '50,60'}"
    assert column("budget", experiment=both) == [50, 60, 50, 60]


def test_material_machine_and_confidence_are_groups_and_axes():
    text = "defaults: [{override /problem: turning}, {override /machine: bench_lathe}]"
    swept = ("material=c45,304", "confidence=0.9,0.95", "name=${machine}_${material.name}")
    composed = plan(*swept, experiment=text)
    assert composed.name == "bench_lathe_c45-304"
    assert composed.grid.swept == ["material", "confidence"]
    assert len(composed.grid.problems) == 4
    assert "material=304" in composed.grid.variants[-1].problem.label
    mixed = plan("problem=jabri,turning", "material=brass").grid.variants
    assert [one.settings.get("material") for one in mixed] == [None, "brass"]


@pytest.mark.parametrize(
    ("argument", "text", "message"),
    [
        ("material=c45", None, "Add problem=turning"),
        ("confidence=0.9", None, "`uncertain` section"),
        ("material=c54", "problem: turning", "Did you mean 'c45'"),
        ("seeds=1", "hydra: {job: {chdir: true}}", "'hydra.job.chdir' is not supported"),
        ("seeds=1", "defaults: [{override hydra/launcher: joblib}]", "'hydra/launcher' is not"),
        ("seeds=1", "hydra: {run: {dir: a}}\noutput: b", "either output or hydra.run.dir"),
        ("seeds=1", "hydra: {sweeper: {params: {bugdet: '1,2'}}}", "Did you mean 'budget'"),
        ("hydra.sweep.dir=x", None, "'hydra.sweep.dir' is not supported"),
        ("name=${hydra:job.num}", None, "hydra.job.num is not known"),
        ("name=${algorithm.popsize}", None, "algorithm.popsize"),
        ("budget=${budget}", None, "Cannot resolve budget"),
        ("budget=${problem.name}", None, "valid integer"),
        ("name=${oops", None, "Cannot resolve name"),
        ("seeds=${budget}000000", None, "the limits are"),
        ("algorithm=glob(zz*)", None, "No algorithm matches"),
        ("budget=glob(*)", None, "chooses among files"),
        ("~algorithm.popsize", None, "no such setting"),
        ("~sedes", None, "Did you mean 'seeds'"),
        ("~problem", None, "needs a problem"),
    ],
)
def test_nothing_is_dropped_silently(argument, text, message):
    with pytest.raises(InputError, match=message):
        plan(argument, experiment=text)
