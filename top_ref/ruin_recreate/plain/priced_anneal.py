"""Simulated annealing with the budget priced instead of enforced, for long routes.

Under a fixed budget a long route can gain in one place only by trimming in another, and so it
hardly moves. With a price on each route's length, every step is judged on the spot: a point stays
if its score pays for its detour. The prices are steered so that the routes end near the budget.
"""

from collections.abc import Iterable
from itertools import chain
from math import fsum, inf, sqrt
from statistics import median
from typing import NamedTuple

from top_ref.model.stream import Stream
from top_ref.ruin_recreate.plain.candidates import long_legs, passing_leg
from top_ref.ruin_recreate.plain.insertion import VISITED_NEIGHBOURS
from top_ref.ruin_recreate.plain.local_search import local_search, tails_are_due
from top_ref.ruin_recreate.plain.pricing import Price
from top_ref.ruin_recreate.plain.problem import ProblemData
from top_ref.ruin_recreate.plain.removal import merits, saving
from top_ref.ruin_recreate.plain.repair import feasible
from top_ref.ruin_recreate.plain.reroute import reroute
from top_ref.ruin_recreate.plain.ruin import ruin
from top_ref.ruin_recreate.plain.solution import UNVISITED, LinkedRoutes
from top_ref.ruin_recreate.search import Routes, Search

RUIN = 12
"""The mean number of visits removed."""

TOLERANCES = (1.5, 3.0, 6.0, inf)
"""A step inserts the points whose priced detour is below one of these times their score. Points
that do not pay alone may pay together, and those that still do not are dropped again."""

STAGES = 64
"""The temperature, the stiffness and the prices change so many times. It is a power of two."""

STAGES_AN_OFFER = 8
"""After so many stages a copy of the routes is trimmed to the budget, and offered as the best."""

FINAL_STIFFNESS = 12.0
PRICE_GAIN, LARGEST_PRICE_CHANGE = 0.1, 0.04
"""A stage corrects this share of a price's error, and changes it by at most this share."""

STEP_COST = 2
"""A step takes about as long as so many that keep the budget, and counts as so many."""

NEAR_A_VISIT = 24
"""Half of the steps are centred on one of so many nearest points of a visit, and half on it."""

TAIL_EXCESS = 1.03
"""An exchange of tails may leave a route this many budgets long."""

ALLOWANCE, HOT_ALLOWANCE = 0.02, 0.03
"""A new way has not been annealed yet. So it may lose the first share of the score that it gives
up, and the second share more for each mean score of temperature."""

BESIDE_A_NEW_WAY, INSERTIONS_A_STEP = 4, 8
"""So many neighbours of each new visit are offered a place. So many offers count as a step."""

FOUNDER_STEPS_A_VISIT = 7

FIRST_PRICE = 1.2
"""The first guess at the price, as a multiple of the score that a unit of the budget earns."""


class Cooling(NamedTuple):
    """The course of an annealing. Temperatures are in mean scores of a visit."""

    first_temperature: float
    final_temperature: float
    first_stiffness: float
    rerouting: float
    """The share of the steps that goes into leading long stretches another way."""


MILD = Cooling(1.5, 0.1, first_stiffness=10.0, rerouting=0.0)
"""This keeps most of a route that is good already."""

HOT = Cooling(7.0, 0.18, first_stiffness=4.0, rerouting=0.5)
"""This keeps little more than the regions that the routes go to."""


class PricedAnnealing:
    """Anneals each founder briefly, and in its rounds reheats the best solution for ever longer."""

    def __init__(self, data: ProblemData, search: Search) -> None:
        self.data, self.search = data, search
        self.founder_steps = FOUNDER_STEPS_A_VISIT * sum(map(len, search.best.routes))
        self.steps = self.founder_steps
        self.multiplier = FIRST_PRICE * search.best.quality.score / (data.vehicles * data.limit)

    def improve_founder(self, solution: LinkedRoutes) -> Routes:
        """Anneal a greedy solution."""
        return self._anneal(solution, self.founder_steps)

    def run_round(self) -> Routes:
        """Anneal the best solution, for twice as long as the last time."""
        self.steps *= 2
        return self._anneal(LinkedRoutes(self.data, self.search.best.routes), self.steps)

    def _anneal(self, solution: LinkedRoutes, steps: int) -> Routes:
        self.multiplier = anneal_priced(self.search, solution, self.multiplier, steps, HOT)
        return solution.routes()


