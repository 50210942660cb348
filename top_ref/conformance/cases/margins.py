"""Routes just inside and just outside the tolerance, at each power of ten.

An instance on the budget has ten points, and its start and end are at the origin:

    1, 2   a triangle with the origin, whose perimeter is just inside the limit
    3, 4   its mirror image, just outside
    5      a point to which the trip there and back is just inside
    6      its mirror image, just outside
    7, 8   two points at the origin, which score nothing
"""

from collections.abc import Iterator
from math import ulp
from typing import NamedTuple

from top_ref.external.protocol import Json
from top_ref.model.instance import TOLERANCE, Instance

SCORES = (0, 1, 1, 1, 1, 3, 3, 0, 0, 0)

CLEARANCE = 16
"""Units in the last place between a length and the limit, so that no way of adding matters."""


class Margin(NamedTuple):
    """A deadline, and two amounts by which to exceed it: one is tolerated, and one is not."""

    name: str
    deadline: float
    inside: float
    outside: float


def _margins() -> Iterator[Margin]:
    """The narrowest margins at each size of deadline, and then each size of margin at one."""
    for power in range(-3, 13):
        deadline = float(f"1e{power}")
        gap = max(TOLERANCE / 2, CLEARANCE * ulp(deadline))
        yield Margin(f"limit-1e{power}", deadline, TOLERANCE - gap, TOLERANCE + gap)
    for power in range(1, 9):
        inside, outside = float(f"1e-{18 - power}"), float(f"1e-{power}")
        yield Margin(f"over-by-1e-{power}", 12.0, inside, outside)


MARGINS = tuple(_margins())


def on_the_budget(margin: Margin) -> Instance:
    """The ten points above, with the deadline as their budget."""
    name, tmax = margin.name, margin.deadline
    near, far, origin = tmax + margin.inside, tmax + margin.outside, (0.0, 0.0)
    triangles = [(near / 3, 0.0), (near / 3, near / 4), (-far / 3, 0.0), (-far / 3, -far / 4)]
    points = [origin, *triangles, (0.0, near / 2), (0.0, -far / 2), origin, origin, origin]
    return Instance(name=name, points=points, scores=SCORES, vehicles=3, tmax=tmax)


def on_the_window(margin: Margin) -> Instance:
    """Point 1 is reached just inside the tolerance of its window, and point 2 just outside."""
    time = margin.deadline
    points = [(0, 0), (time + margin.inside, 0), (0, time + margin.outside), (0, 0)]
    windows = [None, [(0, time)], [(0, time)], None]
    return Instance(points=points, scores=[0, 1, 2, 0], windows=windows, vehicles=2, tmax=3 * time)


def _routes(*visits: list[int]) -> list[list[int]]:
    return [[0, *points, 9] for points in visits]


def _moves(neighbourhood: str, *visits: list[int]) -> Json:
    return {"routes": _routes(*visits), "neighbourhood": neighbourhood, "count": 5}


BLOCK_REQUESTS: dict[str, list[Json]] = {
    "network": [{"routes": _routes([1, 2], [3, 4])}],
    "verify": [{"routes": _routes([1, 2], [5])}, {"routes": _routes([3, 4])}],
    "decode": [{"permutations": [[6, 5, 4, 3, 2, 1], [1, 2, 3, 4, 5, 6]]}],
    "moves": [
        _moves("insert", [1], [3], []),
        _moves("replace", [1, 7], [3, 8], []),
        _moves("swap", [1, 7], [8, 2], []),
        _moves("swap", [3, 7], [8, 4], []),
        _moves("move", [1], [2], []),
        _moves("move", [3], [4], []),
    ],
    "repair": [
        {"routes": _routes([1, 2], [3, 4], [5]), "trim": "lowest-score", "seed": 1, "count": 1}
    ],
}
"""For each block that compares a length with the limit, requests in which it must do so."""
