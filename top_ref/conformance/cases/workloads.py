"""Fixed pieces of work, as requests. ``conform --speed`` and perf/ both time these.

Each has a fixed seed and a fixed count, and an answer that cannot be had without doing the work.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from top_ref.conformance.cases import samples
from top_ref.conformance.cases.requests import request_on
from top_ref.conformance.cases.samples import Specimen
from top_ref.external.protocol import OWN_SOLVER, Json
from top_ref.external.sending import instance_as_sent
from top_ref.formats.json_format import instance_to_json
from top_ref.model.instance import Instance
from top_ref.model.network import Network, Route
from top_ref.model.stream import Stream
from top_ref.scatter.improvement import NEIGHBOURHOODS


class Workload(NamedTuple):
    """A named request, which is built only when it is needed."""

    name: str
    topic: str
    request: Callable[[], Json]


def instance_of(size: int) -> Instance:
    """Points in a square of side 100, about half of which three vehicles can visit."""
    stream = Stream(size)
    points = [(stream.below(10_001) / 100, stream.below(10_001) / 100) for _ in range(size)]
    scores = [0, *(1 + stream.below(30) for _ in range(size - 2)), 0]
    tmax = 60 + 9 * next(side for side in range(size + 1) if side * side >= size)
    return Instance(name=f"n{size}", points=points, scores=scores, vehicles=3, tmax=tmax)


def schedule_of(size: int) -> Instance:
    """The usual instance with a service time, and a window of a fifth of the day at each point."""
    instance = instance_of(size)
    width = instance.tmax / 5
    opens = {point: width * (point * 7 % 40) / 10 for point in range(1, size - 1)}
    windows = {point: (time, time + width) for point, time in opens.items()}
    return instance.replace(windows=windows, service=[1] * size)


def _fleet(size: int) -> Specimen:
    recipe = "euclidean windows required allowed fleet service"
    return samples.random_specimen(Stream(size), recipe, size, vehicles=4)


def _request(op: str, size: int, fitting: Sequence[Route] = (), **fields: Any) -> Json:
    """A request on the usual instance. Its budget leaves any ``fitting`` routes a tenth spare."""
    instance = instance_of(size)
    budget = {"tmax": int(1.1 * max(map(Network(instance).length, fitting)))} if fitting else {}
    return {"op": op, "instance": instance_to_json(instance) | budget, **fields}


def _dealt(size: int, visits: int, seed: int = 1) -> list[Route]:
    """Three routes through random points, whatever their length."""
    points = samples.shuffled(Stream(seed), range(1, size - 1))[:visits]
    return [[0, *points[route::3], size - 1] for route in range(3)]


def _stream(draw: str, bound: int, calls: int) -> Json:
    return {"op": "stream", "seed": 1, "draw": draw, "bound": bound, "skip": calls, "count": 1}


def _lengths(size: int) -> Json:
    routes = [route for seed in range(30_000 // size) for route in _dealt(size, size, seed)]
    return _request("network", size, routes=routes)


def _verify(size: int) -> Json:
    routes = _dealt(size, size)
    return _request("verify", size, fitting=routes, routes=routes)


def _decode(size: int) -> Json:
    orders = [samples.shuffled(Stream(k), range(1, size - 1)) for k in range(10_000 // size)]
    return _request("decode", size, permutations=orders)


def _solution_distance(size: int) -> Json:
    return {"op": "solution_distance", "solutions": [_dealt(size, size // 2, k) for k in range(40)]}


def _moves(name: str, size: int) -> Json:
    routes = _dealt(size, size // 2)
    return _request("moves", size, fitting=routes, routes=routes, neighbourhood=name, count=40)


def _combine(size: int) -> Json:
    a, b = (_dealt(size, size // 2, seed) for seed in (1, 2))
    return _request("combine", size, fitting=a + b, parents=[a, b], share=0.25, seed=1, count=500)


def _repair(size: int) -> Json:
    routes = [_dealt(size, size // 2, seed)[0] for seed in (1, 2, 3)]
    return _request("repair", size, routes=routes, trim="largest-saving", seed=1, count=100)


def _verify_schedule(size: int) -> Json:
    return request_on(_fleet(size), 2, "verify", Stream(1))


def _own(build: Callable[[int], Instance], size: int) -> Json:
    return {"op": "solve", "instance": instance_as_sent(build(size))}


def _block(topic: str, build: Callable[[int], Json], *sizes: int, name: str = "") -> list[Workload]:
    return [Workload(f"{name or topic}-n{size}", topic, partial(build, size)) for size in sizes]


def _algorithm(name: str, *sizes: int, **fields: Any) -> list[Workload]:
    return _block(name, lambda size: _request("solve", size, algorithm=name, **fields), *sizes)


_MOVES = [kind.name for kind in NEIGHBOURHOODS]
_SMALL_SETS = {"population_size": 7, "quality_size": 3, "diverse_size": 3}

WORKLOADS: tuple[Workload, ...] = (
    Workload("stream-below", "stream", partial(_stream, "below", 1000, 200_000)),
    Workload("stream-shuffle", "stream", partial(_stream, "shuffle", 1000, 200)),
    *_block("network", _lengths, 100, 1000, name="lengths"),
    *_block("verify", _verify, 100, 1000),
    *_block("decode", _decode, 100, 1000),
    *_block("solution_distance", _solution_distance, 100, 400),
    *(w for k in _MOVES for w in _block("moves", partial(_moves, k), 100, 200, name=k)),
    *_block("combine", _combine, 100),
    *_block("repair", _repair, 100),
    *_algorithm("h1", 400, seed=1),
    *_algorithm("h2", 100, 400, seed=1),
    *_algorithm("h4", 100, 400, seed=1),
    *_algorithm("permutation", 100, 400, seed=1),
    *_algorithm("s1-sd", 400),
    *_algorithm("p2-lsd", 100, 400),
    *_algorithm("priority-best", 100, 400),
    *_algorithm("ss-2013", 100, seed=1, iterations=70),
    *_algorithm("ss", 100, seed=1, iterations=70),
    *_algorithm("iss", 100, seed=1, iterations=70),
    *_algorithm("hiss-sd", 30, 100, seed=1, iterations=70),
    *_algorithm("hiss-sd", 200, seed=1, iterations=14, parameters=_SMALL_SETS),
)

FURTHER_WORKLOADS: tuple[Workload, ...] = (
    *_block("verify", _verify_schedule, 100, 1000, name="verify-schedule"),
    *_block(OWN_SOLVER, partial(_own, instance_of), 100, 400, name="reach"),
    *_block(OWN_SOLVER, partial(_own, schedule_of), 200, name="reach-windows"),
    *_block(OWN_SOLVER, partial(_own, lambda n: _fleet(n).instance), 200, name="reach-fleet"),
)
"""For ``conform --speed`` alone: schedules, and the instances on which solvers race to a score."""
