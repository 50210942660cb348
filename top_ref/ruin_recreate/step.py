"""One step: ruin the plan around a point and recreate it. Its cost does not grow with the size."""

from math import inf
from typing import NamedTuple

from top_ref.model.stream import Stream
from top_ref.ruin_recreate.insertion import insert_each
from top_ref.ruin_recreate.margin import Margin
from top_ref.ruin_recreate.plan import UNVISITED, Plan
from top_ref.ruin_recreate.removal import cut_strings, trim
from top_ref.ruin_recreate.untangle import untangle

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


def ruin_and_recreate(plan: Plan, centre: int, margin: Margin, stream: Stream) -> Site:
    """Change the plan, tentatively. It may be over the budget until it is settled or undone."""
    terrain = plan.terrain
    around = [centre, *terrain.near[centre][:NEIGHBOURHOOD]]
    unvisited = [point for point in around if plan.route_of[point] == UNVISITED]
    few = terrain.customers < FEW_POINTS
    wide = terrain.small and not few and stream.uniform() < WIDE_CHANCE
    ruin = WIDE_RUIN if wide else NARROW_RUIN
    gathered = unvisited[: 1 + int(stream.uniform() * 1.5 * ruin)]
    removed, gaps = cut_strings(plan, around, ruin, stream)

    share = DEEP_OVERFILL_SHARE if few else OVERFILL_SHARE
    cap = _overfilled_budget(terrain.limit, share, margin, stream)
    passing = _passing_leg(plan, centre, margin)
    anchors = [*gaps, *passing, *margin.empty, _slot_at_a_depot(plan, stream)]
    candidates = _in_some_order(plan, removed + gathered, centre, stream)
    touched = plan.moved(insert_each(plan, candidates, cap, anchors) + gaps)
    return Site(candidates, anchors, touched, cap)


def settle(plan: Plan, site: Site, margin: Margin, stream: Stream) -> None:
    """Untangle the routes and trim them to the budget. Dropped points become candidates."""
    terrain, (candidates, _, touched, cap) = plan.terrain, site
    tails = stream.uniform() * margin.visits < SHORT_ROUTE * terrain.vehicles
    touched += untangle(plan, touched, cap, tails)

    for route, length in enumerate(plan.lengths):
        if length > terrain.limit:
            suspects = dict.fromkeys(touched + candidates + margin.weakest[route])
            candidates += trim(plan, route, suspects)


def top_up(plan: Plan, site: Site, margin: Margin) -> None:
    """Spend what slack is left: on the step's own points by falling score, then on the margin's."""
    terrain, lengths = plan.terrain, plan.lengths
    losers = [p for p in dict.fromkeys(site.candidates) if plan.route_of[p] == UNVISITED]
    losers.sort(key=terrain.scores.__getitem__, reverse=True)
    insert_each(plan, losers, terrain.limit, site.anchors)
    for route in plan.changed_routes():
        for point, detour in margin.offers[route]:
            if lengths[route] + detour <= terrain.limit:
                insert_each(plan, (point,), terrain.limit, ())


def _overfilled_budget(limit: float, share: float, margin: Margin, stream: Stream) -> float:
    """Overfilling and then trimming is how a route trades points here for points elsewhere."""
    chance = stream.uniform()
    if chance < BOUNDLESS_CHANCE:
        return inf
    if chance < OVERFILL_CHANCE:
        most = min(share * limit, OVERFILL_LEGS * margin.mean_leg)
        return limit + stream.uniform() * most
    return limit


def _passing_leg(plan: Plan, centre: int, margin: Margin) -> list[int]:
    """The long leg that passes closest to the centre, though its ends may be far away."""
    terrain, after, route_of = plan.terrain, plan.after, plan.route_of
    distance, to_centre, from_centre = terrain.out_of, terrain.into[centre], terrain.out_of[centre]
    detours = [
        (to_centre[a] + from_centre[after[a]] - distance[a][after[a]], a)
        for a in margin.long_legs
        if route_of[a] != UNVISITED
    ]
    return [min(detours)[1]] if detours else []


def _slot_at_a_depot(plan: Plan, stream: Stream) -> int:
    """The first or last slot of a random route."""
    terrain = plan.terrain
    route, last = divmod(int(stream.uniform() * 2 * terrain.vehicles), 2)
    return plan.before[terrain.ends[route]] if last else terrain.starts[route]


def _in_some_order(plan: Plan, points: list[int], centre: int, stream: Stream) -> list[int]:
    """Random, by noisy score, nearest first, farthest first, or by noisy score over distance."""
    uniform, weights, distance = stream.uniform, plan.terrain.weights, plan.terrain.out_of[centre]
    chance = uniform()
    if chance < 0.25:
        return sorted(points, key=lambda _: uniform())
    if chance < 0.6:
        return sorted(points, key=lambda point: -weights[point] * (0.5 + uniform()))
    if chance < 0.8:
        return sorted(points, key=distance.__getitem__, reverse=chance >= 0.7)
    return sorted(points, key=lambda point: distance[point] / (weights[point] * (0.5 + uniform())))
