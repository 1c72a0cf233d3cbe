"""Which variant is better, and how sure that is, in plain words."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from cutexp.analysis.measures import BEATEN
from cutexp.analysis.results import ProblemResult
from cutexp.analysis.statistics import ALPHA, PairTest, pair_tests, seeds_needed
from cutexp.analysis.unfinished import answer_without_winner, effort_cautions
from cutexp.islands.own_algorithms import UNSEEDED
from cutexp.study.records import VariantEntry
from cutexp.support.wording import counted, listed, percent

WELL_SHORT = 0.01


@dataclass(frozen=True)
class Verdict:
    tests: list[PairTest]  # between the problem's variants, by their places in its ranking
    answer: str
    cautions: list[str]


def judge(result: ProblemResult) -> Verdict:
    tests = pair_tests([one.losses for one in result.variants if not one.unfinished])
    sentences = [answer_without_winner(result)]
    if any(variant.count("ok") for variant in result.variants):
        sentences = [_leader(result), _certainty(result, tests), _absent(result)]
    answer = " ".join(filter(None, [*sentences, _shortfall(result)]))
    return Verdict(tests, answer, _cautions(result))


def budget_cautions(results: list[ProblemResult]) -> list[str]:
    """Where the variants of one problem had different budgets, or an unknown one."""
    unequal, unknown = [], dict[str, None]()
    for result in results:
        budgets = {one.label: one.entry.settings.get("budget") for one in result.variants}
        unknown |= {label: None for label, budget in budgets.items() if budget is None}
        if len(known := set(filter(None, budgets.values()))) > 1:
            unequal.append(f"{result.label} ({min(known):,} to {max(known):,} evaluations)")
    cautions = [f"The variants have different budgets on {listed(unequal)}."] * bool(unequal)
    if unknown:
        cautions.append(
            f"The budget of {listed(list(unknown))} is not known, so the comparison may be unfair. "
            "A table states it in a column `budget`."
        )
    return cautions


def _leader(result: ProblemResult) -> str:
    row = result.summary_rows()[0]
    leaders = [variant.label for variant in result.variants if variant.rank == 1]
    if result.by_time:
        return _quickest(row, leaders, alone=len(result.variants) == 1)
    if row["median"] is None:
        return f"No variant ended feasible in most runs; {leaders[0]} did so most often."
    what = "hypervolume" if result.basis.box else result.basis.problem.objectives[0]
    text = f"{leaders[0]} has a median {what} of"
    if len(result.variants) > 1:
        text = f"{listed(leaders)} {'share' if leaders[1:] else 'has'} the best median {what},"
    text += f" {row['median']:.7g}"
    if row["gap"] is None or not result.reference.independent:
        return f"{text}."
    if abs(row["gap"]) < BEATEN:
        return f"{text}, which equals the best known."
    return f"{text}: {percent(row['gap'])} short of the best known."


def _quickest(row: dict[str, Any], leaders: list[str], alone: bool) -> str:
    if row["evaluations_to_target"] is None:
        return f"No variant met the target in most runs; {listed(leaders)} came nearest."
    how = "" if alone else " soonest"
    return (
        f"{listed(leaders)} {'meet' if leaders[1:] else 'meets'} the target{how}, after a median "
        f"of {row['evaluations_to_target']:,.0f} evaluations."
    )


def _absent(result: ProblemResult) -> str:
    names = [variant.label for variant in result.variants if variant.unfinished]
    return (
        f"No run of {listed(names)} finished, so {'they are' if names[1:] else 'it is'} in no test."
        if names
        else ""
    )


def _shortfall(result: ProblemResult) -> str:
    """A ranking among poor results must not pass for the problem's answer."""
    gap, reference = result.summary_rows()[0]["gap"], result.reference
    if result.by_time or result.variants[0].unfinished:
        return ""
    if not reference.independent or (gap is not None and gap <= WELL_SHORT):
        return ""
    tried = any("auto" in one.entry.algorithm.split("+") for one in result.variants)
    cure = "Give `auto` a larger budget." if tried else "Try algorithm=auto."
    return f"Even the best variant is well short of the best known. {cure}"


