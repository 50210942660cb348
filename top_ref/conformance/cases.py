"""A test case, and the fixture files that hold cases. See data/conformance/schema.json."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from functools import cache
from pathlib import Path
from typing import Any

from top_ref.conformance.adapter import answer
from top_ref.external.protocol import BLOCKS, LEVELS, SCHEDULE_KEYS, Json, needs_of, topic_of
from top_ref.files import AnyPath, located, read_text
from top_ref.formats.json_format import check_format, instance_from_json, loads
from top_ref.model.bundled import DATA
from top_ref.model.errors import InfeasibleError, InputError, unknown_name
from top_ref.model.instance import Instance
from top_ref.solving import solve

FIRST_FORMAT, SECOND_FORMAT = "top-ref/fixtures/1", "top-ref/fixtures/2"
"""The second adds schedules and ``best_known``. It is written only for a file that needs it."""

FIXTURES = DATA / "conformance"

PROOF_ITERATIONS = 20_000
"""The exact solver's allowance for a random instance. Without a proof, no gap is reported."""

LARGEST_PROVED = 20
"""The most points of a level 1 case for which a proof is sought."""

SMALL_POINTS, SHORT_RUN = 60, 100
"""A case of up to so many points and iterations has the plain timeout."""

MOST_LEVEL_1_WORK = 30.0
"""A solver has a time limit, so only its set-up grows with the instance."""


@dataclass(frozen=True)
class Case:
    """A request, and what the reply must be."""

    name: str
    level: int
    request: Json
    expect: Json | None = None
    """The reply, without ``id`` and ``message``. Level 1 has none: any sound answer passes.
    At another level, ``None`` means that the reference has not been asked yet."""
    tolerance: float = 0.0
    """The relative error allowed in the result's numbers, those of a trace excepted."""
    optimum: float | None = None
    """Level 1 only: the proven best score."""
    best_known: float | None = None
    """Level 1 only: a score that is possible, where the optimum is not known."""
    working: tuple[str, ...] = ()
    """How the expected reply follows from the rules, where it was not just recorded."""

    @property
    def topic(self) -> str:
        """The algorithm or block that the case tests."""
        return topic_of(self.request)

    def answered(self) -> "Case":
        """The case with its expected reply, which the reference works out now if need be."""
        if self.level == 1 or self.expect is not None:
            return self
        return from_reference(self.name, self.level, self.request)

    @property
    def work(self) -> float:
        """By how much the timeout is multiplied: it grows with points² × iterations."""
        if self.expect is not None and self.expect["status"] != "ok":
            return 1.0
        points = len(self.request.get("instance", {}).get("scores", ()))
        iterations = (self.expect or {}).get("result", self.request).get("iterations", 0)
        ratio = points / SMALL_POINTS
        work = max(1.0, ratio * ratio * max(1.0, iterations / SHORT_RUN))
        return min(work, MOST_LEVEL_1_WORK) if self.level == 1 else float(work)


def from_reference(name: str, level: int, request: Json) -> Case:
    """The case that expects what the reference does with a request."""
    if level == 1:
        return Case(name, level, request, optimum=_optimum(instance_from_json(request["instance"])))
    expect = {key: value for key, value in answer(request).items() if key != "message"}
    return Case(name, level, request, expect, tolerance_for(request))


def _optimum(instance: Instance) -> float | None:
    if instance.size > LARGEST_PROVED:
        return None
    try:
        best = solve(instance, "exact", iterations=PROOF_ITERATIONS)
    except InfeasibleError:
        return None
    return best.score if best.optimal else None


def tolerance_for(request: Json) -> float:
    """Answers are exact, but for the checker's decimal scores and a library's sines."""
    if request["op"] in ("solve", "verify"):
        return 1e-12
    return 1e-9 if request.get("instance", {}).get("metric") == "great_circle" else 0.0


def fixture_files() -> list[Path]:
    """The bundled fixtures, with the worked cases first."""
    paths = (path for path in FIXTURES.rglob("*.json") if path.name != "schema.json")
    return sorted(paths, key=lambda path: ("worked" not in path.name, path.name))


@cache
def bundled_cases(path: Path) -> list[Case]:
    """A bundled file's cases. The tests have checked these files, so a run need not."""
    listed = json.loads(path.read_text(encoding="utf-8"))["cases"]
    return [Case(**data | {"working": tuple(data.get("working", ()))}) for data in listed]


def read_cases(path: AnyPath) -> list[Case]:
    """Read a fixture file or a saved failure."""
    with located(path):
        text = read_text(path)
        listed = _parsed(text).get("cases")
        if not isinstance(listed, list) or not listed:
            raise InputError("the key 'cases' must be a list of at least one case")
        cases = []
        for number, data in enumerate(listed, 1):
            with located(f"case {number}"):
                cases.append(_case(data))
        return cases


def _parsed(text: str) -> Json:
    """``loads`` words the errors, but keeps long decimals, and a request holds plain floats."""
    checked = loads(text)
    is_first = isinstance(checked, dict) and checked.get("format") == FIRST_FORMAT
    check_format(checked, FIRST_FORMAT if is_first else SECOND_FORMAT)
    data: Json = json.loads(text)
    return data


_KINDS: dict[str, tuple[tuple[type, ...], str]] = {
    "name": ((str,), "text"),
    "level": ((int,), "a whole number"),
    "request": ((dict,), "an object"),
    "expect": ((dict,), "an object"),
    "tolerance": ((int, float), "a number"),
    "optimum": ((int, float), "a number"),
    "best_known": ((int, float), "a number"),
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
    if case.level == 1 or (expect.get("status") == "ok" and "instance" in case.request):
        instance_from_json(case.request.get("instance"))
    if case.level == 1:
        if type(case.request.get("iterations", 0)) is not int or case.expect is not None:
            raise InputError("at level 1, iterations must be a whole number and expect be left out")
        return
    if expect.get("status") == "ok" and isinstance(expect.get("result"), dict):
        if type(expect["result"].get("iterations", 0)) is not int:
            raise InputError("the expected iterations must be a whole number")
        events = expect["result"].get("trace", [])
        if not isinstance(events, list) or not all(isinstance(event, dict) for event in events):
            raise InputError("the expected trace must be a list of objects")
    elif expect.get("status") != "invalid":
        raise InputError("expect must have the status 'invalid', or 'ok' and a result")


def cases_text(cases: Iterable[Case], **notes: str) -> str:
    """A fixture file, with a line for each key of a case and for each event."""
    head = "".join(f" {json.dumps(key)}: {json.dumps(text)},\n" for key, text in notes.items())
    cases = list(cases)
    is_new = (c.best_known is not None or needs_of(c.request) & {*SCHEDULE_KEYS} for c in cases)
    version = SECOND_FORMAT if any(is_new) else FIRST_FORMAT
    body = ",\n".join(map(_case_text, cases))
    return f'{{\n "format": "{version}",\n{head} "cases": [\n{body}\n ]\n}}\n'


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
