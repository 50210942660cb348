"""Ways to tear a schedule open near a point. Each returns the visits that it removed."""

from bisect import bisect_right

from top_ref.model.stream import Stream
from top_ref.ruin_recreate.schedules.repair import assign_repaired
from top_ref.ruin_recreate.schedules.solution import UNVISITED, Schedule

SAME_ROUTE_CHANCE = 0.2
"""How often a further string may come from a route that has lost one already."""

EARLIER_CUT_CHANCE = 0.3
WHOLE_ROUTES_CHANCE = 0.2
"""How often two unlike vehicles exchange their whole routes."""


def cut_strings(
    schedule: Schedule, centre: int, strings: int, longest: int, stream: Stream
) -> list[int]:
    """Cut strings of consecutive visits through the visited points nearest to a centre."""
    vehicle_of, uniform = schedule.vehicle_of, stream.uniform
    alone = schedule.data.vehicles == 1
    removed: list[int] = []
    ruined: list[int] = []
    for point in (centre, *schedule.data.neighbours[centre]):
        vehicle = vehicle_of[point]
        if vehicle == UNVISITED:
            continue
        if vehicle in ruined and not alone and uniform() >= SAME_ROUTE_CHANCE:
            continue
        nodes = schedule.routes[vehicle].nodes
        size = min(len(nodes) - 2, 1 + int(uniform() * longest))
        first = max(1, min(nodes.index(point) - int(uniform() * size), len(nodes) - 1 - size))
        removed += cut(schedule, vehicle, first, first + size)
        ruined.append(vehicle)
        if len(ruined) == strings:
            break
    return removed


def cut(schedule: Schedule, vehicle: int, first: int, stop: int) -> list[int]:
    """Remove a string. If it was a short cut, the route needs another, or loses more."""
    route = schedule.routes[vehicle]
    if route.can_cut(first, stop):
        return schedule.replace(vehicle, first, stop, [])
    rest = route.nodes[1:first] + route.nodes[stop:-1]
    return assign_repaired(schedule, vehicle, rest, avoid=[route.nodes[first]])


def exchange_tails(schedule: Schedule, centre: int, stream: Stream) -> list[int]:
    """2-opt*: two routes near a centre exchange what they do after some time of day."""
    data, vehicle_of = schedule.data, schedule.vehicle_of
    near = schedule.visited([centre, *data.neighbours[centre]])
    if not near:
        return []
    one = vehicle_of[near[0]]
    meeting = next((point for point in near if vehicle_of[point] != one), None)
    if meeting is None or (len(data.kinds) > 1 and stream.uniform() < WHOLE_ROUTES_CHANCE):
        other = stream.below(data.vehicles)
        if data.kind_of[one] == data.kind_of[other]:
            return []
        return _exchange(schedule, one, 1, other, 1)
    other = vehicle_of[meeting]
    own, others = schedule.routes[one], schedule.routes[other]
    position = own.nodes.index(near[0])
    tail = bisect_right(others.departures, own.departures[position], 1, len(others.nodes) - 1)
    if stream.uniform() < EARLIER_CUT_CHANCE:
        tail = max(1, tail - 1) if data.has_windows else others.nodes.index(meeting)
    return _exchange(schedule, one, position + 1, other, tail)


def _exchange(schedule: Schedule, one: int, own_tail: int, other: int, its_tail: int) -> list[int]:
    """Exchange the visits from two positions on, and eject what then comes late."""
    own, its = schedule.routes[one].nodes[:], schedule.routes[other].nodes[:]
    mine, theirs = own[1:own_tail] + its[its_tail:-1], its[1:its_tail] + own[own_tail:-1]
    schedule.assign(other, [])
    removed = assign_repaired(schedule, one, mine, avoid=theirs)
    removed += assign_repaired(schedule, other, theirs)
    return schedule.unvisited(removed)
