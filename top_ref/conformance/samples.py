"""Random instances and routes for the differential tests, rich in ties and tight budgets."""

from typing import Any

from top_ref.model.instance import Instance
from top_ref.model.network import Network, Route
from top_ref.model.stream import Stream
from top_ref.scatter.combination import largest_saving, repair
from top_ref.scatter.tours import RouteCache

KINDS = ("plane", "grid", "service", "matrix", "plane", "grid", "symmetric", "rounded")
"""Every kind of travel that a port can match bit for bit. ``plane`` and ``grid`` are plain: like
the public benchmarks they are Euclidean, with whole scores, from the first point to the last."""

LARGE = 200
"""From so many nodes up, random routes take in nearly all the points, so as to be long."""


def random_instance(stream: Stream, kind: str, size: int, most_vehicles: int = 3) -> Instance:
    """An instance whose fleet can visit about half of the points."""
    fields = _travel(stream, kind, size)
    vehicles = 1 + stream.below(most_vehicles)
    scores: list[float] = [stream.below(6 if kind == "grid" else 30) for _ in range(size)]
    if kind in ("plane", "grid"):
        scores[0] = scores[-1] = 0
    else:
        if stream.below(3) == 0:
            scores = [score / 10 for score in scores]
        start = stream.choice([0, 0, size // 2])
        fields.update(start=start, end=stream.choice([size - 1, start, None]))
        fields.update(base_score=stream.choice([0, 0, 0, 7]))
    if kind == "service" or (kind == "matrix" and stream.below(2)):
        fields.update(service=[stream.below(16) / 10 for _ in range(size)])
    instance = Instance(scores=scores, vehicles=vehicles, tmax=0, **fields)
    return instance.replace(tmax=tight_budget(stream, instance))


def _travel(stream: Stream, kind: str, size: int) -> dict[str, Any]:
    every = range(size)
    if kind in ("matrix", "symmetric"):
        rows = [[(1 + stream.below(60)) / 10 for _ in every] for _ in every]
        if kind == "symmetric":
            rows = [[rows[min(a, b)][max(a, b)] for b in every] for a in every]
        return {"matrix": rows}
    side, steps = (5, 1) if kind == "grid" else (2000, 100)
    points = [(stream.below(side) / steps, stream.below(side) / steps) for _ in every]
    if kind == "rounded":
        return {"points": points, "metric": stream.choice(["euc_2d", "ceil_2d", "att"])}
    return {"points": points}


def tight_budget(stream: Stream, instance: Instance) -> float:
    """The length of a good route, so that some route lies exactly on the budget."""
    network = Network(instance)
    left = visitable(network)
    route = [network.start]
    for _ in range(min(len(left), 1 + len(left) // (2 * instance.vehicles) + stream.below(2))):
        route.append(min(left, key=network.legs[route[-1]].__getitem__))
        left.remove(route[-1])
    return network.length([*route, network.end])


def visitable(network: Network) -> list[int]:
    """Every node but the two ends, within reach or not."""
    return [node for node in range(network.size) if node not in (network.start, network.end)]


def shuffled(stream: Stream, items: list[int]) -> list[int]:
    stream.shuffle(items)
    return items


def loose_routes(stream: Stream, network: Network) -> list[Route]:
    """A route for each vehicle. They may be too long, and may share points."""
    most = 2 + len(network.customers) // network.vehicles
    is_large = network.size >= LARGE
    visits = (
        shuffled(stream, list(network.customers))[: most if is_large else stream.below(most)]
        for _ in range(network.vehicles)
    )
    return [[network.start, *points, network.end] for points in visits]


def feasible_routes(stream: Stream, network: Network) -> list[Route]:
    """A route for each vehicle: feasible, but poor enough to be improved in every way."""
    routes = [[network.start, network.end] for _ in range(network.vehicles)]
    for point in shuffled(stream, list(network.customers)):
        if stream.below(40 if network.size >= LARGE else 4):
            stream.choice(routes).insert(1, point)
    return repair(RouteCache(network), stream, routes, largest_saving).routes
