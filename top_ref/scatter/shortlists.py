"""Which points are worth trying in a whole neighbourhood. This module is only about speed.

Each ``for_`` function lists a few points, among them the one with the neighbourhood's best move;
trying every point gives the same move. Two ideas do the work. Routes are nearly full, so a walk
through the points by rising detour can soon stop. And a move alters at most two routes, so what
is known about the others is kept. Every test here uses the very expression of ``neighbourhoods``,
so that rounding cannot hide a move.
"""

from collections.abc import Callable
from functools import wraps
from math import inf
from typing import TypeVar

from top_ref.scatter.neighbourhoods import NO_MOVE, SAVING, best_reversal
from top_ref.scatter.plans import Plan, Tour

T = TypeVar("T")

Offer = tuple[float, float, int]
"""The first three fields of a ``Move``: loss, change and point."""

NO_OFFER: Offer = NO_MOVE[:3]


def for_insert(plan: Plan) -> list[int]:
    """Of the unvisited points that fit somewhere, those with the highest score."""
    scores, limit = plan.space.scores, plan.space.limit
    fitting: list[int] = []
    for point in _richest_first(plan):
        if fitting and scores[point] < scores[fitting[0]]:
            break
        for tour in plan.tours:
            if tour.length + tour.cheapest_slot(point)[0] <= limit:
                fitting.append(point)
                break
    return fitting


def for_replace(plan: Plan) -> list[int]:
    """The unvisited point that does best by ousting another, in its place or elsewhere."""
    if not plan.unvisited:
        return []
    best, unvisited = NO_OFFER, _richest_first(plan)
    for tour in plan.tours:
        if tour.stops:
            best = _replace_in_place(tour, unvisited, _replace_elsewhere(tour, unvisited, best))
    return [] if best is NO_OFFER else [best[-1]]


def _richest_first(plan: Plan) -> list[int]:
    return sorted(plan.unvisited, key=plan.space.scores.__getitem__, reverse=True)


def _replace_elsewhere(tour: Tour, unvisited: list[int], best: Offer) -> Offer:
    scores, length, limit = tour.space.scores, tour.length, tour.space.limit
    visits, lowest = _dearest_visits(tour), min(map(scores.__getitem__, tour.nodes[1:-1]))
    for point in unvisited:
        if lowest - scores[point] > best[0]:
            break
        cost, slot = tour.cheapest_slot(point)
        for saving, position, score in visits:
            if length + (cost - saving) > limit:
                break
            if score - scores[point] <= best[0] and slot != position and slot != position + 1:
                best = min(best, (score - scores[point], cost - saving, point))
    return best


def _replace_in_place(tour: Tour, unvisited: list[int], best: Offer) -> Offer:
    legs, scores, by_detour = tour.space.legs, tour.space.scores, tour.space.by_detour
    length, limit = tour.length, tour.space.limit
    highest, free = scores[unvisited[0]], set(unvisited)
    for previous, (ousted, before, after, leg, saving) in zip(tour.nodes, tour.stops, strict=False):
        if scores[ousted] - highest > best[0]:
            continue
        for point in by_detour(previous, after):
            change = before[point] + legs[point][after] - leg - saving
            if length + change > limit:
                break
            if point in free and scores[ousted] - scores[point] <= best[0]:
                best = min(best, (scores[ousted] - scores[point], change, point))
    return best


def for_swap(plan: Plan) -> list[int]:
    """The lower point of the best swap. A swap that saves time shortens one of its routes."""
    legs, limit = plan.space.legs, plan.space.limit
    places = {stop[0]: (tour.length, stop) for tour in plan.tours for stop in tour.stops}
    swaps = []
    for tour in plan.tours:
        for point, other, here in _shorter_stand_ins(tour):
            if other in places:
                length, (_, before, after, leg, saving) = places[other]
                there = before[point] + legs[point][after] - leg - saving
                if here + there < -SAVING and length + there <= limit:
                    swaps.append((here + there, min(point, other)))
    return [min(swaps)[-1]] if swaps else []


