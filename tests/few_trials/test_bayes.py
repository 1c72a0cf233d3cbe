"""`bayes` keeps every algorithm's contract at small budgets, and its own promises."""

import moocore
import numpy as np
import pytest

from cutexp import InputError, load_problem, optimize
from cutexp.algorithms.bayes import algorithm, improvement
from cutexp.algorithms.bayes.algorithm import Bayes
from cutexp.algorithms.bayes.modelled import ModelledResponses
from cutexp.files.packing import pack
from cutexp.islands.island import Island
from cutexp.islands.plan import Search
from cutexp.pareto.indicators import Box
from tests.support import QUICK, problem, results, simulated_problem

SQUARE = {"x": {"low": 0, "high": 1}, "y": {"low": 0, "high": 1}}


def simulated(function, variables=SQUARE, outputs=("z",), **sections):
    """A problem that minimises z, and the list of the calls made."""
    calls = []

    def recording(**settings):
        calls.append(settings)
        return function(**settings)

    content = {"variables": variables, "objectives": {"z": {"minimize": "z"}}} | sections
    simulator = {"function": recording, "outputs": list(outputs)}
    return load_problem(content | {"simulator": simulator}), calls


def bowl(x, y):
    return 1 + (x - 0.7) ** 2 + (y - 0.6) ** 2


def test_twenty_evaluations_find_most_of_a_front():
    best = optimize("kondayya", "nsga2", budget=5000).hypervolume
    assert optimize("kondayya", "bayes", budget=20).hypervolume > 0.945 * best


@pytest.mark.parametrize("batch", [1, 4])
def test_a_limit_on_the_settings_is_never_broken_and_no_call_is_repeated(batch):
    own, calls = simulated(bowl, formulas={"s": "x + y"}, constraints={"sum": "s <= 1"})
    result = optimize(own, "bayes", budget=18, population=batch)
    assert len({(call["x"], call["y"]) for call in calls}) == result.evaluations == 18
    assert max(call["x"] + call["y"] for call in calls) <= 1
    assert result.best == pytest.approx(1.045, abs=2e-3)


@pytest.mark.parametrize(
    ("rule", "best"), [("x^2 + y^2 == 0.25", 1.17805), ("0.5 <= x + y <= 0.500001", 1.32)]
)
def test_thin_known_regions(rule, best):
    own, calls = simulated(bowl, constraints={"thin": rule})
    assert optimize(own, "bayes", budget=12).best == pytest.approx(best, abs=5e-3)
    tried = np.array([[call["x"], call["y"]] for call in calls])
    assert (own.evaluator.excess(own.limits, tried, None) <= 0).all()


def test_a_limit_at_zero_on_an_output_that_starts_out_positive():
    own, _ = simulated(
        lambda x, y: (x + y, (x - 0.9) ** 2 + (y - 0.9) ** 2 - 0.004),
        outputs=("z", "g"),
        constraints={"disc": "g <= 0"},
    )
    assert optimize(own, "bayes", budget=20).best == pytest.approx(1.7106, abs=0.02)


def test_integers_steps_and_categories():
    offsets = {"dry": 0.5, "mist": 0.0, "flood": 0.3}
    variables = {
        "n": {"low": 1, "high": 6, "type": "integer"},
        "f": {"low": 0.1, "high": 0.9, "step": 0.1},
        "coolant": {"choices": list(offsets)},
    }
    own, _ = simulated(
        lambda n, f, coolant: 1 + 0.1 * (n - 4) ** 2 + 3 * (f - 0.3) ** 2 + offsets[coolant],
        variables,
    )
    best = optimize(own, "bayes", budget=22).front.iloc[0]
    assert (best.n, best.f, best.coolant) == (4, 0.3, "mist")


def test_it_steers_away_from_failures():
    own, _ = simulated(lambda x, y: np.nan if x > 0.6 else bowl(x, y))
    result = optimize(own, "bayes", budget=30)
    assert result.non_finite < 15  # though all that the model promises lies past the edge
    assert result.best < 1.02


