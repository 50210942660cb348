"""Construct, recombine and improve solutions of the plain problem."""

from collections.abc import Iterable, Sequence
from itertools import islice
from math import fsum

from top_ref.model.network import Network, Route
from top_ref.ruin_recreate.plain.anneal import anneal, offer
from top_ref.ruin_recreate.plain.crossover import cross
from top_ref.ruin_recreate.plain.insertion import fill
from top_ref.ruin_recreate.plain.local_search import local_search
from top_ref.ruin_recreate.plain.pool import RoutePool
from top_ref.ruin_recreate.plain.problem import ProblemData, worth_visiting
from top_ref.ruin_recreate.plain.removal import saving, trim
from top_ref.ruin_recreate.plain.solution import LinkedRoutes
from top_ref.ruin_recreate.population import Member, new_leg_ends
from top_ref.ruin_recreate.search import Quality, Routes, Search

FOUNDER_TEMPERATURE, CHILD_TEMPERATURE = 1.0, 0.3
PACKING_INTERVAL, COVER_CHANCE = 60, 0.3
BATCH = 400


class PlainEngine:
    """The ``Engine`` for like vehicles with one budget."""

    def __init__(self, network: Network, search: Search) -> None:
        self.search, self.customers = search, 0
        if worth_visiting(network):
            self.data = ProblemData(network)
            self.customers, self.pool = self.data.customers, RoutePool(self.data)
        self._children = 0

    def construct(self, initial: Routes | None) -> Routes:
        """Send each vehicle to a random point, fill the routes greedily, and anneal."""
        n = max(50, self.customers)
        steps = min(2 * n, 400 + n // 2)
        if initial:
            return self._anneal(self._repair(initial), steps, CHILD_TEMPERATURE)
        points = list(range(self.customers))
        self.search.stream.shuffle(points)
        solution = self._repair([[point] for point in points[: self.data.vehicles]])
        return self._anneal(solution, steps, FOUNDER_TEMPERATURE)

    def recombine(self, mother: Member, father: Member) -> Routes:
        """A child of the route pool, or of the two members."""
        stream, pool = self.search.stream, self.pool
        self._children += 1
        packing = self._children % PACKING_INTERVAL == 0
        routes = pool.pack(self.search.best.quality.score) if packing else []
        if not routes and pool and stream.uniform() < COVER_CHANCE:
            routes = pool.cover(stream)
        return routes or cross(self.data, mother.routes, father.routes, stream)

    def improve(self, child: Routes, mother: Member, father: Member) -> Routes:
        """Repair a child, and anneal it mostly where it differs from both parents."""
        solution = self._repair(child, new_leg_ends(child, mother, father), nearly_full=True)
        n, focus = max(50, self.customers), new_leg_ends(solution.routes(), mother, father)
        return self._anneal(solution, min(n // 2, 100 + n // 16), CHILD_TEMPERATURE, focus)

    def quality(self, routes: Routes) -> Quality:
        """Measure routes afresh."""
        score = fsum(self.data.scores[point] for route in routes for point in route)
        return Quality(0, score, fsum(map(self.data.length, routes)))

    def from_initial(self, routes: list[Route]) -> Routes:
        """Turn the network's routes into lists of customers."""
        return self.data.from_network(routes)

    def to_outcome(self, routes: Routes) -> list[Route]:
        """The network's routes, without the visits that neither score nor shorten a route."""
        if not routes:
            return []
        solution = LinkedRoutes(self.data, routes)
        for point in (point for route in routes for point in route):
            if not self.data.scores[point] and saving(solution, point) >= 0:
                solution.remove(point)
        return self.data.to_network(solution.routes() if solution.fits() else routes)

    def _anneal(
        self, solution: LinkedRoutes, steps: int, temperature: float, focus: Sequence[int] = ()
    ) -> Routes:
        return anneal(self.search, self.pool, solution, steps, temperature, focus)

    def _repair(
        self, routes: Routes, joints: Iterable[int] = (), nearly_full: bool = False
    ) -> LinkedRoutes:
        """Shorten routes at some points, trim them to the budget, and fill them up.

        A large instance is filled in batches that count as steps, so that a run can stop in
        between. Routes that are nearly full are offered only one batch of its points.
        """
        data, search = self.data, self.search
        solution = LinkedRoutes(data, routes)
        local_search(solution, joints, data.limit)
        for route in range(data.vehicles):
            trim(solution, route, ())
        parts = 1 + data.customers // BATCH
        for part in [search.steps % parts] if nearly_full else range(parts):
            insertions = fill(solution, range(part, data.customers, parts))
            while True:
                batch = list(islice(insertions, BATCH))
                local_search(solution, batch, data.limit)
                offer(solution, search.best)
                search.count_step()
                if len(batch) < BATCH:
                    break
        return solution
