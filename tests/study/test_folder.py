import json
import os
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import cutexp
from cutexp.algorithms.choice import AlgorithmFile
from cutexp.files.atomic import write_whole
from cutexp.files.catalog import Catalog
from cutexp.files.packing import DamagedError, pack, unpack
from cutexp.study.store import Store
from cutexp.support.csv_text import csv_lines, csv_text
from tests.support import ALGORITHMS, HERE, QUICK, ROOT, read, results, write

SMALL = ("name=s", "budget=600", "seeds=2")


def test_the_tables():
    study = cutexp.run_study(
        *QUICK, "algorithm.population=20,30", problem=["kondayya", "srikanth"], budget=600, seeds=2
    )
    runs, fronts, curves = study.runs, study.fronts, study.curves
    assert len(runs) == 8
    assert set(runs["algorithm.population"]) == {20, 30}
    assert (
        runs.hypervolume.notna().tolist() == runs.best.isna().tolist() == [True] * 4 + [False] * 4
    )
    same = cutexp.optimize("kondayya", budget=600, population=20, seed=1)
    own = fronts[fronts.run == runs.run[1]].dropna(axis=1).drop(columns="run")
    assert own.reset_index(drop=True).equals(same.front)
    assert own.mrr.min() > 3
    assert runs.hypervolume[1] == same.hypervolume
    assert curves[curves.run == runs.run[1]].hypervolume.tolist() == same.curve.hypervolume.tolist()
    assert 45 <= len(same.curve) <= 50
    assert study.summary["rank"].tolist()[::2] == [1, 1]


def test_only_what_is_missing_is_run(cli):
    cli(*SMALL, *QUICK)
    before = read("s")
    assert "0 new, 2 already stored" in cli(*SMALL, "mlflow.enabled=false", "report=false").out
    assert "1 new, 2 already stored" in cli(*SMALL, *QUICK, "seeds=3").out
    assert read("s")[:2].equals(before)
    assert "also keeps 3 runs" in cli(*SMALL, *QUICK, "problem.constants.dt=8").out
    assert "0 new, 3 already stored" in cli(*SMALL, *QUICK, "seeds=3").out


def test_a_finished_study_starts_no_ray(cli, monkeypatch):
    cli(*SMALL, *QUICK)
    monkeypatch.setattr("cutexp.cluster.pool.ray_pool", lambda *_: pytest.fail("Ray was started"))
    assert cli(*SMALL, "mlflow.enabled=false").code == 0


