"""Column generation: search for the duals that give the lowest Lagrangian bound.

Split each customer's score into its dual, paid to every route that visits it, and the rest, paid
once whether it is visited or not. No solution loses by that, and routes no longer compete, so

    optimum <= all scores - all duals + for each vehicle, a ceiling on the value of its route

A limit on the whole plan adds its toll to that, and each customer pays a part of the toll.

The master problem proposes duals, pricing answers with routes of negative reduced cost, and the two
alternate until there are none, or none that would matter. The master takes ng-routes, so its duals
leave little to gain by a cycle, which keeps exact pricing cheap. The ng-sets grow only against the
cycles that it uses, as in Roberti and Mingozzi (2014).
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from top_ref.exact import ng_sets as ng
from top_ref.exact.graph import Route, Visits
from top_ref.exact.heuristic_pricing import COARSE, FINE, FINEST, IMPROVED_EVERY, HeuristicPricing
from top_ref.exact.labelling import Pricing
from top_ref.exact.master import Master, Prices
from top_ref.exact.node import Node, Witness
from top_ref.exact.pricing import ExactPricing
from top_ref.exact.steps import OutOfMemory, Steps

FIRST_NG_SIZES = (2, 6)
"""The neighbours in the ng-sets of the first sweep, and in those that the master begins with."""

CYCLES_PER_ROUTE = 2
"""So many of a route's cycles are forbidden at a time."""

ROUTES_PER_ROUND = 15
"""More would slow the master down by more than they save in rounds."""

ROUTES_PER_EXACT_ROUND = 50
NEARLY_IMPROVING = 97
"""Exact pricing is dear, so its routes are kept even at this percentage of the vehicle's dual."""

HEURISTIC_STRIDE = 3
EXACT_STRIDE = 5
"""The master's duals swing widely. Pricing goes only so many tenths of the way towards them: the
heuristics from where they last were, and exact pricing from where it found the lowest bound."""

NEGLIGIBLE_GAIN = 5
TAILING_OFF = 25
"""Percentages of the gap between the master's value and the target. Pricing overlooks routes that
gain less than the first, and the search ends once none gains more than the second. That leaves a
wider gap for enumeration, but spares the last and dearest rounds."""

NEAR_ENOUGH = 100
"""Nor is a round worth while that could lower the bound by only one part in so many, times
the fleet: the more routes a plan has, the harder a wide gap is to pack."""

LABELS_PER_ROUTE = 18
"""The master may hold one route for so many labels that fit in memory."""


@dataclass(frozen=True)
class Relaxation:
    """A Lagrangian bound, and what it was made from."""

    bound: int
    prices: Prices
    priced: Sequence[ExactPricing]
    """For each kind of vehicle, the pricing problem that gave its ceiling."""


def relax(node: Node, master: Master, exchange: Callable[[], bool]) -> Steps[Relaxation]:
    """Add routes to the master until the node is closed, or its bound can hardly fall further.

    ``exchange`` trades routes with the best plan, and says whether the master got a new one.
    """
    generation = ColumnGeneration(node, master)
    while True:
        if len(master.routes) * LABELS_PER_ROUTE > node.graphs[0].most_labels:
            raise OutOfMemory
        yield from master.optimise()
        if exchange() or (yield from generation.price_heuristically()):
            continue
        if generation.forbid_cycles_in_use():
            continue
        if generation.lowest and generation.has_tailed_off(generation.lowest.bound):
            return generation.lowest
        lowest = yield from generation.price_exactly()
        if node.is_closed():
            return lowest


