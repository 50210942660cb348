"""Route lengths without rounding error.

A Euclidean length is a rational number (the service times) plus square roots of rationals. It is
bracketed with integer square roots, ever more tightly, until a comparison is decided. That always
happens: a sum of square roots is rational only if each one is, and then the bracket closes.

The metrics are written here a second time on purpose, so that a solver's slip is not the checker's.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from top_ref.model.instance import Instance


@dataclass(frozen=True)
class Length:
    """The number ``rational + sqrt(squares[0]) + sqrt(squares[1]) + ...``."""

    rational: Fraction
    squares: tuple[Fraction, ...] = ()

    def exceeds(self, budget: Fraction) -> bool:
        """Decide exactly whether the length is greater than the budget."""
        digits = 30
        while True:
            low, high = self.bracket(digits)
            if low > budget:
                return True
            if high <= budget:
                return False
            digits *= 2

    def minus(self, budget: Fraction) -> float:
        """The difference from a budget, good to float precision however small it is."""
        digits = 30
        while True:
            low, high = self.bracket(digits)
            if (high - low) * 10**17 <= abs(low - budget):
                return float(low - budget)
            digits *= 2

    def bracket(self, digits: int) -> tuple[Fraction, Fraction]:
        """Bounds from below and above, with each root taken to so many decimals."""
        scale = 10**digits
        floors = inexact = 0
        for square in self.squares:
            scaled, remainder = divmod(square.numerator * scale * scale, square.denominator)
            root = math.isqrt(scaled)
            floors += root
            inexact += remainder != 0 or root * root != scaled
        low = self.rational + Fraction(floors, scale)
        return low, low + Fraction(inexact, scale)

    def __float__(self) -> float:
        return self.minus(Fraction(0))


def route_length(instance: Instance, route: Sequence[int]) -> Length:
    """The travel along the points, plus the service at those that are not the start or end."""
    visits = [point for point in route if point not in (instance.start, instance.end)]
    service = sum((Fraction(instance.written("service", point)) for point in visits), Fraction(0))
    if instance.metric == "euclidean":
        return Length(service, tuple(_squared_distance(instance, a, b) for a, b in pairwise(route)))
    legs = (Fraction(repr(travel(instance, a, b))) for a, b in pairwise(route))
    return Length(sum(legs, service))


def _squared_distance(instance: Instance, a: int, b: int) -> Fraction:
    dx = Fraction(instance.written("x", a)) - Fraction(instance.written("x", b))
    dy = Fraction(instance.written("y", a)) - Fraction(instance.written("y", b))
    return dx * dx + dy * dy


def travel(instance: Instance, a: int, b: int) -> float:
    """One leg in floats. For every metric but the Euclidean, this value is the definition."""
    if a == b:
        return 0.0
    if instance.matrix is not None:
        return instance.matrix[a][b]
    assert instance.x is not None and instance.y is not None
    here, there = (instance.x[a], instance.y[a]), (instance.x[b], instance.y[b])
    if instance.metric == "geo":
        return _tsplib_geo(here, there)
    if instance.metric == "great_circle":
        kilometres = _haversine(here, there)
        return kilometres * 60.0 / instance.speed if instance.speed else kilometres
    across, up = there[0] - here[0], there[1] - here[1]
    square = across * across + up * up
    if instance.metric == "att":
        exact = math.sqrt(square / 10.0)
        nearest = int(exact + 0.5)
        return float(nearest + 1 if nearest < exact else nearest)
    if instance.metric == "euc_2d":
        return float(int(math.sqrt(square) + 0.5))
    return (
        float(math.ceil(math.sqrt(square))) if instance.metric == "ceil_2d" else math.sqrt(square)
    )


def _tsplib_geo(here: tuple[float, float], there: tuple[float, float]) -> float:
    north_a, east_a, north_b, east_b = (
        3.141592 * (math.trunc(value) + 5.0 * (value - math.trunc(value)) / 3.0) / 180.0
        for value in (*here, *there)
    )
    east = math.cos(east_a - east_b)
    twice = (1.0 + east) * math.cos(north_a - north_b) - (1.0 - east) * math.cos(north_a + north_b)
    return float(int(6378.388 * math.acos(min(1.0, max(-1.0, 0.5 * twice))) + 1.0))


def _haversine(here: tuple[float, float], there: tuple[float, float]) -> float:
    half_east = math.sin(math.radians(here[0] - there[0]) / 2.0)
    half_north = math.sin(math.radians(here[1] - there[1]) / 2.0)
    shrink = math.cos(math.radians(here[1])) * math.cos(math.radians(there[1]))
    chord = math.sqrt(min(1.0, half_north * half_north + shrink * (half_east * half_east)))
    return 2.0 * 6371.0088 * math.asin(chord)
