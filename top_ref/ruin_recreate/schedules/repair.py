"""Turn any list of visits into a route that is on time, by short cuts and by ejecting visits."""

from collections.abc import Iterable
from heapq import heappop, heappush
from math import inf
from typing import NamedTuple

from top_ref.ruin_recreate.schedules.problem import ProblemData
from top_ref.ruin_recreate.schedules.solution import UNVISITED, Schedule
from top_ref.ruin_recreate.search import Routes

NO_POINT = -1

MOST_SETTLED = 100
"""The search for a short cut gives up after so many points."""


class Delay(NamedTuple):
    """The first node of a route that is reached too late."""

    position: int
    lateness: float
    since: int
    """The position of the last visit that waits. Nothing before it adds to the lateness."""


def assign_repaired(
    schedule: Schedule,
    vehicle: int,
    visits: list[int],
    favourite: int = NO_POINT,
    avoid: Iterable[int] = (),
) -> list[int]:
    """Give a vehicle as much of these visits as it can make, and return the points left out.

    The visits must be its own or unvisited. The ``favourite`` is ejected last, and no short cut
    leads through a point to ``avoid``.
    """
    data = schedule.data
    start, end = data.depots[vehicle]
    nodes = [start, *(point for point in visits if data.may_visit(vehicle, point)), end]
    departures, tried = [data.opens[start]], {*visits, *avoid}
    while delay := first_delay(data, nodes, departures):
        if not (
            data.has_short_cuts
            and _take_short_cut(schedule, vehicle, nodes, departures, delay, tried)
        ):
            ejected = sorted(_positions_to_eject(data, nodes, delay, favourite))
            for position in reversed(ejected):
                del nodes[position]
            del departures[ejected[0] :]
    before = schedule.assign(vehicle, nodes[1:-1])
    return schedule.unvisited(list(dict.fromkeys(before + visits)))


def assign_all(schedule: Schedule, routes: Routes, feasible: Routes) -> list[int]:
    """Take on routes, and repair those that differ from some feasible ones. Return which did."""
    changed = [vehicle for vehicle, visits in enumerate(routes) if visits != feasible[vehicle]]
    schedule.restore([new if new == old else [] for new, old in zip(routes, feasible, strict=True)])
    planned = {point for vehicle in changed for point in routes[vehicle]}
    for vehicle in changed:
        assign_repaired(schedule, vehicle, routes[vehicle], avoid=planned)
    return changed


def first_delay(data: ProblemData, nodes: list[int], departures: list[float]) -> Delay | None:
    """Go on from the ``departures`` known so far, and add to them, until a node is late."""
    travel, opens, closes, service = data.travel, data.opens, data.closes, data.service
    time = departures[-1]
    for position in range(len(departures), len(nodes)):
        node = nodes[position]
        time += travel[nodes[position - 1]][node]
        if time > closes[node]:
            since = max(1, position - 1)
            while since > 1 and departures[since] > opens[nodes[since]] + service[nodes[since]]:
                since -= 1
            return Delay(position, time - closes[node], since)
        if time < opens[node]:
            time = opens[node]
        elif data.breaks[node]:
            time = data.start_of_service(node, time)
        time += service[node]
        departures.append(time)
    return None


def departure_times(data: ProblemData, vehicle: int, visits: list[int]) -> list[float]:
    """When a vehicle leaves its start and each visit. From the first late one on, time stands."""
    start, _ = data.depots[vehicle]
    times = [data.opens[start]]
    first_delay(data, [start, *visits], times)
    return times + times[-1:] * (1 + len(visits) - len(times))


def _positions_to_eject(
    data: ProblemData, nodes: list[int], delay: Delay, favourite: int
) -> list[int]:
    """Visits that save the lateness for the least score. Required ones go last, one at a time."""
    travel, late, last = data.travel, delay.position, min(delay.position, len(nodes) - 2)
    impassable = travel[nodes[late - 1]][nodes[late]] > data.closes[nodes[-1]]
    choices = []
    for position in range(max(1, late - 1) if impassable else delay.since, last + 1):
        before, point, after = nodes[position - 1 : position + 2]
        saving = travel[before][point] + travel[point][after] - travel[before][after]
        saving = min(inf if position == late else saving + data.service[point], delay.lateness)
        if saving > 0:
            protected = data.is_required[point], point == favourite
            choices.append((protected, data.scores[point] / saving, -saving, position))
    positions: list[int] = []
    lateness = delay.lateness
    for protected, _, negated_saving, position in sorted(choices):
        if positions and (lateness <= 0 or impassable or any(protected)):
            break
        if position - 1 not in positions and position + 1 not in positions:
            positions.append(position)
            lateness += negated_saving
    return positions or [last]


def _take_short_cut(
    schedule: Schedule,
    vehicle: int,
    nodes: list[int],
    departures: list[float],
    delay: Delay,
    tried: set[int],
) -> bool:
    """Replace the last leg that adds to a delay, and has a quicker path, by that path."""
    for position in range(delay.position, delay.since - 1, -1):
        source, target, time = nodes[position - 1], nodes[position], departures[position - 1]
        if path := quickest_path(schedule, vehicle, source, target, time, tried):
            nodes[position:position] = path
            del departures[position:]
            tried.update(path)
            return True
    return False


def quickest_path(
    schedule: Schedule, vehicle: int, source: int, target: int, time: float, avoid: set[int]
) -> list[int]:
    """The free points on a path that beats the direct leg; none if Dijkstra's search finds none.

    A point is free if it is unvisited or the vehicle's own, and not one to ``avoid``.
    """
    data, travel = schedule.data, schedule.data.travel
    to_beat, path = time + travel[source][target], list[int]()
    cutoff = min(to_beat, data.closes[target], data.closes[data.depots[vehicle][1]])
    waiting: list[tuple[float, int, list[int]]] = [(time, source, [])]
    settled: set[int] = set()
    while waiting and len(settled) < MOST_SETTLED:
        time, node, way = heappop(waiting)
        if node in settled:
            continue
        settled.add(node)
        if time + travel[node][target] < to_beat:
            to_beat, path = time + travel[node][target], way
            cutoff = min(cutoff, to_beat)
        for point in data.successors[node]:
            arrival = time + travel[node][point]
            if arrival > cutoff:
                break
            free = point not in avoid and schedule.vehicle_of[point] in (UNVISITED, vehicle)
            if free and arrival <= data.closes[point] and data.may_visit(vehicle, point):
                departure = data.start_of_service(point, arrival) + data.service[point]
                if departure <= cutoff:
                    heappush(waiting, (departure, point, [*way, point]))
    return path
