"""What a planner's table says about the plan is read or refused, and is never only copied."""

from datetime import datetime

import pytest

from top_ref import InputError, read

DAY = {"speed": 60, "depart": "08:00", "tmax": "9h"}
CREW = "name,days,shift,skills\nAnn,Mon-Tue,08:00-16:00,Gas\nBen,Mon,08:00-16:00,Roof\n"


def table(heading="note", a="", b=""):
    return f"name,lat,lon,score,{heading}\nDepot,45,7,0\nA,45.01,7,1,{a}\nB,45.02,7,2,{b}\n"


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (table("Pflicht", "ja", "nein"), DAY, "'Pflicht' holds yes or no"),
        (table("Visited", "x"), DAY, "'Visited' holds yes or no"),
        (table("Certification", "Gas"), DAY, "who may visit"),
        (table("Day name", "Mon", "Tue"), DAY, "depends on the day"),
        (table("Van no", 1, 2), DAY, "'Van no' holds numbers"),
        (table("Skill code", "Gas"), DAY, "needs a fleet with a column skills"),
        (table("Slot type", "AM", "PM"), DAY, "'Slot type' holds times"),
        (table("hover", 10, 20), DAY, "may be in seconds"),
        (table("visit time", "10:30", "2:00"), DAY, "6 hours or more"),
        (table("hours", '"12:00-15:00, 7:00-10:00"'), DAY, "runs backwards"),
        (table("hours", "2026-10-05"), DAY, "the hours are a date"),
        (table("hours", '"Closed Mon, Tue 9:00-17:00"'), DAY | {"days": "Mon"}, "own times"),
        (table("Trade", "Gas", "Roof"), DAY, "'Trade' holds 'Gas'"),
        (table("Season", "Summer only"), DAY, "'Season' holds 'Summer only'"),
        (table("Status", "Storniert"), DAY, "'Status' holds 'Storniert'"),
        (table("Stage", "Cancelled", "Lead"), DAY, "'Stage' holds 'Cancelled'"),
        ("# service: 240\n" + table(), DAY, "line 1: .* gives times that no setting has"),
        ("Visit time: 20\n" + table(), DAY, "line 1: .* gives times that no setting has"),
        ("# hours: 9:00-17:00\n" + table(), DAY, "line 1: .* gives times that no setting has"),
        ("# lunch: 12:00-13:00\n" + table(), DAY, "line 1: .* seems to give breaks"),
        (table("vans", 1, 2), DAY | {"vehicles": 2}, "'vans' holds numbers"),
        ("name,x_m,y_m,score\nH,0,0,0\nA,50,9,1\nA,51,9,1", {"tmax": 99}, "'A' stands twice"),
        ("Trip length: 3 days\n" + table(), DAY, "not a setting that we know"),
        (table("hours", "6-9"), DAY, "line 3 .* 6:00 has no am or pm"),
        (table("hours", "5:00-9:00"), DAY | {"tmax": "4h"}, "5:00 has no am or pm"),
        (table("due", "13:00"), DAY | {"tmax": "30h"}, "line 3 .* due on the first or on each"),
        (table("latest", 1900007200000), DAY | {"units": "times=s"}, "line 3: .* milliseconds"),
        (table() + "a,45.01001,7.00001,1", DAY, "lines 3 and 5: 'a' stands twice"),
        (table("day", 1, 2), DAY | {"vehicles": 2}, "'day' holds numbers"),
        (table("day", 1, 2), DAY | {"days": "Tue-Wed"}, "'day' holds numbers"),
        (table("van", 1, 2), DAY | {"days": 2}, "'van' holds numbers"),
        (table("duration", 300, 600), DAY, "look like seconds"),
        (table("duration", 480, 300) + "C,45,7.1,1,420", DAY, "look like seconds"),
        (table("due", 46392), DAY | {"days": "2031-01-04"}, "do not look like minutes"),
        (table("due", 46500), DAY | {"days": "2027-01-04"}, "do not look like minutes"),
        (table("Mon,Tue", "9:00-17:00,X"), DAY | {"days": "Tue"}, "'Tue' is X"),
        (table().replace("score", "Rating (1=best)"), DAY, "may run either way"),
        (table().replace("Depot,45,7,0", "C,45,7,4"), DAY, "it has a score, which would not"),
        (
            table("type", "", "depot").replace("Depot", "C").replace(",2,", ",0,") + "D,45,7.1,1",
            DAY,
            "row:2",
        ),
        ("# max visits: 1\n" + table(), DAY, "seems to give a limit"),
        ("#vehicles 2\n" + table(), DAY, "line 1: this comment may be a setting"),
        (table("due", 46392), DAY | {"units": "times=d"}, "over a year away"),
        ("Must visit: A\n" + table(), DAY, "required visits"),
        (table() + "vehicles: 2", DAY, "line 5: this looks like a setting"),
        (table() + "# end: open", DAY, "line 5: this looks like a setting"),
        ("budget: 50\ndepart: 09:00\nback: 17:00\n" + table(), {"speed": 5}, "50h or 50min"),
        (table(), {"speed": 5, "tmax": 8}, "8h or 8min"),
        ("name,x,y,score\nH,0,0,0\nA,300,400,1", {"speed": 5, "tmax": "1h"}, "coordinates=m"),
        ("per day: visits=1\n" + table(), DAY | {"days": "Mon", "vehicles": 2}, "one vehicle a"),
    ],
)
def test_refusals_of_places(reading, text, options, message):
    with pytest.raises(InputError, match=message):
        reading(text, **options)


