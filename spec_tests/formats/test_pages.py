"""The pages on files list what the readers know, and their examples can be read."""

import re
from pathlib import Path

import pytest

from top_ref.formats import json_format
from top_ref.formats.settings import SETTINGS
from top_ref.formats.tables.headings import OF_PLACES, OF_VEHICLES, QUALIFIERS, role_of

DOCS = Path(__file__).parents[2] / "docs"
FORMATS, TABLES = ((DOCS / name).read_text("utf-8") for name in ("formats.md", "tables.md"))


def examples(page, kind):
    return re.findall(rf"^```{kind}\n(.*?)^```", page, re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize(
    ("title", "table"), [("Columns", OF_PLACES), ("Fleets", OF_VEHICLES), ("Settings", SETTINGS)]
)
def test_the_page_lists_exactly_the_names_that_are_recognised(title, table):
    section = TABLES.split(f"\n## {title}\n")[1].split("\n## ")[0]
    listed = dict(re.findall(r"^\| `(\w+)` \| (.*?) \|", section, re.MULTILINE))
    own = {role: names for role, names in table.items() if names and "end_" not in role}
    as_for_places = ("x", "y", "latitude", "longitude") if table is OF_VEHICLES else ()
    assert listed | {role: OF_PLACES[role] for role in as_for_places} == own
    assert QUALIFIERS in TABLES


@pytest.mark.parametrize("table", [OF_PLACES, OF_VEHICLES], ids=["places", "vehicles"])
def test_each_heading_has_its_own_role(table):
    for role, names in table.items():
        for name in filter(None, names.split(", ")):
            found = role_of(name.rstrip("?").title(), of_vehicles=table is OF_VEHICLES)
            assert found == role + "?" * name.endswith("?"), name


def test_the_page_has_every_key_of_an_instance():
    keys = (*json_format._INSTANCE_KEYS, *json_format._VEHICLE_KEYS, *json_format._LIMIT_KEYS)
    assert [key for key in keys if f"`{key}`" not in FORMATS] == []


def test_the_text_and_the_json_are_one_instance(reading):
    (text, line), (json,) = examples(FORMATS, "text"), examples(FORMATS, "json")
    assert reading(text).checksum() == reading(json).checksum()
    assert reading(line).tmax == 1.25


def test_the_tables_need_no_flag_and_give_no_warning(reading, saved):
    places, fleet = examples(TABLES, "csv")
    trip = reading(places)
    assert (trip.vehicles, trip.windows[1], trip.limits[0].total) == (2, ((2040, 2400),), 20)
    assert not reading.warnings
    week = reading("job,lat,lon,value,weight\nA,45,7,9,1", fleet=saved(fleet, "f.csv"), speed=30)
    assert (week.vehicles, week.size, reading.warnings) == (8, 3, "")
