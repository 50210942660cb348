"""Exact pricing: the route of highest value, or a ceiling on the value of all routes.

It is the decremental state-space relaxation of Righini and Salani (2008), applied to ng-sets. While
the best ng-route repeats a visit, the sets grow so as to forbid that, and the graph is swept again
from the other end. As in Martinelli, Pecin and Poggi (2014), each sweep is bounded by the one
before.
"""

import itertools
from collections.abc import Iterator, Sequence
from heapq import nsmallest

from top_ref.exact.completion import Completions
from top_ref.exact.graph import DEPOT, Direction, Graph, Visits, as_mask
from top_ref.exact.heuristic_pricing import HeuristicPricing
from top_ref.exact.labelling import Pricing, Sweep
from top_ref.exact.steps import Steps

FIRST_NG_SIZE = 3
"""At first a customer's ng-set holds so many of its nearest neighbours."""

ROUTES_EXAMINED = 200
ROUTES_IMPROVED = 20
"""After a sweep, so many of the best ng-routes become routes, and so many get a local search."""

FEWEST_CYCLES = 15
MOST_CYCLES = 30
ROUTES_SEARCHED = 1_000
"""Before the next sweep, so many cycles are forbidden, from among so many of the best ng-routes."""

SWEEPS_BEFORE_HINT = 2
"""Sweeps with small ng-sets are cheap, and their completion bounds speed up those with large."""

LONG_HISTORY = 4
"""After more sweeps than this, going straight from the first ng-sets to the last is too dear."""


