"""The manual's worked example, with formulas in place of the lathe. Draws its picture.

Usage: python -m experiments.few_trials_example [PICTURE]
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import cutexp
from cutexp import Card, Problem
from cutexp.support.arrays import Floats

PROBLEM = Path(__file__).with_name("finishing.yaml")
SETTINGS, RESULTS, LIMITS = ["speed", "feed", "depth"], ["Ra", "force", "wear"], [1.6, 500, 0.2]
ANY = "cuts, at any depth"
ROUNDS, CUTS_A_ROUND = 6, 2


def lathe(settings: Floats) -> Floats:
    """Invented, and no pure power law: a built-up edge roughens slow cuts."""
    speed, feed, depth = settings.T
    roughness = 0.25 + 32 * feed**2 + 0.9 * np.exp(-(((speed - 80) / 70) ** 2))
    force = 2100 * depth**0.95 * feed**0.75 * (speed / 100) ** -0.12
    wear = 0.03 + 0.16 * (speed / 200) ** 2.4 * (feed / 0.2) ** 0.6 * depth**0.25
    return np.column_stack((roughness, force, wear))


def measured(rows: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    results = lathe(rows[SETTINGS].to_numpy()) * np.exp(rng.normal(0, 0.03, (len(rows), 3)))
    return rows[SETTINGS].assign(**dict(zip(RESULTS, results.round(3).T, strict=True)))


def draw(problem: Problem, sheet: pd.DataFrame, card: Card, path: Path) -> None:
    """The chance of keeping the limits, over speed and feed at the card's depth."""
    speed, feed = np.meshgrid(np.linspace(80, 320, 60), np.linspace(0.05, 0.35, 60))
    depth = float(card.settings["depth"])
    grid = np.column_stack((speed.ravel(), feed.ravel(), np.full(speed.size, depth)))
    figure, start = Figure(figsize=(9.5, 4), layout="constrained"), len(cutexp.plan(problem))
    panels = figure.subplots(1, 2, sharey=True)
    for axes, count in zip(panels, (start, len(sheet)), strict=True):
        cuts = sheet[:count]
        predicted = cutexp.predict(problem, pd.DataFrame(grid, columns=SETTINGS), trials=cuts)
        chance = 100 * (1 - predicted["chance of breaking a limit"].to_numpy()).reshape(speed.shape)
        shades = axes.contourf(speed, feed, chance, [0, 10, 30, 50, 70, 90, 100], cmap="Blues")
        worst = (lathe(grid) / LIMITS).max(axis=1).reshape(speed.shape)
        axes.contour(speed, feed, worst, [1], colors="darkorange", linestyles="dashed")
        axes.plot([], [], "--", color="darkorange", label="the true limits")
        axes.plot(cuts.speed, cuts.feed, "o", c="black", mfc="white", clip_on=False, label=ANY)
        axes.set(title=f"After {count} cuts", xlabel="speed (m/min)")
    chosen = card.settings["speed"], card.settings["feed"]
    panels[1].plot(*chosen, "*", c="crimson", mec="white", ms=16, label="the card")
    figure.legend(*panels[1].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    panels[0].set_ylabel("feed (mm/rev)")
    figure.colorbar(shades, ax=panels, label=f"chance of keeping the limits at {depth:g} mm (%)")
    figure.savefig(path, dpi=100)


def main() -> None:
    problem, rng = cutexp.load_problem(PROBLEM), np.random.default_rng(0)
    start = cutexp.plan(problem)
    print(start.to_csv(index=False))
    sheet = measured(start, rng)
    for _ in range(ROUNDS):
        cuts = cutexp.next_trials(problem, sheet, count=CUTS_A_ROUND)
        print(cuts.to_csv(index=False), *cuts.attrs["notes"], "", sep="\n")
        sheet = pd.concat((sheet, measured(cuts, rng)), ignore_index=True)
    card = cutexp.solve(problem, trials=sheet)
    print(card, "\n\nIn truth:", lathe(np.array([list(card.settings.values())]))[0].round(3))
    if len(sys.argv) > 1:
        draw(problem, sheet, card, Path(sys.argv[1]))


if __name__ == "__main__":
    main()
