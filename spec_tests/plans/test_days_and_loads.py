"""Days by name, loads against their limits, and hours as written, in every output."""

import csv
import json
from pathlib import Path

import pytest

from top_ref import Instance, Solution, itinerary, verify
from top_ref.cli import main, route_text
from top_ref.formats import read_solution
from top_ref.model.clock import spell_time
from top_ref.plans.left_out import left_out, why_nothing_is_visited
from top_ref.plans.phrases import spell_hours

DAY = 1440
CASES = Path(__file__).parent / "cases"

TRIP = Instance(
    name="trip",
    points=[(0, 0), (0, 0.01), (0, 0.02), (0, 0.03), (0, 0.04), (0, 0.05)],
    matrix=[[10] * 6] * 6,
    geographic=True,
    labels=["Hotel", "Tower", "Museum", "Gallery", "Palace", "Market"],
    scores=[0, 5, 4, 3, 2, 1],
    service=[0, 60, 60, 60, 60, 60],
    windows={1: (DAY + 540, DAY + 660), 5: []},
    hours={1: "Tue 9-12", 5: "Sun only"},
    fleet=[
        {"name": name, "end": 0, "depart": day * DAY + 540, "tmax": 480}
        for day, name in ((1, "Tue"), (2, "Bus"))
    ],
    limits=[
        {"name": "museums", "demands": {2: 1, 3: 1}, "per_route": [1, 0]},
        {"name": "fee", "demands": [7, 0.1, 0.2, 0, 9, 0], "total": 9},
    ],
    clock=True,
    first_day="Mon",
)
PLAN = Solution(((0, 1, 2, 0),), vehicles=(0,))


def printed(instance, solution):
    return list(route_text.route_lines(instance, solution.routes, verify(instance, solution)))


@pytest.mark.parametrize(
    ("first_day", "time", "today", "text"),
    [
        ("Mon", 540, None, "Mon 09:00"),
        ("Sun", DAY + 540, None, "Mon 09:00"),
        ("Sun", DAY + 540, 1, "09:00"),
        ("Mon", 8 * DAY, 7, "Tue (week 2) 00:00"),
        ("2026-12-31", 5 * DAY + 61, None, "Tue 5 Jan 01:01"),
        ("9999-12-31", DAY, None, "day 2 00:00"),
        (None, 540, None, "09:00"),
        (None, DAY + 540, None, "day 2 09:00"),
    ],
)
def test_a_time_names_its_day(first_day, time, today, text):
    assert spell_time(TRIP.replace(first_day=first_day), time, today) == text


def test_hours_are_shown_as_written_or_else_with_their_day():
    assert spell_hours(TRIP, 1) == "Tue 9-12"
    assert spell_hours(TRIP.replace(hours=None), 1) == "Tue 09:00–12:00"


def test_the_terminal_shows_days_loads_totals_and_who_is_free():
    assert printed(TRIP, PLAN) == [
        "Route 1, Tue: 0 1 2 0  (score 9, length 2 h 30 min, slack 5 h 30 min, museums 1 of 1)",
        "     arrive       wait     start     leave   score  place",
        "  Tue 09:00                          09:00       0  Hotel",
        "  Tue 09:10                09:10     10:10       5  Tower  (Tue 9-12; fee 0.1)",
        "  Tue 10:20                10:20     11:20       4  Museum  (museums 1; fee 0.2)",
        "  Tue 11:30                          11:30       0  Hotel",
        "Whole plan: fee 0.3 of 9",
        "Free: Bus, Wed",
    ]


def test_each_point_that_a_limit_keeps_out_says_which_and_by_how_much():
    entries = left_out(TRIP, PLAN.routes, PLAN.vehicles)
    assert [(e["reason"], e.get("limit"), e["needs"]) for e in entries] == [
        ("over_limit", "fee", 0.3),
        ("over_limit", "museums", 1),
        ("unreachable", None, None),
    ]
    palace, gallery, market = (entry["why"] for entry in entries)
    assert palace == "would exceed the whole plan's limit on fee by 0.3"
    assert gallery.endswith("it would exceed the route's limit on museums by 1")
    assert market.endswith("it is closed, or never open for long enough (Sun only)")