@pytest.mark.parametrize(
    ("places", "fleet", "message"),
    [
        (table("technician", "Bob"), CREW, "'technician' seems to name vehicles"),
        (table("Job type", "Gas"), CREW, "'Job type' names the fleet's skills"),
        (table(), "name,shift,status\nAnn,08:00-16:00,sick", "'status' holds 'sick'"),
        (table(), 'name,shift,home\nAnn,08:00-16:00,"[7, 45]"', "line 2: .* in either order"),
        (table(), CREW + "Ann,Tue,09:00-17:00,Gas", "'Ann Tue' stands twice"),
        (table(), "name,shift,days\nAnn,08:00-16:00,MWF", "expected days"),
        (table(), "name,shift,address\nAnn,08:00-16:00,1 High St", "addresses are not looked up"),
        (table("Year built", 1900), "name,shift,capacity\nA,08:00-16:00,4000", "for no column"),
    ],
)
def test_refusals_beside_a_fleet(reading, saved, places, fleet, message):
    with pytest.raises(InputError, match=message):
        reading(places, fleet=saved(fleet, "f.csv"), speed=60)


@pytest.mark.parametrize("line", ["Trucks: 2", "// vehicles: 2", "# num_vehicles=2", "2 vans"])
def test_ways_to_count_the_vehicles(reading, line):
    assert (reading(f"{line}\n{table()}", **DAY).vehicles, reading.warnings) == (2, "")


@pytest.mark.parametrize(
    ("hours", "options", "windows"),
    [
        ("6:00-2:00", {"units": "times=12h"}, ((360, 840),)),
        ("Monday: Closed | Tuesday: 09:00-10:00", {"days": "Tue"}, ((540, 600),)),
        ("00:00-23:59", {}, None),
        ("6-9", {"units": "times=12h"}, ((1080, 1260),)),
        ("6-9", {"units": "times=24h"}, ((360, 540),)),
        ('"Closed Mon, Tue-Sun 9:00-17:00"', {"days": "Mon-Tue"}, ((1980, 2460),)),
        ('"Closed Sun, Mon, Tue-Sat 9-17"', {"days": "Mon-Tue"}, ((1980, 2460),)),
        ('"Closed on Monday, Tuesday to Sunday 9-17"', {"days": "Mon-Tue"}, ((1980, 2460),)),
        ("Mon ９：００－１７：００", {"days": "Mon"}, ((540, 1020),)),
        ("Mon closed; daily 9:00-17:00", {"days": "Mon"}, ()),
        ("09:00-18:00; Dec 24-26 off", {"days": "2026-12-25"}, ()),
    ],
)
def test_hours(reading, hours, options, windows):
    instance = reading(table("hours", hours, "09:00-10:00"), **DAY, **options)
    assert instance.windows[1] == windows


def test_flags_narrow_a_fleet_whose_vehicles_all_have_their_own(reading, saved):
    fleet = saved("name,days,shift,max weight,depot name\nAnn,Mon-Fri,8:00-4:00,400,B", "f.csv")
    options = {"days": "Tue", "per_route": "weight=200", "units": "times=12h", "speed": 60}
    instance = reading(table("weight", 150).replace(",2,", ",0,"), fleet=fleet, **options)
    assert [(v.name, v.start, v.tmax) for v in instance.fleet] == [("Ann Tue", 2, 480)]
    assert instance.limits[0].per_route == 200


