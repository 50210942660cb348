import json

import pytest

from top_ref import InputError

NO = 1e15
PLACES = "id,name,lon,lat,score\n30,Inn,7,45,0\n10,Mill,7.01,45,5\n20,Lake,7,45.01,7\n"
TIMES = [[0, 1, 2], [3, 0, 4], [5, 6, 0]]
MIRRORED = [[0, 1, 2], [1, 0, 4], [2, 4, 0]]
GAPS = [[0, 1, NO], [3, 0, NO], [5, 6, 0]]
AT = [{"location": position} for position in ([7, 45], [7.01, 45], [7, 45.01])]


@pytest.fixture
def matrix(reading, saved):
    def read_matrix(text, **options):
        instance = reading(PLACES, tmax=99, end=0, matrix=saved(text, "m.csv"), **options)
        return [list(row) for row in instance.matrix]

    return read_matrix


@pytest.mark.parametrize(
    ("text", "times", "said"),
    [
        ("0 1 2\n3  0  4\n5\t6 0", TIMES, ""),
        ("Inn,0,1,2\nMill,3,0,4\nLake,5,6,0", TIMES, ""),
        ("Lake,Inn,Mill\n0,5,6\n2,0,1\n4,3,0", TIMES, ""),
        ('"Inn" "Mill" "Lake"\n"Inn" 0 1 2\n"Mill" 3 0 4\n"Lake" 5 6 0', TIMES, ""),
        ("Lake,Mill,Inn,\n2,1,0,Inn\n4,0,3,Mill\n0,6,5,Lake", TIMES, ""),
        (",10,20,30\n10,0,4,3\n20,6,0,5\n30,1,2,0", TIMES, ""),
        (
            "from/to,Inn,Mill,Lake,,\nInn,0,1,2,,\nMill,3,0,4,,\nLake,5,6,0,,\nBy car",
            TIMES,
            "'By car'",
        ),
        (",Inn,Mill,Lake\nInn,,0:01,2 min\nMill,180 s,,0:04\nLake,0:05,0:06,", TIMES, ""),
        (
            ",Pond,Lake,Inn,Mill\nInn,,2,0,1\nMill,x,4,3,0\nLake,9,0,5,6\nPond,0,9,9,9",
            TIMES,
            "'Pond'",
        ),
        (",40,30,10,20\n40,0,9,9,9\n30,9,0,1,2\n10,9,3,0,4\n20,9,5,6,0", TIMES, "'40'"),
        ("Pond,0,9,9,9\nInn,9,0,1,2\nMill,9,3,0,4\nLake,9,5,6,0", TIMES, "'Pond'"),
        ("0,1,\n3,0,\n5,6,0", GAPS, ""),
        ("0,1,inf\n3,0,NULL\n5,6,0", GAPS, ""),
        ("0;1,0;-\n3;0;no route\n5;6;0", GAPS, ""),
        ("0,1,2\n,0,4\n,,0", MIRRORED, ""),
        (",Inn,Mill,Lake\nInn,0\nMill,1,0\nLake,2,4,0", MIRRORED, ""),
        ("0,0,0\n1,0,0\n2,4,0", MIRRORED, ""),
        (
            "from,to,min\nInn,Mill,1\nLake,Inn,2\nMill,Lake,4",
            MIRRORED,
            "",
        ),
        (
            "km,origin_id,destination_id,minutes\n9,30,10,1\n9,30,20,\n9,10,30,3\n9,10,20,inf\n9,20,30,5\n9,20,10,6\n9,20,40,1",
            GAPS,
            "not from 'km'",
        ),
        ("to \\ from,Inn,Mill,Lake\nInn,0,3,5\nMill,1,0,6\nLake,2,4,0", TIMES, ""),
        ("Destination\\Origin,Inn,Mill,Lake\nInn,0,3,5\nMill,1,0,6\nLake,2,4,0", TIMES, ""),
        ("From ↓ To →,Inn,Mill,Lake\nInn,0,1,2\nMill,3,0,4\nLake,5,6,0", TIMES, ""),
        ("from → to,Inn,Mill,Lake\nInn,0,1,2\nMill,3,0,4\nLake,5,6,0", TIMES, ""),
        ("to/from,Inn,Mill,Lake\nInn,0,1,2\nMill,1,0,4\nLake,2,4,0", MIRRORED, ""),
        ("[[0, 1, null],\n [3, 0, null], [5, 6, 0]]", GAPS, ""),
    ],
)
def test_layouts(matrix, reading, text, times, said):
    assert matrix(text) == times
    assert said in reading.warnings and bool(said) == bool(reading.warnings)


