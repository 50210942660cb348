"""Our own JSON, for instances and solutions. docs/formats.md lists the keys."""

import json
import re
from collections.abc import Callable, Mapping
from decimal import Decimal
from itertools import accumulate
from typing import Any

from top_ref.formats.draft import Draft
from top_ref.formats.files import excerpt
from top_ref.formats.limits import DEEPEST_NESTING, LONGEST_NUMBER, check_point_count
from top_ref.formats.numbers import parse_number
from top_ref.formats.other_problems import refuse_other_problem
from top_ref.model.errors import InputError, unknown_name
from top_ref.model.instance import Instance, Number
from top_ref.model.solution import Solution, plain_number

INSTANCE_FORMAT = "top-ref/instance/1"
SOLUTION_FORMAT = "top-ref/solution/1"

_Check = Callable[[Any, str], Any]
_STRING_OR_FILLER = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"?|[^"\[\]{}]+', re.DOTALL)


def instance_to_json(instance: Instance) -> dict[str, Any]:
    """An instance as plain JSON values. A decimal that no float can hold becomes a string."""

    def exact(field: str, point: int, value: float) -> float | str:
        long = instance.long_decimals.get((field, point))
        return plain_number(value) if long is None else str(long)

    xy = enumerate(zip(instance.x or (), instance.y or (), strict=True))
    service = [exact("service", point, time) for point, time in enumerate(instance.service)]
    optional = {
        "speed": instance.speed and plain_number(instance.speed),
        "geographic": instance.geographic and instance.metric != "great_circle",
        "base_score": plain_number(instance.base_score),
        "scores": [plain_number(score) for score in instance.scores],
        "points": [[exact("x", point, x), exact("y", point, y)] for point, (x, y) in xy],
        "service": service if any(service) else None,
        "labels": list(instance.labels or ()),
        "matrix": [[plain_number(time) for time in row] for row in instance.matrix or ()],
    }
    return {
        "format": INSTANCE_FORMAT,
        "name": instance.name,
        "vehicles": instance.vehicles,
        "tmax": exact("tmax", 0, instance.tmax),
        "start": instance.start,
        "end": instance.end,
        "metric": instance.metric,
    } | {key: value for key, value in optional.items() if value}


def instance_from_json(data: Any) -> Instance:
    """The inverse of ``instance_to_json``."""
    fields = draft_from_json(data).fields
    for key in ("vehicles", "tmax"):
        if key not in fields:
            raise InputError(f"the key {key!r} is missing")
    return Instance(**fields)


def draft_from_json(data: Any) -> Draft:
    """Check every key of an instance. An unknown one could change the problem, so it is refused."""
    check_format(data, INSTANCE_FORMAT)
    fields: dict[str, Any] = {"end": -1}
    for key, value in data.items():
        if key in ("format", "comment", "$schema"):
            continue
        if key not in _INSTANCE_KEYS:
            refuse_other_problem(key, f"the key {excerpt(key)}")
            raise unknown_name("key", key[:60], _INSTANCE_KEYS)
        if isinstance(value, list):
            check_point_count(len(value), matrix=key == "matrix")
        if value is not None or key == "end":
            fields[key] = None if value is None else _INSTANCE_KEYS[key](value, key)
    if "scores" not in fields:
        raise InputError("the key 'scores' is missing")
    return Draft(fields)


def solution_to_json(solution: Solution) -> dict[str, Any]:
    """A solution as plain JSON values."""
    data = dict(vars(solution))
    data.update(
        routes=[list(route) for route in solution.routes],
        lengths=None if solution.lengths is None else list(solution.lengths),
        parameters=dict(solution.parameters),
    )
    return {"format": SOLUTION_FORMAT} | {key: data[key] for key in _SOLUTION_KEYS}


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
    known = (key for key in _SOLUTION_KEYS if data.get(key) is not None)
    return Solution(**{key: _SOLUTION_KEYS[key](data[key], key) for key in known})


def check_format(data: Any, expected: str) -> None:
    """Refuse what is not an object, or says that it is of another kind or a newer version."""
    if not isinstance(data, Mapping):
        raise InputError(f"expected a JSON object in the format {expected}")
    found = data.get("format", expected)
    if found == expected:
        return
    kind, _, version = str(found).rpartition("/")
    if kind == expected.rpartition("/")[0] and version.isdecimal() and version.strip("0"):
        raise InputError(
            f"the format {excerpt(found)} is newer than {expected}, which this version reads: "
            "upgrade top_ref"
        )
    raise InputError(f"expected the format {expected}, not {excerpt(str(found))}")


