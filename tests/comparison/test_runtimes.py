"""Hitting times, expected running times, and the export for IOHprofiler."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import cutexp
from cutexp.islands.trace import Trace, merged
from cutexp.study.store import Store
from tests.comparison.own import own_files
from tests.support import HERE, QUICK, ROOT, read, write


def test_each_improvement_is_known_at_its_own_evaluation(cli):
    write("f.py", "def f(x):\n    return {'y': (x - 0.3) ** 2}")
    text = """
    variables: {x: {low: 0, high: 1}}
    simulator: {function: "f.py:f", outputs: [y]}
    objectives: {y: {minimize: y}}
    constraints: {floor: x >= 0.31}
    """
    cli(f"problem={write('p.yaml', text)}", "algorithm=random", "budget=700", "name=s", *QUICK)
    calls, store = read("s", "calls"), Store(Path("outputs/s"))
    best = calls.y.where(calls.x >= 0.31, np.inf).cummin()
    expected = best[best < best.shift(fill_value=np.inf)]
    trace = store.read_run(store.manifest.run_ids[0]).trace
    assert trace[:, 0].tolist() == (expected.index + 1).tolist()
    assert trace[:, 1] == pytest.approx(expected.to_numpy())
    assert read("s", "summary").ert[0] == trace[-1, 0]


def test_islands_take_turns_until_one_has_stopped():
    traces = [Trace([1, 5], [9.0, 2.0]), Trace([1, 2, 3], [10.0, 7.0, 3.0])]
    assert merged(traces, [6, 3]).tolist() == [[1, 9], [4, 7], [6, 3], [8, 2]]


def test_the_trace_of_islands_agrees_with_their_curve():
    study = cutexp.run_study(
        "problem=suite/spring", "algorithm=de+pso", "budget=1001", "islands.count=3", *QUICK,
        islands={"topology": "none"},
    )  # fmt: skip
    store = Store(study.folder)
    record = store.read_run(store.manifest.run_ids[0])
    places = np.searchsorted(record.trace[:, 0], record.marks, "right")
    assert np.append(np.inf, record.trace[:, 1])[places].tolist() == record.curve.tolist()


@pytest.mark.parametrize("monotonic", [True, False])
def test_iohinspector_gives_our_expected_running_times(cli, monotonic):
    iohinspector = pytest.importorskip("iohinspector")
    problems = "problem=bowl,suite/three_bars,suite/g06,srn"  # maximised; often infeasible; a front
    cli(*own_files(), "-m", problems, "algorithm=de,pso", "budget=900", "seeds=4", "name=s", *HERE)
    assert cli("export", "s", "--ioh", "ioh").code == 0
    manager = iohinspector.DataManager()
    manager.add_folder("ioh")
    data, compared = manager.load(monotonic=monotonic, include_meta_data=True), []
    ours = read("s", "tables/ert").iloc[::7]
    for row in ours.itertuples():
        own = data.filter(
            (data["function_name"] == row.problem) & (data["algorithm_name"] == row.variant)
        )
        theirs = iohinspector.metrics.aggregate_running_time(
            own,
            f_min=row.target,
            f_max=row.target + 1,
            scale_f_log=False,
            maximization=row.problem in ("bowl", "srn"),
        )
        compared.append(theirs.ERT.iloc[0])
    assert compared == pytest.approx(ours.ert.fillna(np.inf).tolist())
    assert ((ours.successes > 0) & (ours.successes < 4)).any()
    write("ioh/IOHprofiler_f9.json", "{}")
    assert "holds other results" in cli("export", "s", "--ioh", "ioh").err


def test_an_older_folder_has_upper_bounds_and_no_recipe(cli):
    shutil.copytree(ROOT / "tests/fixtures/format_2/study", "old")
    assert "upper bounds" in cli("export", "old", "--ioh", "ioh").err
    assert "earlier release made it" in cli("rerun", "old", "--out", "new").err
