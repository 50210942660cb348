"""The proof that nothing beats the best plan: branch and price, closed by route enumeration.

A node is the set of solutions that have some given customers and arcs, and lack some others. For
each:

1. find a Lagrangian bound by column generation, and stop if it leaves no room for a better plan;
2. list the few routes that a better plan could still use, and pack them;
3. if that takes too long, branch on a customer, or else an arc, that the relaxation has in part.

The node with the highest bound goes first, and of those the newest.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from heapq import heappop, heappush
from itertools import count, pairwise

from top_ref.exact.column_generation import Relaxation, relax
from top_ref.exact.enumeration import routes_above
from top_ref.exact.graph import Route, build_graphs
from top_ref.exact.incumbent import INFEASIBLE, Incumbent, Plan
from top_ref.exact.master import Master
from top_ref.exact.ng_sets import without_repeats
from top_ref.exact.node import RESOLUTION, Branch, Node
from top_ref.exact.packing import Packer
from top_ref.exact.steps import Steps, attempt

TRIAL = 10
"""At a node that could branch, enumeration and packing may take so many times the steps of the
root's relaxation. Each level down adds a sixth, as branching often fails to lower the bound."""

LEAST_ROOT_STEPS = 50

FIRST_DEPTH = 100
"""Enumeration first looks for plans within half the gap, and one part in so many of the bound."""

FRACTIONAL = 1e-4
"""A share closer than this to 0 or 1 counts as whole."""


