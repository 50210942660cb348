import csv
import json

import pytest

from top_ref import InputError, Instance, Solution, verify
from top_ref.formats import read_solution
from top_ref.model.clock import spell_duration, spell_time
from top_ref.plans.geojson import cut_at_the_antimeridian
from top_ref.plans.itinerary import itinerary
from top_ref.plans.phrases import spell_hours
from top_ref.plans.timed_routes import planned_route

LINE = Instance(points=[(x, 0) for x in range(6)], scores=[0, 1, 2, 3, 4, 0], vehicles=2, tmax=9)
ROUTES = ((0, 1, 2, 5), (0, 4, 5))


def test_a_vehicle_waits_for_the_first_window_that_is_still_open(shops):
    times = [
        (s.arrival, s.wait, s.start, s.departure)
        for s in planned_route(shops, 0, (0, 2, 3, 1), 2).stops
    ]
    assert times == [
        (480, 0, 480, 480),
        (490, 50, 540, 555),
        (575, 0, 575, 595),
        (665, 0, 665, 665),
    ]


def test_without_windows_the_times_are_the_checkers_too(shops, plan):
    instance = shops.replace(windows=None)
    checked = [visit.departure for route in verify(instance, plan).visits for visit in route]
    assert [record["departure"] for record in itinerary(instance, plan)] == checked


@pytest.mark.parametrize(
    ("changes", "time", "as_time", "as_duration"),
    [
        ({"clock": True}, 545.4, "09:05", "9 h 05 min"),
        ({"clock": True}, 59.5, "01:00", "1 h"),
        ({"clock": True}, 1439.9, "day 2 00:00", "24 h"),
        ({"clock": True, "unit": "h"}, 49.5, "day 3 01:30", "49 h 30 min"),
        ({"clock": True, "unit": "s"}, 720, "00:12", "12 min"),
        ({"unit": "km", "tmax": 100}, 20, "20.0", "20 km"),
        ({}, 1.25, "1.250", "1.25"),
    ],
)
def test_times_are_spelt_by_the_clock_and_the_unit(changes, time, as_time, as_duration):
    instance = LINE.replace(**changes)
    assert (spell_time(instance, time), spell_duration(instance, time)) == (as_time, as_duration)


def test_opening_hours_last_until_the_latest_visit_is_over(shops):
    hours = [spell_hours(shops, point) for point in (2, 3, 4)]
    assert hours == ["06:40–07:15, 09:00–10:15", "", "from 23:45"]
    assert spell_hours(shops.replace(windows={2: []}), 2) == "never open long enough"


def test_records_carry_vehicles_clock_times_and_details(shops, plan):
    records = itinerary(shops, plan)
    assert records[1] == {
        "route": 1,
        "stop": 1,
        "point": 2,
        "label": "Baker",
        "arrival": 490,
        "departure": 555,
        "score": 1000,
        "x": 10,
        "y": 0,
        "vehicle": "Day van",
        "vehicle_number": 2,
        "wait": 50,
        "start": 540,
        "arrival_clock": "08:10",
        "start_clock": "09:00",
        "departure_clock": "09:15",
        "Postcode": "01234",
        "Route (place)": "a",
    }
    assert records[-1]["departure_clock"] == "day 2 00:30"
    assert itinerary(shops, [list(route) for route in plan.routes]) == records


def test_a_plain_itinerary_keeps_the_released_columns(written):
    assert written(LINE, Solution(ROUTES), ".csv").read_text().splitlines()[:3] == [
        "route,stop,point,label,arrival,departure,score,x,y",
        "1,0,0,,0,0,0,0,0",
        "1,1,1,,1,1,1,1,0",
    ]


def test_in_csv_details_stay_text_and_clock_times_do_not(shops, plan, written):
    rows = list(csv.DictReader(written(shops, plan, ".csv").read_text().splitlines()))
    assert [(row["Postcode"], row["start_clock"]) for row in rows[1:3]] == [
        ("'01234", "09:00"),
        ("'1/2", "09:35"),
    ]


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx", ".txt", ".sol", ".vrplib"])
def test_every_format_keeps_which_vehicle_drives_which_route(written, suffix):
    if suffix == ".xlsx":
        pytest.importorskip("openpyxl")
    twins = LINE.replace(fleet=[{"name": "1"}] * 4)
    back = read_solution(written(twins, Solution(ROUTES, vehicles=(3, 1)), suffix), twins)
    driven = {k: route for k, route in zip(back.vehicles, back.routes, strict=True) if route[2:]}
    assert driven == {3: ROUTES[0], 1: ROUTES[1]}


@pytest.mark.parametrize("vehicles", [(0,), (0, 3), (-1, 0)])
def test_vehicles_that_the_instance_lacks_are_refused(shops, plan, vehicles):
    with pytest.raises(InputError, match="one of the instance's vehicles"):
        itinerary(shops, Solution(plan.routes, vehicles=vehicles))


def test_vrplib_reads_the_visits_and_no_depots(shops, plan, written):
    vrplib = pytest.importorskip("vrplib")
    plain = vrplib.read_solution(written(LINE, Solution(ROUTES, score=7), ".vrplib"))
    assert plain == {"routes": [[1, 2], [4]], "cost": 10, "score": 7}
    assert vrplib.read_solution(written(shops, plan, ".vrplib"))["routes"] == [[], [4], [2, 3]]
    with pytest.raises(InputError, match="a vehicle has two"):
        written(shops, Solution(plan.routes, vehicles=(1, 1)), ".vrplib")


def test_geojson_has_colours_vehicles_and_every_depot(shops, plan, written):
    mapped = shops.replace(
        points=[(x, 0) for x in range(7)], matrix=[[10] * 7] * 7, geographic=True
    )
    features = json.loads(written(mapped, plan, ".geojson").read_text())["features"]
    day, night, west, east, baker, *_ = (feature["properties"] for feature in features)
    assert (day["vehicle"], day["length"], day["stroke"]) == ("Day van", 65, baker["marker-color"])
    assert night["stroke"] != day["stroke"] and west["role"] == east["role"] == "start"
    assert (baker["start_clock"], baker["wait"], baker["Postcode"]) == ("09:00", 50, "01234")


@pytest.mark.parametrize(
    ("line", "parts"),
    [
        ([(-80, 0), (90, 1)], [[(-80, 0), (90, 1)]]),
        (
            [(179, 0), (-177, 4), (179, 8)],
            [[(179, 0), (180, 1)], [(-180, 1), (-177, 4), (-180, 7)], [(180, 7), (179, 8)]],
        ),
        ([(180, 0), (-170, 1)], [[(-180, 0), (-170, 1)]]),
        ([(170, 0), (-180, 1), (171, 2)], [[(170, 0), (180, 1), (171, 2)]]),
        ([(170, 0), (-180, 1), (-170, 2)], [[(170, 0), (180, 1)], [(-180, 1), (-170, 2)]]),
    ],
)
def test_a_line_is_cut_where_it_crosses_the_antimeridian(line, parts):
    assert cut_at_the_antimeridian(line) == parts


def test_a_route_across_the_antimeridian_is_one_feature_in_two_parts(written):
    points = [(179, -17), (181, -15)]
    fiji = Instance(points=points, scores=[0, 1], vehicles=1, tmax=999, metric="great_circle")
    text = written(fiji.replace(end=None), Solution(((0, 1),)), ".geojson").read_text()
    assert json.loads(text)["features"][0]["geometry"] == {
        "type": "MultiLineString",
        "coordinates": [[[179, -17], [180, -16]], [[-180, -16], [-179, -15]]],
    }
