"""python -m experiments.benchmarks [PART ...]: times and quality, side by side with the peers."""

import argparse
import os
from importlib import import_module

PARTS = ("single_runs", "workers", "waiting", "sweeps", "floors", "regression", "tuning_cost")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}; all if none"
    )
    parts = parser.parse_args().parts or PARTS
    if unknown := set(parts) - set(PARTS):
        parser.error(f"unknown part {unknown.pop()}")
    os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"  # for the peers too
    for part in parts:
        module = import_module(f"experiments.benchmarks.{part}")
        print(f"\n## {module.__doc__}", flush=True)
        module.run()


if __name__ == "__main__":
    main()
