"""Judge what runs say about the optimum, and tabulate the work of exact solvers.

A run that gives an upper bound, or calls its score optimal, claims that no solution scores more.
That is false if a higher score is sure to be reached, and disputed if an unchecked run states one.
A score without routes is false if it is above a proved bound. Nothing is solved again here.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from top_ref.model.solution import gap, plain_number
from top_ref.model.wording import some
from top_ref.reporting.results import Results, Run, mean_of
from top_ref.reporting.tables import Cell, ReportTable, columns

Witness = tuple[float, str]
"""A score, and the words that go before it in a reason."""


def judge(results: Results) -> None:
    """Give each run with a false or disputed claim its verdict. A false score counts as failed."""
    for (instance, _), sample in results.samples.items():
        if (record := results.public.get(instance)) and record.upper_bound is not None:
            sample.runs = [_held_to_bound(run, record.upper_bound) for run in sample.runs]
    sure, stated = _witnesses(results)
    for (instance, _), sample in results.samples.items():
        sample.runs = [_held_to(run, sure[instance], stated[instance]) for run in sample.runs]
    why = "--table claims gives the reasons."
    for verdict in ("false", "disputed"):
        if runs := [f"{a} on {i}" for i, a, run in results.runs() if run.verdict == verdict]:
            names = some(list(dict.fromkeys(runs)))
            results.notes.append(f"Runs with a {verdict} claim ({len(runs):,}): {names}. {why}")


def _held_to_bound(run: Run, bound: float) -> Run:
    if run.checked or not _exceeds(run.score, bound):
        return run
    score = plain_number(run.score)
    reason = f"the score {score} is false: it is proved that none is above {bound}"
    return Run(0, run.seed, run.cpu_seconds, failed=True, verdict="false", reason=reason)


def _witnesses(results: Results) -> tuple[dict[str, Witness], dict[str, Witness]]:
    """For each instance, the highest score that is sure to be reached, and the highest stated."""
    sure, stated = (defaultdict[str, Witness](lambda: (0.0, "")) for _ in range(2))
    for instance, score in results.best_known.items():
        record = results.public.get(instance)
        sure[instance] = record.reached if record else score, "the best known solution scores"
    for instance, algorithm, run in results.runs():
        best, whose = (sure, "checked routes") if run.checked else (stated, "an unchecked run")
        if run.score > best[instance][0]:
            best[instance] = run.score, f"{algorithm} has {whose} with"
    return sure, stated


def _held_to(run: Run, sure: Witness, stated: Witness) -> Run:
    claims = [] if run.upper_bound is None else [("the upper bound", run.upper_bound)]
    claims += [("the optimum", run.score)] * run.optimal
    witnesses = [("false", (run.score, "its own score is")), ("false", sure), ("disputed", stated)]
    for verdict, (score, words) in witnesses:
        for claim, most in claims:
            if _exceeds(score, most):
                reason = f"{claim} {plain_number(most)} is {verdict}: {words} {plain_number(score)}"
                return replace(run, verdict=verdict, reason=reason)
    return run


def _exceeds(score: float, most: float) -> bool:
    """By more than the noise in a bound from a MIP solver, which is far less than one point."""
    return score > most + min(1e-6 * abs(most), 0.25)


def is_solved(run: Run) -> bool:
    """Whether the run claims to have closed the gap, and nothing speaks against it."""
    closed = run.upper_bound is not None and not _exceeds(run.upper_bound, run.score)
    return (run.optimal or closed) and not run.verdict


def claim_table(results: Results) -> ReportTable:
    """The runs whose claims are false or disputed, with the reasons."""
    rows = [(i, algorithm, run.reason) for i, algorithm, run in results.runs() if run.verdict]
    head = columns("instance", "algorithm", "finding")
    return ReportTable("False and disputed claims", head, rows)


def bound_table(results: Results) -> ReportTable:
    """Each run of an exact solver, beside the best-known score and the proof that we have."""
    rows: list[list[Cell]] = []
    for instance, algorithm, run in _exact_runs(results):
        state = "failed" if run.failed else "solved" if is_solved(run) else "open"
        theirs = [run.score, run.upper_bound, _open_gap(run), run.cpu_seconds, run.verdict or state]
        record = results.public.get(instance)
        known = [results.best_known.get(instance), record.upper_bound if record else None]
        certified = "yes" if record and record.certified else "no"
        rows.append([instance, algorithm, *theirs, *known, certified])
    head = columns("instance", "algorithm", "score", "upper bound", "gap %|.3f", "CPU s|.2f")
    head += columns("verdict", "best known", "proved bound", "certified")
    notes = ["The gap is from the run's own bound. The proved bound is ours or a published one."]
    return ReportTable("Bounds by instance", head, rows, notes)


def solved_table(results: Results) -> ReportTable:
    """The table of papers on exact methods: for each set, the number solved, the gap and time."""
    groups: dict[tuple[str, str], list[tuple[str, Run]]] = defaultdict(list)
    for instance, algorithm, run in _exact_runs(results):
        groups[results.sets.get(instance, "other"), algorithm].append((instance, run))
    keys = sorted(groups)
    if len({name for name, _ in keys}) > 1:
        for name, algorithm in keys:
            groups["all", algorithm] += groups[name, algorithm]
        keys += [key for key in groups if key[0] == "all"]
    head = columns("set", "algorithm", "runs", "solved", "new", "false", "gap %|.3f", "CPU s|.2f")
    note = (
        "The gap is the mean over the open runs, and the time over the solved ones. New are those "
        "solved where we know of no proof. Certified counts the optima that we have certified."
    )
    rows = [[*key, *_solved_figures(results, groups[key])] for key in keys]
    return ReportTable("Solved to optimality", [*head, *columns("certified")], rows, [note])


def _solved_figures(results: Results, runs: list[tuple[str, Run]]) -> list[Cell]:
    proved = {name for name, known in results.public.items() if known.upper_bound == known.reached}
    solved = [(instance, run) for instance, run in runs if is_solved(run)]
    return [
        len(runs),
        len(solved),
        sum(instance not in proved for instance, _ in solved),
        sum(run.verdict == "false" for _, run in runs),
        mean_of(_open_gap(run) for _, run in runs if not is_solved(run)),
        mean_of(run.cpu_seconds for _, run in solved),
        sum(instance in proved and results.public[instance].certified for instance, _ in runs),
    ]


def _exact_runs(results: Results) -> Iterator[tuple[str, str, Run]]:
    """Every algorithm of ours gives some bound, but only a few set out to close the gap."""
    return (each for each in results.runs() if each[1] in results.provers or not results.provers)


def _open_gap(run: Run) -> float | None:
    if is_solved(run):
        return 0.0
    return None if run.upper_bound is None or run.verdict else gap(run.score, run.upper_bound)