class ColumnGeneration:
    """The two kinds of pricing at one node, and what they carry from round to round."""

    def __init__(self, node: Node, master: Master) -> None:
        self._node, self._master = node, master
        self._heuristics = [HeuristicPricing(graph) for graph in node.graphs]
        self._smoothed: list[int] = []
        self.lowest: Relaxation | None = None
        self._lowest_at: list[int] = []
        self._misses = 0
        """The latest rounds of exact pricing that gave the master nothing."""
        if not node.stages:
            node.stages = [[ng.nearest(g, size) for size in FIRST_NG_SIZES] for g in node.graphs]
        master.set_scores(node.scores())
        master.restrict(self._is_allowed)

    def _is_allowed(self, route: Route) -> bool:
        graph, ng_sets = self._node.graphs[route.kind], self._node.stages[route.kind][-1]
        return ng.is_ng_route(route.visits, ng_sets) and graph.fits(route.visits)

    def price_heuristically(self) -> Steps[bool]:
        """Try ever harder to add improving routes of each kind, and say whether any was new."""
        whole, added = self._master.whole_duals(), False
        self._smoothed = _towards(self._smoothed or whole, whole, HEURISTIC_STRIDE)
        duals = self._master.prices(whole).duals
        for kind, to_beat in enumerate(self._master.vehicle_duals(duals)):
            for attempt in self._attempts(kind, duals):
                if self._add(kind, duals, (yield from attempt), to_beat, ROUTES_PER_ROUND):
                    added = True
                    break
        return added

    def _attempts(self, kind: int, duals: Sequence[int]) -> Iterable[Steps[list[Visits]]]:
        """Cheapest first. The dearest wait until there are no cycles to forbid."""
        graph, routes = self._node.graphs[kind], self._heuristics[kind].routes
        one, other, ng_sets = graph.forward, graph.backward, self._node.stages[kind][-1]
        if len(self._master.routes) % 2:
            one, other = other, one
        yield routes(self._master.prices(self._smoothed).duals, ng_sets, one, COARSE)
        yield routes(duals, ng_sets, other, COARSE)
        in_use = [route.visits for _, route in self._master.chosen() if route.kind == kind]
        yield self._heuristics[kind].improved(duals, in_use)
        yield routes(duals, ng_sets, one, FINE)
        if not self._cyclic_routes():
            yield routes(duals, ng_sets, other, FINEST)

    def _cyclic_routes(self) -> list[Route]:
        """The routes in use that repeat a visit, unless the node may close in spite of them."""
        if self._value() < self._node.target():
            return []
        return [route for _, route in self._master.chosen() if ng.cycles(route.visits)]

    def forbid_cycles_in_use(self) -> bool:
        """Grow the ng-sets against the master's own routes, and say whether there was need."""
        if not (cyclic := self._cyclic_routes()):
            return False
        node, grown = self._node, [list(stages[-1]) for stages in self._node.stages]
        for kind, visits in cyclic:
            for cycle in ng.cycles(visits)[:CYCLES_PER_ROUTE]:
                ng.forbid(cycle, grown[kind])
        node.stages = [[*old[:2], new] for old, new in zip(node.stages, grown, strict=True)]
        for kind, visits in cyclic:
            if self._is_allowed(route := Route(kind, ng.without_repeats(visits))):
                self._master.add(route)
        self._master.restrict(lambda route: ng.is_ng_route(route.visits, grown[route.kind]))
        return True

    def has_tailed_off(self, bound: int) -> bool:
        """Whether more exact pricing would lower this bound too little to pay."""
        value = self._value()
        gap, scale = value - self._node.target(), self._node.without_bonus(bound)
        small = max(gap * TAILING_OFF // 100, scale // NEAR_ENOUGH // sum(self._master.vehicles))
        return self._misses > 1 or (gap >= 0 and bound - value <= small)

    def price_exactly(self) -> Steps[Relaxation]:
        """Find a valid bound, add the routes met on the way, and return the lowest bound so far."""
        master, node, whole = self._master, self._node, self._master.whole_duals()
        stride = 10 if self._misses else EXACT_STRIDE
        point = _towards(self._lowest_at or self._smoothed, whole, stride)
        prices, priced = master.prices(point), []
        vehicle_duals = master.vehicle_duals(prices.duals)
        gap = (self._bound(prices, vehicle_duals) - node.target()) // sum(master.vehicles)
        negligible, enough = gap * NEGLIGIBLE_GAIN // 100, gap * TAILING_OFF // 100
        if gap < 0:  # any ceiling that keeps the bound below the target will do
            negligible = enough = -gap - 1
        for graph, stages, dual in zip(node.graphs, node.stages, vehicle_duals, strict=True):
            priced.append(ExactPricing(Pricing(graph, prices.duals), stages))
            yield from priced[-1].solve(dual + negligible, dual + enough)
        bound, ceilings = (
            self._bound(prices, [p.ceiling for p in priced]),
            [p.ceiling for p in priced],
        )
        if self.lowest is None or bound <= self.lowest.bound:
            self.lowest, self._lowest_at = Relaxation(bound, prices, priced), point
            node.witness = Witness(
                prices.duals, prices.tolls, ceilings, [p.hints() for p in priced]
            )
            node.proved(bound)
        added = yield from self._add_priced(priced, master.prices(whole).duals)
        self._misses = 0 if added else self._misses + 1
        return self.lowest

    def _add_priced(self, priced: Sequence[ExactPricing], duals: Sequence[int]) -> Steps[bool]:
        """Add the routes of exact pricing, if one of them improves on the master's own duals."""
        added = False
        for kind, to_beat in enumerate(self._master.vehicle_duals(duals)):
            routes = priced[kind].routes
            routes += yield from self._heuristics[kind].improved(duals, routes[::IMPROVED_EVERY])
            if self._add(kind, duals, routes, to_beat, 1):
                nearly, added = to_beat * NEARLY_IMPROVING // 100, True
                self._add(kind, duals, routes, nearly, ROUTES_PER_EXACT_ROUND)
        return added

    def _value(self) -> int:
        """The master's own: the bound if it had every route."""
        prices = self._master.prices(self._master.whole_duals())
        return self._bound(prices, self._master.vehicle_duals(prices.duals))

    def _bound(self, prices: Prices, ceilings: Sequence[int]) -> int:
        fleet = zip(self._master.vehicles, ceilings, strict=True)
        return sum(prices.penalties) + sum(prices.tolls) + sum(n * ceiling for n, ceiling in fleet)

    def _add(
        self, kind: int, duals: Sequence[int], routes: Iterable[Visits], threshold: int, most: int
    ) -> bool:
        """Add the best of the routes that beat the threshold, and say whether any was new."""
        added, value = 0, Pricing(self._node.graphs[kind], duals).value
        for visits in sorted(routes, key=value, reverse=True):
            if added == most or value(visits) <= threshold:
                break
            added += self._is_allowed(Route(kind, visits)) and self._master.add(Route(kind, visits))
        return added > 0


def _towards(old: Sequence[int], new: Sequence[int], tenths: int) -> list[int]:
    return [((10 - tenths) * a + tenths * b) // 10 for a, b in zip(old, new, strict=True)]