class ExactPricing:
    """One pricing problem, and the ng-sets that it has been found to need."""

    def __init__(self, heuristic: HeuristicPricing, duals: Sequence[int]) -> None:
        self.pricing, self._heuristic = Pricing(heuristic.graph, duals), heuristic
        self.ng_sets = _nearest(heuristic.graph)
        self._history: list[list[int]] = []
        """The ng-sets of each whole sweep so far."""
        self.routes: list[Visits] = []
        """Good routes, met along the way."""
        self.ceiling = sum(dual for dual in duals if dual > 0)
        """No route collects more."""
        self._last_half: list[Completions] = []

    def solve(self, threshold: int, enough: int, hint: Sequence[int]) -> Steps[None]:
        """Sweep until the ceiling meets the threshold or the best route found.

        A route above ``enough`` ends the search early, with a ceiling that is valid but loose.
        ``hint`` holds the ng-sets that were needed for the previous duals, if there were any.
        """
        graph, sweeps = self.pricing.graph, 0
        completions = self._last_half = yield from self._label_last_half()
        direction = graph.forward
        while True:
            sweep = yield from self._sweep(direction, self.ng_sets, completions, threshold)
            self._history.append(list(self.ng_sets))
            self.ceiling = sweep.finished[0].value if sweep.finished else threshold
            yield from self._collect_routes(sweep)
            threshold = max([threshold, *map(self.pricing.value, self.routes)])
            if self.ceiling <= threshold or threshold > enough:
                return
            sweeps += 1
            if hint and sweeps == SWEEPS_BEFORE_HINT:
                self.ng_sets = [own | old for own, old in zip(self.ng_sets, hint, strict=True)]
            self._forbid_cycles(sweep)
            completions, direction = sweep.completions, graph.opposite(direction)

    def short_cut(self) -> list[list[int]]:
        """The ng-sets of a few sweeps that do the work of all: half of one, and an even number."""
        history, last = self._history, len(self._history) - 1
        between = [last // 3, 2 * last // 3] if last >= LONG_HISTORY else []
        return [history[sweep] for sweep in (0, 0, *between, last)]

    def eliminate_arcs(self, threshold: int) -> Steps[tuple[Graph, list[Completions]]]:
        """The graph of the routes above a lower threshold, and their labels from the end.

        This is arc fixing by reduced cost. It must follow ``solve``.
        """
        graph, ahead = self.pricing.graph, self._last_half
        for direction, ng_sets in zip(
            itertools.cycle((graph.forward, graph.backward)), self.short_cut()[1:]
        ):
            sweep = yield from self._sweep(direction, ng_sets, ahead, threshold)
            ahead, tails = sweep.completions, sweep.heads
        reduced = yield from graph.keeping(lambda i, j: i == DEPOT or tails[j] >> i & 1)
        return reduced, ahead

    def _label_last_half(self) -> Steps[list[Completions]]:
        """Labels for the last half of a route, which forward labels join half way."""
        graph, half = self.pricing.graph, self.pricing.graph.limit / 2
        stop = [Completions.empty().unknown_from(half, load) for load in graph.loads.demands]
        sweep = yield from self._sweep(graph.backward, self.ng_sets, stop, self.ceiling)
        pairs = zip(sweep.completions, graph.loads.demands, strict=False)
        return [labels.unknown_from(half, load) for labels, load in pairs]

    def _sweep(
        self,
        direction: Direction,
        ng_sets: list[int],
        completions: Sequence[Completions],
        threshold: int,
    ) -> Steps[Sweep]:
        """A whole sweep, begun again whenever a path runs away round a cycle."""
        while True:
            sweep = Sweep(self.pricing, direction, ng_sets, completions, threshold)
            runaway = yield from sweep.run()
            if runaway is None:
                return sweep
            for cycle in _cycles(runaway.path(direction)):
                _forbid(cycle, ng_sets)

    def _collect_routes(self, sweep: Sweep) -> Steps[None]:
        """Drop the repeated visits of the best ng-routes, and put the time saved to use."""
        paths = [label.path(sweep.direction) for label in sweep.finished[:ROUTES_EXAMINED]]
        routes = dict.fromkeys(tuple(dict.fromkeys(path)) for path in paths)
        unchanged = set(paths)
        fitting = [r for r in routes if r in unchanged or self.pricing.graph.fits(r)]
        self.routes += fitting
        sample = fitting[:: 1 + len(fitting) // ROUTES_IMPROVED]
        self.routes += yield from self._heuristic.improved(self.pricing.duals, sample)

    def _forbid_cycles(self, sweep: Sweep) -> None:
        """Forbid the shortest cycle of each of the best ng-routes that is still allowed.

        They often share that cycle. If so few are forbidden that the next sweep would be much like
        this one, other cycles of the best ng-routes follow.
        """
        forbidden, others = 0, []
        for label in sweep.finished[:ROUTES_SEARCHED]:
            cycles = sorted(_cycles(label.path(sweep.direction)), key=len)
            if cycles and not any(_is_forbidden(cycle, self.ng_sets) for cycle in cycles):
                _forbid(cycles[0], self.ng_sets)
                others += cycles[1:]
                if (forbidden := forbidden + 1) == MOST_CYCLES:
                    return
        for cycle in others:
            if forbidden < FEWEST_CYCLES and not _is_forbidden(cycle, self.ng_sets):
                _forbid(cycle, self.ng_sets)
                forbidden += 1


def _nearest(graph: Graph) -> list[int]:
    """The first ng-sets. A neighbour counts only if a path can go there and come back."""
    ng_sets = []
    for leaving, entering in zip(graph.forward.arcs[:DEPOT], graph.backward.arcs, strict=False):
        tails = {tail for _, _, tail in entering}
        near = nsmallest(FIRST_NG_SIZE, ((leg, head) for _, leg, head in leaving if head in tails))
        ng_sets.append(as_mask(head for _, head in near))
    return ng_sets


def _cycles(path: Visits) -> Iterator[Visits]:
    """Each visit that is later repeated, followed by the visits in between."""
    last_seen: dict[int, int] = {}
    for position, customer in enumerate(path):
        if customer in last_seen:
            yield path[last_seen[customer] : position]
        last_seen[customer] = position


def _is_forbidden(cycle: Visits, ng_sets: Sequence[int]) -> bool:
    return all(ng_sets[between] >> cycle[0] & 1 for between in cycle[1:])


def _forbid(cycle: Visits, ng_sets: list[int]) -> None:
    for between in cycle[1:]:
        ng_sets[between] |= 1 << cycle[0]
