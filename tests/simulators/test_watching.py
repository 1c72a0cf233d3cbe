"""A study that is still running shows how far it is, and can be asked for its best so far."""

import json
from pathlib import Path

import pytest

import cutexp
from cutexp.study import watch
from cutexp.study.overrides import parse_overrides
from cutexp.workflow import Recorder, conduct, plan_study
from tests.simulators.models import TWO, XZ, noted, simulator
from tests.support import QUICK, assert_mirrored_once, read

SLOW = "def body(x, z):\n    time.sleep(0.03)\n    return x + z"


class Onlooker:
    """A display that asks for a card each time that it is shown something."""

    def __init__(self):
        self.lines, self.cards = [], []

    def show(self, activity, done=None, total=None, detail=""):
        self.lines.append(detail)
        if list(Path("outputs/s").glob("live/*.bin")):
            self.cards.append((len(noted()), cutexp.recommend("s").to_json()))


def test_the_terminal_the_curve_and_the_card_follow_a_run(monkeypatch):
    monkeypatch.setattr(watch, "LIVE_SECONDS", 0.2)
    monkeypatch.setattr(watch, "TABLE_SECONDS", 0.2)
    monkeypatch.setattr(watch, "REST", 0)
    curves, onlooker = [], Onlooker()
    monkeypatch.setattr(Recorder, "progressed", lambda _, run, count, curve: curves.append(curve))
    settings = [f"problem={simulator(SLOW, XZ)}", "name=s", "budget=100", "algorithm.population=60"]
    conduct(plan_study(parse_overrides([*settings, *QUICK], False), []), onlooker)

    assert any(all(part in line for part in ("calls", "best y", "left")) for line in onlooker.lines)
    made, card = onlooker.cards[0]
    points = [list(map(float, line.split())) for line in noted()[:made]]
    assert made < 60  # within the first generation
    assert [card["settings"]["x"], card["settings"]["z"]] in points
    assert "still running" in json.dumps(card)
    final = dict(read("s", "curves")[["evaluations", "best"]].to_numpy())
    assert 0 < len(curves[0]) < len(curves[-1])
    for curve in curves:
        assert curve == pytest.approx({mark: final[mark] for mark in curve})
    assert list(Path("outputs/s/live").iterdir()) == []
    assert "so far" not in json.dumps(cutexp.recommend("s").to_json())


def test_mlflow_follows_a_pooled_box_that_moves(cli):
    study = (f"problem={simulator(TWO, XZ, ('y', 'w'))}", "name=s", "budget=10", "report=false")
    cli(*study, "cluster=none")
    before = read("s").hypervolume[0]
    cli(*study, "cluster=none", "seeds=3")
    assert read("s").hypervolume[0] != before
    assert_mirrored_once("s")


def test_the_time_left_is_not_fooled_by_calls_that_end_together():
    pace = watch.Pace()
    pace.note(0, 0.0, afresh=True)
    pace.note(1, 0.5, afresh=True)  # replayed from the log
    pace.note(600, 0.5, afresh=True)
    assert pace.seconds_left(600, 1, patient=False) is None
    for call in range(1, 11):  # ten workers, whose calls take ten minutes
        pace.note(600 + call, 0.5 + call / 100, afresh=False)
    assert pace.seconds_left(612, 1, patient=False) == pytest.approx(4 * 600, rel=0.05)
