"""The tables that a report can hold, and those that it holds when none is named."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from top_ref.model.errors import TopRefError
from top_ref.reporting import comparison, optimality, summaries
from top_ref.reporting.results import Results
from top_ref.reporting.summaries import STATISTICS, paper_table
from top_ref.reporting.tables import ReportTable

DESCRIPTIONS: dict[str, Callable[[Results], ReportTable]] = {
    "instances": summaries.instance_table,
    "paper": paper_table,
    **{f"paper-{name}": partial(paper_table, name=name) for name in STATISTICS if name != "mean"},
    "diversity": summaries.diversity_table,
    "sets": partial(summaries.summary_table, by_set=True),
    "summary": summaries.summary_table,
    "bounds": optimality.bound_table,
    "solved": optimality.solved_table,
    "claims": optimality.claim_table,
}

COMPARISONS: dict[str, Callable[[Results, str], ReportTable]] = {
    "counts": comparison.count_table,
    "rank-sum": comparison.rank_sum_table,
    "wilcoxon": comparison.wilcoxon_table,
    "friedman": comparison.friedman_table,
    "post-hoc": comparison.post_hoc_table,
}
"""These also take the control: the algorithm that the others are compared with."""

TABLES = (*DESCRIPTIONS, *COMPARISONS)

BY_INSTANCE = ("instances", "paper", "diversity", "bounds", "rank-sum")
MOST_INSTANCES_LISTED = 1_100
"""All the public instances together are fewer. A training set of thousands is only summed up."""


def tables_of(
    results: Results, names: Sequence[str], control: str | None, say: Callable[[str], None]
) -> list[ReportTable]:
    """The named tables, or else all that have something to say and that can be made here.

    The notes on the results go under the first.
    """
    control, tables, lack = comparison.choose_control(results, control), [], None
    for name in names or _worth_showing(results, say):
        try:
            compare = COMPARISONS.get(name)
            tables.append(compare(results, control) if compare else DESCRIPTIONS[name](results))
        except TopRefError as error:
            if names:
                raise
            lack = lack if isinstance(error, comparison.TooFew) else error
    if lack is not None:
        say(f"the statistical tests are left out: {lack}")
    first, *others = [table for table in tables if table.rows or names]
    return [replace(first, notes=[*first.notes, *results.notes]), *others]


def _worth_showing(results: Results, say: Callable[[str], None]) -> list[str]:
    idle = {name for name in TABLES if name.startswith("paper-")}
    if len(set(map(results.sets.get, results.instances))) < 2:
        idle.add("sets")
    if len(results.algorithms) < 2:
        idle.add("paper")
    if not results.provers:
        idle.update(("bounds", "solved"))
    if (count := len(results.instances)) > MOST_INSTANCES_LISTED:
        say(f"the {count:,} instances are not listed; --table instances lists them")
        idle.update(BY_INSTANCE)
    return [name for name in TABLES if name not in idle]
