"""Good routes from different solutions, and two ways to put a new solution together from them."""

from math import fsum

from top_ref.model.stream import Stream
from top_ref.ruin_recreate.plain.problem import ProblemData
from top_ref.ruin_recreate.plain.solution import LinkedRoutes
from top_ref.ruin_recreate.search import Routes

GOOD_ENOUGH = 0.97
"""The pool takes routes from solutions with at least this share of the best score."""

MOST_ROUTES, MOST_COMPARISONS, COVER_SAMPLE = 4_000, 300_000, 300
"""These hold a packing to the time of a few children, and a cover to less than one."""

MOST_CUSTOMERS, MOST_VEHICLES = 600, 12
"""Beyond these, different solutions have few routes that fit together. The pool stays empty."""

_Entry = tuple[float, int]
"""A route's score, and its points as a bit mask. Packing unpacks plain tuples fastest."""


class RoutePool:
    """One route for each set of points that a good solution has served with one vehicle."""

    def __init__(self, data: ProblemData) -> None:
        self._data = data
        self._in_use = data.customers <= MOST_CUSTOMERS and 1 < data.vehicles <= MOST_VEHICLES
        self._bits = [1 << point for point in range(data.customers if self._in_use else 0)]
        self._routes: dict[int, tuple[float, list[int]]] = {}

    def __len__(self) -> int:
        return len(self._routes)

    def remember(self, solution: LinkedRoutes, best_score: float) -> None:
        """Take in the routes that the last step changed, if the solution is nearly the best."""
        if self._in_use and solution.score >= GOOD_ENOUGH * best_score:
            for route in solution.changed_routes():
                visits = solution.visits(route)
                mask = sum(map(self._bits.__getitem__, visits))
                if mask not in self._routes:
                    self._routes[mask] = fsum(map(self._data.scores.__getitem__, visits)), visits

    def cover(self, stream: Stream) -> Routes:
        """A random route, likely a rich one, and then each time the route that adds most score.

        Unlike those of ``pack`` they may overlap. A point stays in the first route that has it.
        """
        known, uniform = list(self._routes.values()), stream.uniform
        sample = [known[int(uniform() * len(known))] for _ in range(COVER_SAMPLE)]
        routes = [route for _, route in sorted(sample, key=lambda entry: -entry[0])]
        luck = uniform()
        child = [routes[int(luck * luck * len(routes))]]
        taken, left = set[int](), self._data.scores[:]
        while len(child) < self._data.vehicles:
            for point in child[-1]:
                taken.add(point)
                left[point] = 0.0
            richest = max(routes, key=lambda route: fsum(map(left.__getitem__, route)))
            child.append([point for point in richest if point not in taken])
        return child

    def pack(self, to_beat: float) -> Routes:
        """Set packing: disjoint routes that beat a score if a limited search finds some."""
        entries = sorted(((score, mask) for mask, (score, _) in self._routes.items()), reverse=True)
        del entries[MOST_ROUTES:]
        self._routes = {mask: self._routes[mask] for _, mask in entries}
        packing = _Packing(to_beat + self._data.score_noise)
        packing.extend([], 0.0, entries, self._data.vehicles)
        return [self._routes[mask][1] for mask in packing.masks]


class _Packing:
    def __init__(self, to_beat: float) -> None:
        self.score, self.comparisons = to_beat, 0
        self.masks: list[int] = []

    def extend(self, masks: list[int], total: float, entries: list[_Entry], free: int) -> None:
        """Try each of ``entries``, which overlap none of ``masks`` and come by falling score."""
        if total > self.score:
            self.score, self.masks = total, masks
        for i, (score, mask) in enumerate(entries):
            if total + free * score <= self.score or self.comparisons > MOST_COMPARISONS:
                return
            least = self.score - total - (free - 1) * score
            later = entries[i + 1 :] if free > 1 else []
            self.comparisons += len(later)
            rest = [entry for entry in later if not entry[1] & mask and entry[0] >= least]
            self.extend([*masks, mask], total + score, rest, free - 1)
