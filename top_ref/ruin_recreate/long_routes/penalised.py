"""Annealing with the budget penalised instead of enforced, for long routes.

Under a fixed budget a long route can gain in one place only by trimming in another, and so it
hardly moves. With a penalty on each route's length, every step is judged on the spot: a point stays
if its score pays for its detour. This is an augmented Lagrangian relaxation, whose multipliers are
steered so that the routes end near their budgets. Limits hold throughout, and a toll on burdens is
steered so that they only just bind.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from math import fsum, inf, sqrt
from statistics import median

from top_ref.ruin_recreate.anneal import anneal
from top_ref.ruin_recreate.long_routes.reroute import reroute
from top_ref.ruin_recreate.moves.local_search import SHORT_ROUTE, local_search
from top_ref.ruin_recreate.moves.repair import repair_and_fill, shed
from top_ref.ruin_recreate.moves.ruin import cut_strings, gather, sort_for_insertion
from top_ref.ruin_recreate.routes import UNVISITED, LinkedRoutes
from top_ref.ruin_recreate.search import Routes, Search

RUIN, GATHERED, STEP_COST = 15, 19, 2
"""A step removes about so many visits, gathers up to so many points, and counts so many times."""

DETOUR_FACTORS = (1.5, 3.0, 6.0, inf)
"""A step inserts the points whose detour costs less than one of these times their score. Points
that do not pay alone may pay together, and those that still do not are dropped again."""

STAGES, STEPS_AN_OFFER = 64, 600
"""The temperature and the penalties change so many times, which is a power of two. After so many
steps a copy of the routes is trimmed to the budget, and offered as the best."""

LEAST_SHARE = 0.2
"""However short a route is, length keeps this share of its cost, so that shortening pays."""

FIRST_HEAT, FINAL_HEAT, FIRST_STIFFNESS, FINAL_STIFFNESS, REROUTING = 5.0, 0.12, 2.0, 4.0, 0.5
"""Heat is in mean scores of a visit. The last is the share of the steps that reroute."""

GAIN, LARGEST_CHANGE = 0.3, 0.045
"""A stage changes a multiplier by the first share of its route's excess, up to the second."""

FIRST_TOLL, TOLL_CHANGE = 0.6, 0.07
"""The toll starts low, as a share of the multiplier, since a high one can empty a route."""

NEAR_A_VISIT, BESIDE_A_NEW_WAY, INSERTIONS_A_STEP, TAIL_EXCESS = 24, 4, 8, 0.03

ALLOWANCE, HOT_ALLOWANCE = 0.028, 0.03
"""A new way has not been annealed yet. So it may lose the first share of the score that it gives
up, and the second share more for each mean score of temperature."""


@dataclass(slots=True)
class LengthPenalty:
    """What a route's length costs, in score.

    At the budget, one more unit of length costs ``multiplier``. For each per cent over or under
    the budget it costs ``stiffness`` per cent more or less, which holds a route near the budget.
    """

    budget: float
    multiplier: float
    stiffness: float

    def marginal(self, length: float) -> float:
        """The cost of one more unit on a route of this length: the slope of ``cost``."""
        return self.multiplier * max(LEAST_SHARE, 1 + self.stiffness * (length / self.budget - 1))

    def cost(self, length: float) -> float:
        """The cost of a route of this length, less that of a route exactly on the budget."""
        excess = length / self.budget - 1
        curved = max(excess, (LEAST_SHARE - 1) / self.stiffness)
        share = excess + self.stiffness * curved * (excess - curved / 2)
        return self.multiplier * self.budget * share

    def adjust(self, length: float, gain: float, most: float) -> None:
        """Change the multiplier by ``gain`` times the relative excess, but at most by ``most``."""
        self.multiplier *= 1 + max(-most, min(most, gain * (length / self.budget - 1)))