@pytest.mark.parametrize(
    ("window", "words"),
    [
        ((3 * DAY, 4 * DAY), "it opens 8 h 10 min too late to be back in time"),
        ((0, DAY + 500), "going straight there arrives 50 min too late"),
    ],
)
def test_a_place_whose_hours_miss_every_shift_is_explained_by_them(window, words):
    (entry,) = left_out(TRIP.replace(windows={5: window}, hours={5: "as written"}), [], points=[5])
    assert entry["why"] == f"unreachable; {words} (as written)"


@pytest.mark.parametrize(
    ("first_day", "name", "title"),
    [("Tue", "Wedge", "Wedge, Wed"), ("Tue", "wednesday", "wednesday"), (None, "Day 2", "Day 2")],
)
def test_a_vehicles_day_is_added_unless_its_name_says_it(first_day, name, title):
    fleet = [vars(TRIP.fleet[0]) | {"name": name}]
    trip = TRIP.replace(first_day=first_day, fleet=fleet, limits=None)
    assert printed(trip, Solution(())) == [f"Free: {title}"]


def test_a_score_of_zero_names_the_limit_that_causes_it():
    heavy = TRIP.replace(limits=[{"name": "weight", "demands": [3] * 6, "per_route": 2}])
    assert why_nothing_is_visited(heavy, stopped_early=False).endswith(
        "(Tower): unreachable; even alone it would exceed the route's limit on weight by 1"
    )


def test_records_and_csv_have_the_day_the_hours_and_the_loads(written):
    dated = TRIP.replace(first_day="2027-01-04", details={"Day": [*"abcdef"]})
    tower = itinerary(dated, PLAN)[1]
    assert (tower["day"], tower["date"], tower["start_clock"]) == (
        "Tue 5 Jan",
        "2027-01-05",
        "09:10",
    )
    assert (tower["hours"], tower["Day (place)"]) == ("Tue 9-12", "b")
    hotel, tower, *_ = csv.DictReader(written(TRIP, PLAN, ".csv").read_text().splitlines())
    parts = ("demand", "load", "route_limit", "in_total", "total_limit")
    assert [tower[f"fee_{part}"] for part in parts] == ["0.1", "0.3", "", "0.3", "9"]
    assert (hotel["fee_demand"], hotel["museums_route_limit"], hotel["day"]) == ("0", "1", "Tue")


def test_without_days_a_column_called_day_keeps_its_heading():
    undated = TRIP.replace(first_day=None, clock=False, details={"day": [*"abcdef"]})
    assert itinerary(undated, PLAN)[1]["day"] == "b"


def test_geojson_has_the_day_the_hours_and_the_loads(written):
    features = json.loads(written(TRIP, PLAN, ".geojson").read_text())["features"]
    line, hotel, tower, *_ = (feature["properties"] for feature in features)
    assert (line["day"], line["museums_load"], line["museums_route_limit"]) == ("Tue", 1, 1)
    assert (line["fee_in_total"], line["fee_total_limit"]) == (0.3, 9) and "score" not in hotel
    assert (tower["hours"], tower["fee_demand"], tower["day"]) == ("Tue 9-12", 0.1, "Tue")


def test_the_workbook_has_times_of_day_and_the_loads(written):
    book = pytest.importorskip("openpyxl").load_workbook(written(TRIP, PLAN, ".xlsx"))
    headings, _, row, *_ = book["Itinerary"].values
    tower = dict(zip(headings, row, strict=True))
    assert (tower["Day"], str(tower["Start"]), tower["Hours"]) == ("Tue", "09:10:00", "Tue 9-12")
    summary = {row[0]: row for row in book["Summary"].values}
    assert (summary["fee"][1:3], summary["Free"][1]) == ((0.3, "of 9"), "Bus, Wed")
    totals = dict(zip(summary["Route"], summary[1], strict=True))
    assert (totals["museums load"], totals["museums limit"]) == (1, 1)


