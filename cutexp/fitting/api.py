"""`cutexp.fit`. docs/fitting.md describes it."""

import logging
import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from cutexp.errors import InputError
from cutexp.fitting.procedure import fit_table
from cutexp.fitting.request import FitRequest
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
    block: str | None = None,
    terms: str = "quadratic",
    seed: int = 0,
    name: str | None = None,
    sheet: str | None = None,
    validate_sheet: str | None = None,
    decimal: Mark | None = None,
) -> Fit:
    """Fit a model to each response of a table of trials. Writes nothing.

    Args:
        table: A DataFrame, or the path of a table with a row for each trial.
        inputs: The columns that hold the settings.
        minimize, maximize: Responses, or formulas such as "MRR = speed * feed * depth".
        limit: Constraints, such as "Ra <= 1.6" or "Ra <= 63 µin".
        categories: The inputs whose numbers are only codes.
        where: Which rows to use, such as "material = C45".
        repeats: For a response, the columns that are its replicates.
        formula: A model of your own, such as "Ra = a + b * feed^2".
        start: Where the fit of that formula's constants starts.
        model: One model to use, in place of the average.
        validate, validate_sheet: A table of held-out rows to score, and its sheet.
        extrapolate: Whether searches may leave the tried region.
        block: The column of the blocks, whose shifts are taken out. `Block` is found without it.
        terms: Of the response surface: "linear", "interactions", "squares" or "quadratic".
        seed: Of the folds and of symbolic regression.
        name: Of the problem; by default that of the table.
        sheet, decimal: The workbook's sheet, and the decimal mark where the table leaves it open.
    """
    if decimal not in (None, ".", ","):
        raise InputError(f"decimal is '.' or ',', not {decimal!r}.")
    request = FitRequest(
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
        block,
        terms,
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
