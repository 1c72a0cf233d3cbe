"""Where cuts fail: by the distances to the nearest sound and failed trials."""

from typing import Any

import numpy as np

from cutexp.trials.trials import Column, Trials


def failure_model(trials: Trials) -> dict[str, Any]:
    """The content of `tried.failures`, from trials that were made."""
    table = trials.with_dummies(trials.settings)
    lengths = np.where(
        np.ptp(table, axis=0) > 0, np.ptp(table, axis=0), np.abs(table[0]) + (table[0] == 0)
    )
    lengths = np.array([float(f"{length:.4g}") for length in lengths])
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
