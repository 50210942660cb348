"""The files in these tests are version 1 of our formats: they must stay readable."""

import json

import pytest

from top_ref import InputError, Instance, Solution
from top_ref.formats import read_solution, write_solution

FIRST = {
    "format": "top-ref/instance/1",
    "name": "three",
    "vehicles": 2,
    "tmax": 7.5,
    "start": 1,
    "end": None,
    "metric": "euclidean",
    "scores": [4, 0, 2.5],
    "points": [[0, 0], [3, 4], [1, 1]],
    "service": [1, 0, 0],
    "labels": ["a", "b", "c"],
}
EXPECTED = Instance(**{key: value for key, value in FIRST.items() if key != "format"})


def changed(**changes):
    return json.dumps(FIRST | changes)


def test_an_instance_of_version_1(reading):
    assert reading(changed()) == EXPECTED


def test_the_end_is_the_last_point_unless_given(reading):
    assert reading('{"tmax": 3, "scores": [0, 1, 0], "points": [[0,0],[1,1],[2,2]]}').end == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (changed(format="top-ref/instance/2"), "newer .* upgrade"),
        (changed(format="top-ref/solution/1"), "expected the format top-ref/instance/1"),
        (changed(vehicle=3), "unknown key 'vehicle'; did you mean vehicles"),
        (changed(time_windows=[]), "time windows"),
        (changed(scores=[4, True, 1]), r"scores\[1\] must be a finite number, not true"),
        (changed(scores=[4, 0]), "2 scores but 3 points"),
        (changed(tmax=float("nan")), "finite"),
        ('{"tmax": 1, "tmax": 2}', "'tmax' appears twice"),
        ('// mine\n{"tmax": 1}', "line 1, column 1: not valid JSON"),
        (changed()[:-9], "not valid JSON"),
    ],
)
def test_faults_are_named(reading, text, message):
    with pytest.raises(InputError, match=message):
        reading(text)


def test_a_solution_needs_only_routes_and_may_have_other_keys(saved):
    solution = read_solution(saved('{"routes": [[1, 0]], "seconds": 3}'), EXPECTED)
    assert solution == Solution(((1, 0),))


def test_a_newer_solution_is_refused(saved):
    with pytest.raises(InputError, match="newer"):
        read_solution(saved('{"format": "top-ref/solution/2", "routes": []}'), EXPECTED)


def test_every_field_of_a_solution_is_kept(tmp_path):
    solution = Solution(((1, 0),), 4, (6.0,), "three", "h1", 1, {"runs": 3}, 5, 9, 6.5, False)
    write_solution(EXPECTED, solution, tmp_path / "s.json")
    assert read_solution(tmp_path / "s.json", EXPECTED) == solution
    assert json.loads((tmp_path / "s.json").read_text())["labels"] == [["b", "a"]]
