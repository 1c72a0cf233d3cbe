"""A study is repeated from its folder alone."""

import shutil
from pathlib import Path

import pytest

import cutexp
from tests.comparison.own import own_files
from tests.support import HERE, QUICK, ROOT, read, simulated_problem, write


def handed_over(name="s"):
    """The study's folder under an odd name, with all else gone."""
    Path("outputs", name).rename(folder := Path("from a+b"))
    for other in set(Path().iterdir()) - {folder}:
        shutil.rmtree(other) if other.is_dir() else other.unlink()
    return folder


def test_own_code_files_and_tuning_travel_in_the_folder(cli):
    write("start.csv", "x,y\n0.5,0.5")
    write("steel.yaml", "like: ./base.yaml")
    write("base.yaml", "like: c45")
    write("shared/f.py", "def f(x):\n    return {'y': x}")
    write(
        "elsewhere/far.yaml",
        """
        variables: {x: {low: 0, high: 1}}
        simulator: {function: "../shared/f.py:f", outputs: [y]}
        objectives: {y: {minimize: y}}
        """,
    )
    simulated_problem()
    write(
        "e.yaml",
        r"""
        budget: ${archive}
        archive: 30
        grid:
          - {problem: simulated.yaml, algorithm: walk+de, islands: {count: 2, topology: none}}
          - {problem: simulated.yaml, algorithm: random, start: start.csv, label: '\${1e5}'}
          - {problem: elsewhere/far.yaml, algorithm: random, label: "1e5"}
          - {problem: turning, material: steel.yaml, algorithm: random}
          - {problem: bowl, algorithm: walk, algorithm.population: [4, 5]}
        """,
    )
    first = cli(
        *own_files(), "+experiment=e.yaml", "tune.runs=20", "-m", "seed=1,5", "name=s", *QUICK
    )
    assert first.code == 0, first.err
    runs, folder = read("s"), handed_over()
    assert "+experiment=e.yaml tune.runs=20" in (folder / "recipe/command.txt").read_text()
    outcome = cli("rerun", folder, "--out", "outputs/again", *QUICK)
    assert outcome.err.startswith("warning: rerun runs any code")
    assert (outcome.code, f"all {len(runs)} runs gave the original's" in outcome.out) == (0, True)
    assert read("again").variant.tolist() == runs.variant.tolist()


def test_it_says_why_the_bits_differ(cli):
    command = (*own_files(), "problem=bowl", "algorithm=walk", "budget=200", "seeds=2", *QUICK)
    cli(*command, "algorithm.habit=unseeded", "algorithm.step=0.05", "name=loose")
    found = cutexp.rerun("loose", *QUICK, out="a")
    assert (found.agrees, "do not come from `rng`" in found.agreement.answer) == (False, True)
    cli(*command, "name=s")
    next(Path("outputs/s/recipe").rglob("helper.py")).write_text("SCALE = 0.01")
    outcome = cli("rerun", "s", "--out", "b", *QUICK)
    assert (outcome.code, "differ in 2 of 2 runs" in outcome.out) == (1, True)
    assert "The code or the settings of walk are not the same" in outcome.out


def test_no_other_verb_runs_stored_code(cli):
    cli(*own_files(), "problem=bowl", "algorithm=walk", "budget=60", "name=s", *QUICK)
    folder = handed_over()
    next(folder.rglob("walk.py")).write_text("open('ran', 'w')")
    for command in (("report", "--figures", "none"), ("recommend",), ("export", "--ioh", "i")):
        assert cli(command[0], folder, *command[1:]).code == 0
    assert "cutexp rerun" in cli(f"+experiment={folder}/config.yaml").err
    assert not Path("ran").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(("--out", "outputs/s"), "holds a study"), (("--out", "n", "budget=5"), "cannot be set")],
)
def test_it_reuses_and_changes_nothing(cli, arguments, message):
    cli("problem=srn", "budget=100", "name=s", *QUICK)
    outcome = cli("rerun", "s", *arguments)
    assert (outcome.code, message in outcome.err) == (2, True)


def test_a_folder_of_format_3_is_read_and_repeated(cli):
    """The sample was written by the release that introduced the format. Never regenerate it."""
    shutil.copytree(ROOT / "tests/fixtures/format_3/study", "outputs/v3")
    stored = read("v3", "summary")
    assert cli("report", "v3", "--figures", "none").code == 0
    assert read("v3", "summary")["median"].tolist() == stored["median"].tolist()
    assert read("v3", "tables/comparison").best.tolist() == ["walk tuned"]
    assert read("v3", "tables/tuning").runs.tolist() == [20]
    assert cli("rerun", "v3", "--out", "again", *HERE).out.count("The bits") == 1
