"""Which variants of different problems are one column of the comparison."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from dataclasses import dataclass

from cutexp.analysis.results import ProblemResult, VariantResult
from cutexp.errors import InputError, suggest
from cutexp.study.settings import TUNING


@dataclass
class Contender:
    """The variants of one label, or those of an algorithm whose settings differ by problem."""

    name: str
    variants: dict[int, VariantResult]  # by the problem's place

    @property
    def labels(self) -> list[str]:
        return list(dict.fromkeys(variant.label for variant in self.variants.values()))

    @property
    def first(self) -> VariantResult:
        return min(self.variants.values(), key=lambda variant: variant.place)

    def finished_on(self, problem: int) -> bool:
        return problem in self.variants and not self.variants[problem].unfinished


def contenders_of(results: list[ProblemResult]) -> list[Contender]:
    """In the order of the grid."""
    by_label: dict[str, Contender] = {}
    for at, result in enumerate(results):
        for variant in result.variants:
            by_label.setdefault(variant.label, Contender(variant.label, {})).variants[at] = variant
    contenders = list(by_label.values())
    for key in (_own_settings, _algorithm):
        contenders = _merged(contenders, len(results), key)
    return sorted(contenders, key=lambda one: one.first.place)


def control_among(contenders: list[Contender], name: str | None) -> Contender:
    """Unless one is named it is the grid's first. Taking the best would bias the tests."""
    if name is None:
        return contenders[0]
    named = [one for one in contenders if one.name == name]
    named = named or [one for one in contenders if name in one.labels]
    named = named or [one for one in contenders if one.first.entry.algorithm == name]
    if len(named) != 1:
        known = [one.name for one in named or contenders]
        fault = "could be several variants" if named else "is no variant here"
        raise InputError(f"The control '{name}' {fault}. {suggest('' if named else name, known)}")
    return named[0]


def _algorithm(variant: VariantResult) -> Hashable:
    return variant.entry.algorithm, bool(variant.entry.race)


def _own_settings(variant: VariantResult) -> Hashable:
    """Without those that follow the problem, such as its budget or its target."""
    own = [
        item for item in variant.entry.settings.items() if item[0].startswith((TUNING, "islands"))
    ]
    return _algorithm(variant), repr(own)


def _merged(
    contenders: list[Contender], problems: int, key: Callable[[VariantResult], Hashable]
) -> list[Contender]:
    """Those with one key become one, where no problem has two of them."""
    groups: dict[Hashable, list[Contender]] = defaultdict(list)
    kept = [one for one in contenders if len(one.variants) == problems]
    for one in (one for one in contenders if len(one.variants) < problems):
        groups[key(one.first)].append(one)
    for group in groups.values():
        variants = {at: variant for one in group for at, variant in one.variants.items()}
        if len(group) == 1 or len(variants) < sum(len(one.variants) for one in group):
            kept += group
            continue
        words = [w for w in group[0].name.split() if all(w in one.name.split() for one in group)]
        name = " ".join(words) or group[0].first.entry.algorithm
        taken = {one.name for one in (*contenders, *kept) if all(one is not o for o in group)}
        while name in taken:
            name += " (by problem)"
        kept.append(Contender(name, variants))
    return kept
