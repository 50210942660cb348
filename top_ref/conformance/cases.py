"""A test case, and the fixture files that hold cases. data/conformance/schema.json is their law."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

from top_ref.conformance.adapter import answer
from top_ref.conformance.protocol import BLOCKS, LEVELS, Json, topic_of
from top_ref.formats.files import AnyPath, located, read_text
from top_ref.formats.json_format import check_format, instance_from_json, loads
from top_ref.model.bundled import DATA
from top_ref.model.errors import InputError, unknown_name
from top_ref.solving import solve

FIXTURE_FORMAT = "top-ref/fixtures/1"

FIXTURES = DATA / "conformance"

PROOF_ITERATIONS = 20_000
"""The exact solver's allowance for a random instance. Without a proof, no gap is reported."""


@dataclass(frozen=True)
class Case:
    """A request, and what the reply must be."""

    name: str
    level: int
    request: Json
    expect: Json | None = None
    """The reply, without ``id`` and ``message``. Level 1 has none: any sound answer passes."""
    tolerance: float = 0.0
    """The relative error allowed in the result's numbers, those of a trace excepted."""
    optimum: float | None = None
    """Level 1 only: the proven best score."""
    working: tuple[str, ...] = ()
    """How the expected reply follows from the rules, where it was not just recorded."""

    @property
    def topic(self) -> str:
        return topic_of(self.request)


def from_reference(name: str, level: int, request: Json) -> Case:
    """The case that expects what the reference does with a request."""
    if level == 1:
        best = solve(instance_from_json(request["instance"]), "exact", iterations=PROOF_ITERATIONS)
        return Case(name, level, request, optimum=best.score if best.optimal else None)
    expect = {key: value for key, value in answer(request).items() if key != "message"}
    return Case(name, level, request, expect, tolerance_for(request))


def tolerance_for(request: Json) -> float:
    """Answers are exact, but for the checker's decimal scores and a library's sines."""
    if request["op"] in ("solve", "verify"):
        return 1e-12
    return 1e-9 if request.get("instance", {}).get("metric") == "great_circle" else 0.0


def fixture_files() -> list[Path]:
    """The bundled fixtures, with the worked cases first."""
    return sorted(FIXTURES.glob("level*.json"), key=lambda p: ("worked" not in p.name, p.name))


def read_cases(path: AnyPath) -> list[Case]:
    """Read a fixture file or a saved failure."""
    with located(path):
        text = read_text(path)
        check_format(loads(text), FIXTURE_FORMAT)  # ``loads`` words the errors
        listed = json.loads(text).get("cases")
        if not isinstance(listed, list) or not listed:
            raise InputError("the key 'cases' must be a list of at least one case")
        cases = []
        for number, data in enumerate(listed, 1):
            with located(f"case {number}"):
                cases.append(_case(data))
        return cases


_KINDS: dict[str, tuple[tuple[type, ...], str]] = {
    "name": ((str,), "text"),
    "level": ((int,), "a whole number"),
    "request": ((dict,), "an object"),
    "expect": ((dict,), "an object"),
    "tolerance": ((int, float), "a number"),
    "optimum": ((int, float), "a number"),
    "working": ((list,), "a list"),
}


def _case(data: Any) -> Case:
    if not isinstance(data, dict) or not {"name", "level", "request"} <= data.keys():
        raise InputError("a case is an object with a name, a level and a request")
    for key, value in data.items():
        if key not in _KINDS:
            raise unknown_name("key", key[:60], _KINDS)
        if type(value) not in _KINDS[key][0]:
            raise InputError(f"{key} must be {_KINDS[key][1]}")
    case = replace(Case(**data), working=tuple(map(str, data.get("working", ()))))
    _check(case)
    return case


def _check(case: Case) -> None:
    if case.level not in LEVELS:
        raise InputError(f"the level must be from 1 to {max(LEVELS)}")
    operations = BLOCKS if case.level == 2 else ("solve",)
    if case.request.get("op") not in operations:
        raise InputError(f"at level {case.level} the op must be {' or '.join(operations)}")
    if not (0 <= case.tolerance < 1 and 0 <= (case.optimum or 0) < 1e300):
        raise InputError("the tolerance must be from 0 to below 1, and the optimum 0 or more")
    expect = case.expect or {}
    if case.level == 1:
        instance_from_json(case.request.get("instance"))
    elif expect.get("status") == "ok" and isinstance(expect.get("result"), dict):
        events = expect["result"].get("trace", [])
        if not isinstance(events, list) or not all(isinstance(event, dict) for event in events):
            raise InputError("the expected trace must be a list of objects")
    elif expect.get("status") != "invalid":
        raise InputError("expect must have the status 'invalid', or 'ok' and a result")


def cases_text(cases: Iterable[Case], **notes: str) -> str:
    """A fixture file, with a line for each key of a case and for each event."""
    head = "".join(f" {json.dumps(key)}: {json.dumps(text)},\n" for key, text in notes.items())
    body = ",\n".join(map(_case_text, cases))
    return f'{{\n "format": "{FIXTURE_FORMAT}",\n{head} "cases": [\n{body}\n ]\n}}\n'


def _case_text(case: Case) -> str:
    lines = []
    for field in fields(case):
        value = getattr(case, field.name)
        if field.name == "working" and value:
            steps = ",\n".join(f"    {json.dumps(step)}" for step in value)
            lines.append(f'   "working": [\n{steps}\n   ]')
        elif value != field.default:
            text = json.dumps(value, separators=(",", ":")).replace('{"event":', '\n    {"event":')
            lines.append(f'   "{field.name}": {text}')
    return "  {\n" + ",\n".join(lines) + "\n  }"
