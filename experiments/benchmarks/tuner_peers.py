"""Optuna's TPE and irace, as rivals of the race. Each gets the same ranges, runs and default."""

import itertools
import math
import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from cutexp.algorithms.ranges import Range

FIRST_SEED = 1_000_000  # far from those of the confirmation


@dataclass(frozen=True)
class Case:
    ranges: dict[str, Range]
    defaults: dict[str, Any]
    runs: int
    loss: Callable[[dict[str, Any], int], float]  # of some settings with a seed


def tpe(case: Case, seeds: int) -> dict[str, Any]:
    """Each trial is the median of `seeds` runs, all with new seeds."""
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    fresh = itertools.count(FIRST_SEED)

    def objective(trial: Any) -> float:
        settings = {}
        for key, one in case.ranges.items():
            whole = one.type == "integer"
            ends = [int(end or 0) if whole else end for end in (one.low, one.high)]
            suggest = trial.suggest_int if whole else trial.suggest_float
            settings[key] = suggest(key, *ends, log=one.scale == "log")
        return float(np.median([case.loss(settings, next(fresh)) for _ in range(seeds)]))

    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=0))
    study.enqueue_trial({key: case.defaults[key] for key in case.ranges})
    study.optimize(objective, n_trials=case.runs // seeds)
    return dict(study.best_params)


def irace(case: Case) -> dict[str, Any]:
    """Needs Debian's r-cran-irace. Real settings on a log scale are given as their logarithms."""
    logs = {key for key, one in case.ranges.items() if one.scale == "log" and one.type == "real"}

    def sent(key: str, value: Any) -> str:
        return f"{math.log10(value) if key in logs else value:.15g}"

    def received(words: list[str]) -> dict[str, Any]:
        values = dict(zip(case.ranges, map(float, words), strict=True))
        whole = {k: round(v) for k, v in values.items() if case.ranges[k].type == "integer"}
        return values | whole | {key: 10 ** values[key] for key in logs}

    lines = []
    for key, one in case.ranges.items():
        kind = "r" if one.type == "real" else "i,log" if one.scale == "log" else "i"
        lines.append(f'{key} "" {kind} ({sent(key, one.low)}, {sent(key, one.high)})\n')
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "parameters").write_text("".join(lines))
        usual = " ".join(sent(key, case.defaults[key]) for key in case.ranges)
        Path(folder, "default").write_text(f"{' '.join(case.ranges)}\n{usual}\n")
        script = Path(__file__).with_name("irace.R").resolve()
        command = ["Rscript", str(script), "parameters", "default", str(case.runs)]
        pipe = subprocess.PIPE
        with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, cwd=folder) as process:
            assert process.stdin is not None
            for words in map(str.split, process.stdout or ()):
                if words[:1] == ["run"]:
                    loss = case.loss(received(words[2:]), FIRST_SEED + int(words[1]))
                    print(repr(loss), file=process.stdin, flush=True)
                elif words[:1] == ["best"]:
                    return received(words[2:])
    raise RuntimeError("irace ended without a result")
