"""The proof that nothing beats the best plan: branch and price, closed by route enumeration.

A node is the set of solutions that visit some given customers and avoid some others. For each:

1. find a Lagrangian bound by column generation, and stop if it leaves no room for a better plan;
2. fix arcs by reduced cost, list the few routes that a better plan could still use, and pack them;
3. if that takes too long, branch on a customer whom the relaxation visits only in part.

The node with the highest bound goes first, and of those the newest. Branching often leaves the
bound where it was, so step 2 of the root is never given up: it takes turns with the tree.
"""

from collections.abc import Iterable, Sequence
from heapq import heappop, heappush
from itertools import count

from top_ref.exact.column_generation import Relaxation, relax
from top_ref.exact.enumeration import routes_above
from top_ref.exact.graph import Graph, Route, build_graphs
from top_ref.exact.incumbent import INFEASIBLE, Incumbent, Plan
from top_ref.exact.labelling import Pricing
from top_ref.exact.master import Master
from top_ref.exact.node import RESOLUTION, Node
from top_ref.exact.packing import Packer
from top_ref.exact.steps import OutOfMemory, Steps, finishes

TRIAL = 500
"""The steps that enumeration and packing may take at a node that could branch instead."""

TREE_TURN = 20
ROOT_TURN = 2_400
"""Steps. The root's are divided by the square of the fleet, as packing many routes is hard."""

FIRST_DEPTH = 100
"""Enumeration first looks for plans within one part in so many of the bound."""

FRACTIONAL = 1e-4
"""A share closer than this to 0 or 1 counts as whole."""


def prove(best: Incumbent, memory: int) -> Steps[None]:
    """Lower ``best.bound`` and raise ``best.score`` until they meet, within ``memory`` bytes."""
    graphs = yield from build_graphs(best.network, best.customers, memory)
    search = BranchAndPrice(graphs, best)
    try:
        for _ in search.run():
            best.bound = search.bound()
            yield
    finally:
        best.bound = search.bound()


class BranchAndPrice:
    """The tree of nodes, and the one master problem that they share."""

    def __init__(self, graphs: list[Graph], best: Incumbent) -> None:
        self.best = best
        self.number = {point: i for i, point in enumerate(best.customers)}
        self.master = Master(len(best.customers), [graph.vehicles for graph in graphs])
        required = tuple(self.number[point] for point in best.network.instance.required)
        self.root = self.current = Node(best, graphs, best.bound, required)
        self.open: list[tuple[int, int, Node]] = []
        """A heap by falling bound."""
        self._newest_first = count(0, -1)

    def bound(self) -> int:
        """No solution that beats the best plan scores more than this."""
        highest_open = -self.open[0][0] if self.open else INFEASIBLE
        return min(self.root.bound, max(self.current.bound, highest_open))

    def run(self) -> Steps[None]:
        """Process the root. If it branches, race the tree against the root's enumeration."""
        enumeration = yield from self._process(self.root)
        tree, root_turn = self._explore(), ROOT_TURN // sum(self.master.vehicles) ** 2
        while enumeration is not None:
            if (yield from finishes(tree, TREE_TURN)):
                return
            try:
                if (yield from finishes(enumeration, root_turn)):
                    return
            except OutOfMemory:
                enumeration = None
        yield from tree

    def _explore(self) -> Steps[None]:
        while self.open:
            self.current = heappop(self.open)[-1]
            if self.current.is_closed():
                return  # and so are the rest, whose bounds are no higher
            yield from self._process(self.current)

    def _process(self, node: Node) -> Steps[Steps[None] | None]:
        """Close a node, or open its two children and return its unfinished enumeration."""
        yield from node.drop_excluded()
        self._share_best_plan()
        relaxation = yield from relax(node, self.master)
        self._round_the_relaxation()
        enumeration = self._enumerate_and_pack(node, relaxation)
        customer = self._branching_customer(node)
        if customer is None:
            yield from enumeration
            return None
        try:
            if node.is_closed() or (yield from finishes(enumeration, TRIAL)):
                return None
            unfinished = enumeration
        except OutOfMemory:
            unfinished = None  # each child needs fewer routes
        for child in node.children(customer):
            heappush(self.open, (-child.bound, next(self._newest_first), child))
        return unfinished

    def _enumerate_and_pack(self, node: Node, relaxation: Relaxation) -> Steps[None]:
        """Search every plan within some depth of the bound, and deepen until the node is closed.

        No route of such a plan falls short of its ceiling by more than that depth. A shallow search
        is cheap, and often finds a better plan, which makes the last one shallower.
        """
        depth = 1 + node.bound * RESOLUTION // FIRST_DEPTH
        ceilings = [priced.ceiling for priced in relaxation.priced]
        while not node.is_closed():
            gap = relaxation.bound - node.target()
            depth = gap if gap < 2 * depth else depth
            listed: list[tuple[int, Route]] = []
            for kind, priced in enumerate(relaxation.priced):
                threshold = priced.ceiling - depth - 1
                graph, completions = yield from priced.eliminate_arcs(threshold)
                if depth == gap:
                    node.graphs[kind] = graph  # for the children
                pricing = Pricing(graph, priced.pricing.duals)
                routes = yield from routes_above(pricing, completions, threshold)
                listed += [(value, Route(kind, visits)) for value, visits in routes]
            packer = Packer(relaxation.penalties, self.master.vehicles, ceilings, node.target)
            yield from packer.index(listed)
            yield from packer.search(lambda routes: self.best.settle(self._as_plan(routes)))
            node.proved(relaxation.bound - depth - 1)
            depth *= 2

    def _branching_customer(self, node: Node) -> int | None:
        """The customer with the most score at stake in a partial visit; the last on a tie."""
        stakes = [
            (min(share, 1 - share) * self.master.costs[i], i)
            for i, share in self.master.missed()
            if FRACTIONAL < share < 1 - FRACTIONAL
            and self.master.scores[i]
            and i not in node.required
        ]
        return max(stakes)[1] if stakes else None

    def _share_best_plan(self) -> None:
        """Give the master the best plan's routes."""
        plan = self.best.plan
        for kind, vehicles in enumerate(self.best.network.problem.kinds):
            for points in (plan[k] for k in vehicles if k < len(plan)):
                if visits := tuple(self.number[p] for p in points if p in self.number):
                    self.master.add(Route(kind, visits))

    def _round_the_relaxation(self) -> None:
        """Offer the routes with the largest shares, less their repeated visits."""
        routes: list[Route] = []
        seen: set[int] = set()
        idle = list(self.master.vehicles)
        for _, (kind, visits) in self.master.chosen():
            rest = tuple(i for i in visits if i not in seen)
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
