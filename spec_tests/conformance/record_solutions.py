"""Search for better solutions to the large cases of level 1, and store the best that are known.

    python -m spec_tests.conformance.record_solutions --seconds 2 --seed 1

A stored solution is kept until it is beaten or its instance changes, so runs add up.
"""

import argparse
import json
import time
from dataclasses import replace
from fnmatch import fnmatchcase
from math import sqrt

from top_ref import solve
from top_ref.conformance.cases.case import LARGEST_PROVED
from top_ref.conformance.cases.fixed import fixed_cases
from top_ref.conformance.cases.stored import BEST_SOLUTIONS
from top_ref.external.protocol import OWN_SOLVER
from top_ref.external.sending import instance_as_received
from top_ref.formats.json_format import solution_from_json, solution_to_json


def large_instances():
    cases = (case for case in fixed_cases(1, OWN_SOLVER) if case.points > LARGEST_PROVED)
    return {case.name: instance_as_received(case.request["instance"]) for case in cases}


def stored_lines():
    lines = map(json.loads, BEST_SOLUTIONS.read_text(encoding="utf-8").splitlines())
    return {line["instance"]: line for line in lines}


def improved(name, instance, line, seconds, seed):
    """The line for an instance, after a search whose time grows with the root of its size."""
    if line and line["checksum"] != instance.checksum():
        line = None
    if line and line.get("optimal"):
        return line
    limit = {"time_limit": seconds * sqrt(instance.size / 100), "clock": time.process_time}
    best = solve(instance, seed=seed, initial=line and solution_from_json(line), **limit)
    data = solution_to_json(replace(best, instance=name))
    kept = {
        key: data[key]
        for key in ("format", "instance", "score", "routes", "vehicles")
        if key in data
    }
    return kept | {"checksum": instance.checksum()}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seconds", type=float, default=2, help="of CPU time, for 100 points")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", default="*", metavar="PATTERN")
    arguments = parser.parse_args()
    instances, lines = large_instances(), stored_lines()
    for name in (name for name in instances if fnmatchcase(name, arguments.only)):
        before = lines.get(name)
        try:
            lines[name] = improved(name, instances[name], before, arguments.seconds, arguments.seed)
        except Exception as error:
            print(name, "FAILED", str(error)[:80])
            continue
        print(name, before and before["score"], "->", lines[name]["score"], flush=True)
        kept = (json.dumps(lines[n], separators=(",", ":")) for n in instances if n in lines)
        BEST_SOLUTIONS.write_text("".join(f"{line}\n" for line in kept), newline="\n")


if __name__ == "__main__":
    main()