class BranchAndPrice:
    """The tree of nodes, and the one master problem that they share."""

    def __init__(self, best: Incumbent) -> None:
        self.best = best
        self.number = {point: i for i, point in enumerate(best.customers)}
        self.root: Node | None = None
        self.open: list[tuple[int, int, Node]] = []
        """A heap by falling bound."""
        self._newest_first = count(0, -1)
        self._steps = self._root_steps = LEAST_ROOT_STEPS

    def prove(self, memory: int) -> Steps[None]:
        """Lower ``best.bound`` and raise ``best.score`` until they meet, within so many bytes."""
        best = self.best
        graphs = yield from build_graphs(best.network, best.customers, memory)
        self.master = Master(len(best.customers), [g.vehicles for g in graphs], self._parts())
        required = frozenset(self.number[point] for point in best.network.instance.required)
        self.root = Node(best, graphs, best.bound, required)
        self._open(self.root)
        while self.open and not (node := heappop(self.open)[-1]).is_closed():
            try:
                for _ in self._process(node):
                    best.bound, self._steps = max(node.bound, self._highest_open()), self._steps + 1
                    yield
            finally:
                best.bound = max(node.bound, self._highest_open())
                node.graphs = []  # the tree keeps only what a certificate needs
        best.bound = min(best.bound, best.score)

    def _open(self, node: Node) -> None:
        heappush(self.open, (-node.bound, next(self._newest_first), node))

    def _highest_open(self) -> int:
        return -self.open[0][0] if self.open else INFEASIBLE

    def _parts(self) -> list[list[Fraction]]:
        """For each limit, the part of its total that each customer takes."""
        limits, points = self.best.network.instance.limits, self.best.customers
        return [
            [Fraction(x.demands[p]) / Fraction(x.total) if x.total else Fraction(0) for p in points]
            for x in (limits if any(limit.total for limit in limits) else ())
        ]

    def _process(self, node: Node) -> Steps[None]:
        """Close a node, or open its two children."""
        relaxation = yield from relax(node, self.master, lambda: self._exchange(node))
        if not node.path:
            self._root_steps = self._steps
        enumeration = self._enumerate_and_pack(node, relaxation)
        branch = self._branching_customer(node) or self._branching_arc(node)
        if branch is None:
            yield from enumeration
            return
        yield from attempt(enumeration, self._root_steps * TRIAL * (6 + len(node.path)) // 6)
        if not node.is_closed():
            yield from node.split(branch)
            for child in reversed(node.children):
                self._open(child)

    def _enumerate_and_pack(self, node: Node, relaxation: Relaxation) -> Steps[None]:
        """Search every plan within some depth of the bound, and deepen until the node is closed.

        No route of such a plan falls short of its ceiling by more than that depth. A shallow search
        is cheap, and often finds a better plan, which makes the last one shallower. Each one's
        sweeps go deep enough for the next.
        """
        half = (relaxation.bound - node.target()) // 2
        depth = max(1, min(half, node.bound * RESOLUTION // FIRST_DEPTH))
        ceilings = relaxation.ceilings
        while not node.is_closed():
            gap = relaxation.bound - node.target()
            depth = gap if gap < 2 * depth else depth
            listed: list[tuple[int, Route]] = []
            for kind, priced in enumerate(relaxation.priced):
                yield from priced.sweep_above(ceilings[kind] - min(gap, 2 * depth + 1) - 1)
                routes = yield from routes_above(priced, ceilings[kind] - depth - 1)
                listed += [(value, Route(kind, visits)) for value, visits in routes]
            packer = Packer(
                relaxation.prices.penalties, self.master.vehicles, ceilings, node.target
            )
            yield from packer.index(listed)
            yield from packer.search(relaxation.bound, self._within_totals, self._settle)
            node.proved(relaxation.bound - depth - 1)
            depth *= 2

    def _within_totals(self, routes: Sequence[Route]) -> bool:
        problem = self.best.network.problem
        return not problem.resources or problem.within_totals(self._as_plan(routes))

    def _settle(self, routes: Sequence[Route]) -> None:
        self.best.settle(self._as_plan(routes))

    def _branching_customer(self, node: Node) -> Branch | None:
        """The customer with the most score at stake in a partial visit; the last on a tie."""
        stakes = [
            (min(share, 1 - share) * self.master.costs[i], i)
            for i, share in self.master.missed()
            if FRACTIONAL < share < 1 - FRACTIONAL
            and self.master.scores[i]
            and i not in node.required
        ]
        return (max(stakes)[1],) if stakes else None

    def _branching_arc(self, node: Node) -> Branch | None:
        """The arc whose flow is nearest to a half; the last on a tie."""
        flows: defaultdict[tuple[int, int], float] = defaultdict(float)
        for share, route in self.master.chosen():
            for arc in pairwise(route.visits):
                flows[arc] += share
        stakes = [
            (min(flow, 1 - flow), arc)
            for arc, flow in flows.items()
            if FRACTIONAL < flow < 1 - FRACTIONAL
            and arc not in node.path
            and node.excluded.isdisjoint(arc)
        ]
        return max(stakes)[1] if stakes else None

    def _exchange(self, node: Node) -> bool:
        """Offer a plan from the master's routes, and give it those of the best plan that fit."""
        self._round_the_relaxation()
        plan, added = self.best.plan, False
        for kind, vehicles in enumerate(self.best.network.problem.kinds):
            for points in (plan[k] for k in vehicles if k < len(plan)):
                visits = tuple(self.number[p] for p in points if p in self.number)
                if visits and node.graphs[kind].fits(visits):
                    added |= self.master.add(Route(kind, visits))
        return added

    def _round_the_relaxation(self) -> None:
        """Offer the routes with the largest shares, less their repeated visits."""
        routes: list[Route] = []
        seen: set[int] = set()
        idle = list(self.master.vehicles)
        for _, (kind, visits) in self.master.chosen():
            rest = tuple(i for i in without_repeats(visits) if i not in seen)
            if idle[kind] and 2 * len(rest) > len(visits):
                routes.append(Route(kind, rest))
                seen.update(rest)
                idle[kind] -= 1
        self.best.offer(self._as_plan(routes))

    def _as_plan(self, routes: Iterable[Route]) -> Plan:
        """Hand each route to the first vehicle of its kind that is still idle."""
        problem = self.best.network.problem
        plan: list[Sequence[int]] = [() for _ in problem.fleet]
        idle = [iter(vehicles) for vehicles in problem.kinds]
        for kind, visits in routes:
            plan[next(idle[kind])] = [self.best.customers[i] for i in visits]
        return plan
