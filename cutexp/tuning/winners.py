"""From races to the variants `NAME tuned`, and to tuned.yaml."""

import os
from dataclasses import replace
from pathlib import Path

from cutexp.study.derived import write_derived
from cutexp.study.experiment_file import experiment_text
from cutexp.study.grid import Grid
from cutexp.study.overrides import Overrides
from cutexp.study.recipe import users_file
from cutexp.study.settings import Settings
from cutexp.study.store import Store
from cutexp.study.variant import Variant
from cutexp.study.watch import Display
from cutexp.study.workforce import Workforce
from cutexp.tuning.planning import RacePlan
from cutexp.tuning.records import read_race

TUNED_FILE = "tuned.yaml"


def tuned_grid(
    grid: Grid,
    plans: list[RacePlan],
    store: Store,
    settings: Settings,
    workforce: Workforce,
    display: Display,
) -> Grid:
    """The grid with each tuned variant after its default. Races that the folder lacks are run."""
    distinct = {plan.key: plan for plan in plans}
    races = {key: race for key in distinct if (race := read_race(store, key))}
    if missing := [plan for key, plan in distinct.items() if key not in races]:
        from cutexp.tuning.tuner import Tuner  # SciPy is slow to import

        tuner = Tuner(store, settings, grid.maker, display)
        tuner.run(missing, workforce)
        races |= tuner.finished
    digests = {variant.digest for variant in grid.variants}
    labels = {(variant.problem.digest, variant.label) for variant in grid.variants}
    tuned: dict[str, Variant] = {}
    for plan in (plan for plan in plans if plan.key in races):
        default, label = plan.variant, f"{plan.variant.label} tuned"
        while (default.problem.digest, label) in labels:
            label += " again"
        variant = grid.maker.variant(default.point | races[plan.key].winner)
        tuned[default.digest] = variant = replace(
            variant,
            seeds=default.seeds,
            label=label,
            race=plan.key,
            untuned=default.label,
            repeats_another=variant.digest in digests,
        )
        digests.add(variant.digest)
        labels.add((default.problem.digest, label))
    pairs = ((variant, tuned.get(variant.digest)) for variant in grid.variants)
    swept = dict.fromkeys([*grid.swept, *(key for plan in plans for key in plan.ranges)])
    return replace(grid, variants=[one for pair in pairs for one in pair if one], swept=list(swept))


def write_tuned_experiment(grid: Grid, store: Store, settings: Settings) -> None:
    """Each tuned variant takes its default's place. It names the user's own files, not copies."""

    def locate(key: str, name: str) -> str:
        path = Path(name).expanduser() if key == "start" else users_file(grid.maker, key, name)
        if path is None:
            return name
        try:
            return f"./{Path(os.path.relpath(path.resolve(), store.folder.resolve())).as_posix()}"
        except ValueError:  # on another drive
            return str(path.resolve())

    replaced = {(one.problem.digest, one.untuned) for one in grid.variants if one.race}
    kept = [one for one in grid.variants if (one.problem.digest, one.label) not in replaced]
    name = store.manifest.name
    own = {"name": f"{name[:190]}_again", "description": f"The settings that {name} tuned"}
    own |= settings.model_dump(include={"time_limit", "max_failed_calls"}, exclude_defaults=True)
    write_derived(store, TUNED_FILE, experiment_text(own, map(_block, kept), grid.maker, locate))


def _block(variant: Variant) -> Overrides:
    seeds = sorted(variant.seeds)
    block = {key: [value] for key, value in (variant.point | {"label": variant.label}).items()}
    if seeds[-1] - seeds[0] == len(seeds) - 1:
        return block | {"seed": seeds[:1], "seeds": [len(seeds)]}
    return block | {"seed": seeds, "seeds": [1]}
