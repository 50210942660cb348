"""One step of ruin and recreate, which ends with a feasible solution.

Good routes have no slack, so a point can come in only if others go, and those are seldom nearby.
A step therefore often overfills a route, and then trims it wherever that costs least. Under a
clock it forces one point in instead, and the repair of the lateness does the trimming.
"""

from collections.abc import Sequence
from heapq import nsmallest
from itertools import chain, compress
from math import fsum, inf
from operator import gt

from top_ref.ruin_recreate.moves import ruin
from top_ref.ruin_recreate.moves.insertion import insert_each
from top_ref.ruin_recreate.moves.local_search import SHORT_ROUTE, local_search
from top_ref.ruin_recreate.moves.repair import ranked, shed, trim
from top_ref.ruin_recreate.routes import LinkedRoutes
from top_ref.ruin_recreate.search import Search
from top_ref.ruin_recreate.strategy import Strategy
from top_ref.ruin_recreate.windows.timed import TimedRoutes

FORCE_CHANCE, TAILS_CHANCE, UNUSED_TRIED, WEAKEST_PER_ROUTE = 0.1, 0.36, 4, 10

OVERFILL_CHANCE, SHORTENING_OVERFILL_CHANCE, BOUNDLESS_CHANCE, OVERFILL_LEGS = 0.6, 0.15, 0.02, 12
"""A route overfills by at most so many mean legs, unless it is boundless."""


class Step:
    """Changes one solution again and again."""

    only_required: Sequence[int] = ()
    """If given, no optional point is inserted, and the required ones among these are tried."""

    def __init__(self, solution: LinkedRoutes, search: Search, strategy: Strategy) -> None:
        self._solution, self._search, self._strategy = solution, search, strategy
        self._stream, self._steps_left = search.stream, 0

    def take(self, centre: int, price: float, hopeful: float) -> bool:
        """Ruin, overfill, shorten, trim and top up. Give up if the value is less than hopeful."""
        solution, uniform = self._solution, self._stream.uniform
        if not self._steps_left:
            self._survey()
        self._steps_left -= 1
        excess = self._overfill()
        walks = uniform() * self._visits_a_route < SHORT_ROUTE
        points, gaps = self._ruin(centre, price * self._choosiness, walks)
        anchors = gaps + self._far_positions()
        touched = solution.moved(insert_each(solution, points, excess, anchors) + gaps)
        if solution.value(price) < hopeful:
            return False
        moved = local_search(solution, touched, excess, tails=walks and uniform() < TAILS_CHANCE)
        dropped = self._make_feasible(touched + moved + points)
        if solution.value(price) < hopeful:
            return False
        if moved or dropped or excess:
            left_out = solution.unvisited(dict.fromkeys(points + dropped))
            left_out.sort(key=solution.data.appeal.__getitem__, reverse=True)
            insert_each(solution, left_out, 0.0, anchors)
        return True

    def _overfill(self) -> float:
        """By how much this step may pass a budget. It may then pass the limits too."""
        solution, uniform = self._solution, self._stream.uniform
        draw, solution.allowance = uniform(), 0
        if draw >= (SHORTENING_OVERFILL_CHANCE if self._search.shortening else OVERFILL_CHANCE):
            return 0.0
        if mean_demand := solution.data.loads.mean_demand:
            solution.allowance = int(uniform() * 3) * mean_demand
        boundless = draw < BOUNDLESS_CHANCE and self._most_excess
        return inf if boundless else uniform() * self._most_excess

    def _ruin(self, centre: int, price: float, walks: bool) -> tuple[list[int], list[int]]:
        """Return the points to insert, in order, and the nodes before the gaps."""
        solution, strategy, stream = self._solution, self._strategy, self._stream
        points = ruin.gather(solution, centre, stream.uniform() * strategy.gathered, price)
        gaps: list[int] = []
        if walks and isinstance(solution, TimedRoutes):
            ejected, gaps = self._rearrange(solution, centre)
            points += ejected
        if not gaps or stream.uniform() < 0.5:
            removed, more = ruin.cut_strings(solution, centre, strategy.ruin, stream)
            points, gaps = removed + points, gaps + more
        if self.only_required:
            points = [p for p in (*points, *self.only_required) if solution.data.required[p]]
            stream.shuffle(points)
        else:
            ruin.sort_for_insertion(solution, points, centre, stream)
        return points, gaps

    def _rearrange(self, solution: TimedRoutes, centre: int) -> tuple[list[int], list[int]]:
        """Perhaps force the centre in, or exchange tails. Return the ejected and the gaps."""
        data, stream, route_of = solution.data, self._stream, solution.route_of
        if route_of[centre] < 0 and (data.required[centre] or stream.uniform() < FORCE_CHANCE):
            solution.allowance = data.loads.mean_demand
            routes = ruin.forced(solution, centre, self._far_positions(), stream)
        elif stream.uniform() < self._strategy.exchange_chance:
            routes = ruin.exchanged_tails(solution, centre, stream)
        else:
            return [], []
        solution.rewrite(routes, kept=centre)
        ejected = solution.unvisited(chain(*routes.values())) + shed(solution, kept=centre)
        nodes = chain(map(data.starts.__getitem__, routes), *map(solution.visits, routes))
        return ejected, solution.moved(nodes)

    def _far_positions(self) -> list[int]:
        """One end of a random route, and unused vehicles."""
        solution, data, uniform = self._solution, self._solution.data, self._stream.uniform
        route, last = divmod(int(uniform() * 2 * data.vehicles), 2)
        anchors = [solution.before[data.ends[route]] if last else data.starts[route]]
        if unused := self._unused:
            anchors += [unused[int(uniform() * len(unused))] for _ in data.kinds[:UNUSED_TRIED]]
        return anchors

    def _make_feasible(self, suspects: list[int]) -> list[int]:
        solution, data = self._solution, self._solution.data
        dropped = shed(solution, [*suspects, *chain(*self._weakest)]) if data.loads.fields else []
        for route in compress(range(data.vehicles), map(gt, solution.lengths, data.budgets)):
            dropped += trim(solution, route, dict.fromkeys(suspects + self._weakest[route]))
        return dropped

    def _survey(self) -> None:
        """List the worst visits of each route.

        A gain in one place is paid for by a drop in another. Finding that place takes a look at
        every visit, so it is done only once in a number of steps that grows with the instance.
        Stale lists cost chances, but never correctness.
        """
        solution, data, routes = self._solution, self._solution.data, self._solution.routes()
        visits, self._steps_left = sum(map(len, routes)), max(30, data.customers // 3)
        self._visits_a_route = visits / data.vehicles
        self._unused = [data.starts[route] for route, each in enumerate(routes) if not each]
        # The fewer points are left out, the less a step can afford to pass any over.
        self._choosiness = min(1.0, (1 - visits / data.customers) / 0.7)
        by_legs = OVERFILL_LEGS * fsum(solution.lengths) / (self._visits_a_route + 1)
        by_budgets = self._strategy.overfill * fsum(data.budgets)
        self._most_excess = min(by_legs, by_budgets) / data.vehicles
        worst = (nsmallest(WEAKEST_PER_ROUTE, ranked(solution, each)) for each in routes)
        self._weakest = [[point for _, point in entries] for entries in worst]
