"""What version 0.1.0 stored opens, and the commands of its manual run.

fixtures/format_1_mlflow.zip is the store that 0.1.0 wrote, in another folder, when it finished the
study in fixtures/format_1. Neither is ever made again.
"""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import cutexp
from cutexp.tracking.address import resolve
from cutexp.tracking.dashboard import find_pages
from tests.study.logging_here import log_study
from tests.support import QUICK, ROOT, mlflow_client, mlflow_runs, results, table, write

FIXTURES = ROOT / "tests/fixtures"
SMALL = f"budget=400 {' '.join(QUICK)}"


@pytest.fixture
def stored():
    shutil.copytree(FIXTURES / "format_1", ".", dirs_exist_ok=True)
    shutil.copytree("study", "outputs/v1")
    shutil.unpack_archive(FIXTURES / "format_1_mlflow.zip")


def files_of(runs):
    client = mlflow_client()
    return [{file.path for file in client.list_artifacts(run.info.run_id)} for run in runs]


def test_its_study_folder_gives_a_report_and_a_card(stored, command):
    before = results("v1")
    assert "report.html" in command("report v1 --figures none")
    assert results("v1") == before
    assert json.loads(command("recommend outputs/v1 --json"))["feasible"]


def test_its_mlflow_store_opens_after_a_move_and_loses_no_run(stored, command):
    assert [page.title for page in find_pages(resolve(None), "v1")] == ["v1"]
    old = mlflow_runs(mlflow_client(), "v1")
    assert files_of(old) == [{"front.csv", "front.png"}] * 4
    ids = {run.info.run_id for run in old}

    log_study("outputs/v1")
    assert {run.info.run_id for run in mlflow_runs(mlflow_client(), "v1")} == ids

    command(f"+experiment=v1.yaml {' '.join(QUICK)}")
    log_study("outputs/v1")
    runs = mlflow_runs(mlflow_client(), "v1")
    assert {run.info.run_id for run in runs if "outdated" in run.data.tags} == ids
    assert files_of(runs) == [{"front.csv", "front.png"}] * 8


def test_a_sweep_and_its_cards(command):
    assert "23 runs: 23 new" in command(f"+experiment=jabri_sweep seeds=1 {SMALL}")
    for options in ("", '--limit "wear <= 5"', '--minimize "cost + 14.17 * wear / 100"'):
        assert "wear" in command(f"recommend jabri_sweep {options}")


@pytest.mark.parametrize(
    ("text", "variants"),
    [
        ("problem=chen_tsai algorithm=de seeds=10 problem.constants.dt=8", 1),
        ("-m problem=jabri algorithm=ga,sa algorithm.population=50,200", 4),
        ("-m problem=dtlz2,pymoo:zdt3 algorithm=nsga2,pymoo_nsga3 seeds=5", 4),
        ("+experiment=jabri_sweep cluster=remote cluster.address=HEAD:6379", 23),
        (f"--config-dir '{ROOT}/experiments/own_code' +experiment=own_code", 3),
    ],
)
def test_its_studies_compose(command, text, variants):
    assert command(f"{text} --cfg").count("- problem: ") == variants


def test_a_problem_file_the_list_and_scored_tables(command):
    shutil.copy(FIXTURES / "my_turning.yaml", ".")
    assert "1 run: 1 new" in command(f"problem=./my_turning.yaml {SMALL}")
    assert "rpm" in command("recommend my_turning_nsga2")
    assert "jabri_sweep" in command("list")
    scored = command(f"evaluate jabri '{ROOT}/conf/tables/jabri_table2.csv'")
    assert {"cost", "wear", "feasible", "broken"} <= set(pd.read_csv(write("s.csv", scored)))


def test_trials_to_a_card(command):
    table("kondayya_training").to_excel("trials.xlsx", index=False)
    fit = "fit trials.xlsx --inputs speed feed depth --maximize MRR --minimize TW"
    command(f"{fit} --out milling.yaml --model power --no-mlflow")
    command(f"problem=./milling.yaml {SMALL}")
    assert "speed" in command("recommend milling_nsga2")


def test_its_python():
    problem = cutexp.load_problem("jabri", dt=8)
    result = cutexp.optimize(problem, "nsga2", budget=2_000, seed=0, population=200)
    assert (result.status, result.evaluations, result.best) == ("ok", 2_000, None)
    assert len(result.front[result.front.wear <= 5].nsmallest(1, "cost")) == 1
    study = cutexp.run_study("problem=kondayya", *QUICK, algorithm=["nsga2", "pso"], budget=400)
    assert (study.folder, study.failed, study.reused) == (Path("outputs/kondayya_nsga2_pso"), 0, 0)
    assert study.summary[["variant", "median", "gap"]].notna().all(axis=None)
    assert set(study.runs.run) == set(study.fronts.run) == set(study.curves.run)
