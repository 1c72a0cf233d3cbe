"""The table of problems by algorithms, with each one's standing against a control."""

from dataclasses import dataclass, replace
from typing import Any

from cutexp.analysis.contenders import Contender, contenders_of, control_among
from cutexp.analysis.overall import Duel, Overall, duel, judge_overall
from cutexp.analysis.results import ProblemResult, VariantResult
from cutexp.analysis.statistics import ALPHA, holm, mann_whitney, seeds_needed
from cutexp.support.text_table import TextTable
from cutexp.support.wording import counted, figure, listed

BETTER, WORSE, LEVEL = "+", "−", "="


@dataclass(frozen=True)
class Standing:
    """One contender on one problem."""

    median: float | None = None
    spread: float | None = None  # the interquartile range
    absence: str = "–"  # what stands for a median that does not exist
    best: bool = False
    sign: str = ""  # against the control; empty where there is nothing to test
    p: float | None = None  # with Holm's correction
    effect: float | None = None  # A12

    @property
    def text(self) -> str:
        return self.absence if self.median is None else figure(self.median, 7)

    @property
    def spread_text(self) -> str:
        return "" if self.spread is None else f"({figure(self.spread, 2)})"


@dataclass(frozen=True)
class ComparedProblem:
    label: str
    measure: str  # best, hypervolume or evaluations
    maximised: bool
    standings: list[Standing]

    @property
    def title(self) -> str:
        return self.label + (
            " (evaluations)" if self.measure == "evaluations" else " ↑" * self.maximised
        )


@dataclass(frozen=True)
class ComparisonTable:
    contenders: list[Contender]
    control: Contender
    rows: list[ComparedProblem]
    duels: list[Duel | None]  # of each against the control, with Holm's correction
    overall: Overall | None
    cautions: list[str]

    @property
    def names(self) -> list[str]:
        return [one.name for one in self.contenders]

    @property
    def headers(self) -> list[str]:
        return [one.name + " (control)" * (one is self.control) for one in self.contenders]

    @property
    def caption(self) -> str:
        text = "Medians over seeds, with the interquartile range in brackets and the best in bold."
        text += " Less is better" + (
            ", except at ↑." if any(r.maximised for r in self.rows) else "."
        )
        if len(self.contenders) > 1:
            text += (
                f" {BETTER} is significantly better than {self.control.name}, {WORSE} is worse, "
                f"and {LEVEL} is not told apart, by Mann–Whitney tests at {ALPHA:.0%} with "
                "Holm's correction within each problem."
            )
        if any(self.duels):
            text += " Wilcoxon's p is for signed ranks over the problems, with Holm's correction."
        return text

    @property
    def footer(self) -> list[list[str]]:
        """Rows that sum up the problems, each led by its title."""
        if len(self.rows) < 2 or len(self.contenders) < 2:
            return []
        signs = [[row.standings[at].sign for row in self.rows] for at in range(len(self.names))]
        tallies = [
            " / ".join(str(own.count(sign)) for sign in (BETTER, WORSE, LEVEL)) if any(own) else ""
            for own in signs
        ]
        rows = [[f"{BETTER} / {WORSE} / {LEVEL}", *tallies]]
        if self.overall:
            ranks = dict(zip(self.overall.labels, self.overall.mean_ranks, strict=True))
            rows.append(
                ["mean rank", *(f"{ranks[n]:.2f}" if n in ranks else "–" for n in self.names)]
            )
        if any(self.duels):
            rows.append(["Wilcoxon's p", *(_duel_text(one) if one else "" for one in self.duels)])
        return rows

    def brief_table(self) -> TextTable:
        """For the terminal, where a star marks the best."""
        rows = [
            [row.title, *(f"{'*' * one.best}{one.text} {one.sign or ' '}" for one in row.standings)]
            for row in self.rows
        ]
        return TextTable(["problem", *self.headers], rows + self.footer)

    def columns(self) -> list[tuple[str, list[Any]]]:
        """Those of comparison.csv. A list, since a variant may be named like another column."""
        columns: list[tuple[str, list[Any]]] = [
            ("problem", [row.label for row in self.rows]),
            ("measure", [row.measure for row in self.rows]),
            ("direction", ["max" if row.maximised else "min" for row in self.rows]),
            ("control", [self.control.name] * len(self.rows)),
            ("best", ["; ".join(self._best_on(row)) for row in self.rows]),
        ]
        parts = {"": "median", " iqr": "spread", " sign": "sign", " p_holm": "p", " a12": "effect"}
        for at, name in enumerate(self.names):
            for suffix, part in parts.items():
                columns.append((name + suffix, [getattr(r.standings[at], part) for r in self.rows]))
        return columns

    def _best_on(self, row: ComparedProblem) -> list[str]:
        return [name for name, one in zip(self.names, row.standings, strict=True) if one.best]


