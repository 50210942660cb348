"""2-opt under time windows."""

from collections.abc import Iterable

from top_ref.ruin_recreate.schedules.route import Route
from top_ref.ruin_recreate.schedules.solution import UNVISITED, Schedule

NEIGHBOURS_TRIED = 8

LEAST_GAIN = 1e-9
"""A reversal must save this share of the route's time, so that rounding cannot make a cycle."""


def two_opt(schedule: Schedule, points: Iterable[int]) -> bool:
    """Reverse stretches that join these points to near ones, while that shortens their routes.

    The points at the new legs are looked at in turn. Returns whether anything changed.
    """
    waiting, changed = list(points), False
    while waiting:
        point = waiting.pop()
        vehicle = schedule.vehicle_of[point]
        if vehicle != UNVISITED and (stretch := _stretch_to_reverse(schedule, vehicle, point)):
            first, stop = stretch
            nodes = schedule.routes[vehicle].nodes
            waiting += [nodes[first - 1], nodes[first], nodes[stop - 1], nodes[stop]]
            schedule.replace(vehicle, first, stop, nodes[first:stop][::-1])
            changed = True
    return changed


def _stretch_to_reverse(schedule: Schedule, vehicle: int, point: int) -> tuple[int, int] | None:
    """The first stretch whose reversal puts the point beside a neighbour, and saves time."""
    data, route = schedule.data, schedule.routes[vehicle]
    nodes, legs, service = route.nodes, data.legs, data.service
    here = nodes.index(point)
    for other in data.neighbours[point][:NEIGHBOURS_TRIED]:
        if schedule.vehicle_of[other] != vehicle or other in (nodes[here - 1], nodes[here + 1]):
            continue
        there = nodes.index(other)
        low, high = (here, there) if here < there else (there, here)
        for first, stop in ((low + 1, high + 1), (low, high)):
            head, tail = nodes[first], nodes[stop - 1]
            new_legs = legs[nodes[first - 1]][tail] + legs[head][nodes[stop]]
            old_legs = route.legs[first] + route.legs[stop]
            promising = new_legs + service[head] < old_legs + service[tail]
            if promising and _reversal_pays(route, first, stop):
                return first, stop
    return None


def _reversal_pays(route: Route, first: int, stop: int) -> bool:
    """Whether the route is on time and shorter with ``nodes[first:stop]`` reversed."""
    data, nodes = route.data, route.nodes
    legs, opens, closes, breaks = data.legs, data.opens, data.closes, data.breaks
    here, time = nodes[first - 1], route.earliest[first - 1]
    old_length, new_length = route.legs[stop], legs[nodes[first]][nodes[stop]]
    for position in range(stop - 1, first - 1, -1):
        point = nodes[position]
        leg = legs[here][point]
        time += leg
        if time > closes[point]:
            return False
        if time < opens[point] or breaks[point]:
            time = data.departure(point, time)
        here, old_length, new_length = point, old_length + route.legs[position], new_length + leg
    on_time = time + legs[here][nodes[stop]] <= route.latest[stop]
    return on_time and new_length < old_length * (1 - LEAST_GAIN)
