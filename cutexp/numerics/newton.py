"""Newton's method with steps of least length, for many points at once."""

from collections.abc import Callable

import numpy as np

from cutexp.support.arrays import Flags, Floats, Ints

SOLVED = 1e-12


def newton(
    residuals: Callable[[Floats], Floats],
    points: Floats,
    free: Ints,
    iterations: int,
    nudge: float,
    reach: float,
    in_cube: bool = False,
    active: Callable[[Floats], Flags] = np.isfinite,
) -> Floats:
    """Moves the `free` columns of each point until its residuals are zero.

    `nudge` is the step for the Jacobian, and `reach` the longest of one iteration. `active` says
    which residuals count, given all of them.
    """
    points = points.copy()
    for _ in range(iterations):
        misses = residuals(points)
        counted = active(misses)
        if np.abs(misses * counted).max(initial=0) < SOLVED:
            break
        nudges = np.where(in_cube & (points[:, free] > 0.5), -nudge, nudge)
        axes = np.eye(points.shape[1])[free]
        moved = [
            residuals(points + axis * own[:, None])
            for axis, own in zip(axes, nudges.T, strict=True)
        ]
        jacobian = (np.stack(moved, 1) - misses[:, None]) / nudges[:, :, None] * counted[:, None]
        step = _least_step(jacobian, misses * counted)
        if in_cube:  # a coordinate on a face of the cube cannot go further
            blocked = np.abs(points[:, free] + step - 0.5) > 0.5
            blocked &= np.abs(points[:, free] - 0.5) == 0.5
            step = _least_step(jacobian * ~blocked[:, :, None], misses * counted)
        points[:, free] += step.clip(-reach, reach)
        points = points.clip(0, 1) if in_cube else points
    return points


def _least_step(jacobian: Floats, misses: Floats) -> Floats:
    return -np.einsum("nlv,nl->nv", np.linalg.pinv(jacobian, rcond=1e-9), misses)
