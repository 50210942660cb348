"""Alkhazaleh et al. (2013): the first scatter search, on 171 instances of Chao's sets 4 to 7."""

from top_ref.reporting.results import Results
from top_ref.reporting.summaries import totals
from top_ref.reporting.tables import Cell, ReportTable, columns
from top_ref.reproduction.beside import mean_gap, paired, rival_table, rows_run, score_table
from top_ref.reproduction.experiment import Block, Experiment, published, twelve

ALGORITHM = "ss-2013"


def blocks(full: bool, runs: int) -> list[Block]:
    """In full, the instances of Tables 1 to 4."""
    names = [row["instance"] for row in published("scatter_2013")] if full else twelve()
    return [Block(names, [ALGORITHM], runs, seconds=1.5 if full else 1.8)]


def tables(results: Results) -> list[ReportTable]:
    """Tables 1 to 4, and 6 to 11. Table 5 and the top of Table 6 are missing from our copy."""
    paper = rows_run(results, "scatter_2013")
    title = f"Tables 1 to 4: scores, {results.runs_each} (the paper made 31)"
    scores = score_table(title, [(r, results.samples[r["instance"], ALGORITHM]) for r in paper])
    title = "Tables 6 to 8 and 11: the best run against each column"
    rivals = rival_table(results, ALGORITHM, "scatter_2013_best", "SS", title)
    return [scores, rivals, summary_table(results, paper)]


def summary_table(results: Results, paper: list[dict[str, str]]) -> ReportTable:
    """Tables 9 and 10. The paper's gaps and hits are worked out afresh from its Tables 1 to 4."""
    usual = {row["instance"]: row for row in paper if results.public[row["instance"]].in_157}
    times = next(row for row in published("scatter_2013_summary") if row["algorithm"] == "SS")
    rows: list[list[Cell]] = []
    for name in [*sorted({results.sets[instance] for instance in usual}), "all"]:
        members = [instance for instance in usual if name in ("all", results.sets[instance])]
        ours = totals(results, results.best_known, ALGORITHM, members)
        best, mean = ({i: float(usual[i][key]) for i in members} for key in ("max", "avg"))
        gaps = [ours.rpe, mean_gap(results, best), ours.arpe, mean_gap(results, mean)]
        hits = [ours.hits, sum(best[i] >= results.best_known[i] for i in members)]
        seconds = float(times["seconds_" + name.replace("chao", "set_")])
        rows.append([name, len(members), *gaps, *hits, ours.cpu_seconds, seconds])
    head = columns("set", "instances") + paired("RPE %|.2f", "ARPE %|.2f", "hits", "CPU s|.2f")
    note = (
        "The paper's gaps and hits are from its Tables 1 to 4, on the same instances as ours; "
        "its times are for whole sets. RPE and hits improve with the number of runs."
    )
    return ReportTable("Tables 9 and 10: against today's best-known scores", head, rows, [note])


EXPERIMENT = Experiment("Alkhazaleh et al. (2013), scatter search", 5, 31, blocks, tables)
