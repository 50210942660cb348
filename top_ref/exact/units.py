"""Scores as whole numbers, so that comparing a bound with a score involves no rounding."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from math import gcd, lcm


def in_units(scores: Sequence[float]) -> tuple[list[int], Fraction]:
    """The scores as multiples of their greatest common divisor, and that divisor.

    A score stands for its shortest decimal spelling: 0.2 and 0.3 are 2 and 3 units of 1/10.
    Every solution scores a whole number of units, so any bound may be rounded down to one.
    """
    ratios = {score: Decimal(repr(score)).as_integer_ratio() for score in dict.fromkeys(scores)}
    denominator = lcm(*(below for _, below in ratios.values()))
    whole = {score: above * (denominator // below) for score, (above, below) in ratios.items()}
    divisor = gcd(*whole.values()) or 1
    return [whole[score] // divisor for score in scores], Fraction(divisor, denominator)
