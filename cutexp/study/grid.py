"""From settings to variants. A grid is a list of blocks, and each block a product of settings."""

import itertools
import math
from collections import Counter
from dataclasses import dataclass
from typing import Any

from cutexp.algorithms.choice import AlgorithmChoice, AlgorithmFile
from cutexp.errors import InputError, suggest
from cutexp.files.catalog import Catalog
from cutexp.islands.plan import Search
from cutexp.problems.loading import find_problem
from cutexp.problems.problem import Problem
from cutexp.study.overrides import Overrides, check_key, listed
from cutexp.study.settings import CONSTANT, TUNING, Seeds, Settings, flatten, is_axis
from cutexp.study.variant import Variant
from cutexp.support.validation import validated

MAX_RUNS = 200_000
MAX_VARIANTS = 10_000
_OWNED = {"problem": CONSTANT, "algorithm": TUNING}  # a group, and the keys that belong to it


@dataclass(frozen=True)
class Grid:
    variants: list[Variant]
    swept: list[str]  # the settings that get a column in runs.csv

    @property
    def problems(self) -> dict[str, Problem]:
        return {variant.problem.digest: variant.problem for variant in self.variants}


def build_grid(settings: Settings, overrides: Overrides, catalog: Catalog) -> Grid:
    given = {key: values for key, values in overrides.items() if is_axis(key)}
    own = [_checked_block(block, at) for at, block in enumerate(settings.grid or [{}], 1)]
    base = {k: listed(k, v) for k, v in flatten(settings.model_dump()).items() if _in_base(k)}
    blocks = [base | block for block in own]
    for group in _OWNED:
        blocks = _narrowed(blocks, group, given[group]) if group in given else blocks
    blocks = [block | {k: v for k, v in given.items() if k not in _OWNED} for block in blocks]
    _check_size(blocks)
    maker = _Maker(catalog)
    for block in blocks:
        maker.add(block)
    for block in blocks:
        maker.refuse_unused([key for key in block if key not in base | given], block)
    maker.refuse_unused([key for block in blocks for key in block], None)
    variants = list(maker.variants.values())
    _name(variants)
    named = [key for block in own for key in block]
    named += [key for key, values in (base | given).items() if len(values) > 1]
    skipped = ("problem", "algorithm", "seed", "seeds", "label")
    return Grid(variants, [key for key in dict.fromkeys(named) if key not in skipped])


def _in_base(key: str) -> bool:
    if key.startswith("problem."):
        check_key(key, "")
    return is_axis(key)


def _checked_block(block: dict[str, Any], number: int) -> Overrides:
    axes = {key: listed(key, value) for key, value in flatten(block).items()}
    for key, values in axes.items():
        if key != "label":
            check_key(key, f"grid, block {number}: ")
            if not is_axis(key):
                raise InputError(f"grid, block {number}: {key} belongs outside the grid.")
        if not values:
            raise InputError(f"grid, block {number}: {key} has no values.")
    return axes


def _narrowed(blocks: list[Overrides], group: str, chosen: list[Any]) -> list[Overrides]:
    """`algorithm=pso` keeps the blocks written for pso, or else puts pso into every block."""
    narrowed = []
    for name in chosen:
        fitting = [block for block in blocks if name in block[group]] or [
            {
                key: values
                for key, values in block.items()
                if key == f"{TUNING}population" or not key.startswith((_OWNED[group], "label"))
            }
            for block in blocks
        ]
        narrowed += [block | {group: [name]} for block in fitting]
    return narrowed


def _check_size(blocks: list[Overrides]) -> None:
    variants = runs = 0
    for block in blocks:
        seeds = [validated(Seeds, {"seeds": count}, "settings").seeds for count in block["seeds"]]
        size = math.prod(len(block[key]) for key in block if key not in ("seed", "seeds"))
        variants, runs = variants + size, runs + size * len(block["seed"]) * sum(seeds)
    if variants > MAX_VARIANTS or runs > MAX_RUNS:
        raise InputError(
            f"The grid has {variants:,} variants and {runs:,} runs; the limits are "
            f"{MAX_VARIANTS:,} and {MAX_RUNS:,}. Split it into several studies."
        )


