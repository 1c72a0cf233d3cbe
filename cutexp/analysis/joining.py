"""Several studies and tables of outside results, as one study that is scored on one basis."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from cutexp.analysis.outside import BEST, OutsideRun, OutsideTable
from cutexp.errors import InputError, suggest
from cutexp.files.digest import digest
from cutexp.problems.loading import build_problem
from cutexp.study.basis import ScoringBasis, unit_box
from cutexp.study.records import Manifest, RunRecord, VariantEntry
from cutexp.study.store import Store
from cutexp.support.arrays import Floats
from cutexp.support.wording import listed

ELSEWHERE = "only its results are known"


class FinalResult(RunRecord):
    """A run of which only the end can be scored: it was made elsewhere, or in another box."""

    has_curve: ClassVar[bool] = False


class OutsideBasis(ScoringBasis):
    modelled: ClassVar[bool] = False


@dataclass
class _SourcedVariant:
    """A variant, and where it came from."""

    source: str
    entry: VariantEntry


class JoinedStore(Store):
    """Reads like a study in `folder`. The sources are never written to."""

    def __init__(
        self, folder: Path, studies: Sequence[Store], tables: Sequence[OutsideTable]
    ) -> None:
        super().__init__(folder)
        self.cautions: list[str] = []
        self._studies, self._labels = studies, dict[str, str]()
        self._homes: dict[str, tuple[Store, str]] = {}  # each run's study and problem
        self._held: dict[str, RunRecord] = {}
        self._units: dict[str, dict[str, str]] = {}  # of problems that no study has, by column
        self._outside: dict[str, list[Floats]] = defaultdict(list)
        self._parts: list[_SourcedVariant] = []
        self._origins: dict[str, list[str]] = defaultdict(list)  # each problem's sources
        names = [study.manifest.name for study in studies] + [table.source for table in tables]
        places = [str(study.folder) for study in studies] + [table.source for table in tables]
        names = _distinct(
            [n if names.count(n) == 1 else p for n, p in zip(names, places, strict=True)]
        )
        for name, study in zip(names, studies, strict=False):
            self._add_study(name, study)
        for name, table in zip(names[len(studies) :], tables, strict=True):
            self._add_table(name, table)
        self._tell_problems_apart(names)
        versions = {
            key: one for study in studies[::-1] for key, one in study.manifest.versions.items()
        }
        if len({one.results_version for one in self._stored_bases()}) > 1:
            self.cautions.append("The studies were run by releases whose algorithms differ.")
        swept = list(dict.fromkeys(key for study in studies for key in study.manifest.swept))
        description = f"Joined from {listed(names)}" if names[1:] else ""
        entries = _labelled(self._parts)
        self.manifest = Manifest(
            " + ".join(names), description, versions, self._labels, swept, entries
        )

    def read_run(self, run: str) -> RunRecord | None:
        if run in self._held:
            return self._held[run]
        study, problem = self._homes[run]
        record, own, common = study.read_run(run), study.read_basis(problem), self._bases[problem]
        if record is None or record.status == "failed" or common.box is None:
            return record
        if record.history:
            record.measure_in(common.box)
        elif own is None or own.box != common.box:
            final = common.box.hypervolume(record.objectives) if record.has_front else 0.0
            ended = replace(record, marks=record.marks[-1:], curve=np.array([final]))
            return FinalResult(**vars(ended))
        return record

    def write_run(self, run: str, record: RunRecord) -> None:
        self._held[run] = record

    def outside_objectives(self, problem: str) -> list[Floats]:
        return self._outside[problem]

    def read_live(self, run: str) -> None:
        return None

    def read_basis(self, problem: str) -> ScoringBasis | None:
        return self._bases.get(problem)

    def write_basis(self, basis: ScoringBasis) -> None:
        self._bases[basis.problem.digest] = basis

    def read_race(self, key: str) -> dict[str, Any] | None:
        return next(filter(None, (study.read_race(key) for study in self._studies)), None)

    def _stored_bases(self) -> list[ScoringBasis]:
        found = (one.read_basis(key) for one in self._studies for key in one.manifest.problems)
        return [basis for basis in found if basis]

    def _add_study(self, name: str, study: Store) -> None:
        for key, label in study.manifest.problems.items():
            if (basis := study.read_basis(key)) is None:
                raise InputError(
                    f"{study.folder} holds nothing yet on {label}. Run its command again."
                )
            self._bases.setdefault(key, replace(basis))
            self._labels.setdefault(key, label)
            self._origins[key].append(name)
        stored = Store(study.home).stored_runs()
        earlier = list(self._parts)
        for entry in study.manifest.variants:
            for run in entry.runs:
                if run not in self._homes or run in stored:
                    self._homes[run] = study, entry.problem
            same = next((one for one in earlier if _are_one(one.entry, entry)), None)
            if same:
                same.entry = replace(same.entry, runs=same.entry.runs | entry.runs)
            else:
                self._parts.append(_SourcedVariant(name, entry))

    def _add_table(self, name: str, table: OutsideTable) -> None:
        assumed, unknown = [], []
        for title in table.problems:
            key, sign = self._problem_called(title, table), table.sign_of(title)
            if key is None:
                unknown.append(title)
                assumed += [title] * (sign is None)
                key = self._add_unknown(title, table.objectives_of(title), sign or 1.0)
            basis = self._bases[key]
            if sign is not None and (basis.problem.signs != sign).any():
                raise InputError(f"{table.source}: the direction of {title} is not the study's.")
            if name in self._origins[key]:
                raise InputError(f"{table.source} has two names for {self._labels[key]}. Use one.")
            self._origins[key].append(name)
            runs = table.runs_of(
                title, self._units.get(key) or _units_of(basis), basis.problem.signs
            )
            by_algorithm: dict[str, list[OutsideRun]] = defaultdict(list)
            for run in runs:
                by_algorithm[run.algorithm].append(run)
            self._parts += [self._part(name, key, own) for own in by_algorithm.values()]
        self.cautions.append(
            f"The results of {name} are taken as given. They are not checked against any limit, "
            "and have no running times."
        )
        known = [label for key, label in self._labels.items() if self._bases[key].modelled]
        if unknown and known:
            self.cautions.append(
                f"No study has {listed(unknown)}, of {name}. {suggest(unknown[0], known)}"
            )
        if assumed:
            self.cautions.append(
                f"Less is taken to be better on {listed(assumed)}. If it is not, give {name} a "
                "column `direction` that says max."
            )

    def _problem_called(self, title: str, table: OutsideTable) -> str | None:
        """A shipped problem may be named as on the command line, such as `suite/g04`."""
        for name in (title, title.removeprefix("suite/")):
            for same in (str.__eq__, lambda one, other: one.casefold() == other.casefold()):
                keys = [key for key, label in self._labels.items() if same(label, name)]
                if len(keys) > 1:
                    raise InputError(
                        f"{table.source}: the studies have different problems named {title}, so "
                        "it is not clear which these results are of. Leave one study out."
                    )
                if keys:
                    return keys[0]
        return None

    def _add_unknown(self, title: str, columns: list[str], sign: float) -> str:
        """Its stand-in has the objectives' number and sign, and no model."""
        names = columns if columns == [BEST] else [f"f{at + 1}" for at in range(len(columns))]
        objectives = {name: {"minimize" if sign > 0 else "maximize": "x"} for name in names}
        content = {"name": title[:200], "variables": {"x": {"low": 1, "high": 2}}}
        problem = build_problem(content | {"objectives": objectives})
        several, key = len(columns) > 1, problem.digest
        box = unit_box(problem) if several else None
        self._bases[key] = OutsideBasis(problem, box, unsolved=ELSEWHERE, pooled=several)
        self._labels[key], self._units[key] = title, dict.fromkeys(columns, "")
        if several:
            self._bases[key].notes.append(f"The objectives are the columns {listed(columns)}.")
        return key

    def _part(self, source: str, problem: str, runs: list[OutsideRun]) -> _SourcedVariant:
        ids = {"x" + digest([source, problem, one.algorithm, one.seed])[:15]: one for one in runs}
        for run, one in ids.items():
            self._held[run] = _record_of(one, self._bases[problem])
            self._outside[problem].append(one.objectives)
        budgets = [one.budget for one in runs if one.budget]
        settings = {"budget": max(budgets)} if budgets else {}
        seeds, name = {run: one.seed for run, one in ids.items()}, runs[0].algorithm
        return _SourcedVariant(source, VariantEntry(problem, name, name, settings, seeds))

    def _tell_problems_apart(self, sources: list[str]) -> None:
        counts = Counter(self._labels.values())
        for label in (label for label, count in counts.items() if count > 1):
            keys = [key for key, own in self._labels.items() if own == label]
            where = [self._origins[key][0] for key in keys]
            self._labels |= {key: f"{label} ({one})" for key, one in zip(keys, where, strict=True)}
            self.cautions.append(
                f"{label} is not the same problem in {listed(where)}, so each has a row of its own."
            )
        for source in sources:
            lacking = [one for key, one in self._labels.items() if source not in self._origins[key]]
            if lacking:
                self.cautions.append(f"{source} has no results on {listed(lacking)}.")


