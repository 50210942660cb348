"""Choose disjoint routes from a list, by branch and bound on the Lagrangian bound.

Take any duals, and a ceiling on the value of one route. Every solution scores

    (all scores - all duals + vehicles * ceiling)
    - for each vehicle, by how much its route falls short of the ceiling
    - for each customer left out, its score less its dual

The first line is the bound and the others are losses, none negative. So each decision lowers the
bound, and a branch ends when the bound is no longer good enough.

A set of routes is an integer with bit r for route r, so that one ``&`` filters them all.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from top_ref.exact.graph import Visits
from top_ref.exact.steps import ARCS_PER_STEP, Steps


class Partial(NamedTuple):
    """Some routes, and what may yet join them."""

    chosen: tuple[Visits, ...]
    bound: int
    candidates: int
    """The routes that are still possible."""
    undecided: list[int]
    """The customers neither visited nor left out, the dearest to leave out first."""


class Packer:
    """One search. ``target()`` is the score worth finding, which may rise as it goes."""

    def __init__(self, penalties: Sequence[int], vehicles: int, target: Callable[[], int]) -> None:
        self.penalties, self.vehicles, self.target = penalties, vehicles, target
        self.routes: list[Visits] = []
        self.shortfalls: list[int] = []
        self.through: list[int] = []
        self.avoiding: list[int] = []

    def index(self, routes: Iterable[tuple[int, Visits]]) -> Steps[None]:
        """Number the routes by rising shortfall, and note which pass through each customer."""
        by_shortfall: dict[int, list[Visits]] = {}
        count = 0
        for count, (shortfall, route) in enumerate(routes, 1):
            by_shortfall.setdefault(shortfall, []).append(route)
            if count % 500 == 0:
                yield
        bits = [bytearray(count // 8 + 1) for _ in self.penalties]
        for shortfall in sorted(by_shortfall):
            for route in by_shortfall[shortfall]:
                byte, bit = divmod(len(self.routes), 8)
                for customer in route:
                    bits[customer][byte] |= 1 << bit
                self.routes.append(route)
                self.shortfalls.append(shortfall)
                if len(self.routes) % 500 == 0:
                    yield
        self.through = [int.from_bytes(row, "little") for row in bits]
        self.avoiding = [(1 << count) - 1 - routes for routes in self.through]

    def search(self, bound: int, report: Callable[[Sequence[Visits]], None]) -> Steps[None]:
        """Report every packing that reaches the target, among others. Depth first."""
        dearest_first = sorted(range(len(self.penalties)), key=lambda i: -self.penalties[i])
        stack = [iter([Partial((), bound, (1 << len(self.routes)) - 1, dearest_first)])]
        work = 0
        while stack:
            partial = next(stack[-1], None)
            if partial is None:
                stack.pop()
                continue
            if partial.candidates and len(partial.chosen) < self.vehicles:
                stack.append(self._branches(partial))
            elif partial.bound - sum(self.penalties[i] for i in partial.undecided) >= self.target():
                report(partial.chosen)
            work += 20 + len(partial.undecided) * (1 + partial.candidates.bit_length() // 4_000)
            if work > ARCS_PER_STEP:
                work = 0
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
        slack = bound - self.target()
        needed = [i for i in undecided if self.penalties[i] > slack] or undecided[:1]
        customer = min(needed, key=lambda i: (candidates & self.through[i]).bit_count())
        for r in _members(candidates & self.through[customer]):
            if bound - self.shortfalls[r] < self.target():
                break
            route, disjoint = self.routes[r], candidates
            for visit in route:
                disjoint &= self.avoiding[visit]
            rest = [i for i in undecided if i not in route]
            yield Partial((*chosen, route), bound - self.shortfalls[r], disjoint, rest)
        rest = [i for i in undecided if i != customer]
        yield Partial(
            chosen, bound - self.penalties[customer], candidates & self.avoiding[customer], rest
        )

    def _narrow(self, partial: Partial) -> Partial | None:
        """Drop the routes that fall too far short, and leave out whom no candidate visits."""
        chosen, bound, candidates, undecided = partial
        target, last_route = self.target(), len(chosen) + 1 == self.vehicles
        candidates &= (1 << bisect_right(self.shortfalls, bound - target)) - 1
        reachable = []
        for customer in undecided:
            if visiting := candidates & self.through[customer]:
                reachable.append(customer)
                if last_route and bound - self.penalties[customer] < target:
                    candidates = visiting
            else:
                bound -= self.penalties[customer]
                if bound < target:
                    return None
        return Partial(chosen, bound, candidates, reachable)


def _members(bits: int) -> Iterator[int]:
    """The positions of the set bits, lowest first."""
    digits = f"{bits:b}"
    at = len(digits)
    while (at := digits.rfind("1", 0, at)) >= 0:
        yield len(digits) - 1 - at
