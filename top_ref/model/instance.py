"""An instance of the Team Orienteering Problem. docs/rules.md states the rules in full."""

import hashlib
from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from top_ref.model.errors import InputError, unknown_name
from top_ref.model.metrics import METRICS

Number = float | Decimal

TOLERANCE = 1e-9
"""A route fits when its length is at most ``tmax + TOLERANCE``."""

LARGEST_NUMBER = 1e15
"""The largest magnitude of any number in an instance; integers up to here are exact floats."""

SMALLEST_EXPONENT = -400
"""Decimals with digits beyond this place are refused, to keep exact arithmetic quick."""


@dataclass(frozen=True, init=False, repr=False)
class Instance:
    """Points with scores, a fleet and a budget. Points are numbered from 0.

    Give ``points`` as (x, y) pairs, or a ``matrix`` of travel times, or both: then the points
    only serve for drawing. ``end`` is a point (-1 is the last; it may equal ``start``) or
    ``None`` for an open end. The scores and service times of the start and end never count;
    ``base_score`` is added to every solution's score. With the ``great_circle`` metric, x is
    longitude, y latitude, and a ``speed`` in km/h turns kilometres into minutes.

    Numbers are stored as floats. A ``Decimal`` with more digits than a float can hold is kept
    as well, for the checker's exact verdict: see ``written``.
    """

    name: str
    scores: "array[float]"
    vehicles: int
    tmax: float
    x: "array[float] | None"
    y: "array[float] | None"
    matrix: "tuple[array[float], ...] | None"
    metric: str
    speed: float | None
    geographic: bool
    service: "array[float]"
    labels: tuple[str, ...] | None
    start: int
    end: int | None
    base_score: float
    long_decimals: dict[tuple[str, int], Decimal]

    def __init__(
        self,
        *,
        scores: Iterable[Number],
        vehicles: int,
        tmax: Number,
        points: Iterable[Sequence[Number]] | None = None,
        matrix: Iterable[Iterable[Number]] | None = None,
        metric: str | None = None,
        speed: Number | None = None,
        geographic: bool = False,
        service: Iterable[Number] | None = None,
        labels: Iterable[str] | None = None,
        start: int = 0,
        end: int | None = -1,
        base_score: Number = 0,
        name: str = "",
    ) -> None:
        long: dict[tuple[str, int], Decimal] = {}
        score_column = _column("score", scores)
        size = len(score_column)
        xs, ys = (None, None) if points is None else _coordinates(points, long)
        metric = metric or ("euclidean" if matrix is None else "matrix")
        vars(self).update(
            name=name,
            scores=score_column,
            vehicles=vehicles,
            tmax=_number("tmax", tmax, long),
            x=xs,
            y=ys,
            matrix=None if matrix is None else _matrix(matrix),
            metric=metric,
            speed=None if speed is None else _number("speed", speed),
            geographic=geographic or metric == "great_circle",
            service=_column("service", [0.0] * size if service is None else service, long),
            labels=None if labels is None else tuple(labels),
            start=start,
            end=size - 1 if end == -1 else end,
            base_score=_number("base_score", base_score),
            long_decimals=long,
        )
        _check_sizes(self)
        _check_fleet(self)
        _check_travel(self)

    @property
    def size(self) -> int:
        """The number of points, start and end included."""
        return len(self.scores)

    def travel(self, a: int, b: int) -> float:
        """The travel time from point ``a`` to point ``b``, without service."""
        if a == b:
            return 0.0
        if self.matrix is not None:
            return self.matrix[a][b]
        assert self.x is not None and self.y is not None
        distance = METRICS[self.metric](self.x[a], self.y[a], self.x[b], self.y[b])
        return distance if self.speed is None else distance * 60.0 / self.speed

    def written(self, field: str, point: int = 0) -> Decimal:
        """The decimal that ``tmax``, or a point's ``x``, ``y`` or ``service``, was given as.

        A float stands for its shortest decimal spelling, so 0.1 means one tenth.
        """
        if (field, point) in self.long_decimals:
            return self.long_decimals[field, point]
        return Decimal(repr(self.tmax if field == "tmax" else getattr(self, field)[point]))

    def replace(self, **changes: Any) -> "Instance":
        """A copy with some of the constructor's arguments changed."""
        every = range(self.size)
        arguments: dict[str, Any] = {
            key: value for key, value in vars(self).items() if key not in ("x", "y")
        }
        del arguments["long_decimals"]
        arguments["tmax"] = self.written("tmax")
        arguments["service"] = [self.written("service", point) for point in every]
        if self.x is not None:
            arguments["points"] = [(self.written("x", p), self.written("y", p)) for p in every]
        if "matrix" in changes:
            arguments.update(metric=None, speed=None)
        return Instance(**arguments | changes)

    def checksum(self) -> str:
        """A SHA-256 of the problem itself: the name, labels and file format play no part."""
        head = (self.metric, self.speed, self.vehicles, self.tmax, self.start, self.end)
        travel = self.matrix or (self.x or (), self.y or ())
        long = sorted((key, value.as_integer_ratio()) for key, value in self.long_decimals.items())
        digest = hashlib.sha256()
        for row in (head, (self.base_score,), self.scores, self.service, *travel, long):
            digest.update((",".join(map(str, row)) + "\n").encode())
        return digest.hexdigest()

    def __hash__(self) -> int:
        return hash((self.name, self.size, self.vehicles, self.tmax))

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {self.size} points, m={self.vehicles}, tmax={self.tmax}>"


