"""Which release this is."""

import hashlib
from functools import cache

from cutexp.files.places import PACKAGE

VERSION = "0.2.0"


@cache
def fingerprint() -> str:
    """The version with a hash of the source, since two commits may share a version number."""
    source = hashlib.sha256()
    for path in sorted(PACKAGE.rglob("*.py")):
        source.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return f"{VERSION}+{source.hexdigest()[:8]}"
