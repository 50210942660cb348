"""Small inputs that are easy to misread, each with its right result. They are in cases/."""

import shlex
import shutil
from pathlib import Path

import pytest

from top_ref import read

CASES = Path(__file__).parents[1] / "cases"
TRIP = "--tmax 300 --speed 12 --end start"
HOURS = "--tmax 360 --speed 30 --end start"


@pytest.fixture
def command(cli):
    def run(line):
        words = shlex.split(line)
        for word in words:
            if (CASES / word).is_file():
                shutil.copy(CASES / word, word)
        return cli(*words)

    return run


SHIFT = "--tmax 8h --depart 08:00 --speed 5 --end start"
OSRM = "osrm_places.csv --end start --matrix"

OPTIMA = {
    f"hours_suffix.csv {HOURS}": 16,
    "minutes_places.csv --matrix seconds_matrix.csv --tmax 480 --end start": 14,
    "three_places.csv --matrix triangle_with_zeros.csv --tmax 10 --end start": 5,
    "speed_mph.csv --tmax 300 --end start": 9,
    "count_only_header.txt --tmax 12": 50,
    "neural_line.txt": 0.5,
    "id_and_postcode.csv --tmax 9 --end start": 5,
    "id_and_postcode.csv --tmax 9 --columns 'ignore=Account ID' --columns ignore=Postcode": 5,
    "hash_orders.csv --tmax 8h --speed 30 --end start": 1715,
    "night_shift.csv --fleet night_shift_fleet.csv --speed 30": 8,
    "overnight_morning.csv --depart 04:00 --tmax 1h --speed 30 --end start": 8,
    "24h_night.csv --depart 23:59 --tmax 4h --speed 30 --end start": 8,
    "place_called_median.csv --tmax 50 --end start": 22,
    "matrix_transposed.csv --matrix matrix_transposed_matrix.csv --tmax 10": 5,
    "row_as_headings.csv --speed 5 --tmax 3h --score 1 --columns position=#1": 4,
    "due_date.csv --tmax 100": 11,
    "window_low_high.csv --tmax 100": 11,
    "drone_alt.csv --speed 12m/s --tmax 25min": 8,
    "day_places.csv --speed 40 --fleet fleet_car.csv": 8,
    "rename_xy.csv --speed 5 --tmax 3h --columns lon=x,lat=y": 5,
    "header_and_service.txt --columns x,y,score,service": 7,
    "pyvrp_top.vrp": 25,
    "weekday_columns.csv --fleet days_tue.csv --speed 10": 5,
    "closed_on.csv --fleet days_tue.csv --speed 10": 0,
    "four_jobs.csv --fleet fleet_count.csv": 4,
}

NOTES = {
    f"average_row.csv {TRIP}": (14, "line 5, 'Average'"),
    "subset_places.csv --matrix subset_matrix.csv --tmax 20 --end start": (8, "'A' and 'C'"),
    "skills_jobs.csv --fleet skills_fleet.csv --speed 40": (3, "no vehicle has the skill 'gas'"),
}

REFUSALS = {
    f"hours_unmarked.csv {HOURS}": ("look like hours", "--units service=h", 16),
    "thousands_tab.csv --tmax 30 --end start": ("1.200 or 1200", "--decimal comma", 2150),
    "euro.csv --tmax 9 --end start": ("1.340 or 1340", "--decimal point", 1340),
    "id_x_y.csv --tmax 1200": ("number the rows", "--columns label,x,y --score 1", 2),
    "headerless_end_second.txt --tmax 12": ("--end row:1", "--end row:1", 10),
    "no_scores.csv --tmax 1200 --columns label,x,y": ("no score column", "--score 1", 2),
    "afternoon.csv --depart 13:00 --tmax 5h --speed 5": ("am or pm", "--units times=12h", 14),
    "appointment_pm.csv --tmax 8h --depart 9:00 --speed 30": ("am or pm", "--units times=12h", 17),
    "no_speed.csv --tmax 700 --end start": ("give a speed", "--speed 60", 59),
    "qgis_xy.csv --tmax 2h --speed 5": ("look like degrees", "--columns lon=X,lat=Y", 9),
    "epoch_seconds.csv --speed 30": ("--units times=s", "--units times=s,service=s", 2),
    "geojson_order.csv --tmax 7km": ("latlon=coordinates", "--columns lonlat=coordinates", 7),
    "polish_cp1250.csv --tmax 50": ("--encoding", "--encoding cp1250", 9),
    "priority_1_is_urgent.csv --speed 40 --tmax 3h": ("either way", "--columns rank=priority", 3),
    "first_row_scores.csv --tmax 2h --speed 30": ("--start row:2", "--start Depot", 8),
    "last_score_forgotten.csv --tmax 50": ("blank score", "--end start --score 2", 11),
    "score_second.csv --tmax 20": (
        "'price_level' and 'popularity_score' hold numbers",
        "--columns score=popularity_score,detail=price_level",
        4.9,
    ),
    "foreign_headings.csv --matrix foreign_matrix.txt": (
        "'Palkinto', 'Alku'",
        "--columns label,score,earliest,latest",
        6,
    ),
    "year_columns.csv --tmax 20": ("'2024' holds", "--columns ignore=2023,ignore=2024", 9),
    "hidden_fleet_row.xlsx --speed 5": ("has hidden rows (3)", "--hidden-rows skip", 21),
    f"repeated_row.csv {TRIP}": ("lines 3 and 5: 'Castle' stands twice", None, None),
    f"open_quote.csv {TRIP}": ("line 3: the cell 'Clock tower", None, None),
    "bare_matrix.txt": ("for --matrix", None, None),
    f"depot_hours.csv {SHIFT}": ("('Depot') is closed at 08:00", None, None),
    "day_places.csv --speed 40 --fleet fleet_break.csv": ("breaks, and that is not", None, None),
    "hotels.ophs": ("the format is not known. These are: chao", None, None),
    "foreign_request.json": ("this is not our JSON", None, None),
    f"{OSRM} osrm_swapped.json --tmax 60": ("snapped places", None, None),
    f"{OSRM} osrm_one_outside.json --tmax 60": ("('Sintra') by 14.5 km", None, None),
    f"xlsxwriter_formula.xlsx {SHIFT}": ("never calculated", None, None),
    "row_per_day.csv --fleet days_mon_tue.csv --speed 10": ("'Mon 09:00-18:00; Tue", None, None),
}
"""What the refusal says, and the flags with which the file has which optimum."""


