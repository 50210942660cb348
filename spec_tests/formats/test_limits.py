"""Limits from flags, settings and fleets, and the benchmarks' formats that have them."""

import pytest

from spec_tests.formats.test_sheets import workbook
from top_ref import InputError, read, verify

SIGHTS = (
    "name,x,y,score,Fee (€),type\nHotel,0,0,0,,\nZoo,1,0,5,12.50,Park\n"
    'Tate,2,0,4,free,Museum\nKew,3,0,3,€8,"museum, park"\n'
)
JOBS = "name,x,y,score,Weight (kg)\nDepot,0,0,0,\nA,1,0,5,200\nB,2,0,3,150 kg\n"


def limits(instance):
    return {
        limit.name: (list(map(float, limit.demands)), limit.per_route, limit.total)
        for limit in instance.limits
    }


TRIP = {"Fee (€)": ([0, 12.5, 0, 8], None, 15), "type:Museum": ([0, 0, 1, 1], 2, None)}


@pytest.mark.parametrize(
    ("above", "options"),
    [
        ("", {"in_total": "fee=15", "per_route": "type:Museum=2"}),
        ("", {"in_total": {"Fee (€)": 15}, "per_route": {"type:Museum": 2}}),
        ("in total: fee=€15\nper route: type:Museum=2\n", {}),
        ("# in-total: fee=15\n# per_route: type:Museum=2\n", {}),
        ("In total,fee,15\nPer day,type:Museum,2\n", {}),
        ("in total: fee=99\nper route: type:Museum=2\n", {"in_total": "FEE=15"}),
    ],
)
def test_flags_keywords_and_settings_say_the_same(reading, above, options):
    assert limits(reading(above + SIGHTS, tmax=9, **options)) == TRIP
    assert not reading.warnings


def test_a_limit_can_count_visits_each_text_or_a_column_with_a_role(reading):
    instance = reading(SIGHTS, tmax=9, per_route="visits=2,score=8", in_total="type:*=1,fee=9")
    assert {name: demands for name, (demands, _, _) in limits(instance).items()} == {
        "visits": [1, 1, 1, 1],
        "score": [0, 5, 4, 3],
        "type:park": [0, 1, 0, 1],
        "type:museum": [0, 0, 1, 1],
        "Fee (€)": [0, 12.5, 0, 8],
    }


@pytest.mark.parametrize(
    "heading",
    ["max weight", "Max. weight (kg)", "max_weight_kg", "capacity", "Weight limit", "max load"],
)
def test_a_fleet_gives_each_vehicle_its_own(reading, saved, heading):
    fleet = saved(f"name,count,tmax,{heading}\nSmall,2,9,250\nBig,1,9,400\nHired,1,9,", "f.csv")
    assert limits(reading(JOBS, fleet=fleet)) == {
        "Weight (kg)": ([0, 200, 150], (250, 250, 400, None), None)
    }
    filled = reading(JOBS, fleet=fleet, per_route="weight=300")
    assert filled.limits[0].per_route == (250, 250, 400, 300)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (JOBS, {}, "'Weight .kg.' holds numbers"),
        (JOBS, {"per_route": "wieght=9"}, "no such column; there are Weight"),
        (JOBS, {"per_route": "250"}, "takes COLUMN=NUMBER"),
        (JOBS, {"per_route": "weight=lots"}, "must be a finite number"),
        (JOBS, {"per_route": "weight=-1"}, "must be from 0"),
        (JOBS, {"per_route": "weight=2 t"}, "different units: kg and t"),
        (JOBS.replace("200", "-200"), {"per_route": "weight=9"}, "line 3 .* must be from 0"),
        (JOBS.replace("200", "heavy"), {"per_route": "weight=9"}, "line 3 .* finite number"),
        (SIGHTS, {"in_total": "fee=9,type:Musem=1"}, "no place has that type; did you mean"),
        ("Max weight: 250\n" + JOBS, {}, "line 1: .* as in 'per route: weight=250'"),
        ("Lunch break: 30 min\n" + JOBS, {}, "line 1: .* breaks, and that is not supported"),
        ("capacity: 9\nx,y,score,weight,volume\n0,0,0,0,0\n1,1,1,1,1", {}, "weight and volume"),
    ],
)
def test_bad_input(reading, text, options, message):
    with pytest.raises(InputError, match=message):
        reading(text, tmax=9, **options)


def test_one_workbook_holds_a_whole_week(reading):
    jobs = [["job", "lat", "lon", "value", "minutes", "skill", "weight", "due"]]
    jobs += [["Boiler", 45, 7.1, 90, 60, "gas", 20, "Mon"], ["Rewire", 45.1, 7, 70, 45, None, 5]]
    crew = [["technician", "home lat", "home lon", "days", "shift", "skills", "max weight"]]
    crew += [["Ann", 45, 7, "Mon-Tue", "08:00-16:00", "gas", 40]]
    settings = [["Setting", "Value"], ["speed", 40], ["in total", "weight", 22]]
    instance = reading(workbook(Jobs=jobs, Technicians=crew, Settings=settings))
    assert limits(instance) == {"weight": ([20, 5, 0], 40, 22)}
    assert (instance.speed, instance.vehicles, instance.windows[0]) == (40, 2, ((0, 1439),))
    assert not reading.warnings


