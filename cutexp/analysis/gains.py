"""What tuning gained, by the study's own seeds, which no race has seen."""

from dataclasses import dataclass
from typing import Any

from cutexp.analysis.results import ProblemResult, VariantResult
from cutexp.analysis.statistics import ALPHA, holm, mann_whitney, seeds_needed
from cutexp.study.settings import TUNING
from cutexp.study.store import Store
from cutexp.support.text_table import TextTable
from cutexp.support.wording import counted, figure, listed, percent
from cutexp.tuning.records import RaceRecord, read_race

MATTERS = 0.15  # the least share of the effect for which a setting is named
KEPT, BETTER, WORSE, LEVEL = "default kept", "better", "worse", "not told apart"
UNTESTED = "not tested"


@dataclass(frozen=True)
class Gain:
    """The confirmation of a race's winner beside the default, on one problem."""

    result: ProblemResult
    race: RaceRecord
    default: VariantResult
    tuned: VariantResult
    p: float | None  # with Holm's correction over the problem's confirmations
    effect: float | None  # A12

    @property
    def verdict(self) -> str:
        if not self.race.winner:
            return KEPT
        if self.p is None or self.effect is None:
            return UNTESTED
        return LEVEL if self.p >= ALPHA else BETTER if self.effect > 0.5 else WORSE

    @property
    def measure(self) -> str:
        return "evaluations" if self.result.by_time else "gap"

    @property
    def medians(self) -> list[float | None]:
        """Of the default and of the tuned variant."""
        key = "evaluations_to_target" if self.result.by_time else "gap"
        return [self.result.summary_row(one)[key] for one in (self.default, self.tuned)]

    @property
    def shown_medians(self) -> list[str]:
        shown = figure if self.result.by_time else percent
        return ["no result" if one is None else shown(one) for one in self.medians]

    @property
    def what_mattered(self) -> str:
        shares = sorted(self.race.importances.items(), key=lambda item: -item[1])
        return listed([f"{_short(key)} ({share:.0%})" for key, share in shares if share >= MATTERS])

    @property
    def sentence(self) -> str:
        race, (before, after) = self.race, self.shown_medians
        elsewhere = race.problems != [self.result.basis.problem.label]
        text = f"Tuning {self.default.label} in {counted(len(race.runs), 'run')}"
        text += f" on {listed(race.problems)}" * elsewhere
        if self.verdict == KEPT:
            text += " found nothing better than its default."
        else:
            outcome = {
                BETTER: f"significantly better (p = {figure(self.p, 2)})",
                WORSE: f"significantly worse (p = {figure(self.p, 2)}), so keep the default",
                LEVEL: f"not significant (p = {figure(self.p, 2)})",
                UNTESTED: "too few finished runs for a test. Raise seeds",
            }[self.verdict]
            text += (
                f" took its median {self.measure} from {before} to {after} on new seeds: {outcome}."
            )
        if self.what_mattered:
            return f"{text} What mattered: {self.what_mattered}."
        return f"{text} No setting clearly mattered."

    def row(self) -> dict[str, Any]:
        """Of tables/tuning.csv."""
        before, after = self.medians
        row = {"problem": self.result.label, "variant": self.default.label, "race": self.race.key}
        row |= {"tuned_on": "; ".join(self.race.problems), "measure": self.measure}
        figures = {"runs": len(self.race.runs), "default": before, "tuned": after}
        figures |= {"p_holm": self.p, "a12": self.effect}
        shares = {f"{key} importance": share for key, share in self.race.importances.items()}
        return row | figures | {"verdict": self.verdict} | self.race.winner | shares

    def settings_table(self) -> TextTable:
        race, shares = self.race, self.race.importances
        rows = [
            [
                _short(key),
                span,
                *(_value(one[key]) for one in (race.candidates[0], race.candidates[race.chosen])),
                f"{shares[key]:.0%}" if shares else "–",
            ]
            for key, span in race.ranges.items()
        ]
        return TextTable(["setting", "range", "default", "tuned", "importance"], rows, (0, 1))


def gains_on(result: ProblemResult, store: Store) -> list[Gain]:
    by_label = {variant.label: variant for variant in result.variants}
    pairs = [
        (race, by_label[tuned.entry.untuned], tuned)
        for tuned in sorted(result.variants, key=lambda variant: variant.place)
        if tuned.entry.untuned in by_label and (race := read_race(store, tuned.entry.race))
    ]
    changed = [at for at, (race, _, _) in enumerate(pairs) if race.winner]
    tests = {
        at: mann_whitney(tuned.losses, default.losses)
        for at, (_, default, tuned) in enumerate(pairs)
        if at in changed
        and not (default.unfinished or tuned.unfinished)
        and len(tuned.runs) >= seeds_needed(len(changed))
    }
    adjusted = dict(zip(tests, holm([p for p, _ in tests.values()]).tolist(), strict=True))
    return [
        Gain(result, *pair, adjusted.get(at), tests[at][1] if at in tests else None)
        for at, pair in enumerate(pairs)
    ]


def gains_table(gains: list[Gain]) -> TextTable:
    headers = ["problem", "variant", "median", "default", "tuned", "on new seeds", "what mattered"]
    rows = [
        [
            *(one.result.label, one.default.label, one.measure),
            *(*one.shown_medians, one.verdict, one.what_mattered or "–"),
        ]
        for one in gains
    ]
    return TextTable(headers, rows, (0, 1, 2, 5, 6))


def _short(key: str) -> str:
    return key.removeprefix(TUNING)


def _value(value: Any) -> str:
    return "not set" if value is None else f"{value:g}" if isinstance(value, float) else str(value)
