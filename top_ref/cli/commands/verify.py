"""``top-ref verify``: check a solution, its claims and, if asked, whether it is optimal."""

import argparse
import json
import os
from collections.abc import Iterator
from dataclasses import asdict

from top_ref import datasets, plot
from top_ref.certifying import CertificateVerdict
from top_ref.checker import verify
from top_ref.checker.certificate import SECONDS
from top_ref.cli import inputs, reading_flags, route_text, verify_many
from top_ref.cli.proving import PROOF_SECONDS, examine_as_asked
from top_ref.cli.terminal import shortened, show
from top_ref.files import located
from top_ref.findings import FORMAT, MOST_FITTING, Finding, Optimality
from top_ref.formats import json_format, sources
from top_ref.formats.solutions.reading import parse
from top_ref.model.errors import InputError
from top_ref.model.instance import TOLERANCE, Instance
from top_ref.model.wording import amount, counted, point_name
from top_ref.plans import left_out

MOST_LISTED = 10
"""How many of the points that still fit the text names, without ``--all``."""


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    reading_flags.add_instance(parser)
    add = parser.add_argument
    kinds = "JSON, a certificate, lists of routes, an itinerary or OPLib's; a folder of them; or -"
    add("solution", metavar="SOLUTION", help=kinds).required = False  # "?" must come before flags
    reading_flags.add_numbering(parser)
    over = "how far a deadline may be missed (default: 1e-9; 0 is exact)"
    add("--tolerance", type=reading_flags.number, default=TOLERANCE, metavar="X", help=over)
    add("--optimal", action="store_true", help="also prove it optimal, or find a better one")
    limit = f"seconds for --optimal, from the program's start (default: {PROOF_SECONDS}), "
    limit += f"or CPU seconds for checking a certificate (default: {SECONDS:g})"
    add("--time-limit", type=reading_flags.number, metavar="S", help=limit)
    add("--iterations", type=int, metavar="N", help="a repeatable limit for --optimal")
    add("--all", action="store_true", help="show long lists in full")
    add("--json", action="store_true", help="print one JSON object")
    add("--plot", metavar="FILE", help="draw the routes as .png, .svg or .pdf")
    add("-q", "--quiet", action="store_true", help="show no progress line")
    parser.epilog = (
        "With a folder of solutions, INSTANCE may also be a folder, a pattern or a set, "
        "or be left out if the solutions are named after public instances."
    )


def run(arguments: argparse.Namespace) -> int:
    """Exit with 0 only if all that was asked is shown: feasible and, if asked, optimal."""
    _check(arguments)
    if arguments.solution is None or os.path.isdir(arguments.solution):
        return verify_many.report(verify_many.in_folder(arguments), arguments)
    instances = inputs.load_instances(arguments, arguments.solution)
    if len(instances) > 1:
        return verify_many.report(verify_many.line_by_line(instances, arguments), arguments)
    (instance,) = instances
    path, numbering = arguments.solution, arguments.numbered_from
    with located(sources.name_of(path)):
        source = sources.load(path)
        try:
            reading = parse(source, instance, numbering)
        except InputError as error:
            if not isinstance(source, str) or json_format.CERTIFICATE_FORMAT not in source:
                raise
            return _report_damage(CertificateVerdict(False, str(error)), arguments.json)
    if arguments.plot is not None:
        inputs.check_outputs([arguments.plot], [*inputs.input_files(arguments), path])
        plot.check(instance, arguments.plot)
    finding, interrupted = examine_as_asked(instance, reading, arguments, arguments.started)
    if arguments.plot is not None:
        plot.save(instance, reading.solution, arguments.plot, finding.verdict)
    show([json.dumps(finding.as_json())] if arguments.json else _as_text(finding, arguments.all))
    return interrupted or int(not finding.passed)


def _report_damage(verdict: CertificateVerdict, as_json: bool) -> int:
    data = {"format": FORMAT, "feasible": False, "certificate": asdict(verdict)}
    show([json.dumps(data) if as_json else str(verdict)])
    return 1


