"""Where cuts fail, by the distances to the nearest sound and failed trials.

The edge between a sound and a failed cut may lie anywhere, so the chance of failing rises from 0
at the one to 1 at the other. Kriging of the outcomes says along which inputs distance counts.
"""

from typing import Any

import numpy as np

from cutexp.models.kriging.likelihood import Likelihood
from cutexp.support.threads import one_thread
from cutexp.trials.trials import Column, Trials

MOST_STRETCH = 4.0  # of one input's length against another's


def failure_model(trials: Trials) -> dict[str, Any]:
    """The content of `tried.failures`, from trials that were made."""
    table = trials.with_dummies(trials.settings)
    with one_thread():
        likelihood = Likelihood(
            trials.settings, 1.0 - 2 * trials.failed, trials.categorical, "plain", False
        )
        shares = likelihood.model(likelihood.tuned()).lengths
    shares = np.repeat(
        np.minimum(shares / shares.min(), MOST_STRETCH), list(map(len, trials.spans))
    )
    spans = np.where(
        np.ptp(table, axis=0) > 0, np.ptp(table, axis=0), np.abs(table[0]) + (table[0] == 0)
    )
    lengths = np.array([float(f"{length:.3g}") for length in shares * spans])
    sound, failed = (
        [[float(f"{at:.8g}") for at in place] for place in np.unique(table[rows] / lengths, axis=0)]
        for rows in (~trials.failed, trials.failed)
    )
    lost = trials.only(trials.failed)
    return {
        "axes": [
            f"{name} / {length:g}" for name, length in zip(trials.names, lengths, strict=True)
        ],
        "sound": sound,
        "failed": failed,
        "trials": [
            [int(line), *map(Column.cell, trials.inputs, settings)]
            for line, settings in zip(lost.lines, lost.settings, strict=True)
        ],
    }
