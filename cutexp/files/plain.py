"""Keeps users' text from acting as a terminal command or a spreadsheet formula."""

import re

_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")


def for_terminal(text: str) -> str:
    return _CONTROLS.sub(lambda found: repr(found.group())[1:-1], text)


def for_spreadsheet(text: str) -> str:
    """A leading apostrophe makes spreadsheets show the cell instead of computing it."""
    acts = text.startswith(("\t", "\r")) or text.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{text}" if acts and not _NUMBER.fullmatch(text.strip()) else text
