"""Instances that reach where programs break. Each is aimed at a kind of fault, not at one bug.

Most are plain, so that a solver made for the public benchmarks meets them too.
"""

from collections.abc import Iterator
from typing import Any

from top_ref.conformance.cases.samples import random_specimen
from top_ref.model.instance import Instance
from top_ref.model.stream import Stream

Point = tuple[float, float]


def many_points(stream: Stream, size: int, fleet: int = 0, metric: str = "euclidean") -> Instance:
    """For fixed sizes and bit sets: up to twelve vehicles, which cannot visit all the points.

    The last visit is a bait for single precision: it scores most, and is out of reach by a hair.
    """
    points = [(round(x - 50, 2), round(y - 50, 2)) for x, y in _scattered(stream, size - 3)]
    return Instance(
        points=[(0.0, 0.0), *points, (55.0000001, 0.0), (0.0, 0.0)],
        scores=[*_scores(stream, size - 1)[:-1], 400 * size, 0],
        vehicles=fleet or min(12, 1 + size // 35),
        tmax=110,
        metric=metric,
    )


def long_route(stream: Stream, size: int, vehicles: int = 1) -> Instance:
    """For route buffers: a budget within which even a random order visits nearly every point."""
    return _plain(_scattered(stream, size), _scores(stream, size), vehicles, 50 * size // vehicles)


def large_fleet(stream: Stream) -> Instance:
    """For limits on the fleet: far more vehicles than points, and some 70 routes in use.

    The points lie near the rim of what is within reach, so few routes have room for two.
    """
    rim = [_turned(49.9 + stream.below(10) / 100, k, 72) for k in range(72)]
    return _plain([(0.0, 0.0), *rim, (0.0, 0.0)], _scores(stream, 74), vehicles=1_000, tmax=102.9)


def odd_scores(stream: Stream, unit: float, step: float) -> Instance:
    """For narrow integers and single precision: one or two units, and a few steps more."""
    scores = [unit * (1 + stream.below(2)) + step * stream.below(50) for _ in range(34)]
    return _plain(_scattered(stream, 36), [0, *scores, 0], vehicles=4, tmax=135)


def far_away(stream: Stream) -> Instance:
    """For single precision: centimetres, some millions of metres from the origin."""
    points = [(round(612_345 + x, 2), round(5_432_100 + y, 2)) for x, y in _scattered(stream, 30)]
    return _plain(points, _scores(stream, 30), vehicles=2, tmax=190)


def near_ties(stream: Stream) -> Instance:
    """For a wrong epsilon: a grid whose equal distances and scores differ by 1e-12 to 1e-5."""

    def nudge() -> float:
        return float(f"{stream.choice([0, 0, 3, -4])}e-{5 + stream.below(8)}")

    points = [(k % 6 + nudge(), k // 6 + nudge()) for k in range(30)]
    scores = [0, *(1 + stream.below(2) + nudge() for _ in range(28)), 0]
    return _plain(points, scores, vehicles=3, tmax=9.3)


def long_legs(stream: Stream) -> Instance:
    """For narrow integers: whole distances beyond 32 bits, whose squares are beyond 64."""
    points: list[Point] = [(5 * stream.word(), 5 * stream.word()) for _ in range(24)]
    instance = _plain(points, _scores(stream, 24), vehicles=2, tmax=4e10)
    metric = stream.choice(["euc_2d", "ceil_2d", "att"])
    return instance.replace(metric=metric, tmax=instance.tmax / (3 if metric == "att" else 1))


def short_cuts(stream: Stream, size: int, symmetric: bool) -> Instance:
    """For any use of the triangle inequality: a third of the legs are far shorter than the rest.

    So inserting a point often shortens a route, and removing one often puts it over the budget.
    """
    rows = [[_short_or_long(stream) for _ in range(size)] for _ in range(size)]
    if symmetric:
        rows = [[rows[min(a, b)][max(a, b)] for b in range(size)] for a in range(size)]
    service = None if symmetric else [stream.below(3) / 2 for _ in range(size)]
    return Instance(
        matrix=rows,
        scores=_scores(stream, size),
        service=service,
        vehicles=2 + size // 12,
        tmax=18 + stream.below(20),
        end=stream.choice([size - 1, size - 1, 0, None]),
    )


def twins(stream: Stream) -> Iterator[Instance]:
    """For caches that outlive a request: each differs from the one before in just one thing."""
    instance = random_specimen(stream, "euclidean", 12, vehicles=2).instance.replace(name="twin")
    points = list(zip(instance.x or (), instance.y or (), strict=True))
    matrix = [[_short_or_long(stream) for _ in points] for _ in points]
    changes: list[dict[str, Any]] = [
        {},
        {"scores": instance.scores[::-1]},
        {"points": [*points[:2], *points[-2:1:-1], points[-1]]},
        {"tmax": 1.25 * instance.tmax},
        {"vehicles": instance.vehicles + 1},
        {"service": [(1 + stream.below(3)) * instance.tmax / 4 for _ in points]},
        {"end": 0},
        {"metric": "ceil_2d"},
        {"matrix": matrix},
        {"matrix": [matrix[0], *matrix[:0:-1]]},
    ]
    for change in changes:
        instance = instance.replace(**change)
        yield instance


def _plain(points: list[Point], scores: list[float], vehicles: int, tmax: float) -> Instance:
    return Instance(points=points, scores=scores, vehicles=vehicles, tmax=tmax)


def _scattered(stream: Stream, count: int) -> list[Point]:
    """Points in a square of side 100."""
    return [(stream.below(10_001) / 100, stream.below(10_001) / 100) for _ in range(count)]


def _scores(stream: Stream, size: int) -> list[float]:
    return [0, *(1 + stream.below(400) for _ in range(size - 2)), 0]


def _short_or_long(stream: Stream) -> float:
    return (5 + stream.below(30)) / 10 if stream.below(3) == 0 else 8 + stream.below(25)


def _turned(radius: float, k: int, count: int) -> Point:
    """The k-th of ``count`` points round a circle. It needs no sine, whose last bit can vary."""
    quarter, step = divmod(4 * k, count)
    t = step / count
    x, y = radius * (1 - t * t) / (1 + t * t), radius * 2 * t / (1 + t * t)
    for _ in range(quarter):
        x, y = -y, x
    return round(x, 6), round(y, 6)
