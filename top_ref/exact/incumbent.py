"""The best solution so far, which admits only routes that fit beyond doubt, and the best bound."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import inf, nextafter

from top_ref.exact.bounds import useful_customers
from top_ref.exact.fitting import MOST_REORDERED, fits, shortest_order
from top_ref.exact.units import in_units
from top_ref.model.algorithm import Context, Outcome
from top_ref.model.network import Network, Route
from top_ref.model.trace import NewBest


class Incumbent:
    """What a run knows so far. Scores and bounds are whole numbers of ``unit``."""

    def __init__(self, network: Network, context: Context) -> None:
        self.network, self._context = network, context
        self.customers = useful_customers(network)
        scores, self.unit = in_units([network.scores[point] for point in self.customers])
        self.scores = dict(zip(self.customers, scores, strict=True))
        self.routes: list[Route] = list(context.initial or [])
        self.score = self.score_of(self.routes)
        self.bound = sum(scores)
        """No solution scores more than the greatest of this, ``doubt`` and ``score``."""
        if context.upper_bound < inf:
            self.bound = min(self.bound, Fraction(nextafter(context.upper_bound, inf)) // self.unit)
        self.doubt = 0
        """The best score of any routes that ``settle`` could neither admit nor rule out."""
        self.iterations = 0
        self._orders: dict[tuple[int, ...], Route | None] = {}

    def score_of(self, routes: Iterable[Route]) -> int:
        """The score of disjoint routes."""
        return sum(self.scores.get(node, 0) for route in routes for node in route)

    def offer(self, routes: Sequence[Route]) -> None:
        """Keep these disjoint routes if they score more and all fit."""
        score = self.score_of(routes)
        if score > self.score and all(fits(self.network, route) for route in routes):
            self.routes, self.score = [route for route in routes if len(route) > 2], score
            self._context.trace(NewBest(self.iterations, float(score * self.unit)))

    def settle(self, routes: Sequence[Route]) -> None:
        """``offer``, for a proof that will not look at these sets of visits again.

        The order that is shortest in floats may be over by a rounding error while another fits.
        """
        if self.score_of(routes) <= self.score:
            return
        orders = [order for route in routes if (order := self._best_order(route))]
        if len(orders) == len(routes):
            self.offer(orders)
            if self.score_of(routes) > self.score:
                self.doubt = max(self.doubt, self.score_of(routes))

    def _best_order(self, route: Route) -> Route | None:
        """None if no order of the visits fits. A route too long to reorder stays as it is."""
        if len(route) - 2 > MOST_REORDERED or fits(self.network, route):
            return route
        if tuple(route) not in self._orders:
            order = shortest_order(self.network, route)
            self._orders[tuple(route)] = order if fits(self.network, order) else None
        return self._orders[tuple(route)]

    def finished(self) -> bool:
        """Whether the best routes meet the bound, or the user's limits end the run."""
        return self.score >= self.bound or self._context.stop.reached(self.iterations)

    def outcome(self) -> Outcome:
        """The run's answer."""
        bound = max(self.bound, self.doubt, self.score)
        return Outcome(self.routes, self.iterations, float(bound * self.unit))