def test_the_page_has_the_day_the_hours_and_the_loads(written):
    page = written(TRIP, PLAN, ".html").read_text(encoding="utf-8")
    for text in (">Tue 09:00<", "Tue 9-12", "museums 1 of 1", "<b>0.3</b> <span>of 9", "Bus, Wed"):
        assert text in page


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".txt"])
@pytest.mark.parametrize("names", [("Tue", "Bus"), ("", "")])
def test_a_plan_with_days_and_loads_reads_back(written, suffix, names):
    pytest.importorskip("openpyxl")
    fleet = [vars(v) | {"name": name} for v, name in zip(TRIP.fleet, names, strict=True)]
    trip, plan = TRIP.replace(fleet=fleet), Solution(((0, 4, 0),), vehicles=(1,))
    path = written(trip, plan, suffix)
    if suffix == ".txt":
        path.write_text("\n".join(printed(trip, plan)), encoding="utf-8")
    back = read_solution(path, trip)
    assert (
        back.routes,
        back.vehicles,
    ) == (plan.routes, (1,))


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".txt"])
def test_like_vehicles_show_one_number_for_a_route_and_still_read_back(written, suffix):
    pytest.importorskip("openpyxl")
    alike = TRIP.replace(fleet=[{"end": 0, "depart": 540, "tmax": 480}] * 4, limits=None)
    plan = Solution(((0, 2, 0), (0, 3, 0)), vehicles=(0, 2))
    lines, path = printed(alike, plan), written(alike, plan, suffix)
    assert [line.partition(":")[0] for line in lines if line[0] == "R"] == ["Route 1", "Route 2"]
    assert lines[-1] == "Free: 2 of the 4 days or vehicles"
    assert "vehicle 2" not in written(alike, plan, ".html").read_text(encoding="utf-8")
    if suffix == ".txt":
        path.write_text("\n".join(lines), encoding="utf-8")
    assert read_solution(path, alike).routes == plan.routes


def test_a_slot_is_shown_as_it_was_written(capsys):
    flags = "--speed 40 --tmax 8h --depart 11:30"
    assert main(["solve", str(CASES / "slot_shown_longer.csv"), *flags.split()]) == 0
    assert "5  Boiler  (08:00-12:00)\n" in capsys.readouterr().out


def test_four_days_for_few_sights_give_two_routes_and_two_free_days(capsys):
    flags = "--vehicles 4 --tmax 9h --depart 09:00 --speed 10"
    assert main(["solve", str(CASES / "four_days_few_sights.csv"), *flags.split()]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert [line[:8] for line in lines if line.startswith("Route")] == ["Route 1:", "Route 2:"]
    assert "Free: 2 of the 4 days or vehicles" in lines


@pytest.fixture
def week():
    """Four vans for five days, each with one job. The first van is free on Tuesday."""
    fleet = [{"name": f"Van {v}", "depart": d * DAY + 480} for v in "ABCD" for d in range(5)]
    points = [(k % 5, k // 5) for k in range(21)]
    instance = Instance(
        points=points, scores=[1] * 21, fleet=fleet, tmax=480, end=0, clock=True, first_day="Mon"
    )
    used = [k for k in range(20) if k != 1]
    return instance, Solution(tuple((0, k + 1, 0) for k in used), vehicles=tuple(used))


def test_the_page_of_a_week_has_an_overview_a_day_and_a_van_keeps_its_colour(week, written):
    page = written(*week, ".html").read_text(encoding="utf-8")
    days = [part.partition("</section>")[0] for part in page.split('<section id="day-')[1:]]
    assert [day.partition("<h2>")[2][:3] for day in days] == ["Mon", "Tue", "Wed", "Thu", "Fri"]
    assert [day.count("<polyline") for day in days] == [8, 6, 8, 8, 8]  # wide and narrow
    assert all('#D55E00"></i><bdi>Van B' in day for day in days)
    assert "Free: <bdi>Van A, Tue" in page


def test_the_picture_of_a_week_has_a_panel_a_day_and_no_legend_is_cut_off(week):
    pytest.importorskip("matplotlib")
    from top_ref.plot import figure

    for drawn, routes in ((figure(*week), [4, 3, 4, 4, 4]), (figure(TRIP, PLAN), [1])):
        assert [len(axes.lines) for axes in drawn.axes] == routes
        boxes = [axes.get_tightbbox() for axes in drawn.axes]
        assert all(drawn.bbox.count_contains(box.corners()) == 4 for box in boxes)
        assert all(box.count_overlaps(boxes) == 1 for box in boxes)
    (axes,) = drawn.axes
    assert axes.lines[0].get_label().startswith("route 1, Tue: length 2 h 30 min\nmuseums 1 of 1")
    assert axes.get_title(loc="left") == "trip: score 9, fee 0.3 of 9"
