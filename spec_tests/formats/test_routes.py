"""Routes by label and by vehicle, claims, and tours for many instances."""

import json
import warnings

import pytest

from top_ref import InputError, Instance, Solution, read
from top_ref.formats import (
    InputWarning,
    read_many,
    read_many_solutions,
    read_solution,
    write_solution,
)
from top_ref.formats.json_format import instance_to_json
from top_ref.formats.solutions.reading import parse

TOWN = Instance(
    points=[(x, 0) for x in range(5)],
    scores=[0, 10, 20, 40, 80],
    labels=["Hotel", "Old Town, east", "Saint-Rémy", "Pier #3", "Zoo (north)"],
    details={"Ticket no": ["", "501", "502", "503", "504"]},
    vehicles=2,
    tmax=99,
    end=0,
)
ROUTES = ((0, 1, 2, 0), (0, 3, 4, 0))
FLEET = TOWN.replace(
    fleet=[{"name": "Ann"}, {"name": "Day 2", "start": 1, "end": None}, {"name": "=Cy"}]
)


def only(text, instance=TOWN):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        reading = parse(text, instance)
    only.warnings = " ".join(str(warning.message) for warning in caught)
    return reading.solution


@pytest.mark.parametrize(
    "text",
    [
        "Hotel -> Old Town, east -> Saint-Rémy -> Hotel\nHotel → Pier #3 → Zoo (north) → Hotel",
        "Day 1: old town, east, SAINT-RÉMY\nDay 2: Pier #3, Zoo (north)",
        "Monday: Hotel - Old Town, east - Saint-Rémy\nTuesday: Hotel - Pier #3 - Zoo (north)",
        "Route 1:\nOld Town, east; Saint-Rémy\nRoute 2:\nPier #3; Zoo (north)",
        "Hotel\nOld Town, east\nSaint-Rémy\nHotel\nPier #3\nZoo (north)\nHotel",
        "501 502\n503 504",
        "0 (Hotel) -> 1 (Old Town, east) -> 2 -> 0 (Hotel)\n0 (Hotel) -> 3 -> 4 -> 0",
        'Day,Order,Name\nMon,2,Saint-Rémy\nMon,1,"Old Town, east"\n'
        "Tue,1,Pier #3\nTue,2,Zoo (north)",
        "route,point,label\n1,1,\n1,,Saint-Rémy\n2,3,\n2,4,",
        '{"routes": [["Hotel", "Old Town, east", "Saint-Rémy", "Hotel"],'
        ' ["Hotel", "Pier #3", "Zoo (north)", "Hotel"]]}',
        "0 1 2 0 0 0\n0 3 4 0 0 0",
        "1 2 0 3 4 0 0",
    ],
)
def test_the_same_routes(text):
    assert (only(text).routes, only.warnings) == (ROUTES, "")


@pytest.mark.parametrize(
    ("text", "instance", "message"),
    [
        ("Hotel -> Saint-Remi -> Hotel", TOWN, "did you mean 'Saint-Rémy'"),
        ("Route 1: Saint-Remi", TOWN, "no point has the label"),
        (
            "route,point,label\n1,1,Saint-Rémy",
            TOWN,
            "line 2: the point is 1, but 'Saint-Rémy' is point 2",
        ),
        ("0 1\n1 2\n2 0", TOWN, "the ends of a leg"),
        ("1 3\n1 2\n2 4", TOWN, "a vehicle and a point"),
        ("0 1 0\nBest value\n10", TOWN, "line 3: cannot tell whether 10 is a route"),
        ("Route 1: Saint-Rémy\nMaybe: Pier #3", TOWN, "line 2: cannot tell whether"),
        ("score 11\n# tour 0: [0,2,3,0]", TOWN, "the only route is in a comment"),
        ("0 1 0\nScore: 1,074", TOWN, "line 2: the claim"),
        ("29\n0 1 2 0\n0 3 0", TOWN, "the lone number 29 is no route"),
        ("2 3", FLEET, "the vehicles' ends differ"),
        ("Day 4: 2 3", FLEET, "no vehicle 'Day 4'; did you mean 'Day 2'"),
        ("route,vehicle,vehicle_number,point\n1,Ann,1,2", FLEET, "'Ann' is vehicle 0, not 1"),
        ("route,vehicle,point\n1,Ann,2\n1,Day 2,3", FLEET, "line 3: route '1' has two vehicles"),
    ],
)
def test_faults(text, instance, message):
    with pytest.raises(InputError, match=message):
        parse(text, instance)


