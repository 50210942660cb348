"""The stored routes that reach the best-known scores."""

import json

import pytest

from top_ref import datasets, verify
from top_ref.formats import read_solution
from top_ref.model.bundled import DATA

LINES = (DATA / "best_routes.jsonl").read_text(encoding="utf-8").splitlines()
ROUTES = {json.loads(line)["instance"]: line for line in LINES}


def check(record, folder):
    instance, path = datasets.load(record.name), folder / "solution.json"
    path.write_text(ROUTES[record.name], encoding="utf-8")
    verdict = verify(instance, read_solution(path, instance), tolerance=0)
    assert verdict.violations == () and verdict.score >= record.best_known, record.name


def test_each_line_claims_at_least_the_best_known_score_of_one_instance():
    assert len(ROUTES) == len(LINES)
    for name, line in ROUTES.items():
        assert json.loads(line)["score"] >= datasets.records()[name.lower()].best_known, name


def test_every_bundled_instance_has_feasible_routes(tmp_path):
    for record in datasets.records().values():
        if record.bundled:
            check(record, tmp_path)


@pytest.mark.usefixtures("public_data")
@pytest.mark.slow
def test_the_routes_of_the_public_instances_are_feasible(tmp_path):
    for name in ROUTES:
        check(datasets.records()[name.lower()], tmp_path)