def _are_one(first: VariantEntry, second: VariantEntry) -> bool:
    """Before format 3, only a common run shows that two studies ran the same variant."""
    if first.problem != second.problem:
        return False
    same = bool(first.digest) and first.digest == second.digest
    return same or not first.runs.keys().isdisjoint(second.runs)


def _labelled(parts: list[_SourcedVariant]) -> list[VariantEntry]:
    """A label that two sources use on one problem gets its source's name, on every problem."""
    counts = Counter((part.entry.problem, part.entry.label) for part in parts)
    shared = {label for (_, label), count in counts.items() if count > 1}

    def label(text: str, source: str) -> str:
        return f"{text} ({source})" if text in shared else text

    return [
        replace(
            one.entry,
            label=label(one.entry.label, one.source),
            untuned=label(one.entry.untuned, one.source),
        )
        for one in parts
    ]


def _distinct(names: list[str]) -> list[str]:
    return [
        f"{one} #{names[: at + 1].count(one)}" if one in names[:at] else one
        for at, one in enumerate(names)
    ]


def _units_of(basis: ScoringBasis) -> dict[str, str]:
    return {name: goal.unit for name, goal in basis.problem.spec.objectives.items()}


def _record_of(run: OutsideRun, basis: ScoringBasis) -> FinalResult:
    record = FinalResult(
        "ok", seconds=math.nan, evaluations=run.budget or 0, objectives=run.objectives
    )
    if not len(run.objectives):
        record.status, record.message = "infeasible", "Its row in the table has no value"
    final = (
        basis.box.hypervolume(run.objectives) if basis.box else run.objectives.min(initial=np.inf)
    )
    record.marks, record.curve = np.array([record.evaluations]), np.array([final])
    record.history = [run.objectives] if basis.pooled else []
    return record
