"""`plan`, `next` and `solve --trials`, with a formula and 3% of noise in place of the machine."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cutexp import next_trials, plan
from cutexp.solving.dialled_space import DialledSpace
from cutexp.solving.from_trials import SafeSearch, fitted_to_sheet
from cutexp.solving.request import ProblemRequest
from cutexp.support.arrays import Floats
from experiments.benchmarks.few_trials.problems import as_values, feasible, hidden, responses, truth

NOISE = 0.03


@dataclass
class Campaign:
    sheet: pd.DataFrame
    broken: int  # cuts after the start that truly broke a limit
    raised: int  # times that the cautious mode offered no cut, and its level had to be raised
    advised: int | None  # cuts made when it first said that more are unlikely to pay


def campaign(name: str, cuts: int, seed: int, cautious: float | None = None) -> Campaign:
    problem, rng = hidden(name, measured=True), np.random.default_rng(seed)

    def cut(rows: pd.DataFrame) -> pd.DataFrame:
        exact = truth(name).compute(responses(name), values_of(name, rows))
        measured = exact * np.exp(NOISE * rng.standard_normal(exact.shape))
        return rows[problem.variables].assign(**dict(zip(responses(name), measured.T, strict=True)))

    made = Campaign(cut(plan(problem, seed=seed)), 0, 0, None)
    while len(made.sheet) < cuts:
        proposed = next_trials(problem, made.sheet, cautious=cautious, seed=seed)
        made.raised += not len(proposed)
        while not len(proposed):  # do as its note says
            level = re.search(r"--cautious (0\.\d+)", proposed.attrs["notes"][-1])
            proposed = next_trials(
                problem, made.sheet, cautious=level and float(level[1]), seed=seed
            )
        if made.advised is None and "unlikely to pay" in " ".join(proposed.attrs["notes"]):
            made.advised = len(made.sheet)
        made.broken += not feasible(name, values_of(name, proposed))[0]
        made.sheet = pd.concat((made.sheet, cut(proposed)), ignore_index=True)
    return made


def recommended(name: str, sheet: pd.DataFrame) -> Floats:
    """The settings that `solve --trials` chooses its card among; none if it finds none safe."""
    problem = hidden(name, measured=True)
    fitted, trials = fitted_to_sheet(problem, ProblemRequest(trials=sheet))
    values, safe = SafeSearch(fitted, DialledSpace(problem), trials).front(np.random.default_rng(0))
    return values if safe else values[:0]


def values_of(name: str, rows: pd.DataFrame) -> Floats:
    return np.vstack([as_values(name, row) for row in rows.to_dict("records")])
