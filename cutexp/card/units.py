"""A card's figures with their units, in the system that was asked for."""

from dataclasses import replace

from cutexp.card.content import Card, LimitReading, Reading
from cutexp.shop.units import Display
from cutexp.support.wording import figure

DIGITS = 4  # a setting that is converted is then within 0.05% of the plan's


def worded(value: float, unit: str, display: Display, digits: int = DIGITS) -> str:
    return f"{figure(value * display.factor(unit), digits)} {display.unit(unit)}".strip()


def converted(card: Card) -> Card:
    """`settings` stay in the file's units, in which `evaluate` and `--set` read them."""
    display = card.display
    return replace(
        card,
        setup={
            title: [_reading(one, display) for one in readings]
            for title, readings in card.setup.items()
        },
        objectives=[_reading(one, display) for one in card.objectives],
        limits=[_limit(one, display) for one in card.limits],
    )


def _reading(reading: Reading, display: Display) -> Reading:
    unit = display.unit(reading.unit)
    if unit == reading.unit or isinstance(reading.value, str):
        return reading
    factor = display.factor(reading.unit)
    value, error = reading.value * factor, _scaled(reading.error, factor)
    return replace(reading, value=value, text=figure(value, DIGITS), unit=unit, error=error)


def _limit(reading: LimitReading, display: Display) -> LimitReading:
    factor = display.factor(reading.unit)
    return replace(
        reading,
        value=_scaled(reading.value, factor),
        limit=_scaled(reading.limit, factor),
        error=_scaled(reading.error, factor),
        at_confidence=_scaled(reading.at_confidence, factor),
        unit=display.unit(reading.unit),
    )


def _scaled(value: float | None, factor: float) -> float | None:
    return None if value is None else value * factor
