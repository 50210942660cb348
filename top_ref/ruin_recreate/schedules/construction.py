"""Build a schedule greedily, from nothing or from a child's routes."""

from collections.abc import Iterable, Iterator, Sequence

from top_ref.model.stream import Stream
from top_ref.ruin_recreate.schedules.anneal import offer
from top_ref.ruin_recreate.schedules.insertion import cheapest_insertion, fill, insert
from top_ref.ruin_recreate.schedules.local_search import two_opt
from top_ref.ruin_recreate.schedules.solution import UNVISITED, Schedule
from top_ref.ruin_recreate.schedules.step import insert_nearby
from top_ref.ruin_recreate.search import Search

MOST_SEED_TRIALS = 8
MOST_VEHICLES_TRIED, MOST_POINTS_TRIED = 8, 300
NEIGHBOURS_OFFERED = 10

MOST_PAIRS_TRIED = 100_000
"""With more pairs of a required point and a vehicle, the vehicles near a point are tried first."""

BATCH, TWO_OPT_BATCH = 500, 50
"""So many greedy insertions, made or only tried, count as one step, and so many points of 2-opt."""


def insert_required(search: Search, schedule: Schedule) -> None:
    """Insert the missing required points in random order, each where it adds least cost."""
    data, stream = schedule.data, search.stream

    def insertions() -> Iterator[None]:
        for point in missing:
            yield
            if many and schedule.visited(data.neighbours[point][:NEIGHBOURS_OFFERED]):
                insert_nearby(schedule, point, [], stream)
            if schedule.vehicle_of[point] == UNVISITED:
                insert(schedule, point, range(data.vehicles))

    missing = schedule.unvisited(data.required)
    many = len(missing) * data.vehicles > MOST_PAIRS_TRIED
    stream.shuffle(missing)
    _work(search, schedule, insertions())


def seed_routes(schedule: Schedule, stream: Stream) -> None:
    """Send each unused vehicle to the best of a few random points, by score for the cost."""
    data = schedule.data
    for vehicle in range(data.vehicles):
        if not schedule.routes[vehicle].visits:
            sample = [stream.choice(data.customers) for _ in range(MOST_SEED_TRIALS)]
            seeds = [
                (data.travel[data.depots[vehicle][0]][point] / data.scores[point], point)
                for point in schedule.unvisited(sample)
                if data.scores[point] and cheapest_insertion(schedule, point, [vehicle])
            ]
            if seeds:
                schedule.insert(vehicle, 1, min(seeds[: 1 + stream.below(len(seeds))])[1])


def fill_around(search: Search, schedule: Schedule, visits: Iterable[int]) -> None:
    """Grow the routes greedily, starting with the unvisited neighbours of these visits."""
    neighbours, vehicle_of = schedule.data.neighbours, schedule.vehicle_of
    offers = (
        (point, [vehicle_of[visit]])
        for visit in visits
        for point in schedule.unvisited(neighbours[visit])[:NEIGHBOURS_OFFERED]
    )
    _work(search, schedule, fill(schedule, offers, search.stream))


def shorten_and_refill(search: Search, schedule: Schedule) -> None:
    """Apply 2-opt everywhere, and use the time saved. Without windows, greedy routes tangle."""
    for point in search.paced(schedule.visited(schedule.data.customers), TWO_OPT_BATCH):
        two_opt(schedule, [point])
    fill_around(search, schedule, schedule.visited(schedule.data.customers))


def fill_from_anywhere(search: Search, schedule: Schedule, vehicles: Sequence[int]) -> None:
    """Offer every unvisited point to these vehicles, or to a sample of them if they are many."""
    stream = search.stream

    def some_vehicles() -> Sequence[int]:
        if len(vehicles) <= MOST_VEHICLES_TRIED:
            return vehicles
        first = stream.below(len(vehicles))
        return [vehicles[first - i] for i in range(MOST_VEHICLES_TRIED)]

    offers = ((point, some_vehicles()) for point in schedule.unvisited(schedule.data.customers))
    _work(search, schedule, fill(schedule, offers, stream))


def _work(search: Search, schedule: Schedule, pieces: Iterator[None]) -> None:
    """Do pieces of work in batches that count as steps, so that a run can stop in between."""
    for done, _ in enumerate(pieces, 1):
        if done % BATCH == 0:
            _settle(search, schedule)
            search.count_step()
    _settle(search, schedule)


def _settle(search: Search, schedule: Schedule) -> None:
    schedule.measure()
    schedule.keep()
    offer(schedule, search.best)
