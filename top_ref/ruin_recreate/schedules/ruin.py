"""Ways to tear a schedule open near a point. Each returns the visits that it removed."""

from bisect import bisect_right

from top_ref.model.stream import Stream
from top_ref.ruin_recreate.schedules.repair import assign_repaired
from top_ref.ruin_recreate.schedules.route import Route
from top_ref.ruin_recreate.schedules.solution import UNVISITED, Schedule

SAME_ROUTE_CHANCE = 0.2
"""How often a further string may come from a route that has lost one already."""

EARLIER_CUT_CHANCE = 0.3
WHOLE_ROUTES_CHANCE, CROSS_CHANCE = 0.1, 0.6
"""How often unlike vehicles exchange their whole routes, and how often only middle stretches."""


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
    """2-opt*: two routes near a centre exchange what they do after some time of day.

    Unlike vehicles often change back later, to go to their own ends: the CROSS exchange of
    Taillard et al. (1997).
    """
    data, vehicle_of = schedule.data, schedule.vehicle_of
    near = schedule.visited([centre, *data.neighbours[centre]])
    if not near:
        return []
    one = vehicle_of[near[0]]
    meeting = next((point for point in near if vehicle_of[point] != one), None)
    if meeting is None or (len(data.kinds) > 1 and stream.uniform() < WHOLE_ROUTES_CHANCE):
        other = stream.below(data.vehicles)
        alike = data.kind_of[one] == data.kind_of[other]
        return [] if alike else _exchange(schedule, one, slice(0, None), other, slice(0, None))
    other = vehicle_of[meeting]
    own, its = schedule.routes[one], schedule.routes[other]
    own_kept = own.nodes.index(near[0])
    its_kept = _visits_until(its, own.departures[own_kept])
    if stream.uniform() < EARLIER_CUT_CHANCE:
        its_kept = max(0, its_kept - 1) if data.has_windows else its.nodes.index(meeting) - 1
    own_stop, its_stop = None, None
    if data.kind_of[one] != data.kind_of[other] and stream.uniform() < CROSS_CHANCE:
        own_stop, its_stop = _change_back(own, own_kept, its, its_kept)
    return _exchange(schedule, one, slice(own_kept, own_stop), other, slice(its_kept, its_stop))


def _visits_until(route: Route, time: float) -> int:
    return bisect_right(route.departures, time, 1, len(route.nodes) - 1) - 1


def _change_back(own: Route, own_kept: int, its: Route, its_kept: int) -> tuple[int, int]:
    """The later pair of legs, at about one time of day, that it is cheapest to cross again."""
    travel, choices = own.data.travel, []
    for i in range(min(own_kept + 2, len(own.nodes) - 2), len(own.nodes) - 1):
        j = max(its_kept, _visits_until(its, own.departures[i] + own.legs[i + 1]))
        crossed = travel[own.nodes[i]][its.nodes[j + 1]] + travel[its.nodes[j]][own.nodes[i + 1]]
        choices.append((crossed - own.legs[i + 1] - its.legs[j + 1], i, j))
    return min(choices)[1:]


def _exchange(schedule: Schedule, one: int, given: slice, other: int, taken: slice) -> list[int]:
    """Exchange two stretches of visits, and eject what then comes late."""
    own, its = schedule.routes[one].visits, schedule.routes[other].visits
    own[given], its[taken] = its[taken], own[given]
    schedule.assign(other, [])
    removed = assign_repaired(schedule, one, own, avoid=its)
    removed += assign_repaired(schedule, other, its)
    return schedule.unvisited(removed)
