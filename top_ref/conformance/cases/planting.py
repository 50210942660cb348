"""Build an instance's budgets and constraints around a plan that only just keeps them.

So the instance has a solution, its rules bind, and the plan with one thing done to it makes a case
for ``verify``.
"""

import warnings
from collections.abc import Collection
from dataclasses import replace
from functools import partial
from math import ceil, floor, isqrt
from typing import Any

from top_ref.external.protocol import Json
from top_ref.model.errors import InputWarning
from top_ref.model.instance import Instance
from top_ref.model.problem import Visits
from top_ref.model.stream import Stream

Windows = list[tuple[float, float | None]]

CANDIDATES = 30
"""A planted route goes on to the nearest of so many random points."""

_ENDS = ((0, 1), (1, None), (0, 0), (1, 2))


def plant(
    stream: Stream, instance: Instance, words: Collection[str], order: list[int]
) -> tuple[Instance, list[Visits]]:
    """The instance with the constraints that the words name, and the plan. ``order`` is random."""
    if "fleet" in words:
        instance = instance.replace(fleet=list(map(_vehicle, range(instance.vehicles))))
    points = [point for point in order if point not in instance.depots]
    plan = _fair_routes(stream, instance, points)
    owners = {point: k for k, visits in enumerate(plan) for point in visits}
    changes = _times(stream, instance, plan, "windows" in words)
    if "depot-windows" in words:
        changes["windows"] |= {depot: [(1, 2)] for depot in instance.depots}
    if "required" in words:
        changes["required"] = list(owners)[::3]
    if "allowed" in words:
        changes["allowed"] = {
            point: {owners.get(point), stream.below(len(plan)) if i % 3 == 2 else None} - {None}
            for i, point in enumerate([*owners, *points][::2])
        }
    changes["limits"] = _limits(stream, instance.size, plan, words)
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        return instance.replace(**changes), plan


def _vehicle(k: int) -> Json:
    start, end = _ENDS[k % len(_ENDS)]
    return {"name": f"van {k}", "start": start, "end": end, "depart": (4, 0, 12.5)[k % 3]}


def _fair_routes(stream: Stream, instance: Instance, points: list[int]) -> list[Visits]:
    """The more points there are, the more a solver gains on these routes, so they take fewer."""
    routes = [[instance.vehicle(k).start] for k in range(instance.vehicles)]
    left = list(points)
    for step in range(min(1 + len(points) // 2, 3 * isqrt(len(points)))):
        route = routes[step % len(routes)]
        candidates = [stream.choice(left) for _ in range(CANDIDATES)]
        route.append(min(candidates, key=partial(instance.travel, route[-1])))
        left.remove(route[-1])
    return [route[1:] for route in routes]


def _times(stream: Stream, instance: Instance, plan: list[Visits], has_windows: bool) -> Json:
    """Budgets, and windows if they are wanted. Every route then waits at its last visit."""
    windows: dict[int, Windows] = {}
    budgets = []
    for k, visits in enumerate(plan):
        vehicle = instance.vehicle(k)
        here, time = vehicle.start, vehicle.depart
        for point in visits:
            time += instance.travel(here, point)
            if has_windows:
                kind = 0 if point == visits[-1] else 1 + len(windows) % 4
                windows[point], time = _windows(stream, time)[kind]
            here, time = point, time + instance.service[point]
        time += 0 if vehicle.end is None else instance.travel(here, vehicle.end)
        budgets.append(time - vehicle.depart)
    changes: dict[str, Any] = {"tmax": max(budgets)}
    if instance.fleet is not None:
        changes["fleet"] = [replace(v, tmax=budgets[k]) for k, v in enumerate(instance.fleet)]
    if has_windows:
        others = (point for point in range(instance.size) if point not in instance.depots)
        changes["windows"] = {p: _any_windows(stream, p, max(budgets)) for p in others} | windows
    return changes


def _windows(stream: Stream, arrival: float) -> list[tuple[Windows, float]]:
    """Each kind of windows for a vehicle that arrives at a time, with when its service starts."""
    before, later = floor(arrival) // 2, ceil(arrival) + 1 + stream.below(4)
    return [
        ([(later, later + stream.below(9))], later),
        ([(before, arrival)], arrival),
        ([(0, later + 9), (arrival / 4, arrival / 2)], arrival),
        ([(0, arrival / 2), (later, later + 2), (later + 9, later + 12)], later),
        ([(before, None)], arrival),
    ]


def _any_windows(stream: Stream, point: int, budget: float) -> Windows:
    """For a point off the plan. Some never open, and some open when every budget is spent."""
    opens = stream.below(1 + ceil(1.3 * budget))
    return [(opens, opens + ceil(budget / 3))] if point % 7 else []


def _limits(stream: Stream, size: int, plan: list[Visits], words: Collection[str]) -> list[Json]:
    """Demands are in tenths, whose sums floats get wrong. A count of every other point joins in."""
    tenths = [stream.below(30) for _ in range(size)]
    loads = [sum(tenths[point] for point in visits) for visits in plan]
    weight = {"name": "weight", "demands": [each / 10 for each in tenths]}
    odd = {"name": "odd points", "demands": [point % 2 for point in range(size)]}
    most_odd = max(sum(point % 2 for point in visits) for visits in plan)
    limits: dict[str, list[Json]] = {
        "capacity": [weight | {"per_route": max(loads) / 10}],
        "capacities": [weight | {"per_route": [load / 10 for load in loads]}],
        "totals": [odd | {"per_route": most_odd + 1}, weight | {"total": sum(loads) / 10}],
    }
    return next((limits[word] for word in words if word in limits), [])
