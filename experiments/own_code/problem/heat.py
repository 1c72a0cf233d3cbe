"""A simulator, one point at a time: a tool heats up as it cuts, and wears faster when worn."""

import math

STEPS = 50


def cut(speed: float, feed: float, depth: float, minutes: float) -> dict[str, float]:
    steady = 132 * speed**0.4 * feed**0.2 * depth**0.105
    temperature, wear, step = 20.0, 0.0, minutes / STEPS
    for _ in range(STEPS):
        temperature += (steady * (1 + 0.3 * wear) - temperature) * (1 - math.exp(-step / 0.1))
        wear = min(1.0, wear + step * 40 * speed * math.exp(-12_000 / (temperature + 273)))
    return {"temperature": temperature, "wear": wear}
