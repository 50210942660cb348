"""Column generation: search for the duals that give the lowest Lagrangian bound.

Split each customer's score into its dual, paid to every route that visits it, and the rest, paid
once whether it is visited or not. No solution loses by that, and routes no longer compete, so

    optimum <= all scores - all duals + for each vehicle, a ceiling on the value of its route

A limit on the whole plan adds its toll to that, and each customer's dual pays a part of it.
The master problem proposes duals, pricing answers with routes of negative reduced cost, and the two
alternate until there are none, or none that would matter.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from top_ref.exact.graph import Route, Visits
from top_ref.exact.heuristic_pricing import COARSE, FINE, HeuristicPricing
from top_ref.exact.labelling import Pricing
from top_ref.exact.master import Master, Prices
from top_ref.exact.node import Node, Witness
from top_ref.exact.pricing import ExactPricing
from top_ref.exact.steps import OutOfMemory, Steps

ROUTES_PER_ROUND = 10
"""More would slow the master down by more than they save in rounds."""

ROUTES_PER_EXACT_ROUND = 50
NEARLY_IMPROVING = 97
"""Exact pricing is dear, so its routes are kept even at this percentage of the vehicle's dual."""

SMOOTHING = 7
"""The tenths of the smoothed duals that carry over from one round to the next."""

NEGLIGIBLE_GAIN = 5
TAILING_OFF = 25
"""Percentages of the gap between the master's value and the target. Pricing overlooks routes that
gain less than the first, and the search ends once none gains more than the second. That leaves a
wider gap for enumeration, but spares the last and dearest rounds."""

LABELS_PER_ROUTE = 18
"""The master may hold one route for so many labels that fit in memory."""


@dataclass(frozen=True)
class Relaxation:
    """A Lagrangian bound, and what it was made from."""

    bound: int
    prices: Prices
    priced: Sequence[ExactPricing]
    """For each kind of vehicle, the pricing problem that gave its ceiling."""

    def witness(self) -> Witness:
        """The part that a certificate needs."""
        ceilings = [exact.ceiling for exact in self.priced]
        ng_sets = [exact.short_cut() for exact in self.priced]
        return Witness(self.prices.duals, self.prices.tolls, ceilings, ng_sets)


def relax(node: Node, master: Master, before_round: Callable[[], None]) -> Steps[Relaxation]:
    """Add routes to the master until the node is closed, or its bound can hardly fall further."""
    master.set_scores(node.scores())
    generation, lowest = ColumnGeneration(node, master), None
    while True:
        if len(master.routes) * LABELS_PER_ROUTE > node.graphs[0].most_labels:
            raise OutOfMemory
        before_round()
        yield from master.optimise()
        prices = master.prices()
        if (yield from generation.price_heuristically(prices.duals)):
            continue
        relaxation, improvable = yield from generation.price_exactly(prices)
        if lowest is None or relaxation.bound <= lowest.bound:
            lowest, node.witness = relaxation, relaxation.witness()
            node.proved(lowest.bound)
        if node.is_closed() or not improvable:
            return lowest


class ColumnGeneration:
    """The two kinds of pricing at one node, and what they carry from round to round."""

    def __init__(self, node: Node, master: Master) -> None:
        self._node, self._master = node, master
        self._heuristics = [HeuristicPricing(graph) for graph in node.graphs]
        self._smoothed: list[int] = []
        self._ng_sets: list[Sequence[int]] = [() for _ in node.graphs]

    def price_heuristically(self, duals: Sequence[int]) -> Steps[bool]:
        """Try ever harder to add improving routes of each kind, and say whether any was new."""
        pairs = zip(self._smoothed or duals, duals, strict=True)
        self._smoothed = [(SMOOTHING * old + (10 - SMOOTHING) * new) // 10 for old, new in pairs]
        added = False
        vehicle_duals = self._master.vehicle_duals(duals)
        for heuristic, threshold in zip(self._heuristics, vehicle_duals, strict=True):
            pricing = Pricing(heuristic.graph, duals)
            for attempt in self._attempts(heuristic, duals):
                if self._add(pricing, (yield from attempt), threshold, ROUTES_PER_ROUND):
                    added = True
                    break
        return added

    def _attempts(
        self, heuristic: HeuristicPricing, duals: Sequence[int]
    ) -> Iterable[Steps[list[Visits]]]:
        """Cheapest first. The duals swing widely, so the very first follows the smoothed ones."""
        graph = heuristic.graph
        one, other = graph.forward, graph.backward
        if len(self._master.routes) % 2:
            one, other = other, one
        yield heuristic.labelled(self._smoothed, one, COARSE)
        yield heuristic.labelled(duals, other, COARSE)
        in_use = [route.visits for _, route in self._master.chosen() if route.kind == graph.kind]
        yield heuristic.improved(duals, in_use)
        yield heuristic.labelled(duals, one, FINE)
        if graph.has_windows:
            yield heuristic.labelled(duals, other, FINE)
        yield heuristic.perturbed(duals, in_use)

    def price_exactly(self, prices: Prices) -> Steps[tuple[Relaxation, bool]]:
        """A valid bound, and whether new routes make another round worth while."""
        master, duals, added, priced = self._master, prices.duals, False, []
        vehicle_duals, fleet = master.vehicle_duals(duals), sum(master.vehicles)
        value = self._bound(prices, vehicle_duals)
        gap = (value - self._node.target()) // fleet
        negligible, enough = gap * NEGLIGIBLE_GAIN // 100, gap * TAILING_OFF // 100
        if gap < 0:  # any ceiling that keeps the bound below the target will do
            negligible = enough = -gap - 1
        for kind, dual in enumerate(vehicle_duals):
            exact = ExactPricing(self._heuristics[kind], duals)
            yield from exact.solve(dual + negligible, dual + enough, self._ng_sets[kind])
            if self._add(exact.pricing, exact.routes, dual, 1):
                nearly = dual * NEARLY_IMPROVING // 100
                self._add(exact.pricing, exact.routes, nearly, ROUTES_PER_EXACT_ROUND)
                added = True
            self._ng_sets[kind] = exact.ng_sets
            priced.append(exact)
        bound = self._bound(prices, [exact.ceiling for exact in priced])
        return Relaxation(bound, prices, priced), added and bound > value + enough * fleet

    def _bound(self, prices: Prices, ceilings: Sequence[int]) -> int:
        fleet = zip(self._master.vehicles, ceilings, strict=True)
        return sum(prices.penalties) + sum(prices.tolls) + sum(n * ceiling for n, ceiling in fleet)

    def _add(self, pricing: Pricing, routes: Iterable[Visits], threshold: int, most: int) -> bool:
        """Add the best of the routes that beat the threshold, and say whether any was new."""
        added = 0
        for visits in sorted(routes, key=pricing.value, reverse=True):
            if added < most and pricing.value(visits) > threshold:
                added += self._master.add(Route(pricing.graph.kind, visits))
        return added > 0
