"""Days, hours by weekday, skills, counts and homes: a real week and a real trip."""

import datetime
import random

import pytest

from top_ref import InputError

WEEK = {"speed": 30, "tmax": "9h", "depart": "09:00", "days": "Mon-Wed"}
DATED = WEEK | {"days": "2027-01-04..2027-01-06"}
JOBS = "name,lat,lon,score,minutes,{}\nDepot,45,7,,,\nBoiler,45,7.1,5,60,{}\n"


def table(headings, cells):
    text = f"name|lat|lon|score|minutes|{headings}\nHotel|45|7||\nMuseum|45|7.1|5|60|{cells}\n"
    return text.replace("|", "\t")


def starts(instance):
    """The hours at which the visit of one hour may start during each vehicle's shift."""
    found = []
    for vehicle in instance.fleet:
        midnight, back = vehicle.depart // 1440 * 1440, vehicle.depart + vehicle.tmax
        overlaps = ((max(a, vehicle.depart), min(b, back)) for a, b in instance.windows[1])
        hours = [f"{(a - midnight) / 60:g}-{(b - midnight) / 60:g}" for a, b in overlaps if a <= b]
        found.append(",".join(hours) or "no")
    return " ".join(found)


@pytest.mark.parametrize(
    ("headings", "cells", "expected"),
    [
        ("hours", "10:00-17:00", "10-16 10-16 10-16"),
        ("hours", "Tue-Sun 9:30-18:00", "no 9.5-17 9.5-17"),
        ("hours", "Mo-Fr 10:00-18:00; Tu off", "10-17 no 10-17"),
        ("hours", "Mo,We 10:00-12:00,14:00-17:00; Tu 12:00-13:00", "10-11,14-16 12-12 10-11,14-16"),
        ("hours", "Mo-Su 10:00-17:00; We 12:00-17:00", "10-16 10-16 12-16"),
        ("hours", "Sa-Mo 10:00-17:00", "10-16 no no"),
        ("hours", "24/7; Tu off", "9-18 no 9-18"),
        ("hours", "Mon 10-12; 14-17", "10-11,14-16 no no"),
        ("hours", "Mon 10-12, Mon 14-17, Wed 10-17", "10-11,14-16 no 10-16"),
        ("hours", "Monday: Closed; Tuesday: 10:00 AM – 5:00 PM", "no 10-16 no"),
        ("hours", "Mon closed Tue 10-17", "no 10-16 no"),
        ("hours", "10:00-17:00 except Mondays", "no 10-16 10-16"),
        ("hours", "10-17 (closed Tue)", "10-16 no 10-16"),
        ("hours", "Closed Mon; 10am-5pm", "no 10-16 10-16"),
        ("hours", "Closed on Mondays", "no 9-18 9-18"),
        ("hours", "Daily except Wed 10:00-17:00", "10-16 10-16 no"),
        ("hours", "10:00-17:00 Mon & Wed, 12:00-17:00 Tue", "10-16 12-16 10-16"),
        ("hours", "Weekdays 10:00-17:00, weekends 11:00-12:00", "10-16 10-16 10-16"),
        ("hours", "Mon to Tues 10:00 to 17:00", "10-16 10-16 no"),
        ("hours", "Su 22:00-11:00 am", "9-10 no no"),
        ("hours|Closed on", "10:00-17:00|Tue", "10-16 no 10-16"),
        ("opens|closes|closed", "10:00|17:00|Mon, Wed", "no 10-16 no"),
        ("Closed days", "Mondays and Tuesdays", "no no 9-18"),
        ("hours|Open days", "10:00-17:00|Tue-Sat", "no 10-16 10-16"),
        ("Mon|Tue|Wed", "10-17|closed|12:00-14:00", "10-16 no 12-13"),
        ("Monday hours|Tue-Fri", "|10:00-17:00", "no 10-16 10-16"),
        ("hours|Wed", "10:00-17:00|12:00-17:00", "10-16 10-16 12-16"),
        ("hours|Mon|Tue|Wed", "10:00-17:00|x||x", "10-16 no 10-16"),
        ("due|closed on", "Wed|Tue", "9-18 no 9-18"),
        ("due", "Tue", "9-18 9-18 no"),
        ("due", "Tue 12:00", "9-18 9-12 no"),
        ("due", "Fri", "9-18 9-18 9-18"),
        ("earliest|due", "Tue|Tue", "no 9-18 no"),
        ("earliest|due", "11:00|Tue", "11-18 11-18 no"),
        ("slot|due", "10:00-12:00|Mon", "10-12 no no"),
        ("appointment", "Wed 14:30", "no no 14.5-14.5"),
    ],
)
@pytest.mark.parametrize("options", [WEEK, DATED], ids=["weekdays", "dates"])
def test_hours_by_day(reading, headings, cells, expected, options):
    assert starts(reading(table(headings, cells), **options)) == expected
    assert not reading.warnings


