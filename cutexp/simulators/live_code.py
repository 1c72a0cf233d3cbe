"""A Python function as a simulator, for runs in the process that holds it."""

import uuid
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from cutexp.files.code import Code


@dataclass(frozen=True)
class LiveCode(Code):
    function: Callable[..., Any] | None = None

    @classmethod
    def of(cls, function: Callable[..., Any]) -> "LiveCode":
        # Its source is unknown, so a random mark keeps it apart from others of the same name.
        module = getattr(function, "__module__", None) or "__main__"
        name = getattr(function, "__name__", type(function).__name__)
        return cls(module, name, installed=uuid.uuid4().hex, function=function)

    def load(self) -> Any:
        return self.function
