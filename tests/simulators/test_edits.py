"""An edit to any code that a simulator runs gives new calls, and no other change does."""

import hashlib
import os
import sys
from pathlib import Path

import numpy as np
import pytest

import cutexp
from cutexp.islands.calls.table import calls_key
from tests.simulators.models import problem_file
from tests.support import QUICK, read, write

PYTHON = "#!/usr/bin/env python3\n"


@pytest.fixture(autouse=True)
def _elsewhere(_in_own_folder, monkeypatch):
    """The folder `away` is on both paths, and not the problem's."""
    Path("away").mkdir()
    monkeypatch.syspath_prepend(Path("away").resolve())
    monkeypatch.setenv("PATH", str(Path("away").resolve()), prepend=os.pathsep)
    yield
    for name in [name for name in sys.modules if name.startswith(("lathe", "chuck"))]:
        del sys.modules[name]


def placed(text):
    return text.replace("AWAY", Path("away").resolve().as_posix())


def loaded(**section):
    return cutexp.load_problem(problem_file(section | {"outputs": ["y"]}))


@pytest.mark.parametrize(
    ("command", "script", "text", "edited"),
    [
        ("AWAY/run", "away/run", "#!/bin/sh", "away/run"),
        ("run", "away/run", "#!/bin/sh", "away/run"),
        ("sh AWAY/run", "away/run", "echo", "away/run"),
        ("sh -c 'python AWAY/run.py'", "away/run.py", "pass", "away/run.py"),
        ("python AWAY/run.py", "away/run.py", "import chuck", "away/chuck.py"),
        ("python -u AWAY/a/run", "away/a/run", "from b import c", "away/a/b/c.py"),
        ("AWAY/a/run", "away/a/run", f"{PYTHON}sys.path.append('b'); import c", "away/a/b/c.py"),
        ("python -m lathe", "away/lathe/__main__.py", "from . import b", "away/lathe/b.py"),
        ("python run.py", "run.py", "import chuck", "away/chuck.py"),
        ("python run.py", "run.py", "call(['sh', 'AWAY/b.sh'])", "away/b.sh"),
        ("./run", "run", f"{PYTHON}import chuck", "chuck.py"),
        ("sh AWAY/run.sh", "away/run.sh", '. "$(dirname "$0")/settings"', "away/settings"),
        ("sh AWAY/run.sh", "away/run.sh", "python $HERE/b.py", "away/b.py"),
        ("octave AWAY/run.m", "away/run.m", "y = wear(2);", "away/wear.m"),
    ],
)
def test_an_edit_to_a_script_or_its_helper_shows(command, script, text, edited):
    write(edited, "a = 1\n")
    write(script, placed(text)).chmod(0o700)
    before = loaded(command=placed(command) + " {{x}}")
    write(edited, Path(edited).read_text() + "\nb = 2\n")
    after = loaded(command=placed(command) + " {{x}}")
    assert calls_key(after) != calls_key(before)
    assert after.digest != before.digest


@pytest.mark.parametrize(
    ("function", "model", "imports"),
    [
        ("lathe.model:f", "away/lathe/model.py", "from . import chuck"),
        ("model.py:f", "model.py", "from lathe import chuck"),
        ("model.py:f", "model.py", "import importlib as i; chuck = i.import_module('lathe.chuck')"),
    ],
)
def test_an_edit_to_a_packages_second_file_is_run(function, model, imports):
    write("away/lathe/__init__.py", "")
    write(model, f"{imports}\ndef f(x): return chuck.SCALE * x")
    keys = set()
    for scale in (2, 30):
        write("away/lathe/chuck.py", f"SCALE = {scale}")
        problem = loaded(function=function)
        assert problem.evaluator.simulate(np.array([[1.0]]))[0, 0] == scale
        keys.add(calls_key(problem))
    assert len(keys) == 2


def test_an_installed_package_counts_with_all_its_files(monkeypatch):
    write("site-packages/lathe/__init__.py", "from .model import f")
    write("site-packages/lathe/model.py", "from . import chuck\ndef f(x): return x")
    monkeypatch.syspath_prepend(Path("site-packages").resolve())
    keys = set()
    for scale in (2, 30):
        write("site-packages/lathe/chuck.py", f"SCALE = {scale}")
        keys.add(calls_key(loaded(function="lathe:f")))
    assert len(keys) == 2


def test_without_further_code_the_hash_is_that_of_the_named_file():
    own = write(
        "away/lathe/model.py", "import json, numpy, cutexp  # see plot.py\ndef f(x): return x"
    )
    for name in ("__init__.py", "plot.py", "calls.log"):
        write(f"away/lathe/{name}", "" if name == "__init__.py" else "a = 1")
    command = [sys.executable, *map(placed, ["AWAY/lathe/model.py", "AWAY/lathe/calls.log"])]
    hashes = [loaded(function="lathe.model:f"), loaded(command=[*command, "{{x}}"])]
    assert {one.code.installed for one in hashes} == {hashlib.sha256(own.read_bytes()).hexdigest()}


def test_a_script_in_a_subfolder_imports_its_neighbour(cli):
    write("sub/r.py", "import sys, near\nprint(near.SCALE * float(sys.argv[1]))")
    write("sub/near.py", "from deep.far import SCALE")
    write("sub/deep/far.py", "SCALE = 2")
    section = {"command": [sys.executable, "-S", "sub/r.py", "{{x}}"], "outputs": ["y"]}
    assert cli(f"problem={problem_file(section)}", "name=s", "budget=4", *QUICK).code == 0
    assert read("s", "calls").y.tolist() == pytest.approx(2 * read("s", "calls").x)
