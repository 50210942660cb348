"""The examples in docs/cli.md and docs/formats.md are run as they are printed."""

import csv
import json
import re
import shlex
import shutil
from pathlib import Path

import pytest

from top_ref import read

ROOT = Path(__file__).parents[2]


def blocks(page, language):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


def replay(cli, example):
    """Run each command and compare its output. A line of three dots stands for any lines."""
    for step in re.split(r"^\$ ", example.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
        command, _, printed = step.partition("\n")
        words = shlex.split(command)
        stdin = words[1] if words[0] == "echo" else ""
        run = cli(*words[words.index("top-ref") + 1 :], stdin=stdin)
        pattern = ".*".join(map(re.escape, printed.split("...\n")))
        assert re.fullmatch(pattern, run.out, re.DOTALL), run
        assert run.err == ""


def test_a_table_of_places_becomes_a_two_day_itinerary_and_a_picture(cli):
    pytest.importorskip("matplotlib")
    Path("data").mkdir()
    places = Path(shutil.copy(ROOT / "data" / "lisbon.csv", "data"))
    assert places.read_text(encoding="utf-8").startswith(blocks("cli.md", "csv")[0])
    replay(cli, blocks("cli.md", "console")[0])
    stops = list(csv.DictReader(Path("trip.csv").read_text(encoding="utf-8-sig").splitlines()))
    for day in "12":
        first, *_, last = (stop for stop in stops if stop["route"] == day)
        assert first["label"] == last["label"] == "Hotel" and float(last["arrival"]) <= 420
    assert len(json.loads(Path("trip.geojson").read_bytes())["features"]) == 2 + 19
    assert Path("trip.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("example", blocks("cli.md", "console")[1:])
def test_the_other_examples(cli, example):
    replay(cli, example)


def test_the_text_and_json_examples_are_one_instance(tmp_path):
    for language in ("text", "json"):
        (tmp_path / language).write_text(blocks("formats.md", language)[0])
    assert read(tmp_path / "text").replace(name="kite") == read(tmp_path / "json")