def test_numbers_that_are_also_labels_need_a_choice_unless_the_score_tells(saved):
    instance = TOWN.replace(labels=["0", "3", "4", "1", "2"])
    with pytest.raises(InputError, match="--numbered-from 0 or --by-label"):
        read_solution(saved("0 1 0"), instance)
    assert read_solution(saved("0 1 0"), instance, by_label=True).routes == ((0, 3, 0),)
    assert only("Route 1: 0 1 0\nScore: 10", instance).routes == ((0, 1, 0),)
    assert only("Route 1: 0 1 0\nScore: 40", instance).routes == ((0, 3, 0),)
    assert only("1 2 1", TOWN.replace(labels=list("12345"))).routes == ((0, 1, 0),)


@pytest.mark.parametrize(
    "text",
    [
        "Day 2: Saint-Rémy\n=Cy: Pier #3, Zoo (north)",
        "day 2: 1 2\n=Cy: 0 3 4 0",
        "Route 1 (Day 2): 1 2\nRoute 2 (=Cy): 0 3 4 0",
        "Day 2\nSaint-Rémy\nRoute 2, =Cy: Pier #3, Zoo (north)",
        "Route #1:\nRoute #2: 2\nRoute #3: 3 4",
        "Vehicle;Place\nDay 2;Saint-Rémy\n'=Cy;Pier #3\n'=Cy;Zoo (north)",
        '{"routes": [[1, 2], [0, 3, 4, 0]], "vehicles": ["Day 2", "=Cy"]}',
    ],
)
def test_each_route_has_its_vehicle_and_that_vehicles_ends(text):
    solution = only(text, FLEET)
    assert (solution.routes, solution.vehicles) == (((1, 2), (0, 3, 4, 0)), (1, 2))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("suffix", ["json", "csv", "txt", "vrplib", "xlsx"])
def test_what_we_write_reads_back_with_its_vehicles(tmp_path, suffix):
    if suffix == "xlsx":
        pytest.importorskip("openpyxl")
    path = tmp_path / f"plan.{suffix}"
    plans = [
        (FLEET, Solution(((1, 2), (0, 3, 4, 0)), 140, vehicles=(1, 2))),
        (TOWN.replace(labels=list("03412")), Solution(ROUTES[:1], 30)),
        (TOWN.replace(labels=list("03412"), scores=[0, 1, 1, 1, 1]), Solution(ROUTES[:1], 2)),
        (TOWN.replace(base_score=5), Solution((), 5)),
    ]
    for instance, solution in plans:
        write_solution(instance, solution, path)
        again = read_solution(path, instance)
        assert (again.routes, again.vehicles) == (solution.routes, solution.vehicles)


@pytest.mark.parametrize(
    ("lines", "claims", "unchecked"),
    [
        ("Best profit: 1074", (1074, None, False), ""),
        ("TOTAL_COLLECTED_REWARD = 1074.5", (1074.5, None, False), ""),
        ("Objective value 1074\nStatus: OPTIMAL", (1074, None, True), ""),
        ("bestScore=1074, UB=1100; optimal: false", (1074, 1100, False), ""),
        ("Score: 1074 (optimal)", (1074, None, True), ""),
        ("Score: 1074 (not optimal)", (1074, None, False), "'not optimal'"),
        ("# score: 1074", (1074, None, False), ""),
        ("Score 1074, time 3.2s", (1074, None, False), "'time 3.2s'"),
        ("Profit: 1074\nObjective: 35612", (1074, None, False), "'Objective: 35612'"),
        ("Best profit: 900\nBest profit: 1074", (1074, None, False), "'Best profit: 900'"),
        ("Objective: 35612\nProfit: 1074", (1074, None, False), "'Objective: 35612'"),
        ("Best known score: 1074", (None, None, False), "'Best known score: 1074'"),
        ("Not optimal", (None, None, False), "'Not optimal'"),
        ("score=1074 time=1.2s", (1074, None, False), "'time=1.2s'"),
        ("[12:00:01] INFO Obj: 1074", (1074, None, False), ""),
        ("Unvisited: 2 3 4", (None, None, False), "'Unvisited: 2 3 4'"),
        ("Cost 12", (None, None, False), ""),
        ("Cost 13", (None, None, False), "'Cost 13'"),
    ],
)
def test_a_line_is_a_claim_or_is_named(lines, claims, unchecked):
    solution = only(f"0 1 2 0\n0 3 4 0\n{lines}")
    assert (solution.routes, solution.score, solution.upper_bound, solution.optimal) == (
        ROUTES,
        *claims,
    )
    assert unchecked in only.warnings and bool(unchecked) == bool(only.warnings)


