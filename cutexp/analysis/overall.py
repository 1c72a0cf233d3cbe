"""The verdict across problems (Demšar 2006). Variations of one problem count as one."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cutexp.analysis.contenders import Contender
from cutexp.analysis.families import families_of, family_name
from cutexp.analysis.results import ProblemResult, VariantResult
from cutexp.analysis.shared_seeds import p_over_seeds
from cutexp.analysis.statistics import (
    ALPHA,
    Friedman,
    friedman,
    mid_ranks,
    seeds_needed,
    signed_ranks,
)
from cutexp.support.arrays import Floats
from cutexp.support.wording import counted, listed

FEWEST_PROBLEMS = 5  # for the chi-squared form of Friedman's test to be trusted
FEWEST_FOR_TWO = 6  # with fewer, winning on all of them has p > 0.05
LARGEST_LEAD = 1e30  # of a variant with a result over one without


@dataclass(frozen=True)
class Duel:
    """One contender against another, over the problems on which both finished."""

    wins: int
    ties: int
    losses: int  # these three count problems, by the medians
    independent: int  # how many of the problems count as evidence
    p: float  # of Wilcoxon's signed-rank test
    ahead: bool  # whether the larger rank sum is the first one's
    p_over_seeds: float | None

    @property
    def differs(self) -> bool:
        return max(self.p, self.p_over_seeds or 0.0) < ALPHA


@dataclass(frozen=True)
class Overall:
    labels: list[str]  # best first
    mean_ranks: Floats
    problems: list[int]  # the places of those that it rests on
    test: Friedman | None  # with three contenders or more, on two independent problems or more
    answer: str
    differs: bool  # whether the answer claims a difference


def duel(first: Contender, second: Contender, results: list[ProblemResult]) -> Duel:
    places = [at for at in range(len(results)) if first.finished_on(at) and second.finished_on(at)]
    leads = np.array([_lead(first.variants[at], second.variants[at], results[at]) for at in places])
    families = families_of([results[at].basis for at in places])
    independent = np.array([leads[family].mean() for family in families])
    decided = independent[independent != 0]
    ahead = bool(mid_ranks(np.abs(decided)) @ np.sign(decided) > 0)
    wins, ties, losses = (int(one.sum()) for one in (leads > 0, leads == 0, leads < 0))
    p = signed_ranks(independent)
    check = _check([first, second], places, families) if p < ALPHA else None
    return Duel(wins, ties, losses, len(families), p, ahead, check)


def judge_overall(
    results: list[ProblemResult], contenders: list[Contender]
) -> tuple[Overall | None, list[str]]:
    """The verdict, if two contenders share two problems, and cautions on what it leaves out."""
    if len(results) < 2 or len(contenders) < 2:
        return None, []
    ranked, places, cautions = _complete_part(results, contenders)
    if len(ranked) < 2 or len(places) < 2:
        return None, ["No two variants have results on the same two problems to be ranked over."]
    families = families_of([results[at].basis for at in places])
    medians = [[one.variants[at].median_loss for one in ranked] for at in places]
    ranks = np.array([mid_ranks(np.array(row)) for row in medians])
    blocks = np.array([ranks[family].mean(axis=0) for family in families])
    if len(families) > 1:
        blocks = np.array([mid_ranks(row) for row in blocks])
    order = np.argsort(blocks.mean(axis=0), kind="stable")
    ranked, blocks = [ranked[at] for at in order], blocks[:, order]
    labels, means = [one.name for one in ranked], blocks.mean(axis=0)
    test = friedman(blocks) if len(ranked) > 2 and len(families) > 1 else None
    check = _check(ranked, places, families)
    if len(ranked) == 2:
        between = duel(ranked[0], ranked[1], results)
        opening, (verdict, differs) = _tally(labels, between), _by_wilcoxon(labels, between)
    else:
        opening = _leaders(labels, means)
        verdict, differs = _by_friedman(labels, test, len(families), check)
    if differs and check is None:
        cautions.append(
            f"With fewer than {seeds_needed(1)} seeds in common, it is not ruled out that a seed "
            "was lucky on many problems at once."
        )
    variations = _variations([results[at] for at in places], families)
    sentences = (f"Over {len(places)} problems, {opening}", variations, verdict)
    answer = " ".join(filter(None, sentences))
    return Overall(labels, means, places, test, answer, differs), cautions


def _check(
    contenders: list[Contender], places: list[int], families: list[list[int]]
) -> float | None:
    return p_over_seeds(contenders, [[places[at] for at in family] for family in families])


def _complete_part(
    results: list[ProblemResult], contenders: list[Contender]
) -> tuple[list[Contender], list[int], list[str]]:
    """Ranks need a full table: those that finished on most problems, and their common problems."""
    done = {one.name: sum(map(one.finished_on, range(len(results)))) for one in contenders}
    ranked = [one for one in contenders if 2 * done[one.name] > len(results)]
    if len(ranked) < 2:
        ranked = [one for one in contenders if done[one.name] >= 2]
    places = [at for at in range(len(results)) if all(one.finished_on(at) for one in ranked)]
    kept, cautions = {one.name for one in ranked}, []
    if left := [f"{name} (results on {count})" for name, count in done.items() if name not in kept]:
        cautions.append(f"The ranking over problems leaves out {listed(left)}.")
    if lacking := [results[at].label for at in range(len(results)) if at not in places]:
        absent = [one.name for one in ranked if done[one.name] < len(results)]
        cautions.append(
            f"The ranking over problems leaves out {listed(lacking)}, for lack of a finished run "
            f"of {listed(absent)}."
        )
    return ranked, places, cautions


def _lead(first: VariantResult, second: VariantResult, result: ProblemResult) -> float:
    """How far the first one's median is ahead, on a scale that problems have in common."""
    own, other = first.median_loss, second.median_loss
    if own == other:
        return 0.0
    if np.isinf([own, other]).any():
        return LARGEST_LEAD if own < other else -LARGEST_LEAD
    return (other - own) / (max(own, other) if result.by_time else result.reference.unit)


