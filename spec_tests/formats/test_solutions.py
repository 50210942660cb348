import csv
import json

import pytest

from top_ref import InputError, Instance, Solution
from top_ref.formats import InputWarning, read_solution, write_solution
from top_ref.formats.solutions.reading import parse

LINE = Instance(points=[(x, 0) for x in range(6)], scores=[0, 1, 2, 3, 4, 0], vehicles=2, tmax=9)
ROUTES = ((0, 1, 2, 5), (0, 4, 5))


@pytest.mark.parametrize(
    ("text", "described"),
    [
        ("0 1 2 5\n0 4 5\n", "a route a line, numbered from 0, with the ends"),
        ("1,2,3,6\n1,5,6", "a route a line, numbered from 1, with the ends"),
        ("1 2\n4\n", "numbered from 0, without the ends"),
        ("2 3\n5\n", "numbered from 1, without the ends"),
        ("[[0, 1, 2, 5], [0, 4, 5]]", "from 0"),
        ("Routes:\n0-1-2-5\n0-4-5", "from 0"),
        ("Route 1 : \n[0,1,\n2,5]\nRoute 2 :\n[0,4,5]", "'Route k:' lists, numbered from 0"),
        ("Vehicle 0: 0 -> 1 -> 2 -> 5 (length 5)\nVehicle 1: 0 -> 4 -> 5", "from 0"),
        ("Route #1: 1 2\nRoute #2: 4\n", "VRPLIB's routes, numbered from 0, without the ends"),
        ('{"routes": [[0, 1, 2, 5], [0, 4, 5]]}', "JSON"),
        ("Plan\nroute;point\n1;0\n1;1\n1;2\n1;5\n2;0\n2;4\n2;5", "a CSV itinerary"),
        ("point,stop,route\n0,0,2\n0,0,1\n1,1,1\n4,1,2\n5,2,2\n5,3,1\n2,2,1", "a CSV itinerary"),
    ],
)
def test_every_spelling_gives_the_same_routes_and_says_how(text, described):
    reading = parse(text, LINE)
    assert reading.solution.routes == ROUTES
    assert described in reading.description


def test_a_list_that_fits_both_numberings_needs_a_choice(saved):
    with pytest.raises(InputError, match="--numbered-from 0 or --numbered-from 1"):
        read_solution(saved("2 3"), LINE)
    assert read_solution(saved("2 3"), LINE, numbered_from=1).routes == ((0, 1, 2, 5),)


def test_a_wrong_end_is_not_mended():
    assert parse("0 1 2 5\n0 4", LINE).solution.routes == ((0, 1, 2, 5), (0, 4))


def test_a_score_is_a_claim_and_other_lines_are_pointed_out():
    with pytest.warns(InputWarning, match="not checked: 'Cost 12'"):
        reading = parse("Route #1: 1 2\nCost 12\nProfit: 3", LINE)
    assert reading.solution.score == 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "found no routes"),
        ("0 1 two 5", "line 1: a point must be"),
        ("0 1.5 5", "whole number"),
        ("[0, 1,", "cut short"),
        ("Route 1: 1 2\n3 4", "line 2: cannot tell which route"),
        ("best 0 1 5", "cannot tell whether"),
        ("route,stop,point\n1,0,0\n1,0,5", "line 3: route '1' has a stop 0 already"),
    ],
)
def test_faults_are_named(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_solution(saved(text), LINE)


@pytest.mark.parametrize("name", ["s.json", "s.csv", "s.txt"])
@pytest.mark.parametrize("routes", [ROUTES, ()])
def test_what_is_written_reads_back(tmp_path, name, routes):
    write_solution(LINE, Solution(routes), tmp_path / name)
    assert read_solution(tmp_path / name, LINE).routes == routes


def test_an_itinerary_has_times_and_labels_that_a_spreadsheet_leaves_alone(tmp_path):
    labels = ["Café", "=1+1", "007", "-", "@x", "1/2"]
    instance = LINE.replace(labels=labels, service=[9, 0.5, 2, 0, 0, 9])
    write_solution(instance, Solution(ROUTES), tmp_path / "s.csv")
    text = (tmp_path / "s.csv").read_text(encoding="utf-8")
    assert text.startswith("\ufeff")
    rows = list(csv.DictReader(text[1:].splitlines()))[:4]
    assert [(row["label"], row["arrival"], row["departure"]) for row in rows] == [
        ("Café", "0", "0"),
        ("'=1+1", "1", "1.5"),
        ("'007", "2.5", "4.5"),
        ("'1/2", "7.5", "7.5"),
    ]


def test_geojson_puts_longitude_first_and_needs_a_globe(tmp_path):
    path = tmp_path / "s.geojson"
    with pytest.raises(InputError, match="needs latitude and longitude"):
        write_solution(LINE, Solution(ROUTES), path)
    write_solution(LINE.replace(metric="great_circle"), Solution(ROUTES), path)
    features = json.loads(path.read_text())["features"]
    assert features[1]["geometry"] == {
        "type": "LineString",
        "coordinates": [[0, 0], [4, 0], [5, 0]],
    }
    roles = [feature["properties"]["role"] for feature in features[2:]]
    assert roles == ["start", "visited", "visited", "unvisited", "visited", "end"]
