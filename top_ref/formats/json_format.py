"""Our own JSON, for instances and solutions. docs/formats.md lists the keys."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from top_ref.files import excerpt
from top_ref.formats.draft.record import Draft, EndWord, Shift
from top_ref.formats.refusals import check_fleet_size, check_point_count
from top_ref.formats.values import json_checks as check
from top_ref.formats.values.json_text import dumps as dumps
from top_ref.formats.values.json_text import loads as loads
from top_ref.formats.values.json_text import recognises as recognises
from top_ref.formats.values.times import Time
from top_ref.formats.values.units import Quantity, implied_unit
from top_ref.model.errors import InputError, unknown_name
from top_ref.model.instance import Instance
from top_ref.model.solution import Solution, plain_number
from top_ref.model.wording import some

INSTANCE_FORMAT = "top-ref/instance/1"
SCHEDULE_FORMAT = "top-ref/instance/2"
"""Written only where an instance has windows, required visits, allowed vehicles or a fleet."""
LIMITS_FORMAT = "top-ref/instance/3"
"""Written only where an instance has limits, a first day or hours as they were written."""
SOLUTION_FORMAT = "top-ref/solution/1"
CERTIFICATE_FORMAT = "top-ref/certificate/1"

_OF_VERSION_3 = ("limits", "first_day", "hours")
_TIMES = ("depart", "tmax")


def instance_to_json(instance: Instance) -> dict[str, Any]:
    """An instance as plain JSON values. A decimal that no float can hold becomes a string."""

    def exact(field: str, point: int, value: float) -> float | str:
        long = instance.long_decimals.get((field, point))
        return plain_number(value) if long is None else str(long)

    xy = enumerate(zip(instance.x or (), instance.y or (), strict=True))
    service = [exact("service", point, time) for point, time in enumerate(instance.service)]
    windows = map(instance.written_windows, range(instance.size if instance.windows else 0))
    optional = {
        "speed": instance.speed and plain_number(instance.speed),
        "geographic": instance.geographic and instance.metric != "great_circle",
        "unit": None if instance.unit == implied_unit(instance) else instance.unit,
        "clock": instance.clock,
        "first_day": instance.first_day,
        "base_score": plain_number(instance.base_score),
        "scores": [plain_number(score) for score in instance.scores],
        "points": [[exact("x", point, x), exact("y", point, y)] for point, (x, y) in xy],
        "service": service if any(service) else None,
        "fleet": [
            vars(vehicle) | dict(zip(_TIMES, _plain(instance.written_vehicle(k)), strict=True))
            for k, vehicle in enumerate(instance.fleet or ())
        ],
        "windows": list(map(_plain, windows)),
        "required": list(instance.required),
        "allowed": _plain(instance.allowed),
        "limits": [
            {key: _plain(value) for key, value in vars(limit).items() if value is not None}
            for limit in instance.limits
        ],
        "labels": list(instance.labels or ()),
        "hours": list(instance.hours or ()),
        "details": {heading: list(texts) for heading, texts in instance.details.items()},
        "matrix": [[plain_number(time) for time in row] for row in instance.matrix or ()],
    }
    oldest = SCHEDULE_FORMAT if instance.constraints else INSTANCE_FORMAT
    return {
        "format": LIMITS_FORMAT if any(optional[key] for key in _OF_VERSION_3) else oldest,
        "name": instance.name,
        "vehicles": instance.vehicles,
        "tmax": exact("tmax", 0, instance.tmax),
        "start": instance.start,
        "end": instance.end,
        "metric": instance.metric,
    } | {key: value for key, value in optional.items() if value}


def _plain(value: Any) -> Any:
    """Tuples become lists, and decimals numbers, strings or, where infinite, null."""
    if not isinstance(value, Decimal):
        return list(map(_plain, value)) if isinstance(value, tuple | list) else value
    if value.is_infinite():
        return None
    return plain_number(float(value)) if value == Decimal(repr(float(value))) else str(value)


def instance_from_json(data: Any) -> Instance:
    """The inverse of ``instance_to_json``."""
    fields = _checked(data)
    for key in ("vehicles", "tmax"):
        if key not in fields and "fleet" not in fields:
            raise InputError(f"the key {key!r} is missing")
    return Instance(**fields)


def read_instance(text: str, draft: Draft) -> None:
    """Read an instance into a draft, so that the options can complete or change it."""
    fields = _checked(loads(text))
    fields["end"] = len(fields["scores"]) - 1 if fields["end"] == -1 else fields["end"]
    draft.usual = _shift({key: fields.pop(key) for key in fields.keys() & {"start", "end", "tmax"}})
    if "fleet" in fields:
        draft.fleet = [_shift(vehicle) for vehicle in fields.pop("fleet")]
        check_fleet_size(len(draft.fleet))
    if "speed" in fields:
        draft.speed = Quantity(fields.pop("speed"), "")
    draft.details = {heading: list(texts) for heading, texts in fields.pop("details", {}).items()}
    for key, value in fields.items():
        setattr(draft, key, list(value) if isinstance(value, tuple) else value)


def _shift(given: dict[str, Any]) -> Shift:
    if "end" in given and given["end"] is None:
        given["end"] = EndWord.OPEN
    if "depart" in given:
        given["depart"] = Time(given["depart"])
    return Shift(**given)


def _checked(data: Any) -> dict[str, Any]:
    """Check every key of an instance. An unknown one could change the problem, so it is refused."""
    check_format(data, LIMITS_FORMAT, INSTANCE_FORMAT, SCHEDULE_FORMAT)
    if data.get("scores") is None:
        keys = some(list(map(excerpt, data)), 8) or "none"
        raise InputError(f"this is not our JSON, which has the key 'scores'; its keys are {keys}")
    given = {key: data[key] for key in data if key not in ("format", "comment", "$schema")}
    for key, value in given.items():
        if isinstance(value, list):
            check_point_count(len(value), matrix=key == "matrix")
    return {"start": 0, "end": -1} | _known_keys(given, _INSTANCE_KEYS, "")


def _known_keys(value: Any, checks: Mapping[str, check.Check], where: str) -> dict[str, Any]:
    """An object's values, checked. Null stands for a missing key, but is also an open end."""
    fields = {}
    for key, item in check.object_of(lambda item, _: item)(value, where).items():
        if key not in checks:
            raise unknown_name("key", where + key[:60], checks)
        if item is not None or key == "end":
            fields[key] = None if item is None else checks[key](item, where + key)
    return fields


