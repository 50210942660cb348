"""Exact pricing: a ceiling on the value of all routes, and the ng-routes that come near it.

The graph is swept from each end in turn, with ever larger ng-sets. As in Martinelli, Pecin and
Poggi (2014), each sweep is bounded by the one before, so the dear ones have few labels. While the
best ng-route repeats a visit, a few more sweeps forbid that: this is the decremental state-space
relaxation of Righini and Salani (2008).
"""

from collections.abc import Sequence
from itertools import cycle

from top_ref.exact import ng_sets as ng
from top_ref.exact.completion import Completions
from top_ref.exact.graph import DEPOT, Direction, Graph, Visits, as_mask
from top_ref.exact.labelling import Pricing, Sweep
from top_ref.exact.ng_sets import NgSets
from top_ref.exact.steps import Steps

ROUTES_KEPT = 100
"""After a sweep, so many of the best ng-routes are offered to the master."""

MOST_CYCLES = 30
ROUTES_SEARCHED = 1_000
"""Before a further sweep, so many cycles are forbidden, among so many of the best ng-routes."""

MORE_SWEEPS = 3
"""There are at most so many further sweeps. After that it is cheaper to change the duals."""


class ExactPricing:
    """One pricing problem. ``stages`` holds the ng-sets of its whole sweeps, which it extends."""

    def __init__(self, pricing: Pricing, stages: Sequence[NgSets]) -> None:
        self.pricing, self.stages = pricing, [list(ng_sets) for ng_sets in stages]
        self.routes: list[Visits] = []
        """Good ng-routes, by the last of the given ng-sets."""
        self.ceiling = sum(dual for dual in pricing.duals if dual > 0)
        """No route collects more."""
        self._last_half: list[Completions] = []

    def solve(self, threshold: int, enough: int) -> Steps[None]:
        """Sweep until the ceiling meets the threshold or the best route found, or for a while.

        A route above ``enough`` ends the search early, with a ceiling that is valid but loose.
        """
        graph, given = self.pricing.graph, len(self.stages)
        ahead = self._last_half = yield from self._label_last_half()
        directions = cycle((graph.forward, graph.backward))
        for done, (ng_sets, direction) in enumerate(zip(self.stages, directions, strict=False), 1):
            sweep = yield from self._sweep(direction, ng_sets, ahead, threshold)
            ahead = sweep.completions
            self.ceiling = sweep.finished[0].value if sweep.finished else threshold
            paths = [label.path(direction) for label in sweep.finished[:ROUTES_KEPT]]
            self.routes += paths if done >= given else []
            routes = list(filter(graph.fits, map(ng.without_repeats, paths)))
            self.routes += routes
            threshold = max([threshold, *map(self.pricing.value, routes)])
            if self.ceiling <= threshold or (done >= given and threshold > enough):
                return
            if given <= done < given + MORE_SWEEPS:
                self.stages.append(_without_best_cycles(sweep, ng_sets))

    def hints(self) -> list[NgSets]:
        """The ng-sets of a few sweeps that do the work of all. The first is the half sweep."""
        return [self.stages[0], *self.stages[:2], *self.stages[2:][-1:]]

    def eliminate_arcs(self, threshold: int) -> Steps[tuple[Graph, Sweep]]:
        """The graph of the routes above a lower threshold, and the last sweep over them.

        This is arc fixing by reduced cost. It must follow ``solve``.
        """
        graph, ahead = self.pricing.graph, self._last_half
        stages = self.hints()[1:]
        for direction, ng_sets in zip(cycle((graph.forward, graph.backward)), stages):
            is_last = ng_sets is stages[-1]
            sweep = yield from self._sweep(direction, ng_sets, ahead, threshold, find_arcs=is_last)
            ahead, heads = sweep.completions, sweep.heads
        if direction.backward:
            return (yield from graph.keeping(lambda i, j: i == DEPOT or heads[j] >> i & 1)), sweep
        return (yield from graph.keeping(lambda i, j: j == DEPOT or heads[i] >> j & 1)), sweep

    def _label_last_half(self) -> Steps[list[Completions]]:
        """Labels for the last half of a route, which forward labels join half way."""
        graph, half = self.pricing.graph, self.pricing.graph.limit / 2
        stop = [Completions.empty().unknown_from(half, load) for load in graph.loads.demands]
        sweep = yield from self._sweep(graph.backward, self.stages[0], stop, self.ceiling)
        pairs = zip(sweep.completions, graph.loads.demands, strict=False)
        return [labels.unknown_from(half, load) for labels, load in pairs]

    def _sweep(
        self,
        direction: Direction,
        ng_sets: NgSets,
        ahead: Sequence[Completions],
        threshold: int,
        find_arcs: bool = False,
    ) -> Steps[Sweep]:
        """A whole sweep, begun again with larger ng-sets if a path runs away round a cycle."""
        while True:
            sweep = Sweep(self.pricing, direction, ng_sets, ahead, threshold, find_arcs)
            runaway = yield from sweep.run()
            if runaway is None:
                return sweep
            circuit = {i for repeat in ng.cycles(runaway.path(direction)) for i in repeat}
            for stage in self.stages[self.stages.index(ng_sets) :]:
                for i in circuit:
                    stage[i] |= as_mask(circuit)


def _without_best_cycles(sweep: Sweep, ng_sets: NgSets) -> NgSets:
    """Larger sets, which forbid the shortest cycle of each of the best ng-routes still allowed."""
    ng_sets, forbidden = list(ng_sets), 0
    for label in sweep.finished[:ROUTES_SEARCHED]:
        cycles = ng.cycles(label.path(sweep.direction))
        if cycles and not any(ng.is_forbidden(each, ng_sets) for each in cycles):
            ng.forbid(cycles[0], ng_sets)
            if (forbidden := forbidden + 1) == MOST_CYCLES:
                break
    return ng_sets
