"""What a point's demands are worth in length, so that it is weighed by whatever binds.

Suppose that each point took a fixed time. Choosing points would then be a knapsack problem with
one row for time and one for each limit. The duals of its linear relaxation price the rows, and a
limit that does not bind gets the price 0. They are found by coordinate descent.
"""

from math import fsum

from top_ref.ruin_recreate.layout import Layout
from top_ref.ruin_recreate.search import Routes, Search

SWEEPS, MOST_POINTS, ITEMS_A_STEP = 8, 1_000, 250

LEAST_TIME_SHARE = 0.05
"""Time keeps this share of the limits' worth even if there is plenty, so that routes stay short."""

_Row = tuple[list[float], float]
"""What each point uses of time or of a limit, and the supply."""


class Burdens:
    """Keeps ``Layout.burden`` up to date. Each estimate starts from the prices of the last."""

    def __init__(self, data: Layout, search: Search) -> None:
        self._data, self._search, self._due = data, search, 0
        self._prices = [0.0] * (1 + len(data.loads.scarce))

    def update(self, routes: Routes) -> None:
        """Price the limits in the light of a solution, unless that was done a short while ago."""
        data, search = self._data, self._search
        if not data.loads.scarce or search.steps < self._due:
            return
        points = range(0, data.customers, 1 + data.customers // MOST_POINTS)
        share = len(points) / data.customers
        rows = [self._time_row(routes, points, share)]
        rows += [([uses[p] for p in points], share * supply) for uses, supply in data.loads.scarce]
        _descend([data.weights[point] for point in points], rows, self._prices)

        time_price, *prices = self._prices
        worth = fsum(price * supply for price, (_, supply) in zip(prices, rows[1:], strict=True))
        time_price = max(time_price, LEAST_TIME_SHARE * worth / rows[0][1]) or 1.0
        burdens = [0.0] * len(data.points)
        for price, (uses, _) in zip(prices, data.loads.scarce, strict=True):
            for point, use in enumerate(uses if price else ()):
                burdens[point] += price / time_price * use
        data.set_burdens(burdens)
        steps = SWEEPS * len(rows) * len(points) // ITEMS_A_STEP
        search.count_steps(steps)
        self._due = search.steps + 30 * steps * any(routes)

    def _time_row(self, routes: Routes, points: range, share: float) -> _Row:
        """A point takes the distance to its nearest visited neighbour. Waits waste spare time."""
        data, visited = self._data, {point for route in routes for point in route}
        times, used = [], 0.0
        for point in points:
            near = data.nearest[point][: None if visited else 3] or [point]
            times.append(data.out_of[point][next((p for p in near if p in visited), near[-1])])
            used += times[-1] * (point in visited)
        spare = fsum(data.budgets) - data.quality(routes).length
        return times, max(data.noise, used + share * spare * (0.5 if data.has_windows else 1.0))


def _descend(values: list[float], rows: list[_Row], prices: list[float]) -> None:
    """Give each row in turn the price at which the points that still pay just fill it."""
    for price, (uses, _) in zip(prices, rows, strict=True):
        values = [value - price * use for value, use in zip(values, uses, strict=True)]
    for _ in range(SWEEPS):
        for row, (uses, supply) in enumerate(rows):
            old, new = prices[row], 0.0
            offers = [(v / use + old, use) for v, use in zip(values, uses, strict=True) if use > 0]
            for rate, use in sorted(offers, reverse=True):
                if (supply := supply - use) < 0:
                    new = max(0.0, rate)
                    break
            values = [value + (old - new) * use for value, use in zip(values, uses, strict=True)]
            prices[row] = new
