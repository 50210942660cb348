"""List every route whose value beats a threshold: dynamic programming over (visits, last)."""

from bisect import bisect_right
from collections.abc import Sequence
from math import inf

from top_ref.exact.graph import Visits
from top_ref.exact.labelling import Front, Label, Pricing, visits_of
from top_ref.exact.steps import ARCS_PER_STEP, OutOfMemory, Steps


def routes_above(
    pricing: Pricing, completions: Sequence[Front], threshold: int
) -> Steps[list[Visits]]:
    """The shortest route through each set of customers that fits and beats the threshold.

    Paths grow by one visit a round. Of those with the same visits and the same last customer only
    the quickest goes on, and only if its best completion would beat the threshold.
    """
    graph, duals, limit = pricing.graph, pricing.duals, pricing.graph.limit
    arcs = yield from pricing.arcs(graph.forward)
    shortest: dict[int, tuple[float, Label]] = {}
    paths: dict[tuple[int, int], Label] = {(0, 0): (0.0, 0, len(duals), 0, 0, None)}
    work, room = 0, graph.most_labels
    while paths:
        longer: dict[tuple[int, int], Label] = {}
        for label in paths.values():
            time, loss, node, visited, count, _ = label
            left, lacking = limit - time, threshold + loss
            length = time + graph.forward.closing[node] if count and lacking < 0 else inf
            if length <= limit and (visited not in shortest or length < shortest[visited][0]):
                shortest[visited] = (length, label)
            for needed, leg, j in arcs[node]:
                if needed > left:
                    break
                times, gains = completions[j]
                if visited >> j & 1 or gains[bisect_right(times, left - leg) - 1] <= lacking:
                    continue
                key = (visited | 1 << j, j)
                if key not in longer or time + leg < longer[key][0]:
                    longer[key] = (time + leg, loss - duals[j], j, key[0], count + 1, label)
            if len(longer) + len(shortest) > room:
                raise OutOfMemory
            if (work := work + 5 + len(arcs[node])) > ARCS_PER_STEP:
                work = 0
                yield
        paths, room = longer, room - len(longer)
    routes = []
    for _, label in shortest.values():
        routes.append(visits_of(label, graph.forward))
        if len(routes) % 500 == 0:
            yield
    return routes
