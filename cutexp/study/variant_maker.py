"""Makes a variant of each point of a grid."""

import itertools
from typing import Any

from cutexp.algorithms.choice import AlgorithmChoice, AlgorithmFile, names_in_mix
from cutexp.errors import InputError, suggest
from cutexp.files.catalog import Catalog
from cutexp.islands.plan import Search
from cutexp.problems.conditions import CONDITIONS, conditions_of
from cutexp.problems.loading import as_problem
from cutexp.problems.problem import Problem
from cutexp.study.interpolation import Template, filled, nested
from cutexp.study.intervals import is_range, read_range
from cutexp.study.overrides import Overrides
from cutexp.study.settings import CONSTANT, TUNING, Seeds
from cutexp.study.variant import Variant
from cutexp.support.validation import validated

MAX_RUNS = 200_000
MAX_VARIANTS = 10_000
_SEEDS = ("seed", "seeds")
_TAKERS = dict.fromkeys(CONDITIONS, "Add problem=turning, or milling or drilling.") | {
    "confidence": "It is for a problem with an `uncertain` section."
}


def check_size(variants: int, runs: int) -> None:
    if variants > MAX_VARIANTS or runs > MAX_RUNS:
        raise InputError(
            f"The grid has {variants:,} variants and {runs:,} runs; the limits are "
            f"{MAX_VARIANTS:,} and {MAX_RUNS:,}. Split it into several studies."
        )


