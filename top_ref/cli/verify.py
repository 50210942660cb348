"""``top-ref verify``: check a solution and, if asked, whether it is optimal."""

import argparse
import json
import time
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from itertools import islice
from typing import Any

from top_ref import datasets, plot
from top_ref.checker import Verdict, verify
from top_ref.checker.insertions import cheapest_insertions
from top_ref.cli import answers, explanations, inputs
from top_ref.cli.terminal import show
from top_ref.cli.watching import watching
from top_ref.formats.json_format import answer_to_json
from top_ref.formats.solutions import Reading
from top_ref.model.errors import InputError
from top_ref.model.instance import TOLERANCE, Instance, Number
from top_ref.model.solution import Solution
from top_ref.solving import solve

FORMAT = "top-ref/verdict/1"

PROOF_SECONDS = 60
MOST_FITTING, MOST_LISTED = 1000, 10
"""How many of the points that still fit are looked for, and how many of those the text names."""


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    inputs.add_instance(parser)
    add = parser.add_argument
    add("solution", metavar="SOLUTION", help="JSON, lists of routes, an itinerary or OPLib's; or -")
    inputs.add_numbering(parser)
    over = "how far a route may exceed the budget (default: 1e-9; 0 is exact)"
    add("--tolerance", type=inputs.number, default=TOLERANCE, metavar="X", help=over)
    add("--optimal", action="store_true", help="also prove it optimal, or find a better one")
    limit = f"seconds for --optimal, from the program's start (default: {PROOF_SECONDS})"
    add("--time-limit", type=inputs.number, metavar="S", help=limit)
    add("--iterations", type=int, metavar="N", help="a repeatable limit for --optimal")
    add("--json", action="store_true", help="print one JSON object")
    add("--plot", metavar="FILE", help="draw the routes as .png, .svg or .pdf")
    add("-q", "--quiet", action="store_true", help="show no progress line")


@dataclass(frozen=True)
class Optimality:
    """The answer to ``--optimal``, and the exact solver's result that it rests on."""

    status: str
    best: Solution
    interrupted: bool


def run(arguments: argparse.Namespace) -> int:
    """Exit with 0 only if all that was asked is shown: feasible and, if asked, optimal."""
    if not arguments.optimal and (arguments.time_limit, arguments.iterations) != (None, None):
        raise InputError("--time-limit and --iterations apply only to --optimal")
    instance = inputs.load_instance(arguments, arguments.solution)
    tolerance = arguments.tolerance
    reading = inputs.load_solution(arguments.solution, instance, arguments.numbered_from, tolerance)
    if arguments.plot is not None:
        sources = [arguments.instance, arguments.matrix, arguments.solution]
        inputs.check_outputs([arguments.plot], sources)
        plot.check(instance, arguments.plot)
    solution = reading.solution
    verdict = verify(instance, solution, tolerance=tolerance)
    if not verdict.feasible and solution.instance not in ("", instance.name):
        hint = f"the solution says that it is for {solution.instance[:60]}, not {instance.name}"
        verdict = replace(verdict, hints=(*verdict.hints, hint))
    fitting, proof = [], None
    if verdict.feasible:
        fitting = _still_fit(instance, solution, tolerance)
        proof = _optimality(instance, solution, verdict, arguments) if arguments.optimal else None
    if arguments.plot is not None:
        plot.save(instance, solution, arguments.plot, verdict)
    if arguments.json:
        show([json.dumps(_as_json(instance, reading, verdict, fitting, proof))])
    else:
        show(_as_text(instance, reading, verdict, fitting, proof))
    if proof is not None and proof.interrupted:
        return 130
    return 0 if verdict.feasible and (proof is None or proof.status == "optimal") else 1


def _still_fit(instance: Instance, solution: Solution, tolerance: Number) -> list[dict[str, Any]]:
    """The unvisited points that fit, those with the highest scores first."""
    by_score = sorted(range(instance.size), key=lambda point: -instance.scores[point])
    found = cheapest_insertions(
        instance, solution.routes, tolerance=tolerance, points=by_score, only_fitting=True
    )
    return [explanations.as_json(instance, insertion) for insertion in islice(found, MOST_FITTING)]


