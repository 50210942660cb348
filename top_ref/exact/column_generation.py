"""Column generation: search for the duals that give the lowest Lagrangian bound.

Split each customer's score into its dual, paid to every route that visits it, and the rest, paid
once whether it is visited or not. No solution loses by that, and routes no longer compete, so

    optimum <= all scores - all duals + for each vehicle, a ceiling on the value of its route

A limit on the whole plan adds its toll to that, and each customer pays a part of the toll.

With ceilings from the master's routes alone, that sum is an *estimate*. The master's duals give
the lowest estimate, but swing widely. So the search keeps a *centre*, whose estimate has stood up
to pricing, and prices between the two. Either new routes raise the master's estimate, or the centre
moves and its estimate falls. Once they meet, ever harder pricing tests the centre, and the last is
exact. Most nodes need that only once or twice.

The master takes ng-routes, so its duals leave little to gain by a cycle. The ng-sets grow only
against the cycles that it uses, as in Roberti and Mingozzi (2014).
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from operator import mul

from top_ref.exact import ng_sets as ng
from top_ref.exact.enumeration import routes_above
from top_ref.exact.graph import Route, Visits
from top_ref.exact.heuristic_pricing import EFFORTS, HeuristicPricing
from top_ref.exact.labelling import Pricing, Sweep
from top_ref.exact.master import Master, Prices
from top_ref.exact.node import Node, Witness
from top_ref.exact.pricing import ExactPricing
from top_ref.exact.steps import OutOfMemory, Steps, attempt

FIRST_NG_SIZES = (2, 6)
"""The neighbours in the ng-sets of the first sweep, and in those that the master begins with."""

CYCLES_PER_ROUTE = 2
"""So many of a route's cycles are forbidden at a time."""

ROUTES_PER_ROUND, ROUTES_PER_EXACT_ROUND = 15, 50
"""More would slow the master down by more than they save in rounds."""

STRIDE, LONGER = 50, 30
"""Pricing goes this percentage of the way from the centre to the master's duals, and so much
further after each round that found nothing."""

TAILING_OFF = 7
NEAR_ENOUGH = 1_000
"""The estimates have met once they differ by this percentage of the gap to the target, or by one
part in so many. That leaves a wider gap for enumeration, but spares many rounds."""

DEAR, FORGIVEN = 1_200, 130
"""After exact pricing of so many steps, a bound within one part in so many of the target is left to
enumeration. The cheaper the pricing, the less is forgiven."""

MARGIN = 400
"""So near the target, exact pricing looks as far below the best route as enumeration will, and one
part in so many of the bound further. Its sweeps then serve for both."""

LABELS_PER_ROUTE = 18
"""The master may hold one route for so many labels that fit in memory."""


@dataclass(frozen=True)
class Relaxation:
    """The sum that bounds a node, and what it was made from."""

    bound: int
    prices: Prices
    ceilings: Sequence[int]
    priced: Sequence[ExactPricing] = ()
    """For each kind, the exact pricing that gave its ceiling. Without, the bound is an estimate."""


def relax(node: Node, master: Master, exchange: Callable[[], bool]) -> Steps[Relaxation]:
    """Add routes to the master until the node is closed, or its bound can hardly fall further.

    ``exchange`` trades routes with the best plan, and says whether the master got a new one.
    """
    generation = ColumnGeneration(node, master)
    while True:
        if len(master.routes) * LABELS_PER_ROUTE > node.graphs[0].most_labels:
            raise OutOfMemory
        yield from master.optimise()
        if exchange():
            continue
        own, centre = generation.estimate(master.whole_duals()), generation.estimate(node.centre)
        gap, apart = own.bound - node.target(), centre.bound - own.bound
        tolerance = generation.tolerance(own.bound)
        if gap >= 0 and apart <= max(gap, tolerance) and generation.forbid_cycles_in_use():
            continue
        if generation.lowest and generation.lowest.bound <= own.bound + 2 * tolerance:
            return generation.lowest
        if apart > tolerance:
            yield from generation.price_between(centre, own)
        elif generation.passed < len(EFFORTS):
            yield from generation.test_centre(centre, own)
        elif last := (yield from generation.price_exactly(centre)):
            return last


