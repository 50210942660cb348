"""Find room for required visits that greedy insertion leaves out.

Source: the fleet minimisation of Christiaens and Vanden Berghe (2020). A point's absence count
grows while it is missing, so a point that is hard to place comes to displace easier ones.
"""

from collections import Counter

from top_ref.model.stream import Stream
from top_ref.ruin_recreate.schedules.anneal import offer
from top_ref.ruin_recreate.schedules.insertion import insert_by_force
from top_ref.ruin_recreate.schedules.local_search import two_opt
from top_ref.ruin_recreate.schedules.ruin import cut_strings, exchange_tails
from top_ref.ruin_recreate.schedules.solution import Schedule
from top_ref.ruin_recreate.schedules.step import insert_nearby, nearby_vehicles, recreate
from top_ref.ruin_recreate.search import Search

FORCE_CHANCE, TAILS_CHANCE, NARROWEST_FIRST_CHANCE, TWO_OPT_CHANCE = 0.15, 0.35, 0.8, 0.3
MOST_STRINGS, LONGEST_STRING = 4, 9

MOST_HOPS = 4
"""A step strikes up to so many neighbours away from a missing point, to make room further off."""


def place_required(search: Search, schedule: Schedule, steps: int) -> None:
    """Take up to so many steps, and leave the schedule as it was when it lacked the fewest.

    A step is kept if it lacks fewer visits, or visits with lower absence counts, or the same at
    no more cost. Optional visits that it removes stay out.
    """
    schedule.measure()
    schedule.keep()
    required, absences = schedule.data.required, Counter[int]()
    missing = schedule.unvisited(required)
    fewest, best = len(missing), schedule.visits()
    for _ in range(steps):
        if not missing:
            return
        search.count_step()
        absences.update(missing)
        to_beat = sum(map(absences.__getitem__, missing)), schedule.cost
        removed = _step(schedule, search.stream.choice(missing), search.stream)
        now = schedule.unvisited(list(dict.fromkeys(missing + removed)))
        absence = sum(map(absences.__getitem__, now))
        if len(now) < len(missing) or (absence, schedule.cost) <= to_beat:
            schedule.keep()
            missing = now
            if len(missing) < fewest:
                fewest, best = len(missing), schedule.visits()
                offer(schedule, search.best)
        else:
            schedule.undo()
    if missing:
        schedule.restore(best)


def _step(schedule: Schedule, wanted: int, stream: Stream) -> list[int]:
    """Ruin and recreate near a missing point. Return the required points that were removed."""
    data, centre, removed = schedule.data, wanted, []
    if stream.uniform() < FORCE_CHANCE:
        vehicles = nearby_vehicles(schedule, centre, stream)
        removed = insert_by_force(schedule, centre, vehicles, stream)
    else:
        for _ in range(stream.below(2) * (1 + stream.below(MOST_HOPS))):
            centre = stream.choice(data.neighbours[centre] or [centre])
        if data.vehicles > 1 and stream.uniform() < TAILS_CHANCE:
            removed = exchange_tails(schedule, centre, stream)
    if not schedule.changed or stream.uniform() < 0.5:
        strings = 1 + stream.below(MOST_STRINGS)
        removed += cut_strings(schedule, centre, strings, LONGEST_STRING, stream)
    near = schedule.unvisited([wanted, *removed, *data.neighbours[centre]])
    points = [point for point in dict.fromkeys(near) if data.is_required[point]]
    stream.shuffle(points)
    if stream.uniform() < NARROWEST_FIRST_CHANCE:
        points.sort(key=lambda point: data.closes[point] - data.opens[point])
    vehicles = nearby_vehicles(schedule, centre, stream)
    inserted = [point for point in points if insert_nearby(schedule, point, vehicles, stream)]
    if stream.uniform() < TWO_OPT_CHANCE and two_opt(schedule, inserted):
        recreate(schedule, points, vehicles)
    schedule.measure()
    return [point for point in removed if data.is_required[point]]
