"""The errors that are shown to a user without a traceback."""

from collections.abc import Iterable
from difflib import SequenceMatcher, get_close_matches


class InputError(ValueError):
    """A user's mistake. The message names the place and the cure; the exit code is 2."""


class StudyError(RuntimeError):
    """A study cannot go on for an outside reason, such as a full disk; the exit code is 1."""


def suggest(word: str, known: Iterable[str]) -> str:
    """The sentence that follows "unknown name": the nearest known one, or else a list."""
    names = list(known)
    nearest = [name for name in names if name.lower() == word.lower()]
    close = sorted(get_close_matches(word, names), key=names.index)  # so a tie goes to the first
    nearest = nearest or sorted(close, key=lambda name: -SequenceMatcher(None, name, word).ratio())
    if nearest:
        return f"Did you mean '{nearest[0]}'?"
    if not names:
        return "There are none."
    return f"Known: {', '.join(names[:20])}{', ...' if len(names) > 20 else ''}."
