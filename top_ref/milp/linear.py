"""Variables and constraints as plain data, and the names of the integer models' variables."""

from collections.abc import Sequence
from decimal import Decimal
from math import frexp, ldexp
from typing import Literal, NamedTuple

Terms = list[tuple[float, str]]
"""A linear expression: pairs of a coefficient and a variable's name."""


class Variable(NamedTuple):
    """A binary variable, or a continuous one between two bounds."""

    name: str
    score: float = 0.0
    bounds: tuple[float, float] | None = None


class Constraint(NamedTuple):
    """The condition ``terms sense value``."""

    name: str
    terms: Sequence[tuple[float | Decimal, str]]
    sense: Literal["<=", "=", ">="]
    value: float | Decimal


def x(i: int, j: int, k: int) -> str:
    """Whether vehicle k goes from i straight to j."""
    return f"x_{i}_{j}_{k}"


def y(i: int, k: int) -> str:
    """Whether vehicle k visits i."""
    return f"y_{i}_{k}"


def u(i: int, k: int) -> str:
    """The position of i on vehicle k's route."""
    return f"u_{i}_{k}"


def t(i: int) -> str:
    """When the service at i starts."""
    return f"t_{i}"


def w(i: int, n: int) -> str:
    """Whether the service at i starts in its window n."""
    return f"w_{i}_{n}"


def time_scale(span: float) -> float:
    """Solvers' tolerances are absolute, so an extreme span of time is scaled to about 1,000."""
    return 1.0 if 1 <= span <= 1e6 else ldexp(1.0, 10 - frexp(span)[1])
