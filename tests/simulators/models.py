"""Small simulators with awkward habits, as problem files in the test's folder."""

from pathlib import Path

import yaml

from tests.support import write

PREAMBLE = """
import os, signal, subprocess, sys, time
from pathlib import Path
import numpy as np

HERE = Path(__file__).parent

def note(*values):
    with (HERE / "calls.log").open("a") as log:
        log.write(" ".join(map(str, values)) + "\\n")

def model(**inputs):
    note(*inputs.values())
    return body(**inputs)

"""
X = {"x": {"low": 0, "high": 1}}
XZ = X | {"z": {"low": 0, "high": 1}}
BOWL = "def body(x): return {'y': (x - 0.5) ** 2}"
TWO = "def body(x, z): return {'y': x, 'w': (1 + z) * (1 - x**0.5)}"


def simulator(body, variables=X, outputs=("y",), name="p", sections=None, **keys):
    """Each output is minimised, and each call is noted in calls.log."""
    lines = body.strip("\n").splitlines()
    margin = len(lines[0]) - len(lines[0].lstrip())
    Path(f"{name}_model.py").write_text(PREAMBLE + "\n".join(line[margin:] for line in lines))
    section = {"function": f"{name}_model.py:model", "outputs": list(outputs)} | keys
    return problem_file(section, variables, name, sections)


def problem_file(section, variables=X, name="p", sections=None):
    objectives = {output: {"minimize": output} for output in section["outputs"]}
    content = {"variables": variables, "simulator": section, "objectives": objectives}
    return write(f"{name}.yaml", yaml.safe_dump(content | (sections or {}), sort_keys=False))


def noted():
    log = Path("calls.log")
    return log.read_text().split("\n")[:-1] if log.exists() else []
