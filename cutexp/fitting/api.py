"""`cutexp.fit`. docs/fitting.md describes it."""

import logging
import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from cutexp.errors import InputError
from cutexp.fitting.procedure import fit_table
from cutexp.fitting.request import Request
from cutexp.fitting.result import Fit
from cutexp.tables.frames import TableSource, as_table
from cutexp.tables.numbers import Mark

log = logging.getLogger(__name__)

Texts = str | Sequence[str]


def fit(
    table: TableSource,
    inputs: Texts,
    *,
    minimize: Texts = (),
    maximize: Texts = (),
    limit: Texts = (),
    categories: Texts = (),
    where: Texts = (),
    repeats: Mapping[str, Sequence[str]] | None = None,
    formula: Texts = (),
    start: Mapping[str, float] | None = None,
    model: str | None = None,
    validate: "TableSource | None" = None,
    extrapolate: bool = False,
    seed: int = 0,
    name: str | None = None,
    sheet: str | None = None,
    validate_sheet: str | None = None,
    decimal: Mark | None = None,
) -> Fit:
    """Fit a model to each response of a DataFrame or a table file. Writes nothing."""
    if decimal not in (None, ".", ","):
        raise InputError(f"decimal is '.' or ',', not {decimal!r}.")
    request = Request(
        _texts(inputs),
        _texts(minimize),
        _texts(maximize),
        _texts(limit),
        _texts(categories),
        _texts(where),
        {response: _texts(columns) for response, columns in (repeats or {}).items()},
        _texts(formula),
        start or {},
        model,
        seed,
        extrapolate,
    )
    trials = as_table(table, request.wanted, sheet, decimal)
    others = None
    if validate is not None:
        others = as_table(validate, request.wanted, validate_sheet, decimal)
    name = name or (Path(table).stem if isinstance(table, str | os.PathLike) else "fitted")
    result = fit_table(trials, request, name, others)
    for response in result.responses:
        for caution in response.cautions:
            log.warning("%s", caution)
    return result


def _texts(given: Texts) -> list[str]:
    return [given] if isinstance(given, str) else [str(one) for one in given]
