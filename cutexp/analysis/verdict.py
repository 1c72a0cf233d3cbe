"""Which variant is better, and how sure that is, in plain words."""

from dataclasses import dataclass

import numpy as np

from cutexp.analysis.measures import BEATEN
from cutexp.analysis.results import ProblemResult, quartiles
from cutexp.analysis.statistics import ALPHA, Friedman, PairTest, friedman, pair_tests, seeds_needed
from cutexp.analysis.unfinished import answer_without_winner, effort_cautions
from cutexp.support.wording import counted, listed, percent

WELL_SHORT = 0.01
FEWEST_PROBLEMS = 5  # for the chi-squared form of Friedman's test to be trusted


@dataclass(frozen=True)
class Verdict:
    tests: list[PairTest]  # between the problem's variants, by their places in its ranking
    answer: str
    cautions: list[str]


@dataclass(frozen=True)
class Overall:
    labels: list[str]  # best first
    test: Friedman
    answer: str


def judge(result: ProblemResult) -> Verdict:
    tests = pair_tests([variant.losses for variant in result.variants])
    sentences = [answer_without_winner(result)]
    if any(variant.count("ok") for variant in result.variants):
        sentences = [_leader(result), _certainty(result, tests)]
    answer = " ".join(filter(None, [*sentences, _shortfall(result)]))
    return Verdict(tests, answer, _cautions(result))


def judge_overall(results: list[ProblemResult]) -> Overall | None:
    """Over the variants that ran on every problem, if there are three."""
    medians = [{one.label: quartiles(one.losses)[1] for one in each.variants} for each in results]
    labels = [label for label in medians[0] if all(label in row for row in medians)]
    if len(results) < 2 or len(labels) < 3:
        return None
    losses = np.array([[row[label] for label in labels] for row in medians])
    order = np.argsort(friedman(losses).mean_ranks, kind="stable")
    labels, test = [labels[at] for at in order], friedman(losses[:, order])
    answer = f"Over {len(results)} problems, {labels[0]} has the best mean rank, "
    answer += f"{test.mean_ranks[0]:.2f}. "
    if len(results) < FEWEST_PROBLEMS:
        answer += f"With fewer than {FEWEST_PROBLEMS} problems, nothing can be concluded from that."
    elif test.p >= ALPHA:
        answer += f"Friedman's test finds no difference between the variants (p = {test.p:.2g})."
    else:
        behind = test.mean_ranks - test.mean_ranks[0] >= test.critical_difference
        beaten = [label for label, far in zip(labels, behind, strict=True) if far]
        answer += f"The variants differ (Friedman's p = {test.p:.2g}). By Nemenyi's test it is "
        answer += f"ahead of {listed(beaten)}." if beaten else "ahead of no single one of them."
    return Overall(labels, test, answer)


def _leader(result: ProblemResult) -> str:
    row = result.summary_rows()[0]
    leaders = [variant.label for variant in result.variants if variant.rank == 1]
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


def _shortfall(result: ProblemResult) -> str:
    """A ranking among poor results must not pass for the problem's answer."""
    gap, reference = result.summary_rows()[0]["gap"], result.reference
    unfinished = all(run.status in ("partial", "failed") for run in result.variants[0].runs)
    if unfinished or not reference.independent or (gap is not None and gap <= WELL_SHORT):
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
        return f"It is significantly better than every other variant {method}."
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
    if 1 < len({variant.entry.algorithm for variant in variants}) < len(variants):
        cautions.append(
            "Picking each algorithm's best variant on the same seeds flatters it, the more so the "
            "more variants it has. Confirm a winner on new seeds."
        )
    if len({variant.entry.settings["budget"] for variant in variants}) > 1:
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
    return cautions + effort_cautions(result) + _box_caution(result)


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
