"""Travel in floats. The metrics are written here a second time on purpose, so that a solver's slip
is not also the checker's. For every metric but the Euclidean, these values are the definition.
"""

import math
from collections.abc import Callable
from fractions import Fraction

from top_ref.model.instance import Instance

Position = tuple[float, float]

TRUNCATIONS = {"truncated_1": 10, "truncated_2": 100}


def travel(instance: Instance, a: int, b: int) -> float:
    """One leg, without service."""
    if a == b:
        return 0.0
    if instance.matrix is not None:
        return instance.matrix[a][b]
    assert instance.x is not None and instance.y is not None
    here, there = (instance.x[a], instance.y[a]), (instance.x[b], instance.y[b])
    if instance.metric in TRUNCATIONS:
        return _truncated(here, there, TRUNCATIONS[instance.metric])
    distance = _DISTANCES[instance.metric](here, there)
    return distance * 60.0 / instance.speed if instance.speed else distance


def _square(here: Position, there: Position) -> float:
    across, up = there[0] - here[0], there[1] - here[1]
    return across * across + up * up


def _att(here: Position, there: Position) -> float:
    exact = math.sqrt(_square(here, there) / 10.0)
    nearest = int(exact + 0.5)
    return float(nearest + 1 if nearest < exact else nearest)


def _truncated(here: Position, there: Position, scale: int) -> float:
    """Floats decide, unless the distance is very near a multiple of ``1 / scale``."""
    scaled = scale * math.dist(here, there)
    if abs(scaled - round(scaled)) > 1e-12 * scale * sum(map(abs, (*here, *there))):
        return int(scaled) / scale
    gaps = (Fraction(repr(a)) - Fraction(repr(b)) for a, b in zip(here, there, strict=True))
    return math.isqrt(int(sum((scale * gap) ** 2 for gap in gaps))) / scale


def _tsplib_geo(here: Position, there: Position) -> float:
    north_a, east_a, north_b, east_b = (
        3.141592 * (math.trunc(value) + 5.0 * (value - math.trunc(value)) / 3.0) / 180.0
        for value in (*here, *there)
    )
    east = math.cos(east_a - east_b)
    twice = (1.0 + east) * math.cos(north_a - north_b) - (1.0 - east) * math.cos(north_a + north_b)
    return float(int(6378.388 * math.acos(min(1.0, max(-1.0, 0.5 * twice))) + 1.0))


def _haversine(here: Position, there: Position) -> float:
    half_east = math.sin(math.radians(here[0] - there[0]) / 2.0)
    half_north = math.sin(math.radians(here[1] - there[1]) / 2.0)
    shrink = math.cos(math.radians(here[1])) * math.cos(math.radians(there[1]))
    chord = math.sqrt(min(1.0, half_north * half_north + shrink * (half_east * half_east)))
    return 2.0 * 6371.0088 * math.asin(chord)


_DISTANCES: dict[str, Callable[[Position, Position], float]] = {
    "euclidean": lambda here, there: math.sqrt(_square(here, there)),
    "euc_2d": lambda here, there: float(int(math.sqrt(_square(here, there)) + 0.5)),
    "ceil_2d": lambda here, there: float(math.ceil(math.sqrt(_square(here, there)))),
    "att": _att,
    "geo": _tsplib_geo,
    "great_circle": _haversine,
}
