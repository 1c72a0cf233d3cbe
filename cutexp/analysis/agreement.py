"""Whether a study that was repeated gave the same bits."""

from dataclasses import dataclass

from cutexp.study.records import RunRecord, VariantEntry
from cutexp.study.store import Store
from cutexp.support.wording import counted, listed


@dataclass(frozen=True)
class Agreement:
    same: int  # runs
    differing: list[str]  # a description of each run that differs, or did not finish again
    unfinished: int  # runs that the original did not finish, and so cannot be compared
    causes: list[str]  # what is known to differ between the two

    @property
    def agrees(self) -> bool:
        return self.same > 0 and not self.differing

    @property
    def answer(self) -> str:
        total = self.same + len(self.differing)
        if not total:
            return "The original has no finished run to compare with."
        text = f"The bits agree: all {counted(total, 'run')} gave the original's results."
        if self.differing:
            text = (
                f"The bits differ in {len(self.differing):,} of {counted(total, 'run')}, such as "
                f"{self.differing[0]}. {' '.join(self.causes) or 'No cause is known.'}"
            )
        if self.unfinished:
            text += f" The original did not finish {counted(self.unfinished, 'other run')}."
        return text


def agreement(original: Store, repeat: Store) -> Agreement:
    same, differing, unfinished, causes = 0, [], 0, dict[str, None]()
    for entry, again in _paired(original.manifest.variants, repeat.manifest.variants):
        ids = {seed: run for run, seed in again.runs.items()} if again else {}
        where = f"{entry.label} on {original.manifest.problems[entry.problem]}"
        for run, seed in entry.runs.items():
            first = original.read_run(run)
            second = repeat.read_run(ids[seed]) if seed in ids else None
            if first is None or not first.complete:
                unfinished += 1
            elif second and _bits(first) == _bits(second):
                same += 1
            else:
                differing.append(f"seed {seed} of {where}")
                causes |= dict.fromkeys(_causes(entry, again, first, second))
    before, now = original.manifest.versions, repeat.manifest.versions
    if changed := [f"{k} {v} is now {now[k]}" for k, v in before.items() if now.get(k, v) != v]:
        causes[f"Versions differ: {listed(changed)}."] = None
    return Agreement(same, differing, unfinished, list(causes))


def _paired(
    first: list[VariantEntry], second: list[VariantEntry]
) -> list[tuple[VariantEntry, VariantEntry | None]]:
    """By their places, since ids and labels change with a release or with a file's path."""
    if [one.algorithm for one in first] == [one.algorithm for one in second]:
        return list(zip(first, second, strict=True))
    by_digest = {one.digest: one for one in second}
    return [(one, by_digest.get(one.digest)) for one in first]


def _bits(record: RunRecord) -> list[object]:
    arrays = (record.values, record.outputs, record.objectives)
    return [record.status, record.evaluations, *(array.tobytes() for array in arrays)]


def _causes(
    entry: VariantEntry, again: VariantEntry | None, first: RunRecord, second: RunRecord | None
) -> list[str]:
    if again is None or second is None:
        return ["The repeat lacks some of the original's runs."]
    possible = {
        f"A run did not finish: {second.message}.": not second.complete,
        f"{entry.algorithm} draws random numbers that do not come from `rng`.": first.unseeded,
        "stop.seconds makes a result depend on the machine.": "stop.seconds" in entry.settings,
        "A problem is not the same as it was.": entry.problem != again.problem,
        f"The code or the settings of {entry.label} are not the same as they were.": (
            entry.problem == again.problem and entry.digest != again.digest
        ),
        "A simulator may give other values for the same inputs.": bool(first.outputs.size),
    }
    return [cause for cause, applies in possible.items() if applies]