class PenalisedAnnealing:
    """Each annealing starts from the multiplier and the toll that the last one ended with."""

    def __init__(self, search: Search, multiplier: float) -> None:
        self._search, self._multiplier, self.toll = search, multiplier, FIRST_TOLL * multiplier

    def run(self, solution: LinkedRoutes, steps: int, heat: float = FIRST_HEAT) -> Routes:
        """Cool geometrically, in stages. The routes end near their budgets, perhaps over."""
        search, self._solution, temperature = self._search, solution, heat
        budgets, multiplier = solution.data.budgets, self._multiplier
        self.penalties = [LengthPenalty(budget, multiplier, FIRST_STIFFNESS) for budget in budgets]
        mean_score = solution.score / max(1, sum(map(len, solution.routes())))
        for stage in range(1, STAGES + 1):
            self._allowance = ALLOWANCE + HOT_ALLOWANCE * temperature
            anneal(search, solution, self._stage(temperature * mean_score, steps), self._step)
            temperature *= _stage_factor(FINAL_HEAT / heat)
            self._steer()
            if stage % (1 + STAGES * STEPS_AN_OFFER // steps) == 0:
                repair_and_fill(search, LinkedRoutes(solution.data, solution.routes()))
        self._multiplier = median(penalty.multiplier for penalty in self.penalties)
        return solution.routes()

    def value(self) -> float:
        """The score, less the tolls and the penalties."""
        penalties = map(LengthPenalty.cost, self.penalties, self._solution.lengths)
        return self._solution.value(0.0) - self.toll * self._solution.burden - fsum(penalties)

    def _stage(self, temperature: float, steps: int) -> Iterator[float]:
        self._visits = list(chain(*self._solution.routes()))
        self._began, self._rerouted = self._search.steps, 0
        while self._visits and self._search.steps - self._began < steps // STAGES:
            yield temperature

    def _steer(self) -> None:
        solution, loads = self._solution, self._solution.data.loads
        for penalty, length in zip(self.penalties, solution.lengths, strict=True):
            penalty.adjust(length, GAIN, LARGEST_CHANGE)
            penalty.stiffness *= _stage_factor(FINAL_STIFFNESS / FIRST_STIFFNESS)
        roomy = [solution.has_room(k, loads.mean_demand) for k in range(len(self.penalties))]
        self.toll *= 1 + TOLL_CHANGE * bool(loads.scarce) * (1 - 2 * sum(roomy) / len(roomy))

    def _step(self, _: float) -> float:
        search, solution, stream = self._search, self._solution, self._search.stream
        done, before = search.steps - self._began - 1, self.value()
        search.count_steps(STEP_COST - 1)
        centre, credit = stream.choice(self._visits), 0.0
        if self._rerouted < REROUTING * done and solution.route_of[centre] >= 0:
            credit = self._allowance * self.reroute_at(centre)
            self._rerouted += search.steps - self._began - done
        else:
            near = solution.data.near[centre][:NEAR_A_VISIT]
            self.ruin_and_recreate(stream.choice(near) if stream.below(2) else centre)
        return self.value() - before + credit

    def ruin_and_recreate(self, centre: int) -> None:
        """Change the solution round a centre."""
        solution, stream = self._solution, self._search.stream
        unvisited = gather(solution, centre, stream.uniform() * GATHERED)
        removed, gaps = cut_strings(solution, centre, RUIN, stream)
        sort_for_insertion(solution, candidates := removed + unvisited, centre, stream)
        inserted = self._insert(candidates, gaps, stream.choice(DETOUR_FACTORS))
        visits_a_route = len(self._visits) / len(self.penalties)
        self._tidy(gaps + inserted, stream.uniform() * STEP_COST * visits_a_route < SHORT_ROUTE)

    def reroute_at(self, centre: int) -> float:
        """Lead the stretch round a visit another way, and return the score that it gives up."""
        solution, data, route = self._solution, self._solution.data, self._solution.route_of[centre]
        price = self.penalties[route].marginal(solution.lengths[route])
        old, new = reroute(self._search, solution, centre, price, self.toll)
        touched = solution.moved(new)
        shed(solution, new)
        beside = (data.near[p][:BESIDE_A_NEW_WAY] for p in touched if p < data.customers)
        candidates = solution.unvisited(dict.fromkeys(chain(old, *beside)))
        self._search.count_steps(len(candidates) // INSERTIONS_A_STEP)
        self._tidy(touched + self._insert(candidates, [], DETOUR_FACTORS[0]), tails=True)
        return fsum(map(data.scores.__getitem__, solution.unvisited(old)))

    def _rates(self) -> list[float]:
        return list(map(LengthPenalty.marginal, self.penalties, self._solution.lengths))

    def _insert(self, points: list[int], anchors: list[int], factor: float) -> list[int]:
        """Put each point in turn in its cheapest position, if the cost is tolerable."""
        solution, data, rates, inserted = self._solution, self._solution.data, self._rates(), []
        for point in points:
            detour, node = solution.cheapest_insertion(point, inf, anchors)
            cost = detour * rates[solution.route_of[node]] + self.toll * data.burden[point]
            if cost < factor * data.weights[point]:
                solution.insert(point, node)
                inserted.append(point)
        return inserted

    def _tidy(self, nodes: list[int], tails: bool) -> None:
        """Shorten the routes at these nodes, and drop those that do not pay, worst first."""
        solution, data, route_of = self._solution, self._solution.data, self._solution.route_of
        touched = solution.moved(nodes)
        touched += local_search(solution, touched, TAIL_EXCESS * data.budgets[0], tails)
        rates, weights, burden = self._rates(), data.weights, data.burden

        def cost_for_weight(point: int) -> float:
            if point >= data.customers or (route := route_of[point]) == UNVISITED:
                return 0.0
            cost = solution.saving(point) * rates[route] + self.toll * burden[point]
            return cost / weights[point]

        costs = [(cost, p) for p in dict.fromkeys(touched) if (cost := cost_for_weight(p)) > 1]
        waiting = [point for _, point in sorted(costs)]
        while waiting:
            point = waiting.pop()
            a, b = solution.before[point], solution.after[point]
            if cost_for_weight(point) > 1 and min(a, b) < data.customers:
                solution.cut(point)
                waiting[:0] = a, b


def _stage_factor(ratio: float) -> float:
    """The factor that gives this ratio in all the stages. Unlike ``pow``, ``sqrt`` is portable."""
    for _ in range(STAGES.bit_length() - 1):
        ratio = sqrt(ratio)
    return ratio
