"""The digest by which a problem's stored runs are known."""

from cutexp.files.code import Code
from cutexp.files.digest import digest
from cutexp.problems import fitted
from cutexp.problems.schema import ProblemFile
from cutexp.problems.uncertain import uncertainties


def digest_of(spec: ProblemFile, label: str, code: Code | None, has_equalities: bool) -> str:
    # Only where they are used, so that other problems keep the digests of their stored runs.
    optional = {
        "steps": {name: v.step for name, v in spec.variables.items() if v.step},
        "tables": spec.tables,
        "fitted": fitted.digested(spec),
        "measured": list(spec.measured),
        "tolerance": has_equalities and spec.tolerance,
        "only_if": [spec.conditions_on(one) for one in spec.constraints if spec.only_if],
        "confidence": spec.confidence
        and [spec.confidence, {n: law.model_dump() for n, law in uncertainties(spec).items()}],
    }
    return digest(
        [
            label,
            spec.constants,
            [[n, v.low, v.high, v.type, v.scale] for n, v in spec.variables.items()],
            [list(v.choices.items()) for v in spec.variables.values() if v.choices],
            spec.formulas,
            [[name, goal.minimize, goal.maximize] for name, goal in spec.objectives.items()],
            list(spec.constraints.values()),
            spec.box,
            spec.simulator and spec.simulator.digested,
            code and code.digest,
            *([key, value] for key, value in optional.items() if value),
        ]
    )
