"""The files of data/conformance, and saved failures, which are fixtures too.

The large and awkward cases are built when they are needed, and only what is known of their answers
is stored: in best.jsonl a certificate or a good solution for level 1, and in digests.txt a checksum
of the reference's reply for the others. CONTRIBUTING.md has the commands that renew both.
"""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import fields
from functools import cache
from math import inf
from pathlib import Path
from typing import Any

from top_ref.conformance.cases.case import Case
from top_ref.external.protocol import BLOCKS, LEVELS, Json
from top_ref.external.sending import instance_as_received
from top_ref.files import AnyPath, located, read_text
from top_ref.formats.json_format import check_format
from top_ref.formats.values import json_checks as check
from top_ref.model.bundled import DATA
from top_ref.model.errors import InputError, unknown_name

FORMATS = ("top-ref/fixtures/3", "top-ref/fixtures/1", "top-ref/fixtures/2")
"""The one that is written, and then the others that are read."""

FIXTURES = DATA / "conformance"
DIGESTS, BEST_SOLUTIONS = FIXTURES / "digests.txt", FIXTURES / "best.jsonl"


def fixture_files() -> list[Path]:
    """The bundled fixtures, with the worked cases first."""
    paths = sorted(set(FIXTURES.glob("*.json")) - {FIXTURES / "schema.json"})
    return sorted(paths, key=lambda path: ("worked" not in path.name, "level" not in path.name))


@cache
def bundled_cases(path: Path) -> list[Case]:
    """A bundled file's cases. The tests have checked these files, so a run need not."""
    listed = json.loads(path.read_text(encoding="utf-8"))["cases"]
    return [Case(**data | {"working": tuple(data.get("working", ()))}) for data in listed]


@cache
def best_solutions() -> dict[str, Json]:
    """A certificate of the optimum, or else a good solution, by the name of the case."""
    lines = map(json.loads, BEST_SOLUTIONS.read_text(encoding="utf-8").splitlines())
    return {line["instance"]: line for line in lines}


def digest_of(request: Json, result: Json) -> str:
    """64 bits that stand for a request with its result. Numbers count by value, so 2 is 2.0."""
    by_value = json.loads(json.dumps(result), parse_int=float)
    text = json.dumps([request, by_value], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


@cache
def digests() -> frozenset[str]:
    """A reply with one of these checksums passes without the reference doing the work again."""
    lines = DIGESTS.read_text(encoding="utf-8").splitlines()
    return frozenset(word for line in lines[1:] for word in line.split()[2:])


def read_cases(path: AnyPath) -> list[Case]:
    """Read a fixture file or a saved failure."""
    with located(path):
        text = read_text(path)
        try:
            data = json.loads(text, parse_constant=int)  # int refuses NaN
        except (ValueError, RecursionError) as error:
            raise InputError(f"not valid JSON: {error}") from None
        check_format(data, *FORMATS)
        if not isinstance(data.get("cases"), list) or not data["cases"]:
            raise InputError("the key 'cases' must be a list of at least one case")
        return [_case(each, f"case {number}") for number, each in enumerate(data["cases"], 1)]


_object = check.object_of(lambda value, _: value)

_KEYS: dict[str, check.Check] = {
    **dict.fromkeys(("name", "feature"), check.text),
    **dict.fromkeys(("request", "expect", "solution"), _object),
    **dict.fromkeys(("tolerance", "optimum", "best_known"), check.claim),
    "level": check.whole,
    "working": lambda value, key: tuple(check.list_of(check.text)(value, key)),
}


def _case(data: Any, where: str) -> Case:
    with located(where):
        if not isinstance(data, dict) or not {"name", "level", "request"} <= data.keys():
            raise InputError("a case is an object with a name, a level and a request")
        for key in data.keys() - _KEYS.keys():
            raise unknown_name("key", key[:60], _KEYS)
        case = Case(**{key: _KEYS[key](value, key) for key, value in data.items()})
        _check(case)
        return case


def _check(case: Case) -> None:
    """Refuse what the runner could not send or judge."""
    request, expect = case.request, case.expect or {}
    if case.level not in LEVELS:
        raise InputError(f"the level must be from 1 to {max(LEVELS)}")
    operations = BLOCKS if case.level == 2 else ("solve",)
    if request.get("op") not in operations:
        raise InputError(f"at level {case.level} the op must be {' or '.join(operations)}")
    if not 0 <= case.tolerance < 1 or -inf < case.known.score < 0:
        raise InputError("the tolerance must be from 0 to below 1, and a score 0 or more")
    _object(request.get("parameters", {}), "parameters")
    scores = _object(request.get("instance", {}), "instance").get("scores", [])
    check.list_of(check.number)(scores, "scores")
    if case.level == 1 or (expect.get("status") == "ok" and "instance" in request):
        instance_as_received(request.get("instance"))
    if expect.get("status") not in ((None,) if case.level == 1 else ("ok", "invalid")):
        raise InputError("expect must have the status 'ok' or 'invalid'; level 1 has no expect")
    result = _object(expect.get("result"), "result") if expect.get("status") == "ok" else request
    check.whole(result.get("iterations", 0), "iterations")
    if result is not request:
        check.list_of(_object)(result.get("trace", []), "trace")


def cases_text(cases: Iterable[Case], **notes: str) -> str:
    """A fixture file, with a line for each key of a case and for each event."""
    head = "".join(f" {json.dumps(key)}: {json.dumps(text)},\n" for key, text in notes.items())
    body = ",\n".join(map(_case_text, cases))
    return f'{{\n "format": "{FORMATS[0]}",\n{head} "cases": [\n{body}\n ]\n}}\n'


def _case_text(case: Case) -> str:
    given = (field.name for field in fields(case) if getattr(case, field.name) != field.default)
    lines = (f'   "{k}": {json.dumps(getattr(case, k), separators=(",", ":"))}' for k in given)
    return "  {\n" + ",\n".join(lines).replace('{"event":', '\n    {"event":') + "\n  }"
