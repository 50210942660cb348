import pytest

from top_ref import InputError
from top_ref.formats.values.times import TimeStyle
from top_ref.formats.values.units import convert, parse_amount, parse_speed

PLANE = "name,x,y,score,{}\nBase,0,0,0,\nA,3,4,5,{}\n"
GLOBE = "name,lon,lat,score,{}\nBase,0,0,0,\nA,1,0,5,{}\n"


NINETY = (
    "1:30|1:30:00|01:30 h|90 min|90mins.|90m|1.5h|1,5 h|1h30|1 h 30 min|1 hour and 30 minutes"
    "|5400 s|0 days 01:30:00|90 Minutes"
)


@pytest.mark.parametrize("text", NINETY.split("|"))
def test_an_hour_and_a_half(text):
    assert convert(parse_amount(text, "it"), "min") == 90


@pytest.mark.parametrize(
    "text", ["1:75", "1-2 h", "30 min 1 h", "2 weeks", "about 5", "-5 min", "1h1km"]
)
def test_what_is_no_duration(text):
    with pytest.raises(InputError, match=r"^it must be"):
        parse_amount(text, "it")


@pytest.mark.parametrize(
    ("texts", "minutes"),
    [
        ("17:30|17:30:00|5:30 PM|5.30pm|5:30 p.m.|17h30|17.30 h", 1050),
        ("9am|09:00|0900|9h|9 AM", 540),
        ("12am|midnight|00:00", 0),
        ("12 pm|noon", 720),
        ("24:00", 1440),
    ],
)
def test_times_of_day(texts, minutes):
    assert {TimeStyle().time(text, "it").minutes for text in texts.lower().split("|")} == {minutes}


@pytest.mark.parametrize(
    ("text", "km"),
    [("36 km/h", 36), ("36kph", 36), ("10 m/s", 36), ("7:30 min/km", 8), ("10 mph", 16.09344)],
)
def test_speeds(text, km):
    assert convert(parse_speed(text, "it"), "km") == km


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Duration (h)", "0.1"),
        ("service_hr", "0.1"),
        ("visitHours", "0.1"),
        ("Hours", "0.1"),
        ("Time needed [hrs]", "0.1"),
        ("seconds", "360"),
        ("service_time_s", "360"),
        ("Duration (mm:ss)", "6:00"),
        ("Duration (hh:mm)", "0:06"),
        ("Duration (h)", "6 min"),
        ("Est. visit time (mins)", "6"),
        ("min_stay_hours", "0.1"),
        ("Time to spend (hrs)", "0.1"),
        ("stay", "6"),
    ],
)
def test_a_unit_comes_from_the_heading_or_the_cell(reading, heading, cell):
    instance = reading(GLOBE.format(heading, cell), tmax="8h", speed=30)
    assert (instance.service[1], instance.tmax, instance.unit) == (6, 480, "min")


def test_a_row_of_units_belongs_to_the_headings(reading):
    text = "name,lat,lon,value,stay\n,deg,deg,EUR,(h)\nA,1,1,0,0\nB,1,2,5,2\n"
    assert list(reading(text, tmax=300, speed=9).service) == [0, 120]


@pytest.mark.parametrize(
    ("service", "matrix", "tmax", "expected"),
    [
        ("seconds", "seconds", 900, ("s", 30, 120, 900)),
        ("seconds", "seconds", "15 min", ("s", 30, 120, 900)),
        ("duration", "seconds", 900, ("s", 30, 120, 900)),
        ("minutes", "seconds", 900, ("min", 30, 2, 900)),
        ("hours", "seconds", "1:30", ("min", 1800, 2, 90)),
        ("minutes", "cost", 900, ("min", 30, 120, 900)),
        ("duration", "cost", 900, (None, 30, 120, 900)),
    ],
)
def test_a_shared_unit_stays_and_mixed_ones_become_minutes(
    reading, saved, service, matrix, tmax, expected
):
    trips = saved(f"from,to,{matrix}\nBase,A,120\nA,Base,120\n", "m.csv")
    instance = reading(PLANE.format(service, 30), tmax=tmax, matrix=trips, end="start")
    assert (instance.unit, instance.service[1], instance.travel(0, 1), instance.tmax) == expected
    assert not reading.warnings


