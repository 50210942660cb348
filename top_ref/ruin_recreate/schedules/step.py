"""One step of ruin and recreate. Cutting strings follows Christiaens and Vanden Berghe (2020)."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from top_ref.model.stream import Stream
from top_ref.ruin_recreate.schedules.insertion import insert, insert_by_force
from top_ref.ruin_recreate.schedules.local_search import two_opt
from top_ref.ruin_recreate.schedules.ruin import cut_strings, exchange_tails
from top_ref.ruin_recreate.schedules.solution import UNVISITED, Schedule


class RuinSize(NamedTuple):
    """How much a step changes."""

    removed: int
    """The most visits that it cuts, in all its strings."""
    gathered: int
    """The most unvisited points that it tries."""
    fewest_strings: int
    """It cuts so many strings near one centre, or one more."""
    exchange_chance: float
    """How often two routes first exchange their tails."""


FEW_VEHICLES = 4
SMALL_RUIN, LARGE_RUIN = RuinSize(8, 12, 1, 0.08), RuinSize(12, 16, 2, 0.2)
"""For few vehicles and for more, whose routes must trade visits more often."""

FORCE_CHANCE, SECOND_CENTRE_CHANCE, TWO_OPT_CHANCE = 0.2, 0.3, 0.7
RANDOM_ORDER_CHANCE = 0.1
NEARBY_ROUTES_CHANCE, NEARBY_POINTS = 0.1, 20
"""How often the routes of the centre's nearest neighbours are tried besides the ruined ones."""

MOST_FAILURES = 7
"""After so many points in a row have found no room, the rest are not tried."""


def ruin_and_recreate(schedule: Schedule, centre: int, least_rate: float, stream: Stream) -> None:
    """Remove some visits near a centre, and insert them and their unvisited neighbours.

    A neighbour is passed over if it scores less than ``least_rate`` for a unit of its service.
    """
    uniform = stream.uniform
    candidates = ruin(schedule, centre, least_rate, stream)
    if not schedule.changed or uniform() < NEARBY_ROUTES_CHANCE:
        vehicles = nearby_vehicles(schedule, centre, stream)
    else:
        vehicles = list(schedule.changed)
    required, optional = insertion_order(schedule, candidates, stream)
    inserted, may_lose = [], schedule.missing
    for point in required:
        if insert_nearby(schedule, point, vehicles, stream):
            inserted.append(point)
        elif (may_lose := may_lose - 1) < 0:
            break  # the step will be undone
    else:
        inserted += recreate(schedule, optional, vehicles)
        if uniform() < TWO_OPT_CHANCE and two_opt(schedule, inserted):
            recreate(schedule, required + optional, vehicles)
    schedule.measure()


def ruin(schedule: Schedule, centre: int, least_rate: float, stream: Stream) -> list[int]:
    """Open the schedule at one centre or two, and return the points worth inserting.

    It may first force an unvisited centre in, or exchange two tails, and half of the time that is
    all. A second centre lies anywhere on the ruined route, so that time can move along the route.
    """
    data, uniform = schedule.data, stream.uniform
    size = SMALL_RUIN if data.vehicles <= FEW_VEHICLES else LARGE_RUIN
    candidates = []
    unvisited = schedule.vehicle_of[centre] == UNVISITED
    if unvisited and (data.is_required[centre] or uniform() < FORCE_CHANCE):
        vehicles = nearby_vehicles(schedule, centre, stream)
        candidates = insert_by_force(schedule, centre, vehicles, stream)
    elif data.vehicles > 1 and uniform() < size.exchange_chance:
        candidates = exchange_tails(schedule, centre, stream)
    if schedule.changed and uniform() < 0.5:
        return candidates + _gather(schedule, centre, size.gathered, least_rate, stream)
    if uniform() >= SECOND_CENTRE_CHANCE:
        strings = size.fewest_strings + (uniform() < 0.5)
        candidates += _gather(schedule, centre, size.gathered, least_rate, stream)
        return candidates + cut_strings(schedule, centre, strings, size.removed // strings, stream)
    for _ in range(2):
        candidates += _gather(schedule, centre, size.gathered // 2, least_rate, stream)
        candidates += cut_strings(schedule, centre, 1, size.removed // 2, stream)
        if visits := schedule.routes[next(iter(schedule.changed), 0)].visits:
            centre = visits[int(uniform() * len(visits))]
    return candidates


def _gather(
    schedule: Schedule, centre: int, most: int, least_rate: float, stream: Stream
) -> list[int]:
    """The centre if it is unvisited, and some of the nearest unvisited points that could pay."""
    data, vehicle_of = schedule.data, schedule.vehicle_of
    scores, service, is_required = data.scores, data.service, data.is_required
    wanted = 1 + int(stream.uniform() * most)
    gathered = [centre] if vehicle_of[centre] == UNVISITED else []
    for point in data.neighbours[centre]:
        if vehicle_of[point] == UNVISITED and (
            scores[point] >= least_rate * service[point] or is_required[point]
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


def insertion_order(
    schedule: Schedule, points: list[int], stream: Stream
) -> tuple[list[int], list[int]]:
    """The required points in random order, and the optional ones, mostly by noisy worth.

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
        return [], order
    required = [point for point in order if data.is_required[point]]
    stream.shuffle(required)
    return required, [point for point in order if not data.is_required[point]]


def insert_nearby(schedule: Schedule, point: int, vehicles: Sequence[int], stream: Stream) -> bool:
    """Unless it is visited, insert a point with one of these vehicles, or else with one near it."""
    return (
        schedule.vehicle_of[point] != UNVISITED
        or insert(schedule, point, vehicles)
        or insert(schedule, point, nearby_vehicles(schedule, point, stream))
    )


def recreate(schedule: Schedule, points: Iterable[int], vehicles: Sequence[int]) -> list[int]:
    """Insert each unvisited point in turn where it adds least cost. Return those that fit."""
    inserted, failures = [], 0
    for point in points:
        if schedule.vehicle_of[point] != UNVISITED:
            continue
        if insert(schedule, point, vehicles):
            inserted.append(point)
            failures = 0
        elif (failures := failures + 1) == MOST_FAILURES:
            break
    return inserted
