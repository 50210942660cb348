"""``verify`` on a folder of solutions, or on a file with one instance a line."""

import argparse
import json
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import fmean

from top_ref import datasets, formats
from top_ref.batch.finding import find
from top_ref.batch.pairing import Pairing, solution_files
from top_ref.cli import reading_flags
from top_ref.cli.proving import examine_as_asked
from top_ref.cli.terminal import ProgressLine, shortened, show
from top_ref.findings import Finding
from top_ref.formats.solutions import reading
from top_ref.formats.solutions.reading import Reading
from top_ref.model.errors import InputError
from top_ref.model.instance import Instance
from top_ref.model.solution import gap
from top_ref.model.wording import counted

FORMAT = "top-ref/verdicts/1"


@dataclass(frozen=True)
class Pending:
    """Where a solution is, and how to get it with its instance. ``load`` may raise InputError."""

    name: str
    load: Callable[[], tuple[Instance, Reading]]


def line_by_line(instances: Sequence[Instance], arguments: argparse.Namespace) -> list[Pending]:
    """The k-th solution of the file is for the k-th instance."""
    found = formats.read_many_solutions(
        arguments.solution, instances, numbered_from=arguments.numbered_from
    )
    readings = [Reading(solution, "one of a solution for each instance") for solution in found]
    pairs = zip(instances, readings, strict=True)
    return [Pending(pair[0].name, partial(_as_it_is, pair)) for pair in pairs]


def _as_it_is(pair: tuple[Instance, Reading]) -> tuple[Instance, Reading]:
    return pair


def in_folder(arguments: argparse.Namespace) -> list[Pending]:
    """Each solution of a folder, with the instance that it names."""
    folder, options = (
        Path(arguments.solution or arguments.instance),
        reading_flags.reading_options(arguments),
    )
    found = [] if arguments.solution is None else find([arguments.instance], **options)[0]
    pairing = Pairing(found, partial(datasets.load, **options))

    def load(path: Path) -> tuple[Instance, Reading]:
        instance = pairing.instance_for(path, folder)
        return instance, reading.load(str(path), instance, arguments.numbered_from)

    return [Pending(str(path), partial(load, path)) for path in solution_files(folder, found)]


def report(entries: Sequence[Pending], arguments: argparse.Namespace) -> int:
    """Exit with 0 only if every solution could be read, and passed."""
    if arguments.plot is not None:
        raise InputError(f"--plot draws one solution, and there are {len(entries):,}")
    findings: list[tuple[str, Finding]] = []
    errors: list[str] = []
    interrupted = None
    for entry in _with_progress(entries, arguments.quiet or arguments.optimal):
        try:
            finding, interrupted = examine_as_asked(*entry.load(), arguments, time.monotonic())
        except InputError as error:
            errors.append(str(error))
            continue
        findings.append((entry.name, finding))
        if interrupted:
            break
    passed = not errors and all(finding.passed for _, finding in findings)
    if arguments.json:
        verdicts = [finding.as_json() | {"solution": name} for name, finding in findings]
        data = {"format": FORMAT, "passed": passed, "verdicts": verdicts, "errors": errors}
        show([json.dumps(data)])
    else:
        show(_as_text(findings, errors, arguments.all))
    return interrupted or int(not passed)


def _with_progress(entries: Sequence[Pending], quiet: bool) -> Iterator[Pending]:
    with ProgressLine(not quiet) as line:
        for done, entry in enumerate(entries):
            if line.due:
                line.update(f"{done:,}/{len(entries):,} solutions")
            yield entry


def _as_text(named: list[tuple[str, Finding]], errors: list[str], show_all: bool) -> Iterator[str]:
    """What needs attention comes first, so that cutting the list hides the least."""
    ordered = sorted(named, key=lambda pair: (pair[1].verdict.feasible, pair[1].passed))
    lines = [f"not read: {error.splitlines()[0]}" for error in errors]
    yield from shortened([*lines, *(_line(*pair) for pair in ordered)], show_all)
    yield ""
    yield from _summary([finding for _, finding in named], len(errors))


def _line(name: str, finding: Finding) -> str:
    verdict, instance = finding.verdict, finding.instance
    if finding.certificate is not None and (verdict.feasible or finding.passed):
        return f"{name}: {finding.certificate}"
    head = name if name == instance.name else f"{name} ({instance.name})"
    if not verdict.feasible:
        first, *others = verdict.violations
        more = f"; and {counted(len(others), 'more violation')}" if others else ""
        what = "not as claimed" if finding.routes_are_feasible else "not feasible"
        return f"{head}: {what}: {first.message}{more}"
    facts = [f"feasible, with score {verdict.score}"]
    facts += [f"gap {each:.2f}%" for each in _gaps([finding])]
    facts += [f"{c.kind} unchecked" for c in finding.claims if c.status == "unchecked"]
    facts += [finding.proof.status.replace("_", " ")] if finding.proof else []
    return f"{head}: {', '.join(facts)}"


def _summary(findings: Sequence[Finding], unread: int) -> Iterator[str]:
    feasible = [finding for finding in findings if finding.verdict.feasible]
    counts = {
        "feasible": len(feasible),
        "with violations": len(findings) - len(feasible),
        "not read": unread,
        "proved optimal": sum(bool(f.proof and f.passed) for f in feasible),
        "proved by a certificate": sum(bool(f.certificate) for f in findings),
        "not proved": sum(f.certificate is not None and not f.certificate for f in findings),
        "with unchecked claims": sum(
            any(c.status == "unchecked" for c in f.claims) for f in feasible
        ),
    }
    tally = ", ".join(f"{count:,} {what}" for what, count in counts.items() if count)
    yield f"{counted(len(findings) + unread, 'solution')}: {tally}"
    if feasible:
        yield f"Mean score of the feasible: {fmean(f.verdict.score for f in feasible):.6g}"
    if gaps := list(_gaps(feasible)):
        yield f"Mean gap to the best known: {fmean(gaps):.2f}%, over {len(gaps):,} of them"


def _gaps(findings: Iterable[Finding]) -> Iterator[float]:
    for finding in findings:
        if (best := datasets.best_known(finding.instance)) is not None:
            yield gap(finding.verdict.score, best)