def _duel_text(found: Duel) -> str:
    return f"{figure(found.p, 2)} {(BETTER if found.ahead else WORSE) if found.differs else LEVEL}"


def compare(results: list[ProblemResult], control_name: str | None = None) -> ComparisonTable:
    contenders = contenders_of(results)
    control = control_among(contenders, control_name)
    rows = [_compared(result, at, contenders, control) for at, result in enumerate(results)]
    overall, cautions = judge_overall(results, contenders)
    cautions += [
        f"{one.name} stands for variants that differ by problem: {listed(one.labels)}."
        for one in contenders
        if len(one.labels) > 1
    ]
    cautions += _too_few_seeds(results, contenders, control)
    return ComparisonTable(
        contenders, control, rows, _duels(results, contenders, control), overall, cautions
    )


def _compared(
    result: ProblemResult, at: int, contenders: list[Contender], control: Contender
) -> ComparedProblem:
    standings = [_standing(one.variants.get(at), result) for one in contenders]
    rivals = [
        place
        for place, one in enumerate(contenders)
        if one is not control and one.finished_on(at) and control.finished_on(at)
    ]
    tests = [
        mann_whitney(contenders[place].variants[at].losses, control.variants[at].losses)
        for place in rivals
    ]
    for place, (_, effect), p in zip(rivals, tests, holm([p for p, _ in tests]), strict=True):
        sign = LEVEL if p >= ALPHA else BETTER if effect > 0.5 else WORSE
        standings[place] = replace(standings[place], sign=sign, p=float(p), effect=effect)
    maximised = bool(result.basis.box or result.basis.problem.signs[0] < 0) and not result.by_time
    return ComparedProblem(result.label, result.ranked_by, maximised, standings)


def _standing(variant: VariantResult | None, result: ProblemResult) -> Standing:
    if variant is None:
        return Standing()
    if variant.unfinished:
        return Standing(absence="failed")
    low, median, high = result.quartiles_of(variant, result.by_time)
    if median is None:
        mostly_failed = variant.count("failed") + variant.count("partial") > variant.count(
            "infeasible"
        )
        absence = "failed" if mostly_failed else "infeasible"
        return Standing(
            absence="missed" if 2 * variant.count("ok") > len(variant.runs) else absence
        )
    spread = None if low is None or high is None or len(variant.runs) < 2 else high - low
    return Standing(median, spread, best=variant.median_loss == result.variants[0].median_loss)


def _duels(
    results: list[ProblemResult], contenders: list[Contender], control: Contender
) -> list[Duel | None]:
    duels = {
        at: found
        for at, one in enumerate(contenders if len(results) > 1 else ())
        if one is not control and (found := duel(one, control, results)).independent > 1
    }
    adjusted = dict(zip(duels, holm([one.p for one in duels.values()]).tolist(), strict=True))
    return [
        replace(duels[at], p=adjusted[at]) if at in duels else None for at in range(len(contenders))
    ]


def _too_few_seeds(
    results: list[ProblemResult], contenders: list[Contender], control: Contender
) -> list[str]:
    if len(contenders) < 2:
        return []
    seeds = max(len(variant.runs) for result in results for variant in result.variants)
    needed = seeds_needed(max(1, min(len(result.variants) for result in results) - 1))
    if seeds >= needed:
        return []
    return [
        f"With {counted(seeds, 'seed')}, no variant can be told from {control.name} on a single "
        f"problem: that takes at least seeds={needed}."
    ]
