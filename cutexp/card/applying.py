"""Which of a problem's limits, dials and cautions apply at one point."""

import re

from cutexp.problems.problem import Problem
from cutexp.support.arrays import Floats


def holds(problem: Problem, condition: str, values: Floats, outputs: Floats | None = None) -> bool:
    known = None if outputs is None else outputs[None]
    return bool(problem.compute([f"where({condition}, 1, 0)"], values[None], known)[0, 0] == 1)


def applies(problem: Problem, title: str, values: Floats, outputs: Floats | None = None) -> bool:
    """`title` is that of a constraint or of a group of dials."""
    return all(holds(problem, one, values, outputs) for one in problem.spec.conditions_on(title))


def idle_variables(problem: Problem, values: Floats, outputs: Floats | None = None) -> list[str]:
    """Those in groups of dials that do not apply, unless they decide that."""
    idle = []
    for title, dials in problem.spec.setup.items():
        if not applies(problem, title, values, outputs):
            deciding = re.findall(r"\w+", " ".join(problem.spec.conditions_on(title)))
            idle += [dial.formula for dial in dials.values() if dial.formula not in deciding]
    return [name for name in idle if name in problem.variables]
