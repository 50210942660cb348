"""What the printed forms of the scatter-search papers do to the results, beside our defaults."""

from collections.abc import Mapping

from top_ref import datasets
from top_ref.model.instance import Instance
from top_ref.reporting.results import Results
from top_ref.reporting.tables import Cell, Table, columns
from top_ref.reproduction.experiment import Block, Experiment, runs_each
from top_ref.reproduction.scatter_2020 import twelve
from top_ref.reproduction.scatter_components import gap_and_error

FORMS = (
    "ss-2013",
    "ss-2013:unchanged_rounds=1",
    "ss-2013:unchanged_rounds=2",
    "ss-qb",
    "ss-qb:eviction=any",
    "iss",
    "iss:eviction=any",
    "iss:acceptance=score",
    "hiss-sd",
    "hiss-sd:eviction=any",
    "hiss-sd:acceptance=score",
    "hiss-sd:descent_iterations=10",
    "hiss-sd:descent_iterations=50",
    "hiss-sd:acceptance=score:descent_iterations=10",
    "hiss-sd:acceptance=score:descent_iterations=50",
    "hiss-sd:eviction=any:acceptance=score:descent_iterations=50",
)
"""The paper gives no NI, so we try a small value and a large one."""


def blocks(full: bool, runs: int) -> list[Block]:
    """The twelve instances of the 2020 paper's Table 2, or in full the 157 of its Table 10."""
    return [Block(datasets.named_set("chao157") if full else twelve(), FORMS, runs, seconds=3.0)]


def tables(results: Results, instances: Mapping[str, Instance]) -> list[Table]:
    """One row for each form."""
    rows: list[list[Cell]] = [[form, *gap_and_error(results, form)] for form in FORMS]
    head = columns("algorithm", "ARPE %|.3f", "standard error|.3f")
    return [Table(f"Gaps on {len(instances)} instances, {runs_each(results)}", head, rows)]


EXPERIMENT = Experiment("The printed forms of scatter search", 1, 31, blocks, tables)
