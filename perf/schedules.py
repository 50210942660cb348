"""How good the default solver is on schedules: the figures of docs/schedules-solver.md.

    python -m perf.schedules benchmark runs.jsonl   # the 304 cases, and PyVRP on every seventh
    python -m perf.schedules fleets runs.jsonl      # generated fleets, with PyVRP
    python -m perf.schedules large                  # time to a first plan, and memory

Each run adds a line to the file, and a run that is there already is not repeated. Times are CPU
seconds. On the benchmark this script ends a run that has reached the best-known score.
"""

import argparse
import json
import resource
import sys
import time
from collections.abc import Callable
from functools import partial
from math import inf
from pathlib import Path
from statistics import fmean
from typing import Any

from perf.schedules_fleets import STYLES, generate_fleet
from perf.schedules_peer import solve_with_pyvrp
from top_ref import InfeasibleError, Instance, datasets, solve, verify

BENCHMARK_SECONDS, FLEET_SECONDS = 5, 10
WEIGHTS = (10, 30, 100)

Run = dict[str, Any]


class Runs:
    """The runs in a file."""

    def __init__(self, path: Path, seed: int) -> None:
        self._path, self._seed = path, seed
        lines = path.read_text(encoding="utf-8").splitlines() if path.exists() else []
        self._runs = {(r["case"], r["solver"], r["seed"]): r for r in map(json.loads, lines)}

    def ours(self, instance: Instance, seconds: float, target: float = inf) -> float:
        """The default solver's score, or 0 if it misses a required visit."""
        return self._score(instance, "top_ref", partial(_ours, instance, seconds, target))

    def pyvrp(
        self, instance: Instance, seconds: float, weights: tuple[int, ...], target: float = inf
    ) -> float:
        """PyVRP's best score with any of the weights, or 0 if no plan of its is feasible."""
        best = 0.0
        for weight in weights:
            if best < target:
                run = partial(_pyvrp, instance, seconds, weight)
                best = max(best, self._score(instance, f"pyvrp {weight}", run))
        return best

    def _score(self, instance: Instance, solver: str, run: Callable[[int], Run]) -> float:
        key = instance.name, solver, self._seed
        if key not in self._runs:
            self._runs[key] = dict(zip(("case", "solver", "seed"), key, strict=True))
            self._runs[key] |= run(self._seed)
            with self._path.open("a", encoding="utf-8") as file:
                print(json.dumps(self._runs[key]), file=file)
        return float(self._runs[key]["score"])


def _ours(instance: Instance, seconds: float, target: float, seed: int) -> Run:
    scores, began = [0.0], time.process_time()
    try:
        answer = solve(
            instance,
            seed=seed,
            time_limit=seconds,
            clock=time.process_time,
            trace=lambda event, _: scores.append(event.score),
            cancelled=lambda: scores[-1] >= target,
        )
    except InfeasibleError:
        return {"score": 0}
    spent = round(time.process_time() - began, 2)
    return {"score": answer.score, "iterations": answer.iterations, "seconds": spent}


def _pyvrp(instance: Instance, seconds: float, weight: int, seed: int) -> Run:
    verdict = verify(instance, solve_with_pyvrp(instance, weight, seconds, seed))
    return {"score": verdict.score if verdict.feasible else 0}


def benchmark(runs: Runs, peer: bool) -> None:
    """Mean gaps to the best known. The parameters were tuned on every other case."""
    gaps: dict[str, list[tuple[str, float]]] = {}
    for number, name in enumerate(datasets.named_set("toptw")):
        instance, record = datasets.load(name), datasets.records()[name]
        target = record.best_known
        score = runs.ours(instance, BENCHMARK_SECONDS, target)
        half = "tuned on" if (number // 4 + number) % 2 == 0 else "not tuned on"
        scores = {"All": score, f"The half {half}": score}
        if peer and number % 7 == 0:
            theirs = runs.pyvrp(instance, BENCHMARK_SECONDS, WEIGHTS, target)
            scores |= {"Every seventh": score, "Every seventh, PyVRP": theirs}
        for row, value in scores.items():
            gaps.setdefault(row, []).append((record.part, 100 * (target - value) / target))
    parts = list(dict.fromkeys(part for part, _ in gaps["All"]))
    print("| Cases | Count | Mean gap |", " | ".join(parts), "| At the best known |")
    for row, found in sorted(gaps.items()):
        means = [fmean(g for p, g in found if part in (p, None)) for part in (None, *parts)]
        cells = " | ".join(f"{mean:.3f}%" for mean in means)
        print(f"| {row} | {len(found)} | {cells} | {sum(gap <= 0 for _, gap in found)} |")


def fleets(runs: Runs, peer: bool) -> None:
    """Scores on generated fleets, where 0 means no feasible plan."""
    print("| Points | Style | Vans | Required | top_ref | PyVRP |")
    for points in (100, 300, 1000):
        for style in STYLES:
            instance = generate_fleet(points, style, seed=1)
            ours = runs.ours(instance, FLEET_SECONDS)
            theirs = runs.pyvrp(instance, FLEET_SECONDS, WEIGHTS if peer else ())
            sizes = f"{instance.vehicles} | {len(instance.required)}"
            print(f"| {points:,} | {style} | {sizes} | {ours:,.0f} | {theirs:,.0f} |")


def large(points: int, style: str, seconds: float) -> None:
    """When the first plan with every required visit comes, and the first with 80% of the last."""
    instance, curve = generate_fleet(points, style, seed=1), list[tuple[float, float]]()
    began = time.process_time()

    def note(event: Any, draws: int) -> None:
        curve.append((time.process_time() - began, event.score))

    answer = solve(instance, time_limit=seconds, clock=time.process_time, trace=note)
    spent = time.process_time() - began
    good = next(moment for moment, score in curve if score >= 0.8 * curve[-1][1])
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
    print(
        f"{instance.name}: first plan at {curve[0][0]:.1f} s, "
        f"80% of {answer.score:,} at {good:.1f} s, "
        f"{answer.iterations:,} steps in {spent:.1f} s, {megabytes:.0f} MB"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=(__doc__ or "").splitlines()[0])
    commands = parser.add_subparsers(dest="command", required=True)
    for table in (benchmark, fleets):
        command = commands.add_parser(table.__name__)
        command.add_argument("runs", type=Path)
        command.add_argument("--seed", type=int, default=0)
        command.add_argument("--no-peer", action="store_true", help="leave PyVRP out")
        command.set_defaults(run=lambda a, table=table: table(Runs(a.runs, a.seed), not a.no_peer))
    command = commands.add_parser("large")
    command.add_argument("--points", type=int, default=5000)
    command.add_argument("--style", choices=STYLES, default="shops")
    command.add_argument("--seconds", type=float, default=20)
    command.set_defaults(run=lambda a: large(a.points, a.style, a.seconds))
    arguments = parser.parse_args()
    arguments.run(arguments)


if __name__ == "__main__":
    main()
