"""Find routes that collect much value: quickly, or with a proof of the best."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from heapq import nsmallest
from math import inf

from top_ref.exact.graph import Direction, Graph, Visits, as_mask
from top_ref.exact.labelling import NOTHING, Front, Label, Pricing, Sweep, sweep, visits_of
from top_ref.exact.steps import ARCS_PER_STEP, Steps

FIRST_NG_SIZE = 3
"""At first a walk remembers a visit only while it stays among this many of the nearest."""

WALKS_EXAMINED = 30
"""How many of the richest walks are turned into routes."""

WALKS_FORBIDDEN = 10
"""How many of the richest walks have their cycles forbidden before the next sweep."""


def quick_routes(
    pricing: Pricing, direction: Direction, buckets: int, width: int
) -> Steps[list[Visits]]:
    """Some rich routes, best first. They prove nothing.

    Time is cut into buckets, and only the best path to each customer in each bucket goes on, along
    the ``width`` shortest arcs. Here a label remembers all its visits.
    """
    duals, limit, size = pricing.duals, pricing.graph.limit, len(pricing.duals)
    arcs = yield from pricing.arcs(direction)
    arcs = [sorted(nsmallest(width, row, key=lambda arc: arc[1])) for row in arcs[:-1]] + arcs[-1:]
    waiting: list[dict[int, Label]] = [{} for _ in range(buckets + 1)]
    waiting[0][size] = (0.0, 0, size, 0, 0, None)
    richest = [NOTHING] * (size + 1)
    finished, work, per_time = [], 0, buckets / limit
    for bucket in waiting:
        while bucket:
            time, loss, node, visited, _, _ = label = bucket.pop(next(iter(bucket)))
            if -loss <= richest[node]:
                continue
            richest[node] = -loss
            if visited and time + direction.closing[node] <= limit:
                finished.append(label)
            for needed, leg, j in arcs[node]:
                if time + needed > limit:
                    break
                if not visited >> j & 1 and duals[j] - loss > richest[j]:
                    later = waiting[int((time + leg) * per_time)]
                    if j not in later or loss - duals[j] < later[j][1]:
                        later[j] = (time + leg, loss - duals[j], j, visited | 1 << j, 0, label)
            if (work := work + 2 + len(arcs[node])) > ARCS_PER_STEP:
                work = 0
                yield
    best = nsmallest(WALKS_EXAMINED, finished, key=lambda label: label[1])
    return [visits_of(label, direction) for label in best]


@dataclass(frozen=True)
class Priced:
    """The outcome of exact pricing."""

    ceiling: int
    """No route collects more."""
    routes: list[Visits]
    ng_sets: list[int]


def best_routes(pricing: Pricing, threshold: int) -> Steps[Priced]:
    """The richest route and some others, if they beat the threshold, and a ceiling on all.

    While the richest walk repeats a visit, forbid its cycles and sweep again from the other end:
    the decremental state-space relaxation of Righini and Salani (2008). Each sweep is pruned by
    the fronts of the one before.
    """
    graph, ng_sets = pricing.graph, _nearest(pricing)
    completions = yield from _half_fronts(pricing, ng_sets)
    direction = graph.forward
    routes: list[Visits] = []
    while True:
        swept = yield from _whole_sweep(pricing, direction, ng_sets, completions, threshold)
        walks = [visits_of(label, direction) for label in swept.finished[:WALKS_EXAMINED]]
        found = [route for route in _as_routes(graph, walks) if pricing.value(route) > threshold]
        routes += found
        threshold = max([threshold, *map(pricing.value, found)])
        if not walks or pricing.value(walks[0]) <= threshold:
            return Priced(threshold, routes, ng_sets)
        for walk in walks[:WALKS_FORBIDDEN]:
            _forbid_cycles(walk, ng_sets)
        completions, direction = swept.fronts, graph.opposite(direction)


def completion_fronts(pricing: Pricing, ng_sets: list[int], threshold: int) -> Steps[list[Front]]:
    """From each customer, the most value on the way to the end, on routes above the threshold.

    The first two sweeps prune little, so their ng-sets are small. The last one uses ``ng_sets``.
    """
    graph, little = pricing.graph, _nearest(pricing)
    fronts = yield from _half_fronts(pricing, little)
    for direction, memory in ((graph.forward, little), (graph.backward, ng_sets)):
        fronts = (yield from _whole_sweep(pricing, direction, memory, fronts, threshold)).fronts
    return fronts


def _as_routes(graph: Graph, walks: Sequence[Visits]) -> Iterator[Visits]:
    """Each walk without its repeated visits, unless they were short cuts that it needs."""
    for walk in walks:
        route = tuple(dict.fromkeys(walk))
        if route == walk or graph.network.length(graph.route(route)) <= graph.limit:
            yield route


def _half_fronts(pricing: Pricing, ng_sets: list[int]) -> Steps[list[Front]]:
    """Fronts for the last half of a route. They prune a forward sweep where it grows largest."""
    graph, unknown = pricing.graph, pricing.unknown_fronts()
    half = yield from _whole_sweep(
        pricing, graph.backward, ng_sets, unknown, NOTHING, graph.limit / 2
    )
    return half.fronts


def _whole_sweep(
    pricing: Pricing,
    direction: Direction,
    ng_sets: list[int],
    completions: Sequence[Front],
    threshold: int,
    horizon: float = inf,
) -> Steps[Sweep]:
    """``sweep``, begun again whenever a walk runs away round a cycle of very short legs."""
    while True:
        swept = yield from sweep(pricing, direction, ng_sets, completions, threshold, horizon)
        if swept.runaway is None:
            return swept
        _forbid_cycles(visits_of(swept.runaway, direction), ng_sets)


def _nearest(pricing: Pricing) -> list[int]:
    ng_sets = []
    for row in pricing.graph.forward.arcs[:-1]:
        near = nsmallest(FIRST_NG_SIZE, ((leg, j) for _, leg, j in row if pricing.allowed[j]))
        ng_sets.append(as_mask(j for _, j in near))
    return ng_sets


def _forbid_cycles(walk: Visits, ng_sets: list[int]) -> None:
    """Have every node between two visits to a customer keep that customer in mind."""
    last_seen: dict[int, int] = {}
    for position, customer in enumerate(walk):
        for between in walk[last_seen.get(customer, position) : position]:
            ng_sets[between] |= 1 << customer
        last_seen[customer] = position
