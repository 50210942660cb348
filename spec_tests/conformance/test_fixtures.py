"""The bundled fixtures: the reference still answers them, and they follow their schema."""

import json

import pytest

from top_ref import InputError, solve
from top_ref.conformance.adapter import answer
from top_ref.conformance.cases.requests import is_scatter, random_case
from top_ref.conformance.cases.selection import PAPER_ALGORITHMS, Selection
from top_ref.conformance.cases.stored import FIXTURES, cases_text, fixture_files, read_cases
from top_ref.conformance.running.judging import fault_in
from top_ref.external.protocol import BLOCKS
from top_ref.formats.json_format import instance_from_json

FILES = {path.stem: read_cases(path) for path in fixture_files()}
CASES = [case for cases in FILES.values() for case in cases]
GROUPS = sorted({(case.level, case.topic) for case in CASES if case.level > 1})


def is_long(case):
    """These are left to test_our_adapter_passes_every_level."""
    return case.name in ("p1.3.n", "n60", "lattice", "many-children") and is_scatter(case.topic)


@pytest.mark.parametrize("group", GROUPS, ids=lambda group: "level{}-{}".format(*group))
def test_no_fixture_would_change(group):
    """If this fails, ports that were right are now wrong: undo the change, or use a new name."""
    cases = [case for case in CASES if (case.level, case.topic) == group and not is_long(case)]
    faults = {case.name: fault_in(answer(case.request), case) for case in cases}
    assert cases and {name: fault for name, fault in faults.items() if fault} == {}


def test_every_block_and_paper_algorithm_has_fixtures_and_nothing_else_does():
    expected = [(level, name) for level in (3, 4) for name in PAPER_ALGORITHMS]
    assert sorted(expected + [(2, block) for block in BLOCKS]) == GROUPS
    assert "ruin-recreate" not in PAPER_ALGORITHMS
    assert len({(case.level, case.topic, case.name) for case in CASES}) == len(CASES)


def test_every_block_has_a_worked_case_and_every_worked_case_its_working():
    assert {case.topic for case in FILES["level2-worked"]} == set(BLOCKS)
    assert all(case.working for name in FILES if "worked" in name for case in FILES[name])


def test_the_traces_show_every_kind_of_step():
    events = [e for case in FILES["level4-scatter"] for e in case.expect["result"]["trace"]]
    seen = {event.get(key) for event in events for key in ("event", "outcome", "neighbourhood")}
    assert seen >= {"restarted", "insert", "replace", "swap", "move", "2-opt"}
    assert seen >= {"duplicate", "added", "quality", "diversity", "rejected"}


@pytest.mark.parametrize(
    "case",
    FILES["level1-worked"] + [c for c in FILES["metrics-worked"] if c.level == 1],
    ids=lambda case: case.name,
)
def test_the_worked_optima_are_those_of_the_exact_solver(case):
    best = solve(instance_from_json(case.request["instance"]), "exact")
    assert (best.score, best.optimal) == (case.optimum, True)


@pytest.fixture(scope="module")
def validator():
    jsonschema = pytest.importorskip("jsonschema")
    schema = json.loads((FIXTURES / "schema.json").read_text())
    jsonschema.Draft202012Validator.check_schema(schema)
    return jsonschema.Draft202012Validator(schema)


@pytest.mark.parametrize(
    "name", [n if "worked" in n else pytest.param(n, marks=pytest.mark.slow) for n in FILES]
)
def test_the_files_follow_the_schema(validator, name):
    validator.validate(json.loads((FIXTURES / f"{name}.json").read_text()))


def test_fresh_cases_follow_the_schema_and_a_wrong_one_does_not(validator):
    groups = Selection(algorithms=("h4", "hiss-sd"), blocks=BLOCKS).groups()
    data = json.loads(cases_text(random_case(*group, seed=5, number=4) for group in groups))
    validator.validate(data)
    del data["cases"][-1]["expect"]["result"]["trace"][0]["draws"]
    assert not validator.is_valid(data)


def test_a_file_is_read_back_as_it_was_written_even_from_windows(tmp_path):
    cases = FILES["level4-worked"] + FILES["level1-worked"]
    path = tmp_path / "cases.json"
    path.write_text(cases_text(cases), encoding="utf-8-sig", newline="\r\n")
    assert read_cases(path) == cases


CASE = {"name": "x", "level": 2, "request": {"op": "stream"}, "expect": {"status": "invalid"}}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"cases": [\n}', "not valid JSON: .* line 2 column 1"),
        ({"format": "top-ref/fixtures/4", "cases": [CASE]}, "the format .* is newer"),
        ({"cases": []}, "the key 'cases' must be a list"),
        ({"cases": [CASE, 3]}, "case 2: a case is an object"),
        ({"cases": [CASE | {"level": 5}]}, "case 1: the level must be"),
        ({"cases": [CASE | {"level": 3}]}, "case 1: at level 3 the op must be solve"),
        ({"cases": [CASE | {"expect": {"status": "ok"}}]}, "case 1: result must be an object"),
        ({"cases": [CASE | {"expect": {}}]}, "case 1: expect must have"),
        ({"cases": [CASE | {"request": {"op": "stream", "instance": 1}}]}, "case 1: instance must"),
        ({"cases": [CASE | {"tolerence": 0}]}, "case 1: .*did you mean tolerance"),
        ({"cases": [CASE | {"tolerance": "1"}]}, "case 1: tolerance must be a finite number"),
        ({"cases": [CASE | {"level": 1, "request": {"op": "solve"}}]}, "case 1: expected a JSON"),
    ],
)
def test_a_bad_file_is_refused_with_its_name_and_the_cause(tmp_path, content, message):
    path = tmp_path / "bad.json"
    path.write_text(content if isinstance(content, str) else json.dumps(content))
    with pytest.raises(InputError, match=f"bad.json: {message}"):
        read_cases(path)
