"""Simulated annealing over ruin-and-recreate steps."""

from collections.abc import Sequence

from top_ref.model.stream import Stream
from top_ref.ruin_recreate.schedules.pool import RoutePool
from top_ref.ruin_recreate.schedules.solution import UNVISITED, Schedule
from top_ref.ruin_recreate.schedules.step import ruin_and_recreate
from top_ref.ruin_recreate.search import Incumbent, Search

LOWEST_PRICE, HIGHEST_PRICE = 0.35, 0.7
"""What a unit of cost is worth, as a share of what the schedule earns with one. No one price
suits every instance, so each annealing draws its own."""

FINAL_TEMPERATURE = 0.07
FOCUS_CHANCE = 0.6

CHOOSINESS = 1.4
"""Steps ignore points whose service alone costs more than they score, but less strictly as the
share of unvisited points falls below one over this."""

FEWEST_VISITED = 0.05
"""A smaller share of visits among the points leaves most points far from every route."""


def anneal(
    search: Search,
    schedule: Schedule,
    pool: RoutePool,
    steps: int,
    temperature: float,
    focus: Sequence[int] = (),
) -> None:
    """Take so many steps from a schedule, and leave it as the best that was met.

    A step that makes more required visits is kept, and one that makes fewer is undone. Any other
    is judged by its score less a price for its cost, since spare time is score to come. It is kept
    unless it loses more than a random threshold, counted in mean scores of a visit, whose ceiling
    falls in a straight line from ``temperature`` to ``FINAL_TEMPERATURE``.
    """
    stream, uniform = search.stream, search.stream.uniform
    visits = sum(len(route.nodes) - 2 for route in schedule.routes)
    worth = schedule.score or 1.0
    share = LOWEST_PRICE + (HIGHEST_PRICE - LOWEST_PRICE) * uniform()
    price, mean_score = share * worth / (schedule.cost or 1.0), worth / max(1, visits)
    least_rate = price * min(1.0, CHOOSINESS * (1 - visits / len(schedule.data.customers)))
    best = Incumbent(search.best.score_noise, search.best.length_noise)
    best.update(schedule.quality(), schedule.visits())
    for done in range(steps):
        search.count_step()
        ceiling = mean_score * (temperature + (FINAL_TEMPERATURE - temperature) * done / steps)
        acceptable = schedule.score - price * schedule.cost - ceiling * uniform()
        missing = schedule.missing

        ruin_and_recreate(schedule, _centre(schedule, focus, visits, stream), least_rate, stream)
        if offer(schedule, best):
            offer(schedule, search.best)
        value = schedule.score - price * schedule.cost
        if schedule.missing < missing or (schedule.missing == missing and value >= acceptable):
            pool.remember(schedule, search.best.quality.score)
            schedule.keep()
        else:
            schedule.undo()
    schedule.restore(best.routes)


def offer(schedule: Schedule, best: Incumbent) -> bool:
    """Record a measured schedule if it beats the best, and say whether it did."""
    quality = schedule.quality()
    if not best.is_beaten_by(quality):
        return False
    best.update(quality, schedule.visits())
    return True


def _centre(schedule: Schedule, focus: Sequence[int], visits: int, stream: Stream) -> int:
    """Where the next step strikes: often at a point of ``focus``, otherwise anywhere."""
    data, uniform = schedule.data, stream.uniform
    if focus and uniform() < FOCUS_CHANCE:
        return focus[int(uniform() * len(focus))]
    centre = data.customers[int(uniform() * len(data.customers))]
    if schedule.vehicle_of[centre] == UNVISITED and visits < FEWEST_VISITED * len(data.customers):
        near = stream.choice(schedule.routes).visits
        if near and uniform() < 0.9:
            centre = stream.choice(near)
            return stream.choice([centre, *data.neighbours[centre]])
    return centre
