"""Candidate lists, which speed up steepest descent and change none of its moves.

Each ``for_`` function lists a few points, among them the one with the neighbourhood's best move.
Two facts keep the lists cheap. Routes are nearly full, so a scan of the points by rising detour can
stop early. And a move alters at most two routes, so the results for the others stay cached. Every
test here adds up its terms in the same order as ``neighbourhoods``, so rounding cannot hide a move.
"""

from collections.abc import Callable
from functools import wraps
from math import inf
from operator import attrgetter
from typing import NamedTuple, TypeVar

from top_ref.scatter.neighbourhoods import LEAST_SAVING, NO_MOVE, best_reversal
from top_ref.scatter.plans import Plan
from top_ref.scatter.tours import Tour, TourVisit

T = TypeVar("T")


class Replacement(NamedTuple):
    """The first three fields of a replace ``Move``, which are enough to tell the best point."""

    loss: float
    change: float
    point: int


NO_REPLACEMENT = Replacement(NO_MOVE.loss, NO_MOVE.change, NO_MOVE.point)


def for_insert(plan: Plan) -> list[int]:
    """Of the unvisited points that fit somewhere, those with the highest score."""
    scores, limit = plan.cache.scores, plan.cache.limit
    fitting: list[int] = []
    for point in _by_falling_score(plan):
        if fitting and scores[point] < scores[fitting[0]]:
            break
        for tour in plan.tours:
            detour, _ = tour.cheapest_insertion(point)
            if tour.length + detour <= limit:
                fitting.append(point)
                break
    return fitting


def for_replace(plan: Plan) -> list[int]:
    """The unvisited point that does best by replacing another, at its position or elsewhere."""
    if not plan.unvisited:
        return []
    best, unvisited = NO_REPLACEMENT, _by_falling_score(plan)
    for tour in plan.tours:
        if tour.visits:
            best = _replace_in_place(tour, unvisited, _replace_elsewhere(tour, unvisited, best))
    return [] if best is NO_REPLACEMENT else [best.point]


def _by_falling_score(plan: Plan) -> list[int]:
    return sorted(plan.unvisited, key=plan.cache.scores.__getitem__, reverse=True)


def _replace_elsewhere(tour: Tour, unvisited: list[int], best: Replacement) -> Replacement:
    """Improve on ``best`` with a point that enters at its own cheapest position."""
    scores, nodes, length, limit = tour.cache.scores, tour.nodes, tour.length, tour.cache.limit
    visits, lowest_score = _by_falling_saving(tour), min(map(scores.__getitem__, nodes[1:-1]))
    for point in unvisited:
        score = scores[point]
        if lowest_score - score > best.loss:
            break
        detour, position = tour.cheapest_insertion(point)
        for visit in visits:
            change = detour - visit.saving
            if length + change > limit:
                break
            loss = visit.score - score
            if loss <= best.loss and visit.point not in nodes[position - 1 : position + 1]:
                best = min(best, Replacement(loss, change, point))
    return best


def _replace_in_place(tour: Tour, unvisited: list[int], best: Replacement) -> Replacement:
    """Improve on ``best`` with a point that takes the position of the one that it replaces."""
    legs, scores, by_detour = tour.cache.legs, tour.cache.scores, tour.cache.by_detour
    length, limit = tour.length, tour.cache.limit
    highest_score, is_unvisited = scores[unvisited[0]], set(unvisited)
    for visit in tour.visits:
        if visit.score - highest_score > best.loss:
            continue
        from_predecessor, successor = visit.from_predecessor, visit.successor
        bypass, saving = visit.bypass, visit.saving
        for point in by_detour(visit.predecessor, successor):
            change = from_predecessor[point] + legs[point][successor] - bypass - saving
            if length + change > limit:
                break
            if point in is_unvisited and (loss := visit.score - scores[point]) <= best.loss:
                best = min(best, Replacement(loss, change, point))
    return best


def for_swap(plan: Plan) -> list[int]:
    """The lower point of the best swap. A swap that saves time shortens one of its two routes."""
    legs, limit = plan.cache.legs, plan.cache.limit
    visited = {visit.point: (tour, visit) for tour in plan.tours for visit in tour.visits}
    swaps = []
    for tour in plan.tours:
        for point, substitute, here in _shorter_substitutes(tour):
            if substitute in visited:
                other_tour, other = visited[substitute]
                via_point = other.from_predecessor[point] + legs[point][other.successor]
                there = via_point - other.bypass - other.saving
                if here + there < -LEAST_SAVING and other_tour.length + there <= limit:
                    swaps.append((here + there, min(point, substitute)))
    return _point_of_best(swaps)


