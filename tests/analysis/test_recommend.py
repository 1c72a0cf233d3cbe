import json
import math
from types import SimpleNamespace

import pytest

import cutexp
from tests.support import QUICK, assert_jabri_feasible, table, write


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return cutexp.run_study(*QUICK, seeds=3, output=tmp_path_factory.mktemp("jabri")).folder


@pytest.fixture
def card(cli):
    return lambda *arguments: json.loads(cli("recommend", *arguments, "--json").out)


@pytest.mark.parametrize(
    "wish",
    [
        (),
        ("--minimize", "cost"),
        ("--minimize", "wear"),
        *(("--limit", f"wear <= {most}") for most in (0.2, 1, 5, 20)),
    ],
    ids=" ".join,
)
def test_rounded_settings_and_rounded_dials_are_feasible(study, card, wish):
    found = card(study, *wish)
    settings = found["settings"]
    assert [round(settings[k], d) for k, d in (("Vr", 1), ("fr", 3), ("df", 2))] == [
        settings[k] for k in ("Vr", "fr", "df")
    ]
    assert_jabri_feasible(SimpleNamespace(**settings))
    for title, stage in (("Rough passes", "r"), ("Finish pass", "f")):
        rpm, feed_rate = (found["setup"][title][dial]["value"] for dial in ("spindle", "feed rate"))
        assert rpm % 1 == feed_rate % 1 == 0
        settings |= {f"V{stage}": rpm * math.pi * 50 / 1000, f"f{stage}": feed_rate / rpm}
    assert_jabri_feasible(SimpleNamespace(**settings))


def test_a_limit_a_formula_and_the_knee(study, card):
    true = table("jabri_reference_front")
    limited = card(study, "--limit", "wear <= 5")["objectives"]
    assert limited["wear"] <= 5
    assert limited["cost"] == pytest.approx(true.cost[true.wear <= 5].min(), rel=0.015)
    total = card(study, "--minimize", "cost + 14.17 * wear / 100")["objectives"]
    assert total["cost"] + 0.1417 * total["wear"] == pytest.approx(
        (true.cost + 0.1417 * true.wear).min(), rel=0.005
    )
    knee = true.cost[(true.cost / 13.444 + true.wear / 47.8).idxmin()]
    assert card(study)["objectives"]["cost"] == pytest.approx(knee, rel=0.05)


def test_the_card_marks_binding_limits(study, cli):
    lines = cli("recommend", study).out.splitlines()
    assert [line.split()[0] for line in lines if "binding" in line] == ["rough_force", "roughness"]
    assert sum("rpm" in line for line in lines) == sum("mm/min" in line for line in lines) == 2


def test_a_limit_that_no_point_meets(study, cli):
    result = cli("recommend", study, "--limit", "cost <= 0.5")
    assert result.code == 1
    assert "No point meets cost <= 0.5. This one is the nearest." in result.out
    assert "0.69" in result.out


@pytest.mark.parametrize(
    "wish", [("--limit", "waer <= 5"), ("--minimize", "waer"), ("--limit", "wear")]
)
def test_mistakes(study, cli, wish):
    result = cli("recommend", study, *wish)
    assert result.code == 2
    assert wish[0] in result.err


def test_a_straight_front_gives_a_compromise_and_a_maximum_is_maximised(cli, card):
    cli("problem=kondayya", "name=k", "budget=4000", *QUICK)
    assert 5.5 < card("k")["objectives"]["mrr"] < 8
    assert card("k", "--limit", "wear <= 0.2")["objectives"]["wear"] == pytest.approx(
        0.2, rel=0.005
    )


@pytest.mark.parametrize("name", ["wang", "chen_tsai"])
def test_rounding_costs_little_where_many_limits_bind(cli, card, name):
    study = cutexp.run_study(*QUICK, problem=name, algorithm="de")
    found = card(study.folder)
    assert found["objectives"]["cost"] < 1.01 * study.runs.best[0]
    points = write(
        "p.csv", f"{','.join(found['settings'])}\n{','.join(map(str, found['settings'].values()))}"
    )
    assert cli("evaluate", name, points).out.endswith("True,\n")


def test_steps_are_refined_where_no_usual_one_fits(cli, card):
    text = """
        variables: {x: {low: 0, high: 1, resolution: 0.1}}
        objectives: {y: {minimize: x}}
        constraints: {narrow: 0.52 <= x <= 0.58}
    """
    cli(f"problem={write('p.yaml', text)}", "name=s", "budget=2000", *QUICK)
    assert card("s")["settings"] == {"x": 0.52}
    assert "10 times finer" in card("s")["notes"][0]


def test_several_problems(cli, card):
    cli("-m", "problem=srikanth", "problem.constants.box=1,2", "name=s", "budget=2000", *QUICK)
    assert cli("recommend", "s").out.count("nose radius") == 2
    assert cli("recommend", "s", "--json").code == 2
    assert card("s", "--problem", "srikanth box=2")["settings"] == {
        "v": 90,
        "d": 0.5,
        "f": 0.2,
        "r": 0.8,
    }