_Long = dict[tuple[str, int], Decimal]


def _number(field: str, value: Number, long: _Long | None = None, point: int = -1) -> float:
    """Convert one number, refusing what is out of range and noting what a float would lose."""
    try:
        number = float("nan") if isinstance(value, str | bytes | bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        number = float("nan")
    lowest = -LARGEST_NUMBER if field in ("x", "y") else 0
    too_fine = isinstance(value, Decimal) and value.is_finite() and _is_too_fine(value)
    if not lowest <= number <= LARGEST_NUMBER or too_fine:
        link = "to" if field.startswith("travel") else "of"
        what = field if point < 0 else f"the {field} {link} point {point}"
        shown = "a larger integer" if isinstance(value, int) and abs(value) > 1e40 else value
        raise InputError(
            f"{what} must be a number from {lowest:g} to {LARGEST_NUMBER:g}"
            f"{f' with at most {-SMALLEST_EXPONENT} decimals' if too_fine else ''}, "
            f"not {str(shown)[:40]}"
        )
    if long is not None and isinstance(value, Decimal) and value != Decimal(repr(number)):
        long[field, max(point, 0)] = value
    return number + 0.0  # turns -0.0 into 0.0


def _is_too_fine(value: Decimal) -> bool:
    return int(value.as_tuple().exponent) < SMALLEST_EXPONENT


def _column(field: str, values: Iterable[Number], long: _Long | None = None) -> "array[float]":
    return array("d", (_number(field, value, long, point) for point, value in enumerate(values)))


def _coordinates(
    points: Iterable[Sequence[Number]], long: _Long
) -> "tuple[array[float], array[float]]":
    pairs = list(points)
    for point, pair in enumerate(pairs):
        if not hasattr(pair, "__len__") or len(pair) != 2:
            raise InputError(f"point {point} must be a pair of coordinates (x, y)")
    return _column("x", (p[0] for p in pairs), long), _column("y", (p[1] for p in pairs), long)


def _matrix(rows: Iterable[Iterable[Number]]) -> "tuple[array[float], ...]":
    """Copy the rows. Nothing travels from a point to itself, so the diagonal becomes 0."""
    matrix = []
    for a, values in enumerate(rows):
        row = _column(f"travel time from point {a}", values)
        if a < len(row):
            row[a] = 0.0
        matrix.append(row)
    return tuple(matrix)


def _check_sizes(instance: Instance) -> None:
    size = instance.size
    if size == 0:
        raise InputError("an instance needs at least one point, its start")
    columns = {
        "points": instance.x,
        "service times": instance.service,
        "labels": instance.labels,
        "matrix rows": instance.matrix,
    }
    for what, column in columns.items():
        if column is not None and len(column) != size:
            raise InputError(f"there are {size} scores but {len(column)} {what}")
    for a, row in enumerate(instance.matrix or ()):
        if len(row) != size:
            raise InputError(f"row {a} of the matrix has {len(row)} entries, not {size}")
    if not all(isinstance(label, str) for label in (instance.name, *(instance.labels or ()))):
        raise InputError("the name and the labels must be text")


def _check_fleet(instance: Instance) -> None:
    if type(instance.vehicles) is not int or not 1 <= instance.vehicles <= LARGEST_NUMBER:
        raise InputError(f"vehicles must be a whole number from 1 to {LARGEST_NUMBER:g}")
    end = instance.start if instance.end is None else instance.end
    for what, point in (("start", instance.start), ("end", end)):
        if type(point) is not int or not 0 <= point < instance.size:
            raise InputError(f"{what} must be a point from 0 to {instance.size - 1}, not {point!r}")


def _check_travel(instance: Instance) -> None:
    if instance.metric != "matrix" and instance.metric not in METRICS:
        raise unknown_name("metric", str(instance.metric), [*METRICS, "matrix"])
    if (instance.metric == "matrix") != (instance.matrix is not None):
        raise InputError("a matrix and the metric 'matrix' go together")
    if instance.x is None and (instance.matrix is None or instance.geographic):
        raise InputError("the points' coordinates are missing")
    if instance.speed is not None and instance.metric != "great_circle":
        raise InputError("a speed applies only to latitude and longitude (metric 'great_circle')")
    if instance.speed is not None and instance.speed < 1e-6:
        raise InputError("speed must be at least 0.000001 km/h")
    if instance.geographic:
        for point, (x, y) in enumerate(zip(instance.x or (), instance.y or (), strict=True)):
            if abs(x) > 360 or abs(y) > 90:
                raise InputError(f"point {point} is off the globe: longitude {x}, latitude {y}")
