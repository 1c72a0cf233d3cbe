"""Tuning by racing."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import cutexp
from cutexp.algorithms.choice import AlgorithmFile
from cutexp.algorithms.ranges import Range
from cutexp.files.catalog import Catalog
from cutexp.tuning.race import DEFAULT, Race
from tests.comparison.own import own_files
from tests.study.logging_here import log_study
from tests.support import (
    ALGORITHMS,
    QUICK,
    mlflow_client,
    mlflow_runs,
    read,
    results,
    simulated_problem,
    write,
)

OWN = ("problem=bowl", "algorithm=walk", "budget=200", "seeds=6", "name=s")
RANGES = {"a": Range(low=0, high=1), "b": Range(low=0, high=1)}


def raced(loss, allowance, defaults, ranges=RANGES, **options):
    race, rng = Race(ranges, defaults, allowance, **options), np.random.default_rng(0)
    rounds, losses = race.rounds(), None
    try:
        while True:
            entries = rounds.send(losses)
            losses = [(1, loss(defaults | race.candidates[e.candidate], rng)) for e in entries]
    except StopIteration:
        return race


@pytest.mark.parametrize("allowance", [20, 37, 400, 1500])
def test_a_race_keeps_its_allowance_and_ends_beside_the_default_on_common_seeds(allowance):
    race = raced(
        lambda s, rng: abs(s["a"] - 0.3) + 0.05 * rng.random(), allowance, {"a": 1, "b": 0}
    )
    assert 0.9 * allowance <= len(race.entries) <= allowance
    assert abs(race.candidates[race.winner]["a"] - 0.3) < (0.2 if allowance < 400 else 0.03)
    last = [one for one in race.entries if one.stage == race.entries[-1].stage]
    seeds = [{one.seed for one in last if one.candidate == at} for at in (DEFAULT, race.winner)]
    assert seeds[0] == seeds[1] != set()
    assert race.importances["a"] > 0.8


def test_a_default_that_is_best_stays_and_noise_explains_nothing():
    assert raced(lambda s, _: s["a"] != 0.1234, 100, {"a": 0.1234, "b": 0}).winner == DEFAULT
    assert raced(lambda _, rng: rng.random(), 400, {"a": 0.5, "b": 0.5}).importances == {}


def test_few_choices_and_refused_settings():
    ranges = {"way": Range(choices=["x", "y", "z"])}
    losses = {"x": 2, "y": 1, "z": 0}
    race = raced(
        lambda s, _: losses[s["way"]], 60, {"way": "x"}, ranges, admits=lambda s: s["way"] != "z"
    )
    assert race.candidates[race.winner] == {"way": "y"}
    assert raced(lambda s, _: 0, 60, {"way": "x"}, ranges, admits=lambda s: False).winner == DEFAULT


@pytest.mark.parametrize("name", ALGORITHMS)
def test_shipped_ranges_are_allowed_at_both_ends(name):
    file = AlgorithmFile(name, Catalog())
    assert bool(file.ranges) == (name not in ("random", "bayes"))
    for end in (0.0, 1.0):
        settings = {key: one.decode(end) for key, one in file.ranges.items()}
        assert file.choose(settings).settings.items() >= settings.items()


def test_an_own_algorithm_is_tuned_confirmed_and_logged(cli):
    outcome = cli(*own_files(), *OWN, "tune.runs=40", *QUICK)
    assert "on new seeds: significantly better" in outcome.out
    assert read("s", "summary").variant.tolist() == ["walk tuned", "walk"]
    races, (gain,) = read("s", "tables/races"), read("s", "tables/tuning").to_dict("records")
    assert len(races) <= 40
    assert set(races.seed).isdisjoint(read("s").seed)
    assert 9.9 < races.value.max() <= 10  # in the user's own sign
    assert gain["tuned"] < gain["default"] / 10

    again = cli("+experiment=outputs/s/tuned.yaml", *QUICK)
    assert again.code == 0
    assert set(read("s_again").run) == set(read("s").query("variant == 'walk tuned'").run)

    log_study("outputs/s")
    client = mlflow_client()
    (logged,) = mlflow_runs(client, "s · tuning")
    assert float(logged.data.params["algorithm.step"]) == gain["algorithm.step"]
    assert logged.data.metrics["tuned_gap"] == pytest.approx(gain["tuned"])
    assert len(client.get_metric_history(logged.info.run_id, "race_median_gap")) > 2
    assert [one.path for one in client.list_artifacts(logged.info.run_id)] == ["race.csv"]


def test_it_resumes_and_is_the_same_on_ray_where_prints_are_shown(cli):
    command = (*own_files(), *OWN, "algorithm.habit=prints", "tune.runs=30", *QUICK)
    cli(*command)
    whole, races = results("s"), read("s", "tables/races")
    lines = Path("outputs/s/tuning/losses.jsonl").read_text()
    shutil.rmtree("outputs")
    write("outputs/s/tuning/losses.jsonl", lines[: lines.index("\n", len(lines) // 2) + 9])
    outcome = cli(*command, "cluster=local", "cluster.workers=2")
    assert results("s") == whole
    assert read("s", "tables/races").equals(races)
    assert "[walk, seed 5] starting with 10" in outcome.err
    assert 12 < outcome.err.count("starting with") < 12 + 20
    assert "0 new" in cli(*command).out


def test_intervals_islands_and_other_problems():
    study = cutexp.run_study(
        *("problem=srn,zdt1", "algorithm=pso,random", "budget=300", "tune.runs=20", *QUICK),
        *("tune.problems=kondayya,suite/zdt2", "algorithm.pull=tag(log,interval(1,2))"),
        *("islands.count=interval(1,3)", "islands.topology=tag(tune,choice(ring,star))"),
    )
    pso, random = study.races  # one for both problems
    assert list(pso.ranges) == ["algorithm.pull", "islands.count", "islands.topology"]
    assert list(random.ranges) == ["islands.count", "islands.topology"]
    assert {row["problem"] for row in pso.rows()} == {"kondayya", "zdt2"}
    assert {one["islands.count"] for one in pso.candidates} == {1, 2, 3}
    assert set(study.summary.variant) == {"pso", "pso tuned", "random", "random tuned"}


def test_a_given_setting_is_held_and_a_default_that_stays_has_its_variant():
    write("flat.yaml", "{variables: {x: {low: 0, high: 1}}, objectives: {y: {minimize: 0 * x}}}")
    study = cutexp.run_study(
        "problem=flat.yaml", "algorithm=pso", "algorithm.population=7", "budget=50", *QUICK,
        tune={"runs": 20},
    )  # fmt: skip
    assert (list(study.races[0].ranges), study.races[0].winner) == (["algorithm.attraction"], {})
    assert study.runs.variant.tolist() == ["pso population=7", "pso population=7 tuned"]
    assert study.runs.run.is_unique


def test_a_simulator_is_tuned_and_its_calls_are_kept(cli):
    settings = ("algorithm.population=interval(4,8)", "budget=16", "tune.runs=20", "name=s")
    assert cli(simulated_problem(), *settings, *QUICK).code == 0
    assert len(read("s", "calls")) > 200


def test_crashes_lose_the_race_and_a_race_of_crashes_is_tried_again(cli):
    command = (*own_files(), *OWN, "tune.runs=30", *QUICK)
    assert cli(*command, "algorithm.habit=fragile", "algorithm.step=interval(0.5,1.4)").code == 0
    races = read("s", "tables/races")
    assert ((races["algorithm.step"] > 0.95) == (races.outcome == "failed")).all()
    assert "failed" in set(races.outcome)
    for _ in range(2):
        outcome = cli(*command, "algorithm.habit=crashes")
        assert (outcome.code, "is not tuned" in outcome.err, "broken" in outcome.err) == (1, 1, 1)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("algorithm.mutation=interval(0,1)", "tune.runs=400"),
        ("tune.runs=5", "greater than or equal to 20"),
        ("tune.runs=20 algorithm=bayes budget=20", "no setting has a range"),
        ("tune.runs=20 algorithm.crossover=interval(0,2)", "between 0 and 1"),
        ("tune.runs=20 algorithm.crossover=interval(1,0)", "'low' below a 'high'"),
        ("tune.runs=20 algorithm.crosover=interval(0,1)", "Did you mean 'crossover'"),
        ("tune.runs=20 budget=interval(10,20)", "only algorithm.NAME and islands.NAME"),
        ("tune.runs=20 islands.interval=interval(10,20)", "no effect on one island"),
        ("tune.runs=20 islands.count=2 islands.topology=tag(tune,choice(ring,rong))", "rong"),
        ("tune.runs=20 tune.problems=wong", "Did you mean 'wang'"),
        ("tune.runs=100000 algorithm=ga,sa,pso", "the limit is 200,000"),
    ],
)
def test_mistakes_show_before_anything_starts(cli, settings, message):
    outcome = cli("-m", *settings.split(), *QUICK)
    assert (outcome.code, message in outcome.err, Path("outputs").exists()) == (2, True, False)
