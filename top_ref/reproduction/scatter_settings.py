"""Three experiments that set scatter search, with some parameters changed, beside its defaults.

They try the papers' printed forms, the parameter study of Alkhazaleh et al. (2020), section 4.1,
and the constructive papers' proposal that their heuristics should start a metaheuristic.
"""

from collections.abc import Mapping, Sequence
from functools import partial
from statistics import fmean

from top_ref import datasets
from top_ref.model.solution import gap
from top_ref.reporting.results import Results, mean_of
from top_ref.reporting.significance import holm, wilcoxon
from top_ref.reporting.tables import Cell, ReportTable, columns
from top_ref.reproduction.experiment import Block, Experiment, twelve
from top_ref.reproduction.scatter_components import gap_and_error, standard_error

Changes = Mapping[str, Sequence[str]]
"""For each algorithm, the settings to try, as ``KEY=VALUE[:KEY=VALUE]...``."""

PRINTED_FORMS: Changes = {
    "ss-2013": ("unchanged_rounds=1", "unchanged_rounds=2"),
    "ss-qb": ("eviction=any",),
    "iss": ("eviction=any", "acceptance=score"),
    "hiss-sd": (
        "eviction=any",
        "acceptance=score",
        *(f"descent_iterations={count}" for count in (10, 50)),
        *(f"acceptance=score:descent_iterations={count}" for count in (10, 50)),
        "eviction=any:acceptance=score:descent_iterations=50",
    ),
}
"""The paper gives no NI, so we try a small value and a large one."""

PARAMETER_STUDY: Changes = {
    "hiss-sd": (
        *(f"population_size={size}" for size in (30, 100)),
        *(f"stall_factor={k}" for k in (10, 20, 40, 50)),
        *(f"quality_size={half}:diverse_size={half}" for half in (3, 5)),
        "population_size=20:stall_factor=40",
    )
}
"""The values that section 4.1 lists, one at a time, and last the setting that it calls the best."""

_SEEDS = ("h1", "h2", "h3", "h4", "h5", "permutation", "s1-lsd", "s2-sd", "s2-lsd")
SEEDING: Changes = {
    "ss-2013": [f"diversification={name}" for name in ("nearest", *_SEEDS)],
    "hiss-sd": [f"diversification={name}" for name in ("random", *_SEEDS)],
}
"""The rules are the two that Ha et al. (2011) find best, and the best in our own runs."""


def blocks(changes: Changes, full: bool, runs: int) -> list[Block]:
    """The twelve instances of the 2020 paper's Table 2, or in full the 157 of its Table 10."""
    variants = [*changes, *(f"{name}:{change}" for name in changes for change in changes[name])]
    return [Block(datasets.named_set("chao157") if full else twelve(), variants, runs, seconds=3.0)]


def tables(changes: Changes, results: Results) -> list[ReportTable]:
    """Each algorithm's row, followed by one for each change."""
    rows: list[list[Cell]] = []
    for name in changes:
        variants = [f"{name}:{change}" for change in changes[name]]
        paired = [differences(results, variant, name) for variant in variants]
        rows.append([*_figures(results, name), None, None, None])
        for variant, each, p in zip(variants, paired, holm([*map(wilcoxon, paired)]), strict=True):
            rows.append([*_figures(results, variant), fmean(each), standard_error(each), p])
    head = columns("algorithm", "iterations|.0f", "ARPE %|.3f", "standard error|.3f")
    head += columns("change|+.3f", "its standard error|.3f", "Holm p|p")
    notes = [
        "A change is in ARPE, from the algorithm's defaults: a negative one is a gain.",
        "Its standard error and signed-rank test are over the instances, and pair their means.",
    ]
    title = f"Gaps on {len(results.instances)} instances, {results.runs_each}"
    return [ReportTable(title, head, rows, notes)]


def differences(results: Results, variant: str, default: str) -> list[float]:
    """On each instance, the gap of a variant's mean score less the gap of the default's."""
    known, samples = results.best_known.items(), results.samples
    return [gap(samples[i, variant].mean, k) - gap(samples[i, default].mean, k) for i, k in known]


def _figures(results: Results, variant: str) -> list[Cell]:
    runs = (run for name in results.best_known for run in results.samples[name, variant].runs)
    return [variant, mean_of(run.iterations for run in runs), *gap_and_error(results, variant)]


def experiment(source: str, changes: Changes) -> Experiment:
    """One run an instance for a quick sample, and the 2020 paper's 31 in full."""
    return Experiment(source, 1, 31, partial(blocks, changes), partial(tables, changes))


PRINTED = experiment("The printed forms of scatter search", PRINTED_FORMS)
PARAMETERS = experiment("Alkhazaleh et al. (2020), section 4.1", PARAMETER_STUDY)
SEEDS = experiment("Constructive heuristics as the start of scatter search", SEEDING)
