"""Alkhazaleh et al. (2020): five scatter searches, up to HISS-SD."""

from operator import eq
from statistics import fmean

from top_ref import datasets
from top_ref.reporting.comparison import verdict
from top_ref.reporting.results import Results, mean_of
from top_ref.reporting.significance import friedman, post_hoc
from top_ref.reporting.summaries import totals
from top_ref.reporting.tables import Cell, ReportTable, columns
from top_ref.reproduction.beside import mean_gap, paired, rival_table, rows_run, score_table
from top_ref.reproduction.experiment import Block, Experiment, can_test, published, twelve

OUR_NAMES = {
    "SS": "ss",
    "SS-GSP": "ss-gsp",
    "SS-RefSetQB": "ss-qb",
    "ISS": "iss",
    "HISS-SD": "hiss-sd",
}
"""The paper's name for each variant, and the registry's."""

PUBLISHED_HITS = {"SS": 115, "ISS": 123, "HISS-SD": 153}
"""The last row of Table 9."""

RANKED_INSTANCES = 157
"""The paper does not say how many instances Table 11 ranks; this number gives its Table 12."""


def blocks(full: bool, runs: int) -> list[Block]:
    """In full, every variant on every instance of Chao's."""
    names = datasets.named_set("chao") if full else twelve()
    return [Block(names, list(OUR_NAMES.values()), runs, seconds=3.0 if full else 5.5)]


def tables(results: Results) -> list[ReportTable]:
    """Tables 2, 3 and 12, and with all the instances Tables 5 to 10 and 13."""
    paper = rows_run(results, "scatter_2020_variants")
    pairs = [(row, results.samples[row["instance"], OUR_NAMES[row["variant"]]]) for row in paper]
    title = f"Table 2: scores, {results.runs_each} (the paper made 31)"
    found = [score_table(title, pairs), gap_table(results, paper)]
    if set(datasets.named_set("chao157")) <= results.sets.keys():
        title = "Tables 5 to 8: the best run of HISS-SD against each column"
        rivals = rival_table(results, "hiss-sd", "scatter_2020_best", "HISS-SD", title)
        found += [rivals, set_table(results), time_table(results)]
    if can_test():
        several = all(len(sample.runs) > 1 for sample in results.samples.values())
        found += [*([wins_table(results)] if several else []), rank_table()]
    return found


def gap_table(results: Results, table: list[dict[str, str]]) -> ReportTable:
    """Table 2, variant by variant."""
    rows: list[list[Cell]] = []
    for variant, name in OUR_NAMES.items():
        paper = {row["instance"]: row for row in table if row["variant"] == variant}
        ours = totals(results, results.best_known, name, list(paper))
        arpe = mean_gap(results, {each: float(row["avg"]) for each, row in paper.items()})
        seconds = fmean(float(row["cpu_seconds"]) for row in paper.values())
        rows.append([variant, ours.arpe, arpe, ours.cpu_seconds, seconds])
    head = columns("variant") + paired("ARPE %|.2f", "CPU s|.1f")
    return ReportTable("Table 2: means over its instances", head, rows)


def wins_table(results: Results) -> ReportTable:
    """Table 3."""
    paper, rows = rows_run(results, "scatter_2020_wilcoxon"), list[list[Cell]]()
    names, samples = [row["instance"] for row in paper], results.samples
    for variant, name in OUR_NAMES.items():
        if name != "hiss-sd":
            ours = [verdict(samples[i, "hiss-sd"], samples[i, name])[1] for i in names]
            theirs = ["better" if row[variant] == "+" else "not different" for row in paper]
            tallies = [each.count(word) for word in ("better", "worse") for each in (ours, theirs)]
            rows.append([variant, *tallies, sum(map(eq, ours, theirs))])
    head = columns("against") + paired("better", "worse") + columns("same verdict")
    note = "Wilcoxon's rank-sum test at the 5% level. It finds little with fewer than four runs."
    return ReportTable("Table 3: instances where HISS-SD differs significantly", head, rows, [note])


def set_table(results: Results) -> ReportTable:
    """Tables 9 and 10, on the 157. Like the paper's, the last row is the mean of the four sets."""
    paper = {(row["algorithm"], row["set"]): row for row in published("scatter_2020_summary")}
    usual, known = datasets.named_set("chao157"), results.best_known
    rows: list[list[Cell]] = []
    for variant, their_hits in PUBLISHED_HITS.items():
        ours = {}
        for number in "4567":
            each = totals(results, known, OUR_NAMES[variant], [n for n in usual if n[1] == number])
            ours[number] = each.rpe, each.arpe, each.hits
        rpes, arpes, hits = zip(*ours.values(), strict=True)
        ours["all"] = (fmean(rpes), fmean(arpes), sum(hits))
        for number, (rpe, arpe, count) in ours.items():
            row = paper[variant, number]
            gaps = [rpe, float(row["rpe"]), arpe, float(row["arpe"])]
            rows.append([variant, number, *gaps, count, their_hits if number == "all" else None])
    head = columns("variant", "set") + paired("RPE %|.3f", "ARPE %|.3f", "hits")
    return ReportTable("Tables 9 and 10: the 157 instances", head, rows)


def time_table(results: Results) -> ReportTable:
    """The paper's last table, which we call Table 13: the mean CPU time of a run, set by set."""
    rows: list[list[Cell]] = []
    for row in published("scatter_2020_summary"):
        members = [name for name, part in results.sets.items() if part == f"chao{row['set']}"]
        if row["algorithm"] in OUR_NAMES and members:
            samples = (results.samples[name, OUR_NAMES[row["algorithm"]]] for name in members)
            ours = mean_of(sample.cpu_seconds for sample in samples)
            rows.append([row["algorithm"], row["set"], ours, float(row["cpu_seconds"])])
    head = columns("variant", "set") + paired("CPU s|.2f")
    return ReportTable("Table 13: CPU seconds; the paper's are of Java on a Core i5", head, rows)


def rank_table() -> ReportTable:
    """Table 12, from the published ranks of Table 11: the paper prints no means to rank afresh."""
    paper = {row["algorithm"]: row for row in published("scatter_2020_friedman")}
    ranks = {name: float(row["mean_rank"]) for name, row in paper.items()}
    kinds, rows = ("unadjusted", "holm", "hochberg"), list[list[Cell]]()
    for each in post_hoc(ranks, RANKED_INSTANCES, "PSOiA"):
        p, holm, hochberg = (float(paper[each.algorithm][f"p_{kind}"]) for kind in kinds)
        pairs = [each.p, p, each.holm, holm, each.hochberg, hochberg]
        rows.append([each.algorithm, each.rank, *pairs])
    head = columns("algorithm", "paper rank|.2f", "p|p", "paper p|.3f", "Holm|p", "paper Holm|.3f")
    head += columns("Hochberg|p", "paper Hochberg|.3f")
    tests = friedman(list(ranks.values()), RANKED_INSTANCES)
    notes = [f"{name}: {value:.1f}, p = {p:.3f} (paper: < 0.05)." for name, value, p in tests]
    title = f"Table 12: against PSOiA, from the paper's own ranks and N = {RANKED_INSTANCES}"
    return ReportTable(title, head, rows, notes)


EXPERIMENT = Experiment("Alkhazaleh et al. (2020)", 1, 31, blocks, tables)
