"""An instance of the Team Orienteering Problem. docs/rules.md states the rules in full."""

import hashlib
from array import array
from collections.abc import Iterable, Mapping, Sequence, Sized
from dataclasses import dataclass, field, fields
from decimal import Decimal
from itertools import chain
from typing import Any

from top_ref.model import consistency, values
from top_ref.model.constraints import Allowed, Windows, read_allowed, read_required, read_windows
from top_ref.model.errors import InputError
from top_ref.model.fleet import Vehicle, read_end, read_fleet
from top_ref.model.limits import Limit, read_limits
from top_ref.model.metrics import METRICS
from top_ref.model.values import LARGEST_NUMBER as LARGEST_NUMBER
from top_ref.model.values import NO_ROUTE as NO_ROUTE
from top_ref.model.values import SMALLEST_EXPONENT as SMALLEST_EXPONENT
from top_ref.model.values import Number as Number

TOLERANCE = 1e-9
"""By how much a route may exceed its budget, or a visit start after its window."""

SCHEDULE = ("windows", "required", "allowed", "fleet")
"""What turns the plain problem into a schedule."""

CONSTRAINTS = (*SCHEDULE, "limits")


@dataclass(frozen=True, init=False, repr=False)
class Instance:
    """Points with scores, a fleet and a budget. Points are numbered from 0.

    Give ``points`` as (x, y) pairs, or a ``matrix`` of travel times, or both: then the points
    only serve for drawing. In a matrix, ``None`` or infinity means no route. ``end`` is a point
    (-1 is the last; it may equal ``start``) or ``None`` for an open end. The scores and service
    times of the start and end never count; ``base_score`` is added to every solution's score.
    If ``geographic``, which the ``great_circle`` metric implies, x is longitude and y latitude.
    A ``speed`` an hour turns distances into minutes.

    A schedule also has any of these: ``windows``, for each point ``None`` or the (earliest,
    latest) pairs within which its service may start; the ``required`` points; ``allowed``, for
    each point ``None`` or the vehicles that may visit it; and a ``fleet``, which gives each vehicle
    a ``name``, ``start``, ``end``, ``depart`` and ``tmax`` of its own.

    Each of the ``limits`` has a ``name``, ``demands`` for each point, and the most that they may
    add to ``per_route``, in ``total``, or both.

    The rest only serve to present an answer: the ``unit`` of the budget; whether times are on a
    ``clock``, from midnight; the ``first_day`` of that clock, as "Mon" to "Sun" or an ISO date;
    each point's ``hours`` as its user wrote them; and ``details``, further columns of text.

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
    long_decimals: values.LongDecimals
    windows: Windows | None
    required: tuple[int, ...]
    allowed: Allowed | None
    fleet: tuple[Vehicle, ...] | None
    limits: tuple[Limit, ...]
    depots: frozenset[int]
    """Every vehicle's start and end. They never score and are never visited."""
    unit: str | None = field(compare=False)
    clock: bool = field(compare=False)
    first_day: str | None = field(compare=False)
    hours: tuple[str, ...] | None = field(compare=False)
    details: dict[str, tuple[str, ...]] = field(compare=False)

    def __init__(
        self,
        *,
        scores: Iterable[Number] | Mapping[Any, Number],
        vehicles: int | None = None,
        tmax: Number | None = None,
        points: Iterable[Sequence[Number]] | Mapping[Any, Sequence[Number]] | None = None,
        matrix: Iterable[Iterable[Number | None]] | Mapping[Any, Any] | None = None,
        metric: str | None = None,
        speed: Number | None = None,
        geographic: bool = False,
        service: Iterable[Number] | Mapping[Any, Number] | None = None,
        labels: Iterable[str] | Mapping[int, str] | None = None,
        start: int | str = 0,
        end: int | str | None = -1,
        base_score: Number = 0,
        name: str = "",
        windows: Iterable[Any] | None = None,
        required: Iterable[int | str] | None = None,
        allowed: Iterable[Any] | None = None,
        fleet: Iterable[Mapping[str, Any] | Vehicle] | None = None,
        limits: Iterable[Mapping[str, Any] | Limit] | None = None,
        unit: str | None = None,
        clock: bool = False,
        first_day: str | None = None,
        hours: Iterable[str] | Mapping[Any, str] | None = None,
        details: Mapping[str, Iterable[str]] | None = None,
    ) -> None:
        long: values.LongDecimals = {}
        scores = scores if hasattr(scores, "__len__") else values.listed("scores", scores)
        numbering = _numbering(scores, labels)
        xs, ys = (None, None) if points is None else values.coordinates(points, numbering, long)
        metric = metric or ("euclidean" if matrix is None else "matrix")
        service = numbering.in_order("service", {} if service is None else service, absent=0.0)
        vars(self).update(
            name=name,
            scores=values.column("score", numbering.in_order("scores", scores)),
            x=xs,
            y=ys,
            matrix=None if matrix is None else values.matrix(matrix, numbering),
            metric=metric,
            speed=None if speed is None else values.number("speed", speed),
            geographic=bool(geographic or metric == "great_circle"),
            service=values.column("service", service, long),
            labels=None if numbering.names == () else tuple(numbering.names),
            start=numbering.find("start", start),
            end=read_end("end", end, numbering),
            base_score=values.number("base_score", base_score),
            long_decimals=long,
            windows=None,
            required=(),
            allowed=None,
            fleet=None,
            limits=(),
            unit=unit,
            clock=bool(clock),
            first_day=None if first_day is None else values.day("first_day", first_day),
            hours=None if hours is None else tuple(numbering.in_order("hours", hours, "")),
            details={k: tuple(numbering.in_order(k, v, "")) for k, v in (details or {}).items()},
        )
        consistency.check_sizes(self.size, self._columns(), self.matrix)
        texts = chain(self.hours or (), self.details, *self.details.values())
        consistency.check_texts([name, unit or "", *texts])
        consistency.check_metric(metric, self.matrix is not None, self.speed)
        if self.matrix is None or self.geographic:
            consistency.check_coordinates(xs, ys, self.geographic)
        if numbering.had_durations and unit not in (None, "min"):
            raise InputError(f"a timedelta is read as minutes, but the unit is {unit!r}")
        self._set_fleet(vehicles, tmax, fleet, numbering)
        self._set_constraints(windows, required, allowed, limits, numbering)

    def _columns(self) -> dict[str, Sized | None]:
        return {
            "points": self.x,
            "service times": self.service,
            "labels": self.labels,
            "hours": self.hours,
            "matrix rows": self.matrix,
            **{f"entries in {heading!r}": texts for heading, texts in self.details.items()},
        }

    def _set_fleet(self, vehicles: Any, tmax: Any, fleet: Any, points: values.Numbering) -> None:
        if fleet is not None:
            defaults = {"start": self.start, "end": self.end, "tmax": tmax}
            vars(self)["fleet"] = fleet = read_fleet(fleet, defaults, points, self.long_decimals)
            if vehicles is not None and values.whole(vehicles) != len(fleet):
                raise InputError(f"vehicles is {vehicles}, but the fleet lists {len(fleet)}")
            vehicles = len(fleet)
            tmax = max(vehicle.tmax for vehicle in fleet) if tmax is None else tmax
        count = values.whole(vehicles)
        if count is None or not 1 <= count <= LARGEST_NUMBER:
            raise InputError(f"vehicles must be a whole number from 1 to {LARGEST_NUMBER:g}")
        vars(self).update(vehicles=count, tmax=values.number("tmax", tmax))
        values.keep_digits(self.long_decimals, ("tmax", 0), tmax)
        ends = {end for v in fleet or (self.vehicle(0),) for end in (v.start, v.end)}
        vars(self)["depots"] = frozenset(ends - {None})

    def _set_constraints(
        self, windows: Any, required: Any, allowed: Any, limits: Any, points: values.Numbering
    ) -> None:
        if windows is not None:
            vars(self)["windows"] = read_windows(windows, points, self.long_decimals)
            if self.windows is not None:
                consistency.warn_of_depot_windows(self.windows, self.fleet or [self.vehicle(0)])
        if required is not None:
            vars(self)["required"] = read_required(required, points, self.depots)
        fleet = values.Numbering("vehicle", self.vehicles, [v.name for v in self.fleet or ()])
        if allowed is not None:
            vars(self)["allowed"] = read_allowed(allowed, points, fleet)
        if limits is not None:
            vars(self)["limits"] = read_limits(limits, points, fleet)

    @property
    def size(self) -> int:
        """The number of points, start and end included."""
        return len(self.scores)

    @property
    def constraints(self) -> tuple[str, ...]:
        """Those of ``CONSTRAINTS`` that are in use. The plain problem has none."""
        return tuple(name for name in CONSTRAINTS if getattr(self, name))

    @property
    def names_vehicles(self) -> bool:
        """Whether it matters which vehicle drives which route, so that a solution must say."""
        unlike_limits = any(limit.differs_by_vehicle for limit in self.limits)
        return self.fleet is not None or self.allowed is not None or unlike_limits

    def vehicle(self, k: int) -> Vehicle:
        """Vehicle ``k``, counted from 0, whether or not there is a ``fleet``."""
        if self.fleet is not None:
            return self.fleet[k]
        return Vehicle(f"vehicle {k}", self.start, self.end, 0.0, self.tmax)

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
        value = self.tmax if field == "tmax" else getattr(self, field)[point]
        return self._decimal(field, point, value)

    def written_windows(self, point: int) -> list[tuple[Decimal, Decimal]] | None:
        """The decimals that a point's windows were given as."""
        windows = None if self.windows is None else self.windows[point]
        if windows is None:
            return None
        return [
            (self._decimal(f"earliest {i}", point, a), self._decimal(f"latest {i}", point, b))
            for i, (a, b) in enumerate(windows)
        ]

    def written_vehicle(self, k: int) -> tuple[Decimal, Decimal]:
        """The decimals that a vehicle's ``depart`` and ``tmax`` were given as."""
        if self.fleet is None:
            return Decimal(0), self.written("tmax")
        depart, tmax = self.fleet[k].depart, self.fleet[k].tmax
        return self._decimal("vehicle depart", k, depart), self._decimal("vehicle tmax", k, tmax)

    def _decimal(self, field: str, index: int, value: float) -> Decimal:
        return self.long_decimals.get((field, index)) or Decimal(repr(value))

    def replace(self, **changes: Any) -> "Instance":
        """A copy with some of the constructor's arguments changed.

        A new ``start``, ``end`` or ``tmax`` also goes to the vehicles that had the old one.
        """
        arguments = {each.name: getattr(self, each.name) for each in fields(self)}
        long, x, y = (arguments.pop(key) for key in ("long_decimals", "x", "y"))
        del arguments["depots"]
        every = range(self.size)
        arguments.update(tmax=self.written("tmax"), points=x and list(zip(x, y, strict=True)))
        if long:
            arguments["service"] = [self.written("service", point) for point in every]
            arguments["points"] = x and [
                (self.written("x", p), self.written("y", p)) for p in every
            ]
            arguments["windows"] = self.windows and [self.written_windows(p) for p in every]
        if self.fleet is not None:
            arguments["fleet"] = [self._as_given(k, changes) for k in range(self.vehicles)]
        if changes.get("fleet") is not None:
            arguments["vehicles"] = None
        if "windows" in changes:
            arguments["hours"] = None  # they told of the old windows
        if "matrix" in changes:
            arguments.update(metric=None, speed=None)
        return Instance(**arguments | changes)

    def _as_given(self, k: int, changes: Mapping[str, Any]) -> dict[str, Any]:
        vehicle = self.vehicle(k)
        depart, tmax = self.written_vehicle(k)
        given = vars(vehicle) | {"depart": depart, "tmax": tmax}
        for key in ("start", "end", "tmax"):
            if key in changes and getattr(vehicle, key) == getattr(self, key):
                del given[key]
        return given

    def checksum(self) -> str:
        """A SHA-256 of the problem itself: names, labels and the file format play no part."""
        first = self.vehicle(0)
        head = (self.metric, self.speed, self.vehicles, first.tmax, first.start, first.end)
        travel = self.matrix or (self.x or (), self.y or ())
        long = sorted((key, value.as_integer_ratio()) for key, value in self.long_decimals.items())
        rows: list[Iterable[Any]] = [head, (self.base_score,), self.scores, self.service]
        rows += [*travel, long]
        if self.constraints:
            fleet = [(v.start, v.end, v.depart, v.tmax) for v in self.fleet or ()]
            rows += [self.windows or (), self.required, self.allowed or (), fleet]
            rows += [limit.as_ratios() for limit in self.limits]
        digest = hashlib.sha256()
        for row in rows:
            digest.update((",".join(map(str, row)) + "\n").encode())
        return digest.hexdigest()

    def __hash__(self) -> int:
        return hash((self.name, self.size, self.vehicles, self.tmax))

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {self.size} points, m={self.vehicles}, tmax={self.tmax}>"


def _numbering(scores: Any, labels: Any) -> values.Numbering:
    """The scores say how many points there are. If their keys are text, those are the labels."""
    size = len(scores)
    if size == 0:
        raise InputError("an instance needs at least one point, its start")
    if labels is None and isinstance(scores, Mapping) and all(isinstance(k, str) for k in scores):
        labels = list(scores)
    if labels is not None:
        labels = list(labels) if isinstance(labels, str) else labels
        labels = values.Numbering("point", size, None).in_order("labels", labels, absent="")
        if not all(isinstance(label, str) for label in labels):
            raise InputError("the labels must be text")
    return values.Numbering("point", size, labels)
