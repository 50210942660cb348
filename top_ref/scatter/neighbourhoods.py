"""The five neighbourhoods: for one point, its best improving move, and how a move is made.

Alkhazaleh et al. (2013, 2020) name insert, replace, swap, move and 2-opt without defining them;
the definitions are ours. A move is judged from the few legs it changes. It *improves* when every
route still fits and it gains score, or keeps the score and saves more than ``SAVING`` of time.
Nothing here draws a random number.
"""

from math import inf
from typing import NamedTuple

from top_ref.scatter.plans import Plan, Tour

SAVING = 1e-9


class Move(NamedTuple):
    """Moves compare field by field, and the least is the best: so no tie is left to a scan."""

    loss: float
    """The score lost, which is minus the gain."""
    change: float
    """The change in total length."""
    point: int
    route: int
    """The route that the point is on afterwards."""
    position: int
    """Insert and move: the slot. Replace and swap: the other point. 2-opt: the stretch's end."""
    slot: int = 0
    """Replace only: where the point enters, counted before the other point leaves."""


NO_MOVE = Move(0.0, -SAVING, -1, -1, -1)
"""Exactly the improving moves are less than this one."""

Changes = dict[int, tuple[int, ...]]
"""The new nodes of each route that a move alters."""


def best_insert(plan: Plan, point: int) -> Move:
    """An unvisited point enters a route at its cheapest slot."""
    best, limit, loss = NO_MOVE, plan.space.limit, -plan.space.scores[point]
    for route, tour in enumerate(plan.tours):
        change, slot = tour.cheapest_slot(point)
        if tour.length + change <= limit:
            best = min(best, Move(loss, change, point, route, slot))
    return best


def make_insert(plan: Plan, move: Move) -> Changes:
    nodes = plan.tours[move.route].nodes
    return {move.route: (*nodes[: move.position], move.point, *nodes[move.position :])}


def best_replace(plan: Plan, point: int) -> Move:
    """An unvisited point ousts a visited one of no higher score.

    It takes the place vacated, or its cheapest slot of the route as it was, if that slot costs
    no more and is not next to the ousted point.
    """
    best, limit, scores = NO_MOVE, plan.space.limit, plan.space.scores
    onward, score = plan.space.legs[point], scores[point]
    for route, tour in enumerate(plan.tours):
        cheapest, elsewhere = tour.cheapest_slot(point)
        length = tour.length
        for ousted, before, after, leg, saving in tour.stops:
            if scores[ousted] > score:
                continue
            cost = before[point] + onward[after] - leg
            if length + ((cost if cost < cheapest else cheapest) - saving) > limit:
                continue  # neither place would do
            position = slot = tour.nodes.index(ousted)
            if cheapest <= cost and elsewhere != position and elsewhere != position + 1:
                cost, slot = cheapest, elsewhere
            if length + (cost - saving) <= limit:
                loss = scores[ousted] - score
                best = min(best, Move(loss, cost - saving, point, route, position, slot))
    return best


def make_replace(plan: Plan, move: Move) -> Changes:
    nodes = list(plan.tours[move.route].nodes)
    ousted = nodes[move.position]
    nodes.insert(move.slot, move.point)
    nodes.remove(ousted)
    return {move.route: tuple(nodes)}


def best_swap(plan: Plan, point: int) -> Move:
    """A visited point trades places with a point of another route."""
    best, limit, legs = NO_MOVE, plan.space.limit, plan.space.legs
    home, place = plan.find(point)
    _, my_before, my_after, my_leg, my_saving = plan.tours[home].stops[place - 1]
    onward, length = legs[point], plan.tours[home].length
    for route, tour in enumerate(plan.tours):
        if route == home:
            continue
        for other, before, after, leg, saving in tour.stops:
            here = my_before[other] + legs[other][my_after] - my_leg - my_saving
            if length + here <= limit:
                there = before[point] + onward[after] - leg - saving
                if here + there < -SAVING and tour.length + there <= limit:
                    best = min(best, Move(0.0, here + there, point, route, tour.nodes.index(other)))
    return best


def make_swap(plan: Plan, move: Move) -> Changes:
    home, place = plan.find(move.point)
    mine, theirs = list(plan.tours[home].nodes), list(plan.tours[move.route].nodes)
    mine[place], theirs[move.position] = theirs[move.position], mine[place]
    return {home: tuple(mine), move.route: tuple(theirs)}


def best_move(plan: Plan, point: int) -> Move:
    """A visited point goes to its cheapest slot of another route."""
    best, limit = NO_MOVE, plan.space.limit
    home, place = plan.find(point)
    source = plan.tours[home]
    saving = source.stops[place - 1][-1]
    if source.length - saving > limit and len(source.stops) > 1:
        return best  # the point was a short cut
    for route, tour in enumerate(plan.tours):
        if route != home:
            cost, slot = tour.cheapest_slot(point)
            if cost - saving < -SAVING and tour.length + cost <= limit:
                best = min(best, Move(0.0, cost - saving, point, route, slot))
    return best


def make_move(plan: Plan, move: Move) -> Changes:
    home, place = plan.find(move.point)
    nodes = plan.tours[home].nodes
    return {home: nodes[:place] + nodes[place + 1 :], **make_insert(plan, move)}


def best_two_opt(plan: Plan, point: int) -> Move:
    """A stretch of a route that begins at a visited point is reversed."""
    route, first = plan.find(point)
    change, last = best_reversal(plan.tours[route], first)
    return Move(0.0, change, point, route, last) if change < -SAVING else NO_MOVE


def best_reversal(tour: Tour, first: int) -> tuple[float, int]:
    """The least change from reversing positions ``first`` to some ``last``, and that ``last``.

    ``twist`` is how much longer the inside of the stretch is backwards: 0 if legs are symmetric.
    """
    before, previous, leg_in = tour.slots[first - 1]
    onward, last, inner = tour.slots[first]
    least, where, twist = inf, previous, 0.0
    for from_last, after, leg_out in tour.slots[first + 1 :]:
        twist += from_last[previous] - inner
        change = (before[last] - leg_in) + (onward[after] - leg_out) + twist
        if change < least:
            least, where = change, last
        previous, last, inner = last, after, leg_out
    return least, tour.nodes.index(where)


def make_two_opt(plan: Plan, move: Move) -> Changes:
    nodes = plan.tours[move.route].nodes
    first, stop = nodes.index(move.point), move.position + 1
    return {move.route: nodes[:first] + nodes[first:stop][::-1] + nodes[stop:]}
