"""A request for any level and topic on a given instance, and the fresh, random cases."""

import dataclasses
import zlib
from collections.abc import Iterator
from typing import Any

from top_ref import registry
from top_ref.conformance.cases import samples
from top_ref.conformance.cases.case import Case, from_reference
from top_ref.conformance.cases.damages import damaged, damages_for
from top_ref.conformance.cases.samples import Specimen, feasible_routes, loose_routes
from top_ref.external.protocol import OWN_SOLVER, Json, needs_of
from top_ref.model.instance import Instance
from top_ref.model.network import Network
from top_ref.model.stream import WORDS, Stream
from top_ref.scatter.improvement import NEIGHBOURHOODS
from top_ref.scatter.neighbourhoods import NO_MOVE
from top_ref.scatter.parameters import ScatterParameters
from top_ref.scatter.plans import Plan
from top_ref.scatter.tours import RouteCache

PAPER_ALGORITHMS = tuple(name for name, row in registry.ALGORITHMS.items() if row.paper)

FRESH_TRAVEL = (
    *("euclidean", "grid", "euclidean", "matrix", "euc_2d"),
    *("grid", "symmetric", "att", "ceil_2d", "euclidean"),
)
"""Taken in turn. The first two and the last keep the form of the public benchmarks."""

SMALL = 32
"""Up to so many nodes, work is so cheap that no request needs to be kept short."""

PARAMETER_FEATURES = ({"printed-forms"}, set[str](), {"printed-forms", "seeding"})
"""What the cases that vary the parameters may need, in turn."""


def stream_for(*key: object) -> Stream:
    """A stream that depends on the key alone, so that no filter changes a case."""
    return Stream(zlib.crc32("/".join(map(str, key)).encode()))


def takes_constraints(level: int, topic: str) -> bool:
    """Constraints go to ``verify``, and to any solver at level 1 but the papers' algorithms."""
    return topic == "verify" if level > 1 else topic not in PAPER_ALGORITHMS


def is_scatter(topic: str) -> bool:
    """Whether the topic is one of the scatter searches, whose runs are long unless cut short."""
    row = registry.ALGORITHMS.get(topic)
    return row is not None and isinstance(row.defaults, ScatterParameters)


def forms_of(topic: str, instance: Instance) -> int:
    """How many requests on one instance it takes to reach every part of a topic."""
    return {"moves": len(NEIGHBOURHOODS), "verify": len(damages_for(instance))}.get(topic, 1)


def request_on(specimen: Specimen, level: int, topic: str, stream: Stream, form: int = 0) -> Json:
    """A request with an algorithm's default settings, or one of a block's forms."""
    request: Json = {"op": topic if level == 2 else "solve"}
    if topic not in ("stream", "solution_distance"):
        request["instance"] = specimen.sent
    if level == 2:
        return request | _block_keys(topic, stream, specimen, form)
    request |= {} if topic == OWN_SOLVER else {"algorithm": topic}
    return request | {"seed": stream.word()} | ({"trace": True} if level == 4 else {})


def random_case(level: int, topic: str, seed: int, number: int, recipe: str = "") -> Case:
    """A case that depends on its arguments alone. Without a recipe, it is for every port."""
    stream = stream_for(level, topic, seed, number, recipe)
    name = "-".join([*recipe.split()[:2], "random", str(seed), str(number)])
    size, most_vehicles = 6 + stream.below(7 if level == 1 else 13), 3
    if number % 10 == 9 and level > 1:  # one case in ten is larger
        size, most_vehicles = 24 + stream.below(16), 12
    if not recipe:
        variations = [word for word in samples.VARIATIONS if stream.below(3) == 0]
        recipe = " ".join([FRESH_TRAVEL[number % 10], *variations * (number % 10 not in (0, 1, 9))])
    specimen = samples.random_specimen(stream, recipe, size, 1 + stream.below(most_vehicles))
    request = request_on(specimen, level, topic, stream, number)
    if level >= 3:
        request |= random_settings(stream, specimen, topic, number)
    return from_reference(name, level, request)


