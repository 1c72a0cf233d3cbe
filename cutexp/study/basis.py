"""What a problem's runs are measured against: its box, and what was known before them."""

from dataclasses import dataclass, field
from typing import Any, ClassVar

from cutexp.pareto.indicators import Box
from cutexp.problems.problem import Problem
from cutexp.reference.best_known import best_known
from cutexp.reference.box import box_for
from cutexp.study.variant import RESULTS_VERSION
from cutexp.support.arrays import Floats
from cutexp.trials.settings import PublishedPoints, published_points


@dataclass
class ScoringBasis:
    problem: Problem
    box: Box | None  # none with one objective
    best_known: Floats | None = None  # rows of the variables' values, and then any outputs
    unsolved: str = ""  # why the solver gave none
    published: PublishedPoints | None = None
    pooled: bool = False  # whether the box is taken from the study's own runs
    notes: list[str] = field(default_factory=list)  # cautions about its simulator
    results_version: int = RESULTS_VERSION

    modelled: ClassVar[bool] = True  # False where only results made elsewhere are known

    @classmethod
    def find(cls, problem: Problem) -> "ScoringBasis":
        """A user's simulator is not called for this. Its box stands in until runs give one."""
        pooled = needs_pooled_box(problem)
        box = unit_box(problem) if pooled else box_for(problem)
        return cls(problem, box, *best_known(problem), published_points(problem), pooled)

    def to_plain(self) -> dict[str, Any]:
        return vars(self) | {
            "problem": self.problem.to_json(),
            "box": self.box and [list(self.box.ideal), list(self.box.nadir)],
            "published": self.published and vars(self.published),
        }

    @classmethod
    def from_plain(cls, plain: dict[str, Any]) -> "ScoringBasis":
        rebuilt: dict[str, Any] = {
            "problem": Problem.from_json(plain["problem"]),
            "box": plain["box"] and Box(*map(tuple, plain["box"])),
            "published": plain["published"] and PublishedPoints(**plain["published"]),
        }
        rebuilt["results_version"] = plain.get("results_version", 1)
        return cls(**plain | rebuilt)


def needs_pooled_box(problem: Problem) -> bool:
    several = len(problem.objectives) > 1
    return several and problem.users_simulator and problem.declared_box is None


def unit_box(problem: Problem) -> Box:
    return Box((0.0,) * len(problem.objectives), (1.0,) * len(problem.objectives))
