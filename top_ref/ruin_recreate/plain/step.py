"""One step of ruin and recreate that ends within the budget.

Good routes have no slack, so a point can come in only if others go, and those are seldom nearby.
A step therefore often overfills a route, and then trims it wherever that costs least.
"""

from math import inf
from typing import NamedTuple

from top_ref.model.stream import Stream
from top_ref.ruin_recreate.plain.candidates import CandidateLists, passing_leg
from top_ref.ruin_recreate.plain.insertion import insert_each
from top_ref.ruin_recreate.plain.local_search import local_search, tails_are_due
from top_ref.ruin_recreate.plain.removal import trim
from top_ref.ruin_recreate.plain.ruin import ruin
from top_ref.ruin_recreate.plain.solution import UNVISITED, LinkedRoutes

NARROW_RUIN, WIDE_RUIN, WIDE_CHANCE = 8, 30, 0.1
"""The mean number of visits removed. A wide ruin leads out of a small instance's local optima."""

OVERFILL_CHANCE, BOUNDLESS_CHANCE = 0.6, 0.02
OVERFILL_SHARE, OVERFILL_LEGS = 0.15, 12
"""A route may overfill by this share of the budget or this many mean legs, whichever is less."""

SHORTENING_RUIN, SHORTENING_OVERFILL_CHANCE = 12, 0.15
"""Once only length is left to gain, there are no points to trade, and overfilling seldom pays."""

FEW_POINTS, DEEP_OVERFILL_SHARE = 120, 0.35
"""Among so few points a wide ruin is nearly a fresh start. A deeper overfill takes its place."""


class Step(NamedTuple):
    """A step in progress."""

    candidates: list[int]
    """The points that compete for a place."""
    anchors: list[int]
    """The nodes after which a point is tried, besides its own neighbours."""
    touched: list[int]
    """The nodes that have a new neighbour."""
    cap: float
    """The budget, perhaps overfilled."""


def ruin_and_recreate(
    solution: LinkedRoutes,
    centre: int,
    lists: CandidateLists,
    stream: Stream,
    shortening: bool = False,
) -> Step:
    """Change the solution, tentatively. It may be over the budget until it is repaired."""
    data = solution.data
    few = data.customers < FEW_POINTS
    wide = data.small and not few and stream.uniform() < WIDE_CHANCE
    size = WIDE_RUIN if wide else SHORTENING_RUIN if shortening else NARROW_RUIN
    candidates, gaps = ruin(solution, centre, size, stream)

    share = DEEP_OVERFILL_SHARE if few else OVERFILL_SHARE
    chance = SHORTENING_OVERFILL_CHANCE if shortening else OVERFILL_CHANCE
    cap = _overfilled_budget(data.limit, chance, share, lists.mean_leg, stream)
    anchors = [*gaps, *passing_leg(solution, centre, lists.long_legs), *lists.unused_vehicle]
    anchors.append(_beside_a_depot(solution, stream))
    touched = solution.moved(insert_each(solution, candidates, cap, anchors) + gaps)
    return Step(candidates, anchors, touched, cap)


def repair(solution: LinkedRoutes, step: Step, lists: CandidateLists, stream: Stream) -> list[int]:
    """Shorten the routes by local search, and trim them to the budget. Return what was dropped."""
    tails = tails_are_due(lists.visits / solution.data.vehicles, stream)
    touched = step.touched + local_search(solution, step.touched, step.cap, tails)
    dropped = []
    for route in solution.changed_routes():
        if solution.lengths[route] > solution.data.limit:
            suspects = dict.fromkeys(touched + step.candidates + lists.weakest[route])
            dropped += trim(solution, route, suspects)
    return dropped


def top_up(solution: LinkedRoutes, step: Step, dropped: list[int], lists: CandidateLists) -> None:
    """Spend the slack: on the step's own points by falling score, then on bargains elsewhere."""
    data, lengths, route_of = solution.data, solution.lengths, solution.route_of
    left_out = [p for p in dict.fromkeys(step.candidates + dropped) if route_of[p] == UNVISITED]
    left_out.sort(key=data.scores.__getitem__, reverse=True)
    insert_each(solution, left_out, data.limit, step.anchors)
    for route in solution.changed_routes():
        for _, point, detour in lists.bargains[route]:
            if lengths[route] + detour <= data.limit:
                insert_each(solution, (point,), data.limit, ())


def _overfilled_budget(
    limit: float, chance: float, share: float, mean_leg: float, stream: Stream
) -> float:
    draw = stream.uniform()
    if draw < BOUNDLESS_CHANCE:
        return inf
    if draw < chance:
        return limit + stream.uniform() * min(share * limit, OVERFILL_LEGS * mean_leg)
    return limit


def _beside_a_depot(solution: LinkedRoutes, stream: Stream) -> int:
    """The start of a random route, or its last node before the end."""
    data = solution.data
    route, last = divmod(int(stream.uniform() * 2 * data.vehicles), 2)
    return solution.before[data.ends[route]] if last else data.starts[route]