@pytest.mark.parametrize(
    ("heading", "a", "b"),
    [
        ("Status", "Active", "Open"),
        ("Season", "All year", ""),
        ("Region", "North", "South"),
        ("Remarks", "Must see", "Closed in winter"),
        ("notes", "cancelled", "summer"),
        ("phone", "0113 496 0000", ""),
    ],
)
def test_text_that_cannot_change_the_plan_is_copied(reading, heading, a, b):
    assert reading(table(heading, a, b), **DAY).details == {heading: ("", a, b)}


@pytest.mark.parametrize("title", ["Rome: 3 days", "Status: draft", "Trade fair 2027", "Visit 3"])
def test_titles_that_only_look_like_settings(reading, title):
    assert reading(f"{title}\n{table()}", **DAY, days=3).vehicles == 3
    assert repr(title) in reading.warnings


def test_a_flag_beside_a_fleet_without_blanks_holds_or_is_refused(reading, saved):
    crew = {"fleet": saved("name,shift\nAnn,08:00-16:00\nBen,08:00-10:00", "f.csv"), "speed": 60}
    instance = reading(table(), tmax="4h", depart="8:00", **crew)
    assert ([v.tmax for v in instance.fleet], reading.warnings) == ([240, 120], "")
    for key, value in {"tmax": "10h", "depart": "09:00"}.items():
        with pytest.raises(InputError, match=f"line 2: every vehicle has its own {key}"):
            reading(table(), **crew, **{key: value})


def test_a_deadline_comes_once_in_a_route_of_a_day(reading):
    windows = reading(table("due", "07:00"), **DAY | {"tmax": "24h"}).windows[1]
    hours = [hour for hour in range(8, 32) if any(a <= 60 * hour + 1 <= b for a, b in windows)]
    assert hours == list(range(8, 31))
    dated = reading(table("due", "Mon 13:00"), **DAY | {"tmax": "48h", "days": "Mon"})
    assert dated.windows[1] == ((0, 780),)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (table("day", 2, 1), {"days": 2}),
        (table("Day", "Day 2", "Day 1"), {"days": 2}),
        ("days: 2\n" + table("day", 2, 1), {}),
        (table("Van no", 2, 1), {"vehicles": 2}),
        (table("date", 46392, 46391), {"days": "2027-01-04..2027-01-05"}),
    ],
)
def test_numbered_days_and_vehicles(reading, text, options):
    assert (reading(text, **DAY, **options).allowed, reading.warnings) == ((None, (1,), (0,)), "")


def test_serial_numbers_are_the_dates_that_they_stand_for(reading, saved):
    def week(day, *due):
        fleet = saved(f"name,date,shift\nAnn,{day},08:00-16:00", "f.csv")
        return reading(table("due", *due), fleet=fleet, speed=60)

    serial, written = (
        week(46391, 46390, 46391.5),
        week("2027-01-04", "2027-01-03", "2027-01-04 12:00"),
    )
    assert (serial, serial.first_day) == (written, "2027-01-04")
    assert serial.windows[1:] == ((), ((0, 720),))


def test_long_visits_that_suit_the_day_are_minutes(reading):
    assert list(reading(table("duration", 300, 360), **DAY).service) == [0, 300, 360]


def test_full_width_digits_are_numbers_but_names_keep_theirs(reading):
    instance = reading(table("minutes", "３０") + "第１倉庫,４５．０３,7,１２,１：００", **DAY)
    assert (instance.labels[3], instance.y[3], instance.scores[3]) == ("第１倉庫", 45.03, 12)
    assert list(instance.service) == [0, 30, 0, 60]
    assert reading("n 2\nm 1\ntmax １２\n0 0 0\n３ 4 0").travel(0, 1) == 5


@pytest.mark.parametrize(("name", "side"), [("Total", ",Total"), ("Total", ""), ("", "")])
def test_the_totals_of_a_matrix_are_no_place(reading, saved, name, side):
    rows = [",Depot,A,B", "Depot,0,1,2", "A,3,0,4", "B,5,6,0", f"{name},8,7,6"]
    sums = [side] + [",9" if side else ""] * 4
    matrix = saved("\n".join(map(str.__add__, rows, sums)), "m.csv")
    instance = reading(table(), matrix=matrix, tmax=60)
    assert [list(row) for row in instance.matrix] == [[0, 1, 2], [3, 0, 4], [5, 6, 0]]
    assert f"'{name}" in reading.warnings


