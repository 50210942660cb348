"""Make a failing case small: drop points, vehicles and iterations while it still fails."""

from collections.abc import Callable, Iterator
from typing import Any

from top_ref.conformance.cases import Case, from_reference
from top_ref.conformance.protocol import Json
from top_ref.model.errors import InputError

MOST_TRIES = 400

_WITH_POINTS = ("routes", "initial", "permutations", "parents", "solutions")


def shrink(case: Case, fails: Callable[[Case], bool], give_up: Callable[[], bool]) -> Case:
    """The smallest variation found that is a valid request and still fails."""
    tries = 0
    while True:
        for request in _simpler(case.request, case.level):
            if (tries := tries + 1) > MOST_TRIES or give_up():
                return case
            smaller = _valid_case(case, request)
            if smaller is not None and fails(smaller):
                case = smaller
                break
        else:
            return case


def _valid_case(original: Case, request: Json) -> Case | None:
    try:
        case = from_reference(original.name, original.level, request)
    except InputError:
        return None
    return case if case.expect is None or case.expect["status"] == "ok" else None


def _simpler(request: Json, level: int) -> Iterator[Json]:
    """Variations of a request. Shorter runs come first, since they make every later try quick."""
    if level >= 3 and "iterations" not in request:
        yield from (request | {"iterations": limit} for limit in (1, 10, 100))
    for key, least in (("skip", 0), ("count", 1), ("iterations", 1), ("bound", 1)):
        for value in sorted({least, request.get(key, 0) // 2}):
            if least <= value < request.get(key, 0):
                yield request | {key: value}
    if "initial" in request:
        yield _omit(request, "initial")
    for key in ("permutations", "parents", "solutions"):
        for index in range(len(request.get(key, ()))):
            yield request | {key: request[key][:index] + request[key][index + 1 :]}
    if "instance" in request:
        yield from _simpler_instances(request, request["instance"])


def _simpler_instances(request: Json, instance: Json) -> Iterator[Json]:
    size = len(instance["scores"])
    ends = (instance.get("start", 0), instance.get("end", size - 1))
    points = [point for point in range(size) if point not in ends]
    chunk = len(points)
    while chunk:
        for first in range(0, len(points), chunk):
            yield _without_points(request, points[first : first + chunk])
        chunk //= 2
    if instance["vehicles"] > 1:
        yield _with_fleet(request, min(instance["vehicles"] - 1, size))
    for key in ("service", "base_score", "labels"):
        if key in instance:
            yield request | {"instance": _omit(instance, key)}


def _omit(data: Json, key: str) -> Json:
    return {other: value for other, value in data.items() if other != key}


def _without_points(request: Json, dropped: list[int]) -> Json:
    """Take points out of the instance and out of every route, and renumber the rest."""

    def keep(column: list[Any]) -> list[Any]:
        return [value for point, value in enumerate(column) if point not in dropped]

    def renumber(value: Any) -> Any:
        if isinstance(value, list):
            return [renumber(item) for item in value if item not in dropped]
        return value if value is None else value - sum(point < value for point in dropped)

    instance = dict(request["instance"])
    for key in instance.keys() & {"scores", "points", "service", "labels", "matrix"}:
        instance[key] = keep(instance[key])
    if "matrix" in instance:
        instance["matrix"] = [keep(row) for row in instance["matrix"]]
    for key in instance.keys() & {"start", "end"}:
        instance[key] = renumber(instance[key])
    routes = {key: renumber(request[key]) for key in _WITH_POINTS if key in request}
    return request | routes | {"instance": instance}


def _with_fleet(request: Json, vehicles: int) -> Json:
    smaller = request | {"instance": request["instance"] | {"vehicles": vehicles}}
    for key in request.keys() & {"routes", "initial"}:
        smaller[key] = request[key][:vehicles]
    if "parents" in request:
        smaller["parents"] = [routes[:vehicles] for routes in request["parents"]]
    return smaller
