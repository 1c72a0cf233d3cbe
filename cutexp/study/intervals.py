"""Hydra's `interval()` and tagged `choice()`, which give a setting a range to be tuned in."""

import re
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import IntervalSweep, Transformer
from hydra.errors import HydraException

from cutexp.algorithms.ranges import Range
from cutexp.errors import InputError
from cutexp.study.settings import TUNING
from cutexp.support.validation import validated

_RANGE = re.compile(r"\s*(((tag|int|float)\(.*)?\binterval\(|tag\(\s*tune\b).*\)\s*", re.DOTALL)


def is_range(value: Any) -> bool:
    """Such a value stays text until a variant is made."""
    return isinstance(value, str) and bool(_RANGE.fullmatch(value))


def read_range(key: str, text: str) -> Range:
    if not key.startswith((TUNING, "islands.")):
        raise InputError(
            f"{key}={text}: only algorithm.NAME and islands.NAME can be tuned. To sweep it, give "
            "values, or range(start,stop,step)."
        )
    try:
        override = OverridesParser.create().parse_override(f"key={text.strip()}")
        sweep: Any = override._value
        if isinstance(sweep, IntervalSweep):
            content: dict[str, Any] = {"low": sweep.start, "high": sweep.end}
            content["type"] = "integer" if isinstance(sweep.start, int) else "real"
        else:
            values = override.sweep_iterator(Transformer.identity)
            content = {"choices": [getattr(value, "text", value) for value in values]}
    except (HydraException, ValueError, RecursionError) as error:
        reason = str(error).strip().splitlines()[0]
        raise InputError(f"Cannot read the range of {key}: {reason}.") from None
    for tag in sweep.tags - {"log", "tune"}:
        raise InputError(f"{key}: unknown tag '{tag}'. Known: log, tune.")
    return validated(Range, content | ({"scale": "log"} if "log" in sweep.tags else {}), key)