class ColumnGeneration:
    """The pricing at one node, and what it carries from round to round."""

    def __init__(self, node: Node, master: Master) -> None:
        self._node, self._master, self._stride = node, master, STRIDE
        self._heuristics = [HeuristicPricing(graph) for graph in node.graphs]
        self._usual = 0
        """The effort of most rounds: the least, until a greater one has refuted a centre."""
        self.passed = 0
        """The next effort with which to test the centre."""
        self.lowest: Relaxation | None = None
        if not node.stages:
            node.stages = [[ng.nearest(g, size) for size in FIRST_NG_SIZES] for g in node.graphs]
        master.set_scores(node.scores())
        master.restrict(self._is_allowed)
        node.centre = node.centre or master.whole_duals()

    def estimate(self, point: Sequence[int]) -> Relaxation:
        """The bound at these dual values, if the master had every route."""
        prices = self._master.prices(point)
        return self._relaxation(prices, self._master.ceilings(prices.duals))

    def tolerance(self, least: int) -> int:
        """How far above the least estimate is near enough. Whatever closes the node is."""
        gap, near = least - self._node.target(), abs(self._node.without_bonus(least)) // NEAR_ENOUGH
        return max(near, gap * TAILING_OFF // 100) if gap >= 0 else max(near // 4, -gap - 1)

    def price_between(self, centre: Relaxation, own: Relaxation) -> Steps[None]:
        """Price on the way to the master's duals, and move the centre there if that is better."""
        self.passed = self._usual = 1 if self.passed > 1 else self._usual
        pairs = zip(self._node.centre, self._master.whole_duals(), strict=True)
        point = [old + (new - old) * self._stride // 100 for old, new in pairs]
        before = len(self._master.routes)
        if (yield from self._price(self.estimate(point), own)) < centre.bound:
            self._node.centre = point
        has_grown = len(self._master.routes) > before
        self._stride = STRIDE if has_grown else min(100, self._stride + LONGER)

    def test_centre(self, centre: Relaxation, own: Relaxation) -> Steps[None]:
        """Price at the centre with the next effort."""
        yield from self._price(centre, own)
        self.passed += 1

    def _price(self, at: Relaxation, own: Relaxation) -> Steps[int]:
        """Add the routes that raise either estimate, and give the first one anew."""
        duals, ceilings, effort = at.prices.duals, list(at.ceilings), EFFORTS[self.passed]
        for kind, heuristic in enumerate(self._heuristics):
            ng_sets = self._node.stages[kind][-1]
            routes = yield from heuristic.routes(duals, ng_sets, ceilings[kind], effort)
            ceilings[kind] = self._add(kind, routes, at, 2)
            self._add(kind, routes, own, ROUTES_PER_ROUND)
        return self._relaxation(at.prices, ceilings).bound

    def price_exactly(self, centre: Relaxation) -> Steps[Relaxation | None]:
        """Find a valid bound at the centre. Give the lowest so far, if the search should end."""
        node, prices, before = self._node, centre.prices, len(self._master.routes)
        gap, scale = centre.bound - node.target(), abs(node.without_bonus(centre.bound))
        depth = max(gap, gap // sum(self._master.vehicles)) + scale // MARGIN
        depth = depth if gap < scale // FORGIVEN else 0
        priced, ceilings = [], []
        for kind, known in enumerate(centre.ceilings):
            priced.append(ExactPricing(Pricing(node.graphs[kind], prices.duals), node.stages[kind]))
            sweep = yield from priced[-1].sweep_above(known - depth - 1)
            ceilings.append((yield from self._ceiling(kind, priced[-1], sweep, centre)))
        found = self._relaxation(prices, ceilings, priced)
        if self.lowest is None or found.bound <= self.lowest.bound:
            self.lowest, hints = found, [[each.stages[0], *each.stages] for each in priced]
            node.witness = Witness(prices.duals, prices.tolls, ceilings, hints)
            node.proved(found.bound)
        forgiven = scale * min(DEAR, sum(each.steps for each in priced)) // DEAR // FORGIVEN
        is_near = node.is_closed() or self.lowest.bound < node.target() + forgiven
        return self.lowest if is_near or len(self._master.routes) == before else None

    def _ceiling(self, kind: int, exact: ExactPricing, sweep: Sweep, at: Relaxation) -> Steps[int]:
        """Add the sweep's routes. If the best has a cycle, a short enumeration may show less."""
        routes, value = sweep.routes(ROUTES_PER_EXACT_ROUND), exact.pricing.value
        self._add(kind, routes, at, ROUTES_PER_EXACT_ROUND)
        self._heuristics[kind].learn(sweep)
        ceiling = max([0, sweep.threshold, *map(value, routes)])
        elementary = (visits for visits in routes if not ng.cycles(visits))
        least = max([at.ceilings[kind], sweep.threshold, *map(value, elementary)])
        if ceiling <= least:
            return ceiling
        listed = yield from attempt(routes_above(exact, least), 1 + exact.steps // 4)
        if listed is None:
            return ceiling
        self._add(kind, (visits for _, visits in listed), at, ROUTES_PER_EXACT_ROUND)
        return max([least, *(worth for worth, _ in listed)])

    def forbid_cycles_in_use(self) -> bool:
        """Grow the ng-sets against the master's own routes, and say whether there was need."""
        if not (cyclic := [route for _, route in self._master.chosen() if ng.cycles(route.visits)]):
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
        self.passed = self._usual
        return True

    def _is_allowed(self, route: Route) -> bool:
        graph, ng_sets = self._node.graphs[route.kind], self._node.stages[route.kind][-1]
        return ng.is_ng_route(route.visits, ng_sets) and graph.fits(route.visits)

    def _relaxation(
        self, prices: Prices, ceilings: Sequence[int], priced: Sequence[ExactPricing] = ()
    ) -> Relaxation:
        routes = sum(map(mul, self._master.vehicles, ceilings))
        bound = sum(prices.penalties) + sum(prices.tolls) + routes
        return Relaxation(bound, prices, ceilings, priced)

    def _add(self, kind: int, routes: Iterable[Visits], at: Relaxation, most: int) -> int:
        """Add the best of the routes that beat a ceiling, and give the new ceiling."""
        value, added = Pricing(self._node.graphs[kind], at.prices.duals).value, list[int]()
        for worth, visits in sorted(((value(visits), visits) for visits in routes), reverse=True):
            if len(added) == most or worth <= at.ceilings[kind]:
                break
            if self._is_allowed(route := Route(kind, visits)) and self._master.add(route):
                added.append(worth)
        return max(added, default=at.ceilings[kind])