@pytest.mark.parametrize(
    "text",
    [
        "0 1 2 0\nProfit: 30\n0 3 4 0\nProfit: 31",
        "Route 1 (score 30): 0 1 2 0\nRoute 2: 0 3 4 0 | score 31",
    ],
)
def test_the_routes_own_scores_add_up_to_a_claim(text):
    assert only(text).score == 61


def test_another_programs_keys_are_claims_and_survive_renumbering():
    text = '{"routes": [[1, 2, 1]], "total_profit": 11, "status": "optimal", "upper_bound": 12}'
    solution = parse(text, TOWN, 1).solution
    assert (solution.score, solution.upper_bound, solution.optimal) == (11, 12, True)


LINES = (
    "depots 0.5 0.5 points 0.8 0.5 0.8 0.9 prizes 0.2 0.3 max_length 1.25 output 0 1 2 0\n\n"
    "depots 0 0 points 1 0 2 0 3 0 prizes 1 2 3 max_length 4 output 0 2 0\n"
)


def test_one_instance_a_line(saved):
    path = saved(LINES, "op.txt")
    first, second = read_many(path)
    assert (first.name, list(first.scores), first.tmax, first.end) == (
        "op#1",
        [0, 0.2, 0.3],
        1.25,
        0,
    )
    assert read(path, line=2) == second and list(second.x) == [0, 1, 2, 3]
    with pytest.raises(InputError, match=r"holds 2 instances.*--line"):
        read(path)
    with pytest.raises(InputError, match=r"op\.txt: line 3: there are 2 prizes, but 6 coordinates"):
        read_many(saved(LINES.replace("1 2 3", "1 2"), "op.txt"))
    lines = "\n".join(
        json.dumps(instance_to_json(each.replace(name=""))) for each in (first, second)
    )
    assert read_many(saved(lines, "op.jsonl")) == [first, second]


@pytest.mark.parametrize(
    "tours",
    [
        LINES,
        "0 1 2 0\n0 2 0 0",
        "1 2 0\n2 0 0",
        "1,2\n2,-1",
        "[[1, 2], [2, 0]]",
        "[[[0, 1, 2, 0]], [[0, 2, 0]]]",
        "[[1 2 0]\n [2 0 0]]",
        "tensor([[1, 2, 0],\n        [2, 0, 0]], device='cuda:0')",
        '{"routes": [[0, 1, 2, 0]]}\n{"routes": [[0, 2, 0]]}',
    ],
)
def test_one_tour_for_each_instance(saved, tours):
    instances = read_many(saved(LINES, "op.txt"))
    solutions = read_many_solutions(saved(tours), instances)
    assert [solution.routes for solution in solutions] == [((0, 1, 2, 0),), ((0, 2, 0),)]
    with pytest.raises(InputError, match="4 instances, but 2 solutions"):
        read_many_solutions(saved(tours), instances * 2)


def test_a_return_to_the_depot_begins_a_route_only_if_there_is_a_vehicle_for_it(saved):
    def routes(vehicles):
        instances = read_many(saved(LINES, "op.txt"), vehicles=vehicles)
        return [each.routes for each in read_many_solutions(saved("1 0 2\n0 0 0"), instances)]

    assert routes(2) == [((0, 1, 0), (0, 2, 0)), ()]
    assert routes(1) == [((0, 1, 0, 2, 0),), ()]


def test_a_claim_below_the_routes_comes_before_those_of_the_log_above():
    assert only("Profit: 10\nProfit: 25\n0 1 2 0\nObjective: 30").score == 30


def test_a_list_with_a_0_does_not_count_from_1():
    assert only("0 2 3 5").routes == ((0, 2, 3, 5, 0),)


def test_a_weekday_in_full_is_the_vehicle_of_that_day():
    week = TOWN.replace(fleet=[{"name": "Mon"}, {"name": "Tue"}])
    assert only("Tuesday: Saint-Rémy", week).vehicles == (1,)
