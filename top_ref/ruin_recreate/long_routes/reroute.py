"""Lead a long stretch of a route another way, found by dynamic programming.

A small ruin cannot move a route from one row of points to the next, because every state in
between is poor. But once length has a price, the best path that always makes headway from one node
to another is a longest path in an acyclic graph, and that takes one pass over the points.
"""

from collections.abc import Sequence

from top_ref.ruin_recreate.distances import OPEN_END
from top_ref.ruin_recreate.routes import UNVISITED, LinkedRoutes
from top_ref.ruin_recreate.search import Search

SIZES = (4, 9, 18, 36, 80)
"""A stretch has one of these numbers of visits, or ends with its route."""

BENT = 2.0
"""A stretch this many times as long as the leg between its ends goes out and back. Its new way
then leads through a waypoint, since no path that always makes headway could replace it."""

NEAREST_WAYPOINT, FARTHEST_WAYPOINT = 0.55, 0.95
"""The straight legs to a waypoint and on take between these shares of the old stretch's length."""

WIDEST = 1.5
"""A path uses only the points that lengthen the direct leg by at most this factor."""

NEIGHBOURS, LEADERS = 14, 3
"""A point is reached from one of its nearest, or across a gap from one of the best paths so far."""

DISTANCES_A_STEP, LABELS_A_STEP = 1_000, 40
"""So much of either work takes about as long as an annealing step."""

_Node = tuple[int, Sequence[float]]
"""A node, and its distance from each customer."""


def reroute(
    search: Search, solution: LinkedRoutes, centre: int, price: float, toll: float = 0.0
) -> tuple[list[int], list[int]]:
    """Replace the stretch round a visit by the best path, at a price of length and of burden.

    Return the visits that were removed, and the new way with both of its ends.
    """
    data, stream, route = solution.data, search.stream, solution.route_of[centre]
    length = solution.lengths[route]
    for _ in range((size := stream.choice(SIZES)) // 2 - 1):
        centre = solution.before[centre] if solution.before[centre] < data.customers else centre
    a, old = solution.before[centre], solution.cut(centre, size)
    b = solution.after[a]
    length += data.out_of[a][b] - solution.lengths[route]
    first, last = _located(search, solution, a), _located(search, solution, b)
    legs, is_bent = [(first, last)], length > BENT * _direct(solution, a, b)
    choices = _within(solution, first, last, FARTHEST_WAYPOINT * length) if is_bent else []
    if choices := [p for p in choices if first[1][p] + last[1][p] > NEAREST_WAYPOINT * length]:
        waypoint = _located(search, solution, stream.choice(choices))
        solution.insert(waypoint[0], a)
        stream.shuffle(legs := [(first, waypoint), (waypoint, last)])
    for tail, head in legs:
        for point in _best_path(search, solution, tail, head, price, toll):
            solution.insert(point, tail[0])
    new = [a]
    while new[-1] != b:
        new.append(solution.after[new[-1]])
    return old, new


def _best_path(
    search: Search, solution: LinkedRoutes, tail: _Node, head: _Node, price: float, toll: float
) -> list[int]:
    """The unvisited points between two nodes that give most score less prices, last first.

    Headway is the distance from the tail less the distance to the head. It never falls on a path.
    """
    data, (origin, from_tail), (goal, to_head) = solution.data, tail, head
    direct = _direct(solution, origin, goal)
    points = _within(solution, tail, head, WIDEST * direct)
    points.sort(key=lambda point: from_tail[point] - to_head[point])
    search.count_steps(len(points) // LABELS_A_STEP)
    values: dict[int, float] = {}
    parents: dict[int, int] = {}
    best, leaders = -price * direct, [origin]
    for point in points:
        value, parent, to_point = -price * from_tail[point], origin, data.into[point]
        for other in data.near[point][:NEIGHBOURS] + leaders:
            if other in values and values[other] - price * to_point[other] > value:
                value, parent = values[other] - price * to_point[other], other
        values[point] = value + data.weights[point] - toll * data.burden[point]
        parents[point] = parent
        if (finished := values[point] - price * to_head[point]) > best:
            best = finished
            leaders = [*(other for other in leaders if other != parent), point][-LEADERS:]
    path = [leaders[-1]]
    while path[-1] != origin:
        path.append(parents[path[-1]])
    return path[:-1]


def _direct(solution: LinkedRoutes, a: int, b: int) -> float:
    """The leg between two nodes. The layout's own table has 0 from a start to an end."""
    data = solution.data
    if min(a, b) < data.customers or data.points[b] == OPEN_END:
        return data.out_of[a][b]
    return data.network.problem.travel(data.points[a], data.points[b])


def _located(search: Search, solution: LinkedRoutes, node: int) -> _Node:
    search.count_steps(1 + solution.data.customers // DISTANCES_A_STEP)
    return node, solution.data.to_all(node)


def _within(solution: LinkedRoutes, tail: _Node, head: _Node, length: float) -> list[int]:
    """The unvisited points by which the way between two nodes is at most so long."""
    ways = zip(tail[1], head[1], solution.route_of, strict=False)
    points = [p for p, (x, y, route) in enumerate(ways) if x + y <= length and route == UNVISITED]
    loads, route = solution.data.loads, solution.route_of[tail[0]]
    return [point for point in points if loads.can_take(route, point)] if loads.fields else points