class _Maker:
    """Makes variants, reading each file once."""

    def __init__(self, catalog: Catalog) -> None:
        self.catalog = catalog
        self.variants: dict[str, Variant] = {}
        self._files: dict[str, AlgorithmFile] = {}
        self._originals: dict[str, Problem] = {}
        self._problems: dict[str, Problem] = {}

    def add(self, block: Overrides) -> None:
        seeds = {
            seed
            for first, count in itertools.product(block["seed"], block["seeds"])
            for start in [validated(Seeds, {"seed": first}, "settings").seed]
            for seed in range(start, start + int(count))
        }
        axes = {key: values for key, values in block.items() if key not in ("seed", "seeds")}
        for values in itertools.product(*axes.values()):
            variant = self._variant(dict(zip(axes, values, strict=True)))
            self.variants.setdefault(variant.digest, variant).seeds.update(seeds)

    def refuse_unused(self, keys: list[str], block: Overrides | None) -> None:
        """A setting applies wherever it exists. One that exists nowhere in `block` is a typo."""
        problems, algorithms = list(self._originals), list(self._files)
        if block:
            problems = [str(name) for name in block["problem"]]
            algorithms = [name for mix in block["algorithm"] for name in str(mix).split("+")]
        constants = [name for one in problems for name in self._originals[one].spec.constants]
        tuning = [key for one in algorithms for key in self._files[one].keys]
        for prefix, kind, known, owners in (
            (CONSTANT, "constant", constants, problems),
            (TUNING, "setting", tuning, algorithms),
        ):
            for name in (key.removeprefix(prefix) for key in keys if key.startswith(prefix)):
                if name not in known:
                    raise InputError(
                        f"{prefix}{name}: no such {kind} in {', '.join(owners)}. "
                        f"{suggest(name, dict.fromkeys(known))}"
                    )

    def _variant(self, point: dict[str, Any]) -> Variant:
        islands = _below(point, "islands.")
        content = {"budget": point["budget"], "archive": point["archive"], "islands": islands}
        search = validated(Search, content, "settings")
        names = str(point["algorithm"]).split("+")
        search.check(len(names))
        problem = self._problem(str(point["problem"]), _below(point, CONSTANT))
        algorithms = tuple(self._algorithm(name, _below(point, TUNING)) for name in names)
        for choice in algorithms:
            choice.build().for_problem(problem)  # one that cannot take it says so before launch
        return Variant(
            problem,
            algorithms,
            search.model_copy(update={"islands": search.islands.essential()}),
            label=str(point.get("label", "")),
        )

    def _problem(self, name: str, constants: dict[str, Any]) -> Problem:
        if name not in self._originals:
            self._originals[name] = find_problem(name, {}, self.catalog)
        original = self._originals[name]
        own = {key: value for key, value in constants.items() if key in original.spec.constants}
        key = repr((name, own))
        if own and key not in self._problems:
            self._problems[key] = Problem(original.spec, own, original.code, original.path)
        return self._problems.get(key, original)

    def _algorithm(self, name: str, settings: dict[str, Any]) -> AlgorithmChoice:
        if name not in self._files:
            self._files[name] = AlgorithmFile(name, self.catalog)
        file = self._files[name]
        return file.choose({key: value for key, value in settings.items() if key in file.keys})


def _below(point: dict[str, Any], prefix: str) -> dict[str, Any]:
    return {key.removeprefix(prefix): v for key, v in point.items() if key.startswith(prefix)}


def _name(variants: list[Variant]) -> None:
    """Give each variant a label that no other of its problem has."""
    problems = {variant.problem.digest: variant.problem for variant in variants}
    for label, count in Counter(problem.label for problem in problems.values()).items():
        if count > 1:
            raise InputError(f"Two different problems are both named '{label}'. Rename one.")
    varying = [
        k for k in ("budget", "archive") if len({getattr(v.search, k) for v in variants}) > 1
    ]
    wanted = Counter((variant.problem.digest, variant.label) for variant in variants)
    for variant in variants:
        if not variant.label:
            variant.label = variant.describe(varying)
        elif wanted[variant.problem.digest, variant.label] > 1:
            variant.label += f": {variant.describe(varying)}"
    taken: Counter[tuple[str, str]] = Counter()
    for variant in variants:
        key = (variant.problem.digest, variant.label)
        taken[key] += 1
        variant.label += f" #{taken[key]}" if taken[key] > 1 else ""
