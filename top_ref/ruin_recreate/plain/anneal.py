"""Simulated annealing over ruin-and-recreate steps that keep the budget."""

from collections.abc import Sequence

from top_ref.ruin_recreate.plain.candidates import CandidateLists
from top_ref.ruin_recreate.plain.pool import RoutePool
from top_ref.ruin_recreate.plain.problem import ProblemData
from top_ref.ruin_recreate.plain.solution import LinkedRoutes
from top_ref.ruin_recreate.plain.step import repair, ruin_and_recreate, top_up
from top_ref.ruin_recreate.search import Incumbent, Routes, Search

LOWEST_PRICE, HIGHEST_PRICE = 0.4, 0.9
"""What a unit of length is worth, as a share of what the best solution earns with one. No one
price suits every instance, so each annealing draws its own."""

FINAL_TEMPERATURE = 0.1

SHORTENING_PRICE, SHORTENING_TEMPERATURE = 0.35, 0.65
"""Once only length is left to gain, the price and the temperature fall to these shares. A visit
is then seldom dropped for long, but a step can drop one on the way to emptying a route."""

FOCUS_CHANCE = 0.5

POINTS_PER_LIST_STEP, FEWEST_LIST_STEPS = 3, 30
"""The candidate lists last one step for so many points, so their cost a step does not grow."""


def anneal(
    search: Search,
    pool: RoutePool,
    solution: LinkedRoutes,
    steps: int,
    temperature: float,
    focus: Sequence[int] = (),
) -> Routes:
    """Take so many steps from a solution, half of them at ``focus``, and return the best met.

    A solution's value is its score less a price for its length, since slack can buy score. A step
    is kept unless it loses more value than a random share of the temperature. That is counted in
    mean scores of a visit, and falls in a straight line. (The usual exponential rule would differ
    between maths libraries.) A step that falls a further mean score short is abandoned early.
    """
    data, stream = solution.data, search.stream
    share = LOWEST_PRICE + (HIGHEST_PRICE - LOWEST_PRICE) * stream.uniform()
    best = Incumbent(data.score_noise, data.noise)
    solution.offer_to(best)
    solution.keep()
    for done in range(steps):
        search.count_step()
        if done % max(FEWEST_LIST_STEPS, data.customers // POINTS_PER_LIST_STEP) == 0:
            lists = CandidateLists(solution, search)
            price = share * _score_per_length(data, search)
            mean_score = solution.score / lists.visits
            if search.shortening:
                price, mean_score = SHORTENING_PRICE * price, SHORTENING_TEMPERATURE * mean_score
        cooled = temperature + (FINAL_TEMPERATURE - temperature) * done / steps
        acceptable = solution.value(price) - mean_score * cooled * stream.uniform()
        hopeful = acceptable - mean_score

        centre = _centre(search, data.customers, focus)
        step = ruin_and_recreate(solution, centre, lists, stream, search.shortening)
        if data.small and solution.value(price) < hopeful:
            solution.undo()
            continue
        dropped = repair(solution, step, lists, stream)
        if solution.value(price) >= hopeful:
            top_up(solution, step, dropped, lists)
        if solution.offer_to(best) and search.best.is_beaten_by(best.quality):
            search.best.update(best.quality, best.routes)

        if solution.value(price) >= acceptable:
            pool.remember(solution, search.best.quality.score)
            solution.keep()
        else:
            solution.undo()
    return best.routes or [[] for _ in range(data.vehicles)]


def _score_per_length(data: ProblemData, search: Search) -> float:
    """What the best solution earns with a unit of length.

    While score is left to gain, routes count as at least half the budget long. Otherwise a short
    solution would make length so dear that no step could leave it.
    """
    best = search.best.quality
    least = data.limit * (1e-6 if search.shortening else data.vehicles / 2)
    return best.score / (max(best.length, least) + data.noise)


def _centre(search: Search, customers: int, focus: Sequence[int]) -> int:
    uniform = search.stream.uniform
    if focus and uniform() < FOCUS_CHANCE:
        return focus[int(uniform() * len(focus))]
    return int(uniform() * customers)
