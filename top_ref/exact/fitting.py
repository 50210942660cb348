"""Whether a route keeps its windows and its budget, where floats cannot tell.

A proof must consider every route that is late by no more than a rounding error, and may keep only
those that truly fit. In that narrow band, long decimals decide. This shares nothing with the
checker. A route is a vehicle's number and its visits, as points of the instance.
"""

from collections.abc import Sequence
from decimal import Decimal, localcontext
from math import inf

from top_ref.model.instance import TOLERANCE, Instance
from top_ref.model.problem import Problem

DIGITS = 1_000
"""More than the square of any difference between an instance's numbers can have."""

GRACE = Decimal(f"{TOLERANCE:.9f}{'0' * (DIGITS - 50)}1")
"""The tolerance, and a little for the rounding of a quotient that never ends."""

NEVER = Decimal("Infinity")

MOST_REORDERED = 10
"""``quickest_order`` is quick for this many visits."""


def fits(problem: Problem, k: int, visits: Sequence[int]) -> bool:
    """Whether vehicle ``k`` can carry these visits, and make them in this order."""
    if not problem.can_carry(k, visits):
        return False
    error = 2 * problem.rounding
    if not visits or _fits_in_floats(problem, k, visits, -error):
        return True
    if not _fits_in_floats(problem, k, visits, error):
        return False
    instance, vehicle = problem.instance, problem.fleet[k]
    with localcontext(prec=DIGITS):
        depart, tmax = instance.written_vehicle(k)
        here, time = vehicle.start, depart
        for point in visits:
            here, time = point, _served(instance, point, time + _travel(instance, here, point))
        return time + _travel(instance, here, vehicle.end) <= depart + tmax + GRACE


def _fits_in_floats(problem: Problem, k: int, visits: Sequence[int], grace: float) -> bool:
    """Whether the route fits if every deadline is later by ``grace``, which may be negative."""
    vehicle = problem.fleet[k]
    here, time = vehicle.start, vehicle.depart
    for point in visits:
        arrival = time + problem.travel(here, point)
        windows = problem.windows[point] if problem.may_visit(k, point) else ()
        start = next((max(arrival, a) for a, b in windows if arrival <= b + grace), inf)
        here, time = point, start + problem.service[point]
    return time + problem.travel(here, vehicle.end) <= problem.deadlines[k] + grace


def quickest_order(problem: Problem, k: int, visits: Sequence[int]) -> list[int]:
    """The order of visits that ends first: Held and Karp's recursion, in long decimals."""
    instance, vehicle = problem.instance, problem.fleet[k]
    with localcontext(prec=DIGITS):
        tails, heads = (vehicle.start, *visits), (*visits, vehicle.end)
        legs = {(a, b): _travel(instance, a, b) for a in tails for b in heads}
        paths: dict[tuple[frozenset[int], int], tuple[Decimal, list[int]]]
        paths = {(frozenset(), vehicle.start): (instance.written_vehicle(k)[0], [])}
        for _ in visits:
            shorter, paths = paths, {}
            for (seen, last), (time, path) in shorter.items():
                for point in (point for point in visits if point not in seen):
                    done = _served(instance, point, time + legs[last, point])
                    key = (seen | {point}, point)
                    if key not in paths or done < paths[key][0]:
                        paths[key] = (done, [*path, point])
        return min((time + legs[path[-1], vehicle.end], path) for time, path in paths.values())[1]


def _served(instance: Instance, point: int, arrival: Decimal) -> Decimal:
    """When the service ends."""
    windows = instance.written_windows(point)
    if windows is not None:
        starts = (max(arrival, a) for a, b in windows if arrival <= b + GRACE)
        arrival = min(starts, default=NEVER)
    return arrival + instance.written("service", point)


def _travel(instance: Instance, a: int, b: int | None) -> Decimal:
    if b is None:
        return Decimal(0)
    if instance.metric != "euclidean":
        return Decimal(repr(instance.travel(a, b)))
    dx = instance.written("x", a) - instance.written("x", b)
    dy = instance.written("y", a) - instance.written("y", b)
    distance = (dx * dx + dy * dy).sqrt()
    return distance if instance.speed is None else distance * 60 / Decimal(repr(instance.speed))
