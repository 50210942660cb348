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


@pytest.mark.parametrize(
    ("arguments", "optimum", "said"),
    [
        (f"hours_suffix.csv {HOURS} --columns service=avg_time_hr", 16, ""),
        (f"hours_suffix.csv {HOURS}", 16, "'avg_time_hr' was taken for the service time"),
        (f"hours_unmarked.csv {HOURS}", 29, "look like hours"),
        (f"hours_unmarked.csv {HOURS} --units service=h", 16, ""),
        ("minutes_places.csv --matrix seconds_matrix.csv --tmax 480 --end start", 14, "minutes"),
        ("thousands_tab.csv --tmax 30 --end start --decimal comma", 2150, ""),
        ("three_places.csv --matrix triangle_with_zeros.csv --tmax 10 --end start", 5, "all zeros"),
        (f"average_row.csv {TRIP}", 14, "line 5, 'Average', was taken for a summary"),
        (f"repeated_row.csv {TRIP}", 23, "lines 3 and 5 ('Castle')"),
        ("speed_mph.csv --tmax 300 --end start", 9, ""),
        ("id_x_y.csv --tmax 1200 --end start", 600, "were read as x, y and score"),
        ("headerless_end_second.txt --tmax 12", 30, "may be the end: --end 1"),
        ("headerless_end_second.txt --tmax 12 --end 1", 10, ""),
        ("count_only_header.txt --tmax 12", 50, "return to the start"),
        ("subset_places.csv --matrix subset_matrix.csv --tmax 20 --end start", 8, "'A' and 'C'"),
        ("no_scores.csv --tmax 1200 --columns label,x,y --score 1", 2, ""),
        ("neural_line.txt", 0.5, ""),
        ("euro.csv --tmax 9 --end start --decimal point", 1340, ""),
        ("id_and_postcode.csv --tmax 9 --end start", 5, ""),
        (
            "id_and_postcode.csv --tmax 9 --columns 'ignore=Account ID' --columns ignore=Postcode",
            5,
            "",
        ),
    ],
)
def test_the_optimum_and_what_is_said(command, arguments, optimum, said):
    run = command(f"solve {arguments} -a exact --json")
    assert (run.status, run.json["score"], run.json["optimal"]) == (0, optimum, True)
    assert said in run.err


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("verify ids_not_rows.csv ids_not_rows.sol --tmax 12 --end start", "0 or --by-label"),
        ("solve thousands_tab.csv --tmax 30 --end start", "--decimal comma"),
        (f"solve open_quote.csv {TRIP}", "line 3: the cell 'Clock tower"),
        ("verify kite.txt vehicle_node_pairs.out", "a vehicle and a point"),
        (
            "solve bare_matrix.txt",
            "looks like a matrix of 4 by 4 travel times. Save it alone for --matrix",
        ),
        ("solve no_scores.csv --tmax 1200 --columns label,x,y", "--score 1"),
        ("solve euro.csv --tmax 9 --end start", "--decimal point"),
    ],
)
def test_refusals(command, line, said):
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


@pytest.mark.filterwarnings("ignore::top_ref.formats.InputWarning")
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


def test_one_report_has_every_problem_and_a_command_that_runs(cli):
    Path("my shops.csv").write_text(
        "Shop,Lat,Lon,Kudos (Q1),Staff,Pallet load,Visit minutes,Opens\n"
        'Base,51,7,,,,,\nA,51.1,7,"1,340",3,1,30,09:00\nB,51,7.1,,4,2,20,10:00\n'
    )
    run = cli("solve", "my shops.csv", "--start", "Bse", "--iterations", 9, "--json")
    *report, last = run.err.splitlines()
    causes = "'Staff' holds|capacities|no score column|'Bse'|line 4: the score is missing"
    for cause in f"{causes}|--speed|--depart|--tmax".split("|"):
        assert sum(cause in line for line in report if line.startswith("  - ")) == 1, cause
    program, *words = shlex.split(last)
    again = cli(*words)
    assert (run.status, program, again.status, again.json["score"]) == (2, "top-ref", 0, 1340)


def test_faulty_cells_are_listed_together_and_cut_to_a_screen(cli):
    Path("a.csv").write_text("name,x,y,score,zip\n" + "A,east,0,lots,1\n" * 15)
    run = cli("solve", "a.csv")
    assert "31 problems" in run.err and "line 3: x must be" in run.err and "and 11 more" in run.err
    assert "Mend what no flag can" in run.err


@pytest.mark.parametrize(
    "instance",
    [
        "sights.csv --fleet days.csv --matrix osrm_table.json",
        "ids_not_rows.csv --tmax 12 --end start --depart 9:00 --speed 60",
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
