"""Simulated annealing, in the form of threshold accepting with a random threshold."""

from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from math import fsum, inf

from top_ref.ruin_recreate.moves.step import Step
from top_ref.ruin_recreate.routes import LinkedRoutes
from top_ref.ruin_recreate.search import BestSoFar, Routes, Search
from top_ref.ruin_recreate.strategy import Strategy

FOCUS_CHANCE = 0.6

COOL, WARM, HOT = 1.5, 3.0, 9.0
"""An annealing starts at one of these multiples of its final temperature."""

SHORTENING_HEAT = 1.5
"""Once only length is left to gain, heat is counted in so many mean legs."""

FEWEST_VISITED, NEAR_A_VISIT = 0.05, 48
"""With a smaller share of the points visited, most are far from every route. Steps are then
mostly centred on one of so many nearest points of a visit."""


def anneal(
    search: Search,
    solution: LinkedRoutes,
    temperatures: Iterable[float],
    step: Callable[[float], float],
) -> None:
    """Take a step at each temperature. Keep it unless it loses more than a random share of that.

    A step is told the loss that is tolerated, and returns its gain. The usual exponential rule is
    not used, because ``exp`` differs between maths libraries.
    """
    solution.keep()
    for temperature in temperatures:
        search.count_step()
        tolerated = temperature * search.stream.uniform()
        if step(tolerated) >= -tolerated:
            solution.keep()
        else:
            solution.undo()


def improve(
    search: Search,
    solution: LinkedRoutes,
    strategy: Strategy,
    steps: int,
    heat: float = WARM,
    focus: Sequence[int] = (),
) -> Routes:
    """Anneal by feasible steps, about half of them at ``focus``, and return the best routes met.

    The temperature falls in a straight line. A step that falls well short is given up early.
    """
    data, step = solution.data, Step(solution, search, strategy)
    visits = list(chain(*solution.routes()))
    price, unit = _price_and_unit_of_heat(search, solution, strategy, visits)
    best = BestSoFar(data.noise, data.score_noise)
    solution.offer_to(best)

    def gain(tolerated: float) -> float:
        before, centre = solution.value(price), _centre(search, solution, focus, visits)
        if not step.take(centre, price, before - tolerated - 1.5 * unit):
            return -inf
        if solution.offer_to(best):
            search.best.offer(best.quality, best.routes)
        return solution.value(price) - before

    last, rise = unit * strategy.final_heat, heat - 1
    anneal(search, solution, (last * (1 + rise * k / steps) for k in range(steps, 0, -1)), gain)
    return best.routes or [[] for _ in data.starts]


def _price_and_unit_of_heat(
    search: Search, solution: LinkedRoutes, strategy: Strategy, visits: list[int]
) -> tuple[float, float]:
    """Length costs a share of what it earns. No one share suits every instance, so it is drawn.

    While score is left to gain, routes count as at least half their budgets long. Otherwise a
    short solution would make length so dear that no step could leave it.
    """
    (least, most), data, score = strategy.price_shares, solution.data, solution.score or 1.0
    used = fsum([*solution.lengths, *map(data.burden.__getitem__, visits)])
    share, count = least + (most - least) * search.stream.uniform(), len(visits) or 1
    if not search.shortening:
        return share * score / max(used, fsum(data.budgets) / 2), score / count
    rates = [data.weights[p] / data.stays[p] for p in visits if data.stays[p] and data.scores[p]]
    price = share * min([score / (used + data.usual_travel), *rates])
    travel = fsum(solution.lengths) - fsum(map(data.stays.__getitem__, visits))
    return price, SHORTENING_HEAT * price * max(travel, 0.0) / count


def _centre(search: Search, solution: LinkedRoutes, focus: Sequence[int], visits: list[int]) -> int:
    customers, stream, uniform = solution.data.customers, search.stream, search.stream.uniform
    if focus and uniform() < FOCUS_CHANCE:
        return focus[int(uniform() * len(focus))]
    if 0 < len(visits) < FEWEST_VISITED * customers and uniform() < 0.8:
        visit = stream.choice(visits)
        return stream.choice([visit, *solution.near[visit][:NEAR_A_VISIT]])
    return int(uniform() * customers)