def reply(**changes):
    seconds = [[0, 60, None], [180, 0, None], [300, 360, 0]]
    return json.dumps(
        {"code": "Ok", "durations": seconds, "sources": AT, "destinations": AT} | changes
    )


def test_a_servers_seconds_become_minutes(matrix, reading):
    assert matrix(reply()) == GAPS
    assert matrix(reply(durations=None, distances=[[0, 500, 1000]] * 3), speed=30)[0] == [0, 1, 2]


@pytest.mark.parametrize(
    ("options", "trip"),
    [({}, 1), ({"speed": 3}, 10), ({"tmax": "2 km"}, 500), ({"units": "matrix=m"}, 500)],
)
def test_the_options_choose_between_durations_and_distances(reading, saved, options, trip):
    both = saved(reply(distances=[[0, 500, -0.1]] * 3), "m.json")
    assert reading(PLACES, end=0, matrix=both, **{"tmax": 9999} | options).travel(0, 1) == trip


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (reply(code="NoTable", message="No table found"), "the server's error 'NoTable'"),
        (reply(durations=[[0, 1, 2]]), "3 points, but durations has 1 rows of 3"),
        (reply(sources=AT[::-1]), r"sources\[0\] is not at .*'Inn'.* but at another"),
        (reply(sources=[{"location": at["location"][::-1]} for at in AT]), "longitude first"),
        (reply(durations=[[0, -1, 2]] * 3), "from point 0 to point 1 must be"),
        (reply(sources=[*AT[:2], {"location": [7, 45.03]}]), "snapped .*'Lake'.* by 2.2 km"),
        (reply(sources=[*AT[:2], {"distance": 1500}]), "snapped .*'Lake'.* by 1.5 km"),
        ("to/from,Inn,Mill,Lake\nInn,0,1,2\nMill,3,0,4\nLake,5,6,0", "whether the rows are"),
        ("From → To ↓,Inn,Mill,Lake\nInn,0,1,2\nMill,3,0,4\nLake,5,6,0", "whether the rows are"),
        ("Columns are origins\n0,1,2\n3,0,4\n5,6,0", "whether the rows are"),
        ('{"routes": []}', "expected the key 'durations'"),
        ("0,1,2,3\n1,0,2,3\n1,2,0,3\n1,2,3,0", "3 points"),
        ("0,1,2\n0,4\n0", "line 2: the row has 2 cells"),
        ("0,1,2\n3\n5,6,0", "line 2"),
        (",Inn,Mill\nInn,0,1\nMill,3,0", "none for 'Lake'"),
        ("Inn,0,1,2,3\nInn,1,0,2,3\nMill,1,2,0,3\nLake,1,2,3,0", "the row 'Inn' twice"),
        ("0,1 min,2 km\n3,0,4\n5,6,0", "line 1: .* is in kilometres, and others in minutes"),
        ("0,1,2\n3,0,1_0\n5,6,0", "line 2: a trip must be"),
        ("0,1,2\n3,0,-4\n5,6,0", "line 2: a trip must be"),
    ],
)
def test_faults(matrix, text, message):
    with pytest.raises(InputError, match=f"m.csv: .*({message})"):
        matrix(text)


def test_a_depot_that_is_the_first_row_and_the_last_stands_once_in_the_matrix(reading, saved):
    matrix = saved(",Mill,Inn\nMill,-,3\nInn,1,-", "m.csv")
    instance = reading("name,score\nInn,0\nMill,5\nInn,0", tmax=9, matrix=matrix)
    assert [list(row) for row in instance.matrix] == [[0, 1, 0], [3, 0, 3], [0, 1, 0]]


@pytest.mark.parametrize(
    ("above", "times"),
    [("", "0,1800\n1900,0"), ("", "Distance,A,B\nA,0,9\nB,9,0"), ("speed: 30\n", "0,9\n9,0")],
)
def test_a_matrix_without_a_unit_is_not_minutes_against_the_evidence(reading, saved, above, times):
    with pytest.raises(InputError, match="--units matrix="):
        reading(f"{above}name,score\nA,0\nB,4\n", tmax="1h", matrix=saved(times, "m.csv"))


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (reply(distances=TIMES), {"tmax": "3000m"}, "metres or minutes"),
        (reply(), {"units": "matrix=min"}, "OSRM's durations are in seconds"),
        (json.dumps({"distances": TIMES}), {}, "the distances have no unit"),
    ],
)
def test_a_replys_unit_is_never_guessed(reading, saved, text, options, message):
    with pytest.raises(InputError, match=message):
        reading(PLACES, end=0, matrix=saved(text, "m.json"), **{"tmax": 99} | options)
