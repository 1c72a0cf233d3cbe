"""Reads a material or a machine into the constants that it supplies. docs/shop.md has the keys."""

import re
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from cutexp.errors import InputError
from cutexp.files.catalog import Catalog, is_path
from cutexp.files.places import CONF
from cutexp.files.yaml_file import read_yaml
from cutexp.shop.units import in_unit
from cutexp.support.validation import Schema, validated

MOST_SPEEDS = 100
MOST_ANCESTORS = 10

Operation = Literal["turning", "milling", "drilling"]


def _as_value(value: Any) -> Any:
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        raise ValueError("should be a number, with or without a unit")
    return str(value)


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


Value = Annotated[str, BeforeValidator(_as_value)]


class _File(Schema):
    name: Value = ""
    description: Value = ""
    source: Value = ""
    like: Value | None = None  # another file, which gives what this one leaves out
    notes: Annotated[list[Value], BeforeValidator(_as_list)] = Field(default_factory=list)
    turning: dict[str, Value] = Field(default_factory=dict)
    milling: dict[str, Value] = Field(default_factory=dict)
    drilling: dict[str, Value] = Field(default_factory=dict)


class Material(_File):
    iso: Literal["P", "M", "K", "N", "S", "H"] | None = None
    kc1: Value | None = None
    mc: Value | None = None
    E: Value | None = None
    hss_share: Value | None = None


class Machine(_File):
    operations: Annotated[list[Operation], BeforeValidator(_as_list)] | None = None
    power: Value | None = None
    power_curve: Annotated[dict[str, Value], Field(min_length=2, max_length=200)] | None = None
    torque: Value | None = None
    base_speed: Value | None = None
    efficiency: Value | None = None
    least_speed: Value | None = None
    top_speed: Value | None = None
    speeds: Annotated[list[Value], Field(min_length=1, max_length=MOST_SPEEDS)] | None = None
    constant_speed: bool | None = None
    swing: Value | None = None
    feed_rate_max: Value | None = None
    thrust_max: Value | None = None
    rapid: Value | None = None
    pass_time: Value | None = None
    rate: Value | None = None


FILES: dict[str, type[_File]] = {"material": Material, "machine": Machine}
_NO_CONSTANTS = {*_File.model_fields, "iso", "operations", "power_curve", "speeds"}


class Supplied(Schema):
    """What a material or a machine gives to one operation. A stored problem holds it whole."""

    name: str
    description: str = ""
    values: dict[str, str] = Field(default_factory=dict)
    own: list[str] = Field(default_factory=list)  # the values that stand in a file of the user's
    particular: list[str] = Field(default_factory=list)  # those given for this operation alone
    speeds: list[float] = Field(default_factory=list)  # rpm, of a gearbox
    power_curve: list[tuple[float, float]] = Field(default_factory=list)  # rpm and kW
    operations: list[str] = Field(default_factory=list)
    notes: list[str] = Field(default_factory=list)


def read_supply(group: str, name: str, operation: str, catalog: Catalog) -> Supplied:
    """`group` is material or machine."""
    supply = _read(group, _find(group, name, catalog), operation, catalog, MOST_ANCESTORS)
    if supply.operations and operation not in supply.operations:
        raise InputError(
            f"The machine {supply.name} does {' and '.join(supply.operations)}, not {operation}. "
            "`cutexp list` shows the others."
        )
    return supply


def _find(group: str, name: str, catalog: Catalog) -> Path:
    """316L is 316l, and a grade that a description names is pointed out."""
    options = catalog.options(group)
    if is_path(name) or name in options:
        return catalog.find(group, name)
    if name.lower() in options:
        return catalog.find(group, name.lower())
    word = re.compile(rf"\b{re.escape(name)}\b", re.IGNORECASE)
    shipped = Catalog().options(group).items()
    if named := [key for key, path in shipped if word.search(read_yaml(path)["description"])]:
        raise InputError(f"Unknown {group} '{name}'. The nearest: {', '.join(named)}.")
    return catalog.find(group, name)


def _read(group: str, path: Path, operation: str, catalog: Catalog, depth: int) -> Supplied:
    content = {key: value for key, value in read_yaml(path).items() if value is not None}
    file = validated(FILES[group], content, str(path))
    base = Supplied(name="")
    if file.like is not None:
        if not depth:
            raise InputError(f"{path}: 'like' leads in a circle.")
        parent = _parent(group, file.like, path, catalog)
        base = _read(group, parent, operation, catalog, depth - 1)
    given = file.model_dump(exclude=_NO_CONSTANTS, exclude_none=True) | getattr(file, operation)
    values = {key: str(int(one)) if isinstance(one, bool) else one for key, one in given.items()}
    parts = _spindle(file, values, str(path)) if isinstance(file, Machine) else {}
    # A rating of one's own outdates what the other file says of the same thing.
    outdated = {"power": ["torque", "power_curve"], "base_speed": ["torque", "power_curve"]}
    outdated |= {"speeds": ["base_speed", "constant_speed"], "top_speed": ["speeds", "geared"]}
    dropped = {other for key, others in outdated.items() if key in content for other in others}
    inherited = {key: value for key, value in base.values.items() if key not in dropped}
    return Supplied(
        **base.model_dump(include={"speeds", "power_curve", "operations"} - dropped) | parts,
        name=file.name or path.stem,
        description=file.description,
        values=inherited | values,
        own=[*base.own, *([] if path.is_relative_to(CONF) else values)],
        particular=[*base.particular, *getattr(file, operation)],
        notes=[*base.notes, *file.notes],
    )


def _parent(group: str, like: str, path: Path, catalog: Catalog) -> Path:
    if is_path(like):
        return path.parent / Path(like).expanduser()
    # A user's c45.yaml may be like the built-in c45.
    return _find(group, like, Catalog() if like == path.stem else catalog)


def _spindle(file: Machine, values: dict[str, str], place: str) -> dict[str, Any]:
    """The parts of a machine that are lists. Adds to `values` what follows from them."""
    parts: dict[str, Any] = {"operations": file.operations} if file.operations else {}
    if file.speeds:
        for before, after in list(pairwise(file.speeds))[1:]:
            if len(before) == 1 and (len(after) == 3 or after == "0"):
                raise InputError(f"{place}: speeds: write 1250, not 1,250, which reads as two.")
        speeds = sorted({_positive(one, "rpm", f"{place}: speeds") for one in file.speeds})
        parts["speeds"] = speeds
        values["geared"] = "1"
        values.setdefault("least_speed", str(speeds[0]))
        values.setdefault("top_speed", str(speeds[-1]))
    if file.power_curve:
        where = f"{place}: power_curve"
        curve = {
            _positive(speed, "rpm", where, zero=True): _positive(power, "kW", where, zero=True)
            for speed, power in file.power_curve.items()
        }
        parts["power_curve"] = sorted(({0.0: 0.0} | curve).items())
        values.setdefault("power", str(max(curve.values())))
        torques = [9549 * power / speed for speed, power in curve.items() if speed]
        if "base_speed" not in values:
            values.setdefault("torque", f"{max(torques):.12g}")
    return parts


def _positive(text: str, unit: str, place: str, zero: bool = False) -> float:
    number = in_unit(text, unit, place)
    try:
        if 0 < float(number) < 1e7 or (zero and float(number) == 0):
            return float(number)
    except ValueError:
        pass
    raise InputError(f"{place}: '{text}' should be a number of {unit} above 0.")