def _variations(results: Sequence[ProblemResult], families: list[list[int]]) -> str:
    names = [family_name(results[one[0]].basis) for one in families if len(one) > 1]
    if not names:
        return ""
    return (
        f"The variations of {listed(names)} are not independent evidence, so these count as "
        f"{counted(len(families), 'problem')}."
    )


def _tally(labels: list[str], between: Duel) -> str:
    losses = f"{between.losses} loss{'' if between.losses == 1 else 'es'}"
    return (
        f"{labels[0]} has {counted(between.wins, 'win')}, {counted(between.ties, 'tie')} and "
        f"{losses} against {labels[1]}, by the medians."
    )


def _by_wilcoxon(labels: list[str], between: Duel) -> tuple[str, bool]:
    if between.independent < FEWEST_FOR_TWO:
        return _too_few(FEWEST_FOR_TWO), False
    if between.p >= ALPHA:
        return f"Wilcoxon's signed-rank test finds no difference (p = {between.p:.2g}).", False
    if not between.differs:
        return _by_luck(
            "Wilcoxon's signed-rank test", between.p, between.p_over_seeds or 1.0
        ), False
    better = labels[0 if between.ahead else 1]
    return f"By Wilcoxon's signed-rank test, {better} is better (p = {between.p:.2g}).", True


def _leaders(labels: list[str], means: Floats) -> str:
    leaders = [label for label, mean in zip(labels, means, strict=True) if mean - means[0] < 1e-9]
    return (
        f"{listed(leaders)} {'share' if leaders[1:] else 'has'} the best mean rank, {means[0]:.2f}."
    )


def _by_friedman(
    labels: list[str], test: Friedman | None, independent: int, check: float | None
) -> tuple[str, bool]:
    if test is None or independent < FEWEST_PROBLEMS:
        return _too_few(FEWEST_PROBLEMS), False
    if test.p >= ALPHA:
        return (
            f"Friedman's test finds no difference between the variants (p = {test.p:.2g}).",
            False,
        )
    if check is not None and check >= ALPHA:
        return _by_luck("Friedman's test", test.p, check), False
    behind = test.mean_ranks - test.mean_ranks[0] >= test.critical_difference
    beaten = [label for label, far in zip(labels, behind, strict=True) if far]
    who = "they are" if test.mean_ranks[1] - test.mean_ranks[0] < 1e-9 else "it is"
    return (
        f"The variants differ (Friedman's p = {test.p:.2g}). By Nemenyi's test {who} ahead of "
        f"{listed(beaten) if beaten else 'no single one of them'}."
    ), True


def _by_luck(test: str, p: float, check: float) -> str:
    return (
        f"{test} gives p = {p:.2g}, but the problems share their seeds, and a test over the seeds "
        f"finds no difference (p = {check:.2g}). Raise seeds."
    )


def _too_few(needed: int) -> str:
    return f"With fewer than {needed} problems, nothing can be concluded from that."
