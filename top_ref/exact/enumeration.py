"""Route enumeration: list every route whose value beats a threshold.

It is dynamic programming over the set of visits and the last customer, as in Baldacci, Christofides
and Mingozzi (2008).
"""

from top_ref.exact.completion import Extender
from top_ref.exact.graph import Visits
from top_ref.exact.labelling import Pricing, Sweep
from top_ref.exact.steps import OutOfMemory, Pace, Steps

BUCKETS = 100
"""There are many labels here, so that ranking the arcs often is worth its cost."""

Paths = dict[tuple[int, int], tuple[float, int, int, Visits]]
"""For a set of visits and the last of them: the earliest time, value, load and order."""


def routes_above(pricing: Pricing, sweep: Sweep, threshold: int) -> Steps[list[tuple[int, Visits]]]:
    """A route through each set of customers that fits and beats the threshold, with its value.

    Paths grow by one visit a round. Of those with the same visits and the same last customer only
    the quickest goes on, and only if a label of the sweep can lift it above the threshold.
    """
    graph, pace = pricing.graph, Pace()
    direction = graph.opposite(sweep.direction)
    extender = Extender(graph, direction, pricing.duals, sweep.completions, BUCKETS)
    routes: dict[int, tuple[int, Visits]] = {}
    paths: Paths = {(0, len(pricing.duals)): (0.0, 0, 0, ())}
    while paths:
        shorter, paths = paths, {}
        for (visited, node), (time, value, load, order) in shorter.items():
            if value > threshold and order and time + direction.closing[node] <= graph.limit:
                routes.setdefault(visited, (value, order[::-1] if direction.backward else order))
            extensions = extender.extensions(node, time, value, visited, load, threshold)
            for arrival, gained, j, loaded in extensions:
                key = (visited | 1 << j, j)
                if key not in paths or arrival < paths[key][0]:
                    paths[key] = (arrival, gained, loaded, (*order, j))
            work, extender.work = extender.work, 0
            if pace.due(10 + work):
                if len(shorter) + len(paths) + len(routes) > graph.most_labels:
                    raise OutOfMemory
                yield
    return list(routes.values())
