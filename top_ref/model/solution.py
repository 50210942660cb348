"""A solution: routes, and what is claimed about them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

Setting = bool | int | float | str | None
"""The value of one parameter of an algorithm."""


@dataclass(frozen=True)
class Solution:
    """Routes as point numbers from 0, each with its start and (unless it is open) its end.

    ``solve`` fills every field and leaves unused vehicles out. In a solution from elsewhere only
    ``routes`` is needed; ``score`` and ``lengths`` are claims that ``verify`` checks.
    """

    routes: tuple[tuple[int, ...], ...]
    score: float | None = None
    lengths: tuple[float, ...] | None = None
    instance: str = ""
    algorithm: str = ""
    algorithm_version: int = 0
    parameters: Mapping[str, Setting] = field(default_factory=dict, hash=False)
    seed: int = 0
    iterations: int = 0
    upper_bound: float | None = None
    optimal: bool = False
    vehicles: tuple[int, ...] | None = None
    """The vehicle of each route, where the instance has a ``fleet`` or ``allowed``."""
    certificate: Mapping[str, Any] | None = field(default=None, compare=False, repr=False)
    """The certificate as parsed JSON, if ``solve`` was asked for one or the file is one."""


def plain_number(value: float) -> float:
    """A whole float as an ``int``, so that a score prints as 15 and not as 15.0."""
    return int(value) if float(value).is_integer() else value


def gap(score: float, reference: float) -> float:
    """By how many percent a score is below another: negative if above, and 0 against nothing."""
    return 100 * (reference - score) / reference if reference else 0.0
