"""``exact`` under limits on a route and on the whole plan."""

import pytest

from spec_tests.exact.test_schedules import PROOF_ALONE, proved
from spec_tests.limits.brute_force import optimum, random_limited
from top_ref import Instance, datasets
from top_ref.exact import tree


@pytest.mark.parametrize("trial", [0, tree.TRIAL], ids=["branching", "packing"])
def test_it_equals_brute_force(trial, monkeypatch):
    monkeypatch.setattr(tree, "TRIAL", trial)
    for seed in range(24):
        instance = random_limited(seed, 9)
        assert proved(instance, **PROOF_ALONE) == optimum(instance), seed


@pytest.mark.parametrize("key", ["per_route", "total"])
def test_a_knapsack_is_not_filled_greedily(key):
    """The best buy, 7 for 4, leaves no room for the two that give 10 for 6."""
    limits = [{"name": "weight", "demands": [0, 4, 3, 3], key: 6}]
    instance = Instance(
        points=[(0, 0)] * 4, scores=[0, 7, 5, 5], vehicles=1, tmax=1, end=0, limits=limits
    )
    assert proved(instance, **PROOF_ALONE) == 10


def test_a_short_cut_is_taken_though_its_toll_is_above_its_score():
    matrix = [[0, 1, 9, 1], [9, 0, 1, 9], [1, 9, 0, 9], [1, 9, 9, 0]]
    limits = [{"name": "fee", "demands": [0, 2, 1, 2], "total": 4}]
    instance = Instance(
        matrix=matrix, scores=[0, 0, 9, 5], vehicles=2, tmax=3, end=0, limits=limits
    )
    assert proved(instance, **PROOF_ALONE) == 9


@pytest.mark.parametrize(("name", "score"), [("1-r101", None), ("3-r101", 476)])
def test_it_proves_a_case_of_the_public_benchmark(name, score, public_data):
    record = datasets.records()[f"mctopmtw-{name}"]
    assert proved(datasets.load(record.name)) == (score or record.best_known)
