"""One step of ruin and recreate. Cutting strings follows Christiaens and Vanden Berghe (2020)."""

from collections.abc import Iterable, Sequence

from top_ref.model.stream import Stream
from top_ref.ruin_recreate.schedules.insertion import insert, insert_by_force
from top_ref.ruin_recreate.schedules.local_search import two_opt
from top_ref.ruin_recreate.schedules.ruin import cut_strings, exchange_tails
from top_ref.ruin_recreate.schedules.solution import UNVISITED, Schedule

TAILS_CHANCE, FORCE_CHANCE, SECOND_CENTRE_CHANCE, TWO_OPT_CHANCE = 0.08, 0.2, 0.3, 0.7
MOST_REMOVED, MOST_GATHERED = 8, 12
"""A step cuts up to so many visits, and tries up to so many points that were unvisited."""

RANDOM_ORDER_CHANCE = 0.1
NEARBY_ROUTES_CHANCE, NEARBY_POINTS = 0.1, 20
"""How often the routes of the centre's nearest neighbours are tried besides the ruined ones."""

MOST_FAILURES = 7
"""After so many points in a row have found no room, the rest are not tried."""


def ruin_and_recreate(schedule: Schedule, centre: int, price: float, stream: Stream) -> None:
    """Remove some visits near a centre, and insert them and their unvisited neighbours.

    ``price`` is the score that a unit of time should earn.
    """
    uniform = stream.uniform
    candidates = ruin(schedule, centre, price, stream)
    if not schedule.changed or uniform() < NEARBY_ROUTES_CHANCE:
        vehicles = nearby_vehicles(schedule, centre, stream)
    else:
        vehicles = list(schedule.changed)
    order = insertion_order(schedule, candidates, stream)
    inserted = recreate(schedule, order, vehicles, stream)
    if uniform() < TWO_OPT_CHANCE and two_opt(schedule, inserted):
        recreate(schedule, schedule.unvisited(order), vehicles, stream)
    schedule.measure()


def ruin(schedule: Schedule, centre: int, price: float, stream: Stream) -> list[int]:
    """Open the schedule at one centre or two, and return the points worth inserting.

    The second centre lies anywhere on a ruined route, so that time can move along the route.
    """
    data, uniform = schedule.data, stream.uniform
    candidates = []
    force = schedule.vehicle_of[centre] == UNVISITED and data.is_required[centre]
    if force or (schedule.vehicle_of[centre] == UNVISITED and uniform() < FORCE_CHANCE):
        vehicles = nearby_vehicles(schedule, centre, stream)
        candidates = insert_by_force(schedule, centre, vehicles, stream)
    elif data.vehicles > 1 and uniform() < TAILS_CHANCE:
        candidates = exchange_tails(schedule, centre, stream)
    if schedule.changed and uniform() < 0.5:
        return candidates + _gather(schedule, centre, MOST_GATHERED, price, stream)

    centres = 2 if uniform() < SECOND_CENTRE_CHANCE else 1
    for _ in range(centres):
        candidates += _gather(schedule, centre, MOST_GATHERED // centres, price, stream)
        strings = 2 if centres == 1 and uniform() < 0.5 else 1
        longest = MOST_REMOVED // (strings * centres)
        candidates += cut_strings(schedule, centre, strings, longest, stream)
        nodes = schedule.routes[next(iter(schedule.changed), 0)].nodes
        if centres == 1 or len(nodes) == 2:
            break
        centre = nodes[1 + int(uniform() * (len(nodes) - 2))]
    return candidates


def _gather(schedule: Schedule, centre: int, most: int, price: float, stream: Stream) -> list[int]:
    """The unvisited points nearest to a centre, but none whose service alone does not pay."""
    data, vehicle_of = schedule.data, schedule.vehicle_of
    scores, service, is_required = data.scores, data.service, data.is_required
    wanted = 1 + int(stream.uniform() * most)
    gathered = [centre] if vehicle_of[centre] == UNVISITED else []
    for point in data.neighbours[centre]:
        if vehicle_of[point] == UNVISITED and (
            scores[point] >= price * service[point] or is_required[point]
        ):
            gathered.append(point)
            if len(gathered) >= wanted:
                break
    return gathered


def nearby_vehicles(schedule: Schedule, point: int, stream: Stream) -> list[int]:
    """The vehicles that this step has changed, those near a point, and one at random."""
    data = schedule.data
    near = map(schedule.vehicle_of.__getitem__, data.neighbours[point][:NEARBY_POINTS])
    any_vehicle = stream.choice(data.allowed[point] or range(data.vehicles))
    vehicles = dict.fromkeys([*schedule.changed, *near, any_vehicle])
    return [vehicle for vehicle in vehicles if vehicle != UNVISITED]


def insertion_order(schedule: Schedule, points: list[int], stream: Stream) -> list[int]:
    """The required points in random order, and then the rest, mostly by noisy worth.

    A point's worth is its score squared over the time that it is likely to take, as in
    Vansteenwegen et al. (2009).
    """
    data, uniform = schedule.data, stream.uniform
    scores, service, detour = data.scores, data.service, data.usual_travel
    if uniform() < RANDOM_ORDER_CHANCE:
        keys = {point: uniform() for point in points}
    else:
        keys = {p: (1 + uniform()) * scores[p] * scores[p] / (service[p] + detour) for p in points}
    order = sorted(keys, key=keys.__getitem__, reverse=True)
    if not data.required:
        return order
    required = [point for point in order if data.is_required[point]]
    stream.shuffle(required)
    return required + [point for point in order if not data.is_required[point]]


def recreate(
    schedule: Schedule, points: Iterable[int], vehicles: Sequence[int], stream: Stream
) -> list[int]:
    """Insert each point in turn where it adds least cost, and return those that fit.

    A required point that fits none of these vehicles is offered to those near it.
    """
    inserted, failures = [], 0
    for point in points:
        if schedule.vehicle_of[point] != UNVISITED:
            continue  # it has become part of a short cut
        if insert(schedule, point, vehicles) or (
            schedule.data.is_required[point]
            and insert(schedule, point, nearby_vehicles(schedule, point, stream))
        ):
            inserted.append(point)
            failures = 0
        elif (failures := failures + 1) == MOST_FAILURES:
            break
    return inserted
