"""Column generation: search for the prizes that give the lowest Lagrangian bound.

Split each customer's score into a prize, paid to every route that visits it, and the rest, paid
once whether it is visited or not. No solution loses by that, and routes no longer compete, so

    optimum <= all scores - all prizes + vehicles * (the most prize that one route can collect)

The master problem proposes prizes, pricing answers with routes that profit from them, and the two
alternate until no route does.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import count

from top_ref.exact.graph import Graph, Visits
from top_ref.exact.labelling import Pricing
from top_ref.exact.master import Master
from top_ref.exact.pricing import best_routes, quick_routes
from top_ref.exact.steps import Steps

COARSE = (30, 8)
FINE = (120, 25)
"""The time slots and arcs per customer of quick pricing."""

ROUTES_PER_ROUND = 10


@dataclass(frozen=True)
class Relaxed:
    """A bound, and the certificate behind it."""

    bound: int
    prizes: list[int]
    ceiling: int
    kept: list[int]


def relax(
    graph: Graph, master: Master, scores: Sequence[int], stones: Sequence[bool], target: Callable[[], int], proved: Callable[[int], None]
) -> Steps[Relaxed]:
    master.set_scores(scores)
    smoothed = None
    kept = None
    def pricing(prizes):
        return Pricing(graph, prizes, [p > 0 or s for p, s in zip(prizes, stones)])
    for turn in count():
        yield from master.optimise()
        prizes = master.prizes()
        current = pricing(prizes)
        going_rate = max([0, *(current.prize(v) for _, v in master.chosen())]) + len(prizes) + (master.scale >> 28)
        smoothed = [(3 * a + 2 * b) // 5 for a, b in zip(smoothed or prizes, prizes)]
        one, other = (graph.forward, graph.backward) if turn % 2 else (graph.backward, graph.forward)
        for guide, direction, effort in ((smoothed, one, COARSE), (prizes, one, COARSE), (prizes, other, FINE), (prizes, one, FINE))[:TRIES]:
            routes = yield from quick_routes(pricing(guide), direction, 0, *effort)
            if sum(map(master.add, [r for r in routes if current.prize(r) > going_rate][:ROUTES_PER_ROUND])):
                break
        else:
            paid_once = sum(scores) - sum(prizes)
            harmless = (target() - 1 - paid_once) // master.vehicles
            priced = yield from best_routes(current, max(going_rate, harmless), kept)
            kept = priced.kept
            bound = paid_once + master.vehicles * priced.ceiling
            proved(bound)
            if not sum(map(master.add, priced.routes)) or bound < target():
                return Relaxed(bound, prizes, priced.ceiling, priced.kept)

TRIES = 4