def _check(arguments: argparse.Namespace) -> None:
    if arguments.solution is None and not os.path.isdir(arguments.instance):
        raise InputError("give an INSTANCE and a SOLUTION, or a folder of solutions")
    if not arguments.optimal and arguments.iterations is not None:
        raise InputError("--iterations applies only to --optimal")
    if arguments.optimal and float(arguments.tolerance) > TOLERANCE:
        raise InputError("--optimal proves nothing for a --tolerance above 1e-9: raise --tmax")


def _as_text(finding: Finding, show_all: bool) -> Iterator[str]:
    instance, verdict, routes = finding.instance, finding.verdict, finding.reading.solution.routes
    yield route_text.heading(instance)
    yield f"Solution read as {finding.reading.description}"
    if finding.has_plan:
        yield from _verdict_lines(finding, show_all)
    yield from (f"Claim: {claim.message}" for claim in finding.claims if claim.status != "refuted")
    yield from (f"Hint: {hint}" for hint in verdict.hints)
    if routes:
        yield from ("", *route_text.route_lines(instance, routes, verdict))
    if finding.certificate is not None:
        yield from ("", str(finding.certificate))
    elif verdict.feasible:
        yield from ("", *_fitting_lines(finding, show_all))
    better = next((claim.better for claim in finding.claims if claim.better), None)
    if finding.proof is not None:
        yield from ("", *_optimality_lines(instance, finding.proof))
    elif better is not None:
        yield from ("", f"This scores {better.score}:")
        yield from route_text.route_lines(instance, better.routes, verify(instance, better))


def _verdict_lines(finding: Finding, show_all: bool) -> Iterator[str]:
    verdict = finding.verdict
    count = counted(len(verdict.violations), "violation")
    if verdict.feasible:
        yield f"Feasible, with score {verdict.score}"
        if record := datasets.recognise(finding.instance):
            yield route_text.comparison(verdict.score, record)
    elif finding.routes_are_feasible:
        yield f"Not as claimed: {count} (the routes keep the rules, and score {verdict.score})"
    else:
        yield f"Not feasible: {count} (the points listed score {verdict.score})"
    yield from shortened((f"  {violation.message}" for violation in verdict.violations), show_all)


def _fitting_lines(finding: Finding, show_all: bool) -> Iterator[str]:
    instance, fitting = finding.instance, finding.still_fit
    listed = fitting if show_all else fitting[:MOST_LISTED]
    yield "Unvisited points that still fit, one at a time:" if fitting else "No other point fits."
    for entry in listed:
        name, added = point_name(instance, entry["point"]), amount(entry["added"])
        place = left_out.place(instance, entry)
        yield f"  point {name}, score {entry['score']}: {place}, adding {added}"
    if len(listed) < len(fitting):
        least = "at least " if len(fitting) == MOST_FITTING else ""
        yield f"  and {least}{len(fitting) - len(listed)} more, which --all shows"
    elif len(fitting) == MOST_FITTING:
        yield f"  and perhaps more: the search ends at {MOST_FITTING:,}"


def _optimality_lines(instance: Instance, proof: Optimality) -> Iterator[str]:
    best, advice = proof.best, "A longer --time-limit may settle it."
    if proof.status == "optimal":
        yield "Optimal: no solution scores more."
    elif proof.status == "infeasible":
        yield "Infeasible: it is proved that no plan makes every required visit."
    elif proof.status == "not_optimal":
        complete = " makes every required visit and" if instance.required else ""
        optimum = ", the optimum" if best.optimal else ""
        yield f"Not optimal: this{complete} scores {best.score}{optimum}."
        yield from route_text.route_lines(instance, best.routes, verify(instance, best))
    elif not proof.is_complete:
        yield f"Undecided within the limit: no plan found makes every required visit. {advice}"
    elif best.optimal:
        yield f"Undecided: {best.score} is the optimum at the standard tolerance, but not at yours."
    else:
        yield (
            "Undecided within the limit: nothing better was found, and the upper bound is "
            f"{best.upper_bound}. {advice}"
        )
