"""Exact pricing: labels that account for every route above a threshold.

The graph is swept from each end in turn, with ever larger ng-sets. As in Martinelli, Pecin and
Poggi (2014), each sweep is bounded by the one before, so the dear ones have few labels.
"""

from collections.abc import Sequence

from top_ref.exact import ng_sets as ng
from top_ref.exact.graph import Direction, as_mask
from top_ref.exact.labelling import Labels, Pricing, Sweep, path
from top_ref.exact.ng_sets import NgSets
from top_ref.exact.steps import Steps

ALIKE = 112
"""A sweep is left out if the last one's ng-sets are at most this percentage of its own."""


class ExactPricing:
    """One pricing problem. ``stages`` holds the ng-sets of its whole sweeps."""

    def __init__(self, pricing: Pricing, stages: Sequence[NgSets]) -> None:
        self.pricing, self.stages = pricing, [list(ng_sets) for ng_sets in stages]
        if len(stages) > 2 and 100 * ng.size(stages[-1]) <= ALIKE * ng.size(stages[-2]):
            del self.stages[-2]
        self._last_half: list[Labels] = []
        self._latest: Sweep | None = None
        self.steps = 0
        """How many its sweeps have taken."""

    def sweep_above(self, threshold: int) -> Steps[Sweep]:
        """The last of a series of sweeps, made for this threshold or kept from a lower one."""
        if self._latest is None or threshold < self._latest.threshold:
            graph = self.pricing.graph
            ahead = self._last_half = self._last_half or (yield from self._label_last_half())
            direction = graph.forward
            for ng_sets in self.stages:
                sweep = yield from self._sweep(direction, ng_sets, ahead, threshold)
                ahead, direction = sweep.completions, graph.opposite(direction)
            self._latest = sweep
        return self._latest

    def _label_last_half(self) -> Steps[list[Labels]]:
        """Labels for the last half of a route, which forward labels join half way."""
        graph, half = self.pricing.graph, self.pricing.graph.limit / 2
        most, demands = sum(map(abs, self.pricing.duals)), graph.loads.demands
        stop, last_half = ([Labels(graph.loads.guards) for _ in demands] for _ in range(2))
        for labels, load in zip(stop, demands, strict=True):
            labels.add(half, most, 0, load)
        sweep = yield from self._sweep(graph.backward, self.stages[0], stop, -1)
        for time, negated, node, memory, load, _, _ in sweep.labels[1:]:
            if time < half:
                last_half[node].add(time, -negated, memory, load)
        for labels, load in zip(last_half, demands, strict=True):
            labels.add(half, most, 0, load)
        return last_half

    def _sweep(
        self, direction: Direction, ng_sets: NgSets, ahead: Sequence[Labels], threshold: int
    ) -> Steps[Sweep]:
        """A whole sweep, begun again with larger ng-sets if a path runs away round a cycle."""
        while True:
            sweep = Sweep(self.pricing, direction, ng_sets, ahead, threshold)
            runaway = yield from sweep.run()
            self.steps += sweep.steps
            if runaway is None:
                return sweep
            circuit = {i for repeat in ng.cycles(path(runaway, direction)) for i in repeat}
            for stage in self.stages[self.stages.index(ng_sets) :]:
                for i in circuit:
                    stage[i] |= as_mask(circuit)
