"""Plain data with arrays in it, as bytes: JSON, raw arrays and a checksum. Never a pickle.

Layout: the mark, a CRC-32 of all that follows it, the JSON's length (both 4 bytes, little-endian),
the JSON, then each array's bytes in the order of its mention.
"""

import json
import math
import struct
import sys
import zlib
from dataclasses import MISSING, fields, is_dataclass
from typing import Any

import numpy as np

MARK = b"cutexp\n"
# Where the dataclasses that earlier releases name are to be found.
_MOVED = {
    "cutexp.islands.flight:Checkpoint": "cutexp.islands.checkpoint:Checkpoint",
    "cutexp.islands.flight:Parcel": "cutexp.islands.checkpoint:Parcel",
    "cutexp.islands.island:Harvest": "cutexp.islands.harvest:Harvest",
    "cutexp.algorithms.bayes.beliefs:Tunings": "cutexp.algorithms.bayes.posterior:Hyperparameters",
}


class DamagedError(ValueError):
    """The bytes were cut short or changed."""


def pack(content: Any) -> bytes:
    """Takes None, numbers, text, bytes, arrays, and lists, tuples, dicts or dataclasses."""
    blocks: list[bytes] = []
    text = json.dumps(_encode(content, blocks), separators=(",", ":")).encode()
    body = b"".join([struct.pack("<I", len(text)), text, *blocks])
    return MARK + struct.pack("<I", zlib.crc32(body)) + body


def unpack(packed: bytes) -> Any:
    body = memoryview(packed)[len(MARK) + 4 :]
    if len(body) < 4 or packed[: len(MARK) + 4] != MARK + struct.pack("<I", zlib.crc32(body)):
        raise DamagedError("it is cut short or damaged")
    start = 4 + struct.unpack_from("<I", body)[0]

    def take(size: int) -> memoryview:
        nonlocal start
        start += size
        return body[start - size : start]

    def decode(node: dict[str, Any]) -> Any:
        match node.pop("$", None):
            case "array":
                kind = np.dtype(node["type"])
                content = take(kind.itemsize * math.prod(node["shape"]))
                return np.frombuffer(content, kind).reshape(node["shape"]).copy()
            case "bytes":
                return bytes(take(node["size"]))
            case "tuple":
                return tuple(node["items"])
            case "dict":
                return dict(node["items"])
            case str(name):
                return _rebuild(name, node)
        return node

    return json.loads(bytes(body[4:start]), object_hook=decode)


def _encode(value: Any, blocks: list[bytes]) -> Any:
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        blocks.append(value.tobytes())
        return {"$": "array", "type": value.dtype.str, "shape": value.shape}
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, bytes):
        blocks.append(value)
        return {"$": "bytes", "size": len(value)}
    if isinstance(value, list | tuple):
        items = [_encode(item, blocks) for item in value]
        return items if isinstance(value, list) else {"$": "tuple", "items": items}
    if isinstance(value, dict):
        if all(isinstance(key, str) and key != "$" for key in value):
            return {key: _encode(item, blocks) for key, item in value.items()}
        return {"$": "dict", "items": [_encode([*pair], blocks) for pair in value.items()]}
    if is_dataclass(value) and not isinstance(value, type):
        own = {field.name: _encode(getattr(value, field.name), blocks) for field in fields(value)}
        return {"$": f"{type(value).__module__}:{type(value).__name__}", **own}
    raise TypeError(f"a {type(value).__name__} is not plain data, and cannot be stored")


def _rebuild(name: str, values: dict[str, Any]) -> Any:
    """Stored data imports nothing and names nothing to call: it fills in a loaded dataclass."""
    module, _, title = _MOVED.get(name, name).partition(":")
    kind = vars(sys.modules[module]).get(title) if module in sys.modules else None
    if not (isinstance(kind, type) and is_dataclass(kind)):
        raise DamagedError(f"it holds an unknown {name}")
    for field in fields(kind):  # one that was added since, with a default
        if field.name not in values and field.default_factory is not MISSING:
            values[field.name] = field.default_factory()
        elif field.default is not MISSING:
            values.setdefault(field.name, field.default)
    if values.keys() != {field.name for field in fields(kind)}:
        raise DamagedError(f"it holds another version of {name}")
    rebuilt: Any = object.__new__(kind)
    for key, value in values.items():
        object.__setattr__(rebuilt, key, value)
    return rebuilt
