"""The best solution so far, which admits only routes that fit beyond doubt."""

from collections.abc import Iterable, Sequence
from decimal import Decimal, localcontext
from itertools import pairwise

from top_ref.exact.bounds import useful_customers
from top_ref.exact.units import in_units
from top_ref.model.algorithm import Context, Outcome
from top_ref.model.instance import TOLERANCE
from top_ref.model.network import Network, Route
from top_ref.model.trace import NewBest

DIGITS = 1_000
"""More than the square of any difference between an instance's numbers can have."""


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
        """No solution scores more than this and ``score``."""
        self.iterations = 0

    def score_of(self, routes: Iterable[Route]) -> int:
        """The score of disjoint routes."""
        return sum(self.scores.get(node, 0) for route in routes for node in route)

    def offer(self, routes: Sequence[Route]) -> None:
        """Keep these disjoint routes if they score more and all fit."""
        score = self.score_of(routes)
        if score > self.score and all(fits(self.network, route) for route in routes):
            self.routes, self.score = [route for route in routes if len(route) > 2], score
            self._context.trace(NewBest(self.iterations, float(score * self.unit)))

    def finished(self) -> bool:
        """Whether the best routes meet a bound, or the user's limits end the run."""
        proved = self.score >= self.bound or self._meets_cheap_bound()
        return proved or self._context.stop.reached(self.iterations)

    def _meets_cheap_bound(self) -> bool:
        return float(self.score * self.unit) >= self._context.upper_bound

    def outcome(self) -> Outcome:
        """The run's answer."""
        return Outcome(self.routes, self.iterations, float(max(self.bound, self.score) * self.unit))


def fits(network: Network, route: Route) -> bool:
    """Whether a route keeps the budget. Where floats cannot tell, long decimals decide."""
    if len(route) == 2:
        return True
    length = network.length(route)
    if abs(length - network.limit) > 2 * network.rounding:
        return length <= network.limit
    instance = network.instance
    with localcontext(prec=DIGITS):
        travel = sum(_travel(network, a, b) for a, b in pairwise(network.as_points([route])[0]))
        service = sum(instance.written("service", point) for point in route[1:-1])
        return travel + service <= instance.written("tmax") + Decimal(repr(TOLERANCE))


def _travel(network: Network, a: int, b: int) -> Decimal:
    instance = network.instance
    if instance.metric != "euclidean":
        return Decimal(repr(instance.travel(a, b)))
    dx = instance.written("x", a) - instance.written("x", b)
    dy = instance.written("y", a) - instance.written("y", b)
    return (dx * dx + dy * dy).sqrt()
