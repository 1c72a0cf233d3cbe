"""The columns of a table of trials that a fit was asked for."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cutexp.errors import InputError
from cutexp.problems.fields import number_text
from cutexp.problems.formula import is_name
from cutexp.support.arrays import Floats, Ints
from cutexp.support.wording import listed
from cutexp.tables.names import split_unit
from cutexp.tables.numbers import is_missing
from cutexp.tables.repeats import readings
from cutexp.tables.table import Table

MAX_INPUTS = 20
MAX_CHOICES = 40  # of all categories together
LEAST_SETTINGS = 6
SPARE_SETTINGS = 3  # beyond the inputs: for a constant, for one to hold out, and to see an error
LARGEST = 1e100  # squares of larger numbers overflow


@dataclass(frozen=True)
class Column:
    name: str  # in formulas
    asked: str  # as the user named it
    header: str
    unit: str
    labels: tuple[str, ...] = ()  # a category's choices

    @property
    def marks(self) -> list[str]:
        """A name for each choice, which is 1 in a formula where that choice is made, else 0."""
        names = [_word(f"{self.name}_{label}") for label in self.labels]
        if len({*names, self.name}) > len(names) and all(map(is_name, names)):
            return names
        return [f"{self.name}_choice_{at + 1}" for at in range(len(names))]


@dataclass(frozen=True)
class Trials:
    inputs: list[Column]
    responses: list[Column]
    settings: Floats  # a row a trial; a category as the index of its label
    measured: list[Floats]  # for each response, a row a trial and a column a repeat; may hold NaN
    lines: list[int]

    @property
    def names(self) -> list[str]:
        """What a fitted formula may use: each numeric input, and each category's marks."""
        return [name for column in self.inputs for name in column.marks or [column.name]]

    @property
    def spans(self) -> list[range]:
        """Each input's places among `names`."""
        ends = np.cumsum([0, *(len(column.labels) or 1 for column in self.inputs)])
        return list(map(range, ends[:-1], ends[1:]))

    @property
    def categories(self) -> list[range]:
        return [span for span, one in zip(self.spans, self.inputs, strict=True) if one.labels]

    def marked(self, settings: Floats) -> Floats:
        """A column for each of `names`."""
        return np.column_stack(
            [
                values[:, None] == np.arange(len(column.labels)) if column.labels else values
                for column, values in zip(self.inputs, settings.T, strict=True)
            ]
        ).astype(np.float64)

    def readings_of(self, response: int) -> tuple[Ints, Floats]:
        """The trial of each reading, and its value."""
        known = ~np.isnan(self.measured[response])
        return np.nonzero(known)[0], self.measured[response][known]


def formula_name(asked: str) -> str:
    name = _word(split_unit(asked)[0])
    return next(
        one for one in (name, f"{name}_", f"x_{name}", "x") if (name and is_name(one)) or one == "x"
    )


def take_columns(
    table: Table,
    inputs: Sequence[str],
    responses: Sequence[str],
    categories: Collection[str] = (),
    repeats: Mapping[str, Sequence[str]] | None = None,
    labels: Sequence[tuple[str, ...]] | None = None,
) -> Trials:
    """`labels` are each input's, if another table has settled them."""
    repeats = repeats or {}
    plain = [name for name in responses if name not in repeats and len(table.matches(name)) == 1]
    found = table.find_all([*inputs, *plain])[: len(inputs)]
    declared = dict(zip(table.find_all(list(categories)), categories, strict=True))
    for at in declared.keys() - found:
        raise InputError(f"--categories {declared[at]}: name it among the --inputs too.")
    columns, values = [], []
    for place, (name, at) in enumerate(zip(inputs, found, strict=True)):
        known = labels[place] if labels else None
        is_category = (at in declared or table.is_text(at)) if known is None else bool(known)
        own, column = _choices(table, at, known) if is_category else ((), _numbers(table, at))
        columns.append(Column(formula_name(name), name, table.headers[at], table.units[at], own))
        values.append(column)
    taken = [readings(table, name, repeats.get(name, ())) for name in responses]
    results = [
        Column(formula_name(name), name, one.header, one.unit)
        for name, one in zip(responses, taken, strict=True)
    ]
    settings = np.column_stack(values)
    any_reading = [np.fmax.reduce(one.values, axis=1) for one in taken]
    rows = table.complete_rows(np.column_stack((settings, *any_reading)))
    measured = [one.values[rows] for one in taken]
    trials = Trials(columns, results, settings[rows], measured, [table.lines[row] for row in rows])
    names = [column.name for column in (*columns, *results)]
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"{table.source}: two columns would be named '{name}'. Rename one.")
    return trials