def for_move(plan: Plan) -> list[int]:
    """The visited points that fit in another route for less than they cost in their own."""
    legs, limit, by_detour = plan.space.legs, plan.space.limit, plan.space.by_detour
    found = set()
    for tour in plan.tours:
        others = [other for other in plan.tours if other is not tour]
        savings = {stop[0]: stop[-1] for other in others for stop in other.stops}
        dearest, length = max(savings.values(), default=-inf), tour.length
        for previous, (before, after, leg) in zip(tour.nodes, tour.slots, strict=False):
            for point in by_detour(previous, after):
                cost = before[point] + legs[point][after] - leg
                if length + cost > limit or cost >= dearest:
                    break
                if point in savings and cost < savings[point]:
                    found.add(point)
    return sorted(found)


def for_two_opt(plan: Plan) -> list[int]:
    """The point that begins each route's best reversal."""
    return [point for tour in plan.tours for point in _reversal_start(tour)]


def _once_a_tour(work_out: Callable[[Tour], T]) -> Callable[[Tour], T]:
    @wraps(work_out)
    def recall(tour: Tour) -> T:
        if work_out not in tour.notes:
            tour.notes[work_out] = work_out(tour)
        note: T = tour.notes[work_out]
        return note

    return recall


@_once_a_tour
def _dearest_visits(tour: Tour) -> list[tuple[float, int, float]]:
    """The saving, position and score of each visit, by falling saving."""
    scores, stops = tour.space.scores, enumerate(tour.stops, 1)
    return sorted([(stop[-1], position, scores[stop[0]]) for position, stop in stops], reverse=True)


@_once_a_tour
def _shorter_stand_ins(tour: Tour) -> list[tuple[int, int, float]]:
    """Each visit, each other point that would shorten the route in its place, and the change."""
    legs, by_detour, own = tour.space.legs, tour.space.by_detour, set(tour.nodes)
    found = []
    for previous, (point, before, after, leg, saving) in zip(tour.nodes, tour.stops, strict=False):
        for other in by_detour(previous, after):
            change = before[other] + legs[other][after] - leg - saving
            if change >= 0.0:
                break
            if other not in own:
                found.append((point, other, change))
    return found


@_once_a_tour
def _reversal_start(tour: Tour) -> list[int]:
    """The first point of the route's best reversal, if there is one that saves time."""
    if tour.space.symmetric:
        reversals = _reversals_with_a_shorter_leg(tour)
    else:
        starts = range(1, len(tour.nodes) - 2)
        reversals = [(best_reversal(tour, first)[0], tour.nodes[first]) for first in starts]
    return [min(reversals)[-1]] if reversals and min(reversals)[0] < -SAVING else []


def _reversals_with_a_shorter_leg(tour: Tour) -> list[tuple[float, int]]:
    """A symmetric reversal saves time only if a new leg is shorter than the old one beside it."""
    legs, by_detour, nodes = tour.space.legs, tour.space.by_detour, tour.nodes
    positions = {point: position for position, point in enumerate(nodes)}
    stretches = []
    for slot, (from_a, b, leg) in enumerate(tour.slots, 1):
        a, from_b = nodes[slot - 1], legs[b]
        for near in by_detour(a, a):  # nearest first
            if from_a[near] >= leg:
                break
            if near in positions and positions[near] > slot:
                stretches.append((slot, positions[near]))
        for near in by_detour(b, b):
            if from_b[near] >= leg:
                break
            if near in positions and positions[near] < slot - 1:
                stretches.append((positions[near], slot - 1))
    reversals = []
    for first, last in stretches:
        (before, point, leg_in), (_, after, leg_out) = tour.slots[first - 1], tour.slots[last]
        reversals.append(((before[nodes[last]] - leg_in) + (legs[point][after] - leg_out), point))
    return reversals