CAPACITATED = (
    "NAME tiny\n\nMAXVEHICLES 2\nMAXCAPACITY 10\nMAXTIME 50\n\nDEPOT 1 -1\n\nCUSTOMERS 2\n\n"
    "CUSTOMERDATA\n 5 0 6 2 7.00\n -5 3 4 1 6.00\n"
)


def test_the_capacitated_problem(reading):
    instance = reading(CAPACITATED)
    assert limits(instance) == {"demand": ([0, 6, 4], 10, None)}
    columns = (instance.x, instance.y, instance.service, instance.scores)
    assert list(map(list, columns)) == [[1, 5, -5], [-1, 0, 3], [0, 2, 1], [0, 7, 6]]
    assert (instance.vehicles, instance.tmax, instance.end) == (2, 50, 0)
    assert reading(CAPACITATED, per_route="demand=5").limits[0].per_route == 5
    with pytest.raises(InputError, match="3 customers are promised, but 2 follow"):
        reading(CAPACITATED.replace("CUSTOMERS 2", "CUSTOMERS 3"))


SOUFFRIAU = (
    "3 2 70 1 0 0 0 0 0 0 0 0 2\n0 0.0 0.0 0.0 0.0 0 230\n"
    "2 3.0 4.0 10.0 7.0 10 20 30 40 50 1 60 1 0 0 0 0 0 0 0 0 1\n"
    "3 1.0 1.0 10.0 9.0 10 20 30 40 50 0 15 0 0 0 0 0 0 0 0 0 1\n"
)


def test_the_benchmark_with_limits_has_its_routes_on_two_days(reading):
    instance = reading(SOUFFRIAU)
    assert [(v.depart, v.tmax) for v in instance.fleet] == [(0, 230), (1000, 230), (0, 230)]
    assert instance.windows[1] == ((10, 20), (30, 40), (1020, 1030), (1040, 1050))
    assert instance.windows[2] == ((20, 30), (40, 50), (1010, 1020), (1030, 1040))
    found = limits(instance)
    assert (found["fee"], found["type 10"]) == (([0, 60, 15], None, 70), ([0, 1, 1], None, 2))
    assert instance.travel(0, 2) == 1.4
    assert [fault.kind for fault in verify(instance, [[0, 1, 2, 0]]).violations] == ["over_limit"]


def test_the_public_files_with_limits(public_data):
    paths = sorted(public_data.glob("mctopmtw/MCTOPMTW-*.txt"))[::37]
    if not paths:
        pytest.skip("needs mctopmtw/ in TOP_REF_DATA")
    assert [read(path).vehicles for path in paths] == [1, 2, 3, 4]


VRPLIB = (
    "NAME : a\nDIMENSION : 3\nEDGE_WEIGHT_TYPE : EUC_2D\n{}\nNODE_COORD_SECTION\n1 0 0\n2 1 1\n"
    "3 3 4\nPRIZE_SECTION\n1 0\n2 10\n3 0\n{}DEPOT_SECTION\n1\n-1\nEOF\n"
)
WINDOWS = "TIME_WINDOW_SECTION\n1 5 100\n2 10 20\n3 0 90\n"


def test_pyvrps_fields_mean_what_they_mean_to_pyvrp(reading):
    head, demands = "CAPACITY : 9\nSERVICE_TIME : 2", "DEMAND_SECTION\n1 0\n2 4\n3 6\n"
    instance = reading(VRPLIB.format(head, WINDOWS + demands))
    assert [(v.depart, v.tmax) for v in instance.fleet] == [(5, 95)] * 2
    assert (instance.travel(0, 1), instance.required) == (2**0.5, (2,))
    assert (instance.windows[1], list(instance.service)) == (((10, 20),), [0, 2, 2])
    assert limits(instance) == {"demand": ([0, 4, 6], 9, None)}


@pytest.mark.parametrize(
    ("head", "sections"),
    [
        ("VEHICLES_MAX_DISTANCE : 12\nSERVICE_TIME : 2", ""),
        ("VEHICLES_MAX_DURATION : 50", WINDOWS),
        ("VEHICLES_MAX_DISTANCE : 12", "RELEASE_TIME_SECTION\n1 0\n2 5\n3 0\n"),
    ],
)
def test_pyvrps_fields_that_we_cannot_keep_are_refused_by_name(reading, head, sections):
    with pytest.raises(InputError, match=r"VEHICLES_MAX_D|RELEASE_TIME"):
        reading(VRPLIB.format(head, sections))
