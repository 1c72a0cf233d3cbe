"""How often an algorithm at its defaults solves chen_tsai, over depths and machine limits.

python experiments/de_reliability.py [ALGORITHM]
"""

import itertools
import sys

import numpy as np

import cutexp
from cutexp.reference.best_known import best_known

DEPTHS = (4.5, 6, 8, 9, 11, 14)
MACHINES = ((5, 200), (3.5, 200), (6, 250), (5, 130), (4, 110), (10, 400), (2.5, 100))  # kW, kgf
SEEDS = 10

if __name__ == "__main__":
    algorithm = sys.argv[1] if sys.argv[1:] else "de"
    print("dt  P_max  F_max  best known  within 0.01%  worst gap")
    for depth, (power, force) in itertools.product(DEPTHS, MACHINES):
        problem = cutexp.load_problem("chen_tsai", dt=depth, P_max=power, F_max=force)
        settings, reason = best_known(problem)
        if settings is None:
            print(f"{depth:<4}{power:<7}{force:<7}{reason}")
            continue
        best = problem.compute(["cost"], settings).item()
        costs = [
            cutexp.optimize(problem, algorithm, seed=seed).best or np.inf for seed in range(SEEDS)
        ]
        gaps = np.array(costs) / best - 1
        solved = f"{(gaps <= 1e-4).sum()} of {SEEDS}"
        print(f"{depth:<4}{power:<7}{force:<7}{best:<12.6f}{solved:<14}{gaps.max():.2%}")
