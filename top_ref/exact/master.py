"""The master problem: the linear relaxation of choosing routes, by the revised simplex method.

    minimise    the sum over customers i of  score[i] * missed[i]
    subject to  (share of the routes through i) + missed[i] - surplus[i] = 1    for each i
                (share of the routes of kind k) + idle[k] = vehicles[k]     for each k
                (share of each route times its part of limit t) + unused[t] = 1   for each t

The dual of customer i lies between 0 and score[i]. That of a limit on the whole plan is a toll, of
which each customer pays its part out of its own dual. A route's value is the sum of what is left.
Any duals give a valid bound, which is worked out elsewhere in whole numbers. So rounding errors
here can slow a proof but cannot falsify it.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from heapq import nsmallest
from math import fsum
from operator import itemgetter, mul
from typing import Any, NamedTuple

from top_ref.exact.graph import Route
from top_ref.exact.steps import Pace, Steps

NEGLIGIBLE = 1e-9
"""A reduced cost or a dual below this counts as 0. Costs are scaled to at most 1."""

SMALLEST_PIVOT = 1e-7
"""Dividing by less would spoil the inverse."""

NUDGE = 1e-7
SMALLEST_SHARE = 1e-5
"""The right-hand sides are perturbed by the first, so a share below the second is only noise."""

MOST_SHORTLISTS_PER_ROW = 20
"""More than any run needs that does not cycle."""

ZERO = 1e-13
"""An entry below this is rounding noise."""

SHORTLIST = 20
"""Pricing all columns is dear, so several pivots are chosen from this many of the best."""

PRECISION = 40
"""The bits of a dual value that are kept when it becomes a whole number."""

GOLDEN_RATIO = 0.6180339887
"""The fractions of its multiples are spread evenly, and so stand in for random numbers."""


class Column(NamedTuple):
    """A variable. Its product with a vector is ``sign`` times the sum of what ``pick`` gives."""

    pick: Callable[[Sequence[float]], Sequence[float]]
    sign: int = 1
    missed: int | None = None
    """The row whose ``missed``, ``idle`` or ``unused`` this is."""
    route: Route | None = None


class Prices(NamedTuple):
    """Each score is split into a dual, a penalty that is not negative, and a part of each toll."""

    duals: list[int]
    penalties: list[int]
    """What the bound loses if a customer is left out."""
    tolls: list[int]


class Master:
    """The routes found so far, and a feasible basis, which stays feasible if the scores change."""

    def __init__(
        self, customers: int, vehicles: Sequence[int], parts: Sequence[Sequence[Fraction]] = ()
    ) -> None:
        """``parts`` has, for each limit, the part of its total that each customer takes."""
        self.size, self.vehicles, self._parts = customers, vehicles, parts
        self.rows = customers + len(vehicles) + len(parts)
        rows = [itemgetter(slice(i, i + 1)) for i in range(self.rows)]
        self.slacks = [Column(pick, missed=i) for i, pick in enumerate(rows)]
        self.columns = self.slacks + [Column(pick, sign=-1) for pick in rows[:customers]]
        self.routes: dict[tuple[int, ...], tuple[Route, Callable[[Sequence[int]], Any]]] = {}
        """For each kind and set of visits: the route, and what picks its rows from a vector."""
        self.scores: Sequence[int] = [0] * customers
        self.scale = 1
        self.costs = [0.0] * self.rows + [2.0 * customers]
        """The scores over ``scale``, 0 for the other rows, and last the cost of a dropped route."""
        self._restart()

    def _restart(self) -> None:
        """Miss everyone. The right-hand sides are nudged apart so that pivots do not cycle."""
        rows = range(self.rows)
        self.basis = list(self.slacks)
        self.inverse = [[0.0] * i + [1.0] + [0.0] * (self.rows - 1 - i) for i in rows]
        self.values = [1.0 + NUDGE * (1 + i * GOLDEN_RATIO % 1) for i in rows]
        self.values[self.size :] = [*map(float, self.vehicles), *[1.0] * len(self._parts)]
        self.duals = self.costs[:-1]

    def add(self, route: Route) -> bool:
        """Add a route, and say whether it was new."""
        key = (route.kind, *sorted(route.visits))
        if key in self.routes:
            return False
        pick = itemgetter(*route.visits, self.size + route.kind)
        self.routes[key] = route, pick
        taken = [fsum(parts[i] for i in route.visits) for parts in self._parts]

        def with_limits(vector: Sequence[float]) -> Sequence[float]:
            return (*pick(vector), *map(mul, taken, vector[-len(taken) :]))

        self.columns.append(Column(with_limits if taken else pick, route=route))
        return True

    def restrict(self, fits: Callable[[Route], bool]) -> None:
        """Keep only the routes that fit. Any other in the basis gets a cost that drives it out."""
        self.routes = {key: pair for key, pair in self.routes.items() if fits(pair[0])}
        kept = {None, *(route for route, _ in self.routes.values())}
        self.columns = [column for column in self.columns if column.route in kept]
        for row, column in enumerate(self.basis):
            if column.route not in kept:
                self.basis[row] = Column(column.pick, missed=self.rows)
        self.set_scores(self.scores)

    def set_scores(self, scores: Sequence[int]) -> None:
        """Change the objective, and keep the basis."""
        self.scores, self.scale = scores, max(1, *scores)
        self.costs[: self.size] = [score / self.scale for score in scores]
        self.duals = [0.0] * self.rows
        for column, row in zip(self.basis, self.inverse, strict=True):
            if cost := self._cost(column):
                self.duals = [
                    dual + cost * entry for dual, entry in zip(self.duals, row, strict=True)
                ]

    def optimise(self) -> Steps[None]:
        """Pivot to the optimum. Start afresh if the inverse has drifted, and give up on a cycle."""
        if any(abs(self._reduced_cost(column)) > SMALLEST_PIVOT for column in self.basis):
            self._restart()
        pace, work = Pace(), 0
        for _ in range(MOST_SHORTLISTS_PER_ROW * self.size):
            shortlist = nsmallest(SHORTLIST, self._improving(), key=self._reduced_cost)
            if not shortlist:
                return
            work += 3 * len(self.columns)
            for _ in range(SHORTLIST // 2):
                entering = min(shortlist, key=self._reduced_cost)
                if self._reduced_cost(entering) > -NEGLIGIBLE:
                    break
                self._pivot(entering)
                if pace.due(work + 100 + self.size**2 // 6):
                    yield
                work = 0

    def _improving(self) -> list[Column]:
        """The columns of negative reduced cost. For a route, a plain sum rules out most."""
        duals, slacks = self.duals, self.rows + self.size
        likely = [column for column in self.columns[slacks:] if sum(column[0](duals)) > 0]
        return [c for c in self.columns[:slacks] + likely if self._reduced_cost(c) < -NEGLIGIBLE]

    def _cost(self, column: Column) -> float:
        return 0.0 if column.missed is None else self.costs[column.missed]

    def _reduced_cost(self, column: Column) -> float:
        pick, sign, missed, _ = column
        return (0.0 if missed is None else self.costs[missed]) - sign * fsum(pick(self.duals))

    def _pivot(self, entering: Column) -> None:
        inverse, values = self.inverse, self.values
        rates = [entering.sign * fsum(entering.pick(row)) for row in inverse]
        limits = [(values[r] / rate, r) for r, rate in enumerate(rates) if rate > SMALLEST_PIVOT]
        if not limits:
            self._restart()
            return
        amount, leaving = min(limits)
        gain = self._reduced_cost(entering)
        pivot_row = [
            (i, e / rates[leaving]) for i, e in enumerate(inverse[leaving]) if abs(e) > ZERO
        ]
        for r, rate in enumerate(rates):
            if abs(rate) > ZERO:
                values[r] = max(0.0, values[r] - rate * amount)
                row = inverse[r]
                for i, entry in pivot_row:
                    row[i] -= rate * entry
        for i, entry in pivot_row:
            inverse[leaving][i] = entry
            self.duals[i] += gain * entry
        self.basis[leaving], values[leaving] = entering, amount

    def whole_duals(self) -> list[int]:
        """The size of each row's dual value, as a whole number."""
        sizes = (abs(dual) if abs(dual) > NEGLIGIBLE else 0 for dual in self.duals)
        return [round(size * 2**PRECISION) * self.scale >> PRECISION for size in sizes]

    def prices(self, whole: Sequence[int]) -> Prices:
        """Split the scores by these dual values."""
        duals = [min(score, dual) for score, dual in zip(self.scores, whole, strict=False)]
        penalties = [score - dual for score, dual in zip(self.scores, duals, strict=True)]
        tolls = list(whole[self.rows - len(self._parts) :])
        for toll, parts in zip(tolls, self._parts, strict=True):
            for i, part in enumerate(parts if toll else ()):
                duals[i] -= toll * part.numerator // part.denominator
        return Prices(duals, penalties, tolls)

    def ceilings(self, duals: Sequence[int]) -> list[int]:
        """For each kind, the highest value of a route so far."""
        best, padded = [0] * len(self.vehicles), [*duals, *[0] * len(self.vehicles)]
        for (kind, _), pick in self.routes.values():
            if (value := sum(pick(padded))) > best[kind]:
                best[kind] = value
        return best

    def chosen(self) -> list[tuple[float, Route]]:
        """The routes in use with their shares, the largest first."""
        basis = zip(self.values, self.basis, strict=True)
        in_use = [(share, column.route) for share, column in basis if column.route]
        return sorted((pair for pair in in_use if pair[0] > SMALLEST_SHARE), reverse=True)

    def missed(self) -> list[tuple[int, float]]:
        """Customers, and by what share each is missed. All others are visited in full."""
        basis = zip((column.missed for column in self.basis), self.values, strict=True)
        return [(i, share) for i, share in basis if i is not None and i < self.size]
