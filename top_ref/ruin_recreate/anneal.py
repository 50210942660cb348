"""Simulated annealing, in the form of threshold accepting with a random threshold."""

from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from math import fsum, inf

from top_ref.ruin_recreate.moves.step import Step
from top_ref.ruin_recreate.routes import LinkedRoutes
from top_ref.ruin_recreate.search import BestSoFar, Routes, Search
from top_ref.ruin_recreate.strategy import Strategy

FINAL_TEMPERATURE, FOCUS_CHANCE = 0.08, 0.55

SHORTENING_PRICE, SHORTENING_TEMPERATURE = 0.35, 0.65
"""Once only length is left to gain, the price and the temperature fall to these shares. A visit
is then seldom dropped for long, but a step can drop one on the way to emptying a route."""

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
    heat: float,
    focus: Sequence[int] = (),
) -> Routes:
    """Anneal by feasible steps, about half of them at ``focus``, and return the best routes met.

    The temperature falls in a straight line from ``heat``, in mean scores of a visit. A step that
    falls a further mean score short is given up early.
    """
    data, step = solution.data, Step(solution, search, strategy)
    visits = list(chain(*solution.routes()))
    price = _price(search, solution, strategy, visits)
    mean_score = (solution.score or 1.0) / max(1, len(visits))
    mean_score *= SHORTENING_TEMPERATURE if search.shortening else 1.0
    best = BestSoFar(data.noise, data.score_noise)
    solution.offer_to(best)

    def gain(tolerated: float) -> float:
        before, centre = solution.value(price), _centre(search, solution, focus, visits)
        if not step.take(centre, price, before - tolerated - mean_score):
            return -inf
        if solution.offer_to(best) and search.best.is_beaten_by(best.quality):
            search.best.update(best.quality, best.routes)
        return solution.value(price) - before

    heats = (heat + (FINAL_TEMPERATURE - heat) * done / steps for done in range(steps))
    anneal(search, solution, (mean_score * each for each in heats), gain)
    return best.routes or [[] for _ in data.starts]


def _price(search: Search, solution: LinkedRoutes, strategy: Strategy, visits: list[int]) -> float:
    """A share of what a unit of length earns. No one share suits every instance, so it is drawn.

    While score is left to gain, routes count as at least half their budgets long. Otherwise a
    short solution would make length so dear that no step could leave it.
    """
    (least, most), data = strategy.price_shares, solution.data
    used = fsum([*solution.lengths, solution.waiting_cost, *map(data.burden.__getitem__, visits)])
    earned = (least + (most - least) * search.stream.uniform()) * (solution.score or 1.0)
    if search.shortening:
        return SHORTENING_PRICE * earned / (used + data.usual_travel)
    return earned / max(used, fsum(data.budgets) / 2)


def _centre(search: Search, solution: LinkedRoutes, focus: Sequence[int], visits: list[int]) -> int:
    customers, stream, uniform = solution.data.customers, search.stream, search.stream.uniform
    if focus and uniform() < FOCUS_CHANCE:
        return focus[int(uniform() * len(focus))]
    if 0 < len(visits) < FEWEST_VISITED * customers and uniform() < 0.8:
        visit = stream.choice(visits)
        return stream.choice([visit, *solution.near[visit][:NEAR_A_VISIT]])
    return int(uniform() * customers)
