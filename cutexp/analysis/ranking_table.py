"""The ranked variants of one problem, as text cells for the terminal, the report and LaTeX."""

from typing import Any

from cutexp.support.text_table import TextTable
from cutexp.support.wording import figure, percent


def ranking_table(rows: list[dict[str, Any]], objective: str, brief: bool = False) -> TextTable:
    """`rows` are one problem's rows of summary.csv."""
    several = rows[0]["measure"] == "hypervolume"
    columns = {
        "rank": [str(row["rank"]) for row in rows],
        "variant": [row["variant"] for row in rows],
        "hypervolume" if several else f"best {objective}": [figure(r["median"], 7) for r in rows],
        "IQR": [_spread(row) for row in rows],
        "gap": [percent(row["gap"]) for row in rows],
    }
    by_time = rows[0]["ranked_by"] == "evaluations"
    if by_time:
        columns["evaluations"] = [_whole(row["evaluations_to_target"]) for row in rows]
    if by_time or not several:
        columns["success"] = [f"{row['success_rate']:.0%}" for row in rows]
    if (by_time or not brief) and any(row["ert"] is not None for row in rows):
        columns["ERT"] = [_whole(row["ert"]) for row in rows]
    if several and not brief:
        columns["IGD+"] = [figure(row["igd_plus"], 3) for row in rows]
        columns["ε (additive)"] = [figure(row["epsilon_additive"], 3) for row in rows]
        if any(row["epsilon"] is not None for row in rows):
            columns["ε (factor)"] = [figure(row["epsilon"], 5) for row in rows]
    columns["ok"] = [f"{row['ok']}/{row['runs']}" for row in rows]
    columns["seconds"] = [figure(row["seconds"], 2) for row in rows]
    return TextTable(
        list(columns), [list(cells) for cells in zip(*columns.values(), strict=True)], (1,)
    )


def _whole(evaluations: float | None) -> str:
    return "–" if evaluations is None else f"{evaluations:.0f}"


def _spread(row: dict[str, Any]) -> str:
    return "–" if row["q1"] is None or row["q3"] is None else figure(row["q3"] - row["q1"], 2)
