"""Tables of settings: scoring them, and planning trial cuts."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from cutexp.problems.loading import load_problem

if TYPE_CHECKING:
    from cutexp.tables.frames import TableSource


def evaluate(
    problem: Any,
    points: "TableSource",
    *,
    set: Mapping[str, Any] | None = None,
    sheet: str | None = None,
    decimal: Literal[".", ","] | None = None,
) -> pd.DataFrame:
    """Each complete row of settings with its scores, `feasible`, and the limits it has `broken`."""
    from cutexp.solving.evaluating import scored_frame
    from cutexp.tables.frames import as_table

    loaded = load_problem(problem, **(set or {}))
    table = as_table(points, loaded.variables, sheet, decimal)
    return scored_frame(loaded, table, points if isinstance(points, pd.DataFrame) else None)


def plan(
    problem: Any,
    out: str | Path | None = None,
    *,
    design: str = "start",
    count: int | None = None,
    levels: int | None = None,
    set: Mapping[str, Any] | None = None,
    seed: int = 0,
) -> pd.DataFrame:
    """A run sheet, which is also written to `out` if that is given and does not exist."""
    from cutexp.planning.plan import plan as plan_cuts

    sheet = plan_cuts(load_problem(problem, **(set or {})), design, count, levels, seed)
    if out is not None:
        sheet.write_new(Path(out))
    return sheet.frame()


def next_trials(
    problem: Any,
    trials: "TableSource",
    *,
    count: int = 1,
    cautious: float | bool | None = None,
    limit: str | Sequence[str] = (),
    append: bool = False,
    set: Mapping[str, Any] | None = None,
    sheet: str | None = None,
    decimal: Literal[".", ","] | None = None,
    seed: int = 0,
) -> pd.DataFrame:
    """The next cuts. `.attrs["notes"]` holds what `next` says of them."""
    from cutexp.planning.next_cuts import propose

    loaded = load_problem(problem, **(set or {}))
    limits = [limit] if isinstance(limit, str) else list(limit)
    return propose(loaded, trials, count, cautious, limits, append, sheet, decimal, seed).frame()
