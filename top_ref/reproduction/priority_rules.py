"""Ha, Yu, Park and Lee (2011): sixteen rules on Chao's sets 1 to 6, and on large instances."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from itertools import chain, product
from statistics import fmean

from top_ref import datasets
from top_ref.construct.priority import HEURISTICS
from top_ref.datasets.generator import generate
from top_ref.model.instance import Instance
from top_ref.model.solution import gap
from top_ref.reporting.results import Results, mean_of
from top_ref.reporting.tables import Cell, ReportTable, columns
from top_ref.reproduction.beside import paired
from top_ref.reproduction.experiment import Block, Experiment, published

STOP = ":misfit=stop"
FLEETS = (3, 9, 27, 81)
FACTORS = (3, 6, 9)
SIZES = (300, 500, 700, 1000)
"""The large instances: their vehicles, their budgets over the largest distance, their points."""

MISFIT_READINGS = ("skip", "skip, misses only", "stop")


def blocks(full: bool, runs: int) -> list[Block]:
    """The rules draw nothing, so ``runs`` counts the large instances of each kind instead."""
    small = [name for name in datasets.named_set("chao") if not name.startswith("p7")]
    found = [Block(small, [*HEURISTICS, *(name + STOP for name in HEURISTICS)], 1, seconds=0.008)]
    for size in SIZES if full else SIZES[:1]:
        kinds = enumerate(product(range(runs), FLEETS, FACTORS))
        large = [partial(generate, size, m, seed, factor=u) for seed, (_, m, u) in kinds]
        seconds = 0.15 * (size / 300) ** 1.5
        found.append(Block(large, [*HEURISTICS, "priority-best"], 1, seconds))
    return found


def tables(results: Results) -> list[ReportTable]:
    """Tables 1 and 2."""
    return [table(results) for table in (small_table, error_table, large_table, size_table)]


def _score(results: Results, instance: str, rule: str, suffix: str = "") -> float:
    """``rule`` is as the paper spells it."""
    names = HEURISTICS if rule == "BEST" else [rule.lower().replace("/", "")]
    return max(results.samples[instance, name + suffix].best for name in names)


def group_gaps(results: Results, rule: str, reading: str) -> dict[str, float]:
    """A column of Table 1: the mean gap in each set and fleet size, such as p4.2."""
    suffix = STOP if reading == "stop" else ""
    gaps = defaultdict(list)
    for name, known in results.best_known.items():
        if known:
            score = _score(results, name, rule, suffix)
            gaps[name.rpartition(".")[0]].append(gap(score, known))
    if reading == "skip, misses only":
        return {group: mean_of(filter(None, each)) or 0.0 for group, each in gaps.items()}
    return {group: fmean(each) for group, each in gaps.items()}


def small_table(results: Results) -> ReportTable:
    """Table 1's last row. Like the paper, average within each set and fleet, then over those."""
    rows: list[list[Cell]] = []
    for rule, theirs in (row.values() for row in published("priority_rules_small")):
        ours = [fmean(group_gaps(results, rule, reading).values()) for reading in MISFIT_READINGS]
        rows.append([rule, float(theirs), *ours])
    head = columns("rule", "paper|.1f", *(f"{reading}|.1f" for reading in MISFIT_READINGS))
    groups = len(group_gaps(results, "BEST", "skip"))
    title = f"Table 1: gap to the best known in %, over {groups} of the paper's 18 groups"
    note = "'Misses only' leaves out the instances where the rule reaches the best known."
    return ReportTable(title, head, rows, [note])


def error_table(results: Results) -> ReportTable:
    """How far each reading is from Table 1: from its last row, and from all its cells."""
    paper = {row["group"]: row for row in published("priority_rules_small_groups")}
    rows: list[list[Cell]] = []
    for reading in MISFIT_READINGS:
        errors = [
            [gap - float(paper[g][rule]) for g, gap in group_gaps(results, rule, reading).items()]
            for rule in (row["rule"] for row in published("priority_rules_small"))
        ]
        of_means = fmean(abs(fmean(of_rule)) for of_rule in errors)
        rows.append([reading, of_means, fmean(map(abs, chain(*errors)))])
    head = columns("reading", "of the rules' averages|.1f", "of all the cells|.1f")
    return ReportTable("Table 1: mean absolute error, in points of gap", head, rows)


def _gaps_to_total(results: Results, instances: Sequence[Instance], rule: str) -> list[float]:
    return [gap(_score(results, each.name, rule), sum(each.scores)) for each in instances]


def large_table(results: Results) -> ReportTable:
    """Table 2(a)'s last row. No solution beats the total, so ours bound the paper's kind of gap."""
    large, rows = [i for i in results.given if i.name not in results.sets], list[list[Cell]]()
    for rule, theirs in (row.values() for row in published("priority_rules_large")):
        gaps = _gaps_to_total(results, large, rule)
        rows.append([rule, float(theirs), fmean(gaps), gaps.count(0)])
    head = columns("rule", "paper|.1f", "skip|.1f", "instances with every point collected")
    note = "The paper's gaps are to Chao's heuristic; ours, to the total score, can only be larger."
    title = f"Table 2(a): gap in % on {len(large)} generated instances"
    return ReportTable(title, head, rows, [note])


def size_table(results: Results) -> ReportTable:
    """Tables 2(a) and 2(b) for BEST, row by row."""
    rows: list[list[Cell]] = []
    for row in published("priority_rules_large_groups"):
        kind = int(row["points"]), int(row["vehicles"])
        if members := [each for each in results.given if (each.size, each.vehicles) == kind]:
            gap = fmean(_gaps_to_total(results, members, "BEST"))
            time = mean_of(results.samples[i.name, "priority-best"].cpu_seconds for i in members)
            rows.append([*kind, gap, float(row["BEST"]), time, row["best_seconds"]])
    head = columns("points", "vehicles") + paired("gap %|.1f", "CPU s|.1f")
    return ReportTable("Table 2: BEST; the paper's times are of C on a Core 2 Duo", head, rows)


EXPERIMENT = Experiment("Ha et al. (2011)", 1, 6, blocks, tables)
