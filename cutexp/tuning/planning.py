"""Which races a study has: for each variant, the ranges to search and the problems to run on."""

import logging
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from cutexp.algorithms.ranges import Range, fitted_to
from cutexp.errors import InputError
from cutexp.files.digest import digest
from cutexp.islands.plan import Islands
from cutexp.study.basis import needs_pooled_box
from cutexp.study.grid import Grid
from cutexp.study.settings import TUNING, Tune
from cutexp.study.variant import Variant
from cutexp.study.variant_maker import MAX_RUNS, VariantMaker
from cutexp.support.wording import listed

log = logging.getLogger(__name__)

RACE_VERSION = 1  # raise it when a change to the race alters its winners
ISLANDS = "islands."
RUNS_A_PROBLEM = 10  # at least, or the final could not visit every problem
_OF_SEVERAL_ISLANDS = {f"{ISLANDS}{key}" for key in ("topology", "interval", "migrants")}


@dataclass(frozen=True)
class RacePlan:
    variant: Variant  # the study's own, which is to get a tuned one beside it
    defaults: list[Variant]  # the same on each problem that the race runs on
    ranges: dict[str, Range]
    tune: Tune

    @cached_property
    def key(self) -> str:
        """Variants of several problems share a race, where it runs on other problems."""
        ranges = [[key, one.model_dump()] for key, one in self.ranges.items()]
        islands = {k: str(v) for k, v in self.variant.point.items() if k.startswith(ISLANDS)}
        variants = [one.digest for one in self.defaults]
        return digest([RACE_VERSION, variants, ranges, islands, self.tune.runs, self.tune.seed])

    @property
    def default_values(self) -> dict[str, Any]:
        settings = self.variant.settings
        return {key: settings.get(key) for key in self.ranges}


def plan_races(grid: Grid, tune: Tune) -> list[RacePlan]:
    if tune.runs is None:
        asked = [key for variant in grid.variants for key in variant.ranges]
        asked += ["tune.problems"] * bool(tune.problems)
        if asked:
            raise InputError(
                f"{asked[0]} is set for tuning. Add an allowance, as in tune.runs=400."
            )
        return []
    if tune.runs < RUNS_A_PROBLEM * len(tune.problems):
        raise InputError(
            f"tune.runs={tune.runs} is too few for {len(tune.problems)} problems. Give at least "
            f"{RUNS_A_PROBLEM} for each."
        )
    plans = [_plan(variant, grid.maker, tune) for variant in grid.variants]
    untuned = list(dict.fromkeys(one.variant.label for one in plans if not one.ranges))
    plans = [one for one in plans if one.ranges]
    cure = "Give a range, as in 'algorithm.population=interval(10,100)', or `ranges` in its file."
    if not plans:
        raise InputError(f"{listed(untuned)}: no setting has a range to be tuned in. {cure}")
    if untuned:
        log.warning("%s will not be tuned: no setting has a range. %s", listed(untuned), cure)
    if (runs := tune.runs * len({one.key for one in plans})) > MAX_RUNS:
        raise InputError(
            f"Tuning would take {runs:,} runs; the limit is {MAX_RUNS:,}. Lower tune.runs, or "
            "tune once for all problems, with tune.problems."
        )
    return plans


def _plan(variant: Variant, maker: VariantMaker, tune: Tune) -> RacePlan:
    defaults = [variant]
    if tune.problems:
        if variant.search.start is not None or variant.search.stop.target is not None:
            raise InputError(
                "start and stop.target belong to one problem, so they cannot go with tune.problems."
            )
        others = (maker.variant(variant.point | {"problem": name}) for name in tune.problems)
        defaults = list({one.digest: one for one in others}.values())
    for problem in (one.problem for one in defaults if needs_pooled_box(one.problem)):
        raise InputError(
            f"Tuning compares hypervolumes, but {problem.name} has a simulator and no `box` to "
            "measure them in. Give its file one. An untuned study's report names a box."
        )
    return RacePlan(variant, defaults, _ranges(variant, defaults, maker), tune)


def _ranges(variant: Variant, defaults: list[Variant], maker: VariantMaker) -> dict[str, Range]:
    """The study's own take the place of an algorithm's. A setting that it gives stays as it is."""
    counts = {len(one.problem.objectives) for one in defaults}
    ranges: dict[str, Range] = {}
    for file in maker.files_of(variant.point["algorithm"]):
        given = [key for key in file.keys if TUNING + key in variant.ranges]
        for key in given:
            own = variant.ranges[TUNING + key]
            ranges[TUNING + key] = fitted_to(own, file.schema_of(key), f"{file.name}: {key}")
        for key, one in {} if given else file.ranges.items():
            if TUNING + key not in variant.point and any(map(one.applies_to, counts)):
                ranges.setdefault(TUNING + key, one)
    for key, one in variant.ranges.items():
        if key.startswith(ISLANDS):
            schema = Islands.model_json_schema()["properties"][key.removeprefix(ISLANDS)]
            ranges[key] = fitted_to(one, schema, key)
    if variant.search.islands.count == 1 and f"{ISLANDS}count" not in ranges:
        for key in sorted(_OF_SEVERAL_ISLANDS & ranges.keys()):
            raise InputError(f"{key} has no effect on one island. Set islands.count, or tune it.")
    for key, one in ranges.items():
        for choice in one.choices or ():
            _check_choice(variant, maker, key, choice)
    return ranges


def _check_choice(variant: Variant, maker: VariantMaker, key: str, choice: Any) -> None:
    """A misspelt choice would only be passed over in the race."""
    if isinstance(choice, str):
        maker.variant(variant.point | {key: choice})
