"""Shorten routes around some points, by 2-opt within a route and by 2-opt* between two.

Every move here breaks two legs, a-b and c-d, and joins the four ends another way. A move that
pays gives some point a nearer neighbour than it had, so only such neighbours are tried.
"""

from collections.abc import Iterable
from itertools import pairwise

from top_ref.model.stream import Stream
from top_ref.ruin_recreate.plain.solution import UNVISITED, LinkedRoutes

LONGEST_REVERSAL = 300
"""Reversing linked nodes takes a walk along them, so longer stretches are left alone."""

SHORT_ROUTE = 60
"""2-opt* walks whole routes, so it is tried less often, in proportion, on routes of more visits."""

Ends = tuple[int, ...]
"""The four ends of the legs that a move broke, or nothing if no move was made."""

Arrivals = dict[int, dict[int, float]]
"""For the routes measured so far, the time at which each node is reached, in route order."""


def local_search(
    solution: LinkedRoutes, points: Iterable[int], cap: float, tails: bool = True
) -> list[int]:
    """Make moves at these points, and at the ends of each move made. Return those ends.

    No exchange takes the longer of its two routes further over ``cap``.
    """
    route_of, customers = solution.route_of, solution.data.customers
    waiting = list(points)
    moved: list[int] = []
    arrivals: Arrivals | None = {} if tails else None
    while waiting:
        a = waiting.pop()
        if (
            a < customers
            and route_of[a] != UNVISITED
            and (ends := _move(solution, a, cap, arrivals))
        ):
            arrivals = {} if tails else None
            waiting += ends
            moved += ends
    return moved


def tails_are_due(visits_a_route: float, stream: Stream) -> bool:
    """Whether this step's local search should try exchanging tails."""
    return stream.uniform() * visits_a_route < SHORT_ROUTE


def _move(solution: LinkedRoutes, a: int, cap: float, arrivals: Arrivals | None) -> Ends:
    """Make the first move found that joins ``a`` to a neighbour ``c`` and shortens the solution."""
    data, before, after, route_of = (
        solution.data,
        solution.before,
        solution.after,
        solution.route_of,
    )
    distance, noise = data.out_of, data.noise
    from_a, route, last, following = distance[a], route_of[a], before[a], after[a]
    back, forth = from_a[last], from_a[following]
    for c in data.nearest[a]:
        link = from_a[c]
        if link >= back and link >= forth:
            break
        if route_of[c] == UNVISITED or c in (last, following):
            continue
        within = route_of[c] == route
        if not within and arrivals is None:
            continue
        for b, gain in ((following, forth - link), (last, back - link)):
            if gain <= 0:
                continue
            for d in (after[c], before[c]):
                if gain + distance[c][d] - distance[b][d] > noise and (
                    ends := _reconnect(solution, (a, b, c, d), cap, arrivals)
                ):
                    return ends
    return ()


def _reconnect(solution: LinkedRoutes, ends: Ends, cap: float, arrivals: Arrivals | None) -> Ends:
    """Replace a-b and c-d by a-c and b-d, if that leaves proper routes and shorter ones."""
    a, b, c, d = ends
    a_leads, c_leads = solution.after[a] == b, solution.after[c] == d
    first, second = a if a_leads else b, c if c_leads else d
    reverses = a_leads == c_leads
    if solution.route_of[a] == solution.route_of[c]:
        return two_opt(solution, first, second) if reverses else ()
    if arrivals is None or (reverses and not solution.data.round_trip):
        return ()
    return two_opt_star(solution, first, second, reverses, cap, arrivals)


def two_opt(solution: LinkedRoutes, a: int, c: int) -> Ends:
    """Break the legs that leave ``a`` and ``c`` and reverse what lies between, if that pays."""
    data, distance = solution.data, solution.data.out_of
    stretch = _stretch(solution, a, c) or _stretch(solution, c, a)
    if not stretch:
        return ()
    b, c = stretch[0], stretch[-1]
    a, d = solution.before[b], solution.after[c]
    change = distance[a][c] + distance[b][d] - distance[a][b] - distance[c][d]
    if not data.symmetric:
        for x, y in pairwise(stretch):
            change += distance[y][x] - distance[x][y]
    if change >= -data.noise:
        return ()
    route = solution.route_of[a]
    solution.relink([a, *reversed(stretch), d], route, solution.lengths[route] + change)
    return a, b, c, d


def _stretch(solution: LinkedRoutes, node: int, last: int) -> list[int]:
    """The visits after ``node`` up to ``last``; none if ``last`` is not a short way ahead."""
    after, customers, visits = solution.after, solution.data.customers, []
    for _ in range(LONGEST_REVERSAL):
        node = after[node]
        if node >= customers:
            break
        visits.append(node)
        if node == last:
            return visits
    return []


def two_opt_star(
    solution: LinkedRoutes, a: int, c: int, reverses: bool, cap: float, arrivals: Arrivals
) -> Ends:
    """Cut two routes after ``a`` and ``c`` and swap their tails, if that pays and fits.

    With ``reverses``, which needs round trips, head joins head and tail joins tail.
    """
    distance, lengths = solution.data.out_of, solution.lengths
    b, d, one, two = (
        solution.after[a],
        solution.after[c],
        solution.route_of[a],
        solution.route_of[c],
    )
    head_a, head_c = _times(solution, one, arrivals)[a], _times(solution, two, arrivals)[c]
    tail_b, tail_d = lengths[one] - head_a - distance[a][b], lengths[two] - head_c - distance[c][d]
    if reverses:
        new_one, new_two = head_a + distance[a][c] + head_c, tail_b + distance[b][d] + tail_d
    else:
        new_one, new_two = head_a + distance[a][d] + tail_d, head_c + distance[c][b] + tail_b
    pays = new_one + new_two < lengths[one] + lengths[two] - solution.data.noise
    if not pays or max(new_one, new_two) > max(cap, lengths[one], lengths[two]):
        return ()
    first, second = list(arrivals[one]), list(arrivals[two])
    i, j = first.index(a) + 1, second.index(c) + 1
    solution.rewrite(one, first[1:i] + (second[1:j][::-1] if reverses else second[j:]))
    solution.rewrite(two, first[i:][::-1] + second[j:] if reverses else second[1:j] + first[i:])
    return a, b, c, d


def _times(solution: LinkedRoutes, route: int, arrivals: Arrivals) -> dict[int, float]:
    if route not in arrivals:
        after, distance, customers = solution.after, solution.data.out_of, solution.data.customers
        last, time = solution.data.starts[route], 0.0
        times = arrivals[route] = {last: 0.0}
        while (point := after[last]) < customers:
            time = times[point] = time + distance[last][point]
            last = point
    return arrivals[route]
