"""2-opt under time windows."""

from collections.abc import Iterable

from top_ref.ruin_recreate.schedules.route import Route
from top_ref.ruin_recreate.schedules.solution import UNVISITED, Schedule

NEIGHBOURS_TRIED = 8

LEAST_GAIN = 1e-9
"""A reversal must save this share of its travel, so that rounding cannot make a cycle."""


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
    nodes, travel, vehicle_of = route.nodes, data.travel, schedule.vehicle_of
    here = nodes.index(point)
    for other in data.neighbours[point][:NEIGHBOURS_TRIED]:
        if vehicle_of[other] != vehicle or other == nodes[here - 1] or other == nodes[here + 1]:
            continue
        there = nodes.index(other)
        low, high = (here, there) if here < there else (there, here)
        for first, stop in ((low + 1, high + 1), (low, high)):
            new_legs = travel[nodes[first - 1]][nodes[stop - 1]] + travel[nodes[first]][nodes[stop]]
            if new_legs < route.legs[first] + route.legs[stop] and _pays(route, first, stop):
                return first, stop
    return None


def _pays(route: Route, first: int, stop: int) -> bool:
    """Whether the route is on time and shorter with ``nodes[first:stop]`` reversed."""
    data, nodes, travel = route.data, route.nodes, route.data.travel
    here, time = nodes[first - 1], route.departures[first - 1]
    old_travel, new_travel = route.legs[stop], travel[nodes[first]][nodes[stop]]
    for position in range(stop - 1, first - 1, -1):
        point = nodes[position]
        leg = travel[here][point]
        time += leg
        if time > data.closes[point]:
            return False
        if time < data.opens[point]:
            time = data.opens[point]
        elif data.breaks[point]:
            time = data.start_of_service(point, time)
        here, time = point, time + data.service[point]
        old_travel, new_travel = old_travel + route.legs[position], new_travel + leg
    on_time = time + travel[here][nodes[stop]] <= route.latest[stop]
    return on_time and new_travel < old_travel * (1 - LEAST_GAIN)
