"""A user's own algorithm, with switches for its habits."""

from tests.support import write

CODE = """
from dataclasses import dataclass

import numpy as np

from cutexp import Algorithm
from helper import SCALE

@dataclass(frozen=True)
class Walk(Algorithm):
    population: int = 10
    step: float = 0.9
    habit: str = ""

    def start(self, first, budget, rng):
        if self.habit == "prints":
            print("starting with", len(first))
        return first.best(1)

    def ask(self, best, rng):
        if self.habit == "crashes" or (self.habit == "fragile" and self.step > 0.95):
            raise ValueError("broken")
        source = np.random if self.habit == "unseeded" else rng
        moves = source.standard_normal((self.population, best.points.shape[1]))
        return best.points + SCALE * self.step * moves

    def tell(self, best, scored, rng):
        return best.join(scored).best(1)
"""
BOWL = """
variables: {x: {low: -5, high: 5}, y: {low: -5, high: 5}, z: {low: -5, high: 5}}
objectives: {height: {maximize: 10 - (x - 1)^2 - (y + 2)^2 - z^2}}
"""


def own_files(folder="conf"):
    """The algorithm `walk`, whose default step is far too long, and the problem `bowl`."""
    write(f"{folder}/algorithm/walk.py", CODE)
    write(f"{folder}/algorithm/helper.py", "SCALE = 1.0")
    ranges = "ranges: {step: {low: 0.001, high: 1, scale: log}}"
    write(f"{folder}/algorithm/walk.yaml", f"_target_: walk.Walk\n{ranges}")
    write(f"{folder}/problem/bowl.yaml", BOWL)
    return "--config-dir", folder


def results_table(rows, name="results.csv", header="problem,algorithm,seed,best"):
    return write(name, "\n".join([header, *(",".join(map(str, row)) for row in rows), ""]))