def test_formulas_alone_are_learned_but_for_the_limits_on_the_settings():
    known = ModelledResponses(load_problem("chen_tsai")).known
    assert [limit.name.split("_")[1] for limit in known] == ["stability"] * 2 + ["ratio"] * 3
    assert not ModelledResponses(load_problem("jabri")).known
    assert not ModelledResponses(load_problem("chen_tsai"), "none").known


def test_saving_and_restoring_changes_nothing_and_the_seed_decides():
    setup = (load_problem("srn"), Bayes(population=2), Search(budget=18), 3, 0)
    unbroken, island, other = Island(*setup), Island(*setup), Island(*setup[:3], 4, 0)
    unbroken.advance()
    other.advance()
    while not island.advance(deadline=0):
        saved, island = island.save(), Island(*setup)
        island.restore(saved)
    assert pack(island.progress.found) == pack(unbroken.progress.found)
    assert pack(other.progress.found) != pack(unbroken.progress.found)


def test_migrants_change_the_search_and_many_points_are_thinned(monkeypatch):
    monkeypatch.setattr(algorithm, "MOST_MODELLED", 9)
    layouts = [{"count": 2, "topology": topology, "interval": 7} for topology in ("none", "ring")]
    apart, joined = (optimize("kondayya", "bayes", budget=23, islands=one) for one in layouts)
    assert apart.evaluations == joined.evaluations == 23
    assert not apart.front.equals(joined.front)


@pytest.mark.parametrize(
    ("text", "status"),
    [
        ("objectives: {y: {minimize: sqrt(-1 - x)}}", "infeasible"),
        ("objectives: {y: {minimize: '1'}, z: {maximize: '0'}}", "ok"),
        ("{formulas: {p: x + 2}, constraints: {never: p <= 1}}", "infeasible"),
        ("variables: {x: {low: 1, high: 3, type: integer}}", "ok"),
    ],
)
def test_degenerate_problems(text, status):
    result = optimize(problem(text), "bayes", budget=9)
    assert (result.status, result.evaluations) == (status, 9)


def test_what_it_cannot_take_is_refused():
    with pytest.raises(InputError, match="at most 1,000"):
        optimize("kondayya", "bayes")
    for rule, words in (("x + y >= 3", r"nearest break 'x \+ y >= 3'"), ("z == 1.1", "a band")):
        own, calls = simulated(bowl, constraints={"rule": rule})
        with pytest.raises(InputError, match=words):
            optimize(own, "bayes", budget=9)
        assert not calls


@pytest.mark.parametrize(("width", "by_rays"), [(2, False), (3, False), (5, False), (4, True)])
def test_the_gain_is_that_in_hypervolume(width, by_rays, monkeypatch):
    if by_rays:
        monkeypatch.setattr(improvement, "MOST_BOXES", 1)
        monkeypatch.setattr(improvement, "RAYS", 20_000)
    rng = np.random.default_rng(width)
    front, new = rng.random((12, width)), rng.uniform(-0.2, 0.8, (30, width))
    unit = Box((0.0,) * width, (1.0,) * width)
    gains = improvement.Improvement(front, unit, rng).gains(new[:, None])[:, 0]
    volumes = [moocore.hypervolume(np.vstack((front, one)), ref=[1.1] * width) for one in new]
    exact = np.array(volumes) - moocore.hypervolume(front, ref=[1.1] * width)
    assert gains == pytest.approx(exact, abs=0.02 if by_rays else 1e-12)


def test_a_batch_gives_the_same_result_on_a_cluster(cli):
    study = (simulated_problem(), "algorithm=bayes", "algorithm.population=4", "budget=16")
    quiet = ("seeds=1", "mlflow.enabled=false", "report=false")
    assert cli(*study, *quiet, "cluster=none", "name=here").code == 0
    assert cli(*study, *quiet, "cluster=local", "cluster.workers=2", "name=spread").code == 0
    assert results("here") == results("spread")


def test_the_built_in_experiment_runs(cli):
    assert cli("+experiment=few_trials", "seeds=1", "budget=10", *QUICK).code == 0
    assert "at most 1,000" in cli("algorithm=bayes", *QUICK).err
