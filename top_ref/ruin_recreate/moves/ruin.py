"""The first half of a step: ways to open a solution near a centre, and an order to insert in."""

from bisect import bisect_right
from math import inf

from top_ref.model.stream import Stream
from top_ref.ruin_recreate.routes import NOWHERE, UNVISITED, LinkedRoutes
from top_ref.ruin_recreate.windows.timed import TimedRoutes

NEIGHBOURHOOD = 60
"""A ruin reaches so many of the centre's nearest points."""

EARLIER_CUT_CHANCE, CROSS_CHANCE, SWAP_CHANCE = 0.3, 0.7, 0.15


def cut_strings(
    solution: LinkedRoutes, centre: int, mean: float, stream: Stream
) -> tuple[list[int], list[int]]:
    """Remove strings of about ``mean`` visits in all, through the visits nearest to a centre.

    A large fleet loses more and shorter strings. Half the time no two share a route, as in
    Christiaens and Vanden Berghe (2020). Return the points, and the node before each string.
    """
    uniform, before, customers = stream.uniform, solution.before, solution.data.customers
    strings = 1 + int(uniform() * min(max(2.5, solution.data.vehicles / 2), mean / 2.5))
    one_a_route = uniform() < 0.5
    removed, gaps, routes = [], [], list[int]()
    for point in (centre, *solution.near[centre][:NEIGHBOURHOOD]):
        route = solution.route_of[point]
        if route == UNVISITED or (one_a_route and route in routes):
            continue
        size = 1 + int(uniform() * (2 * mean / strings - 1))
        for _ in range(int(uniform() * size)):
            if before[point] < customers:
                point = before[point]
        gaps.append(before[point])
        removed += solution.cut(point, size, short_cuts=True)
        routes.append(route)
        if len(routes) == strings:
            break
    return removed, gaps


def gather(solution: LinkedRoutes, centre: int, wanted: float, price: float = 0.0) -> list[int]:
    """The nearest unvisited points, but none whose stay and burden cost more than it scores."""
    data, route_of = solution.data, solution.route_of
    weights, stays, burden = data.weights, data.stays, data.burden
    gathered = [centre] if route_of[centre] == UNVISITED else []
    for point in solution.near[centre][:NEIGHBOURHOOD]:
        if route_of[point] < 0 and weights[point] >= price * (stays[point] + burden[point]):
            if len(gathered) > wanted:
                break
            gathered.append(point)
    return gathered


def sort_for_insertion(
    solution: LinkedRoutes, points: list[int], centre: int, stream: Stream
) -> None:
    """Sort points by a rule drawn at random."""
    data, uniform = solution.data, stream.uniform
    chance, appeal, distance = uniform(), data.appeal, data.out_of[centre]
    if uniform() < (0.9 if data.has_windows else 0.4):  # Vansteenwegen et al. (2009), with noise
        points.sort(key=lambda point: -appeal[point] * data.weights[point] * (0.7 + uniform()))
    elif chance < 0.25:  # at random
        points.sort(key=lambda _: uniform())
    elif chance < 0.6:  # the most appealing first, with noise
        points.sort(key=lambda point: -appeal[point] * (0.5 + uniform()))
    elif chance < 0.8:  # nearest first, or farthest first
        points.sort(key=distance.__getitem__, reverse=chance >= 0.7)
    else:
        points.sort(key=lambda point: distance[point] / (appeal[point] * (0.5 + uniform())))


def forced(
    solution: TimedRoutes, point: int, anchors: list[int], stream: Stream
) -> dict[int, list[int]]:
    """A route with a point where its detour is least, however late that makes the rest.

    The detour misleads where a leg is missing, a short cut would serve, or other required visits
    are in the way. The position is then drawn at random, beside a neighbour.
    """
    data, route_of = solution.data, solution.route_of
    detour, position = solution.cheapest_insertion(point, inf, anchors)
    misleads = (solution.clock.short_cuts or data.required[point]) and stream.uniform() < 0.5
    if misleads or position == NOWHERE or detour > data.budgets[route_of[position]] / 2:
        near = [other for other in solution.near[point] if route_of[other] >= 0][:3]
        position = stream.choice([*near, *(solution.before[other] for other in near), anchors[-1]])
    visits = solution.visits(route_of[position])
    visits.insert(visits.index(position) + 1 if position < data.customers else 0, point)
    return {route_of[position]: visits}


def exchanged_tails(solution: TimedRoutes, centre: int, stream: Stream) -> dict[int, list[int]]:
    """Two routes near a centre that have exchanged what they do after some time of day.

    Unlike vehicles often change back later, to go to their own ends: the CROSS exchange of
    Taillard et al. (1997). Sometimes they swap their whole routes.
    """
    data, route_of, time = solution.data, solution.route_of, solution.earliest.__getitem__
    near = [point for point in (centre, *solution.near[centre]) if route_of[point] >= 0]
    routes = dict.fromkeys([*map(route_of.__getitem__, near), stream.below(data.vehicles)])
    if len(routes) < 2:
        return {}
    (one, two, *_), begins, ends = routes, time(near[0]), inf
    if data.kind_of[one] != data.kind_of[two] and (chance := stream.uniform()) < CROSS_CHANCE:
        later = begins + stream.uniform() * data.budgets[one] / 2
        begins, ends = (-inf, inf) if chance < SWAP_CHANCE else (begins, later)
    own, its = solution.visits(one), solution.visits(two)
    given = slice(bisect_right(own, begins, key=time), bisect_right(own, ends, key=time))
    first = max(0, bisect_right(its, begins, key=time) - (stream.uniform() < EARLIER_CUT_CHANCE))
    taken = slice(first, bisect_right(its, ends, key=time))
    own[given], its[taken] = its[taken], own[given]
    return {one: own, two: its}
