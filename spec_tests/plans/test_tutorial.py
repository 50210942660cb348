"""The tutorial's plans keep the rules as its files state them. test_docs.py runs its commands."""

import csv
import re
from collections import Counter
from pathlib import Path

import pytest

from top_ref import itinerary, read, solve
from top_ref.cli import main

ROOT = Path(__file__).parents[2]
TUTORIAL = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
WEEK = ("Mon", "Tue", "Wed", "Thu", "Fri")


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", TUTORIAL, re.DOTALL | re.MULTILINE)


def lines(name):
    return (ROOT / "data" / name).read_text(encoding="utf-8").splitlines()


@pytest.fixture(scope="module")
def sheets():
    book = pytest.importorskip("openpyxl").load_workbook(ROOT / "data" / "technicians.xlsx")
    return [list(book[name].values) for name in ("Jobs", "Fleet")]


def test_the_tables_are_quoted_from_the_files(sheets):
    for name, quoted in zip(("lisbon.csv", "edinburgh_trip.csv"), blocks("csv"), strict=True):
        assert set(quoted.splitlines()) <= set(lines(name))
    rows = {f"| {' | '.join(map(str, row))} |".replace("None", "") for s in sheets for row in s}
    quoted = re.findall(r"^\| .*", TUTORIAL.partition("## A week")[2], re.MULTILINE)
    assert len(quoted) == 9 and set(quoted) <= rows


def test_the_python_example_gives_a_trip_that_keeps_the_rules_of_its_file(monkeypatch):
    monkeypatch.chdir(ROOT)
    exec(blocks("python")[0], names := {})
    sights = list(csv.DictReader(lines("edinburgh_trip.csv")[6:]))[1:]
    seen = [(row, names["stops"][row["name"]]) for row in sights if row["name"] in names["stops"]]
    assert sum(float(row["fee"]) for row, _ in seen) <= 60
    museums = Counter(stop["day"] for row, stop in seen if row["type"] == "Museum")
    assert museums == {"Sun": 2, "Mon": 2, "Tue": 2}
    for row, stop in seen:
        assert stop["day"] != row["closed on"]
        assert stop["day"] != "Mon" or not row["hours"].startswith("Tue-Sun")


def test_the_week_keeps_the_skills_loads_slots_and_due_days_of_its_file(sheets):
    jobs, crew = ({row[0]: dict(zip(s[0], row, strict=True)) for row in s[1:]} for s in sheets)
    week, loads = read(ROOT / "data" / "technicians.xlsx"), Counter()
    stops = [stop for stop in itinerary(week, solve(week, iterations=30)) if stop["label"] in jobs]
    assert len(stops) > 50
    for stop in stops:
        job, technician = jobs[stop["label"]], crew[stop["vehicle"].split()[0]]
        assert all(skill in technician["skills"] for skill in (job["skills"] or "").split(", "))
        loads[stop["vehicle"]] += job["weight"]
        assert loads[stop["vehicle"]] <= technician["max weight"]
        first, last = (job["slot"] or "00:00-24:00").split("-")
        assert first <= stop["start_clock"] <= last
        assert WEEK.index(stop["day"]) <= WEEK.index(job["due"] or "Fri")


def test_a_required_visit_that_cannot_be_made_is_named_on_the_page(tmp_path):
    places, page = tmp_path / "places.csv", tmp_path / "trip.html"
    text = "\n".join(lines("edinburgh.csv")).replace("19:00-22:00,,", "19:00-22:00,yes,")
    places.write_text(text, encoding="utf-8")
    flags = ["--fleet", ROOT / "data" / "edinburgh_days.csv", "--speed", 12, "--iterations", 50]
    assert main([str(word) for word in ("solve", places, *flags, "-o", page)]) == 1
    assert "1 required visit is missing.</b> <bdi>Planetarium" in page.read_text(encoding="utf-8")
