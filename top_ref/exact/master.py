"""The master problem: the linear relaxation of choosing routes, by the revised simplex method.

    minimise    the sum over customers i of  score[i] * missed[i]
    subject to  (share of the routes through i) + missed[i] - surplus[i] = 1    for each i
                (share of all routes) + idle = vehicles

Its dual value for customer i, between 0 and score[i], is the prize that a route gets for i. Any
prizes in that range give a valid bound, which is worked out elsewhere in whole numbers. So
rounding errors here can slow a proof but cannot falsify it.
"""

from collections.abc import Callable, Sequence
from heapq import nsmallest
from math import fsum
from operator import itemgetter
from typing import NamedTuple

from top_ref.exact.graph import Visits, as_mask
from top_ref.exact.steps import Steps

NEGLIGIBLE = 1e-9
SMALLEST_PIVOT = 1e-7
SHORTLIST = 20
PRECISION = 40


class Column(NamedTuple):
    """A variable. Its entries are ``sign`` in the rows that ``pick`` selects, and 0 elsewhere."""

    pick: Callable[[Sequence[float]], Sequence[float]]
    sign: int = 1
    missed: int | None = None
    visits: Visits = ()


class Master:
    """The routes found so far, and a feasible basis, which stays feasible if the scores change."""

    def __init__(self, customers: int, vehicles: int) -> None:
        self.size, self.vehicles = customers, vehicles
        rows = [itemgetter(slice(i, i + 1)) for i in range(customers + 1)]
        self.slacks = [Column(pick, missed=i) for i, pick in enumerate(rows)]
        self.columns = self.slacks + [Column(pick, sign=-1) for pick in rows[:-1]]
        self.routes: dict[int, Visits] = {}
        self.costs = [0.0] * (customers + 1)
        self._restart()

    def _restart(self) -> None:
        """Miss everyone. The right-hand sides are nudged apart so that pivots do not cycle."""
        rows = range(self.size + 1)
        self.basis = list(self.slacks)
        self.inverse = [[0.0] * i + [1.0] + [0.0] * (self.size - i) for i in rows]
        self.values = [1.0 + 1e-7 * (1 + i * 0.6180339887 % 1) for i in rows]
        self.values[-1] = float(self.vehicles)
        self.duals = list(self.costs)

    def add(self, visits: Visits) -> bool:
        """Add a route, and say whether it was new."""
        mask = as_mask(visits)
        if mask in self.routes:
            return False
        self.routes[mask] = visits
        self.columns.append(Column(itemgetter(*visits, self.size), visits=visits))
        return True

    def set_scores(self, scores: Sequence[int]) -> None:
        self.scores, self.scale = scores, max(1, *scores)
        self.costs = [score / self.scale for score in scores] + [0.0]
        self.duals = [0.0] * (self.size + 1)
        for column, row in zip(self.basis, self.inverse, strict=True):
            if cost := self._cost(column):
                self.duals = [dual + cost * entry for dual, entry in zip(self.duals, row)]

    def optimise(self) -> Steps[None]:
        if any(abs(self._reduced_cost(column)) > SMALLEST_PIVOT for column in self.basis):
            self._restart()
        work = 0
        for _ in range(20 * self.size):
            shortlist = nsmallest(SHORTLIST, self.columns, key=self._reduced_cost)
            if self._reduced_cost(shortlist[0]) > -NEGLIGIBLE:
                return
            work += 3 * len(self.columns)
            for _ in range(SHORTLIST // 2):
                entering = min(shortlist, key=self._reduced_cost)
                if self._reduced_cost(entering) > -NEGLIGIBLE:
                    break
                self._pivot(entering)
                if (work := work + 100 + self.size**2 // 6) > 3000:
                    work = 0
                    yield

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
            return self._restart()
        amount, leaving = min(limits)
        gain = self._reduced_cost(entering)
        pivot_row = [(i, entry / rates[leaving]) for i, entry in enumerate(inverse[leaving]) if abs(entry) > 1e-13]
        for r, rate in enumerate(rates):
            if abs(rate) > 1e-13:
                values[r] = max(0.0, values[r] - rate * amount)
                row = inverse[r]
                for i, entry in pivot_row:
                    row[i] -= rate * entry
        for i, entry in pivot_row:
            inverse[leaving][i] = entry
            self.duals[i] += gain * entry
        self.basis[leaving], values[leaving] = entering, amount

    def prizes(self) -> list[int]:
        wanted = (self._whole(dual) for dual in self.duals)
        return [0 if dual < NEGLIGIBLE else max(0, min(prize, score)) for prize, score, dual in zip(wanted, self.scores, self.duals)]

    def _whole(self, value: float) -> int:
        return round(value * 2**PRECISION) * self.scale >> PRECISION

    def chosen(self) -> list[tuple[float, Visits]]:
        shares = zip(self.values, self.basis, strict=True)
        return sorted(((share, c.visits) for share, c in shares if c.visits and share > 1e-5), reverse=True)

    def missed(self) -> list[tuple[int, float]]:
        shares = zip(self.basis, self.values, strict=True)
        return [(c.missed, share) for c, share in shares if c.missed is not None and c.missed < self.size]
