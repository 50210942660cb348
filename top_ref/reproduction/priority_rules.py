"""Ha, Yu, Park and Lee (2011): sixteen rules on Chao's sets 1 to 6, and on large instances."""

from collections import defaultdict
from collections.abc import Mapping
from functools import partial
from itertools import product
from statistics import fmean

from top_ref import datasets
from top_ref.construct.priority import HEURISTICS
from top_ref.datasets.generator import generate
from top_ref.model.instance import Instance
from top_ref.reporting.results import Results, mean_of
from top_ref.reporting.tables import Cell, Table, columns
from top_ref.reproduction.experiment import Block, Experiment, published

STOP = ":misfit=stop"
FLEETS = (3, 9, 27, 81)
FACTORS = (3, 6, 9)

PUBLISHED_SECONDS: dict[int, tuple[Cell, ...]] = {
    300: (0.1, "<0.1", "<0.1", "<0.1"),
    500: (0.3, 1.1, 0.8, 0.8),
    700: (1.8, 2.1, 2.5, 4.3),
    1000: (5.4, 8.1, 8.5, 13.1),
}
"""Table 2(b): BEST by the number of points, for each of ``FLEETS``."""


def blocks(full: bool, runs: int) -> list[Block]:
    """The rules draw nothing, so ``runs`` counts the large instances of each kind instead."""
    small = [name for name in datasets.named_set("chao") if not name.startswith("p7")]
    found = [Block(small, [*HEURISTICS, *(name + STOP for name in HEURISTICS)], 1, seconds=0.008)]
    for size in PUBLISHED_SECONDS if full else [300]:
        kinds = enumerate(product(range(runs), FLEETS, FACTORS))
        large = [partial(generate, size, m, seed, factor=u) for seed, (_, m, u) in kinds]
        found.append(
            Block(large, [*HEURISTICS, "priority-best"], 1, seconds=0.15 * (size / 300) ** 1.5)
        )
    return found


def tables(results: Results, instances: Mapping[str, Instance]) -> list[Table]:
    """Tables 1 and 2."""
    large = [each for name, each in instances.items() if name not in results.best_known]
    return [small_table(results), large_table(results, large), time_table(results, large)]


def _score(results: Results, instance: str, rule: str, suffix: str = "") -> float:
    """``rule`` is as the paper spells it."""
    names = HEURISTICS if rule == "BEST" else [rule.lower().replace("/", "")]
    return max(results.samples[instance, name + suffix].best for name in names)


def small_table(results: Results) -> Table:
    """Table 1's last row. Like the paper, average within each set and fleet, then over those."""
    groups = defaultdict(list)
    for instance, known in results.best_known.items():
        if known:
            groups[instance.rpartition(".")[0]].append((instance, known))

    def average(rule: str, suffix: str, misses_only: bool = False) -> float:
        gaps = (
            [100 * (known - _score(results, name, rule, suffix)) / known for name, known in group]
            for group in groups.values()
        )
        return fmean(mean_of(g for g in each if g or not misses_only) or 0.0 for each in gaps)

    rows: list[list[Cell]] = []
    for rule, theirs in (row.values() for row in published("priority_rules_small")):
        ours = [average(rule, ""), average(rule, "", misses_only=True), average(rule, STOP)]
        rows.append([rule, float(theirs), *ours])
    head = columns("rule", "paper|.1f", "skip|.1f", "skip, misses only|.1f", "stop|.1f")
    title = f"Table 1: gap to the best known in %, over {len(groups)} of the paper's 18 groups"
    note = "'Misses only' leaves out the instances where the rule reaches the best known."
    return Table(title, head, rows, [note])


def large_table(results: Results, large: list[Instance]) -> Table:
    """Table 2(a)'s last row. No solution beats the total, so ours bound the paper's kind of gap."""
    totals = {instance.name: sum(instance.scores) for instance in large}
    rows: list[list[Cell]] = []
    for rule, theirs in (row.values() for row in published("priority_rules_large")):
        gaps = [100 * (1 - _score(results, name, rule) / total) for name, total in totals.items()]
        rows.append([rule, float(theirs), fmean(gaps), gaps.count(0)])
    head = columns("rule", "paper|.1f", "skip|.1f", "instances with every point collected")
    note = "The paper's gaps are to Chao's heuristic; ours, to the total score, can only be larger."
    return Table(f"Table 2(a): gap in % on {len(large)} generated instances", head, rows, [note])


def time_table(results: Results, large: list[Instance]) -> Table:
    """Table 2(b), for BEST."""
    rows: list[list[Cell]] = []
    for size, seconds in PUBLISHED_SECONDS.items():
        for fleet, theirs in zip(FLEETS, seconds, strict=True):
            names = [each.name for each in large if (each.size, each.vehicles) == (size, fleet)]
            if names:
                ours = mean_of(results.samples[name, "priority-best"].cpu_seconds for name in names)
                rows.append([size, fleet, ours, theirs])
    head = columns("points", "vehicles", "ours|.1f", "paper|.1f")
    return Table(
        "Table 2(b): CPU seconds of BEST; the paper's are of C on a Core 2 Duo", head, rows
    )


EXPERIMENT = Experiment("Ha et al. (2011)", 1, 6, blocks, tables)
