"""Find where a point fits best, and fill a schedule greedily."""

from collections.abc import Iterable, Iterator, Sequence
from heapq import heappop, heappush
from math import inf
from typing import NamedTuple

from top_ref.model.instance import NO_ROUTE
from top_ref.model.stream import Stream
from top_ref.ruin_recreate.schedules.repair import assign_repaired
from top_ref.ruin_recreate.schedules.route import Route
from top_ref.ruin_recreate.schedules.solution import UNVISITED, Schedule

MOST_POSITIONS, NEIGHBOURS_TRIED = 40, 5
"""Of more positions in one route than the first, only those beside so many neighbours are tried."""

FEWEST_POSITIONS = 4
"""Trying so few is quicker than finding the route's slack."""

GROWTH_NEIGHBOURS = 10
FILL_NOISE = 0.5


class Insertion(NamedTuple):
    """A place for a point."""

    added_cost: float
    vehicle: int
    position: int


def cheapest_insertion(schedule: Schedule, point: int, vehicles: Iterable[int]) -> Insertion | None:
    """The feasible insertion into one of these routes that adds least cost; the first of equals."""
    data = schedule.data
    least, best, allowed = inf, None, data.allowed[point]
    for vehicle in vehicles:
        route = schedule.routes[vehicle]
        if route.slack < data.least_time[point] or not (allowed is None or vehicle in allowed):
            continue
        positions: Sequence[int] = route.positions(point)
        if len(positions) > MOST_POSITIONS:
            positions = _beside_neighbours(schedule, point, vehicle) or positions
        added, position = cheapest_position(route, point, positions)
        if added < least:
            least, best = added, Insertion(added, vehicle, position)
        elif not position and route.slack == inf and len(positions) > FEWEST_POSITIONS:
            route.find_slack()
    return best


def cheapest_position(route: Route, point: int, positions: Iterable[int]) -> tuple[float, int]:
    """The least added cost and its position, or infinity and 0 if the point fits at none.

    This is the innermost loop, and so has ``ProblemData.cost`` written out.
    """
    data, nodes, departures, latest = route.data, route.nodes, route.departures, route.latest
    into, onward, service = data.travel_into[point], data.travel[point], data.service[point]
    least, best = inf, 0
    for i in positions:
        arrival = departures[i - 1] + into[nodes[i - 1]]
        if arrival + service + onward[nodes[i]] > latest[i]:
            continue
        before, after = nodes[i - 1], nodes[i]
        there, back, direct = into[before], onward[after], route.legs[i]
        added = there + back - direct + service
        if data.waiting_cost:
            ready, due = data.ready, data.due
            if (waiting := ready[after] - due[before] - direct) > 0:
                added -= data.waiting_cost * waiting
            if added >= least:
                continue
            if (waiting := ready[point] - due[before] - there) > 0:
                added += data.waiting_cost * waiting
            if (waiting := ready[after] - due[point] - back) > 0:
                added += data.waiting_cost * waiting
        if added < least and arrival <= data.closes[point]:
            if arrival < data.opens[point]:
                arrival = data.opens[point]
            elif data.breaks[point]:
                arrival = data.start_of_service(point, arrival)
            if arrival + service + back <= latest[i]:
                least, best = added, i
    return least, best


def _beside_neighbours(schedule: Schedule, point: int, vehicle: int) -> list[int]:
    """The positions next to the point's nearest neighbours in a route, and at the route's ends."""
    nodes, vehicle_of = schedule.routes[vehicle].nodes, schedule.vehicle_of
    positions, position = [], 0
    for other in schedule.data.neighbours[point]:
        if vehicle_of[other] == vehicle:
            first = max(0, position - MOST_POSITIONS // 2)
            close_by = other in nodes[first : first + MOST_POSITIONS]
            position = nodes.index(other, first if close_by else 0)
            positions += [position, position + 1]
            if len(positions) == 2 * NEIGHBOURS_TRIED:
                break
    return [*positions, 1, len(nodes) - 1] if positions else []


def insert(schedule: Schedule, point: int, vehicles: Iterable[int]) -> bool:
    """Make the cheapest insertion, if there is one and it is of any use."""
    insertion = cheapest_insertion(schedule, point, vehicles)
    if insertion is None:
        return False
    added, vehicle, position = insertion
    if not (schedule.data.scores[point] or schedule.data.is_required[point] or added < 0):
        return False
    schedule.insert(vehicle, position, point)
    return True


def insert_by_force(
    schedule: Schedule, point: int, vehicles: Sequence[int], stream: Stream
) -> list[int]:
    """Put a point where it adds least cost, on time or not. Return those ejected to make room.

    The cost misleads where a short cut would serve, or other required visits are in the way. So
    in such cases the position is drawn at random every other time. If a leg is missing, a place
    beside a neighbour is better.
    """
    data, cost = schedule.data, schedule.data.cost
    choices = []
    for vehicle in vehicles:
        if data.may_visit(vehicle, point):
            route = schedule.routes[vehicle]
            for i in route.positions(point):
                before, after = route.nodes[i - 1], route.nodes[i]
                added = cost(before, point) + cost(point, after) - cost(before, after)
                choices.append(Insertion(added, vehicle, i))
    if not choices:
        return []
    at_random = (data.has_short_cuts or data.is_required[point]) and stream.uniform() < 0.5
    added, vehicle, position = stream.choice(choices) if at_random else min(choices)
    if added > NO_ROUTE / 2 and (near := _beside_neighbours(schedule, point, vehicle)[:4]):
        position = stream.choice(near)
    visits = schedule.routes[vehicle].visits
    visits.insert(position - 1, point)
    return assign_repaired(schedule, vehicle, visits, favourite=point)


def fill(
    schedule: Schedule, offers: Iterable[tuple[int, Sequence[int]]], stream: Stream
) -> Iterator[None]:
    """Insert points by falling score for the added cost, with noise, while any fits.

    An offer is a point and the vehicles to try. Each insertion offers the point's neighbours to
    its vehicle, so routes grow into their surroundings. It yields before each piece of work.
    """
    data = schedule.data
    queue: list[tuple[float, int, int, float]] = []

    def offer(point: int, vehicles: Sequence[int]) -> None:
        if data.scores[point] and (insertion := cheapest_insertion(schedule, point, vehicles)):
            added, vehicle, _ = insertion
            worth = data.scores[point] * (1 + FILL_NOISE * stream.uniform())
            heappush(queue, (added / worth, point, vehicle, added))

    for point, vehicles in offers:
        yield
        offer(point, vehicles)
    while queue:
        _, point, vehicle, promised = heappop(queue)
        if schedule.vehicle_of[point] != UNVISITED:
            continue
        yield
        insertion = cheapest_insertion(schedule, point, [vehicle])
        if insertion and insertion.added_cost <= promised:
            schedule.insert(vehicle, insertion.position, point)
            for other in schedule.unvisited(data.neighbours[point])[:GROWTH_NEIGHBOURS]:
                offer(other, [vehicle])
        elif insertion:
            offer(point, [vehicle])
