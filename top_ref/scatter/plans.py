"""Solutions as the scatter search holds them: immutable, so that what is learnt stays true."""

from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache
from itertools import pairwise
from math import inf
from typing import Any

from top_ref.construct.diversity import matched_visits
from top_ref.model.network import Network, Route

SAME_LENGTH = 1e-7
"""Two plans of equal score are duplicates when their total lengths differ by less than this."""

REMEMBERED_NODES = 50_000
"""Roughly how many nodes the remembered tours hold together."""

REMEMBERED_RANKS = 16_000_000
"""How many entries the remembered detour rankings hold together, at 8 bytes each."""


class Space:
    """The network, with one run's memory of the routes it has met. Memory never changes a result.

    The *detour* of u between a and b is ``legs[a][u] + legs[u][b] - legs[a][b]``. It is what
    inserting u there costs, and also what removing u from there saves.
    """

    def __init__(self, network: Network) -> None:
        self.network = network
        self.legs = network.legs
        self.scores = list(network.scores)
        self.limit = network.limit
        self.tour = lru_cache(max(16, REMEMBERED_NODES // network.size))(self._tour)
        self.by_detour = lru_cache(REMEMBERED_RANKS // network.size)(self._by_detour)

    def plan(self, routes: Iterable[Sequence[int]]) -> "Plan":
        """The plan with these routes, and then empty ones for the rest of the fleet."""
        tours = [self.tour(tuple(route)) for route in routes]
        unused = self.tour((self.network.start, self.network.end))
        return Plan(self, tours + [unused] * (self.network.vehicles - len(tours)))

    def _tour(self, nodes: tuple[int, ...]) -> "Tour":
        return Tour(self, nodes)

    def _by_detour(self, a: int, b: int) -> list[int]:
        """Every other point that is not a depot, by rising detour between ``a`` and ``b``."""
        ways = [there + row[b] for there, row in zip(self.legs[a], self.legs, strict=True)]
        ranking = sorted(self._nodes, key=ways.__getitem__)
        for node in {a, b, self.network.start, self.network.end}:
            ranking.remove(node)
        return ranking

    @cached_property
    def symmetric(self) -> bool:
        """Whether every leg takes as long in either direction."""
        legs = self.legs
        return all(row[b] == legs[b][a] for a, row in enumerate(legs) for b in range(a))

    @cached_property
    def _nodes(self) -> list[int]:
        return list(range(self.network.size))


class Tour:
    """One route. A *position* is an index into ``nodes``; *slot* i is just before position i."""

    def __init__(self, space: Space, nodes: tuple[int, ...]) -> None:
        legs = space.legs
        self.space = space
        self.nodes = nodes
        self.slots = [(legs[a], b, legs[a][b]) for a, b in pairwise(nodes)]
        """For each slot: the legs from the node before it, the node after it, and its own leg."""
        length = 0.0
        for _, _, leg in self.slots:
            length += leg
        self.length = length
        self.fits = length <= space.limit or len(nodes) == 2
        self.notes: dict[object, Any] = {}
        """What ``shortlists`` has worked out about this route."""
        self._cheapest: dict[int, tuple[float, int]] = {}

    @cached_property
    def stops(self) -> list[tuple[int, Sequence[float], int, float, float]]:
        """For each visit: the point, the slot that it would leave behind, and its detour there."""
        return [
            (point, before, after, before[after], leg_in + leg_out - before[after])
            for (before, point, leg_in), (_, after, leg_out) in pairwise(self.slots)
        ]

    def cheapest_slot(self, point: int) -> tuple[float, int]:
        """The least detour of a point that is not on this route, and the first slot with it."""
        known = self._cheapest.get(point)
        if known is None:
            onward = self.space.legs[point]
            least, where = inf, 0
            for before, after, leg in self.slots:
                if before[point] + onward[after] - leg < least:
                    least, where = before[point] + onward[after] - leg, after
            known = self._cheapest[point] = (least, self.nodes.index(where))
        return known


class Plan:
    """A solution: one tour for each vehicle."""

    def __init__(self, space: Space, tours: Sequence[Tour]) -> None:
        self.space = space
        self.tours = tours
        self.visited: list[int] = []
        """Route by route, in visiting order."""
        length = 0.0
        for tour in tours:
            self.visited += tour.nodes[1:-1]
            length += tour.length
        self.length = length

    @property
    def routes(self) -> list[Route]:
        return [list(tour.nodes) for tour in self.tours]

    @cached_property
    def unvisited(self) -> list[int]:
        """The customers left out, in rising order."""
        visited = set(self.visited)
        return [point for point in self.space.network.customers if point not in visited]

    @cached_property
    def score(self) -> float:
        """Added in rising order of point, so that the same points always give the same float."""
        return self.space.network.score([sorted(self.visited)])

    @cached_property
    def masks(self) -> list[int]:
        """The points of each route, as the bits of an integer."""
        return [sum(1 << point for point in tour.nodes[1:-1]) for tour in self.tours]

    def find(self, point: int) -> tuple[int, int]:
        """The route and position of a visited point."""
        for route, tour in enumerate(self.tours):
            if point in tour.nodes:
                return route, tour.nodes.index(point)
        raise ValueError(f"point {point} is not visited")

    def with_routes(self, changed: dict[int, tuple[int, ...]]) -> "Plan":
        """A copy in which the routes with these indices have these nodes."""
        tours = list(self.tours)
        for route, nodes in changed.items():
            tours[route] = self.space.tour(nodes)
        return Plan(self.space, tours)

    def is_feasible(self) -> bool:
        """For routes from outside: the built-in methods give no other kind of plan."""
        network = self.space.network
        ends = (network.start, network.end)
        return (
            len(self.tours) == network.vehicles
            and all(tour.fits and (tour.nodes[0], tour.nodes[-1]) == ends for tour in self.tours)
            and len({*self.visited, *ends}) == len(self.visited) + 2
        )

    def is_among(self, others: Iterable["Plan"]) -> bool:
        """Whether one of the others is a duplicate of this plan."""
        score, length = self.score, self.length
        return any(o.score == score and abs(o.length - length) < SAME_LENGTH for o in others)


def by_score(plans: Iterable[Plan]) -> list[Plan]:
    """Highest score first; equal scores keep their order."""
    return sorted(plans, key=lambda plan: -plan.score)


def distance(first: Plan, second: Plan) -> float:
    """``construct.diversity.solution_distance``, with the shared points counted on bit masks."""
    shared = [[(mine & theirs).bit_count() for theirs in second.masks] for mine in first.masks]
    return (len(first.visited) + len(second.visited)) / 2 - matched_visits(shared)
