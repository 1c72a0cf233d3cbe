"""From a name or a path to a problem."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from cutexp.files.catalog import Catalog
from cutexp.files.code import find_code
from cutexp.files.places import CONF
from cutexp.files.yaml_file import read_yaml
from cutexp.problems import pymoo_problems
from cutexp.problems.problem import Problem
from cutexp.problems.schema import ProblemFile
from cutexp.problems.simulator import check_signature
from cutexp.support.validation import validated


def load_problem(problem: str | Path, /, **constants: float) -> Problem:
    """Load a built-in problem by name, or a problem file by path, with some constants changed."""
    return find_problem(problem, constants, Catalog())


def find_problem(name: str | Path, constants: Mapping[str, Any], catalog: Catalog) -> Problem:
    if isinstance(name, str) and name.startswith(pymoo_problems.PREFIX):
        return build_problem(pymoo_problems.describe(name), constants)
    path = name if isinstance(name, Path) else catalog.find("problem", name)
    content = {"name": path.stem} | read_yaml(path)
    return build_problem(content, constants, path, catalog)


def build_problem(
    content: Mapping[str, Any],
    constants: Mapping[str, Any] | None = None,
    path: Path | None = None,
    catalog: Catalog | None = None,
) -> Problem:
    """A problem from the content of a problem file, which lies at `path` if anywhere."""
    shipped = path is not None and path.is_relative_to(CONF)
    place = str(path) if path and not shipped else str(content.get("name", "the problem"))
    spec = validated(ProblemFile, content, place)
    origin = str(path.resolve()) if path and not shipped else ""
    if spec.simulator is None:
        return Problem(spec, constants, None, origin)
    folders = [path.parent if path else Path(), *(catalog.users if catalog else [])]
    code = find_code(spec.simulator.function, folders, f"{place}: simulator", spec.simulator.files)
    problem = Problem(spec, constants, code, origin)
    check_signature(code, spec.simulator, problem.inputs, f"{place}: simulator")
    return problem