def optimum(command, arguments):
    run = command(f"solve {arguments} -a exact --json")
    assert run.status == 0 and run.json["optimal"], run.err
    return run.json["score"], run.err


@pytest.mark.parametrize("arguments", OPTIMA)
def test_one_sensible_reading_is_taken_without_a_word(command, arguments):
    assert optimum(command, arguments) == (OPTIMA[arguments], "")


@pytest.mark.parametrize("arguments", NOTES)
def test_what_is_passed_over_is_named(command, arguments):
    score, said = optimum(command, arguments)
    assert score == NOTES[arguments][0] and NOTES[arguments][1] in said


@pytest.mark.parametrize("arguments", REFUSALS)
def test_a_refusal_names_the_choice_and_its_command_makes_none(command, cli, arguments):
    said, flags, right = REFUSALS[arguments]
    run = command(f"solve {arguments}")
    assert run.status == 2 and said in run.err
    if (last := run.err.splitlines()[-1]).startswith("  top-ref "):
        assert "ignore" not in last and cli(*shlex.split(last)[1:]).status == 2
    if flags is not None:
        assert optimum(command, f"{arguments} {flags}") == (right, "")


READINGS = [
    ("day_places.csv --speed 40 --fleet fleet_hash.csv", "vehicles", 3),
    ("comment_settings.csv", "start", 1),
    ("comment_settings.csv", "end", None),
    ("slot_pm.csv --speed 40 --tmax 8h --depart 08:00", "windows", [None, [[720, None]]]),
    ("rogaine_control.csv --speed 14min/km --tmax 6h", "labels", ["HH", "31", "52"]),
    ("drone_alt.csv --speed 12m/s --tmax 25min", "service", [0, 1 / 6, 1 / 6]),
    (f"{OSRM} osrm_both.json --tmax 12km --units matrix=m", "matrix", [[0, 900, 8000, 12000]]),
    (f"{OSRM} osrm_negative.json --tmax 12km", "matrix", [[0, 0, 8000, 12000]]),
    (f"mmss.xlsx {SHIFT}", "service", [0, 30, 12.5, 45]),
    (f"escaped_unit.xlsx {SHIFT}", "service", [0, 90, 120, 360]),
    (f"merged_block.xlsx {SHIFT}", "windows", [None, *[[[540, 600]]] * 3]),
    (f"y1904.xlsx {SHIFT}", "windows", [None, [[540, 1440]], [[540, 1500]], [[540, 600]]]),
    (f"crlf.xlsx {SHIFT}", "windows", [None, [[540, 720], [840, 1080]]]),
    (f"crlf.xlsx {SHIFT}", "labels", ["Hotel\nx"]),
    (f"rounded.xlsx {SHIFT}", "windows", [None, [[540, 1440]], [[540, 600]], [[570, 960]]]),
    (
        "weight.csv --fleet weight_fleet.csv --speed 40",
        "limits",
        [{"name": "weight", "demands": [0, 200, 200], "per_route": 250}],
    ),
    (
        "capacity_header.txt",
        "limits",
        [{"name": "demand", "demands": [0, 6, 6, 6], "per_route": 10}],
    ),
    ("capacity_header.txt", "scores", [0, 7, 4, 6]),
]
"""A key of the instance's JSON, and its value or the beginning of its list."""