def anneal_priced(
    search: Search, solution: LinkedRoutes, multiplier: float, steps: int, cooling: Cooling
) -> float:
    """Anneal in stages, cooling geometrically. The routes end near the budget, perhaps over it.

    Every route's price starts at ``multiplier``. Return the median at the end.
    """
    data = solution.data
    prices = [Price(data.limit, multiplier, cooling.first_stiffness) for _ in data.starts]
    mean_score = solution.score / max(1, sum(map(len, solution.routes())))
    temperature = cooling.first_temperature * mean_score
    for stage in range(1, STAGES + 1):
        _run_stage(search, solution, prices, temperature, cooling.rerouting, steps // STAGES)
        temperature *= _stage_factor(cooling.final_temperature / cooling.first_temperature)
        for price, length in zip(prices, solution.lengths, strict=True):
            price.adjust(length, PRICE_GAIN * price.stiffness, LARGEST_PRICE_CHANGE)
            price.stiffness *= _stage_factor(FINAL_STIFFNESS / cooling.first_stiffness)
        if stage % STAGES_AN_OFFER == 0:
            feasible(data, search, solution.routes(), nearly_full=stage < STAGES)
    return median(price.multiplier for price in prices)


def _run_stage(
    search: Search,
    solution: LinkedRoutes,
    prices: list[Price],
    temperature: float,
    rerouting: float,
    steps: int,
) -> None:
    """Keep each step unless it loses more value than a random share of the temperature."""
    stream, near = search.stream, solution.data.near
    visits = [point for route in solution.routes() for point in route]
    legs = long_legs(solution)
    allowance = ALLOWANCE + HOT_ALLOWANCE * temperature * len(visits) / (solution.score or 1)
    began, rerouted = search.steps, 0
    while visits and (done := search.steps - began) < steps:
        search.count_steps(STEP_COST)
        centre = visits[int(stream.uniform() * len(visits))]
        if rerouted < rerouting * done and solution.route_of[centre] != UNVISITED:
            gain = rerouting_step(search, solution, prices, centre, allowance)
            rerouted += search.steps - began - done
        else:
            if stream.uniform() < 0.5:
                centre = stream.choice(near[centre][:NEAR_A_VISIT])
            tails = tails_are_due(STEP_COST * len(visits) / len(prices), stream)
            gain = priced_step(solution, prices, centre, legs, tails, stream)
        if gain >= -temperature * stream.uniform():
            solution.keep()
        else:
            solution.undo()


def priced_step(
    solution: LinkedRoutes,
    prices: list[Price],
    centre: int,
    legs: list[int],
    tails: bool,
    stream: Stream,
) -> float:
    """Ruin and recreate around a centre, tentatively, and return the gain in value."""
    old_score, old_lengths = solution.score, solution.lengths[:]
    candidates, gaps = ruin(solution, centre, RUIN, stream)
    anchors = gaps + passing_leg(solution, centre, legs)
    tolerance = TOLERANCES[int(stream.uniform() * len(TOLERANCES))]
    touched = solution.moved(gaps + _insert(solution, prices, candidates, anchors, tolerance))
    touched += local_search(solution, touched, TAIL_EXCESS * solution.data.limit, tails)
    _drop_unprofitable(solution, prices, touched)
    return _gain(solution, prices, old_score, old_lengths)


def rerouting_step(
    search: Search, solution: LinkedRoutes, prices: list[Price], centre: int, allowance: float
) -> float:
    """Reroute around a visit, tentatively, and return the gain in value with the allowance."""
    data, route_of, route = solution.data, solution.route_of, solution.route_of[centre]
    old_score, old_lengths = solution.score, solution.lengths[:]
    old, new = reroute(search, solution, centre, prices[route].marginal(old_lengths[route]))
    touched = solution.moved(new)
    beside = (data.near[point][:BESIDE_A_NEW_WAY] for point in touched if point < data.customers)
    candidates = [p for p in dict.fromkeys(chain(old, *beside)) if route_of[p] == UNVISITED]
    search.count_steps(len(candidates) // INSERTIONS_A_STEP)
    touched = solution.moved(touched + _insert(solution, prices, candidates, [], TOLERANCES[0]))
    touched += local_search(solution, touched, TAIL_EXCESS * data.limit)
    _drop_unprofitable(solution, prices, touched)
    given_up = fsum(data.scores[point] for point in old if route_of[point] == UNVISITED)
    return _gain(solution, prices, old_score, old_lengths) + allowance * given_up


def _gain(
    solution: LinkedRoutes, prices: list[Price], old_score: float, old_lengths: list[float]
) -> float:
    gain = solution.score - old_score
    for route in solution.changed_routes():
        penalty = prices[route].penalty
        gain -= penalty(solution.lengths[route]) - penalty(old_lengths[route])
    return gain


def _insert(
    solution: LinkedRoutes,
    prices: list[Price],
    points: list[int],
    anchors: list[int],
    tolerance: float,
) -> list[int]:
    """Put each point in turn where its priced detour is least, if that is tolerable."""
    data, before, after, route_of = (
        solution.data,
        solution.before,
        solution.after,
        solution.route_of,
    )
    distance, inserted = data.out_of, []
    rates = _Rates(solution, prices)
    for point in points:
        to_point, from_point = data.into[point], distance[point]
        legs, wanted = anchors[:], VISITED_NEIGHBOURS - 1
        for node in data.near[point]:
            if route_of[node] != UNVISITED:
                legs += (node, before[node])
                if not (wanted := wanted - 1):
                    break
        least, best = tolerance * data.weights[point], None
        for a in legs:
            if (route := route_of[a]) != UNVISITED:
                b = after[a]
                detour = to_point[a] + from_point[b] - distance[a][b]
                if detour * rates[route] < least:
                    least, best = detour * rates[route], (a, detour)
        if best:
            solution.insert(point, *best)
            inserted.append(point)
    return inserted


class _Rates(dict[int, float]):
    """The marginal price of each route, fixed when it is first asked for."""

    def __init__(self, solution: LinkedRoutes, prices: list[Price]) -> None:
        self.lengths, self.prices = solution.lengths, prices

    def __missing__(self, route: int) -> float:
        rate = self[route] = self.prices[route].marginal(self.lengths[route])
        return rate


def _drop_unprofitable(solution: LinkedRoutes, prices: list[Price], nodes: Iterable[int]) -> None:
    """Drop the nodes that do not pay for their detours, worst first. Check their neighbours too."""
    data, route_of, rates = solution.data, solution.route_of, _Rates(solution, prices)
    ranked = merits(
        solution, [node for node in dict.fromkeys(nodes) if route_of[node] != UNVISITED]
    )
    waiting = [p for merit, p in sorted(ranked, reverse=True) if -merit * rates[route_of[p]] > 1]
    while waiting:
        point = waiting.pop()
        route = route_of[point]
        if point < data.customers and route != UNVISITED:
            a, b = solution.before[point], solution.after[point]
            only_visit = min(a, b) >= data.customers
            if saving(solution, point) * rates[route] > data.weights[point] and not only_visit:
                solution.remove(point)
                waiting[:0] = a, b


def _stage_factor(ratio: float) -> float:
    """The factor that gives this ratio in all the stages. Unlike ``pow``, ``sqrt`` is portable."""
    for _ in range(STAGES.bit_length() - 1):
        ratio = sqrt(ratio)
    return ratio
