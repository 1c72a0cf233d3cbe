"""What a study folder holds about its tuning. docs/study-folder.md gives the format."""

import json
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

from cutexp.errors import StudyError
from cutexp.study.store import TUNING_FOLDER, Store

# The tiers of a run's loss. Its value is the evaluations, the quality, the violation, or 0.
ON_TARGET, FEASIBLE, INFEASIBLE, FAILED = range(4)
OUTCOMES = ("met the target", "ok", "infeasible", "failed")

Loss = tuple[int, float]  # a tier and a value. Less is better.


@dataclass(frozen=True)
class RaceRecord:
    """A finished race. Settings stand under their keys on the command line."""

    key: str
    algorithm: str
    problems: list[str]  # the labels of those that it ran on
    signs: list[float]  # for each, the factor from a feasible run's loss to its own measure
    ranges: dict[str, str]
    candidates: list[dict[str, Any]]  # the first is the default, with the values that it has
    chosen: int  # the winner's place among them
    importances: dict[str, float]  # each setting's share of the effect; empty if none is clear
    runs: list[list[Any]]  # stage, candidate, problem, seed, tier and value
    seconds: float  # that the runs took

    @property
    def winner(self) -> dict[str, Any]:
        """The settings that it chose; empty if it kept the default."""
        return self.candidates[self.chosen] if self.chosen else {}

    def rows(self) -> list[dict[str, Any]]:
        """A row for each run."""
        return [
            {"stage": stage, "candidate": candidate, "problem": self.problems[problem]}
            | {"seed": seed, "outcome": OUTCOMES[tier]}
            | {"value": None if tier == FAILED else value * self._sign(tier, problem)}
            | self.candidates[candidate]
            for stage, candidate, problem, seed, tier, value in self.runs
        ]

    def _sign(self, tier: int, problem: int) -> float:
        return self.signs[problem] if tier == FEASIBLE else 1.0


def read_race(store: Store, key: str) -> RaceRecord | None:
    plain = store.read_race(key)
    return RaceRecord(**plain) if plain else None


class Journal:
    """The loss and the seconds of each run of a race, a line each, in a file that only grows."""

    def __init__(self, store: Store) -> None:
        self._path: Path = store.folder / TUNING_FOLDER / "losses.jsonl"
        self._file: BinaryIO | None = None
        self.losses: dict[str, Loss] = {}
        self.seconds: dict[str, float] = {}
        for line in self._path.read_bytes().splitlines() if self._path.is_file() else ():
            with suppress(ValueError, TypeError):  # a kill may have cut a line short
                run, tier, value, seconds = json.loads(line)
                self.losses[run], self.seconds[run] = (int(tier), float(value)), float(seconds)

    def add(self, run: str, loss: Loss, seconds: float) -> None:
        self.losses[run], self.seconds[run] = loss, seconds
        try:
            if self._file is None:
                self._path.parent.mkdir(exist_ok=True)
                self._file = self._path.open("ab", buffering=0)
            # The line break comes first, so that a line that was cut short spoils no other.
            self._file.write(f"\n{json.dumps([run, *loss, round(seconds, 6)])}".encode())
        except OSError as error:
            raise StudyError(
                f"Cannot write {self._path}: {error.strerror}. What was stored before is whole."
            ) from error

    def close(self) -> None:
        if self._file:
            self._file.close()
