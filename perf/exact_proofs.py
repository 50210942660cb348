"""How many of Chao's instances ``exact`` proves, and whether it agrees with the best known.

    python -m perf.exact_proofs FOLDER [--seconds 20] [NAME ...]

FOLDER holds chao/, as ``data fetch`` leaves it. Prints a CSV row an instance, then a summary on
standard error. Exits with 1 if a score or a bound contradicts a best-known score.
"""

import argparse
import csv
import sys
import time
from pathlib import Path

from top_ref import read, solve
from top_ref.model.bundled import DATA


def main() -> int:
    parser = argparse.ArgumentParser(description="Count the optima that exact proves.")
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*", help="instances to run (default: all 387)")
    parser.add_argument("--seconds", type=float, default=20, help="CPU seconds for each")
    arguments = parser.parse_intermixed_args()
    known = best_known()
    names, proved, news = arguments.names or list(known), 0, []
    print("instance,best_known,score,upper_bound,proved,cpu_seconds,limit")
    for name in names:
        instance = read(arguments.folder / "chao" / f"{name}.txt")
        began = time.process_time()
        found = solve(instance, "exact", time_limit=arguments.seconds, clock=time.process_time)
        seconds = time.process_time() - began
        assert found.score is not None and found.upper_bound is not None
        in_time = found.optimal and seconds <= arguments.seconds
        proved += in_time
        if not found.score <= known[name] <= found.upper_bound:
            news.append(name)
        row = (name, known[name], found.score, found.upper_bound, str(in_time).lower())
        print(*row, f"{seconds:.2f}", f"{arguments.seconds:g}", sep=",", flush=True)
    print(f"proved {proved} of {len(names)}; contradicted: {news or 'none'}", file=sys.stderr)
    return 1 if news else 0


def best_known() -> dict[str, int]:
    with (DATA / "best_known.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["set"] == "chao"]
    return {row["instance"]: int(row["best_known"]) for row in rows}


if __name__ == "__main__":
    sys.exit(main())
