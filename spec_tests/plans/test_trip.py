"""The examples in docs/trip.md and docs/outputs.md are run as they are printed."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from spec_tests.schedules.brute_force import optimum
from top_ref import read
from top_ref.cli import main

ROOT = Path(__file__).parents[2]
PLACES, DAYS = Path("data/edinburgh.csv"), Path("data/edinburgh_days.csv")


def blocks(page, language):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


@pytest.fixture(autouse=True)
def beside_the_data(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("data").mkdir()
    for path in (PLACES, DAYS):
        shutil.copy(ROOT / path, path)


def test_the_tables_are_quoted_from_the_files():
    for path, quoted in zip((PLACES, DAYS), blocks("trip.md", "csv"), strict=True):
        assert set(quoted.splitlines()) <= set(path.read_text(encoding="utf-8").splitlines())


def test_the_commands_print_what_the_page_shows(capsys):
    """Three dots stand for any text."""
    pytest.importorskip("openpyxl")
    for example in blocks("trip.md", "console"):
        command, _, printed = example.partition("\n")
        assert main(shlex.split(command)[2:]) == 0
        pattern = ".*".join(map(re.escape, re.split(r"\.\.\.\n?", printed)))
        assert re.fullmatch(pattern, capsys.readouterr().out, re.DOTALL)
    page = Path("trip.html").read_text(encoding="utf-8")
    assert "Planetarium" in page.partition("Left out")[2] and "EC-0417" in page


def test_a_required_visit_that_cannot_be_made_is_named_on_the_page():
    text = PLACES.read_text(encoding="utf-8")
    PLACES.write_text(text.replace("19:00-22:00,,", "19:00-22:00,yes,"), encoding="utf-8")
    flags = f"--fleet {DAYS.as_posix()} --speed 12 --iterations 50 -o trip.html"
    assert main(["solve", str(PLACES), *flags.split()]) == 1
    page = Path("trip.html").read_text(encoding="utf-8")
    assert "1 required visit is missing.</b> <bdi>Planetarium" in page


@pytest.mark.filterwarnings("ignore::top_ref.formats.InputWarning")
@pytest.mark.parametrize("page", ["trip.md"])
def test_the_python_examples_run(page):
    (example,) = blocks(page, "python")
    exec(example, {})


@pytest.mark.filterwarnings("ignore::top_ref.formats.InputWarning")
def test_no_plan_scores_more():
    trip = read(PLACES, fleet=DAYS, speed=12)
    matrix = [[trip.travel(a, b) for b in range(trip.size)] for a in range(trip.size)]
    assert optimum(trip.replace(matrix=matrix)) == 65
