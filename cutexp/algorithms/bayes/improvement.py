"""How much a point would add to a front's hypervolume. With one objective, to its best value."""

import math

import moocore
import numpy as np
from numpy.random import Generator

from cutexp.pareto.indicators import REFERENCE_POINT, Box
from cutexp.support.arrays import Floats
from cutexp.support.compiled import kernel

MOST_BOXES = 1_500
RAYS = 256


class Improvement:
    """Exact, by boxes that tile what the front leaves free. Where those are too many, by rays."""

    def __init__(self, objectives: Floats, box: Box, rng: Generator) -> None:
        self.box, width = box, objectives.shape[1]
        scaled = box.scale(objectives)
        reference = scaled.min() if width == 1 else REFERENCE_POINT
        self.reference = np.full(width, reference)
        self.front = non_dominated(scaled[(scaled < reference).all(axis=1)])
        self._boxes = _free_boxes(self.front, self.reference)
        if self._boxes is None:
            rays = np.abs(rng.standard_normal((RAYS, width))) + 1e-9
            self._rays = rays / np.linalg.norm(rays, axis=1, keepdims=True)
            reach = (self.reference - self.front)[:, None] / self._rays
            self._reach = reach.min(axis=2).max(axis=0, initial=0.0)

    def gains(self, draws: Floats) -> Floats:
        """`draws` has the axes point, draw and objective. Gains are in units of the box."""
        scaled = self._scaled(draws)
        if self._boxes is not None:
            return _gain_in_boxes(scaled, *self._boxes)
        half = len(self.reference) / 2
        orthant = (math.pi / 4) ** half / math.gamma(half + 1)
        return orthant * _gain_along_rays(self.reference - scaled, self._rays, self._reach)

    def behind(self, objectives: Floats) -> Floats:
        """How far each row must move, in all objectives at once, to gain anything."""
        scaled = self._scaled(objectives)
        dominated = (scaled[:, None] - self.front).min(axis=2).max(axis=1, initial=0.0)
        return np.maximum(dominated, (scaled - self.reference).max(axis=1))

    def _scaled(self, objectives: Floats) -> Floats:
        scaled = self.box.scale(objectives)
        return np.where(np.isfinite(scaled), scaled.clip(-1e6, 1e6), 1e6)


def non_dominated(objectives: Floats) -> Floats:
    if objectives.shape[1] == 1 or len(objectives) < 2:
        return objectives[np.argsort(objectives[:, 0])[:1]]
    return objectives[moocore.is_nondominated(objectives)]


def _free_boxes(front: Floats, reference: Floats) -> tuple[Floats, Floats] | None:
    """Each point cuts its corner out of the boxes that it reaches into."""
    low, high = np.full((1, len(reference)), -np.inf), reference[None].copy()
    for point in front[np.argsort(front[:, 0])]:
        cut = (point < high).all(axis=1)
        lows, highs, rest = [low[~cut]], [high[~cut]], low[cut]
        for axis, value in enumerate(point):
            below = rest[:, axis] < value
            lows.append(rest[below])
            highs.append(high[cut][below])
            highs[-1][:, axis] = value
            rest[:, axis] = np.maximum(rest[:, axis], value)
        low, high = np.vstack(lows), np.vstack(highs)
        if len(low) > MOST_BOXES:
            return None
    return low, high


@kernel
def _gain_in_boxes(draws: Floats, low: Floats, high: Floats) -> Floats:
    points, count, width = draws.shape
    gains, best = np.zeros((points, count)), np.empty(width)
    for point in range(points):
        for axis in range(width):
            best[axis] = np.inf
            for draw in range(count):
                best[axis] = min(best[axis], draws[point, draw, axis])
        for box in range(len(low)):
            reached = True
            for axis in range(width):
                reached &= best[axis] < high[box, axis]
            for draw in range(count if reached else 0):
                volume = 1.0
                for axis in range(width):
                    start = max(low[box, axis], draws[point, draw, axis])
                    volume *= max(high[box, axis] - start, 0.0)
                gains[point, draw] += volume
    return gains


@kernel
def _gain_along_rays(depths: Floats, rays: Floats, reach: Floats) -> Floats:
    """The hypervolume in polar coordinates about the reference point (Deng and Zhang 2019)."""
    points, count, width = depths.shape
    gains = np.zeros((points, count))
    for point in range(points):
        for draw in range(count):
            for ray in range(len(rays)):
                length, axis = np.inf, 0
                while axis < width and length > reach[ray]:
                    length = min(length, depths[point, draw, axis] / rays[ray, axis])
                    axis += 1
                if length > reach[ray]:
                    gains[point, draw] += (length**width - reach[ray] ** width) / len(rays)
    return gains
