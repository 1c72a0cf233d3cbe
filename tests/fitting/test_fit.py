import json
import re
from pathlib import Path

import numpy as np
import pytest

from cutexp import load_problem
from cutexp.files.places import CONF
from tests.support import QUICK, mlflow_client, run, write

TRAINING, VALIDATION = (
    CONF / "tables" / f"kondayya_{name}.csv" for name in ("training", "validation")
)
FIT = ("fit", TRAINING, "--inputs", "speed", "feed", "depth", "--out", "m.yaml")
FAST = ("--model", "power", "--no-mlflow", "--no-page")


def validation_errors(result):
    return np.array(re.findall(r"Validation RMSE: ([\d.]+), on 8 rows", result.out), float)


@pytest.mark.parametrize(
    ("response", "model", "most"), [("MRR", "power-ridge", 0.15), ("TW", "power", 0.0056)]
)
def test_one_model_meets_kondayyas_validation_rows(cli, response, model, most):
    options = ("--minimize", response, "--model", model, "--validate", VALIDATION)
    assert validation_errors(cli(*FIT, *options, "--no-mlflow", "--no-page")).item() <= most


def test_from_kondayyas_trials_to_a_card(cli):
    result = cli(*FIT, "--maximize", "MRR", "--minimize", "TW", "--validate", VALIDATION)
    expected = np.array(re.findall(r"Expect an error of ([\d.]+)", result.out), float)
    assert (validation_errors(result) < 2 * expected).tolist() == [True, True]
    assert "not scored: row 7 and 10" in result.out
    assert len(re.findall(r"^ (power|quadratic|average) ", result.out, re.MULTILINE)) == 6
    spec = load_problem("m.yaml").spec
    feed = spec.variables["feed"]
    assert (feed.low, feed.high, feed.unit, spec.objectives["MRR"].unit) == (
        "30",
        "60",
        "mm/min",
        "g/min",
    )

    client = mlflow_client()
    runs = client.search_runs(
        [client.get_experiment_by_name("m_fit").experiment_id], "params.response = 'TW (mm)'"
    )
    assert runs[0].data.metrics["cv_rmse"] == pytest.approx(spec.fitted["TW"].cv_rmse, rel=1e-4)
    files = {file.path for file in client.list_artifacts(runs[0].info.run_id)}
    assert files == {"parity.png", "residuals.png", "problem.yaml", "report.html"}

    assert cli("problem=./m.yaml", "name=s", "budget=2000", *QUICK).code == 0
    assert re.search(r"TW +0\.\d+ ± 0\.01\d +mm", cli("recommend", "s").out)


def test_a_limit_makes_a_response_a_constraint(cli):
    cli(*FIT, "--maximize", "MRR", "--limit", "TW <= 0.15", *FAST)
    cli("problem=./m.yaml", "name=s", "algorithm=de", "budget=4000", *QUICK)
    (limit,) = json.loads(cli("recommend", "s", "--json").out)["limits"]
    assert (limit["rule"], limit["binding"], limit["error"] > 0) == ("TW <= 0.15", True, True)


def test_an_existing_file_needs_force(cli):
    mine = write("m.yaml", "mine")
    assert "--force" in cli(*FIT, "--minimize", "TW", *FAST).err
    assert mine.read_text() == "mine"
    assert cli(*FIT, "--minimize", "TW", *FAST, "--force").code == 0


def test_noise_gets_a_plain_warning_here_and_on_the_card(cli):
    rows = np.random.default_rng(0).uniform(1, 2, (20, 3))
    write("t.csv", "a,b,y\n" + "\n".join(",".join(map(str, row)) for row in rows))
    assert (
        "better than its mean"
        in cli("fit", "t.csv", "--inputs", "a", "b", "--minimize", "y", *FAST).err
    )
    cli("problem=t.yaml", "name=s", "budget=500", *QUICK)
    assert "better than its mean" in cli("recommend", "s").out


def test_awkward_headers_constant_inputs_and_missing_values(cli):
    rows = "".join(f"{n};{n * n % 7 + 1};5;{2 * n},5;ok\n" for n in range(1, 9))
    write("2024.csv", f"Cutting speed (m/min);lambda;Nose;2nd Ra [µm];note\n{rows}9;;5;1;gap\n")
    result = cli(
        "fit",
        "2024.csv",
        "--inputs",
        "cutting speed",
        "lambda",
        "nose",
        "--minimize",
        "2nd Ra",
        *FAST,
    )
    assert "left out 1 row(s)" in result.err
    assert "'Nose' is 5 in every row" in result.err
    own = load_problem("2024.yaml")
    assert (own.name, own.variables, own.objectives) == (
        "2024",
        ["cutting_speed", "lambda_"],
        ["x_2nd_Ra"],
    )


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        ("1,1,1\n2,1,2\n3,2,4\n" * 5, (), "too few runs: 3 different"),
        ("".join(f"{n},{n % 3},7\n" for n in range(9)), (), "nothing to fit"),
        ("".join(f"{n},{n % 3},{n}\n" for n in range(9)), (), "above 0"),
        ("".join(f"{n},{n % 3},{n}\n" for n in range(9)), ("--limit", "z <= 1"), "no column 'z'"),
        ("".join(f"{n},{n % 3},{n}\n" for n in range(9)), ("--maximize", "a"), "both mean"),
    ],
    ids=range(5),
)
def test_refusals(cli, rows, options, message):
    result = cli(
        "fit",
        write("t.csv", "a,b,y\n" + rows),
        "--inputs",
        "a",
        "b",
        "--minimize",
        "y",
        *options,
        *FAST,
    )
    assert (result.code, message in result.err) == (2, True)
    assert not Path("t.yaml").exists()


def test_the_same_formula_in_fresh_processes():
    write(
        "t.csv", "a,b,y\n" + "".join(f"{n},{n * n % 5 + 1},{n % 4 + n / 3}\n" for n in range(1, 8))
    )
    texts = []
    for seed in ("1", "2"):
        command = (
            "fit",
            "t.csv",
            "--inputs",
            "a",
            "b",
            "--minimize",
            "y",
            "--model",
            "gp",
            "--no-mlflow",
            "--force",
        )
        assert run(*command, env={"PYTHONHASHSEED": seed}).code == 0
        texts.append(Path("t.yaml").read_text())
    assert texts[0] == texts[1]
