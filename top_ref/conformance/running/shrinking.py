"""Make a failing case small: drop points, vehicles and iterations while it still fails."""

from collections.abc import Callable, Iterator, Set
from contextlib import suppress
from typing import Any

from top_ref.conformance.cases.case import Case, from_reference
from top_ref.external.protocol import Json
from top_ref.model.errors import InputError

_NUMBERS = {"start", "end", "required", "routes", "initial", "permutations", "parents", "solutions"}
"""The keys whose values are points, or lists of them."""

_COLUMNS = {"scores", "points", "service", "labels", "matrix", "windows", "allowed", "demands"}
"""The keys that have an entry for each point."""


def shrink(case: Case, fails: Callable[[Case], bool], give_up: Callable[[], bool]) -> Case:
    """The smallest variation found that is a valid request and still fails.

    Shorter runs come first, since they make every later try quick.
    """

    def accepts(request: Json) -> bool:
        """Move on to a request if it is valid and still fails."""
        nonlocal case
        with suppress(InputError):
            if not give_up():
                smaller = from_reference(case.name, case.level, request)
                if (smaller.expect is None or smaller.expect["status"] == "ok") and fails(smaller):
                    case = smaller
        return case.request is request

    before = None
    while case is not before and not give_up():
        before = case
        while any(map(accepts, _simpler(case.request, case.level))):
            pass
        chunk = len(_ordinary_points(case))
        while chunk:  # delta debugging: drop all the points, then halves, and so on
            first = 0
            while (dropped := _ordinary_points(case)[first : first + chunk]) and not give_up():
                first += 0 if accepts(_without_points(case.request, set(dropped))) else chunk
            chunk //= 2
    return case


def _ordinary_points(case: Case) -> list[int]:
    instance, size = case.request.get("instance", {}), case.points
    depots = {instance.get("start", 0), instance.get("end", size - 1)}
    depots |= {v.get(key) for v in instance.get("fleet", ()) for key in ("start", "end")}
    return [point for point in range(size) if point not in depots]


def _simpler(request: Json, level: int) -> Iterator[Json]:
    """Variations of a request that keep its points."""
    if level >= 3 and "iterations" not in request:
        yield from (request | {"iterations": limit} for limit in (1, 10, 100))
    for key, least in (("skip", 0), ("count", 1), ("iterations", 1), ("bound", 1)):
        for value in sorted({least, request.get(key, 0) // 2}):
            if least <= value < request.get(key, 0):
                yield request | {key: value}
    if "initial" in request:
        yield _omit(request, "initial")
    lists = ["permutations", "parents", "solutions"] + ["routes"] * (request["op"] == "network")
    for key in lists:
        yield from (request | {key: fewer} for fewer in _shorter_lists(request.get(key, [])))
    if "instance" in request:
        yield from _simpler_instances(request, request["instance"])


def _shorter_lists(items: list[Any]) -> Iterator[list[Any]]:
    if len(items) > 2:
        yield from (items[: len(items) // 2], items[len(items) // 2 :])
    yield from (items[:index] + items[index + 1 :] for index in range(len(items)))


def _simpler_instances(request: Json, instance: Json) -> Iterator[Json]:
    if not instance.keys() & {"fleet", "allowed", "limits"}:
        most = min(instance["vehicles"] - 1, len(instance["scores"]))
        yield from (_with_fleet(request, count) for count in sorted({most // 2, most}) if count)
    for key in ("service", "base_score", "labels", "windows", "required", "limits"):
        if key in instance:
            yield request | {"instance": _omit(instance, key)}


def _omit(data: Json, key: str) -> Json:
    return {other: value for other, value in data.items() if other != key}


def _without_points(request: Json, dropped: Set[int]) -> Json:
    """Take points out of the instance and out of every route, and renumber the rest."""
    kept = [point for point in range(len(request["instance"]["scores"])) if point not in dropped]
    numbers = {point: number for number, point in enumerate(kept)}

    def renumber(value: Any) -> Any:
        """A number past the last point, such as a round trip's end node, stays past it."""
        if isinstance(value, list):
            return [renumber(v) for v in value if isinstance(v, list) or v not in dropped]
        return None if value is None else numbers.get(value, value - len(dropped))

    def reduced(data: Json) -> Json:
        """A request, an instance, a vehicle or a limit."""
        columns = {key: [data[key][point] for point in kept] for key in _COLUMNS & data.keys()}
        return data | columns | {key: renumber(data[key]) for key in _NUMBERS & data.keys()}

    instance = reduced(request["instance"])
    if "matrix" in instance:
        instance["matrix"] = [[row[point] for point in kept] for row in instance["matrix"]]
    for key in instance.keys() & {"fleet", "limits"}:
        instance[key] = list(map(reduced, instance[key]))
    return reduced(request) | {"instance": instance}


def _with_fleet(request: Json, vehicles: int) -> Json:
    smaller = request | {"instance": request["instance"] | {"vehicles": vehicles}}
    for key in request.keys() & {"routes", "initial"}:
        smaller[key] = request[key][:vehicles]
    if "parents" in request:
        smaller["parents"] = [routes[:vehicles] for routes in request["parents"]]
    return smaller
