"""A random request for any level and topic, on a given instance."""

import dataclasses
import zlib
from collections.abc import Callable

from top_ref import registry
from top_ref.conformance import samples
from top_ref.external.protocol import BASIC_CHOICES, OWN_SOLVER, Json
from top_ref.external.sending import instance_as_sent
from top_ref.model.network import Network, Route
from top_ref.model.stream import WORDS, Stream
from top_ref.scatter.improvement import NEIGHBOURHOODS
from top_ref.scatter.neighbourhoods import NO_MOVE
from top_ref.scatter.parameters import ScatterParameters
from top_ref.scatter.plans import Plan
from top_ref.scatter.tours import RouteCache

SMALL = 32
"""Up to so many nodes, work is so cheap that no request needs to be kept short."""


def stream_for(*key: object) -> Stream:
    """A stream that depends on the key alone, so that no filter changes a case."""
    return Stream(zlib.crc32("/".join(map(str, key)).encode()))


def request_on(network: Network, level: int, topic: str, stream: Stream, number: int = 0) -> Json:
    """A request with an algorithm's default settings. ``number`` picks among a block's forms."""
    request: Json = {"op": topic if level == 2 else "solve"}
    if topic not in ("stream", "solution_distance"):
        request["instance"] = instance_as_sent(network.instance)
    if level == 2:
        return request | _BLOCKS[topic](stream, network, number)
    request |= {} if topic == OWN_SOLVER else {"algorithm": topic}
    return request | {"seed": stream.word()} | ({"trace": True} if level == 4 else {})


def forms_of(topic: str) -> int:
    """How many requests on one instance it takes to reach every part of a topic."""
    return len(NEIGHBOURHOODS) if topic == "moves" else 1


def is_scatter(topic: str) -> bool:
    """Whether the topic is one of the scatter searches, whose runs are long unless cut short."""
    row = registry.ALGORITHMS.get(topic)
    return row is not None and isinstance(row.defaults, ScatterParameters)


def random_settings(stream: Stream, network: Network, topic: str, number: int) -> Json:
    """Short runs. One case in three changes a choice from its default."""
    algorithm = registry.ALGORITHMS[topic]
    request: Json = {}
    parameters: Json = {}
    choices = [f.name for f in dataclasses.fields(algorithm.defaults) if f.name in BASIC_CHOICES]
    if is_scatter(topic):
        parameters = {
            "population_size": 5 + stream.below(4),
            "quality_size": 1 + stream.below(3),
            "diverse_size": 1 + stream.below(2),
            "stall_limit": 5 + stream.below(15),
        }
        choices = []  # another choice would be another variant
        request["iterations"] = 20 + stream.below(40)
    elif number % 4 == 3:
        request["iterations"] = 1 + stream.below(5)
    if choices and number % 3 == 2:
        name = stream.choice(choices)
        parameters[name] = stream.choice(BASIC_CHOICES[name][1:])
    if algorithm.takes_initial and number % 5 == 4:
        request["initial"] = as_points(network, samples.feasible_routes(stream, network))
    return request | ({"parameters": parameters} if parameters else {})


def as_points(network: Network, routes: list[Route]) -> list[Route]:
    """Routes of nodes as a request lists routes of points."""
    return [list(route) for route in network.as_points(routes)]


def _stream(stream: Stream, network: Network, number: int) -> Json:
    draw = ("word", "uniform", "below", "shuffle", "below")[number % 5]
    request = {"seed": stream.word(), "draw": draw, "count": 8, "skip": stream.choice([0, 620])}
    if draw in ("below", "shuffle"):  # above 2**31, up to half of the words are thrown away
        request["bound"] = WORDS // 2 * (number % 5 == 4) + 1 + stream.below(12)
    return request


def _verify(stream: Stream, network: Network, number: int) -> Json:
    """Routes that are feasible, or have one thing done to them."""
    routes = as_points(network, samples.feasible_routes(stream, network))
    claim = network.instance.base_score + network.score(routes)
    point = stream.choice(samples.visitable(network))
    fault = stream.below(8) if routes else 0
    if fault in (1, 2):
        stream.choice(routes).insert(1, point)
    elif fault == 3:
        routes += as_points(network, [[network.start, point, network.end]])
    elif fault == 4:
        stream.choice(routes).pop(stream.choice([0, -1]))
    elif fault == 5:
        stream.choice(routes).insert(1, network.instance.size)
    return {"routes": routes} | ({"score": claim + (fault == 6)} if fault >= 6 else {})


def _decode(stream: Stream, network: Network, number: int) -> Json:
    points = samples.visitable(network)
    return {"permutations": [samples.shuffled(stream, list(points)) for _ in range(3)]}


def _solution_distance(stream: Stream, network: Network, number: int) -> Json:
    return {"solutions": [samples.feasible_routes(stream, network) for _ in range(4)]}


def _moves(stream: Stream, network: Network, number: int) -> Json:
    """Of a few random solutions, the one in which the most points have a move."""
    kind = NEIGHBOURHOODS[number % len(NEIGHBOURHOODS)]
    cache = RouteCache(network)
    plans = [Plan.from_routes(cache, samples.feasible_routes(stream, network))]
    if network.size <= SMALL:
        plans += [
            Plan.from_routes(cache, samples.feasible_routes(stream, network)) for _ in range(7)
        ]
        plans.sort(key=lambda p: -sum(kind.best_for(p, u) < NO_MOVE for u in kind.points(p)))
    return {"routes": plans[0].routes, "neighbourhood": kind.name, "count": 12}


def _combine(stream: Stream, network: Network, number: int) -> Json:
    parents = [samples.feasible_routes(stream, network) for _ in range(2 + number % 3)]
    share = stream.choice([0.25, 0.25, 0.5])
    return {"parents": parents, "share": share, "seed": stream.word(), "count": 3}


def _repair(stream: Stream, network: Network, number: int) -> Json:
    trim = stream.choice(["largest-saving", "lowest-score"])
    routes = samples.loose_routes(stream, network)
    return {"routes": routes, "trim": trim, "seed": stream.word(), "count": 3}


_BLOCKS: dict[str, Callable[[Stream, Network, int], Json]] = {
    "stream": _stream,
    "distances": lambda stream, network, number: {},
    "network": lambda stream, network, number: {"routes": samples.loose_routes(stream, network)},
    "verify": _verify,
    "decode": _decode,
    "solution_distance": _solution_distance,
    "moves": _moves,
    "combine": _combine,
    "repair": _repair,
}
