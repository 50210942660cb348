"""``verify`` on a folder of solutions, or on a file with one instance a line."""

import argparse
import json
import re
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from statistics import fmean

from top_ref import datasets, formats
from top_ref.batch.finding import Found, find
from top_ref.cli import inputs, route_text
from top_ref.cli.proving import examine_as_asked
from top_ref.cli.terminal import ProgressLine, shortened, show
from top_ref.files import read_text
from top_ref.findings import Finding
from top_ref.formats import json_format
from top_ref.formats.solutions.reading import Reading
from top_ref.model.errors import InputError
from top_ref.model.instance import Instance
from top_ref.model.solution import gap

FORMAT = "top-ref/verdicts/1"

NOT_SOLUTIONS = (".md", ".png", ".svg", ".pdf", ".html", ".geojson", ".lp", ".mps", ".py")
"""Files of a folder that are passed over without a word."""


@dataclass(frozen=True)
class Entry:
    """Where a solution is, and how to get it with its instance. ``load`` may raise InputError."""

    name: str
    load: Callable[[], tuple[Instance, Reading]]


def line_by_line(instances: Sequence[Instance], arguments: argparse.Namespace) -> list[Entry]:
    """The k-th solution of the file is for the k-th instance."""
    found = formats.read_many_solutions(
        arguments.solution, instances, numbered_from=arguments.numbered_from
    )
    readings = [Reading(solution, "one of a solution for each instance") for solution in found]
    pairs = zip(instances, readings, strict=True)
    return [Entry(pair[0].name, partial(_as_it_is, pair)) for pair in pairs]


def _as_it_is(pair: tuple[Instance, Reading]) -> tuple[Instance, Reading]:
    return pair


def in_folder(arguments: argparse.Namespace) -> list[Entry]:
    """Every file of a folder and its subfolders, but for hidden ones and the instances."""
    folder, options = (
        Path(arguments.solution or arguments.instance),
        inputs.reading_options(arguments),
    )
    found = [] if arguments.solution is None else find([arguments.instance], **options)[0]
    sources = {Path(each.source).resolve() for each in found}
    paths = [
        path
        for path in sorted(folder.rglob("*"))
        if path.is_file() and path.suffix.lower() not in NOT_SOLUTIONS
        if not any(part.startswith(".") for part in path.relative_to(folder).parts)
        if path.resolve() not in sources
    ]
    if not paths:
        raise InputError(f"{folder} holds no solution")
    pairing = _Pairing(found, partial(datasets.load, **options))

    def load(path: Path) -> tuple[Instance, Reading]:
        instance = pairing.instance_for(path, folder)
        numbering, tolerance = arguments.numbered_from, arguments.tolerance
        return instance, inputs.load_solution(str(path), instance, numbering, tolerance)

    return [Entry(str(path), partial(load, path)) for path in paths]


class _Pairing:
    """Finds a solution's instance by name, among those given or else among the public ones."""

    def __init__(self, given: list[Found], load_public: Callable[[str], Instance]) -> None:
        self.given, self.load_public = given, cache(load_public)
        self.by_name: dict[str, list[Instance]] = {}
        for each in given:
            for name in {each.instance.name, _stem(each.source)} - {""}:
                self.by_name.setdefault(name.lower(), []).append(each.instance)
        self.names = set(self.by_name or datasets.records())

    def instance_for(self, path: Path, folder: Path) -> Instance:
        """The only instance; or the one that is named in the file, in its name or in its folder's.

        An instance goes by its own name and by that of its file. Where several share the name
        that a solution states, the solution's file name may still tell them apart.
        """
        if len(self.given) == 1:
            return self.given[0].instance
        problem = "neither it nor its name says which instance it is for"
        texts = [_stated_instance(path), *reversed(path.relative_to(folder).parts)]
        for name in filter(None, map(self._name_in, texts)):
            if not self.given:
                return self.load_public(datasets.records()[name].name)
            first, *others = self.by_name[name]
            if all(other == first for other in others):
                return first
            problem = f"{1 + len(others)} different instances are named {name}"
        raise InputError(f"{path}: {problem}")

    def _name_in(self, text: str) -> str | None:
        """The longest name that stands as whole words: p1.2.r in tabu_p1.2.r-seed3.sol."""
        parts = re.findall(r"[^\W_]+|.", text.lower())
        stretches = ("".join(parts[i:j]) for j in range(len(parts) + 1) for i in range(j))
        return max((name for name in stretches if name in self.names), key=len, default=None)


def _stem(source: str) -> str:
    """A file's name without its extension. The last part of p1.2.a is no extension."""
    path = Path(source)
    return path.name if len(path.suffix) < 3 else path.stem


def _stated_instance(path: Path) -> str:
    with suppress(InputError):
        if json_format.recognises(text := read_text(path)):
            return str(json_format.loads(text).get("instance") or "")[:200]
    return ""


def report(entries: Sequence[Entry], arguments: argparse.Namespace) -> int:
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


def _with_progress(entries: Sequence[Entry], quiet: bool) -> Iterator[Entry]:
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
    head = name if name == instance.name else f"{name} ({instance.name})"
    if not verdict.feasible:
        first, *others = verdict.violations
        more = f"; and {route_text.counted(len(others), 'more violation')}" if others else ""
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
        "with unchecked claims": sum(
            any(c.status == "unchecked" for c in f.claims) for f in feasible
        ),
    }
    tally = ", ".join(f"{count:,} {what}" for what, count in counts.items() if count)
    yield f"{route_text.counted(len(findings) + unread, 'solution')}: {tally}"
    if feasible:
        yield f"Mean score of the feasible: {fmean(f.verdict.score for f in feasible):.6g}"
    if gaps := list(_gaps(feasible)):
        yield f"Mean gap to the best known: {fmean(gaps):.2f}%, over {len(gaps):,} of them"


def _gaps(findings: Iterable[Finding]) -> Iterator[float]:
    for finding in findings:
        if (best := datasets.best_known(finding.instance)) is not None:
            yield gap(finding.verdict.score, best)
