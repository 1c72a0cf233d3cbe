"""The first run sheet: a small start for `next`, or a classical design."""

from typing import Annotated

import numpy as np
from pydantic import Field

from cutexp.errors import InputError
from cutexp.planning.designs import design_points
from cutexp.planning.run_sheet import RunSheet
from cutexp.problems.limits import TOLERANCE
from cutexp.problems.problem import Problem
from cutexp.solving.dialled_space import DialledSpace
from cutexp.solving.request import ProblemRequest
from cutexp.support.arrays import Floats
from cutexp.support.threads import one_thread
from cutexp.support.validation import Seed
from cutexp.trials.sheet import MAX_RUNS

START = "start"


class PlanRequest(ProblemRequest):
    """`cutexp.plan` explains each field."""

    design: str = START
    count: Annotated[int, Field(ge=1, le=MAX_RUNS)] | None = None
    levels: Annotated[int, Field(ge=2, le=MAX_RUNS)] | None = None
    seed: Seed = 0


def plan(problem: Problem, request: PlanRequest) -> RunSheet:
    space, rng, design = DialledSpace(problem), np.random.default_rng(request.seed), request.design
    if request.count and design != START:
        raise InputError(f"The design {design} has its own number of runs. Leave out the count.")
    if request.levels and design == START:
        raise InputError("Only the designs factorial and taguchi take a number of levels.")
    with one_thread():
        if design == START:
            points = space.start(request.count or space.modelled.start_size, rng)
        else:
            points = design_points(problem, design, request.levels)
        values = space.values(rng.permutation(points))
    sheet, broken = RunSheet.of(problem, values), _broken(space, values)
    if flagged := sum(map(bool, broken)):
        sheet.columns["breaks a known limit"] = broken
        sheet.notes.append(
            f"{flagged} of the {len(values)} runs break a known limit, and are flagged in the last "
            "column. Do not cut them. The default design keeps such limits."
        )
    return sheet


def _broken(space: DialledSpace, values: Floats) -> list[str]:
    excess = space.problem.evaluator.excess(space.known, values, None)
    rules = [
        "; ".join(str(one) for one, over in zip(space.known, row, strict=True) if not over <= 0)
        for row in excess
    ]
    return [
        (rule or "a bound, or a limit once the dials are rounded") if over > TOLERANCE else ""
        for rule, over in zip(rules, space.violation(values), strict=True)
    ]
