"""Random instances, each made to a recipe whose words name the rules that it brings into play.

The first word is the travel: a metric, a ``grid`` full of ties, or a ``symmetric`` matrix. Alone,
``euclidean`` and ``grid`` have the form of the public benchmarks.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import isfinite
from typing import Any

from top_ref.conformance.cases.planting import plant
from top_ref.external.protocol import FEATURES, Json
from top_ref.external.sending import instance_as_sent
from top_ref.model.instance import Instance
from top_ref.model.network import Network, Route
from top_ref.model.problem import Visits
from top_ref.model.stream import Stream
from top_ref.scatter.combination import largest_saving, repair
from top_ref.scatter.tours import RouteCache

PLAIN_RECIPES = (
    "euclidean",
    "matrix open-end service base-score",
    "euc_2d round-trip service",
    "ceil_2d open-end fractions",
    "att inner-start fractions base-score",
)
METRIC_RECIPES = (
    "truncated_1 round-trip service",
    "truncated_2 fractions",
    "geo round-trip",
    "euclidean speed inner-start service",
)
GLOBE_RECIPES = ("great_circle", "great_circle speed round-trip service")
CONSTRAINT_RECIPES = (
    "euclidean windows",
    "euclidean windows open-end service",
    "truncated_1 windows depot-windows round-trip service",
    "euclidean required",
    "euclidean allowed",
    "euclidean fleet service",
    "euclidean windows depot-windows required allowed fleet service",
    "euclidean capacity round-trip",
    "euclidean capacities",
    "euclidean totals",
    "euclidean totals windows required fleet",
)
"""Each constraint also stands alone, since a port may ask for only some."""

VARIATIONS = ("round-trip", "open-end", "inner-start", "service", "fractions", "base-score")

LARGE = 200
"""From so many nodes up, random routes take in nearly all the points, so as to be long."""

LONGEST_GREEDY_PLAN = 400


@dataclass
class Specimen:
    """An instance, with what the requests on it share."""

    instance: Instance
    planted: list[Visits] | None = None
    """Each vehicle's visits in a plan that only just keeps every rule."""
    features: frozenset[str] = FEATURES

    @cached_property
    def network(self) -> Network:
        return Network(self.instance)

    @cached_property
    def sent(self) -> Json:
        return instance_as_sent(self.instance, self.features)

    def plan(self, stream: Stream) -> list[Visits]:
        """The planted plan, or else points in random order, each appended where it fits."""
        if self.planted is not None:
            return self.planted
        problem = self.network.problem
        visits: list[Visits] = [[] for _ in problem.fleet]
        others = shuffled(stream, problem.customers)[:LONGEST_GREEDY_PLAN]
        for point in dict.fromkeys([*problem.required, *others]):
            fitting = (r for k, r in enumerate(visits) if isfinite(problem.finish(k, [*r, point])))
            next(fitting, []).append(point)  # a point that fits nowhere is passed over
        return visits


def random_specimen(stream: Stream, recipe: str, size: int, vehicles: int) -> Specimen:
    """An instance whose fleet can visit about half of the points."""
    travel, *words = recipe.split()
    scores: list[float] = [stream.below(6 if travel == "grid" else 30) for _ in range(size)]
    if recipe in ("euclidean", "grid"):
        scores[0] = scores[-1] = 0
    start = size // 2 if "inner-start" in words else 0
    instance = Instance(
        scores=[score / 10 for score in scores] if "fractions" in words else scores,
        service=[stream.below(16) / 10 for _ in scores] if "service" in words else None,
        base_score=7 if "base-score" in words else 0,
        speed=45 if "speed" in words else None,
        start=start,
        end=start if "round-trip" in words else None if "open-end" in words else -1,
        vehicles=vehicles,
        tmax=0,
        **_travel(stream, travel, size),
    )
    return Specimen(*plant(stream, instance, words, shuffled(stream, range(size))))


def _travel(stream: Stream, kind: str, size: int) -> dict[str, Any]:
    """On the globe, the points straddle the equator far in the west.

    So taking latitudes for longitudes makes routes too short, which no solver gets away with.
    """
    every = range(size)
    if kind in ("matrix", "symmetric"):
        rows = [[(1 + stream.below(60)) / 10 for _ in every] for _ in every]
        if kind == "symmetric":
            rows = [[rows[min(a, b)][max(a, b)] for b in every] for a in every]
        return {"matrix": rows}
    side, steps = {"grid": (5, 1), "truncated_1": (200, 10)}.get(kind, (2000, 100))
    points = [(stream.below(side) / steps, stream.below(side) / steps) for _ in every]
    if kind in ("geo", "great_circle"):
        points = [(round(x / 10 - 81, 3), round(y / 10 - 1, 3)) for x, y in points]
    metric = "euclidean" if kind == "grid" else kind
    return {"points": [xy[::-1] for xy in points] if kind == "geo" else points, "metric": metric}


def shuffled(stream: Stream, items: Sequence[int]) -> list[int]:
    """The items in random order."""
    stream.shuffle(order := list(items))
    return order


def loose_routes(stream: Stream, network: Network) -> list[Route]:
    """A route for each vehicle. They may be too long, and may share points."""
    most = 2 + len(network.customers) // network.vehicles
    is_large = network.size >= LARGE
    visits = (
        shuffled(stream, network.customers)[: most if is_large else stream.below(most)]
        for _ in range(network.vehicles)
    )
    return [[network.start, *points, network.end] for points in visits]


def feasible_routes(stream: Stream, network: Network) -> list[Route]:
    """A route for each vehicle: feasible, but poor enough to be improved in every way."""
    routes = [[network.start, network.end] for _ in range(network.vehicles)]
    for point in shuffled(stream, network.customers):
        if stream.below(40 if network.size >= LARGE else 4):
            stream.choice(routes).insert(1, point)
    return repair(RouteCache(network), stream, routes, largest_saving).routes