@pytest.mark.parametrize(("arguments", "key", "value"), READINGS)
def test_what_is_read(command, arguments, key, value):
    run = command(f"convert {arguments} -o -")
    found = run.json[key][: len(value)] if isinstance(value, list) else run.json[key]
    assert (found, run.err) == (value, "")


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("verify ids_not_rows.csv ids_not_rows.sol --tmax 12 --end start", "--by-label"),
        ("verify kite.txt vehicle_node_pairs.out", "a vehicle and a point"),
    ],
)
def test_doubtful_solutions(command, line, said):
    run = command(line)
    assert run.status == 2 and said in run.err


def test_rows_or_labels_as_the_user_says(command):
    line = "verify ids_not_rows.csv ids_not_rows.sol --tmax 12 --end start --json"
    by_label, by_row = command(f"{line} --by-label").json, command(f"{line} --numbered-from 0").json
    assert (by_label["feasible"], round(by_label["lengths"][0])) == (False, 154)
    assert (by_row["feasible"], by_row["score"]) == (True, 70)


def test_a_solver_may_print_above_its_solution(command):
    run = command("verify square.oplib cert_preamble.sol --json")
    assert (run.json["feasible"], run.json["score"], run.json["lengths"]) == (True, 3, [12])
    assert "'Seconds used 0.2'" in run.err


def test_the_workbook_of_accounts():
    pytest.importorskip("openpyxl")
    instance = read(CASES / "accounts.xlsx", speed=45)
    shifts = [(v.start, v.end, v.depart / 60, v.tmax / 60) for v in instance.fleet]
    assert shifts == [(0, 0, 8, 8), (1, 1, 8, 8), (2, 2, 9, 6), (3, 3, 13, 4), (4, 4, 7, 9)]
    assert (instance.size, len(instance.required), instance.fleet[4].name) == (305, 10, "Spare van")
    shop = (instance.labels[5], instance.scores[5], instance.service[5], instance.windows[5])
    assert shop == ("Shop 1", 1460, 30, ((13 * 60, 17.5 * 60),))
    details = {heading: texts[5] for heading, texts in instance.details.items()}
    assert details == {"Account ID": "10001", "Postcode": "52328"}
    assert (instance.unit, instance.clock) == ("min", True)


def test_three_days_of_sights(command):
    line = "solve sights.csv --fleet days.csv --matrix osrm_table.json --iterations 3000 --json"
    run = command(line)
    assert (run.json["score"], run.err) == (44, "")
    assert not any("Island" in route for route in run.json["labels"])


def test_one_report_has_every_problem_and_a_command_to_fill_in(cli):
    Path("my shops.csv").write_text(
        "Shop,Lat,Lon,Kudos (Q1),Staff,Pallet load,Visit minutes,Opens\n"
        'Base,51,7,,,,,\nA,51.1,7,"1,340",3,1,30,09:00\nB,51,7.1,,4,2,20,10:00\n'
    )
    run = cli("solve", "my shops.csv", "--start", "Bse", "--iterations", 9, "--json")
    *report, last = run.err.splitlines()
    causes = "'Staff' holds|'Pallet load' seems|no score column|'Bse'|--speed|--depart|--tmax"
    for cause in causes.split("|"):
        assert sum(cause in line for line in report if line.startswith("  - ")) == 1, cause
    filled = {"score=COLUMN": "'score=Kudos (Q1)'", "ROLE=": "detail=", "Bse": "Base"}
    filled |= {"--columns 'detail=Kudos (Q1)'": "", "BUDGET": "8h", "KM/H": "30", "TIME": "09:00"}
    for placeholder, value in filled.items():
        last = last.replace(placeholder, value)
    again = cli(*shlex.split(last)[1:], "--score", 1)
    assert (run.status, again.status, again.json["score"]) == (2, 0, 1341)


def test_faulty_cells_are_listed_together_and_cut_to_a_screen(cli):
    Path("a.csv").write_text("name,x,y,score,zip\n" + "A,east,0,lots,1\n" * 15)
    run = cli("solve", "a.csv")
    assert (
        "31 problems" in run.err
        and "line 3: the score must" in run.err
        and "and 11 more" in run.err
    )


@pytest.mark.parametrize(
    "instance",
    [
        "sights.csv --fleet days.csv --matrix osrm_table.json",
        "ids_not_rows.csv --tmax 12min --end start --depart 9:00 --speed 60",
        "kite.txt",
        "kite.txt --tmax 1",
    ],
)
def test_what_solve_prints_reads_back(command, instance):
    line = f"solve {instance} --iterations 50"
    Path("printed.txt").write_text(command(f"{line} --explain").out, encoding="utf-8")
    answer, run = command(f"{line} --json").json, command(f"verify {instance} printed.txt --json")
    assert (run.status, run.json["routes"]) == (0, answer["routes"])
    assert run.json["vehicles"] == answer.get("vehicles") and "not checked" not in run.err
