"""Choose disjoint routes from a list, by branch and bound on the Lagrangian bound.

Take any duals, and for each kind of vehicle a ceiling on the value of a route. A solution scores

    (all scores - all duals + the ceiling of each vehicle)
    - for each vehicle, its shortfall: by how much its route falls short of the ceiling
    - for each customer left out, its penalty: its score less its dual

The first line is the bound and the others are losses, none negative. So each decision lowers the
bound, and a branch ends when the bound is no longer good enough. Under limits on the whole plan,
the bound also holds their tolls, and a plan scores less than this by what it leaves unused.

A set of routes is an integer with bit r for route r, so that one ``&`` filters them all.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from top_ref.exact.graph import Route, members
from top_ref.exact.steps import Pace, Steps

ROUTES_PER_ARC = 4_000
"""For pacing: one ``&`` on so many routes takes as long as looking at an arc."""


class Partial(NamedTuple):
    """Some routes, and what may yet join them."""

    chosen: tuple[Route, ...]
    bound: int
    candidates: int
    """The routes that are still possible."""
    undecided: list[int]
    """The customers neither visited nor left out, by falling penalty."""


DEAD_END = Partial(chosen=(), bound=-1, candidates=0, undecided=[])
"""A branch that is over, but whose work must still be counted."""


class Packer:
    """One search. ``target()`` is the score worth finding, which may rise as it goes."""

    def __init__(
        self,
        penalties: Sequence[int],
        vehicles: Sequence[int],
        ceilings: Sequence[int],
        target: Callable[[], int],
    ) -> None:
        self._penalties, self._vehicles, self._target = penalties, vehicles, target
        self._fleet, self._ceilings = sum(vehicles), ceilings
        self._routes: list[Route] = []
        self._shortfalls: list[int] = []
        self._through: list[int] = []
        """The routes through each customer, and then those of each kind of vehicle."""
        self._avoiding: list[int] = []

    def index(self, routes: Iterable[tuple[int, Route]]) -> Steps[None]:
        """Take routes with their values, and number them by rising shortfall."""
        by_shortfall: dict[int, list[Route]] = {}
        count, customers, pace = 0, len(self._penalties), Pace()
        for value, route in routes:
            by_shortfall.setdefault(self._ceilings[route.kind] - value, []).append(route)
            count += 1
            if pace.due(6):
                yield
        bits = [bytearray(count // 8 + 1) for _ in range(customers + len(self._vehicles))]
        for shortfall in sorted(by_shortfall):
            for route in by_shortfall[shortfall]:
                byte, bit = divmod(len(self._routes), 8)
                for row in (*route.visits, customers + route.kind):
                    bits[row][byte] |= 1 << bit
                self._routes.append(route)
                self._shortfalls.append(shortfall)
                if pace.due(6):
                    yield
        self._through = [int.from_bytes(row, "little") for row in bits]
        self._avoiding = [(1 << count) - 1 - routes for routes in self._through]

    def search(
        self,
        bound: int,
        admits: Callable[[Sequence[Route]], bool],
        report: Callable[[Sequence[Route]], None],
    ) -> Steps[None]:
        """Report every admitted packing that reaches the target, among others. Depth first."""
        penalties, pace = self._penalties, Pace()
        everyone = sorted(range(len(penalties)), key=lambda i: -penalties[i])
        stack = [iter([Partial((), bound, (1 << len(self._routes)) - 1, everyone)])]
        while stack:
            partial = next(stack[-1], None)
            if partial is None:
                stack.pop()
                continue
            if partial is DEAD_END or not admits(partial.chosen):
                pass
            elif partial.candidates and len(partial.chosen) < self._fleet:
                stack.append(self._branches(partial))
            elif partial.bound - sum(penalties[i] for i in partial.undecided) >= self._target():
                report(partial.chosen)
            words = 1 + partial.candidates.bit_length() // ROUTES_PER_ARC
            if pace.due(15 + len(partial.undecided) * words):
                yield

    def _branches(self, partial: Partial) -> Iterator[Partial]:
        """Each route that could visit one chosen customer, and then leaving that customer out."""
        narrowed = self._narrow(partial)
        if narrowed is None:
            return
        chosen, bound, candidates, undecided = narrowed
        if not undecided:
            yield narrowed
            return
        slack = bound - self._target()
        needed = [i for i in undecided if self._penalties[i] > slack] or undecided[:1]
        customer = min(needed, key=lambda i: (candidates & self._through[i]).bit_count())
        others = candidates & self._avoiding[customer]
        apart = Partial(chosen, bound, others, undecided)
        for r in members(candidates & self._through[customer]):
            if bound - self._shortfalls[r] < self._target():
                break
            yield self._with_route(apart, r)
        rest = [i for i in undecided if i != customer]
        yield Partial(chosen, bound - self._penalties[customer], others, rest)

    def _with_route(self, partial: Partial, r: int) -> Partial:
        """Add route ``r``, and keep the candidates that can go with it."""
        route, bound = self._routes[r], partial.bound - self._shortfalls[r]
        chosen, slack = (*partial.chosen, route), bound - self._target()
        candidates = partial.candidates & self._within(slack)
        for visit in route.visits:
            candidates &= self._avoiding[visit]
            if not candidates:
                break
        if not candidates and len(chosen) < self._fleet and slack < min(self._ceilings):
            return DEAD_END  # a vehicle would stay idle, and lose its whole ceiling
        if sum(other.kind == route.kind for other in chosen) == self._vehicles[route.kind]:
            candidates &= self._avoiding[len(self._penalties) + route.kind]
        visited = set(route.visits)
        return Partial(
            chosen, bound, candidates, [i for i in partial.undecided if i not in visited]
        )

    def _within(self, slack: int) -> int:
        """The routes that fall short by at most so much."""
        return (1 << bisect_right(self._shortfalls, slack)) - 1

    def _narrow(self, partial: Partial) -> Partial | None:
        """Drop the routes that fall too far short, and leave out whom no candidate visits."""
        chosen, bound, candidates, undecided = partial
        target, last_route = self._target(), len(chosen) + 1 == self._fleet
        candidates &= self._within(bound - target)
        reachable = []
        for customer in undecided:
            if visiting := candidates & self._through[customer]:
                reachable.append(customer)
                if last_route and bound - self._penalties[customer] < target:
                    candidates = visiting
            else:
                bound -= self._penalties[customer]
                if bound < target:
                    return None
        return Partial(chosen, bound, candidates, reachable)
