"""Column generation: search for the duals that give the lowest Lagrangian bound.

Split each customer's score into its dual, paid to every route that visits it, and the rest, paid
once whether it is visited or not. No solution loses by that, and routes no longer compete, so

    optimum <= all scores - all duals + vehicles * (the most value that one route can collect)

The master problem proposes duals, pricing answers with routes that profit from them, and the two
alternate until no route does.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from top_ref.exact.graph import Graph, Visits
from top_ref.exact.labelling import Pricing
from top_ref.exact.master import Master
from top_ref.exact.pricing import best_routes, quick_routes
from top_ref.exact.steps import OutOfMemory, Steps

COARSE = (30, 8)
FINE = (120, 25)
"""The time buckets and arcs per customer of quick pricing."""

ROUTES_PER_ROUND = 10


class Goal(Protocol):
    """Whoever wants the bound."""

    def target(self) -> int:
        """A bound below this is low enough. It may rise between steps."""

    def proved(self, bound: int) -> None:
        """Take note of a valid bound."""


@dataclass(frozen=True)
class Relaxed:
    """A bound, and the certificate behind it."""

    bound: int
    duals: Sequence[int]
    ceiling: int
    """No route collects more of the duals."""
    ng_sets: list[int]
    """What walks had to remember to show that: see ``labelling.sweep``."""


def relax(
    graph: Graph, master: Master, scores: Sequence[int], allowed: Sequence[bool], goal: Goal
) -> Steps[Relaxed]:
    """Add routes to the master until the bound is below the target or can fall no further."""
    master.set_scores(scores)
    smoothed: list[int] = []
    while True:
        if len(master.routes) > graph.most_routes:
            raise OutOfMemory
        yield from master.optimise()
        duals = master.whole_duals()
        smoothed = [(3 * a + 2 * b) // 5 for a, b in zip(smoothed or duals, duals, strict=True)]
        pricing, guide = _pricing(graph, duals, allowed), _pricing(graph, smoothed, allowed)
        reduced_cost_threshold = master.reduced_cost_threshold(duals)
        if (yield from _add_quick_routes(master, pricing, guide, reduced_cost_threshold)):
            continue
        paid_once = sum(scores) - sum(duals)
        harmless = (goal.target() - 1 - paid_once) // master.vehicles
        priced = yield from best_routes(pricing, max(reduced_cost_threshold, harmless))
        bound = paid_once + master.vehicles * priced.ceiling
        goal.proved(bound)
        if not _add(master, priced.routes) or bound < goal.target():
            return Relaxed(bound, duals, priced.ceiling, priced.ng_sets)


def _pricing(graph: Graph, duals: Sequence[int], allowed: Sequence[bool]) -> Pricing:
    """A customer whose dual is 0 is of use to a route only as a short cut."""
    metric = graph.network.is_metric
    useful = [ok and (value > 0 or not metric) for value, ok in zip(duals, allowed, strict=True)]
    return Pricing(graph, duals, useful)


def _add_quick_routes(
    master: Master, pricing: Pricing, guide: Pricing, reduced_cost_threshold: int
) -> Steps[bool]:
    """Try ever harder to find improving routes without exact pricing. Say whether that worked.

    The master's duals swing widely between rounds, so the first try follows their running mean.
    """
    one, other = pricing.graph.forward, pricing.graph.backward
    if len(master.routes) % 2:
        one, other = other, one
    tries = (
        (guide, one, COARSE),
        (pricing, other, COARSE),
        (pricing, one, FINE),
        (pricing, other, FINE),
    )
    for followed, direction, (buckets, width) in tries:
        routes = yield from quick_routes(followed, direction, buckets, width)
        profitable = [route for route in routes if pricing.value(route) > reduced_cost_threshold]
        if _add(master, profitable[:ROUTES_PER_ROUND]):
            return True
    return False


def _add(master: Master, routes: Sequence[Visits]) -> bool:
    """Add all the routes, and say whether any was new."""
    return sum(map(master.add, routes)) > 0
