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

FORCE_CHANCE, TAILS_CHANCE = 0.3, 0.1
MOST_STRINGS, LONGEST_STRING, MOST_MISSING_TRIED = 3, 6, 5


def place_required(search: Search, schedule: Schedule, steps: int) -> None:
    """Take up to so many steps, and leave the schedule as it was when it lacked the fewest.

    A step is kept if it lacks fewer visits, or visits with lower absence counts, or the same at
    no more cost. Optional visits that it removes stay out.
    """
    required, absences = schedule.data.required, Counter[int]()
    missing = schedule.unvisited(required)
    fewest, best = len(missing), schedule.visits()
    for _ in range(steps):
        if not missing:
            return
        search.count_step()
        absences.update(missing)
        to_beat = sum(map(absences.__getitem__, missing)), schedule.cost
        removed = _step(schedule, missing, search.stream)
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


def _step(schedule: Schedule, missing: list[int], stream: Stream) -> list[int]:
    """Ruin and recreate with the required points alone. Return those that were removed."""
    data, luck = schedule.data, stream.uniform()
    wanted = list(dict.fromkeys(stream.choice(missing) for _ in range(MOST_MISSING_TRIED)))
    centre = wanted[0] if luck < 2 * FORCE_CHANCE else stream.choice(data.required)
    removed = []
    if luck < FORCE_CHANCE:
        vehicles = nearby_vehicles(schedule, centre, stream)
        removed = insert_by_force(schedule, centre, vehicles, stream)
    elif data.vehicles > 1 and luck > 1 - TAILS_CHANCE:
        removed = exchange_tails(schedule, centre, stream)
    if not schedule.changed or stream.uniform() < 0.5:
        strings = 1 + stream.below(MOST_STRINGS)
        removed += cut_strings(schedule, centre, strings, LONGEST_STRING, stream)
    removed = [point for point in removed if data.is_required[point]]
    points = wanted + removed
    stream.shuffle(points)
    if stream.uniform() < 0.5:
        points.sort(key=lambda point: data.closes[point] - data.opens[point])
    vehicles = nearby_vehicles(schedule, centre, stream)
    inserted = [point for point in points if insert_nearby(schedule, point, vehicles, stream)]
    if two_opt(schedule, inserted):
        recreate(schedule, points, vehicles)
    schedule.measure()
    return removed