@pytest.mark.parametrize(
    ("headings", "cells", "expected"),
    [
        *(
            ("Due date", cell, "9-18 9-18 no")
            for cell in ("2027-01-05", "05.01.2027", "5 Jan 2027", "Tue, January 5, 2027")
        ),
        ("Due date", "2027-01-05 00:00:00", "9-18 9-18 no"),
        ("Due date", "2026-12-30", "no no no"),
        ("closed on", "Jan 05; 2027-01-06", "9-18 no no"),
        ("closed on", "4 January", "no 9-18 9-18"),
        ("hours", "Apr-Oct 09:00-18:00; Nov-Mar Tu-Su 10:00-16:00", "no 10-15 10-15"),
        ("hours", "Nov-Mar 10-16; Jan 06 off", "10-15 10-15 no"),
        ("window", "2027-01-05 10:00 - 2027-01-05 12:00", "no 10-12 no"),
        ("tw_start|tw_end", "2027-01-04 17:00|2027-01-05 10:00", "17-18 9-10 no"),
    ],
)
def test_dates(reading, headings, cells, expected):
    assert starts(reading(table(headings, cells), **DATED)) == expected


def test_one_date_shows_which_number_is_the_month(reading):
    text = table("due", "01/05/2027") + "Zoo\t45\t7.2\t5\t60\t01/13/2027\n"
    assert starts(reading(text, **DATED)) == "9-18 9-18 no"


@pytest.mark.parametrize(
    ("headings", "cells", "options", "message"),
    [
        ("closed on", "Tue", {"days": None}, "depends on the day, .* --days Mon-Fri"),
        ("allowed", "Tue", {"days": None}, "depends on the day"),
        ("due", "2027-01-05", {}, "depends on the date"),
        ("due", "01/05/2027", DATED, "either number could be the month"),
        ("due", "2027-02-30", DATED, "is no date"),
        ("due", "Mon", {"days": "Wed-Fri"}, "before the plan or after it"),
        ("Delivery", "2027-01-05", DATED, "'Delivery' has dates within the plan"),
        ("due", "soon", {}, "line 3: .* must be a time"),
        ("closed on", "holidays", {}, "line 3: expected days"),
        ("allowed", "Sun", {}, "no vehicle has the day 'Sun'; they have Mon, Tue and Wed"),
        ("Mon|Tue", "9-17|9-17", {}, "no column for Wed"),
        ("Mon|Tue|Wed", "9-17||closed", {}, "'Tue' is blank"),
        ("hours", "Mo-Fr 09:00-17:00, We 09:00-12:00", {}, "names a day twice"),
        ("hours", "Mo[1] 09:00-17:00", {}, "line 3"),
        ("hours", "Mo-Fr sunrise-sunset", {}, "line 3"),
        ("hours", "Mon 09:00 - Tue 17:00", {}, "each day its own times"),
        ("hours", "9-17", {"days": "someday"}, "expected days"),
        ("hours", "9-17", {"vehicles": 3}, "could be 3 routes or 9"),
    ],
)
def test_what_is_refused(reading, headings, cells, options, message):
    with pytest.raises(InputError, match=message):
        reading(table(headings, cells), **WEEK | options)


