"""From settings to variants. A grid is a list of blocks, and each block a product of settings."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import Any

from cutexp.errors import InputError
from cutexp.files.catalog import Catalog
from cutexp.problems.problem import Problem
from cutexp.study.composition import Composed
from cutexp.study.interpolation import Template
from cutexp.study.overrides import Overrides, check_key, listed
from cutexp.study.settings import AXES, CONSTANT, TUNING, Seeds, is_axis
from cutexp.study.variant import Variant
from cutexp.study.variant_maker import VariantMaker, check_size
from cutexp.support.validation import validated

_OWNED = {"problem": CONSTANT, "algorithm": TUNING}  # a group, and the keys that belong to it


@dataclass(frozen=True)
class Grid:
    variants: list[Variant]
    swept: list[str]  # the settings that get a column in runs.csv
    maker: VariantMaker

    @property
    def problems(self) -> dict[str, Problem]:
        return {variant.problem.digest: variant.problem for variant in self.variants}

    @property
    def values(self) -> dict[str, Any]:
        """The runs' settings, for the study's name to refer to. Swept values are joined."""
        found: dict[str, dict[str, Any]] = {}
        for variant in self.variants:
            own: dict[str, Any] = {"problem": variant.problem.name, "algorithm": variant.algorithm}
            own |= variant.settings
            own |= {group: one.name for group, one in variant.problem.spec.supplies.items()}
            for key, value in own.items():
                found.setdefault(key, {})[str(value)] = value
        for key in ("seed", "seeds"):
            found[key] = {str(value): value for block in self.maker.blocks for value in block[key]}
        return {
            key: "-".join(values) if len(values) > 1 else next(iter(values.values()))
            for key, values in found.items()
        }


def build_grid(composed: Composed, catalog: Catalog) -> Grid:
    given, own = composed.given, composed.blocks
    for number, block in enumerate(own, 1):
        _check_block(block, number)
    base = {key: listed(key, value) for key, value in composed.values.items() if _in_base(key)}
    blocks = [base | block for block in own]
    for group in _OWNED:
        blocks = _narrowed(blocks, group, given[group]) if group in given else blocks
    blocks = [block | {k: v for k, v in given.items() if k not in _OWNED} for block in blocks]
    check_size(*_size(blocks))
    maker = VariantMaker(catalog, {k: v for k, v in composed.values.items() if not is_axis(k)})
    for block in blocks:
        maker.add(block)
    for block in blocks:
        maker.refuse_unused([key for key in _set(block) if key not in base | given], block)
    maker.refuse_unused([*composed.removed, *(key for one in blocks for key in _set(one))], None)
    variants = list(maker.variants.values())
    _name(variants)
    named = [key for block in own for key in block]
    named += [key for key, values in (base | given).items() if len(values) > 1]
    skipped = ("problem", "algorithm", "seed", "seeds", "label")
    swept = [key for key in dict.fromkeys(named) if key not in skipped]
    return Grid(variants, swept, maker)


def _in_base(key: str) -> bool:
    if key.startswith("problem."):
        check_key(key, "")
    return is_axis(key)


def _set(block: Overrides) -> list[str]:
    return [key for key, values in block.items() if values != [None] or key not in AXES]


def _check_block(block: Overrides, number: int) -> None:
    for key, values in block.items():
        if key != "label":
            check_key(key, f"grid, block {number}: ")
            if not is_axis(key):
                raise InputError(f"grid, block {number}: {key} belongs outside the grid.")
        if not values:
            raise InputError(f"grid, block {number}: {key} has no values.")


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


def _size(blocks: list[Overrides]) -> tuple[int, int]:
    """Variants and runs. A count of seeds that refers to another setting is not known yet."""
    variants = runs = 0
    for block in blocks:
        counts = [1 if isinstance(count, Template) else count for count in block["seeds"]]
        seeds = [validated(Seeds, {"seeds": count}, "settings").seeds for count in counts]
        size = math.prod(len(block[key]) for key in block if key not in ("seed", "seeds"))
        variants, runs = variants + size, runs + size * len(block["seed"]) * sum(seeds)
    return variants, runs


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
