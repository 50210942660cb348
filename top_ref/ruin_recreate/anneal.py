"""Simulated annealing over ruin-and-recreate steps."""

from collections.abc import Sequence

from top_ref.ruin_recreate.margin import Margin
from top_ref.ruin_recreate.plan import Plan, Routes
from top_ref.ruin_recreate.search import Record, Search
from top_ref.ruin_recreate.step import ruin_and_recreate, settle, top_up

LOWEST_PRICE, HIGHEST_PRICE = 0.4, 0.9
"""What a unit of length is worth, as a share of what the best plan earns with one. No one price
suits every instance, so each annealing draws its own."""

FINAL_HEAT = 0.1
FOCUS_CHANCE = 0.5


def anneal(
    search: Search, plan: Plan, steps: int, heat: float, focus: Sequence[int] = ()
) -> Routes:
    """Take so many steps from a plan, and return the best routes met.

    A plan's value is its score less a price for its length, since slack is score to come. A step
    is kept unless it loses more value than a random threshold. The threshold is counted in mean
    scores of a visit, and its ceiling falls in a straight line from ``heat`` to ``FINAL_HEAT``.
    A step that falls a further mean score short is not topped up. On a small instance it is not
    even settled. On a large one that short cut gains nothing, since it loses too many good steps.
    """
    terrain, stream = search.terrain, search.stream
    share = LOWEST_PRICE + (HIGHEST_PRICE - LOWEST_PRICE) * stream.uniform()
    best = Record(terrain)
    best.offer(plan)
    plan.keep()
    for done in range(steps):
        search.count_step()
        if done % max(30, terrain.customers // 3) == 0:
            margin = Margin(plan)
            price = share * search.best.score / (terrain.vehicles * terrain.limit)
            mean_score = plan.score / margin.visits
        ceiling = mean_score * (heat + (FINAL_HEAT - heat) * done / steps)
        acceptable = plan.score - price * plan.length - ceiling * stream.uniform()
        hopeful = acceptable - mean_score

        site = ruin_and_recreate(plan, _centre(search, focus), margin, stream)
        if terrain.small and plan.score - price * plan.length < hopeful:
            plan.undo()
            continue
        settle(plan, site, margin, stream)
        if plan.score - price * plan.length >= hopeful:
            top_up(plan, site, margin)
        if best.offer(plan):
            search.best.offer(plan)

        if plan.score - price * plan.length >= acceptable:
            search.pool.remember(plan, search.best.score)
            plan.keep()
        else:
            plan.undo()
    return best.routes()


def _centre(search: Search, focus: Sequence[int]) -> int:
    """Where the next step strikes: often at a point of ``focus``, otherwise anywhere."""
    uniform = search.stream.uniform
    if focus and uniform() < FOCUS_CHANCE:
        return focus[int(uniform() * len(focus))]
    return int(uniform() * search.terrain.customers)