def _optimality(
    instance: Instance, solution: Solution, verdict: Verdict, arguments: argparse.Namespace
) -> Optimality:
    """The exact solver works to the standard tolerance, and says nothing of a looser one."""
    if arguments.tolerance > TOLERANCE and float(arguments.tolerance) != TOLERANCE:
        raise InputError("--optimal proves nothing for a --tolerance above 1e-9: raise --tmax")
    seconds = arguments.time_limit
    if seconds is None and arguments.iterations is None:
        seconds = PROOF_SECONDS
    if seconds is not None:
        seconds = max(0.0, arguments.started + float(seconds) - time.monotonic())
    with watching(instance, arguments.started, quiet=arguments.quiet) as watch:
        best = solve(
            instance,
            "exact",
            initial=solution,
            iterations=arguments.iterations,
            time_limit=seconds,
            trace=watch.observer,
            cancelled=watch.cancelled,
        )
    rival = verify(instance, best, tolerance=arguments.tolerance)
    if rival.score > verdict.score:
        status = "not_optimal" if rival.feasible else "undecided"
    else:
        status = "optimal" if best.optimal else "undecided"
    return Optimality(status, best, watch.interrupt.is_set())


def _as_json(
    instance: Instance,
    reading: Reading,
    verdict: Verdict,
    fitting: list[dict[str, Any]],
    proof: Optimality | None,
) -> dict[str, Any]:
    data = {"format": FORMAT, "instance": instance.name, **asdict(verdict)}
    data |= {"reading": reading.description, "routes": reading.solution.routes}
    data |= {"still_fit": fitting, "best_known": datasets.best_known(instance)}
    if proof is not None:
        better = answer_to_json(instance, proof.best) if proof.status == "not_optimal" else None
        data |= {"optimality": proof.status, "upper_bound": proof.best.upper_bound}
        data["better"] = better
    return data


def _as_text(
    instance: Instance,
    reading: Reading,
    verdict: Verdict,
    fitting: list[dict[str, Any]],
    proof: Optimality | None,
) -> Iterator[str]:
    yield answers.heading(instance)
    yield f"Solution read as {reading.description}"
    if verdict.feasible:
        yield f"Feasible, with score {verdict.score}"
        if record := datasets.recognise(instance):
            yield answers.comparison(verdict.score, record)
    else:
        count = answers.counted(len(verdict.violations), "violation")
        yield f"Not feasible: {count} (the points listed score {verdict.score})"
        yield from (f"  {violation.message}" for violation in verdict.violations)
    yield from (f"Hint: {hint}" for hint in verdict.hints)
    if reading.solution.routes:
        yield from ("", *answers.route_lines(instance, reading.solution.routes, verdict))
    if verdict.feasible:
        yield from ("", *_fitting_lines(instance, fitting))
    if proof is not None:
        yield from ("", *_optimality_lines(instance, proof))


def _fitting_lines(instance: Instance, fitting: list[dict[str, Any]]) -> Iterator[str]:
    yield "Unvisited points that still fit, one at a time:" if fitting else "No other point fits."
    for entry in fitting[:MOST_LISTED]:
        name, added = answers.point_name(instance, entry["point"]), answers.amount(entry["added"])
        place = explanations.place(instance, entry)
        yield f"  point {name}, score {entry['score']}: {place}, adding {added}"
    if len(fitting) > MOST_LISTED:
        least = "at least " if len(fitting) == MOST_FITTING else ""
        yield f"  and {least}{len(fitting) - MOST_LISTED} more, which --json lists"


def _optimality_lines(instance: Instance, proof: Optimality) -> Iterator[str]:
    best = proof.best
    if proof.status == "optimal":
        yield "Optimal: no solution scores more."
    elif proof.status == "not_optimal":
        yield f"Not optimal: this scores {best.score}{', the optimum' if best.optimal else ''}."
        yield from answers.route_lines(instance, best.routes, verify(instance, best))
    elif best.optimal:
        yield f"Undecided: {best.score} is the optimum at the standard tolerance, but not at yours."
    else:
        yield (
            "Undecided within the limit: nothing better was found, and the upper bound is "
            f"{best.upper_bound}. A longer --time-limit may settle it."
        )
