"""Shorten routes around some points, by 2-opt within a route and by 2-opt* between two.

Every move here breaks two legs, a-b and c-d, and joins a to c and b to d. A move that pays gives
some point a nearer neighbour than it had, so only such neighbours are tried.
"""

from collections.abc import Iterable
from itertools import accumulate, pairwise

from top_ref.ruin_recreate.routes import LinkedRoutes
from top_ref.ruin_recreate.windows.timed import TimedRoutes

LONGEST_REVERSAL = 300
"""Reversing linked nodes takes a walk along them, so longer stretches are left alone."""

SHORT_ROUTE = 60
"""Moves that walk whole routes are tried less often, in proportion, on routes of more visits."""

Ends = tuple[int, ...]
"""The four ends of the legs that a move broke, or nothing if no move was made."""


def local_search(
    solution: LinkedRoutes, points: Iterable[int], excess: float = 0.0, tails: bool = True
) -> list[int]:
    """Make moves at these points, and at the ends of each move made. Return those ends.

    No exchange of tails takes a route further over its budget than ``excess``, or than one was.
    """
    route_of, customers = solution.route_of, solution.data.customers
    waiting, moved = list(points), list[int]()
    exchange = _TailExchange(solution, excess) if tails and solution.data.vehicles > 1 else None
    while waiting:
        a = waiting.pop()
        if a < customers and route_of[a] >= 0 and (ends := _move(solution, a, exchange)):
            if exchange:
                exchange.arrivals.clear()
            waiting += ends
            moved += ends
    return moved


def _move(solution: LinkedRoutes, a: int, exchange: "_TailExchange | None") -> Ends:
    """Make the first move found that joins ``a`` to a neighbour ``c`` and shortens the solution."""
    data = solution.data
    before, after, route_of, legs, _ = solution.links
    distance, noise = data.out_of, data.noise
    from_a, route, last, following = distance[a], route_of[a], before[a], after[a]
    back, forth = legs[last], legs[a]
    for c in solution.nearest[a]:
        link = from_a[c]
        if link >= back and link >= forth:
            break
        if route_of[c] < 0 or c in (last, following):
            continue
        within = route_of[c] == route
        if not (within or exchange):
            continue
        for b, first, gain in ((following, a, forth - link), (last, last, back - link)):
            for d, second in ((after[c], c), (before[c], before[c])) if gain > 0 else ():
                reverses = (first == a) == (second == c)
                if (reverses or not within) and gain + legs[second] - distance[b][d] > noise:
                    if within:
                        ends = two_opt(solution, first, second)
                    elif exchange:
                        ends = exchange.make(first, second, reverses)
                    if ends:
                        return ends
    return ()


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
    return (a, b, c, d) if change < -data.noise and solution.reverse(stretch, change) else ()


def _stretch(solution: LinkedRoutes, node: int, last: int) -> list[int]:
    """The visits after ``node`` up to ``last``; none if ``last`` is not a short way ahead."""
    after, customers, visits = solution.after, solution.data.customers, []
    for _ in range(LONGEST_REVERSAL):
        if (node := after[node]) >= customers:
            break
        visits.append(node)
        if node == last:
            return visits
    return []


class _TailExchange:
    """2-opt* between routes of one kind."""

    def __init__(self, solution: LinkedRoutes, excess: float) -> None:
        self._solution, self._excess = solution, excess
        self.arrivals: dict[int, dict[int, float]] = {}
        """For the routes measured so far, the time at which each node is reached, in order."""

    def make(self, a: int, c: int, reverses: bool) -> Ends:
        """Cut two routes after ``a`` and ``c`` and swap their tails, if that pays and fits.

        With ``reverses``, which needs round trips, head joins head and tail joins tail.
        """
        solution, data = self._solution, self._solution.data
        _, after, route_of, legs, lengths = solution.links
        b, d, one, two, distance = after[a], after[c], route_of[a], route_of[c], data.out_of
        is_round_trip = data.points[data.starts[one]] == data.points[data.ends[one]]
        can_reverse = is_round_trip and data.symmetric and not data.has_windows
        if data.kind_of[one] != data.kind_of[two] or (reverses and not can_reverse):
            return ()
        if isinstance(solution, TimedRoutes) and not all(map(solution.can_join, (a, c), (d, b))):
            return ()
        first = self.arrivals.get(one) or self._measure(one)
        second = self.arrivals.get(two) or self._measure(two)
        head_a, head_c = first[a], second[c]
        tail_b, tail_d = lengths[one] - head_a - legs[a], lengths[two] - head_c - legs[c]
        if reverses:
            new_one, new_two = head_a + distance[a][c] + head_c, tail_b + distance[b][d] + tail_d
        else:
            new_one, new_two = head_a + distance[a][d] + tail_d, head_c + distance[c][b] + tail_b
        most = max(data.budgets[one] + self._excess, lengths[one], lengths[two])
        pays = new_one + new_two < lengths[one] + lengths[two] - data.noise
        fits = pays and new_one <= most and new_two <= most
        return (a, b, c, d) if fits and self._swap(a, c, reverses) else ()

    def _swap(self, a: int, c: int, reverses: bool) -> bool:
        """Make the exchange, unless a route would have no room for its new load."""
        solution, loads = self._solution, self._solution.data.loads
        one, two = solution.route_of[a], solution.route_of[c]
        first, second = list(self.arrivals[one]), list(self.arrivals[two])
        i, j = first.index(a) + 1, second.index(c) + 1
        routes = {
            one: first[1:i] + (second[1:j][::-1] if reverses else second[j:]),
            two: first[i:][::-1] + second[j:] if reverses else second[1:j] + first[i:],
        }
        for route, visits in routes.items() if loads.fields else ():
            room = loads.per_route[route] + loads.total + solution.allowance
            if not loads.fits(room - loads.of(visits)):
                return False
        solution.rewrite(routes)
        return True

    def _measure(self, route: int) -> dict[int, float]:
        nodes = [self._solution.data.starts[route], *self._solution.visits(route)]
        times = accumulate(map(self._solution.legs.__getitem__, nodes), initial=0.0)
        return self.arrivals.setdefault(route, dict(zip(nodes, times, strict=False)))
