"""The whole `fit` of 2,500 rows, all at different settings, with its page and MLflow."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from experiments.benchmarks.made_trials import INPUTS, made_trials
from experiments.benchmarks.sweeps import measure
from experiments.benchmarks.timing import judge

ROWS = 2_500
BENT = 5  # a seed whose truth no regression can follow


def large_table() -> pd.DataFrame:
    made, rng = made_trials(BENT), np.random.default_rng(0)
    tried = made.table[INPUTS]
    settings = rng.uniform(tried.min(), tried.max(), (ROWS, len(INPUTS))).round(4)
    coolant = rng.integers(3, size=ROWS)
    return pd.DataFrame(settings, columns=INPUTS).assign(
        coolant=np.array(["dry", "flood", "MQL"])[coolant],
        Ra=(made.cut(settings, rng) * (1 - 0.15 * coolant)).round(4),
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "large.csv")
        large_table().to_csv(path, index=False)
        usage = measure(
            folder, "fit", str(path), "--inputs", *INPUTS, "coolant", "--minimize", "Ra"
        )
    judge(f"seconds for {ROWS:,} rows", usage.seconds, most=60)


if __name__ == "__main__":
    main()