class VariantMaker:
    """Reads each file once. `of_study` are the settings that templates may refer to besides."""

    def __init__(self, catalog: Catalog, of_study: dict[str, Any]) -> None:
        self.catalog, self._of_study = catalog, of_study
        self.variants: dict[str, Variant] = {}
        self._files: dict[str, AlgorithmFile] = {}
        self._originals: dict[str, Problem] = {}
        self._problems: dict[str, Problem] = {}
        self._runs = 0
        self.blocks: list[Overrides] = []  # as they were added, with their templates filled in

    def add(self, block: Overrides) -> None:
        # A seed makes no variant of its own, unless a template may refer to it.
        plain = not any(isinstance(one, Template) for values in block.values() for one in values)
        seeds = self._seeds(block["seed"], block["seeds"]) if plain else set()
        axes = {key: values for key, values in block.items() if not (plain and key in _SEEDS)}
        self.blocks += [block] * plain
        for values in itertools.product(*axes.values()):
            point = dict(zip(axes, values, strict=True))
            if not plain:
                point = self._filled(point)
                seeds = self._seeds([point["seed"]], [point["seeds"]])
                self.blocks.append({key: [value] for key, value in point.items()})
            self._runs += len(seeds)
            check_size(len(self.variants), self._runs)
            variant = self.variant(point)
            kept = self.variants.setdefault(variant.digest, variant)
            if variant.ranges and kept.ranges and kept.ranges != variant.ranges:
                raise InputError(f"{variant.algorithm} is given two sets of ranges. Keep one.")
            if variant.ranges:
                kept.ranges, kept.point = variant.ranges, variant.point
            kept.seeds.update(seeds)

    def applies(self, key: str, block: Overrides) -> bool:
        """Whether any of the block's problems or algorithms has this setting."""
        specs = [self._original(str(name)).spec for name in block["problem"]]
        if key.startswith(CONSTANT):
            return any(key.removeprefix(CONSTANT) in spec.constants for spec in specs)
        if key.startswith(TUNING):
            files = (file for mix in block["algorithm"] for file in self.files_of(mix))
            return any(key.removeprefix(TUNING) in file.keys for file in files)
        return key not in CONDITIONS or any(key in conditions_of(spec) for spec in specs)

    def files_of(self, mix: Any) -> list[AlgorithmFile]:
        return [self._file(name) for name in names_in_mix(str(mix))]

    def refuse_unused(self, keys: list[str], block: Overrides | None) -> None:
        """A setting applies wherever it exists. One that exists nowhere in `block` is a typo."""
        problems, algorithms = list(self._originals), list(self._files)
        if block and not any(
            isinstance(name, Template) for name in (*block["problem"], *block["algorithm"])
        ):
            problems = [str(name) for name in block["problem"]]
            algorithms = [name for mix in block["algorithm"] for name in names_in_mix(str(mix))]
        constants = [name for one in problems for name in self._originals[one].spec.constants]
        tuning = [key for one in algorithms for key in self._files[one].keys]
        taken = {key for one in problems for key in conditions_of(self._originals[one].spec)}
        for key in (key for key in keys if key in CONDITIONS and key not in taken):
            raise InputError(f"{key} applies to none of {', '.join(problems)}. {_TAKERS[key]}")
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

    def _seeds(self, firsts: list[Any], counts: list[Any]) -> set[int]:
        seeds: set[int] = set()
        for first, count in itertools.product(firsts, counts):
            checked = validated(Seeds, {"seed": first, "seeds": count}, "settings")
            check_size(len(self.variants), self._runs + checked.seeds)
            seeds.update(range(checked.seed, checked.seed + checked.seeds))
        return seeds

    def _filled(self, point: dict[str, Any]) -> dict[str, Any]:
        """Templates see the defaults of the point's problem and algorithm too."""
        chosen = filled({key: point[key] for key in ("problem", "algorithm")}, point)
        name = str(chosen["problem"])
        taken = conditions_of(self._original(name).spec)
        given = {key: point[key] for key in taken if isinstance(point[key], str | int | float)}
        problem = self._problem(name, {}, given)
        files = self.files_of(chosen["algorithm"])
        known: dict[str, Any] = {CONSTANT + key: value for key, value in problem.constants.items()}
        for file in reversed(files):
            known |= {TUNING + key: value for key, value in file.choose({}).settings.items()}
        known |= self._of_study | point
        known |= {group: one.name for group, one in problem.spec.supplies.items()}
        known |= {"problem": problem.name, "algorithm": "+".join(file.name for file in files)}
        return filled(point | chosen, known)

    def variant(self, point: dict[str, Any]) -> Variant:
        """The variant at a point of the grid. A setting that has a range keeps its default."""
        ranges = {key: read_range(key, value) for key, value in point.items() if is_range(value)}
        point = {key: value for key, value in point.items() if key not in ranges}
        own = {k: v for k, v in point.items() if k.partition(".")[0] in Search.model_fields}
        search = validated(Search, nested(own), "settings")
        names = names_in_mix(str(point["algorithm"]))
        search.check(len(names))
        name = str(point["problem"])
        taken = conditions_of(self._original(name).spec)
        given = {key: point[key] for key in taken if point.get(key) is not None}
        problem = self._problem(name, _below(point, CONSTANT), given)
        algorithms = tuple(self._algorithm(name, _below(point, TUNING)) for name in names)
        for choice in algorithms:
            search.check_fit(choice.name, choice.build(), problem)
        return Variant(
            problem,
            algorithms,
            search.model_copy(update={"islands": search.islands.essential()}),
            label=str(point.get("label", "")),
            given=given,
            point=point,
            ranges=ranges,
        )

    def problem_named(self, name: Any) -> Problem:
        return self._original(str(name))

    def _original(self, name: str) -> Problem:
        if name not in self._originals:
            self._originals[name] = as_problem(name, {}, self.catalog)
            self._originals[name].evaluator.check_scorable()
        return self._originals[name]

    def _problem(self, name: str, constants: dict[str, Any], given: dict[str, Any]) -> Problem:
        original = self._original(name)
        own = {key: value for key, value in constants.items() if key in original.spec.constants}
        key = repr((name, own, given))
        if (own or given) and key not in self._problems:
            self._problems[key] = as_problem(name, own | given, self.catalog)
        return self._problems.get(key, original)

    def _file(self, name: str) -> AlgorithmFile:
        if name not in self._files:
            self._files[name] = AlgorithmFile(name, self.catalog)
        return self._files[name]

    def _algorithm(self, name: str, settings: dict[str, Any]) -> AlgorithmChoice:
        file = self._file(name)
        return file.choose({key: value for key, value in settings.items() if key in file.keys})


def _below(point: dict[str, Any], prefix: str) -> dict[str, Any]:
    return {key.removeprefix(prefix): v for key, v in point.items() if key.startswith(prefix)}
