"""Our side of the protocol, and the example to copy. ``operations`` does the work."""

import inspect
from collections.abc import Callable
from decimal import Decimal
from typing import Any, BinaryIO

from top_ref.conformance.operations import OPERATIONS, Unsupported
from top_ref.external.protocol import Json, encode
from top_ref.formats.json_format import instance_from_json, loads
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
        return {"id": None if number is None else _whole(number, "id"), **answer(request)}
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
    name = _text(fields.pop("op", None), "op")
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


Reader = Callable[[Any, str], Any]


def _of_type(kinds: tuple[type, ...], wording: str) -> Reader:
    def read(value: Any, key: str) -> Any:
        if type(value) not in kinds:
            raise InputError(f"{key} must be {wording}")
        return float(value) if isinstance(value, Decimal) else value

    return read


_whole = _of_type((int,), "a whole number")
_number = _of_type((int, float, Decimal), "a number")
_text = _of_type((str,), "text")
_list = _of_type((list,), "a list")
_object = _of_type((dict,), "an object")
_setting = _of_type((bool, int, float, Decimal, str), "a number, text, true or false")


def _natural(value: Any, key: str) -> Any:
    if _whole(value, key) < 0:
        raise InputError(f"{key} must be 0 or more")
    return value


def _list_of(read: Reader) -> Reader:
    return lambda value, key: [read(item, f"each item of {key}") for item in _list(value, key)]


_routes = _list_of(_list_of(_whole))

_READERS: dict[str, Reader] = {
    "instance": lambda value, _: instance_from_json(value),
    "parameters": lambda value, key: {k: _setting(v, k) for k, v in _object(value, key).items()},
    "trace": _of_type((bool,), "true or false"),
    "vehicles": _list_of(_whole),
    **dict.fromkeys(("protocol", "algorithm", "draw", "neighbourhood", "trim"), _text),
    **dict.fromkeys(("seed", "iterations", "count", "skip", "bound"), _natural),
    **dict.fromkeys(("time_limit", "score", "share"), _number),
    **dict.fromkeys(("routes", "initial", "permutations"), _routes),
    **dict.fromkeys(("solutions", "parents"), _list_of(_routes)),
}
