"""A bound for a knapsack with several rows, such as time and weight, by Lagrangian relaxation.

Each row charges a price for what a visit takes of it. Whatever the prices, no solution scores more
than the price of all the room plus the profits of the visits that pay their way. With one row and
its best price, that is the fractional knapsack.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from fractions import Fraction
from heapq import nlargest
from math import fsum, inf

from top_ref.model.score_units import in_units

HIGHEST_PRICE = 1e100
"""Keeps every product finite."""

FLOAT_ERROR = 1e-14
"""More than rounding can take from the bound, as a share of its terms, with up to 40 rows."""


@dataclass
class KnapsackRow:
    """The costs of a solution's visits add to at most ``room``. A cost may be negative."""

    costs: Sequence[float]
    room: float
    price: float = 0.0


class Knapsack:
    """Visits as items, of which the required ones must be taken. Bounds count in ``unit``."""

    def __init__(self, scores: Sequence[float], required: Collection[int]) -> None:
        self.scores, self.required = scores, required
        self.optional = [i for i in range(len(scores)) if i not in required]
        self.units, self.unit = in_units(scores)

    def bound(self, rows: Sequence[KnapsackRow]) -> float:
        """Give each row in turn its best price. The bound is minus infinity if nothing fits."""
        if any(self._least_cost(row) > row.room for row in rows):
            return -inf
        for row in rows:
            row.price = 0.0
            row.price = min(HIGHEST_PRICE, self._best_price(row, self.profits(rows)))
        profits = self.profits(rows)
        terms = [row.price * row.room for row in rows] + [profits[i] for i in self.required]
        terms += [profits[i] for i in self.optional if profits[i] > 0]
        sizes = (row.price * (row.room + sum(map(abs, row.costs))) for row in rows)
        error = FLOAT_ERROR * (sum(self.scores) + sum(sizes))
        return min(sum(self.units), Fraction(fsum(terms) + error) // self.unit)

    def profits(self, rows: Sequence[KnapsackRow]) -> Sequence[float]:
        """Each score, less what the rows charge for the visit."""
        profits = self.scores
        for row in rows:
            if price := row.price:
                profits = [p - price * cost for p, cost in zip(profits, row.costs, strict=True)]
        return profits

    def _least_cost(self, row: KnapsackRow) -> float:
        costs = [row.costs[i] for i in self.optional if row.costs[i] < 0]
        return fsum(costs + [row.costs[i] for i in self.required])

    def _best_price(self, row: KnapsackRow, profits: Sequence[float]) -> float:
        """Take visits by falling profit per cost. The first that does not fit sets the price."""
        costs, room = row.costs, row.room - self._least_cost(row)
        rates = {i: profits[i] / costs[i] for i in self.optional if costs[i] > 0 < profits[i]}
        for i in sorted(rates, key=rates.__getitem__, reverse=True):
            room -= costs[i]
            if room < 0:
                return rates[i]
        return 0.0

    def best_of(self, visits: int) -> float:
        """What so many visits can collect: minus infinity if more are required."""
        if visits < len(self.required):
            return -inf
        others = nlargest(visits - len(self.required), (self.units[i] for i in self.optional))
        return sum(self.units[i] for i in self.required) + sum(others)