def fit_to_learn_from(trials: Trials, table: Table) -> Trials:
    """The trials without inputs that never vary. Refuses those that nothing can be learnt from."""
    if len(trials.inputs) > MAX_INPUTS:
        raise InputError(f"{len(trials.inputs)} inputs pass the limit of {MAX_INPUTS}.")
    kept = without_unused_choices(trials)
    varying = np.ptp(kept.settings, axis=0) > 0
    constant = [(kept.inputs[at], kept.settings[0, at]) for at in np.flatnonzero(~varying)]
    inputs = [column for column, varies in zip(kept.inputs, varying, strict=True) if varies]
    kept = replace(kept, inputs=inputs, settings=kept.settings[:, varying])
    check_enough(kept, table.source)
    for column, value in constant:
        shown = column.labels[0] if column.labels else f"{value:g}"
        table.warn(f"'{column.header}' is {shown} in every row, and is left out of the inputs.")
    return kept


def without_unused_choices(trials: Trials) -> Trials:
    inputs, settings = list(trials.inputs), trials.settings.copy()
    for at, column in enumerate(trials.inputs):
        if column.labels:
            used, settings[:, at] = np.unique(settings[:, at], return_inverse=True)
            inputs[at] = replace(column, labels=tuple(column.labels[int(code)] for code in used))
    return replace(trials, inputs=inputs, settings=settings)


def check_enough(trials: Trials, source: str) -> None:
    if (count := sum(len(column.labels) for column in trials.inputs)) > MAX_CHOICES:
        most = max(trials.inputs, key=lambda column: len(column.labels))
        raise InputError(
            f"{source}: {count:,} choices pass the limit of {MAX_CHOICES}. '{most.header}' has "
            f"{len(most.labels):,} different values: is it a setting?"
        )
    distinct = len(np.unique(trials.settings, axis=0)) if trials.inputs else 1
    needed = max(LEAST_SETTINGS, len(trials.names) - len(trials.categories) + SPARE_SETTINGS)
    if distinct < needed:
        raise InputError(
            f"{source} has too few runs: {distinct} different setting(s), where a model of "
            f"these inputs needs at least {needed}."
        )
    columns = zip(
        (*trials.inputs, *trials.responses), (*trials.settings.T, *trials.measured), strict=True
    )
    for column, values in columns:
        if np.nanmin(values) == np.nanmax(values):
            raise InputError(
                f"{source}: '{column.header}' is the same in every row, so there is nothing to fit."
            )
        if not 1 / LARGEST < np.nanmax(np.abs(values)) < LARGEST:
            raise InputError(f"{source}: '{column.header}' is too large or small. Change its unit.")


def _word(text: str) -> str:
    return re.sub(r"\W+", "_", unicodedata.normalize("NFKC", text)).strip("_")


def _numbers(table: Table, at: int) -> Floats:
    try:
        return table.numbers(at)
    except InputError as error:
        if "is not a number" not in str(error):
            raise
        raise InputError(f"{error} If it names a choice, add --categories.") from None


def _choices(
    table: Table, at: int, known: tuple[str, ...] | None
) -> tuple[tuple[str, ...], Floats]:
    """The labels, and each row's index among them; NaN where it has none."""
    try:
        numbers = table.numbers(at)
        texts = ["" if np.isnan(value) else number_text(value) for value in numbers]
        spellings = [number_text(value) for value in np.unique(numbers[~np.isnan(numbers)])]
    except InputError:
        spellings = []
    if not spellings or any(text.lower() == "none" for text in table.texts(at)):
        # "none" is a coolant, or a coating.
        cells = (" ".join(text.split()) for text in table.texts(at))
        texts = ["" if is_missing(text) and text.lower() != "none" else text for text in cells]
        spellings = list(dict.fromkeys(filter(None, texts)))
    labels: dict[str, str] = {}
    for spelling in known or spellings:
        labels.setdefault(_folded(spelling), spelling)
    if merged := [f"'{one}'" for one in spellings if labels.get(_folded(one), one) != one]:
        table.warn(
            f"{table.source}: in '{table.headers[at]}', {listed(merged)} counted as the choice "
            "that differs from it only in capitals."
        )
    if new := [f"'{one}'" for one in spellings if _folded(one) not in labels]:
        table.warn(f"{table.source}: no trial has {listed(new)} as its '{table.headers[at]}'.")
    codes = {key: float(code) for code, key in enumerate(labels)}
    return tuple(labels.values()), np.array([codes.get(_folded(text), np.nan) for text in texts])


def _folded(label: str) -> str:
    """Single letters stay apart, since `a` and `A` may well be two codes."""
    return label.casefold() if len(label) > 1 else label
