"""The large and awkward cases, which are the same in every run.

They are too large to bundle, so they are built from fixed seeds. The reference answers one only
if the port's reply is not among the ``digests``.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from top_ref.conformance import margins, shapes
from top_ref.conformance.cases import Case
from top_ref.conformance.requests import (
    forms_of,
    is_scatter,
    random_settings,
    request_on,
    stream_for,
)
from top_ref.external.protocol import Json
from top_ref.model.instance import Instance
from top_ref.model.network import Network
from top_ref.model.stream import Stream

Shape = Callable[[Stream], Instance]

AWKWARD: dict[str, Shape] = {
    "large-scores": partial(shapes.odd_scores, unit=2**32, step=1),
    "fine-scores": partial(shapes.odd_scores, unit=0.25, step=2**-28),
    "near-ties": shapes.near_ties,
    "far-away": shapes.far_away,
    "long-legs": shapes.long_legs,
    "short-cuts": partial(shapes.short_cuts, size=24, symmetric=True),
    "one-way-short-cuts": partial(shapes.short_cuts, size=24, symmetric=False),
    "large-matrix": partial(shapes.short_cuts, size=70, symmetric=False),
    "large-fleet": shapes.large_fleet,
}

PAST_128, PAST_256, PAST_1024 = 140, 280, 1_050
"""Numbers of points, a little beyond the sizes that programs tend to fix."""

WITHOUT_A_TABLE = ("network", "decode")
"""The blocks whose work does not grow with the square of the size."""


def extreme_cases(level: int, topic: str) -> Iterator[Case]:
    """A group's cases, the cheapest first."""
    if topic == "stream":
        yield from _long_streams()
        return
    yield from _on_the_limit(level, topic)
    if topic == "moves" or (level >= 3 and is_scatter(topic)):
        yield from _necessary_detours(level, topic)
    if topic != "solution_distance":
        for number, instance in enumerate(shapes.twins(stream_for(level, topic))):
            yield _case(f"twin-{number}", level, topic, instance, stream_for("twin"))
    for name, shape in _shapes_for(level, topic).items():
        for form in range(forms_of(topic)):
            stream = stream_for(level, topic, name, form)
            yield _case(f"{name}-{form}", level, topic, shape(stream), stream, form)
    if level == 1:
        instance = shapes.spokes(stream := stream_for("spokes"))
        yield replace(_case("spokes", 1, topic, instance, stream), optimum=sum(instance.scores))
    if level >= 3 and is_scatter(topic):
        yield _many_children(level, topic)
    if level == 4 and (is_scatter(topic) or topic == "priority-random"):
        yield _long_run(topic)


def _shapes_for(level: int, topic: str) -> dict[str, Shape]:
    """Levels 3 and 4 run the same code, so each takes the larger size of only one shape."""
    many, long = {3: (PAST_256, PAST_128), 4: (PAST_128, PAST_256)}.get(level, (PAST_256, PAST_256))
    chosen = AWKWARD | {
        "many-points": partial(shapes.many_points, size=many),
        "long-route": partial(shapes.long_route, size=long),
    }
    if topic in ("moves", "combine"):
        chosen["two-long-routes"] = partial(shapes.long_route, size=PAST_128, vehicles=2)
    if level == 1 or topic in WITHOUT_A_TABLE:
        chosen["thousand-points"] = partial(shapes.many_points, size=PAST_1024, tmax=145)
    if topic == "moves":  # few solutions have a best move that hangs on a short cut
        for k in range(12):
            chosen[f"short-cuts-{k}"] = partial(shapes.short_cuts, size=14, symmetric=k % 2 == 0)
    return chosen


def _case(
    name: str, level: int, topic: str, instance: Instance, stream: Stream, form: int = 0
) -> Case:
    network = Network(instance)
    request = request_on(network, level, topic, stream, form)
    if is_scatter(topic):
        request |= _short_scatter_search(stream, network, topic)
    elif level >= 3 and topic == "permutation" and instance.size >= PAST_128:
        request["iterations"] = 10
    return Case(name, level, request)


def _short_scatter_search(stream: Stream, network: Network, topic: str) -> Json:
    """A small population and a few children, so that every method is reached in little time."""
    if not 12 < network.size < 60:
        sizes = {"population_size": 2, "quality_size": 1, "diverse_size": 1}
        return {"parameters": sizes, "iterations": 3 if network.size >= PAST_128 else 4}
    return random_settings(stream, network, topic, number=0) | {"iterations": 16}


def _on_the_limit(level: int, topic: str) -> Iterator[Case]:
    for instance in map(margins.instance_with, margins.MARGINS):
        stream = stream_for(level, topic, instance.name)
        if level == 2:
            for form, fields in enumerate(margins.BLOCK_REQUESTS.get(topic, ())):
                request = request_on(Network(instance), 2, "distances", stream) | {"op": topic}
                yield Case(f"{instance.name}-{form}", 2, request | fields)
        else:
            case = _case(instance.name, level, topic, instance, stream)
            yield replace(case, optimum=margins.OPTIMUM) if level == 1 else case


def _necessary_detours(level: int, topic: str) -> Iterator[Case]:
    request = request_on(Network(shapes.necessary_detour()), level, topic, stream_for(level, topic))
    for number, routes in enumerate(shapes.DETOUR_ROUTES):
        moves = {"routes": routes, "neighbourhood": "move"}
        fields = moves if level == 2 else {"initial": routes, "iterations": 1}
        yield Case(f"necessary-detour-{number}", level, request | fields)


def _many_children(level: int, topic: str) -> Case:
    """For bit sets in the distance between solutions, which steers the reference set."""
    stream = stream_for(level, topic, "many-children")
    instance = shapes.many_points(stream, PAST_128, vehicles=3, tmax=125)
    request = request_on(Network(instance), level, topic, stream)
    sizes = {"population_size": 6, "quality_size": 1, "diverse_size": 3}
    return Case("many-children", level, request | {"parameters": sizes, "iterations": 24})


def _long_run(topic: str) -> Case:
    """For narrow counters and caches that fill up. Level 3's fixtures have whole runs already."""
    stream = stream_for(topic, "long-run")
    request = request_on(
        Network(shapes.many_points(stream, 20, vehicles=2, tmax=130)), 4, topic, stream
    )
    if is_scatter(topic):
        sizes = {"population_size": 9, "quality_size": 3, "diverse_size": 3, "stall_limit": 300}
        request["parameters"] = sizes
    return Case("long-run", 4, request | {"iterations": PAST_256})


def _long_streams() -> Iterator[Case]:
    """More draws than 16 bits can count, the largest seed and bound, and a long shuffle."""
    largest = 2**32 - 1
    requests: dict[str, Json] = {
        "many-draws": {"draw": "uniform", "skip": 70_000, "count": 4},
        "largest-bound": {"draw": "below", "bound": largest, "count": 8},
        "wide-bound": {"draw": "below", "bound": 70_001, "count": 8},
        "long-shuffle": {"draw": "shuffle", "bound": PAST_1024, "count": 1},
    }
    for name, fields in requests.items():
        yield Case(name, 2, {"op": "stream", "seed": largest, **fields})
