"""Our side of the protocol, and the example to copy. ``operations`` does the work."""

import inspect
from typing import Any, BinaryIO

from top_ref.conformance.operations import OPERATIONS, Unsupported
from top_ref.external.protocol import Json, encode
from top_ref.external.sending import instance_as_received
from top_ref.formats.json_format import loads
from top_ref.formats.values import json_checks as check
from top_ref.model.errors import InputError, TopRefError


def serve(requests: BinaryIO, replies: BinaryIO) -> None:
    """Answer each line with one line, flushed at once, until the input ends."""
    for line in requests:
        if line.strip():
            replies.write(encode(reply_to(line)))
            replies.flush()


def reply_to(line: bytes) -> Json:
    """The reply to one line. It repeats the request's ``id``, or has null where there is none."""
    try:
        request = loads(line.decode("utf-8-sig"))
        if not isinstance(request, dict):
            raise InputError("a request must be a JSON object")
        number = request.pop("id", None)
        return {"id": None if number is None else check.whole(number, "id"), **answer(request)}
    except (InputError, UnicodeDecodeError) as error:
        return {"id": None, "status": "invalid", "message": str(error)}


def answer(request: Json) -> Json:
    """The reply to a request, both without their ``id``."""
    try:
        return {"status": "ok", "result": _perform(request)}
    except InputError as error:
        return {"status": "invalid", "message": str(error)}
    except (Unsupported, TopRefError) as error:  # a TopRefError here is a missing extra
        return {"status": "unsupported", "message": str(error)}


def _perform(request: Json) -> Json:
    """Check the request's keys against the operation's arguments, and call it."""
    fields = dict(request)
    name = check.text(fields.pop("op", None), "op")
    if name not in OPERATIONS:
        raise Unsupported(f"unknown op {name[:60]!r}")
    arguments = inspect.signature(OPERATIONS[name]).parameters
    for key in fields:
        if key not in arguments:
            raise Unsupported(f"{name} has no key {key[:60]!r}")
    for key, argument in arguments.items():
        if key not in fields and argument.default is argument.empty:
            raise InputError(f"{name} needs the key {key!r}")
    return OPERATIONS[name](**{key: _READERS[key](value, key) for key, value in fields.items()})


def _natural(value: Any, key: str) -> int:
    if (number := check.whole(value, key)) < 0:
        raise InputError(f"{key} must be 0 or more")
    return number


def _setting(value: Any, key: str) -> Any:
    return value if isinstance(value, bool | str) else check.claim(value, key)


def _list_of(read: check.Check) -> check.Check:
    return lambda value, key: list(check.list_of(read)(value, key))


def _route(value: Any, key: str) -> Any:
    """Whole numbers pass all at once, since a request may hold tens of thousands."""
    is_plain = type(value) is list and set(map(type, value)) <= {int}
    return value if is_plain else _list_of(check.whole)(value, key)


_routes = _list_of(_route)

_READERS: dict[str, check.Check] = {
    "instance": lambda value, _: instance_as_received(value),
    "parameters": check.object_of(_setting),
    "trace": check.truth,
    "vehicles": _route,
    **dict.fromkeys(("protocol", "algorithm", "draw", "neighbourhood", "trim"), check.text),
    **dict.fromkeys(("seed", "iterations", "count", "skip", "bound"), _natural),
    **dict.fromkeys(("time_limit", "score", "share"), check.claim),
    **dict.fromkeys(("routes", "initial", "permutations"), _routes),
    **dict.fromkeys(("solutions", "parents"), _list_of(_routes)),
}
