"""Fills `{{name}}` and `{{name:.6e}}` in a program's input files and arguments."""

import re
from collections.abc import Mapping
from typing import Any

_PLACEHOLDER = re.compile(r"\{\{\s*([^\W\d]\w*)\s*(?::([^{}\n]*?))?\s*\}\}")


def as_text(content: bytes) -> str:
    """Bytes of any code page pass through unchanged."""
    return content.decode(errors="surrogateescape")


def placeholders(template: str) -> list[tuple[str, str]]:
    """Each name, with its format."""
    return _PLACEHOLDER.findall(template)


def filled(template: str, values: Mapping[str, Any]) -> str:
    return _PLACEHOLDER.sub(lambda found: written(values[found[1]], found[2] or ""), template)


def written(value: Any, form: str) -> str:
    """Without a format, a number gets all of its digits."""
    if form.endswith("d") and isinstance(value, float) and value.is_integer():
        value = int(value)
    return format(value, form)
