"""What a problem's runs are measured against, fixed before any of them starts."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from cutexp.algorithms.choice import AlgorithmFile
from cutexp.files.catalog import Catalog
from cutexp.islands.host import Job
from cutexp.islands.local import run_here
from cutexp.islands.outcome import Outcome
from cutexp.islands.plan import Search
from cutexp.pareto.indicators import Box
from cutexp.problems.baseline import PublishedPoints
from cutexp.problems.problem import Problem
from cutexp.support.arrays import Floats

PILOT_SEED = 2**62  # above every seed that a run can have
PILOT = (20_000, 100)  # evaluations and population
# A simulator is slow and may fail. Each pilot is tried only if the one before it failed.
SIMULATOR_PILOTS = ((300, 30), (60, 20), (10, 10))


@dataclass
class ScoringBasis:
    problem: Problem
    box: Box | None  # none with one objective
    best_known: Floats | None = None  # the solver's front, as values of the variables
    unsolved: str = ""  # why the solver gave none
    published: PublishedPoints | None = None

    def to_plain(self) -> dict[str, Any]:
        return {
            "problem": self.problem.to_json(),
            "box": self.box and [list(self.box.ideal), list(self.box.nadir)],
            "best_known": self.best_known,
            "unsolved": self.unsolved,
            "published": self.published and vars(self.published),
        }

    @classmethod
    def from_plain(cls, plain: dict[str, Any]) -> "ScoringBasis":
        return cls(
            Problem.from_json(plain["problem"]),
            plain["box"] and Box(*map(tuple, plain["box"])),
            plain["best_known"],
            plain["unsolved"],
            plain["published"] and PublishedPoints(**plain["published"]),
        )


def needs_pilot(problem: Problem) -> bool:
    return len(problem.objectives) > 1 and problem.declared_box is None


def pilot_jobs(problem: Problem) -> list[Job]:
    slow = problem.code is not None and not problem.code.built_in
    nsga2 = AlgorithmFile("nsga2", Catalog())
    return [
        Job(
            f"pilot-{problem.digest}-{budget}",
            problem.digest,
            (nsga2.choose({"population": population}),),
            Search(budget=budget),
            PILOT_SEED,
            None,
        )
        for budget, population in (SIMULATOR_PILOTS if slow else (PILOT,))
    ]


def box_from(pilot: Outcome) -> Box:
    return Box.around(np.concatenate((pilot.front.objectives, pilot.closest.objectives)))


@lru_cache(maxsize=32)
def box_here(problem: Problem) -> Box | None:
    """The problem's hypervolume box, with any pilot run in this process."""
    if not needs_pilot(problem):
        return problem.declared_box if len(problem.objectives) > 1 else None
    job = pilot_jobs(problem)[0]
    return box_from(run_here(problem, [job.algorithms[0].build()], job.search, job.seed, None))