def test_the_hours_stay_as_written_and_the_first_day_is_known(reading):
    instance = reading(
        table("opens|closes|Closed on|due", "9:00|5 pm|Sat|Sun"), **WEEK | {"days": "Fri-Mon"}
    )
    assert instance.hours == ("", "9:00-5 pm; due Sun; closed on Sat")
    assert instance.first_day == "Fri"
    assert [(v.name, v.depart // 1440) for v in instance.fleet] == [
        ("Fri", 0),
        ("Sat", 1),
        ("Sun", 2),
        ("Mon", 3),
    ]


def test_holidays_are_named_as_passed_over(reading):
    assert (
        starts(reading(table("hours", "Mo-Fr 10:00-17:00; PH off"), **WEEK))
        == "10-16 " * 2 + "10-16"
    )
    assert "holidays" in reading.warnings


def test_openstreetmaps_hours_agree_with_its_library(reading):
    library, rng = pytest.importorskip("opening_hours"), random.Random(1)
    days = ["Mo-Fr", "Sa,Su", "Tu", "Fr-Tu", "Mo,We-Th", "Jan Tu-Su", "Feb-Nov", "Jan 07"]
    times = ["09:00-17:00", "08:00-12:00,13:30-19:00", "10:00-24:00", "off"]
    for _ in range(40):
        rules = [f"{day} {rng.choice(times)}" for day in rng.sample(days, 2)]
        text = "; ".join(["Mo-Sa 11:00-15:00", *rules])
        week = {"days": "2027-01-04..2027-01-10", "depart": "00:00", "tmax": "24h"}
        windows = reading(table("hours", text).replace("\t60", "\t0"), **WEEK | week).windows[1]
        theirs = library.OpeningHours(text)
        for minute in range(15, 7 * 1440, 90):
            time = datetime.datetime(2027, 1, 4) + datetime.timedelta(minutes=minute)
            assert theirs.is_open(time) == any(a <= minute <= b for a, b in windows), (text, time)


@pytest.fixture
def with_fleet(reading, saved):
    def read(fleet, heading="note", cell="", **options):
        fleet = saved(fleet, "fleet.csv")
        return reading(JOBS.format(heading, cell), speed=30, fleet=fleet, **options)

    return read


@pytest.mark.parametrize(
    ("fleet", "first_day", "vehicles"),
    [
        ("name,shift\nSat,8-16\nSunday,8-16\nMon,8-16", "Sat", "Sat 0|Sunday 1|Mon 2"),
        ("day,shift\nTue,8-16\nThu,8-16", "Tue", "Tue 0|Thu 2"),
        (
            "name,shift\nAnn Tue,8-16\nBen Mon,8-16\nBen Tue,8-16",
            "Mon",
            "Ann Tue 1|Ben Mon 0|Ben Tue 1",
        ),
        (
            "name,days,shift\nAnn,Tue-Wed,8-16\nBen,Mon;Wed,8-16",
            "Mon",
            "Ann Tue 1|Ann Wed 2|Ben Mon 0|Ben Wed 2",
        ),
        (
            "name,day,shift\nAnn,Mon,8-16\nAnn,Tue,8-12\nBen,Tue,8-16",
            "Mon",
            "Ann Mon 0|Ann Tue 1|Ben 1",
        ),
        ("days,shift\nMon-Tue,8-16", "Mon", "Mon 0|Tue 1"),
        ("date,shift\n2027-01-11,8-16\n2027-01-04,8-16", "2027-01-04", "2027-01-11 7|2027-01-04 0"),
        ("van,depart,back\nA,2027-01-04 08:00,2027-01-04 16:00", "2027-01-04", "A 0"),
        (
            "van,count,shift\nSmall,2,8-16\nBig,,8-16\nSold,0,8-16",
            None,
            "Small 1 0|Small 2 0|Big 0",
        ),
        (
            "count,days,shift\n2,Mon-Tue,8-16",
            "Mon",
            "Vehicle 1 Mon 0|Vehicle 1 Tue 1|Vehicle 2 Mon 0|Vehicle 2 Tue 1",
        ),
        ("day,shift\nDay 1,8-16\nDay 2,8-16", None, "Day 1 0|Day 2 0"),
    ],
)
def test_a_fleets_days_and_counts(with_fleet, fleet, first_day, vehicles):
    instance = with_fleet(fleet)
    assert "|".join(f"{v.name} {v.depart // 1440:g}" for v in instance.fleet) == vehicles
    assert instance.first_day == first_day


def test_days_without_a_clock_are_only_names(reading, saved):
    fleet = saved("name,tmax\nMon,50\nTue,60", "fleet.csv")
    instance = reading("name,lat,lon,score,allowed\nA,45,7,0,\nB,45,7.1,5,Tue", fleet=fleet)
    assert ([v.depart for v in instance.fleet], instance.allowed[1]) == ([0, 0], (1,))


CREW = "name,days,shift,skills\nAnn,Mon-Tue,8-16,Gas; Electrical\nBen,Tue,8-16,gas\nCy,Mon,8-16,\n"


@pytest.mark.parametrize(
    ("heading", "cell", "allowed"),
    [
        ("skills", "GAS", (0, 1, 2)),
        ("Required skill", "Gas + Electrical", (0, 1)),
        ("skills", "Roofing", ()),
        ("skills", "-", None),
        ("allowed", "Ann", (0, 1)),
        ("allowed", "Tue", (1, 2)),
        ("allowed", "Ann Tue; Cy", (1, 3)),
        ("Technician", "Ben", (2,)),
        ("skills,day", "gas,Mon", (0,)),
    ],
)
def test_who_may_visit(with_fleet, heading, cell, allowed):
    instance = with_fleet(CREW, heading, cell)
    assert (instance.allowed and instance.allowed[1]) == allowed


@pytest.mark.parametrize(
    ("fleet", "heading", "cell", "message"),
    [
        (CREW, "skills", "Electric", "line 3: .* did you mean 'electrical'"),
        (CREW, "skills", "Gas or Electrical", "no vehicle has the skill"),
        ("name,shift,region\nAnn,8-16,North", "Region", "South", "is like the fleet's 'region'"),
        ("name,shift,Days off\nAnn,8-16,Tue", "note", "", "when a vehicle works"),
        ("name,shift,active\nAnn,8-16,no", "note", "", "holds yes or no"),
        ("type,number,shift\nvan,3,8-16", "note", "", "'number' holds numbers"),
        ("name,shift\nAnn,early", "note", "", "line 2: the shift must be like"),
        ("name,shift,garage\nAnn,8-16,Depot", "note", "", "'garage' names places"),
        (CREW, "Zuständig", "Ann", "name vehicles"),
        ("name,shift\nAnn,8-16", "skills", "Gas", "needs a fleet with a column skills"),
        ("name,shift,Lunch\nAnn,8-16,30", "note", "", "breaks, and that is not supported"),
        ("name,shift,break start\nAnn,8-16,12:00", "note", "", "breaks, and that is not"),
        ('name,shift\nAnn,"8-12, 13-17"', "note", "", "breaks are not supported"),
        ("name,day,shift\nAnn,Mon,8-16\nBen,,8-16", "note", "", "line 3: the day is missing"),
        ("name,day,shift\nAnn,Mon,8-16\nBen,2027-01-04,8-16", "note", "", "give all a date"),
        ("name,count,shift\nAnn,-1,8-16", "note", "", "line 2: the count must be"),
        ("name,count,shift\nAnn,1e9,8-16", "note", "", "from 1 to 100,000"),
        ("name,x,y,shift\nAnn,1,2,8-16", "note", "", "same kind of coordinates"),
        ("name,lat,lon,shift\nAnn,45,,8-16", "note", "", "line 2: the longitude.* is missing"),
    ],
)
def test_faulty_fleets(with_fleet, fleet, heading, cell, message):
    with pytest.raises(InputError, match=message):
        with_fleet(fleet, heading, cell)


@pytest.mark.parametrize(
    ("headings", "cells", "label"),
    [
        ("Home lat,Home lon", "45.2,7.3", "Ann (home)"),
        ("home", '"45.2, 7.3"', "Ann (home)"),
        ("start,latitude,longitude", "Elm Road,45.2,7.3", "Elm Road"),
    ],
)
def test_a_home_by_coordinates_becomes_a_point(with_fleet, headings, cells, label):
    instance = with_fleet(f"name,days,shift,{headings}\nAnn,Mon-Tue,8-16,{cells}\nBen,Mon,8-16")
    assert (instance.labels[2], instance.y[2], instance.x[2], instance.size) == (
        label,
        45.2,
        7.3,
        3,
    )
    assert [(v.start, v.end) for v in instance.fleet] == [(2, 2), (2, 2), (0, 0)]


def test_with_homes_the_first_row_is_a_visit_like_any_other(reading, saved):
    fleet = saved("name,lat,lon,shift\nAnn,45.2,7.3,8-16", "fleet.csv")
    instance = reading("name,lat,lon,score\nBoiler,45,7.1,5\n", speed=30, fleet=fleet)
    assert (instance.depots, reading.warnings) == ({1}, "")


def test_settings_may_stand_above_a_fleet_too(with_fleet):
    assert with_fleet("days: Mon-Wed\nname,shift\nAnn,8-16").vehicles == 3