def test_two_branches_of_a_chain_are_two_places(reading):
    assert reading(table() + "A,45.0103,7,1", **DAY).size == 4


def test_a_frames_tuples_need_their_order():
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame({"coordinates": [(10.7, 59.9), (10.8, 59.9)], "score": [0, 1]})
    with pytest.raises(InputError, match="latlon=coordinates or --columns lonlat="):
        read(frame, tmax=12)
    assert read(frame, tmax=12, columns="lonlat=coordinates").y[0] == 59.9
    for pair in ((540, 600), ("09:00", "10:00")):
        timed = read(frame.assign(window=[None, pair]), columns="lonlat=coordinates", **DAY)
        assert timed.windows[1] == ((540, 600),)


def test_a_technician_and_a_day_both_hold(reading, saved):
    places = table("Technician name,day", "Ann,Mon", ",Mon")
    assert reading(places, fleet=saved(CREW, "f.csv"), speed=60).allowed == (None, (0,), (0, 2))


def test_days_may_be_counted_and_a_sum_needs_no_label(reading):
    instance = reading(table() + ",,,3", **DAY, days=3)
    assert (instance.vehicles, instance.size) == (3, 3)


def test_small_coordinates_with_a_budget_to_match_are_in_the_plane(reading):
    assert reading("x,y,score\n0.5123,0.4412,0\n0.5523,0.4712,1", tmax=2).metric == "euclidean"


def test_data_frames():
    pandas = pytest.importorskip("pandas")
    assert read(pandas.DataFrame([[0, 0, 0], [1, 0, 5]]), columns="x,y,score", tmax=9).size == 2
    frame = pandas.DataFrame(
        {"x": [0, 1], "y": 0, "score": [0, 5], "fee": [0, 0.1], "name": [*"ab"]}
    )
    frame = frame.astype({"fee": "float32"}).set_index(["name", "score"])
    assert str(read(frame, tmax=9, in_total="fee=1").limits[0].demands[1]) == "0.1"


@pytest.fixture
def workbook(tmp_path):
    openpyxl = pytest.importorskip("openpyxl")

    def read_sheets(heading="note", value=None, style="General", **sheets):
        book = openpyxl.Workbook()
        places = [
            ["name", "lat", "lon", "score", heading],
            ["D", 45, 7, 0],
            ["A", 45.01, 7, 1, value],
        ]
        for name, rows in {"Places": places, **sheets}.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book["Places"]["E3"].number_format = style
        book.save(tmp_path / "a.xlsx")
        return read(tmp_path / "a.xlsx", **DAY)

    return read_sheets


def test_a_sheet_with_numbers_is_read_or_refused(workbook):
    assert workbook(Config=[["Setting", "Value", "Note"], ["vans", 2, "hired"]]).vehicles == 2
    with pytest.raises(InputError, match="'Sheet2' may be a part of the problem"):
        workbook(Sheet2=[[0, 9], [9, 0]])
    with pytest.raises(InputError, match="'Breaks' may be a part of the problem"):
        workbook(Breaks=[["name", "from", "to"], ["Ann", "12:00", "13:00"]])
    with pytest.raises(InputError, match=r"Settings: row 1: .* not a setting that we know"):
        workbook(Settings=[["squads", 2]])


def test_a_cell_is_what_its_format_shows(workbook):
    assert workbook("appointment", datetime(2020, 1, 5, 14), "h:mm").windows[1] == ((840, 840),)
    with pytest.raises(InputError, match="5 Std"):
        workbook("duration", 5, '0" Std."')


def test_types_of_job_in_both_tables_may_be_skills(saved):
    fleet = saved("name,shift,Job types\nAnn,08:00-16:00,Gas\n", "fleet.csv")
    places = saved(table("Job type", "Gas", "Roof"), "places.csv")
    with pytest.warns(UserWarning), pytest.raises(InputError, match="may say who visits"):
        read(places, speed=60, fleet=fleet)
    instance = read(places, speed=60, fleet=fleet, columns="skills=Job type,skills=Job types")
    assert instance.allowed == (None, (0,), ())
