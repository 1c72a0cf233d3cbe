"""The first run sheet: a small start for `next`, or a classical design."""

from typing import Annotated

import numpy as np
from pydantic import Field

from cutexp.errors import InputError
from cutexp.planning.designs import MAX_RUNS, design_points
from cutexp.planning.dials import DialledSpace
from cutexp.planning.run_sheet import RunSheet
from cutexp.problems.assessment import TOLERANCE
from cutexp.problems.problem import Problem
from cutexp.support.arrays import Floats
from cutexp.support.validation import Schema, Seed, validated
from cutexp.surrogate.threads import one_thread

START = "start"


class Request(Schema):
    design: str
    count: Annotated[int, Field(ge=1, le=MAX_RUNS)] | None
    levels: Annotated[int, Field(ge=2, le=MAX_RUNS)] | None
    seed: Seed


def plan(
    problem: Problem,
    design: str = START,
    count: int | None = None,
    levels: int | None = None,
    seed: int = 0,
) -> RunSheet:
    given = {"design": design, "count": count, "levels": levels, "seed": seed}
    asked = validated(Request, given, "plan")
    space, rng = DialledSpace(problem), np.random.default_rng(asked.seed)
    if asked.count and design != START:
        raise InputError(f"The design {design} has its own number of runs. Leave out the count.")
    if asked.levels and design == START:
        raise InputError("Only the designs factorial and taguchi take a number of levels.")
    with one_thread():
        if design == START:
            points = space.start(asked.count or space.unknowns.start_size, rng)
        else:
            points = design_points(problem, design, asked.levels)
        values = space.values(rng.permutation(points))
    sheet, broken = RunSheet.of(space, values), _broken(space, values)
    if flagged := sum(map(bool, broken)):
        sheet.columns["breaks a known limit"] = broken
        sheet.notes.append(
            f"{flagged} of the {len(values)} runs break a known limit, and are flagged in the last "
            "column. Do not cut them. The default design keeps such limits."
        )
    return sheet


def _broken(space: DialledSpace, values: Floats) -> list[str]:
    excess = space.problem.excess(space.known, values, None)
    rules = [
        "; ".join(str(one) for one, over in zip(space.known, row, strict=True) if not over <= 0)
        for row in excess
    ]
    return [
        (rule or "a bound, or a limit once the dials are rounded") if over > TOLERANCE else ""
        for rule, over in zip(rules, space.violation(values), strict=True)
    ]
