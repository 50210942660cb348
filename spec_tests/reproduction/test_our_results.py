"""A port made most of data/papers/ours. The reference must give the same, where that is cheap."""

from statistics import fmean

import pytest

from top_ref import solve
from top_ref.construct.priority import HEURISTICS
from top_ref.datasets import load
from top_ref.reproduction.experiment import published


@pytest.mark.parametrize(
    ("name", "rows", "runs"),
    [
        ("constructive", 12 * 5, 1000),
        ("permutation", 387 * 2, 20),
        ("scatter_2013", 171, 31),
        ("scatter_2020", 387 * 5, 31),
        ("scatter_twelve", 12 * 27, 31),
        ("scatter_components_157", 157 * 14, 3),
    ],
)
def test_each_experiment_is_there_in_full(name, rows, runs):
    assert [int(row["runs"]) for row in published(f"ours/{name}")] == [runs] * rows


@pytest.mark.parametrize("misfit", ["skip", "stop"])
def test_the_reference_gives_the_priority_rules_scores(misfit):
    rows = {(row["instance"], row["misfit"]): row for row in published("ours/priority_rules")}
    for rule in HEURISTICS:
        solution = solve(load("p1.3.n"), rule, parameters={"misfit": misfit})
        assert solution.score == int(rows["p1.3.n", misfit][rule])


@pytest.mark.slow
def test_the_reference_gives_a_scatter_search_summary():
    rows = {(row["instance"], row["algorithm"]): row for row in published("ours/scatter_2020")}
    row = rows["p1.3.i", "ss-qb"]
    scores = [solve(load("p1.3.i"), "ss-qb", seed=seed).score for seed in range(31)]
    assert min(scores) < max(scores)
    assert [min(scores), max(scores), round(fmean(scores), 2)] == [
        float(row[key]) for key in ("min", "max", "mean")
    ]
