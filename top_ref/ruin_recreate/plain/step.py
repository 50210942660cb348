"""One step: ruin the solution around a point and recreate it."""

from math import inf
from typing import NamedTuple

from top_ref.model.stream import Stream
from top_ref.ruin_recreate.plain.candidates import CandidateLists
from top_ref.ruin_recreate.plain.insertion import insert_each
from top_ref.ruin_recreate.plain.local_search import local_search
from top_ref.ruin_recreate.plain.removal import cut_strings, trim
from top_ref.ruin_recreate.plain.solution import UNVISITED, LinkedRoutes

NEIGHBOURHOOD = 60

NARROW_RUIN, WIDE_RUIN, WIDE_CHANCE = 8, 30, 0.1
"""The mean number of points cut. Up to one and a half times as many unvisited ones join them."""

OVERFILL_CHANCE, BOUNDLESS_CHANCE = 0.6, 0.02
OVERFILL_SHARE, OVERFILL_LEGS = 0.15, 12
"""A route may overfill by this share of the budget or this many mean legs, whichever is less."""

FEW_POINTS, DEEP_OVERFILL_SHARE = 120, 0.35
"""Among so few points a wide ruin is nearly a fresh start. A deeper overfill takes its place."""

SHORT_ROUTE = 60
"""Exchanging tails walks whole routes, so longer ones try it less often, in proportion."""


class Site(NamedTuple):
    """Where a step is at work."""

    candidates: list[int]
    """The points that compete for a place."""
    anchors: list[int]
    """The slots worth trying, besides those next to a point's neighbours."""
    touched: list[int]
    """The nodes that have a new neighbour."""
    cap: float
    """The budget, perhaps overfilled."""


def ruin_and_recreate(
    solution: LinkedRoutes, centre: int, lists: CandidateLists, stream: Stream
) -> Site:
    """Change the solution, tentatively. It may be over the budget until it is settled or undone."""
    data = solution.data
    around = [centre, *data.near[centre][:NEIGHBOURHOOD]]
    unvisited = [point for point in around if solution.route_of[point] == UNVISITED]
    few = data.customers < FEW_POINTS
    wide = data.small and not few and stream.uniform() < WIDE_CHANCE
    ruin = WIDE_RUIN if wide else NARROW_RUIN
    gathered = unvisited[: 1 + int(stream.uniform() * 1.5 * ruin)]
    removed, gaps = cut_strings(solution, around, ruin, stream)

    share = DEEP_OVERFILL_SHARE if few else OVERFILL_SHARE
    cap = _overfilled_budget(data.limit, share, lists, stream)
    passing = _passing_leg(solution, centre, lists)
    anchors = [*gaps, *passing, *lists.empty, _slot_at_a_depot(solution, stream)]
    candidates = _in_some_order(solution, removed + gathered, centre, stream)
    touched = solution.moved(insert_each(solution, candidates, cap, anchors) + gaps)
    return Site(candidates, anchors, touched, cap)


def settle(solution: LinkedRoutes, site: Site, lists: CandidateLists, stream: Stream) -> None:
    """Untangle the routes and trim them to the budget. Dropped points become candidates."""
    data, (candidates, _, touched, cap) = solution.data, site
    tails = stream.uniform() * lists.visits < SHORT_ROUTE * data.vehicles
    touched += local_search(solution, touched, cap, tails)

    for route, length in enumerate(solution.lengths):
        if length > data.limit:
            suspects = dict.fromkeys(touched + candidates + lists.weakest[route])
            candidates += trim(solution, route, suspects)


def top_up(solution: LinkedRoutes, site: Site, lists: CandidateLists) -> None:
    """Spend what slack is left: on the step's own points by falling score, then on the lists's."""
    data, lengths = solution.data, solution.lengths
    losers = [p for p in dict.fromkeys(site.candidates) if solution.route_of[p] == UNVISITED]
    losers.sort(key=data.scores.__getitem__, reverse=True)
    insert_each(solution, losers, data.limit, site.anchors)
    for route in solution.changed_routes():
        for point, detour in lists.offers[route]:
            if lengths[route] + detour <= data.limit:
                insert_each(solution, (point,), data.limit, ())


def _overfilled_budget(limit: float, share: float, lists: CandidateLists, stream: Stream) -> float:
    """Overfilling and then trimming is how a route trades points here for points elsewhere."""
    chance = stream.uniform()
    if chance < BOUNDLESS_CHANCE:
        return inf
    if chance < OVERFILL_CHANCE:
        most = min(share * limit, OVERFILL_LEGS * lists.mean_leg)
        return limit + stream.uniform() * most
    return limit


def _passing_leg(solution: LinkedRoutes, centre: int, lists: CandidateLists) -> list[int]:
    """The long leg that passes closest to the centre, though its ends may be far away."""
    data, after, route_of = solution.data, solution.after, solution.route_of
    distance, to_centre, from_centre = data.out_of, data.into[centre], data.out_of[centre]
    detours = [
        (to_centre[a] + from_centre[after[a]] - distance[a][after[a]], a)
        for a in lists.long_legs
        if route_of[a] != UNVISITED
    ]
    return [min(detours)[1]] if detours else []


def _slot_at_a_depot(solution: LinkedRoutes, stream: Stream) -> int:
    """The first or last predecessor of a random route."""
    data = solution.data
    route, last = divmod(int(stream.uniform() * 2 * data.vehicles), 2)
    return solution.before[data.ends[route]] if last else data.starts[route]


def _in_some_order(
    solution: LinkedRoutes, points: list[int], centre: int, stream: Stream
) -> list[int]:
    """Random, by noisy score, nearest first, farthest first, or by noisy score over distance."""
    uniform, weights, distance = stream.uniform, solution.data.weights, solution.data.out_of[centre]
    chance = uniform()
    if chance < 0.25:
        return sorted(points, key=lambda _: uniform())
    if chance < 0.6:
        return sorted(points, key=lambda point: -weights[point] * (0.5 + uniform()))
    if chance < 0.8:
        return sorted(points, key=distance.__getitem__, reverse=chance >= 0.7)
    return sorted(points, key=lambda point: distance[point] / (weights[point] * (0.5 + uniform())))
