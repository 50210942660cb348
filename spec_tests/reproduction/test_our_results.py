"""data/papers/ours holds what the experiments ask for, what the reference gives, and what the
docs report. A port made most of it."""

import re
from collections import defaultdict
from pathlib import Path
from statistics import fmean, stdev

import pytest

from top_ref import datasets, solve
from top_ref.construct.priority import HEURISTICS
from top_ref.model.solution import gap
from top_ref.reproduction import EXPERIMENTS
from top_ref.reproduction.experiment import published
from top_ref.reproduction.scatter_settings import PARAMETER_STUDY

PAGE = (Path(__file__).parents[2] / "docs" / "reproduction.md").read_text(encoding="utf-8")

FILES = {
    "constructive": (["constructive"], True, 1000),
    "permutation": (["permutation"], True, 20),
    "scatter_2013": (["scatter-2013"], True, 31),
    "scatter_2020": (["scatter-2020"], True, 31),
    "scatter_twelve": (["scatter-components", "scatter-printed"], False, 31),
    "scatter_components_157": (["scatter-components"], True, 3),
    "scatter_settings_157": (["scatter-seeds", "scatter-parameters"], True, 2),
}
"""For each file: its experiments, whether they ran on all their instances, and their runs."""


def stored(name):
    return {(row["instance"], row["algorithm"]): row for row in published(f"ours/{name}")}


def mean_gaps(name):
    gaps = defaultdict(list)
    for (instance, algorithm), row in stored(name).items():
        gaps[algorithm].append(gap(float(row["mean"]), datasets.records()[instance].best_known))
    return {algorithm: fmean(each) for algorithm, each in gaps.items()}


@pytest.mark.parametrize("name", FILES)
def test_each_file_has_the_runs_of_its_experiments_and_possible_scores(name):
    experiments, full, runs = FILES[name]
    blocks = [block for each in experiments for block in EXPERIMENTS[each].blocks(full, runs)]
    asked = {(i, variant) for b in blocks for i in b.instances for variant in b.variants}
    rows = stored(name)
    assert rows.keys() == asked
    for (instance, _), row in rows.items():
        least, mean, most, sd = (float(row[key]) for key in ("min", "mean", "max", "sd"))
        assert int(row["runs"]) == runs
        assert least <= mean <= most <= datasets.records()[instance].best_known
        assert (sd == 0) == (least == most) and sd <= most - least


def test_the_page_gives_the_gaps_of_the_stored_runs():
    twelve = mean_gaps("scatter_twelve")
    for name in ("ss", "ss-gsp", "ss-qb", "iss", "hiss-sd"):
        assert f"| {twelve[name]:.2f} / " in PAGE, name
    changes = mean_gaps("scatter_settings_157")
    for default, digits in (("ss-2013", 2), ("hiss-sd", 3)):
        assert f"| {changes[default]:.{digits}f}% |" in PAGE
        seeded = sorted((changes[name], name) for name in changes if f"{default}:diversif" in name)
        for arpe, name in (seeded[0], seeded[-1]):
            figure = re.escape(f"{arpe - changes[default]:+.{digits}f}")
            assert re.search(rf"{figure} ± [\d.]+, by `{name.partition('=')[2]}`", PAGE), name
    for name in PARAMETER_STUDY["hiss-sd"]:
        assert f"{changes[f'hiss-sd:{name}'] - changes['hiss-sd']:+.3f} ±" in PAGE, name


@pytest.mark.parametrize("misfit", ["skip", "stop"])
def test_the_reference_gives_the_priority_rules_scores(misfit):
    rows = {(row["instance"], row["misfit"]): row for row in published("ours/priority_rules")}
    for rule in HEURISTICS:
        solution = solve(datasets.load("p1.3.n"), rule, parameters={"misfit": misfit})
        assert solution.score == int(rows["p1.3.n", misfit][rule])


@pytest.mark.parametrize(
    ("name", "instance", "variant"),
    [
        ("permutation", "p1.3.i", "permutation:counting=cumulative"),
        ("scatter_settings_157", "p4.3.d", "ss-2013:diversification=s2-lsd"),
        ("scatter_settings_157", "p4.3.d", "ss-2013:diversification=h4"),
        pytest.param("scatter_2020", "p1.3.i", "ss-qb", marks=pytest.mark.slow),
    ],
)
@pytest.mark.slow
def test_the_reference_gives_a_stored_row(name, instance, variant, request):
    if not datasets.records()[instance].bundled:
        request.getfixturevalue("public_data")
    row, (algorithm, *settings) = stored(name)[instance, variant], variant.split(":")
    parameters = dict(setting.split("=") for setting in settings)
    scores = [
        solve(datasets.load(instance), algorithm, seed=seed, parameters=parameters).score
        for seed in range(int(row["runs"]))
    ]
    ours = [min(scores), max(scores), round(fmean(scores), 2), round(stdev(scores), 2)]
    assert ours == [float(row[key]) for key in ("min", "max", "mean", "sd")]
    assert min(scores) < max(scores)
