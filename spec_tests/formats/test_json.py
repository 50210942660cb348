"""The files in these tests are version 1 of our formats: they must stay readable."""

import json
from decimal import Decimal

import pytest

from top_ref import InputError, Instance, Solution
from top_ref.formats import read_solution, write, write_solution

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
        (changed(format="top-ref/instance/4"), "newer .* upgrade"),
        (changed(format="top-ref/solution/1"), "expected the format top-ref/instance/1"),
        (changed(vehicle=3), "unknown key 'vehicle'; did you mean vehicles"),
        (changed(time_windows=[]), "'time_windows'; did you mean windows"),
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


SCHEDULE = {
    "windows": [[[0, 10], [Decimal("40.00000000000000000001"), None]], None, []],
    "required": [0],
    "allowed": [[1], None, None],
    "fleet": [{"name": "early", "end": 1}, {"depart": 30, "tmax": 20}],
}


@pytest.mark.parametrize("constraint", SCHEDULE)
def test_a_schedule_is_version_2_and_no_other_format_takes_it(tmp_path, reading, constraint):
    instance = EXPECTED.replace(**{constraint: SCHEDULE[constraint]})
    write(instance, tmp_path / "a.json")
    text = (tmp_path / "a.json").read_text()
    assert json.loads(text)["format"] == "top-ref/instance/2"
    assert reading(text) == instance and reading(text).checksum() == instance.checksum()
    for name in ("a.txt", "a.csv", "a.oplib"):
        with pytest.raises(InputError, match=f"would lose the .*{constraint}"):
            write(instance, tmp_path / name)


def test_what_presents_an_answer_is_kept_in_version_1(tmp_path, reading):
    write(
        EXPECTED.replace(unit="s", clock=True, details={"Zip": ["007", "", "é"]}),
        tmp_path / "a.json",
    )
    text = (tmp_path / "a.json").read_text(encoding="utf-8")
    again = reading(text)
    assert json.loads(text)["format"] == "top-ref/instance/1"
    assert (again.unit, again.clock, again.details) == ("s", True, {"Zip": ("007", "", "é")})


def test_a_fleet_can_give_the_budgets_and_name_points_by_label(reading):
    data = {key: FIRST[key] for key in ("scores", "points", "labels")}
    instance = reading(json.dumps(data | {"fleet": [{"start": "b", "end": None, "tmax": 4}]}))
    assert (instance.vehicles, instance.depots, instance.vehicle(0).tmax) == (1, {1}, 4)


def test_a_solution_has_vehicles_only_where_they_matter(tmp_path):
    path = tmp_path / "s.json"
    write_solution(EXPECTED, Solution(((1, 0),)), path)
    assert "vehicles" not in json.loads(path.read_text())
    instance = EXPECTED.replace(allowed=SCHEDULE["allowed"])
    write_solution(instance, Solution(((1, 0),), vehicles=(1,)), path)
    assert read_solution(path, instance).vehicles == (1,)


@pytest.mark.parametrize("no_route", ["null", "Infinity"])
def test_a_matrix_may_lack_a_trip(reading, no_route):
    text = f'{{"tmax": 3, "scores": [0, 0], "matrix": [[0, {no_route}], [0.1, 0]]}}'
    assert [list(row) for row in reading(text).matrix] == [[0, 1e15], [0.1, 0]]
    for entry in ("NaN", "true", '"1"', "-1", "9" * 400, "9" * 5000):
        with pytest.raises(InputError, match=r"must be|the limit is 500"):
            reading(text.replace(no_route, entry))


@pytest.mark.parametrize(
    ("begin", "item", "count"),
    [
        ('"scores": [', "1", 1_000_001),
        ('"labels": [', '"a"', 1_000_001),
        ('"matrix": [[', "1", 4001),
    ],
)
def test_too_many_values_are_refused_before_they_are_parsed(reading, begin, item, count):
    with pytest.raises(InputError, match=f"{count:,} points are too many"):
        reading(f"{{{begin}{','.join([item] * count)}], not JSON")


def test_the_first_day_and_the_hours_as_written_are_version_3(tmp_path, reading):
    instance = EXPECTED.replace(clock=True, first_day="Tue", hours=["", "Tue 9-17", ""])
    write(instance, tmp_path / "a.json")
    text = (tmp_path / "a.json").read_text()
    again = reading(text)
    assert json.loads(text)["format"] == "top-ref/instance/3"
    assert (again.first_day, again.hours) == ("Tue", ("", "Tue 9-17", ""))
    assert again.checksum() == EXPECTED.checksum()


def test_flags_reach_the_vehicles_that_share_the_instances_values(reading):
    fleet = [{"depart": 0, "end": 2, "tmax": 7.5}, {"depart": 1, "end": 0, "tmax": 3}]
    data = {key: FIRST[key] for key in ("scores", "points", "tmax")} | {"fleet": fleet}
    instance = reading(json.dumps(data), tmax=5, end="open", depart=2)
    assert [(v.depart, v.end, v.tmax) for v in instance.fleet] == [(2, None, 5), (1, 0, 3)]


def test_windows_that_are_given_as_numbers_hold_on_each_day(reading):
    text = changed(clock=True, windows=[None, None, [[600, 700]]], vehicles=1)
    assert [v.depart for v in reading(text, days="Mon-Tue", depart="09:00").fleet] == [540, 540]


def test_too_many_coordinates_are_refused_before_they_are_parsed(reading):
    with pytest.raises(InputError, match="1,000,001 points are too many"):
        reading(f'{{"points": [{",".join(["[0,0]"] * 1_000_001)}], not JSON')
