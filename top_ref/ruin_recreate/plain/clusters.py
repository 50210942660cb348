"""Solve an instance with each tight cluster merged into one point.

The points of a tight cluster fill each other's neighbour lists, and a ruin seldom takes all of
them. Merged, they make a smaller instance in which the search chooses between whole clusters.
"""

from collections.abc import Callable
from itertools import pairwise
from math import fsum

from top_ref.model.instance import Instance
from top_ref.model.network import Network
from top_ref.ruin_recreate.engine import Engine
from top_ref.ruin_recreate.evolution import evolve
from top_ref.ruin_recreate.plain.problem import ProblemData
from top_ref.ruin_recreate.plain.repair import feasible
from top_ref.ruin_recreate.search import Incumbent, Routes, Search

FEWEST_POINTS, MOST_POINTS = 200, 20_000
"""A smaller instance needs no help, and on a larger one finding the clusters takes too long."""

RADIUS = 0.5
"""A cluster holds the points within this many of the best solution's mean legs of its first."""

SAMPLE = 60
"""The neighbours of so many points tell whether it is worth looking for all the clusters."""

POINTS_A_STEP, FIRST_ROUND_STEPS = 5, 4_000


def find_clusters(data: ProblemData, search: Search) -> list[list[int]]:
    """The customers in clusters, each in visiting order; none unless that halves their number."""
    visits = sum(map(len, search.best.routes))
    if not visits or not FEWEST_POINTS <= data.customers <= MOST_POINTS:
        return []
    radius = RADIUS * _mean_travel(data, search.best.routes)

    def close_to(point: int) -> list[int]:
        return [other for other in data.near[point] if _travel(data, point, other) < radius]

    sample = range(0, data.customers, data.customers // SAMPLE)
    if fsum(1 / (1 + len(close_to(point))) for point in sample) > len(sample) / 2:
        return []
    clusters, taken = [], set[int]()
    for point in search.paced(range(data.customers), POINTS_A_STEP):
        if point not in taken:
            cluster = [point, *(other for other in close_to(point) if other not in taken)]
            taken.update(cluster)
            clusters.append(_nearest_first(data, cluster))
    return clusters if 2 * len(clusters) <= data.customers else []


class MergedClusters:
    """Searches the merged instance with an engine of its own, in rounds of doubling length."""

    def __init__(
        self,
        data: ProblemData,
        search: Search,
        clusters: list[list[int]],
        engine_for: Callable[[Network, Search], Engine],
    ) -> None:
        def count_outside(_: Search) -> bool:
            search.count_step()
            return False

        self._data, self._outer_search, self._clusters = data, search, clusters
        self._search = Search(search.stream, Incumbent(data.score_noise, data.noise), count_outside)
        self._engine = engine = engine_for(Network(_merged(data, clusters)), self._search)
        self._generations = evolve(self._search, engine, engine.population_size, None)
        self._routes: Routes = []

    def run_round(self) -> Routes:
        """Go on with the search, and return its best routes through the real points."""
        search, best = self._search, self._search.best
        last_step = max(FIRST_ROUND_STEPS, 2 * search.steps)
        while self._engine.customers and search.steps < last_step:
            known = best.quality
            next(self._generations)
            if best.quality != known:
                routes = self._engine.to_outcome(best.routes)
                self._routes = [[p for c in route for p in self._clusters[c]] for route in routes]
                feasible(self._data, self._outer_search, self._routes, nearly_full=True)
        return self._routes


def _merged(data: ProblemData, clusters: list[list[int]]) -> Instance:
    """A point for each cluster, whose service time is that of the whole way through it."""
    network, instance = data.network, data.network.instance
    points = [*(data.nodes[cluster[0]] for cluster in clusters), instance.start]
    if instance.end not in (None, instance.start):
        points.append(network.end)
    depots = [0.0] * (len(points) - len(clusters))
    service = [
        network.service[data.nodes[cluster[0]]]
        + fsum(network.leg(data.nodes[a], data.nodes[b]) for a, b in pairwise(cluster))
        for cluster in clusters
    ]
    x, y, matrix = instance.x, instance.y, instance.matrix
    return Instance(
        points=None if x is None or y is None else [(x[p], y[p]) for p in points],
        matrix=None if matrix is None else [[matrix[a][b] for b in points] for a in points],
        metric=instance.metric,
        speed=instance.speed,
        scores=[fsum(data.scores[point] for point in cluster) for cluster in clusters] + depots,
        service=service + depots,
        vehicles=data.vehicles,
        tmax=instance.tmax,
        start=len(clusters),
        end=None if instance.end is None else len(points) - 1,
    )


def _nearest_first(data: ProblemData, cluster: list[int]) -> list[int]:
    """The nearest-neighbour path from a cluster's first point."""
    path, rest = cluster[:1], cluster[1:]
    while rest:
        path.append(min(rest, key=data.out_of[path[-1]].__getitem__))
        rest.remove(path[-1])
    return path


def _mean_travel(data: ProblemData, routes: Routes) -> float:
    legs = [_travel(data, a, b) for route in routes for a, b in pairwise(route)]
    return fsum(legs) / max(1, len(legs))


def _travel(data: ProblemData, a: int, b: int) -> float:
    return data.network.travel(data.nodes[a], data.nodes[b])
