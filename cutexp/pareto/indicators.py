"""Quality of a front as one number."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

import moocore
import numpy as np

from cutexp.support.arrays import Floats

REFERENCE_POINT = 1.1  # past the box, so that a front's two ends count
MOST_EXACT_OBJECTIVES = 5  # exact hypervolume takes minutes beyond this
APPROXIMATION_SAMPLES = 4096


@dataclass(frozen=True)
class Box:
    """The range of each minimised objective that is scaled to 0..1 before measuring."""

    ideal: tuple[float, ...]
    nadir: tuple[float, ...]

    @classmethod
    def around(cls, objectives: Floats) -> "Box":
        """An objective that does not vary gets its own size as its range, or else 1."""
        finite = objectives[np.isfinite(objectives).all(axis=1)]
        if not len(finite):
            finite = np.zeros((1, objectives.shape[1]))
        low, high = finite.min(axis=0), finite.max(axis=0)
        flat = high - low <= 1e-9 * np.abs(low)
        high = np.where(flat, low + np.where(low == 0, 1.0, np.abs(low)), high)
        return cls(tuple(low.tolist()), tuple(high.tolist()))

    def scale(self, objectives: Floats) -> Floats:
        scaled = np.empty(objectives.shape)
        # By column: NumPy is slow to broadcast along an axis of two or three.
        for column, (best, worst) in enumerate(zip(self.ideal, self.nadir, strict=True)):
            scaled[..., column] = (objectives[..., column] - best) / (worst - best)
        return scaled

    def hypervolume(self, objectives: Floats) -> float:
        return float(self.hypervolumes([objectives])[0]) if len(objectives) else 0.0

    def hypervolumes(self, fronts: Sequence[Floats]) -> Floats:
        if not fronts:
            return np.zeros(0)
        scaled, start = self.scale(np.concatenate(fronts)), 0
        reference, volumes = np.full(len(self.ideal), REFERENCE_POINT), np.zeros(len(fronts))
        for at, stop in enumerate(accumulate(map(len, fronts))):
            if stop > start:
                volumes[at], start = _hypervolume(scaled[start:stop], reference), stop
        return volumes


def _hypervolume(scaled: Floats, reference: Floats) -> float:
    if len(reference) <= MOST_EXACT_OBJECTIVES:
        return moocore.hypervolume(scaled, ref=reference)
    return moocore.hv_approx(scaled, reference, nsamples=APPROXIMATION_SAMPLES, method="DZ2019-HW")


def quality(objectives: Floats, box: Box | None) -> float:
    """A front's hypervolume, or with one objective its best value (inf while there is none)."""
    return box.hypervolume(objectives) if box else float(objectives.min(initial=np.inf))
