"""Scores as whole numbers, so that comparing a bound with a score involves no rounding."""

from collections.abc import Sequence
from decimal import Context, Decimal
from fractions import Fraction
from math import gcd

MOST_DIGITS = 17
"""No float needs more significant digits in its shortest decimal spelling."""


def in_units(scores: Sequence[float]) -> tuple[list[int], Fraction]:
    """The scores as multiples of their greatest common divisor, and that divisor.

    A score stands for its shortest decimal spelling: 0.2 and 0.3 are 2 and 3 units of 1/10.
    Every solution scores a whole number of units, so any bound may be rounded down to one.
    """
    places, whole = 0, list(map(int, scores))
    if whole != list(scores):
        places = MOST_DIGITS - Decimal(repr(min(filter(None, scores)))).adjusted()
        shift, by = Context(prec=MOST_DIGITS).scaleb, Decimal(places)
        whole = [int(shift(Decimal(repr(score)), by)) for score in scores]
    divisor = gcd(*whole) or 1
    return [number // divisor for number in whole], Fraction(divisor, 10**places)
