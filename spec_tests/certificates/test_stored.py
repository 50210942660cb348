"""The stored certificates, the tables that follow from them, and the example of their page."""

import json
import re
from pathlib import Path
from random import Random

import pytest

from perf.certificates import STORE, TABLES, following, rows_of, stored
from top_ref import Instance, datasets, verify_certificate

NAMES = sorted(path.stem for path in STORE.glob("*.json"))


def test_the_tables_follow_from_the_certificates():
    rows = [row for table in TABLES for row in rows_of(table)]
    assert [row["instance"] for row in rows if following(row) != row] == []
    assert sorted(row["instance"] for row in rows if row["set"] != "dang") == NAMES
    for row in (row for row in rows if row["upper_bound"]):
        certificate = stored(row["instance"])
        assert certificate["checksum"] == row["checksum"]
        assert int(row["best_known"]) <= certificate["upper_bound"]


def test_those_of_the_bundled_instances_with_three_vehicles_pass():
    for name in (name for name in NAMES if name.startswith("p1.3")):
        assert verify_certificate(datasets.load(name), STORE / f"{name}.json"), name


@pytest.mark.slow
@pytest.mark.parametrize("name", Random(0).sample(NAMES, 16))
def test_a_seeded_sample_passes(name, public_data):
    verdict = verify_certificate(datasets.load(name), stored(name))
    assert verdict.proved, verdict.message


def test_the_example_of_the_format_passes():
    page = (Path(__file__).parents[2] / "docs" / "certificates.md").read_text(encoding="utf-8")
    instance = Instance(vehicles=1, **json.loads(re.search(r"^`(\{.*\})`:", page, re.M)[1]))
    certificate = json.loads(re.search(r"```json\n(.*?)```", page, re.S)[1])
    assert verify_certificate(instance, certificate).message == "3 is optimal"
