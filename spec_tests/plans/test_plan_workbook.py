import subprocess
import sys
import zipfile
from datetime import time, timedelta
from pathlib import Path

import pytest

from top_ref import Solution, TopRefError
from top_ref.formats import check_solution_name, read_solution

openpyxl = pytest.importorskip("openpyxl")


def records(sheet):
    headings, *rows = sheet.values
    return [dict(zip(headings, row, strict=True)) for row in rows]


def test_the_itinerary_has_excels_own_times_and_the_details_as_text(shops, plan, written):
    book = openpyxl.load_workbook(written(shops, plan, ".xlsx"))
    assert book.sheetnames == ["Itinerary", "Summary", "Left out"]
    _, baker, florist, _, _, bar = records(book["Itinerary"])
    assert (baker["Vehicle"], baker["Label"], baker["Postcode"]) == ("Day van", "Baker", "01234")
    assert (baker["Arrival"], baker["Start"]) == (time(8, 10), time(9, 0))
    assert (baker["Wait"], bar["Departure"]) == (timedelta(minutes=50), timedelta(hours=24.5))
    assert (florist["Required"], florist["Postcode"], florist["Score"]) == ("yes", "1/2", 2000)


def test_a_partial_plan_says_what_is_missing_and_why(shops, plan, written):
    book = openpyxl.load_workbook(written(shops.replace(required=[5]), plan, ".xlsx"))
    island, kiosk = records(book["Left out"])
    assert (island["Label"], island["Required"], kiosk["Required"]) == ("Island", "yes", None)
    assert island["Why"] and kiosk["Hours"] == "00:00–00:15"
    summary = {row[0]: row[1] for row in book["Summary"].values}
    assert (summary["Score"], summary["Required visits"]) == (7000, 0) and "Incomplete" in summary


def test_no_text_becomes_a_formula_an_error_or_a_date(awkward, written):
    path = written(awkward, Solution(((0, *range(1, 9), 0),)), ".xlsx")
    book = openpyxl.load_workbook(path)
    kinds = {cell.data_type for sheet in book for row in sheet for cell in row if cell.value}
    assert kinds == {"s", "n"}
    stops = records(book["Itinerary"])
    assert [stop["=<u>"] for stop in stops[:5]] == [*awkward.labels[:4], r"a\x00\x1b\ud800"]
    with zipfile.ZipFile(path) as archive:
        assert any(b">_x005F_x0041_<" in archive.read(name) for name in archive.namelist())


def test_a_workbook_without_routes_reads_back(shops, written):
    assert read_solution(written(shops, Solution(()), ".xlsx"), shops).routes == ()


def test_a_missing_extra_is_named_before_any_search(shops, monkeypatch):
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(TopRefError, match="from the 'xlsx' extra"):
        check_solution_name(shops, "plan.xlsx")


def test_a_plan_that_is_too_wide_for_a_sheet_is_refused(shops, plan, written):
    wide = shops.replace(details={f"c{k}": [""] * 7 for k in range(17_000)})
    with pytest.raises(TopRefError, match="too large for a workbook"):
        written(wide, plan, ".xlsx")


FULL_DISK = """
import resource, signal
from top_ref import Instance, Solution, TopRefError
from top_ref.plans.workbook import render
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))
try:
    render(Instance(points=[(0, 0)] * 300, scores=[1] * 300, vehicles=1, tmax=1), Solution(()))
except TopRefError as error:
    print(error)
"""


def test_a_full_disk_gives_a_message_and_no_traceback():
    pytest.importorskip("resource")
    root = Path(__file__).parents[2]
    run = subprocess.run([sys.executable, "-B", "-c", FULL_DISK], capture_output=True, cwd=root)
    assert run.stdout.startswith(b"cannot build the workbook") and run.stderr == b""