def _certainty(result: ProblemResult, tests: list[PairTest]) -> str:
    if not tests:
        return ""
    seeds, needed = max(len(one.runs) for one in result.variants), seeds_needed(len(tests))
    if seeds < needed:
        return (
            f"With {counted(seeds, 'seed')}, nothing can be concluded about which variant is "
            f"better: that takes at least seeds={needed}."
        )
    own = [test for test in tests if test.first == 0]
    level = [result.variants[t.second].label for t in own if not (t.significant and t.effect > 0.5)]
    first, method = result.variants[0].label, f"(rank tests at {ALPHA:.0%}, with Holm's correction)"
    if not level:
        which = " that finished" * result.variants[-1].unfinished
        who = "It" if result.variants[1].rank > 1 else first
        return f"{who} is significantly better than every other variant{which} {method}."
    if len(level) == len(own):
        return f"These runs cannot tell {first} from any other variant {method}."
    return (
        f"{first} is significantly better than {len(own) - len(level)} of the {len(own)} others "
        f"{method}, and cannot be told from {listed(level)}."
    )


def _cautions(result: ProblemResult) -> list[str]:
    variants = result.variants
    cautions = [f"Gaps are measured to {result.reference.description}."] * bool(
        len(result.reference.objectives)
    )
    if result.beaten_by:
        known = "reference solver" if result.reference.from_solver else "pilot search"
        cautions.append(f"A run of {listed(result.beaten_by)} beats the {known}.")
    untuned = [variant.entry.algorithm for variant in variants if not variant.entry.race]
    if 1 < len(set(untuned)) < len(untuned):
        cautions.append(
            "Picking each algorithm's best variant on the same seeds flatters it, the more so the "
            "more variants it has. Confirm a winner on new seeds."
        )
    if len({variant.entry.settings.get("budget") for variant in variants} - {None}) > 1:
        cautions.append(
            "The variants have different budgets: compare their curves, not only their ends."
        )
    for status, what in (("infeasible", "found no feasible point"), ("failed", "failed")):
        runs = [run for variant in variants for run in variant.runs if run.status == status]
        if runs:
            cautions.append(f"{counted(len(runs), 'run')} {what}, ranked last. {runs[0].message}.")
    if unscored := sum(run.non_finite for variant in variants for run in variant.runs):
        cautions.append(f"{counted(unscored, 'point')} gave NaN or inf, and stayed off the fronts.")
    if missing := sum(len(one.entry.runs) - len(one.runs) for one in variants):
        cautions.append(f"{counted(missing, 'run')} did not finish. Run the study's command again.")
    if unseeded := [one.label for one in variants if any(run.unseeded for run in one.runs)]:
        cautions.append(f"{unseeded[0]} {UNSEEDED}")
    cautions += _identical(result) + _target_cautions(result)
    return cautions + effort_cautions(result) + _box_caution(result)


def _identical(result: ProblemResult) -> list[str]:
    """Variants of one algorithm whose runs all gave the same bits."""
    groups: dict[object, list[VariantEntry]] = defaultdict(list)
    for variant in result.variants:
        if variant.runtimes and all(run.status in ("ok", "infeasible") for run in variant.runs):
            bits = tuple((run.seed, run.checksum) for run in variant.runs)
            groups[variant.entry.algorithm, bits].append(variant.entry)
    cautions = []
    for entries in groups.values():
        keys = dict.fromkeys(key for entry in entries for key in entry.settings)
        if idle := [key for key in keys if len({str(e.settings.get(key)) for e in entries}) > 1]:
            cautions.append(
                f"{listed([entry.label for entry in entries])} gave identical results: "
                f"{listed(idle)} had no effect here."
            )
    return cautions


def _target_cautions(result: ProblemResult) -> list[str]:
    cautions = []
    if len({variant.entry.settings.get("stop.target") for variant in result.variants}) > 1:
        cautions.append(
            "The variants do not share one stop.target, so they are ranked by their final values, "
            "which a target cuts short."
        )
    if result.basis.box is None and not result.exact_times:
        cautions.append(
            "Some runs were stored before each improvement was kept, so their running times are "
            "upper bounds."
        )
    return cautions


def _box_caution(result: ProblemResult) -> list[str]:
    box, best = result.basis.box, result.reference.objectives
    cure = "Raise the budget, or give the problem file a fitting `box`."
    reached = any(variant.values("hypervolume", 0.0).any() for variant in result.variants)
    if box and any(variant.count("ok") for variant in result.variants) and not reached:
        return [f"No run reaches the hypervolume box, so the ranking says nothing. {cure}"]
    if box is None or len(best) < 2:
        return []
    scaled = box.scale(best)
    far_off = scaled.min() < -0.5 or (scaled.min(axis=0) > 0.5).any()
    if not far_off and not (result.reference.independent and scaled.max() > 1.5):
        return []
    return [f"The best front fits the hypervolume box badly. {cure}"]
