"""Search for better solutions to the fixed cases of level 1, and store the best that are known.

    python -m spec_tests.conformance.record_solutions --seconds 2 --prove 2 --seed 1

A stored solution is kept until it is beaten or its instance changes, so runs add up.
"""

import argparse
import json
import time
from fnmatch import fnmatchcase
from itertools import product

from top_ref import solve
from top_ref.certifying import verify_certificate
from top_ref.conformance.cases.damages import damaged
from top_ref.conformance.cases.fixed import VEHICLES_BY_SIZE, fixed_cases, specimen_of
from top_ref.conformance.cases.samples import CONSTRAINT_RECIPES
from top_ref.conformance.cases.stored import BEST_SOLUTIONS, best_solutions
from top_ref.external.protocol import OWN_SOLVER
from top_ref.external.sending import instance_as_received
from top_ref.formats.json_format import solution_from_json, solution_to_json
from top_ref.model.stream import Stream

LARGEST_CERTIFIED, CHECK_SECONDS = 75, 0.7
"""A proof is sought up to so many points, and kept if the tests can check it so quickly."""

KEPT = ("format", "instance", "checksum", "score", "routes", "vehicles")


def fixed_instances():
    cases = fixed_cases(1, OWN_SOLVER)
    return {case.name: instance_as_received(case.request["instance"]) for case in cases}


def routes_of(line):
    return solution_from_json({key: line.get(key) for key in ("routes", "vehicles", "score")})


def planted_solutions():
    """By checksum. They make every required visit, which a search may not manage from nothing."""
    for recipe, size in product(CONSTRAINT_RECIPES, VEHICLES_BY_SIZE):
        request = damaged(specimen := specimen_of(recipe, size), Stream(0), "none")
        yield specimen.instance.checksum(), solution_from_json(request)


def improved(instance, line, planted, arguments):
    """The line for an instance, after a search whose time grows with its size, up to a point."""
    if line and line["checksum"] != instance.checksum():
        line = None
    if line and "proof" in line:
        return line
    initial = routes_of(line) if line else planted.get(instance.checksum())
    seconds, clock = arguments.seconds * min(instance.size / 100, 3), time.process_time
    best = solve(instance, seed=arguments.seed, initial=initial, time_limit=seconds, clock=clock)
    if arguments.prove and (instance.size <= LARGEST_CERTIFIED or best.optimal):
        limit = {"time_limit": arguments.prove, "clock": clock}
        best = solve(instance, "exact", initial=best, certificate=True, **limit)
        proof = best.certificate or {}
        is_optimum = proof.get("upper_bound") == best.score
        if is_optimum and verify_certificate(instance, proof, time_limit=CHECK_SECONDS):
            return dict(proof)
    data = solution_to_json(best) | {"checksum": instance.checksum()}
    return {key: value for key, value in data.items() if key in KEPT}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seconds", type=float, default=2, help="of CPU time, for 100 points")
    parser.add_argument("--prove", type=float, default=0, help="CPU seconds for each proof")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", default="*", metavar="PATTERN")
    arguments = parser.parse_args()
    instances, lines, planted = fixed_instances(), best_solutions(), dict(planted_solutions())
    for name in (name for name in instances if fnmatchcase(name, arguments.only)):
        before = lines.get(name)
        lines[name] = improved(instances[name], before, planted, arguments) | {"instance": name}
        print(
            name,
            before and before["score"],
            "->",
            lines[name]["score"],
            "proof" in lines[name],
            flush=True,
        )
        kept = (json.dumps(lines[n], separators=(",", ":")) for n in instances if n in lines)
        BEST_SOLUTIONS.write_text("".join(f"{line}\n" for line in kept), newline="\n")


if __name__ == "__main__":
    main()