def solution_to_json(solution: Solution) -> dict[str, Any]:
    """A solution as plain JSON values. It has ``vehicles`` only where they matter."""
    data = vars(solution) | {"parameters": dict(solution.parameters)}
    keys = (key for key in _SOLUTION_KEYS if key != "vehicles" or solution.vehicles is not None)
    return {"format": SOLUTION_FORMAT} | {key: _plain(data[key]) for key in keys}


def answer_to_json(instance: Instance, solution: Solution) -> dict[str, Any]:
    """A solution, with its routes' labels where the instance has any."""
    data = solution_to_json(solution)
    if labels := instance.labels:
        data["labels"] = [[labels[point] for point in route] for route in solution.routes]
    return data


def solution_from_json(data: Any) -> Solution:
    """Read a solution exactly as written. Only ``routes`` is needed; unknown keys are allowed."""
    check_format(data, SOLUTION_FORMAT)
    if data.get("routes") is None:
        raise InputError("the key 'routes' is missing")
    known = [key for key in _SOLUTION_KEYS if data.get(key) is not None]
    if "vehicles" in known and not isinstance(data["vehicles"], list | tuple):
        known.remove("vehicles")  # other programs give the size of the fleet under this key
    return Solution(**{key: _SOLUTION_KEYS[key](data[key], key) for key in known})


def check_format(data: Any, expected: str, *older: str) -> None:
    """Refuse what is not an object, or says that it is of another kind or a newer version."""
    accepted = " or ".join([*older, expected])
    if not isinstance(data, Mapping):
        raise InputError(f"expected a JSON object in the format {accepted}")
    found = data.get("format", expected)
    if found in (expected, *older):
        return
    kind, _, version = str(found).rpartition("/")
    if kind == expected.rpartition("/")[0] and version.isdecimal() and version.strip("0"):
        raise InputError(f"the format {excerpt(found)} is newer than {expected}: upgrade top_ref")
    raise InputError(f"expected the format {accepted}, not {excerpt(str(found))}")


def _amounts(value: Any, where: str) -> Any:
    """A number or null, or lists of them. ``Instance`` checks their shape."""
    if isinstance(value, list | tuple) and where.count("[") < 3:
        return check.list_of(_amounts)(value, where)
    return None if value is None else check.exact_number(value, where)


def _objects(checks: Mapping[str, check.Check]) -> check.Check:
    return check.list_of(lambda value, where: _known_keys(value, checks, f"{where}."))


_LIMIT_KEYS: dict[str, check.Check] = {
    "name": check.text,
    "demands": check.list_of(check.exact_number),
    "per_route": _amounts,
    "total": check.exact_number,
}

_VEHICLE_KEYS: dict[str, check.Check] = {
    "name": check.text,
    "start": check.number_or_name,
    "end": check.number_or_name,
    "depart": check.exact_number,
    "tmax": check.exact_number,
}

_INSTANCE_KEYS: dict[str, check.Check] = {
    "name": check.text,
    "vehicles": check.whole,
    "tmax": check.exact_number,
    "start": check.whole,
    "end": check.whole,
    "metric": check.text,
    "speed": check.number,
    "geographic": check.truth,
    "unit": check.text,
    "clock": check.truth,
    "first_day": check.text,
    "hours": check.list_of(check.text),
    "base_score": check.number,
    "scores": check.numbers(check.number),
    "points": check.pairs,
    "service": check.numbers(check.exact_number),
    "fleet": _objects(_VEHICLE_KEYS),
    "windows": check.list_of(_amounts),
    "required": check.list_of(check.number_or_name),
    "allowed": check.list_of(check.or_null(check.list_of(check.number_or_name))),
    "limits": _objects(_LIMIT_KEYS),
    "labels": check.list_of(check.text),
    "details": check.object_of(check.list_of(check.text)),
    "matrix": check.matrix,
}

_SOLUTION_KEYS: dict[str, check.Check] = {
    "instance": check.text,
    "algorithm": check.text,
    "algorithm_version": check.whole,
    "parameters": check.object_of(lambda v, _: float(v) if isinstance(v, Decimal) else v),
    "seed": check.whole,
    "iterations": check.whole,
    "score": check.claim,
    "routes": check.list_of(check.list_of(check.whole)),
    "vehicles": check.list_of(check.whole),
    "lengths": check.list_of(check.claim),
    "upper_bound": check.claim,
    "optimal": check.truth,
}
