"""Kondayya's pipeline: from the paper's 27 trial cuts to models, a front and a set-up card.

python experiments/kondayya_fitted.py [KEY=VALUE ...]   # settings are passed on to the study
"""

import shlex
import subprocess
import sys

from cutexp.files.places import CONF

PROBLEM = "outputs/kondayya_fitted.yaml"


def cutexp(*arguments: str) -> None:
    print(f"\n$ python -m cutexp {shlex.join(arguments)}", flush=True)
    subprocess.run([sys.executable, "-m", "cutexp", *arguments], check=True)


if __name__ == "__main__":
    cutexp(
        *("fit", str(CONF / "tables" / "kondayya_training.csv")),
        *("--inputs", "speed", "feed", "depth", "--maximize", "MRR", "--minimize", "TW"),
        *("--validate", str(CONF / "tables" / "kondayya_validation.csv")),
        *("--out", PROBLEM, "--force"),
    )
    cutexp(f"problem={PROBLEM}", "name=kondayya_fitted", "seeds=5", *sys.argv[1:])
    cutexp("recommend", "kondayya_fitted", "--limit", "TW <= 0.18")