def random_settings(stream: Stream, specimen: Specimen, topic: str, number: int) -> Json:
    """Short runs. One case in three changes a choice from its default."""
    algorithm, network = registry.ALGORITHMS[topic], specimen.network
    choices = [f for f in dataclasses.fields(algorithm.defaults) if f.metadata["choices"]]
    request: Json = {}
    if is_scatter(topic):  # another choice would be another variant
        request["parameters"] = {
            "population_size": 5 + stream.below(4),
            "quality_size": 1 + stream.below(3),
            "diverse_size": 1 + stream.below(2),
            "stall_limit": 5 + stream.below(15),
        }
        request["iterations"] = 20 + stream.below(40)
    elif number % 4 == 3:
        request["iterations"] = 1 + stream.below(5)
    if choices and number % 3 == 2 and not is_scatter(topic):
        field = stream.choice(choices)
        request["parameters"] = {field.name: stream.choice(field.metadata["choices"][1:])}
    if algorithm.takes_initial and number % 5 == 4:
        request["initial"] = list(map(list, network.as_points(feasible_routes(stream, network))))
    return request


def parameter_cases(level: int, topic: str) -> Iterator[Case]:
    """Cases that set an algorithm's parameters to small values, the same in every run."""
    fields = dataclasses.fields(registry.ALGORITHMS[topic].defaults)
    for number in range(min(2 * len(fields), 9)):
        stream = stream_for(level, topic, "parameters", number)
        size, vehicles = 12 + stream.below(12), 1 + stream.below(3)
        specimen = samples.random_specimen(stream, FRESH_TRAVEL[number], size, vehicles)
        changed = {
            field.name: value
            for field in fields
            if (value := _small_value(stream, field)) != field.default
            and needs_of({"parameters": {field.name: value}}) <= PARAMETER_FEATURES[number % 3]
        }
        request = request_on(specimen, level, topic, stream) | {"parameters": changed}
        limit = {"iterations": 60} if is_scatter(topic) else {}
        yield Case(f"parameters-{number}", level, request | limit, feature="parameters")


def _small_value(stream: Stream, field: "dataclasses.Field[Any]") -> Any:
    if choices := field.metadata["choices"]:
        return stream.choice(choices)
    if isinstance(field.default, float):
        return stream.choice([0.0, 0.1, 0.5, 1.0])
    steps = [0, 5, 8, 11] if field.name == "population_size" else [0, 0, 1, 2, 4]
    return field.metadata["least"] + stream.choice(steps)


def _block_keys(block: str, stream: Stream, specimen: Specimen, form: int) -> Json:
    """The keys of a request of level 2, besides ``op`` and ``instance``."""
    instance = specimen.instance
    match block:
        case "stream":
            return _draws(stream, form % 5)
        case "network":
            return {"routes": loose_routes(stream, specimen.network)}
        case "verify":
            damages = damages_for(instance)
            return damaged(specimen, stream, damages[form % len(damages)])
        case "decode":
            points = sorted(set(range(instance.size)) - instance.depots)
            return {"permutations": [samples.shuffled(stream, points) for _ in range(3)]}
        case "solution_distance":
            return {"solutions": [feasible_routes(stream, specimen.network) for _ in range(4)]}
        case "moves":
            return _moves(stream, specimen.network, form)
        case "combine":
            parents = [feasible_routes(stream, specimen.network) for _ in range(2 + form % 3)]
            share = stream.choice([0.25, 0.25, 0.5])
            return {"parents": parents, "share": share, "seed": stream.word(), "count": 3}
        case "repair":
            trim = stream.choice(["largest-saving", "lowest-score"])
            routes = loose_routes(stream, specimen.network)
            return {"routes": routes, "trim": trim, "seed": stream.word(), "count": 3}
    return {}


def _draws(stream: Stream, form: int) -> Json:
    draw = ("word", "uniform", "below", "shuffle", "below")[form]
    request = {"seed": stream.word(), "draw": draw, "count": 8, "skip": stream.choice([0, 620])}
    if draw in ("below", "shuffle"):  # above 2**31, up to half of the words are thrown away
        request["bound"] = WORDS // 2 * (form == 4) + 1 + stream.below(12)
    return request


def _moves(stream: Stream, network: Network, form: int) -> Json:
    """Of a few random solutions, the one in which the most points have a move."""
    kind = NEIGHBOURHOODS[form % len(NEIGHBOURHOODS)]
    cache, tries = RouteCache(network), 8 if network.size <= SMALL else 1
    plans = [Plan.from_routes(cache, feasible_routes(stream, network)) for _ in range(tries)]
    if tries > 1:
        plans.sort(key=lambda p: -sum(kind.best_for(p, u) < NO_MOVE for u in kind.points(p)))
    return {"routes": plans[0].routes, "neighbourhood": kind.name, "count": 12}
