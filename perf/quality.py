"""Run the default solver and its peers at equal CPU time, check every answer, and print the gaps.

    python -m perf.quality chao157 --every 4 --seconds 5 --solvers top-ref pyvrp ortools

Runs that are already in the ``--output`` file are not repeated. docs/performance.md has results.
"""

import argparse
import csv
import json
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

from perf.peers import PEERS, WEIGHTS, IntegerModel
from top_ref import Instance, TopRefError, datasets, solve, verify
from top_ref.model.errors import import_extra

US = "top-ref"
FORMAT = "top-ref/quality/1"

Row = dict[str, Any]


class Run(NamedTuple):
    instance: str
    solver: str
    seconds: float | None
    seed: int


def main() -> None:
    arguments = _parser().parse_args()
    for peer in arguments.solvers:
        if peer != US:
            import_extra(peer, "peers")
    names = [name for word in arguments.instances for name in _expand(word)[:: arguments.every]]
    runs = [
        Run(name, solver, arguments.seconds, seed)
        for seed in arguments.seeds
        for name in names
        for solver in arguments.solvers
    ]
    rows = {Run(*(row[key] for key in Run._fields)): row for row in stored(arguments.output)}
    missing = [run for run in runs if run not in rows]
    with ProcessPoolExecutor(arguments.jobs) as workers:
        for run, row in zip(
            missing, workers.map(partial(measure, arguments), missing), strict=True
        ):
            rows[run] = row
            print(*run, row["score"], row["reference"], file=sys.stderr)
            if arguments.output:
                with open(arguments.output, "a", encoding="utf-8") as file:
                    print(json.dumps(row), file=file)
    print(*summary([rows[run] for run in runs]), sep="\n")


def measure(arguments: argparse.Namespace, run: Run) -> Row:
    """One run. An answer that fails the checker scores nothing."""
    instance = datasets.load(run.instance)
    reference = _reference(instance, run, arguments.references)
    if run.solver == US:
        attempts = [_ours(instance, run, reference if arguments.stop_at_reference else None)]
    else:
        attempts = list(_theirs(instance, run, arguments.weights))
    for attempt in attempts:
        verdict = verify(instance, attempt["routes"])
        attempt.update(feasible=verdict.feasible, score=verdict.score * verdict.feasible)
    best = max(attempts, key=lambda attempt: attempt["score"])
    return {"format": FORMAT, **run._asdict(), "reference": reference, **best}


def _ours(instance: Instance, run: Run, enough: float | None) -> Row:
    """The solver never learns ``enough``. It is only cancelled on reaching it, to save time."""
    curve: list[tuple[float, float]] = []
    began = time.process_time()

    def note(event: Any, draws: int) -> None:
        curve.append((round(time.process_time() - began, 3), event.score + instance.base_score))

    answer = solve(
        instance,
        seed=run.seed,
        time_limit=run.seconds,
        clock=time.process_time,
        trace=note,
        cancelled=None if enough is None else lambda: bool(curve) and curve[-1][1] >= enough,
    )
    cpu = time.process_time() - began
    return {"routes": answer.routes, "cpu": cpu, "iterations": answer.iterations, "curve": curve}


def _theirs(instance: Instance, run: Run, weights: list[float]) -> Iterator[Row]:
    if run.seconds is None:
        raise TopRefError("the peers need --seconds")
    for weight in weights:
        model = IntegerModel.of(instance, weight)
        began = time.process_time()
        routes = PEERS[run.solver](model, run.seconds, run.seed) if model.prizes[2:] else ()
        yield {"routes": routes, "cpu": time.process_time() - began, "weight": weight}


def _reference(instance: Instance, run: Run, table: Path | None) -> float | None:
    """The best-known score: from the table, by the file's name, or else our own."""
    if table is None:
        return datasets.best_known(instance)
    rows = csv.DictReader(table.read_text(encoding="utf-8").splitlines())
    name = Path(run.instance).stem
    return next((float(row["best_known"]) for row in rows if row["instance"] == name), None)


def gap(score: float, reference: float) -> float:
    """The shortfall in per cent."""
    return 100 * (reference - score) / reference if reference else 0.0


def summary(rows: list[Row]) -> Iterator[str]:
    """A line for each solver, and one for each run that has no reference score."""
    for solver in dict.fromkeys(row["solver"] for row in rows):
        own = [row for row in rows if row["solver"] == solver]
        known = [row for row in own if row["reference"] is not None]
        for row in own:
            if row["reference"] is None:
                yield f"{solver:8} {row['instance']}: {row['score']} in {row['cpu']:.1f} s"
        if known:
            names = {row["instance"] for row in known}
            reached = {row["instance"] for row in known if row["score"] >= row["reference"]}
            yield (
                f"{solver:8} {len(known)} runs, "
                f"mean gap {fmean(gap(row['score'], row['reference']) for row in known):.4f}%, "
                f"reference reached on {len(reached)} of {len(names)}, "
                f"{sum(not row['feasible'] for row in known)} infeasible, "
                f"{fmean(row['cpu'] for row in known):.1f} CPU s a run"
            )


def stored(path: Path | None) -> list[Row]:
    """The rows of a results file, if there is one."""
    lines = path.read_text(encoding="utf-8").splitlines() if path and path.exists() else []
    rows = [json.loads(line) for line in lines]
    if any(row.get("format") != FORMAT for row in rows):
        raise TopRefError(f"{path} is not in the format {FORMAT}")
    return rows


def _expand(word: str) -> list[str]:
    if word == "chao230":
        usual = datasets.named_set("chao157")
        return [name for name in datasets.named_set("chao") if name not in usual]
    if word in datasets.SETS:
        return datasets.named_set(word)
    if Path(word).is_dir():
        return sorted(str(path) for path in Path(word).iterdir() if path.suffix != ".sol")
    return [word]


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=(__doc__ or "").splitlines()[0])
    parser.add_argument("instances", nargs="+", help="chao157, chao230, dang, a folder, a file")
    parser.add_argument("--every", type=int, default=1, help="take every so many of each set")
    parser.add_argument("--seconds", type=float, help="CPU seconds a run (default: our own end)")
    parser.add_argument("--solvers", nargs="+", choices=[US, *PEERS], default=[US])
    parser.add_argument("--seeds", nargs="+", type=int, default=[0])
    parser.add_argument("--references", type=Path, help="a CSV file: instance, best_known")
    parser.add_argument(
        "--stop-at-reference", action="store_true", help="cancel our run when it gets there"
    )
    parser.add_argument("--weights", nargs="+", type=float, default=WEIGHTS, help="for the peers")
    parser.add_argument("--jobs", type=int, default=1, help="runs at a time")
    parser.add_argument("-o", "--output", type=Path, help="a JSON Lines file to add the runs to")
    return parser


if __name__ == "__main__":
    try:
        main()
    except TopRefError as error:
        sys.exit(f"error: {error}")
