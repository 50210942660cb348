"""The first half of a step: take visits out around a centre, and choose an order to insert in."""

from collections.abc import Iterable
from typing import NamedTuple

from top_ref.model.stream import Stream
from top_ref.ruin_recreate.plain.problem import ProblemData
from top_ref.ruin_recreate.plain.solution import UNVISITED, LinkedRoutes

NEIGHBOURHOOD = 60
"""A ruin reaches at most this many of the centre's nearest points."""

MOST_STRINGS = 3

UNVISITED_PER_REMOVED = 1.5
"""Up to this many unvisited points compete for each place that a ruin frees."""


class Ruin(NamedTuple):
    """What a ruin leaves to be recreated."""

    candidates: list[int]
    """The points removed, and some that were unvisited, in the order in which to insert them."""
    gaps: list[int]
    """The node before each string that was removed."""


def ruin(solution: LinkedRoutes, centre: int, size: int, stream: Stream) -> Ruin:
    """Remove about ``size`` visits near a centre, and gather the nearest unvisited points."""
    around = [centre, *solution.data.near[centre][:NEIGHBOURHOOD]]
    unvisited = [point for point in around if solution.route_of[point] == UNVISITED]
    del unvisited[1 + int(stream.uniform() * UNVISITED_PER_REMOVED * size) :]
    removed, gaps = remove_strings(solution, around, size, stream)
    return Ruin(insertion_order(solution.data, removed + unvisited, centre, stream), gaps)


def remove_strings(
    solution: LinkedRoutes, around: Iterable[int], mean: int, stream: Stream
) -> tuple[list[int], list[int]]:
    """Remove strings of consecutive visits, through the first visited points of ``around``.

    Together they hold about ``mean`` points. Half the time no two strings share a route, as in
    Christiaens and Vanden Berghe (2020). Return the points, and the node before each string.
    """
    uniform, before, after = stream.uniform, solution.before, solution.after
    customers = solution.data.customers
    strings = 1 + int(uniform() * MOST_STRINGS)
    one_a_route = uniform() < 0.5
    removed, gaps = [], []
    routes: list[int] = []
    for point in around:
        route = solution.route_of[point]
        if route == UNVISITED or (one_a_route and route in routes):
            continue
        size = 1 + int(uniform() * (2 * mean / strings - 1))
        for _ in range(int(uniform() * size)):
            if before[point] < customers:
                point = before[point]
        gaps.append(before[point])
        while size and point < customers:
            solution.remove(point)
            removed.append(point)
            point, size = after[point], size - 1
        routes.append(route)
        if len(routes) == strings:
            break
    return removed, gaps


def insertion_order(data: ProblemData, points: list[int], centre: int, stream: Stream) -> list[int]:
    """Sort points by one of five rules, drawn at random."""
    uniform, weights, distance = stream.uniform, data.weights, data.out_of[centre]
    chance = uniform()
    if chance < 0.25:  # at random
        return sorted(points, key=lambda _: uniform())
    if chance < 0.6:  # highest score first, with noise
        return sorted(points, key=lambda point: -weights[point] * (0.5 + uniform()))
    if chance < 0.8:  # nearest first, or farthest first
        return sorted(points, key=distance.__getitem__, reverse=chance >= 0.7)
    return sorted(points, key=lambda point: distance[point] / (weights[point] * (0.5 + uniform())))
