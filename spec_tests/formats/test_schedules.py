"""Tables with opening hours, required visits and fleets, as planners write them."""

from math import inf

import pytest

from top_ref import InputError

DAY = {"speed": 30, "tmax": "8h", "depart": "09:00", "end": "start"}
PLACES = "name,lat,lon,score,minutes\nHotel,45,7,,\nStation,45.1,7,,\nMuseum,45,7.1,5,60\n"


def table(headings, cells):
    blanks = "\t" * headings.count("|")
    text = f"name|lat|lon|score|minutes|{headings}\nHotel|45|7|||{blanks}\n"
    text += f"Museum|45|7.1|5|60|{cells}\n"
    return text.replace("|", "\t")


def hours(instance):
    windows = instance.windows and instance.windows[1]
    return windows and [(earliest / 60, latest / 60) for earliest, latest in windows]


@pytest.mark.parametrize(
    ("headings", "cells", "starts"),
    [
        ("opens|closes", "09:00|17:00", [(9, 16)]),
        ("Opening time|Closing time", "9:30 AM|5 PM", [(9.5, 16)]),
        ("Open|Close", "0900|1730", [(9, 16.5)]),
        ("Open from|Open until", "9.30|17.00", [(9.5, 16)]),
        ("opens (h)|closes (h)", "9.5|17", [(9.5, 16)]),
        ("opens|closes", "540|1020", [(9, 16)]),
        ("From|To", "9:00|17:00", [(9, 16)]),
        ("opens|closes", "10:00|", [(10, inf)]),
        ("opens|closes", "|12:00", [(0, 11)]),
        ("opens|closes", "18:00|00:00", [(18, 23)]),
        ("opens|closes", "22:00|02:00", [(22, 25)]),
        ("opens|closes", "2025-03-04 09:00:00|2025-03-04 17:00:00", [(9, 16)]),
        ("Opens 1|Closes 1|Opens 2|Closes 2", "9:00|12:00|14:00|18:00", [(9, 11), (14, 17)]),
        ("earliest|latest", "09:00|17:00", [(9, 17)]),
        ("tw_start|tw_end", "09:00|17:00", [(9, 17)]),
        ("opens|closes|Last entry", "09:00|18:00|15:00", [(9, 15)]),
        ("hours", "09:00-12:30, 15:00-18:00", [(9, 11.5), (15, 17)]),
        ("Opening hours", "9-12,15-18", [(9, 11), (15, 17)]),
        ("Opening hours", "9:00–12:00 15:00–18:00", [(9, 11), (15, 17)]),
        ("hours", "9.00 - 12.30 and 15.00 - 18.00", [(9, 11.5), (15, 17)]),
        ("hours", "9h-12h30 / 15h-18h", [(9, 11.5), (15, 17)]),
        ("Business Hours", "9am to 5pm", [(9, 16)]),
        ("hours", "9-5pm; 7-9 PM", [(9, 16), (19, 20)]),
        ("hours", "Daily 10:00 – 16:00", [(10, 15)]),
        ("Open", "10:00-16:00", [(10, 15)]),
        ("hours", "0900-1700", [(9, 16)]),
        ("hours", "10am-2am", [(10, 25)]),
        ("hours", "from 10:00", [(10, inf)]),
        ("hours", "until 12:00", [(0, 11)]),
        ("hours", "09:00-12:00, 12:00-13:00", [(9, 12)]),
        ("hours", "09:00-09:30, 15:00-16:00", [(15, 15)]),
        ("hours", "00:00-24:00", [(0, 23)]),
        ("hours", "Closed", ()),
        ("hours", "24/7", None),
        ("hours", "Open 24 hours", None),
        ("hours", "24h", None),
        ("hours", "n/a", None),
        ("Time window", "10:00-12:00", [(10, 12)]),
        ("windows", "[(600, 720), (840, 900)]", [(10, 12), (14, 15)]),
        ("hours|Appointment", "09:00-17:00|14:30", [(14.5, 14.5)]),
        ("Booked", "2:30 pm", [(14.5, 14.5)]),
        ("slot", "PM", [(12, inf)]),
        ("slot", "8-12", [(8, 12)]),
        ("slot", "Morning", [(0, 12)]),
        ("hours", "6:00-14:00", [(6, 13)]),
        ("hours", "02:00-05:00", [(2, 4)]),
        ("hours", "22:00-11:00 am", [(0, 10), (22, 34)]),
        ("ready|due", "10:00|12:00", [(10, 12)]),
        ("latest|deadline", "15:00|12:00", [(0, 12)]),
        ("opens|closes", "2025-03-04T09:00:00-05:00|2025-03-04T17:00:00-05:00", [(9, 16)]),
    ],
)
def test_the_times_at_which_an_hours_visit_may_start(reading, headings, cells, starts):
    assert hours(reading(table(headings, cells), **DAY)) == starts