def for_relocate(plan: Plan) -> list[int]:
    """The visited points that fit in another route for less than they cost in their own."""
    legs, limit, by_detour = plan.cache.legs, plan.cache.limit, plan.cache.by_detour
    found = set()
    for tour in plan.tours:
        others = [other for other in plan.tours if other is not tour]
        savings = {visit.point: visit.saving for other in others for visit in other.visits}
        largest_saving, length = max(savings.values(), default=-inf), tour.length
        for edge in tour.edges:
            for point in by_detour(edge.tail, edge.head):
                detour = edge.from_tail[point] + legs[point][edge.head] - edge.leg
                if length + detour > limit or detour >= largest_saving:
                    break
                if point in savings and detour < savings[point]:
                    found.add(point)
    return sorted(found)


def for_two_opt(plan: Plan) -> list[int]:
    """The point that begins each route's best reversal."""
    return [point for tour in plan.tours for point in _reversal_start(tour)]


def _point_of_best(changes_and_points: list[tuple[float, int]]) -> list[int]:
    """The point with the least change, the lowest of equals; nothing if no change saves time."""
    change, point = min(changes_and_points, default=(inf, -1))
    return [point] if change < -LEAST_SAVING else []


def _cached_on_the_tour(compute: Callable[[Tour], T]) -> Callable[[Tour], T]:
    @wraps(compute)
    def cached(tour: Tour) -> T:
        if compute not in tour.memo:
            tour.memo[compute] = compute(tour)
        result: T = tour.memo[compute]
        return result

    return cached


@_cached_on_the_tour
def _by_falling_saving(tour: Tour) -> list[TourVisit]:
    return sorted(tour.visits, key=attrgetter("saving"), reverse=True)


@_cached_on_the_tour
def _shorter_substitutes(tour: Tour) -> list[tuple[int, int, float]]:
    """Each visited point, each outside point that would shorten the route instead, the change."""
    legs, by_detour, own = tour.cache.legs, tour.cache.by_detour, set(tour.nodes)
    found = []
    for visit in tour.visits:
        from_predecessor, successor = visit.from_predecessor, visit.successor
        for other in by_detour(visit.predecessor, successor):
            change = from_predecessor[other] + legs[other][successor] - visit.bypass - visit.saving
            if change >= 0.0:
                break
            if other not in own:
                found.append((visit.point, other, change))
    return found


@_cached_on_the_tour
def _reversal_start(tour: Tour) -> list[int]:
    """The first point of the route's best reversal, if there is one that saves time."""
    reversals = []
    if tour.cache.symmetric:
        for first, last in _segments_with_a_shorter_edge(tour):
            entering, leaving = tour.edges[first - 1], tour.edges[last]
            change = (entering.from_tail[leaving.tail] - entering.leg) + (
                tour.edges[first].from_tail[leaving.head] - leaving.leg
            )
            reversals.append((change, entering.head))
    else:
        for first in range(1, len(tour.nodes) - 2):
            change, _ = best_reversal(tour, first)
            reversals.append((change, tour.nodes[first]))
    return _point_of_best(reversals)


def _segments_with_a_shorter_edge(tour: Tour) -> list[tuple[int, int]]:
    """The first and last positions of the segments worth reversing when legs are symmetric.

    Such a reversal saves time only if a new edge is shorter than the old edge that it touches.
    ``by_detour(a, a)`` lists a's nearest neighbours.
    """
    legs, by_detour = tour.cache.legs, tour.cache.by_detour
    positions = {point: position for position, point in enumerate(tour.nodes)}
    segments = []
    for tail_at, edge in enumerate(tour.edges):
        from_tail, from_head, leg = edge.from_tail, legs[edge.head], edge.leg
        for near in by_detour(edge.tail, edge.tail):
            if from_tail[near] >= leg:
                break
            if near in positions and positions[near] > tail_at + 1:
                segments.append((tail_at + 1, positions[near]))
        for near in by_detour(edge.head, edge.head):
            if from_head[near] >= leg:
                break
            if near in positions and positions[near] < tail_at:
                segments.append((positions[near], tail_at))
    return segments
