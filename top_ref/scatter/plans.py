"""A solution as the scatter search holds it, and the distance between two solutions."""

from collections.abc import Iterable, Sequence
from functools import cached_property

from top_ref.construct.diversity import matched_visits
from top_ref.model.network import Route
from top_ref.scatter.tours import RouteCache, Tour

SAME_LENGTH = 1e-7
"""Two plans of equal score are duplicates when their total lengths differ by less than this."""


class Plan:
    """A solution: one tour for each vehicle. A move makes a new plan and leaves this one alone."""

    def __init__(self, cache: RouteCache, tours: Sequence[Tour]) -> None:
        self.cache = cache
        self.tours = tours
        self.visited: list[int] = []
        """The visited points, route by route in visiting order."""
        length = 0.0
        for tour in tours:
            self.visited += tour.nodes[1:-1]
            length += tour.length
        self.length = length

    @classmethod
    def from_routes(cls, cache: RouteCache, routes: Iterable[Sequence[int]]) -> "Plan":
        """The plan with these routes, and then empty ones for the rest of the fleet."""
        network = cache.network
        tours = [cache.tour(tuple(route)) for route in routes]
        unused = cache.tour((network.start, network.end))
        return cls(cache, tours + [unused] * (network.vehicles - len(tours)))

    @property
    def routes(self) -> list[Route]:
        return [list(tour.nodes) for tour in self.tours]

    @cached_property
    def unvisited(self) -> list[int]:
        """The customers left out, in rising order."""
        visited = set(self.visited)
        return [point for point in self.cache.network.customers if point not in visited]

    @cached_property
    def score(self) -> float:
        """Scores are added in rising order of point, so the same points give the same float."""
        return self.cache.network.score([sorted(self.visited)])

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
            tours[route] = self.cache.tour(nodes)
        return Plan(self.cache, tours)

    def is_feasible(self) -> bool:
        """Check a plan that came from a user. The built-in methods give only feasible plans."""
        network = self.cache.network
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


class SolutionSpace(RouteCache):
    """The solutions of one instance, which share their cached routes."""

    def plan(self, routes: Iterable[Sequence[int]]) -> Plan:
        """The plan with these routes, and then empty ones for the rest of the fleet."""
        return Plan.from_routes(self, routes)


def by_score(plans: Iterable[Plan]) -> list[Plan]:
    """Highest score first; equal scores keep their order."""
    return sorted(plans, key=lambda plan: -plan.score)


def distance(first: Plan, second: Plan) -> float:
    """``construct.diversity.solution_distance``, with the shared points counted on bit masks."""
    shared = [[(mine & theirs).bit_count() for theirs in second.masks] for mine in first.masks]
    return (len(first.visited) + len(second.visited)) / 2 - matched_visits(shared)
