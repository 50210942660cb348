"""The tables that set algorithms against each other. Some of the tests need SciPy."""

from collections.abc import Iterable

from top_ref.model.errors import InputError, unknown_name
from top_ref.reporting import significance
from top_ref.reporting.results import Results, Sample, without_noise
from top_ref.reporting.significance import ALPHA
from top_ref.reporting.tables import Cell, ReportTable, columns


class TooFew(InputError):
    """The results hold too little for this table."""


def choose_control(results: Results, name: str | None) -> str:
    """The algorithm of that name, or else the one with the best mean rank."""
    algorithms = results.algorithms
    if name is None:
        ranks = significance.mean_ranks(_blocks(results) or [[0.0]])
        return algorithms[ranks.index(min(ranks))]
    if not (matches := [each for each in algorithms if each.lower() == name.lower()]):
        raise unknown_name("control", name, algorithms)
    return name if name in matches else matches[0]


def count_table(results: Results, control: str) -> ReportTable:
    """On how many instances the control is better than each other algorithm, equal and worse."""
    rows: list[list[Cell]] = []
    for algorithm, pairs in _pairings(results, control).items():
        by_best, by_mean = counts(_leads(pairs, "best")), counts(_leads(pairs, "mean"))
        rows.append([control, algorithm, len(pairs), *by_best, *by_mean])
    verdicts = [f"{by} {word}" for by in ("max", "mean") for word in ("better", "equal", "worse")]
    head = columns("control", "against", "instances", *verdicts)
    return ReportTable("Instances where the control is better, equal and worse", head, rows)


def counts(differences: Iterable[float]) -> list[int]:
    """How many are above, at and below 0."""
    signs = [(difference > 0) - (difference < 0) for difference in differences]
    return [signs.count(1), signs.count(0), signs.count(-1)]


def wilcoxon_table(results: Results, control: str) -> ReportTable:
    """The signed-rank test on the mean scores, paired by instance."""
    rows: list[list[Cell]] = []
    for algorithm, pairs in _pairings(results, control).items():
        p = significance.wilcoxon(_leads(pairs, "mean")) if pairs else None
        rows.append([control, algorithm, len(pairs), p])
    head = columns("control", "against", "instances", "p|p")
    return ReportTable("Wilcoxon signed-rank test on the instances' mean scores", head, rows)


def rank_sum_table(results: Results, control: str) -> ReportTable:
    """The rank-sum test on each instance's runs."""
    rows: list[list[Cell]] = []
    for algorithm, pairs in _pairings(results, control).items():
        for instance, ours, theirs in pairs:
            if min(len(ours.runs), len(theirs.runs)) > 1:
                rows.append([instance, control, algorithm, *verdict(ours, theirs)])
    if not rows:
        raise TooFew("the rank-sum test needs two algorithms with two runs each on an instance")
    head = columns("instance", "control", "against", "p|p", "control is")
    title = f"Wilcoxon rank-sum test on each instance's runs, at the {ALPHA:.0%} level"
    return ReportTable(title, head, sorted(rows, key=lambda row: str(row[0])))


def verdict(ours: Sample, theirs: Sample) -> tuple[float, str]:
    """The rank-sum test's p, and what it says of ``ours``."""
    p, lead = significance.rank_sum(
        list(map(without_noise, ours.scores)), list(map(without_noise, theirs.scores))
    )
    return p, "not different" if p >= ALPHA else "better" if lead > 0 else "worse"


def friedman_table(results: Results, control: str) -> ReportTable:
    """Whether the algorithms differ at all."""
    blocks = _enough_blocks(results)
    ranks, tied = significance.mean_ranks(blocks), significance.tie_share(blocks)
    rows = significance.friedman(ranks, len(blocks), tied)
    title = f"Friedman test on the mean scores of {len(blocks)} instances"
    return ReportTable(title, columns("test", "statistic|.3f", "p|p"), rows)


def post_hoc_table(results: Results, control: str) -> ReportTable:
    """The mean ranks, and which of them differ from the control's."""
    blocks = _enough_blocks(results)
    ranks = dict(zip(results.algorithms, significance.mean_ranks(blocks), strict=True))
    contrasts = sorted(significance.post_hoc(ranks, len(blocks), control), key=lambda each: each.z)
    rows = [(control, ranks[control], None, None, None, None), *contrasts]
    head = columns("algorithm", "mean rank|.3f", "z|.3f", "p|p", "Holm|p", "Hochberg|p")
    return ReportTable(f"Mean ranks on {len(blocks)} instances, against {control}", head, rows)


def _pairings(results: Results, control: str) -> dict[str, list[tuple[str, Sample, Sample]]]:
    """For each other algorithm, the instances that it shares with the control, and both samples."""
    if len(results.algorithms) < 2:
        raise TooFew("a comparison needs two algorithms")
    return {
        other: [
            (instance, results.samples[instance, control], results.samples[instance, other])
            for instance in results.shared([control, other])
        ]
        for other in results.algorithms
        if other != control
    }


def _leads(pairs: list[tuple[str, Sample, Sample]], score: str) -> list[float]:
    """By how much the control's ``best`` or ``mean`` is the higher on each instance."""
    scores = ([without_noise(getattr(sample, score)) for sample in both] for _, *both in pairs)
    return [without_noise(ours - theirs) for ours, theirs in scores]


def _blocks(results: Results) -> list[list[float]]:
    """The mean scores, with a row for each instance that every algorithm ran on."""
    algorithms = results.algorithms
    return [
        [without_noise(results.samples[instance, algorithm].mean) for algorithm in algorithms]
        for instance in results.shared(algorithms)
    ]


def _enough_blocks(results: Results) -> list[list[float]]:
    blocks = _blocks(results)
    if len(blocks) < 2 or len(blocks[0]) < 2:
        raise TooFew("ranking needs two algorithms, and two instances that all of them ran on")
    return blocks
