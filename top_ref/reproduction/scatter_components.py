"""What each component of Alkhazaleh et al. (2020) adds, with our fitted patience taken out.

The registry's variants differ in patience as well as in method. Here the patience is the same for
all, first under the paper's stopping rule and then with the same amount of work.
"""

from collections.abc import Sequence
from math import sqrt
from statistics import fmean, stdev

from top_ref import datasets
from top_ref.model.solution import gap
from top_ref.reporting.comparison import verdict
from top_ref.reporting.results import Results
from top_ref.reporting.significance import friedman, holm, mean_ranks, wilcoxon
from top_ref.reporting.tables import Cell, ReportTable, columns
from top_ref.reproduction.experiment import Block, Experiment, can_test, twelve
from top_ref.reproduction.scatter_2020 import OUR_NAMES

EQUAL_ITERATIONS = 1000
"""At equal work every run improves this many solutions. A stall limit as high never ends one."""

_WORK = f":stall_limit={EQUAL_ITERATIONS}"

SETTINGS = {
    "patience 30": ("ss", "ss-gsp:patience=30", "ss-qb", "iss:patience=30", "hiss-sd"),
    "patience 50": ("ss:patience=50", "ss-gsp", "ss-qb:patience=50", "iss", "hiss-sd"),
    # With a patience of 100, a hill climb takes about as much CPU time as a steepest descent.
    "equal work": (
        *(f"{name}:patience=100{_WORK}" for name in ("ss", "ss-gsp", "ss-qb", "iss")),
        f"hiss-sd{_WORK}",
    ),
}
"""The five variants under each setting, in the order of ``OUR_NAMES``."""

CONTRASTS = (
    ("greedy select parents", "SS-GSP", "SS"),
    ("greedy select parents", "ISS", "SS-RefSetQB"),
    ("queen bee", "SS-RefSetQB", "SS"),
    ("queen bee", "ISS", "SS-GSP"),
    ("both", "ISS", "SS"),
    ("steepest descent", "HISS-SD", "ISS"),
)
"""A component, a variant that has it, and the variant that differs only in lacking it."""


def blocks(full: bool, runs: int) -> list[Block]:
    """The twelve instances of the paper's Table 2, or in full the 157 of its Table 10."""
    names = datasets.named_set("chao157") if full else twelve()
    to_the_end = list(dict.fromkeys(SETTINGS["patience 30"] + SETTINGS["patience 50"]))
    return [
        Block(names, to_the_end, runs, seconds=4.5),
        Block(names, SETTINGS["equal work"], runs, seconds=4.0, iterations=EQUAL_ITERATIONS),
    ]


def tables(results: Results) -> list[ReportTable]:
    """The gaps, and the tests of each component."""
    rows: list[list[Cell]] = [
        [setting, name, *gap_and_error(results, variant)]
        for setting, variants in SETTINGS.items()
        for name, variant in zip(OUR_NAMES, variants, strict=True)
    ]
    head = columns("setting", "variant", "ARPE %|.3f", "standard error|.3f")
    gaps = ReportTable(
        f"Gaps on {len(results.instances)} instances, {results.runs_each}", head, rows
    )
    return [gaps, contrast_table(results), rank_table(results)] if can_test() else [gaps]


def gap_and_error(results: Results, variant: str) -> tuple[float, float | None]:
    """The mean gap to the best known in per cent, and its standard error over the seeds."""
    by_instance = [
        [gap(score, known) for score in results.samples[instance, variant].scores]
        for instance, known in results.best_known.items()
    ]
    by_seed = [fmean(gaps) for gaps in zip(*by_instance, strict=True)]
    return fmean(by_seed), standard_error(by_seed)


def standard_error(values: Sequence[float]) -> float | None:
    """The standard error of their mean, if there are several."""
    return stdev(values) / sqrt(len(values)) if len(values) > 1 else None


def contrast_table(results: Results) -> ReportTable:
    """Table 3's test on each instance, and the signed-rank test over the instances' means."""
    samples, rows = results.samples, list[list[Cell]]()
    for setting, variants in SETTINGS.items():
        label = dict(zip(OUR_NAMES, variants, strict=True))
        counted: list[list[Cell]] = []
        p = []
        for component, having, lacking in CONTRASTS:
            with_it, without = label[having], label[lacking]
            pairs = [(samples[i, with_it], samples[i, without]) for i in results.instances]
            words = [verdict(ours, theirs)[1] for ours, theirs in pairs]
            counted.append([component, having, lacking, *map(words.count, ("better", "worse"))])
            p.append(wilcoxon([ours.mean - theirs.mean for ours, theirs in pairs]))
        rows += [[setting, *row, adjusted] for row, adjusted in zip(counted, holm(p), strict=True)]
    head = columns("setting", "component", "with", "without", "better", "worse", "Holm p|p")
    notes = [
        "Better and worse count instances, by the rank-sum test at 5%, which needs several runs.",
        "The p is from the signed-rank test on the instances' means, adjusted within each setting.",
    ]
    return ReportTable("What each component changes", head, rows, notes)


def rank_table(results: Results) -> ReportTable:
    """Table 11's method: the mean ranks of the instances' mean scores, and Friedman's test."""
    rows: list[list[Cell]] = []
    for setting, variants in SETTINGS.items():
        means = [[results.samples[i, each].mean for each in variants] for i in results.instances]
        ranks = mean_ranks(means)
        rows.append([setting, *ranks, friedman(ranks, len(means))[0].p])
    head = columns("setting", *(f"{name}|.2f" for name in OUR_NAMES), "Friedman p|p")
    return ReportTable("Mean ranks", head, rows)


EXPERIMENT = Experiment("The components of Alkhazaleh et al. (2020)", 1, 31, blocks, tables)
