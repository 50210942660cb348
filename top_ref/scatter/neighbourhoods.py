"""The five neighbourhoods: for one point, its best improving move, and how a move is made.

Alkhazaleh et al. (2013, 2020) name insert, replace, swap, move and 2-opt without defining them;
the definitions are ours. Their "move" is called *relocate* here, since all five are moves.
A move is evaluated from the few legs that it changes. It *improves* when every route still fits
and it gains score, or keeps the score and saves more than ``LEAST_SAVING`` of time. ``tours``
defines *position* and *detour*. Nothing here draws a random number.
"""

from math import inf
from typing import NamedTuple

from top_ref.scatter.plans import Plan
from top_ref.scatter.tours import Tour

LEAST_SAVING = 1e-9
"""A smaller saving of time may be only a rounding error."""


class Move(NamedTuple):
    """Moves compare field by field and the least is the best, so scan order never breaks a tie."""

    loss: float
    """The score lost. It is negative for a move that gains score."""
    change: float
    """The change in total length."""
    point: int
    route: int
    """The route that the point goes to."""
    position: int
    """The position in that route that the point goes to."""
    insert_at: int | None = None
    """Only for a replace that empties ``position`` but inserts the point at another: that one."""


NO_MOVE = Move(loss=0.0, change=-LEAST_SAVING, point=-1, route=-1, position=-1)
"""A move is less than this one exactly when it improves."""

Changes = dict[int, tuple[int, ...]]
"""The new nodes of each route that a move alters."""


def best_insert(plan: Plan, point: int) -> Move:
    """An unvisited point enters a route at its cheapest position."""
    best, limit, loss = NO_MOVE, plan.cache.limit, -plan.cache.scores[point]
    for route, tour in enumerate(plan.tours):
        detour, position = tour.cheapest_insertion(point)
        if tour.length + detour <= limit:
            best = min(best, Move(loss, detour, point, route, position))
    return best


def make_insert(plan: Plan, move: Move) -> Changes:
    nodes = plan.tours[move.route].nodes
    return {move.route: (*nodes[: move.position], move.point, *nodes[move.position :])}


def best_replace(plan: Plan, point: int) -> Move:
    """An unvisited point replaces a visited one of no higher score.

    It takes the visited point's position. It takes its own cheapest position in the route instead,
    found before the removal, if that costs no more and is not next to the point that leaves.
    """
    best, limit = NO_MOVE, plan.cache.limit
    from_point, score = plan.cache.legs[point], plan.cache.scores[point]
    for route, tour in enumerate(plan.tours):
        cheapest, cheapest_at = tour.cheapest_insertion(point)
        length = tour.length
        for visit in tour.visits:
            if visit.score > score:
                continue
            detour = visit.from_predecessor[point] + from_point[visit.successor] - visit.bypass
            if length + ((detour if detour < cheapest else cheapest) - visit.saving) > limit:
                continue  # the point fits at neither position
            position, insert_at = tour.nodes.index(visit.point), None
            if cheapest <= detour and cheapest_at != position and cheapest_at != position + 1:
                detour, insert_at = cheapest, cheapest_at
            change = detour - visit.saving
            if length + change <= limit:
                loss = visit.score - score
                best = min(best, Move(loss, change, point, route, position, insert_at))
    return best


def make_replace(plan: Plan, move: Move) -> Changes:
    nodes = list(plan.tours[move.route].nodes)
    replaced = nodes[move.position]
    nodes.insert(move.position if move.insert_at is None else move.insert_at, move.point)
    nodes.remove(replaced)
    return {move.route: tuple(nodes)}


def best_swap(plan: Plan, point: int) -> Move:
    """A visited point trades positions with a point of another route."""
    best, limit, legs = NO_MOVE, plan.cache.limit, plan.cache.legs
    source, position = plan.find(point)
    own, source_length = plan.tours[source].visits[position - 1], plan.tours[source].length
    from_point = legs[point]
    for route, tour in enumerate(plan.tours):
        if route == source:
            continue
        for other in tour.visits:
            # The change in length of the point's own route, and then of the other route.
            via_other = own.from_predecessor[other.point] + legs[other.point][own.successor]
            here = via_other - own.bypass - own.saving
            if source_length + here <= limit:
                via_point = other.from_predecessor[point] + from_point[other.successor]
                there = via_point - other.bypass - other.saving
                if here + there < -LEAST_SAVING and tour.length + there <= limit:
                    position = tour.nodes.index(other.point)
                    best = min(best, Move(0.0, here + there, point, route, position))
    return best


def make_swap(plan: Plan, move: Move) -> Changes:
    source, position = plan.find(move.point)
    own, other = list(plan.tours[source].nodes), list(plan.tours[move.route].nodes)
    own[position], other[move.position] = other[move.position], own[position]
    return {source: tuple(own), move.route: tuple(other)}


def best_relocate(plan: Plan, point: int) -> Move:
    """A visited point goes to its cheapest position in another route."""
    best, limit = NO_MOVE, plan.cache.limit
    source, position = plan.find(point)
    visits = plan.tours[source].visits
    saving = visits[position - 1].saving
    if plan.tours[source].length - saving > limit and len(visits) > 1:
        return best  # where the triangle inequality fails, removing a point can lengthen a route
    for route, tour in enumerate(plan.tours):
        if route != source:
            detour, position = tour.cheapest_insertion(point)
            if detour - saving < -LEAST_SAVING and tour.length + detour <= limit:
                best = min(best, Move(0.0, detour - saving, point, route, position))
    return best


def make_relocate(plan: Plan, move: Move) -> Changes:
    source, position = plan.find(move.point)
    nodes = plan.tours[source].nodes
    return {source: nodes[:position] + nodes[position + 1 :], **make_insert(plan, move)}


def best_two_opt(plan: Plan, point: int) -> Move:
    """A segment that begins at a visited point is reversed, so the point goes to its far end."""
    route, first = plan.find(point)
    change, last = best_reversal(plan.tours[route], first)
    return Move(0.0, change, point, route, last) if change < -LEAST_SAVING else NO_MOVE


def best_reversal(tour: Tour, first: int) -> tuple[float, int]:
    """The least change from reversing positions ``first`` to some ``last``, and that ``last``.

    A reversal replaces the edges that enter and leave the segment. ``asymmetry`` is how much longer
    the segment itself is when travelled backwards, which is 0 if the legs are symmetric.
    """
    entering, inner = tour.edges[first - 1], tour.edges[first]
    from_predecessor, from_first = entering.from_tail, inner.from_tail
    least, last_point, asymmetry = inf, inner.tail, 0.0
    for leaving in tour.edges[first + 1 :]:
        asymmetry += leaving.from_tail[inner.tail] - inner.leg
        change = (
            (from_predecessor[leaving.tail] - entering.leg)
            + (from_first[leaving.head] - leaving.leg)
            + asymmetry
        )
        if change < least:
            least, last_point = change, leaving.tail
        inner = leaving
    return least, tour.nodes.index(last_point)


def make_two_opt(plan: Plan, move: Move) -> Changes:
    nodes = plan.tours[move.route].nodes
    first, beyond = nodes.index(move.point), move.position + 1
    return {move.route: nodes[:first] + nodes[first:beyond][::-1] + nodes[beyond:]}