@pytest.mark.parametrize(
    ("headings", "options", "minutes"),
    [
        ("x,y", {"speed": 30}, 10),
        ("x,y", {"speed": "30 mph"}, 10),
        ("x (km),y (km)", {"speed": "10 m/s"}, 5 / 0.6),
        ("x_m,y_m", {"speed": 3}, 0.1),
        ("easting,northing", {"speed": 3}, 0.1),
        ("x,y", {"speed": 3, "units": {"coordinates": "m"}}, 0.1),
        ("x,y", {}, 5),
    ],
)
def test_a_speed_in_the_plane(reading, headings, options, minutes):
    instance = reading(
        PLANE.format("minutes", 20).replace("x,y", headings), tmax=99, end=0, **options
    )
    assert instance.travel(0, 1) == pytest.approx(minutes)
    assert not reading.warnings


def test_a_speed_turns_a_matrix_of_distances_into_minutes(reading, saved):
    matrix = saved("km,Base,A\nBase,0,10\nA,inf,0\n", "m.csv")
    instance = reading(PLANE.format("minutes", 20), tmax=99, matrix=matrix, speed=40)
    assert (instance.travel(0, 1), instance.travel(1, 0), instance.speed) == (15, 1e15, None)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (
            GLOBE.format("minutes", 5),
            {"tmax": 9},
            "kilometres, which cannot be reconciled .*--speed",
        ),
        (GLOBE.format("stay", 5), {"tmax": 99}, "reconciled with the service times"),
        (PLANE.format("stay", 5), {"tmax": "9 km"}, "reconciled with the service times"),
        (PLANE.format("stay", 5), {"tmax": "8h"}, "x and y have no unit"),
        (GLOBE.format("stay", 2), {"tmax": "8h", "speed": 4}, "look like hours"),
        (GLOBE.format("stay", 1800), {"tmax": "8h", "speed": 4}, "look like seconds"),
        (GLOBE.format("hours", 2), {"tmax": 8, "speed": 4}, "write 8h or 8min"),
        ("x,y,score\n431200,5411800,0\n431500,5411800,5", {"tmax": 99, "speed": 4}, "nates=m"),
        ("x,y,score\n-0.1276,51.5072,0\n-0.0759,51.5081,5", {"tmax": 9}, "look like degrees"),
        ("-0.1276 51.5072 0\n-0.0759 51.5081 5", {"tmax": 9}, "look like degrees"),
        ("max distance: 90\n" + GLOBE.format("stay", 30), {"speed": 4}, "budget is a distance"),
        (GLOBE.format("stay", 0), {"tmax": "8h"}, "cannot be reconciled with the budget"),
        (GLOBE.format("stay", 5), {"tmax": "9 km", "speed": 4}, "the budget is in kilometres"),
        (GLOBE.format("stay", "5 km"), {"tmax": 9, "speed": 4}, "line 3: .* is a distance"),
        (GLOBE.format("Visit time", "14:30"), {"tmax": 9, "speed": 4}, "window=Visit time"),
        (GLOBE.format("stay", "45:00"), {"tmax": 9, "speed": 4}, "--units service=s"),
        (GLOBE.format("stay", 5), {"tmax": 9, "units": "service=km"}, "takes s, min, h, d"),
        (GLOBE.format("stay", 5), {"tmax": 9, "speed": "3 knots"}, "--speed must be like"),
    ],
)
def test_what_cannot_be_reconciled_is_refused(reading, text, options, message):
    with pytest.raises(InputError, match=message):
        reading(text, **options)


def test_a_budget_in_miles(reading):
    assert reading(GLOBE.format("stay", 0), tmax="10 miles").tmax == 16.09344


@pytest.mark.parametrize(
    "cell", ["€1340.50", "1340,50 €", "$1,340.50", "EUR 1.340,50", "1'340.50 CHF", "£ 1340.5"]
)
def test_an_amount_may_have_a_currency(reading, cell):
    assert reading(f"name\tx\ty\tvalue\nA\t0\t0\t-\nB\t1\t1\t{cell}\n", tmax=9).scores[1] == 1340.5


@pytest.mark.parametrize(
    ("cells", "message"), [("€5 $6", "different currencies"), ("€1.340 €2.500", "--decimal")]
)
def test_doubtful_money_is_refused(reading, cells, message):
    with pytest.raises(InputError, match=message):
        reading("x,y,value\n0,0,0\n1,1,{}\n2,2,{}\n".format(*cells.split()), tmax=9)
