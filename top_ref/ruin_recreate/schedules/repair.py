"""Turn any list of visits into a route that is on time, by short cuts and by ejecting visits."""

from collections.abc import Iterable
from math import inf
from typing import NamedTuple

from top_ref.ruin_recreate.schedules.problem import ProblemData
from top_ref.ruin_recreate.schedules.short_cuts import ShortCuts
from top_ref.ruin_recreate.schedules.solution import Schedule
from top_ref.ruin_recreate.search import Routes

NO_POINT = -1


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
    departures = [data.opens[start]]
    short_cuts = ShortCuts(schedule, vehicle, {*visits, *avoid}) if data.has_short_cuts else None
    while delay := first_delay(data, nodes, departures):
        if not (short_cuts and short_cuts.take_one(nodes, departures, delay.since, delay.position)):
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
