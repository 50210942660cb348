"""Lengths and times without rounding error.

A Euclidean length is a rational number plus square roots of rationals. It is bracketed with integer
square roots, ever more tightly, until a comparison is decided. That always happens: rational roots
are taken out first, and a sum of the others is irrational, so it equals no budget.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from math import isqrt

from top_ref.checker.distances import travel
from top_ref.model.instance import Instance

FIRST_DIGITS = 30
"""The decimals of the first bracket. It decides all but contrived comparisons."""


@dataclass(frozen=True)
class Leg:
    """The number ``rational + sqrt(square)``, where the root is 0 or irrational."""

    rational: Fraction | int = 0
    square: Fraction | int = 0


class RunningSum:
    """An exact sum of legs. Adding one and comparing both take constant time, as a rule."""

    def __init__(self, rational: Fraction | int) -> None:
        self.rational = rational
        self._squares: list[Fraction | int] = []
        self._floors = 0
        """The sum of the roots, each in units of the last of ``FIRST_DIGITS`` and rounded down."""

    def add(self, leg: Leg) -> None:
        """Lengthen the sum."""
        self.rational += leg.rational
        if leg.square:
            self._squares.append(leg.square)
            self._floors += _floor_of_root(leg.square, FIRST_DIGITS)

    def exceeds(self, budget: Fraction) -> bool:
        """Decide exactly whether the sum is greater than the budget."""
        digits = FIRST_DIGITS
        while True:
            low, high = self._bracket(digits)
            if low > budget:
                return True
            if high <= budget:
                return False
            digits *= 2

    def minus(self, budget: Fraction) -> float:
        """The difference from a budget, good to float precision however small it is."""
        digits = FIRST_DIGITS
        while True:
            low, high = self._bracket(digits)
            if (high - low) * 10**17 <= abs(low - budget):
                return float(low - budget)
            digits *= 2

    def roughly(self) -> float:
        """The sum from its first bracket, which is enough for a timetable."""
        return float(self._bracket(FIRST_DIGITS)[0])

    def _bracket(self, digits: int) -> tuple[Fraction, Fraction]:
        """Bounds from below and above, with each root taken to so many decimals."""
        floors = self._floors
        if digits != FIRST_DIGITS:
            floors = sum(_floor_of_root(square, digits) for square in self._squares)
        low = self.rational + Fraction(floors, 10**digits)
        return low, low + Fraction(len(self._squares), 10**digits)

    def __float__(self) -> float:
        return self.minus(Fraction(0))


def _floor_of_root(square: Fraction | int, digits: int) -> int:
    return isqrt(square.numerator * 100**digits // square.denominator)


def route_length(instance: Instance, route: Sequence[int]) -> RunningSum:
    """The travel along the points, plus the service at those that are not depots."""
    served = (p for p in route if p not in instance.depots and instance.written("service", p))
    length = RunningSum(sum(Fraction(instance.written("service", point)) for point in served))
    for a, b in pairwise(route):
        length.add(leg_length(instance, a, b))
    return length


def leg_length(instance: Instance, a: int, b: int) -> Leg:
    """A Euclidean leg from the decimals as written; any other as its float's shortest decimal."""
    if instance.metric != "euclidean":
        return Leg(rational=Fraction(repr(travel(instance, a, b))))
    dx, dy = (_difference(instance, axis, a, b) for axis in "xy")
    square = dx * dx + dy * dy
    if instance.speed is not None:
        square *= (60 / Fraction(repr(instance.speed))) ** 2
    above, below = isqrt(square.numerator), isqrt(square.denominator)
    if above * above == square.numerator and below * below == square.denominator:
        return Leg(rational=Fraction(above, below))
    return Leg(square=square)


def _difference(instance: Instance, axis: str, a: int, b: int) -> Fraction:
    (p, q), (r, s) = (instance.written(axis, point).as_integer_ratio() for point in (a, b))
    return Fraction(p * s - r * q, q * s)
