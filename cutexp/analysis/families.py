"""Which problems are variations of one, and so count once as evidence."""

import re
from collections.abc import Hashable

from cutexp.study.basis import ScoringBasis


def families_of(bases: list[ScoringBasis]) -> list[list[int]]:
    """The places of problems that share a name, or all their formulas but for the constants."""
    families: list[tuple[set[Hashable], list[int]]] = []
    for at, basis in enumerate(bases):
        keys: set[Hashable] = {family_name(basis), *([_structure(basis)] if basis.modelled else [])}
        members = [at]
        for family in [one for one in families if one[0] & keys]:
            families.remove(family)
            keys, members = keys | family[0], family[1] + members
        families.append((keys, members))
    return sorted(sorted(members) for _, members in families)


def family_name(basis: ScoringBasis) -> str:
    """Its name without settings, as in `jabri dt=8` or `pymoo:dtlz1:n_var=7`."""
    return re.sub(r"[\s:][\w.]+=[^\s:]*", "", basis.problem.name)


def _structure(basis: ScoringBasis) -> Hashable:
    spec, code = basis.problem.spec, basis.problem.code
    return (
        tuple(spec.variables),
        tuple(spec.formulas.items()),
        tuple((goal.formula, goal.sign) for goal in spec.objectives.values()),
        tuple(spec.constraints.values()),
        spec.simulator and repr(spec.simulator.digested),
        code and code.digest,
    )