@pytest.mark.parametrize(
    "pattern",
    ["runs/*.bin", "problems/*.bin", "study.json", "fronts.csv", "report.html", "findings.json"],
)
def test_a_file_cut_short_is_named_and_made_again(cli, pattern):
    cli(*SMALL, *HERE)
    before, path = results("s"), next(Path("outputs/s").glob(pattern))
    size = path.stat().st_size
    path.write_bytes(path.read_bytes()[: size // 2])
    result = cli(*SMALL, *HERE)
    assert (result.code, result.err.count(path.name)) == (0, 1)
    assert f"{int('runs/' in pattern)} new" in result.out
    assert results("s") == before
    assert path.stat().st_size > 0.9 * size


def test_a_second_driver_is_refused(cli):
    with Store(Path("outputs/s")).claimed():
        result = cli(*SMALL, *QUICK)
    assert result.code == 2
    assert "already running" in result.err


@pytest.mark.parametrize("command", [(*SMALL, *QUICK), ("report", "s"), ("recommend", "s")])
def test_a_newer_format_is_refused_untouched(cli, command):
    manifest = write("outputs/s/study.json", '{"format_version": 4}')
    result = cli(*command)
    assert (result.code, "format version 4" in result.err) == (2, True)
    assert list(manifest.parent.iterdir()) == [manifest]


def test_someone_elses_files_are_not_overwritten(cli):
    mine = write("work/runs.csv", "mine")
    assert cli(*SMALL, *QUICK, "output=work").code == 2
    assert mine.read_text() == "mine"


def test_a_name_cannot_lead_out_of_outputs():
    folder = cutexp.run_study(*QUICK, budget=100, name="../../up").folder
    assert folder.resolve().parent == Path("outputs").resolve()


def test_an_infeasible_study(cli):
    result = cli(*SMALL, *HERE, "problem.constants.P_max=0.001")
    assert result.code == 0
    assert "rough_power" in result.out
    assert set(read("s").status) == {"infeasible"}
    assert read("s", "fronts").empty
    card = cli("recommend", "s")
    assert (card.code, "BROKEN" in card.out, "closest" in card.out) == (1, True, True)


def test_choices_flat_objectives_and_undefined_points_in_every_output(cli):
    text = """
        variables:
          grade: {choices: {P10: {C: 3}, K20-coated: {C: 2}}}
          x: {low: 0, high: 1}
        objectives: {y: {minimize: C + sqrt(x - 0.5)}, flat: {maximize: 7}}
    """
    result = cli(*SMALL, *HERE, f"problem={write('p.yaml', text)}")
    assert "gave NaN or inf" in result.out
    assert read("s", "fronts")[["grade", "flat"]].to_numpy().tolist() == [["K20-coated", 7]] * 2
    assert json.loads(cli("recommend", "s", "--json").out)["settings"]["grade"] == "K20-coated"
    assert "K20-coated" in Path("outputs/s/report.html").read_text("utf-8")
    for path in Path("outputs/s").glob("*.csv"):
        assert not {"nan", "inf"} & set(path.read_text().lower().replace("\n", ",").split(","))


def test_packing_keeps_plain_data_and_nothing_else():
    content = {"a": [1, 2.5, None, 2**100], 3: (b"x", "é"), "$": np.arange(6).reshape(2, 3)}
    back = unpack(pack(content))
    assert back.pop("$").tolist() == content.pop("$").tolist()
    assert back == content
    with pytest.raises(TypeError, match="not plain data"):
        pack(print)
    with pytest.raises(DamagedError):
        unpack(pack(content).replace(b"2.5", b"2.6"))


class TestFormatVersion1:
    """The fixture was written by the first release. Every later one must open it as it is."""

    @pytest.fixture(autouse=True)
    def _copy(self):
        shutil.copytree(ROOT / "tests/fixtures/format_1", ".", dirs_exist_ok=True)
        shutil.copytree("study", "outputs/v1")

    def test_tables_are_rebuilt_from_the_record(self, cli):
        stored = results("v1")
        Path("outputs/v1/fronts.csv").unlink()
        assert cli("report", "v1", "--figures", "none").code == 0
        assert results("v1") == stored
        assert json.loads(cli("recommend", "v1", "--json").out)["feasible"]

    def test_its_checkpoint_loads(self):
        checkpoint = Store(Path("study")).read_checkpoint("rbdc8618025ce3c0")
        assert (len(checkpoint.saved), checkpoint.elapsed) == (9, 0)
        for name in ALGORITHMS:  # stored data fills in only classes that are loaded
            AlgorithmFile(name, Catalog())
        for island in range(9):  # one of each algorithm of the first release
            progress, _ = unpack(checkpoint.saved[island][1])
            assert (progress.found.evaluations >= 10, progress.found.failed) == (True, [])

    def test_its_runs_stay_readable_beside_new_ones(self, cli):
        stored, card = results("v1"), cli("recommend", "v1", "--json").out
        for settings in ((), ("seeds=1",), ()):
            assert cli("+experiment=v1.yaml", *QUICK, *settings).code == 0
        assert set(read("v1").run).isdisjoint(pd.read_csv("study/runs.csv").run)
        assert cli("report", "outputs/v1/earlier/1", "--figures", "none").code == 0
        assert results("v1/earlier/1") == stored
        assert cli("recommend", "outputs/v1/earlier/1", "--json").out == card
        assert sorted(path.name for path in Path("outputs/v1/earlier").iterdir()) == ["1", "2"]

    def test_runs_whose_grid_it_had_forgotten_become_readable(self, cli):
        manifest = json.loads(Path("outputs/v1/study.json").read_text())
        del manifest["variants"][0]
        write("outputs/v1/study.json", json.dumps(manifest))
        cli("problem=srn", "name=v1", "budget=100", *QUICK)
        assert cli("report", "outputs/v1/earlier/1", "--figures", "none").code == 0
        assert results("v1/earlier/1")[0] == Path("study/fronts.csv").read_bytes()


class TestFormatVersion2:
    """The fixture has a finished run, a partial one, and one that was killed."""

    @pytest.fixture(autouse=True)
    def _copy(self):
        shutil.copytree(ROOT / "tests/fixtures/format_2", ".", dirs_exist_ok=True)
        shutil.copytree("study", "outputs/v2")

    def test_tables_are_rebuilt_from_the_record(self, cli):
        assert cli("report", "v2", "--figures", "none").code == 0
        assert read("v2").status.tolist() == ["partial", "ok"]
        assert read("v2", "calls").equals(pd.read_csv("study/calls.csv"))
        assert "best so far" in cli("recommend", "v2").out

    def test_its_checkpoint_and_calls_are_used(self, cli):
        store, before = Store(Path("study")), len(read("v2", "calls"))
        assert store.read_checkpoint(store.manifest.run_ids[-1]).saved
        assert cli("+experiment=v2.yaml", "max_failed_calls=12", *QUICK).code == 0
        assert (before, len(read("v2", "calls"))) == (27, 36)


def test_runs_that_all_miss_the_box_are_not_passed_off_as_a_tie(cli):
    write(
        "far.yaml",
        """
        variables: {x: {low: 5, high: 6}}
        objectives: {a: {minimize: x}, b: {minimize: 11 - x}}
        box: {a: [0, 1], b: [0, 1]}
        """,
    )
    assert "No run reaches the hypervolume box" in cli("problem=far.yaml", "budget=200", *QUICK).out


@pytest.mark.parametrize("scale", [1e-9, 1e-3, 1.0, 1e6, 1e14, 1e20])
def test_a_column_of_numbers_is_written_as_its_cells_would_be(scale):
    numbers = scale * np.random.default_rng(0).uniform(0.2, 9, 200)
    signed = np.r_[numbers, -numbers, 0.0, -0.0, np.round(numbers)]
    for column in (signed, np.r_[signed, np.nan], np.r_[signed, np.inf], np.arange(5), signed[:0]):
        by_cell = csv_text(["run", value] for value in column.tolist())
        assert csv_lines(["run", column], len(column)) == by_cell


def test_new_content_is_on_the_disk_before_it_replaces_the_old(monkeypatch):
    sheet, synced = write("sheet.csv", "old"), []
    monkeypatch.setattr(
        os, "fsync", lambda file: synced.append((os.fstat(file).st_size, sheet.read_text()))
    )
    write_whole(sheet, "newer")
    assert (synced, sheet.read_text()) == ([(5, "old")], "newer")
