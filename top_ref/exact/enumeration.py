"""Route enumeration: list every route whose value beats a threshold.

It is dynamic programming over the set of visits and the last customer, as in Baldacci, Christofides
and Mingozzi (2008).
"""

from bisect import bisect_right
from collections.abc import Sequence

from top_ref.exact.completion import Front, RankedArcs
from top_ref.exact.graph import Visits
from top_ref.exact.labelling import Pricing
from top_ref.exact.steps import OutOfMemory, Pace, Steps

BUCKETS = 100
"""There are many labels here, so that ranking the arcs often is worth its cost."""

Paths = dict[tuple[int, int], tuple[float, int, Visits]]
"""For a set of visits and the last of them: the earliest time, the value and the order."""


def routes_above(
    pricing: Pricing, completions: Sequence[Front], threshold: int
) -> Steps[list[tuple[int, Visits]]]:
    """A route through each set of customers that fits and beats the threshold, with its value.

    Paths grow by one visit a round. Of those with the same visits and the same last customer only
    the quickest goes on, and only if its completion bound lifts it above the threshold.
    """
    duals, limit, forward = pricing.duals, pricing.graph.limit, pricing.graph.forward
    arcs, pace = RankedArcs(forward, limit, completions, BUCKETS), Pace()
    routes: dict[int, tuple[int, Visits]] = {}
    paths: Paths = {(0, len(duals)): (0.0, 0, ())}
    while paths:
        shorter, paths = paths, {}
        for (visited, node), (time, value, order) in shorter.items():
            left, lacking = limit - time, threshold - value
            if lacking < 0 and order and forward.closing[node] <= left:
                routes.setdefault(visited, (value, order))
            for promise, needed, leg, j in arcs.leaving(node, time):
                if promise <= lacking:
                    break
                if visited >> j & 1 or needed > left:
                    continue
                arrival, front = time + leg, completions[j]
                if arrival < forward.last_opening[j]:
                    arrival = forward.wait(j, arrival)
                if front.values[bisect_right(front.times, limit - arrival) - 1] > lacking:
                    key = (visited | 1 << j, j)
                    if key not in paths or arrival < paths[key][0]:
                        paths[key] = (arrival, value + duals[j], (*order, j))
            if pace.due(25):
                if len(shorter) + len(paths) + len(routes) > pricing.graph.most_labels:
                    raise OutOfMemory
                yield
    return list(routes.values())
