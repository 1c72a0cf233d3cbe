"""The rules that end an island early: a target that is met, or no progress."""

import math
import re
from dataclasses import dataclass

import moocore
import numpy as np

from cutexp.errors import InputError
from cutexp.islands.harvest import Harvest
from cutexp.islands.plan import Search
from cutexp.pareto.indicators import Box
from cutexp.problems.problem import Problem
from cutexp.support.arrays import Floats

TARGET, STALL, TIME = "target", "stall", "time"


@dataclass
class LastGain:
    evaluations: int
    front: Floats
    violation: float


class StopRules:
    def __init__(self, problem: Problem, search: Search, box: Box | None) -> None:
        self.problem, self.stop, self.box = problem, search.stop, box
        self.stall = self.stop.stall and math.ceil(self.stop.stall / search.islands.count)
        self.apply = self.stop.target is not None or bool(self.stall)
        target = self.stop.target
        parts = re.split(r"\band\b", target) if isinstance(target, str) else []
        self._limits = [
            one for part in parts for one in problem.scorer.read_limits(part, "stop.target")
        ]
        unmeasured = problem.users_simulator and problem.declared_box is None
        if isinstance(target, float) and len(problem.objectives) > 1 and unmeasured:
            raise InputError(
                f"stop.target={target:g} would be a hypervolume, but {problem.name} has no `box`. "
                f"Give it one, or give a condition, such as '{problem.objectives[0]} <= 1'."
            )

    def reached(self, found: Harvest) -> bool:
        target, archive = self.stop.target, found.archive
        if target is None or not len(archive):
            return False
        if isinstance(target, str):
            values = self.problem.decode(archive.points)
            excess = self.problem.evaluator.excess(self._limits, values, archive.outputs)
            return bool((excess <= 0).all(axis=1).any())
        if self.box:
            return self.box.hypervolume(archive.objectives) >= target
        return bool(archive.objectives.min() <= target * self.problem.signs[0])

    def last_gain(self, found: Harvest, before: LastGain | None) -> LastGain:
        front = found.archive.objectives
        now = LastGain(
            found.evaluations, front, 0.0 if len(front) else float(found.closest.violation[0])
        )
        return now if before is None or self._gained(before, now) else before

    def _gained(self, before: LastGain, now: LastGain) -> bool:
        tolerance = self.stop.tolerance
        if not len(before.front):
            return now.violation == 0 or now.violation < before.violation * (1 - tolerance)
        if now.front.shape[1] == 1:
            return bool(before.front[0, 0] - now.front[0, 0] > tolerance * abs(now.front[0, 0]))
        box = Box.around(now.front)
        lead = moocore.epsilon_additive(box.scale(before.front), box.scale(now.front))
        return bool(np.greater(lead, tolerance))