@pytest.mark.parametrize(
    ("headings", "cells", "message"),
    [
        ("hours", "9:00-5:00", "line 3: '5:00' is before '9:00'"),
        ("hours", "9-5", "is before"),
        ("hours", "18:00-12:00", "could be am or pm"),
        ("hours", "1-5", "could be am or pm"),
        ("opens|closes", "2:00|6:00", "could be am or pm"),
        ("latest", "4:30", "could be am or pm"),
        ("opens|closes", "9.50|17.25", "--units times=h"),
        ("opens|closes", "32400|61200", "--units times=s"),
        ("When", "PM", "'When' holds times"),
        ("Closes (Sat)", "12:00", "seems to give time windows"),
        ("Opening hours (Mon-Fri)", "9-17", "depends on the day"),
        ("slot", "evening", "line 3: the window must be a time"),
        ("opens|closes", "2025-03-04 09:00+01:00|2025-03-04 17:00Z", "different time zones"),
        ("hours", "Mo-Fr 09:00-17:00", "depends on the day"),
        ("hours", "9:00-17:00 except Mondays", "line 3"),
        ("hours", "9:00", "must be like 09:00-17:00"),
        ("hours", "mornings", "must be like 09:00-17:00"),
        ("opens|closes", "9|17", "--units times=h"),
        ("opens|closes", "900|1700", "--units times=hhmm"),
        ("opens|closes", "0.375|0.75", "--units times=d"),
        ("opens|closes", "25:61|17:00", "line 3: opens and closes must be a time"),
        ("opens|closes", "#REF!|17:00", "opens"),
        ("opens|closes", "660|600", "'Museum'.* closes at 10:00, before it opens at 11:00"),
        ("opens|closes", "2025-03-04 09:00|2025-03-05 17:00", "depends on the date"),
        ("Lunch", "12:00-13:00", "'Lunch' seems to give breaks"),
        ("Start", "14:00", "'Start' holds times"),
        ("Closed", "12:00-13:00", "ROLE=Closed"),
        ("Tools required", "ladder", "seems to give required visits"),
        ("required", "perhaps", "required must be yes"),
        ("allowed", "Anna", "no --fleet gives"),
        ("allowed", "Day 3", "--vehicles 3"),
    ],
)
def test_doubtful_schedules_are_refused(reading, headings, cells, message):
    with pytest.raises(InputError, match=message):
        reading(table(headings, cells), **DAY)


@pytest.mark.parametrize(
    ("cells", "unit"), [("9|17", "h"), ("900|1700", "hhmm"), ("0.375|0.708333333", "d")]
)
def test_a_flag_says_what_bare_times_are(reading, cells, unit):
    assert hours(reading(table("opens|closes", cells), units=f"times={unit}", **DAY)) == [(9, 16)]


@pytest.mark.parametrize(
    ("cell", "unit", "starts"),
    [
        ("9:00-12:00, 1:00-5:00", "12h", [(9, 11), (13, 16)]),
        ("9-5", "12h", [(9, 16)]),
        ("6:00-14:00", "12h", [(6, 13)]),
        ("1:00-5:00", "24h", [(1, 4)]),
    ],
)
def test_a_flag_says_whether_an_hour_is_am_or_pm(reading, cell, unit, starts):
    assert hours(reading(table("hours", cell), units=f"times={unit}", **DAY)) == starts


@pytest.mark.parametrize(
    ("headings", "cells", "starts"),
    [
        ("hours", "1:00-3:00", [(1, 2), (25, 26)]),
        ("hours", "00:00-24:00", [(0, 47)]),
        ("hours", "25:00-27:00", [(25, 26)]),
        ("appointment", "02:30", [(2.5, 2.5), (26.5, 26.5)]),
        ("latest", "03:00", [(14, 27), (38, 51)]),
        ("earliest", "23:00", [(23, 38), (47, inf)]),
        ("earliest", "01:00", [(25, 38), (49, inf)]),
    ],
)
def test_hours_come_round_again_in_a_night_shift(reading, headings, cells, starts):
    assert hours(reading(table(headings, cells), **DAY | {"depart": "22:00"})) == starts


def test_windows_without_a_unit_stay_as_they_are(reading):
    instance = reading("x,y,score,service,ready,due\n0,0,0,0,0,40\n3,4,5,2,6,12.5\n", end=0)
    assert (instance.windows[1], instance.tmax, instance.unit) == (((6, 12.5),), 40, None)
    assert instance.constraints == ("windows",) and not reading.warnings


def test_vehicles_do_not_leave_at_midnight_unnoticed(reading):
    text = table("hours", "09:00-17:00")
    with pytest.raises(InputError, match="--depart 09:00"):
        reading(text, speed=30, tmax=480)
    assert reading(text, speed=30, tmax=1440).fleet is None
    instance = reading(text, **DAY, vehicles=2)
    assert [(v.depart, v.tmax) for v in instance.fleet] == [(540, 480)] * 2 and instance.clock


