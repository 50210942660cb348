"""Construct, recombine and improve solutions of the plain problem."""

from math import fsum

from top_ref.model.network import Network, Route
from top_ref.ruin_recreate.plain.anneal import anneal
from top_ref.ruin_recreate.plain.crossover import cross
from top_ref.ruin_recreate.plain.pool import RoutePool
from top_ref.ruin_recreate.plain.problem import ProblemData, near_the_origin
from top_ref.ruin_recreate.plain.removal import saving
from top_ref.ruin_recreate.plain.repair import feasible, seed_routes
from top_ref.ruin_recreate.plain.solution import LinkedRoutes
from top_ref.ruin_recreate.plain.specialists import Specialists
from top_ref.ruin_recreate.population import Member, new_leg_ends
from top_ref.ruin_recreate.search import Quality, Routes, Search

FOUNDER_TEMPERATURE, CHILD_TEMPERATURE = 1.0, 0.3

POLISHING_SHARE = 0.1
"""On a small instance, a specialist's routes are annealed for this share of its round's steps."""

PACKING_INTERVAL, COVER_CHANCE = 60, 0.3
"""One child in so many is a packing of pool routes, and this share of the rest a cover."""


class PlainEngine:
    """The ``Engine`` for like vehicles with one budget."""

    def __init__(self, network: Network, search: Search) -> None:
        self.search = search
        self.data = ProblemData(near_the_origin(network), search.best)
        self.customers = self.data.customers
        self.population_size = max(3, min(14, 20_000 // max(1, self.customers)))
        """Fourteen, or fewer where a single solution takes long to anneal."""
        self._pool = RoutePool(self.data)
        self._children = 0
        self._specialists: Specialists | None = None

    def construct(self, initial: Routes | None) -> Routes:
        """Send each vehicle to a random point, fill the routes greedily, and anneal.

        A specialist's routes take the place of those whenever it has a turn.
        """
        data, search = self.data, self.search
        if routes := self._specialist_round():
            return routes
        solution = feasible(data, search, initial or seed_routes(data, search.stream))
        if self._specialists is None:
            self._specialists = Specialists(data, search, PlainEngine)
            if routes := self._specialist_round():
                return routes
        if not initial and (routes := self._specialists.improve_founder(solution)):
            return feasible(data, search, routes).routes()
        temperature = CHILD_TEMPERATURE if initial else FOUNDER_TEMPERATURE
        return anneal(search, self._pool, solution, founder_steps(self.customers), temperature)

    def recombine(self, mother: Member, father: Member) -> Routes:
        """A child of a specialist, of the route pool, or of the two members."""
        stream, pool = self.search.stream, self._pool
        self._children += 1
        routes = self._specialist_round()
        if not routes and self._children % PACKING_INTERVAL == 0:
            routes = pool.pack(self.search.best.quality.score)
        if not routes and pool and stream.uniform() < COVER_CHANCE:
            routes = pool.cover(stream)
        return routes or cross(self.data, mother.routes, father.routes, stream)

    def improve(self, child: Routes, mother: Member, father: Member) -> Routes:
        """Repair a child, and anneal it mostly where it differs from both parents."""
        joints = new_leg_ends(child, mother, father)
        solution = feasible(self.data, self.search, child, joints, nearly_full=True)
        steps, focus = child_steps(self.customers), new_leg_ends(solution.routes(), mother, father)
        return anneal(self.search, self._pool, solution, steps, CHILD_TEMPERATURE, focus)

    def quality(self, routes: Routes) -> Quality:
        """Measure routes afresh."""
        score = fsum(self.data.scores[point] for route in routes for point in route)
        return Quality(0, score, fsum(map(self.data.length, routes)))

    def from_initial(self, routes: list[Route]) -> Routes:
        """Turn the network's routes into lists of customers."""
        return self.data.from_network(routes)

    def to_outcome(self, routes: Routes) -> list[Route]:
        """The network's routes, without the visits that neither score nor shorten a route."""
        data = self.data
        if idle := [point for route in routes for point in route if not data.scores[point]]:
            solution = LinkedRoutes(data, routes)
            for point in idle:
                if saving(solution, point) >= 0:
                    solution.remove(point)
            routes = solution.routes() if solution.fits() else routes
        return data.to_network(routes)

    def _specialist_round(self) -> Routes:
        """If a specialist is due, its routes, annealed briefly to use the last of the budget."""
        if not (self._specialists and (result := self._specialists.next_round())):
            return []
        solution = feasible(self.data, self.search, result.routes, nearly_full=True)
        steps = (
            int(POLISHING_SHARE * result.steps) if self.data.small else child_steps(self.customers)
        )
        return anneal(self.search, self._pool, solution, steps, CHILD_TEMPERATURE)


def founder_steps(customers: int) -> int:
    """How long a new solution is annealed."""
    return min(2 * max(50, customers), 400 + customers // 2)


def child_steps(customers: int) -> int:
    """How long a child is annealed. It is good already, except where it was joined."""
    return min(max(50, customers) // 2, 100 + customers // 16)
