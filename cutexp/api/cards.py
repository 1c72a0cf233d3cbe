"""What to set on the machine, from a problem or from a study."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from cutexp.errors import InputError
from cutexp.files.catalog import Catalog

if TYPE_CHECKING:
    from cutexp.card.choosing import Wish
    from cutexp.card.content import Card
    from cutexp.tables.frames import TableSource
    from cutexp.workflow import Study


def solve(
    problem: Any,
    *,
    limit: str | Sequence[str] = (),
    minimize: str | None = None,
    maximize: str | None = None,
    set: Mapping[str, Any] | None = None,
    material: str | Path | None = None,
    machine: str | Path | None = None,
    confidence: float | None = None,
    units: str | None = None,
    today: Mapping[str, Any] | None = None,
    extrapolate: bool = False,
    simulate: bool = False,
    trials: "TableSource | None" = None,
    sheet: str | None = None,
    decimal: Literal[".", ","] | None = None,
    budget: int | None = None,
    seed: int = 0,
) -> "Card":
    """Search a problem in this process, and return what to set on the machine."""
    from cutexp.solving.narrowing import load_as_asked
    from cutexp.solving.solve import solve as solve_problem

    changes = _changes(set, material=material, machine=machine, confidence=confidence)
    loaded = load_as_asked(problem, changes, extrapolate, Catalog())
    wish = _wish(limit, minimize, maximize, simulate, units, today)
    if trials is None:
        return solve_problem(loaded, wish, budget, seed)
    if budget is not None:
        raise InputError("A card from trials takes no budget.")
    from cutexp.planning.solving import solve_trials

    return solve_trials(loaded, wish, trials, sheet, decimal, seed)


def recommend(
    study: "Study | str | Path",
    *,
    problem: str | None = None,
    limit: str | Sequence[str] = (),
    minimize: str | None = None,
    maximize: str | None = None,
    set: Mapping[str, Any] | None = None,
    material: str | Path | None = None,
    machine: str | Path | None = None,
    confidence: float | None = None,
    units: str | None = None,
    today: Mapping[str, Any] | None = None,
    extrapolate: bool = False,
    simulate: bool = False,
) -> "Card":
    """What to set on the machine, from a study, its folder or its name."""
    from cutexp.analysis import recommending
    from cutexp.study.store import Store

    store = Store.find(study if isinstance(study, str | Path) else study.folder)
    (key,) = recommending.problems_of(store, problem, only_one=True)
    changes = _changes(set, material=material, machine=machine, confidence=confidence)
    wish = _wish(limit, minimize, maximize, simulate, units, today)
    return recommending.recommend(store, key, wish, changes, extrapolate)


def _changes(constants: Mapping[str, Any] | None, **conditions: Any) -> dict[str, Any]:
    given = {key: value for key, value in conditions.items() if value is not None}
    texts = {key: str(value) for key, value in given.items() if isinstance(value, Path)}
    return {**(constants or {}), **given, **texts}


def _wish(
    limit: str | Sequence[str],
    minimize: str | None,
    maximize: str | None,
    simulate: bool,
    units: str | None,
    today: Mapping[str, Any] | None,
) -> "Wish":
    from cutexp.card.choosing import Wish

    limits = [limit] if isinstance(limit, str) else list(limit)
    return Wish(limits, minimize, maximize, simulate, units=units, today=today or {})