@pytest.mark.parametrize(
    ("cell", "required"),
    [
        *((c, (1,)) for c in ["yes", "X", "1", "TRUE", "✓"]),
        *((c, ()) for c in ["", "no", "0", "FALSE", "-"]),
    ],
)
def test_required_visits(reading, cell, required):
    assert reading(table("Must see?", cell), **DAY).required == required


def test_a_required_visit_needs_no_score_and_is_not_the_end(reading):
    instance = reading("name,x,y,score,required\nBase,0,0,,x\nBank,1,1,,x\n", tmax=9)
    assert (instance.required, instance.end) == ((1,), 0)


FLEETS = {
    "the usual": "name,start,end,depart,back\nDay 1,Station,Hotel,14:00,18:00\nDay "
    "2,Hotel,Hotel,9:00,17:00",
    "budgets": "Day;From;To;Leaves;tmax\nDay 1;station;hotel;2 pm;240\nDay 2;hotel;;9 am;8h",
    "hours": "Week 3\nDriver,Base,Finish,Start time,Max hours\nDay 1,Station,Hotel,14:00,4\nDay "
    "2,Hotel,start,09:00,8",
    "a shift": "Van,Starts at,Ends at,Shift,Colour\nDay 1,1,0,14:00-18:00,red\nDay 2,0,0,9-17,blue",
    "a total": "name,start,end,depart,hours,Phone\nDay 1,1,0,14:00,4,555\nDay "
    "2,0,0,9:00,8\nTotal,,,,12",
    "times as ends": "name,depot,return to,start,end\nDay "
    "1,Station,Hotel,14:00,18:00\nDay 2,Hotel,Hotel,9:00,17:00",
}


@pytest.mark.parametrize("layout", FLEETS)
def test_fleets(reading, saved, layout):
    instance = reading(PLACES, speed=30, fleet=saved(FLEETS[layout], "days.csv"))
    fleet = [tuple(vars(vehicle).values()) for vehicle in instance.fleet]
    assert fleet == [("Day 1", 1, 0, 840, 240), ("Day 2", 0, 0, 540, 480)]


def test_flags_give_what_a_fleet_leaves_out(reading, saved):
    fleet = saved("name,start,tmax\nAnna,Station,\nBen,Hotel,3h", "f.csv")
    instance = reading(PLACES, speed=30, fleet=fleet, tmax=400, depart="8:00", end="open")
    assert [(v.end, v.depart, v.tmax) for v in instance.fleet] == [
        (None, 480, 400),
        (None, 480, 180),
    ]


@pytest.mark.parametrize(
    ("fleet", "message"),
    [
        ("name,start,tmax\nA,Hotl,60\nB,Hotel,soon", "(?s)f.csv: line 3.*f.csv: line 2: .*'Hotel'"),
        ("name,start,tmax,capacity\nA,Hotel,60,9", "the capacity is for no column"),
        ("name,start,tmax,speed\nA,Hotel,60,9", "'speed' holds numbers"),
        ("name,start\nA,Hotel", "no budget for every vehicle"),
        ("name,start,back\nA,Hotel,17:00", "--depart"),
        ("name,depart,back\nA,8,16", "--units times=h"),
        ("name,depart,back\nA,8:00,4:00", "'4:00' is before '8:00'"),
        ("name,start,tmax\n", "no vehicles"),
        ("1,2,3", "no row of headings"),
    ],
)
def test_faulty_fleets(reading, saved, fleet, message):
    with pytest.raises(InputError, match=message):
        reading(PLACES, speed=30, score=0, fleet=saved(fleet, "f.csv"))


@pytest.mark.parametrize(
    ("heading", "cell", "vehicles"),
    [
        ("allowed", "Day 2", (1,)),
        ("allowed", "day 1; DAY 2", (0, 1)),
        ("allowed", "1 or 2", (0, 1)),
        ("allowed", "Day 1 - Day 2", (0, 1)),
        ("allowed", "any", None),
        ("Day", "Day2", (1,)),
        ("Day", "Sunny", None),
    ],
)
def test_allowed_vehicles(reading, saved, heading, cell, vehicles):
    fleet = saved("name,depart,back\nDay 1,9:00,12:00\nDay 2,9:00,17:00", "f.csv")
    instance = reading(table(heading, cell), speed=30, fleet=fleet)
    assert (instance.allowed and instance.allowed[1]) == vehicles
    with pytest.raises(InputError, match="line 3: the fleet has no vehicle 'day 3'"):
        reading(table("allowed", "Day 3"), speed=30, fleet=fleet)


def test_vehicles_without_names_count_from_1(reading):
    assert reading(table("allowed", "Day 2; Day 3"), vehicles=3, **DAY).allowed == (None, (1, 2))
