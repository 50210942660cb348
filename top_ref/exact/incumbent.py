"""The best solution so far, which admits only routes that fit beyond doubt, and the best bound."""

from collections.abc import Sequence
from fractions import Fraction
from math import inf, nextafter

from top_ref.bounds.cheap import useful_customers
from top_ref.exact.fitting import MOST_REORDERED, fits, quickest_order
from top_ref.model.algorithm import Context, Outcome
from top_ref.model.network import Network
from top_ref.model.problem import Visits
from top_ref.model.score_units import in_units
from top_ref.model.trace import NewBest

Plan = Sequence[Sequence[int]]
"""For each vehicle, the points that it visits. Unused vehicles at the end may be left out."""

INFEASIBLE = -1
"""The score of a plan that lacks a required visit, and the bound once every plan is known to."""


class Incumbent:
    """What a run knows so far. Scores and bounds are whole numbers of ``unit``."""

    def __init__(self, network: Network, context: Context) -> None:
        self.network, self._context = network, context
        self.customers = useful_customers(network)
        if context.certify and network.instance.metric != "euclidean":
            self.customers = list(network.problem.customers)  # a check trusts no other triangles
        scores, self.unit = in_units([network.scores[point] for point in self.customers])
        self.scores = dict(zip(self.customers, scores, strict=True))
        self.plan: Plan = context.initial or []
        self.score = self.score_of(self.plan)
        self.total = sum(scores)
        self.bound = self.total
        """No solution scores more than the greatest of this, ``doubt`` and ``score``."""
        given = inf if context.certify else context.upper_bound  # that one comes with no proof
        if given == -inf or self._missing([self.customers]):
            self.bound = INFEASIBLE
        elif given < inf:
            self.bound = min(self.bound, Fraction(nextafter(given, inf)) // self.unit)
        self.doubt = INFEASIBLE
        """The best score of any plan that ``settle`` could neither admit nor rule out."""
        self.iterations = 0
        self._orders: dict[tuple[int, ...], Sequence[int] | None] = {}

    def routes(self) -> list[Visits]:
        """A copy of the best plan."""
        return [list(visits) for visits in self.plan]

    def score_of(self, plan: Plan) -> int:
        """The score of disjoint routes."""
        return INFEASIBLE if self._missing(plan) else self._collected(plan)

    def _missing(self, plan: Plan) -> int:
        return len(set(self.network.instance.required).difference(*plan))

    def _collected(self, plan: Plan) -> int:
        return sum(self.scores.get(point, 0) for visits in plan for point in visits)

    def _rank(self, plan: Plan) -> tuple[int, int]:
        return -self._missing(plan), self._collected(plan)

    def offer(self, plan: Plan) -> None:
        """Keep disjoint routes that fit, if they lack fewer required visits or else score more."""
        if self._rank(plan) > self._rank(self.plan) and self._all_fit(plan):
            self.plan, self.score = plan, self.score_of(plan)
            if self.score != INFEASIBLE:
                self._context.trace(NewBest(self.iterations, float(self.score * self.unit)))

    def _all_fit(self, plan: Plan) -> bool:
        problem = self.network.problem
        return problem.within_totals(plan) and all(fits(problem, k, v) for k, v in enumerate(plan))

    def settle(self, plan: Plan) -> None:
        """``offer``, for a proof that will not look at these sets of visits again.

        The order that is quickest in floats may be late by a rounding error while another fits.
        """
        score = self.score_of(plan)
        if score <= self.score or not self.network.problem.within_totals(plan):
            return
        orders = [self._best_order(k, visits) for k, visits in enumerate(plan)]
        if None not in orders:
            self.offer([order or () for order in orders])
            if score > self.score:
                self.doubt = max(self.doubt, score)

    def _best_order(self, k: int, visits: Sequence[int]) -> Sequence[int] | None:
        """None if no order of the visits fits. A route too long to reorder stays as it is."""
        problem = self.network.problem
        if len(visits) > MOST_REORDERED or fits(problem, k, visits):
            return visits
        if (key := (k, *visits)) not in self._orders:
            order = quickest_order(problem, k, visits)
            self._orders[key] = order if fits(problem, k, order) else None
        return self._orders[key]

    def finished(self) -> bool:
        """Whether the best plan meets the bound, or the user's limits end the run."""
        return self.score >= self.bound or self._context.stop.reached(self.iterations)

    def highest(self) -> int:
        """The score that no solution exceeds."""
        return max(self.bound, self.doubt, self.score)

    def outcome(self, warning: str | None = None) -> Outcome:
        """The run's answer."""
        bound = self.highest()
        upper_bound = -inf if bound <= INFEASIBLE else float(bound * self.unit)
        return Outcome(self.routes(), self.iterations, upper_bound, warning)
