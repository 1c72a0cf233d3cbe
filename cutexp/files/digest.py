"""Short names for content, which are the same in every process."""

import hashlib
import json
from typing import Any


def digest(content: Any) -> str:
    canonical = json.dumps(content, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(canonical.encode()).hexdigest()[:16]
