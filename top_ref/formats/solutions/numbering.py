"""The one rule for whether a solution counts its points from 0, from 1, or gives their labels.

Only the shape of the routes is evidence: their ends are right, and every point exists and stands
once. That the routes would keep the budget or the windows is none, since the reading that passes
may not be the one that was meant.
"""

from collections.abc import Mapping, Sequence
from math import fsum, isclose

from top_ref.model.errors import InputError
from top_ref.model.instance import Instance
from top_ref.model.solution import Solution

BY_LABEL = "label"

Numbering = int | str
"""The number of the first point, 0 or 1; or ``BY_LABEL``."""


def choose(
    readings: Mapping[Numbering, Sequence[Solution]],
    instances: Sequence[Instance],
    usual: Numbering | None = None,
) -> Numbering:
    """The numbering that suits the routes' shape best. Each has a solution for each instance.

    Of several that suit equally well and give different routes, the format's ``usual`` one counts.
    Without one, the user must say.
    """
    faults = {key: sum(map(_misfits, found, instances)) for key, found in readings.items()}
    best = [key for key in readings if faults[key] == min(faults.values())]
    distinct: dict[object, Numbering] = {}
    for key in best:
        distinct.setdefault(tuple(solution.routes for solution in readings[key]), key)
    if usual is not None and usual in best:
        return usual
    if len(distinct) == 1:
        return best[0]
    scores = {key: fsum(map(score_of, readings[key], instances)) for key in distinct.values()}
    stated = readings[best[0]][0].score
    agreeing = [key for key in scores if stated is not None and isclose(scores[key], stated)]
    if BY_LABEL in scores and len(scores) == 2 and len(agreeing) == 1:
        return agreeing[0]
    choices = " or ".join(f"{described(key)} (score {scores[key]:.10g})" for key in scores)
    flags = " or ".join("--by-label" if k == BY_LABEL else f"--numbered-from {k}" for k in scores)
    raise InputError(f"the points could be {choices}: say which with {flags}")


def described(numbering: Numbering) -> str:
    """A numbering in words."""
    return "by label" if numbering == BY_LABEL else f"numbered from {numbering}"


def score_of(solution: Solution, instance: Instance) -> float:
    """The score of those points that exist."""
    points = {p for route in solution.routes for p in route if 0 <= p < instance.size}
    return instance.base_score + fsum(instance.scores[p] for p in points - instance.depots)


def _misfits(solution: Solution, instance: Instance) -> int:
    """How many points are unknown, repeated or in the wrong place."""
    fleet = instance.fleet or (instance.vehicle(0),)
    starts, ends = {v.start for v in fleet}, {v.end for v in fleet}
    count, visits = 0, list[int]()
    for route in filter(None, solution.routes):
        closed = None not in ends or (len(route) > 1 and route[-1] in ends)
        count += (route[0] not in starts) + (closed and route[-1] not in ends)
        visits += route[1:-1] if closed else route[1:]
    proper = {point for point in visits if 0 <= point < instance.size} - instance.depots
    return count + len(visits) - len(proper)