def recognises(text: str) -> bool:
    """Whether a text is an object, or would be without the comments above it."""
    lines = (line.strip() for line in text[:10_000].split("\n"))
    return next((line for line in lines if line[:1] not in "#/"), "").startswith("{")


def loads(text: str) -> Any:
    """Parse JSON within the limits. Long decimals stay exact; NaN and repeated keys are refused."""
    brackets = _STRING_OR_FILLER.sub("", text)
    depths = accumulate(1 if bracket in "[{" else -1 for bracket in brackets)
    if any(depth > DEEPEST_NESTING for depth in depths):
        raise InputError(f"the JSON is nested too deeply: the limit is {DEEPEST_NESTING} levels")
    try:
        return json.loads(
            text,
            parse_float=_json_float,
            parse_int=lambda digits: int(_within_length(digits)),
            parse_constant=lambda word: parse_number(word, "every number"),
            object_pairs_hook=_without_repeats,
        )
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{where}: not valid JSON: {error.msg}") from None


def dumps(data: Mapping[str, Any]) -> str:
    """JSON with one key a line, so that a person can read it."""
    lines = (
        f" {json.dumps(key)}: {json.dumps(value, ensure_ascii=False, allow_nan=False)}"
        for key, value in data.items()
    )
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _within_length(text: str) -> str:
    if len(text) > LONGEST_NUMBER:
        raise InputError(f"a number has {len(text):,} characters: the limit is {LONGEST_NUMBER}")
    return text


def _json_float(text: str) -> Number:
    value = float(_within_length(text))
    if repr(value) == text:
        return value
    if abs(value) == float("inf") or len(text.lower().partition("e")[2]) > 5:
        raise InputError(f"the number {text[:40]} is out of range")
    return value if Decimal(text) == Decimal(repr(value)) else Decimal(text)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    data: dict[str, Any] = {}
    for key, value in pairs:
        if key in data:
            raise InputError(f"the key {excerpt(key)} appears twice")
        data[key] = value
    return data


def _wrong(value: Any, where: str, kind: str) -> InputError:
    shown = str(value) if isinstance(value, Decimal) else json.dumps(value, default=str)
    return InputError(f"{where} must be {kind}, not {shown[:40]}")


def _number(value: Any, where: str) -> Number:
    if type(value) not in (int, float, Decimal) or not -1e300 < float(str(value)) < 1e300:
        raise _wrong(value, where, "a finite number")
    number: Number = value
    return number


def _exact_number(value: Any, where: str) -> Number:
    if isinstance(value, str):
        return parse_number(value, where, signed=True)
    return _number(value, where)


def _claim(value: Any, where: str) -> float:
    number = _number(value, where)
    return number if isinstance(number, int) else float(number)


def _whole(value: Any, where: str) -> int:
    if type(value) not in (int, float, Decimal) or value != int(_number(value, where)):
        raise _wrong(value, where, "a whole number")
    return int(value)


def _text(value: Any, where: str) -> str:
    if not isinstance(value, str) or re.search("[\ud800-\udfff]", value):
        raise _wrong(value, where, "text")
    return value


def _truth(value: Any, where: str) -> bool:
    if not isinstance(value, bool):
        raise _wrong(value, where, "true or false")
    return value


def _settings(value: Any, where: str) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise _wrong(value, where, "an object")
    return {key: float(v) if isinstance(v, Decimal) else v for key, v in value.items()}


def _list_of(check: _Check) -> _Check:
    def check_list(value: Any, where: str) -> tuple[Any, ...]:
        if not isinstance(value, list | tuple):
            raise _wrong(value, where, "a list")
        return tuple(check(item, f"{where}[{index}]") for index, item in enumerate(value))

    return check_list


_INSTANCE_KEYS: dict[str, _Check] = {
    "name": _text,
    "vehicles": _whole,
    "tmax": _exact_number,
    "start": _whole,
    "end": _whole,
    "metric": _text,
    "speed": _number,
    "geographic": _truth,
    "base_score": _number,
    "scores": _list_of(_number),
    "points": _list_of(_list_of(_exact_number)),
    "service": _list_of(_exact_number),
    "labels": _list_of(_text),
    "matrix": _list_of(_list_of(_number)),
}

_SOLUTION_KEYS: dict[str, _Check] = {
    "instance": _text,
    "algorithm": _text,
    "algorithm_version": _whole,
    "parameters": _settings,
    "seed": _whole,
    "iterations": _whole,
    "score": _claim,
    "routes": _list_of(_list_of(_whole)),
    "lengths": _list_of(_claim),
    "upper_bound": _claim,
    "optimal": _truth,
}
