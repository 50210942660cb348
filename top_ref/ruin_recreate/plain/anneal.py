"""Simulated annealing over ruin-and-recreate steps."""

from collections.abc import Sequence

from top_ref.ruin_recreate.plain.candidates import CandidateLists
from top_ref.ruin_recreate.plain.pool import RoutePool
from top_ref.ruin_recreate.plain.solution import LinkedRoutes
from top_ref.ruin_recreate.plain.step import ruin_and_recreate, settle, top_up
from top_ref.ruin_recreate.search import Incumbent, Quality, Routes, Search

LOWEST_PRICE, HIGHEST_PRICE = 0.4, 0.9
"""What a unit of length is worth, as a share of what the best solution earns with one. No one price
suits every instance, so each annealing draws its own."""

FINAL_TEMPERATURE = 0.1
FOCUS_CHANCE = 0.5


def anneal(
    search: Search,
    pool: RoutePool,
    solution: LinkedRoutes,
    steps: int,
    temperature: float,
    focus: Sequence[int] = (),
) -> Routes:
    """Take so many steps from a solution, and return the best routes met.

    A solution's value is its score less a price for its length, as slack can buy score.
    A step is kept unless it loses more value than a random threshold.
    The threshold is counted in mean
    scores of a visit, and its ceiling falls in a straight line
    from ``temperature`` to ``FINAL_TEMPERATURE``.
    A step that falls a further mean score short is not topped up. On a small instance it is not
    even settled. On a large one that short cut gains nothing, since it loses too many good steps.
    """
    data, stream = solution.data, search.stream
    share = LOWEST_PRICE + (HIGHEST_PRICE - LOWEST_PRICE) * stream.uniform()
    best = Incumbent(data.score_noise, data.noise)
    offer(solution, best)
    solution.keep()
    for done in range(steps):
        search.count_step()
        if done % max(30, data.customers // 3) == 0:
            lists = CandidateLists(solution)
            price = share * search.best.quality.score / (data.vehicles * data.limit)
            mean_score = solution.score / lists.visits
        ceiling = mean_score * (temperature + (FINAL_TEMPERATURE - temperature) * done / steps)
        acceptable = solution.score - price * solution.length - ceiling * stream.uniform()
        hopeful = acceptable - mean_score

        site = ruin_and_recreate(solution, _centre(search, data.customers, focus), lists, stream)
        if data.small and solution.score - price * solution.length < hopeful:
            solution.undo()
            continue
        settle(solution, site, lists, stream)
        if solution.score - price * solution.length >= hopeful:
            top_up(solution, site, lists)
        if offer(solution, best):
            offer(solution, search.best)

        if solution.score - price * solution.length >= acceptable:
            pool.remember(solution, search.best.quality.score)
            solution.keep()
        else:
            solution.undo()
    return best.routes or [[] for _ in range(data.vehicles)]


def offer(solution: LinkedRoutes, best: Incumbent) -> bool:
    """Record the solution if it is the best so far and keeps the budget. Say whether it was."""
    quality = Quality(0, solution.score, solution.length)
    if not (best.is_beaten_by(quality) and solution.fits()):
        return False
    best.update(quality, solution.routes())
    return True


def _centre(search: Search, customers: int, focus: Sequence[int]) -> int:
    """Where the next step strikes: often at a point of ``focus``, otherwise anywhere."""
    uniform = search.stream.uniform
    if focus and uniform() < FOCUS_CHANCE:
        return focus[int(uniform() * len(focus))]
    return int(uniform() * customers)
