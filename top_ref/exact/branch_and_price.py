"""The proof that nothing beats the best routes: branch and price, closed by listing routes.

A node is the set of solutions that visit some given customers and avoid some others. For each:

1. relax it to a Lagrangian bound, and drop it if that leaves no room for a better solution;
2. list the few routes that a better solution could still use, and pack them;
3. if that takes too long, split the node on a customer whom the relaxation visits only in part.

The node with the highest bound goes first, and of those the newest.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import count

from top_ref.exact.column_generation import Relaxed, relax
from top_ref.exact.enumeration import routes_above
from top_ref.exact.graph import Graph, Visits, build_graph
from top_ref.exact.incumbent import Incumbent
from top_ref.exact.labelling import NOTHING, Pricing
from top_ref.exact.master import Master
from top_ref.exact.packing import Packer
from top_ref.exact.pricing import completion_fronts
from top_ref.exact.steps import OutOfMemory, Steps, finishes

RESOLUTION = 1 << 16
"""Duals are whole numbers, this many to a unit of score."""

TRIAL = 500
"""The steps that listing and packing may take on a node that could be split instead."""

FRACTIONAL = 1e-4
"""A share closer than this to 0 or 1 counts as whole."""


def prove(best: Incumbent, memory: int) -> Steps[None]:
    """Lower ``best.bound`` and raise ``best.score`` until they meet, within ``memory`` bytes."""
    graph = yield from build_graph(best.network, best.customers, memory)
    yield from BranchAndPrice(graph, best).run()


@dataclass(frozen=True)
class Node:
    """The solutions that visit all of ``required`` and none of ``excluded``."""

    required: tuple[int, ...] = ()
    excluded: tuple[int, ...] = ()


class BranchAndPrice:
    """The nodes still open, and the one in hand, which is the ``column_generation.Goal``.

    A required customer's score is raised by a bonus above all scores together, and the target by
    the same. Only solutions of the node can then reach the target, and routes need no new rule.
    """

    def __init__(self, graph: Graph, best: Incumbent) -> None:
        self.graph, self.best = graph, best
        self.scores = [best.scores[point] * RESOLUTION for point in graph.customers]
        self.bonus = sum(self.scores)
        vehicles = min(best.network.instance.vehicles, len(self.scores))
        self.master = Master(len(self.scores), vehicles)
        self.waiting: list[tuple[int, int, Node]] = []
        """A heap by falling bound."""
        self.node, self.bound = Node(), best.bound

    def run(self) -> Steps[None]:
        """Examine nodes until none could hold a better solution."""
        newest_first = count(0, -1)
        while self.bound > self.best.score:
            parts = yield from self._examine()
            for part in parts:
                heappush(self.waiting, (-self.bound, next(newest_first), part))
            negated, _, self.node = heappop(self.waiting) if self.waiting else (0, 0, Node())
            self.bound = -negated
            self._publish()

    def _examine(self) -> Steps[list[Node]]:
        """Settle the node in hand, or return the two nodes that it splits into."""
        required, excluded = self.node.required, self.node.excluded
        allowed = [i not in excluded for i in range(len(self.scores))]
        scores = [
            (score + self.bonus * (i in required)) * allowed[i]
            for i, score in enumerate(self.scores)
        ]
        self._share_best_routes()
        relaxed = yield from relax(self.graph, self.master, scores, allowed, self)
        self._round_the_relaxation()
        if self.bound <= self.best.score:
            return []
        closing = self._list_and_pack(scores, allowed, relaxed)
        customer = self._most_undecided()
        if customer is None:
            yield from closing
            return []
        try:
            if (yield from finishes(closing, TRIAL)):
                return []
        except OutOfMemory:
            pass  # each part needs fewer routes
        return [Node(required, (*excluded, customer)), Node((*required, customer), excluded)]

    def target(self) -> int:
        """What a solution of the node in hand must reach to be better than the best."""
        return (self.best.score + 1) * RESOLUTION + self.bonus * len(self.node.required)

    def proved(self, bound: int) -> None:
        """Take note of a bound on the node in hand, in the same terms as ``target``."""
        self.bound = min(self.bound, (bound - self.bonus * len(self.node.required)) // RESOLUTION)
        self._publish()

    def _publish(self) -> None:
        self.best.bound = max(self.bound, -self.waiting[0][0] if self.waiting else 0)

    def _share_best_routes(self) -> None:
        number = {point: i for i, point in enumerate(self.graph.customers)}
        for route in self.best.routes:
            if visits := tuple(number[point] for point in route if point in number):
                self.master.add(visits)

    def _round_the_relaxation(self) -> None:
        """Offer the routes with the largest shares, less their repeated visits."""
        routes: list[Visits] = []
        seen: set[int] = set()
        for _, visits in self.master.chosen():
            rest = tuple(i for i in visits if i not in seen)
            if len(routes) < self.master.vehicles and 2 * len(rest) > len(visits):
                routes.append(rest)
                seen.update(rest)
        self.best.offer([self.graph.route(visits) for visits in routes])

    def _most_undecided(self) -> int | None:
        """The customer with the most score at stake in a partial visit; the last on a tie."""
        stakes = [
            (min(share, 1 - share) * self.master.costs[i], i)
            for i, share in self.master.missed()
            if FRACTIONAL < share < 1 - FRACTIONAL
            and self.scores[i]
            and i not in (*self.node.required, *self.node.excluded)
        ]
        return max(stakes)[1] if stakes else None

    def _list_and_pack(
        self, scores: Sequence[int], allowed: Sequence[bool], relaxed: Relaxed
    ) -> Steps[None]:
        """A better solution's routes fall short of the ceiling by at most the bound's slack."""
        pricing = Pricing(self.graph, relaxed.duals, allowed)
        threshold = max(NOTHING, relaxed.ceiling - (relaxed.bound - self.target()) - 1)
        completions = yield from completion_fronts(pricing, relaxed.ng_sets, threshold)
        routes = yield from routes_above(pricing, completions, threshold)
        penalties = [score - value for score, value in zip(scores, relaxed.duals, strict=True)]
        packer = Packer(penalties, self.master.vehicles, self.target)
        yield from packer.index((relaxed.ceiling - pricing.value(route), route) for route in routes)
        yield from packer.search(relaxed.bound, self._found)

    def _found(self, chosen: Sequence[Visits]) -> None:
        self.best.settle([self.graph.route(visits) for visits in chosen])
