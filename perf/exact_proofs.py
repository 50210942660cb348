"""How many public instances ``exact`` proves, and whether it agrees with the best known.

    python -m perf.exact_proofs [--seconds 20] SET_OR_NAME ...

A set is one such as chao or toptw, from the folder that ``data fetch`` fills. Prints a CSV row an
instance, then a summary on standard error. Exits with 1 if a score or a bound contradicts a
best-known score.
"""

import argparse
import sys
import time

from top_ref import datasets, solve


def main() -> int:
    parser = argparse.ArgumentParser(description="Count the optima that exact proves.")
    parser.add_argument("names", nargs="+", help="sets or instances to run")
    parser.add_argument("--seconds", type=float, default=20, help="CPU seconds for each")
    arguments = parser.parse_intermixed_args()
    proved, contradicted = 0, []
    names = [
        name
        for given in arguments.names
        for name in ([given] if datasets.record_of(given) else datasets.named_set(given))
    ]
    print("instance,best_known,score,upper_bound,proved,cpu_seconds,limit")
    for name in names:
        instance = datasets.load(name)
        known = datasets.best_known(instance)
        assert known is not None
        began = time.process_time()
        found = solve(instance, "exact", time_limit=arguments.seconds, clock=time.process_time)
        seconds = time.process_time() - began
        assert found.score is not None and found.upper_bound is not None
        in_time = found.optimal and seconds <= arguments.seconds
        proved += in_time
        if not found.score <= known <= found.upper_bound:
            contradicted.append(name)
        row = (name, known, found.score, found.upper_bound, str(in_time).lower())
        print(*row, f"{seconds:.2f}", f"{arguments.seconds:g}", sep=",", flush=True)
    print(f"proved {proved} of {len(names)}; contradicted: {contradicted}", file=sys.stderr)
    return 1 if contradicted else 0


if __name__ == "__main__":
    sys.exit(main())
