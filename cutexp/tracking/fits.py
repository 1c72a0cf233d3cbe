"""A fit in MLflow: a run for each response."""

import math
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

from cutexp.tracking.client import find_experiment, open_client  # isort: skip

from mlflow.entities import Metric, Param

from cutexp.charts.printed import render
from cutexp.fitting.summary import ReportedFit

LONGEST_PARAM = 6_000


def log_fit(
    uri: str,
    name: str,
    problem_text: str,
    fits: Sequence[ReportedFit],
    settings: dict[str, str],
    page: str | None = None,
) -> str:
    """Returns the name of the experiment."""
    client = open_client(uri)
    experiment = find_experiment(client, uri, f"{name}_fit")
    for fit in fits:
        params = settings | {"response": fit.column.header, "model": fit.chosen.model}
        params |= {"formula": fit.readable[0].formula, "runs": str(len(fit.measured))}
        now, status = int(1000 * time.time()), "FAILED"
        run = client.create_run(
            experiment.experiment_id, run_name=f"{fit.column.name} · {fit.chosen.model}"
        )
        try:
            client.log_batch(
                run.info.run_id,
                [
                    Metric(key, value, now, 0)
                    for key, value in fit.figures.items()
                    if math.isfinite(value)
                ],
                [Param(key, value[:LONGEST_PARAM]) for key, value in params.items()],
            )
            with tempfile.TemporaryDirectory() as folder:
                Path(folder, "problem.yaml").write_text(problem_text, "utf-8")
                if page:
                    Path(folder, "report.html").write_text(page, "utf-8")
                for chart in fit.charts():
                    Path(folder, f"{chart.name}.png").write_bytes(render(chart, "png"))
                client.log_artifacts(run.info.run_id, folder)
            status = "FINISHED"
        finally:
            client.set_terminated(run.info.run_id, status)
    return str(experiment.name)
