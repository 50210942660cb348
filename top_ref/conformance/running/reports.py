"""A run as text, as JSON and as JUnit XML."""

import shlex
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict
from statistics import fmean, geometric_mean
from textwrap import indent
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

from top_ref.conformance.running.coverage import means
from top_ref.conformance.running.runner import CaseResult, ConformanceRun
from top_ref.external.protocol import FEATURE_GROUPS, FEATURES, INSTANCE_FEATURES, LEVELS, Json
from top_ref.model.wording import counted, printable, some

REPORT_FORMAT = "top-ref/conformance/1"

MOST_SHOWN = 10
"""How many failures the text shows in full."""

STATUSES = ("passed", "failed", "unsupported")


def text_report(run: ConformanceRun) -> str:
    """A line for each level or workload, the first failures in full, and the verdict."""
    lines = [f"port: {run.port.name or shlex.join(run.port.command)}"]
    if run.seed is not None:
        lines.append(f"seed of the fresh cases: {run.seed}")
    features = FEATURES if run.coverage.keys() - {1} else INSTANCE_FEATURES
    if unasked := set(features - run.port.features):
        for group, members in FEATURE_GROUPS.items():
            if unasked.issuperset(members):
                unasked = unasked.difference(members) | {group}
        lines.append(f"not asked for, and so not tested: {', '.join(sorted(unasked))}")
    lines += ["", *_level_lines(run), *_speed_lines(run), *_failure_lines(run.results), ""]
    verdict = f"{'PASS' if run.passed else 'FAIL'}: {_tally(run.results)}"
    if untested := sum(result.status == "unsupported" for result in run.results):
        verdict += f" ({100 * untested / len(run.results):.3g}% of the cases were not tested)"
    return "\n".join([*lines, "; ".join([verdict, *run.problems])]) + "\n"


def _counts(results: Sequence[CaseResult]) -> dict[str, int]:
    return {status: sum(result.status == status for result in results) for status in STATUSES}


def _tally(results: Sequence[CaseResult]) -> str:
    return ", ".join(f"{count} {status}" for status, count in _counts(results).items())


def _by(field: str, results: Iterable[CaseResult]) -> dict[Any, list[CaseResult]]:
    groups: dict[Any, list[CaseResult]] = {}
    for result in results:
        groups.setdefault(getattr(result, field), []).append(result)
    return groups


def _levels(run: ConformanceRun) -> list[tuple[int, list[CaseResult]]]:
    return sorted(_by("level", (result for result in run.results if result.level)).items())


def _level_lines(run: ConformanceRun) -> Iterator[str]:
    for level, own in _levels(run):
        yield f"level {level}, {LEVELS[level]}: {_tally(own)}"
        solvers = _solver_lines(run, own) if level == 1 else ()
        lines = (*run.coverage[level].lines(), *_topic_lines(_by("topic", own)), *solvers)
        yield from (f"  {line}" for line in lines)


def _topic_lines(groups: dict[str, list[CaseResult]]) -> Iterator[str]:
    """Only the topics that have a case that did not pass."""
    lacking = [t for t, group in groups.items() if {r.status for r in group} == {"unsupported"}]
    for topic, group in groups.items():
        if topic not in lacking and any(result.status != "passed" for result in group):
            reasons = Counter(r.message for r in group if r.status == "unsupported" and r.message)
            usual = "".join(f" (such as: {reason})" for reason, _ in reasons.most_common(1))
            yield f"{topic}: {_tally(group)}{usual}"
    if 0 < len(lacking) < len(groups):
        yield f"unsupported: {', '.join(lacking)}"


def _solver_lines(run: ConformanceRun, results: Sequence[CaseResult]) -> Iterator[str]:
    """For each solver, its gaps by size, and what is worth knowing though it fails no case."""
    for topic, classes in run.gaps().items():
        own = [result for result in results if result.topic == topic]
        yield f"{topic}, against the optimum or the best solution known:"
        yield f"  {'points':12}{'cases':>6}{'as good':>9}{'mean gap':>10}{'worst gap':>11}"
        for name, gaps in classes.items():
            figures = gaps and f"{gaps.count(0):9}{fmean(gaps):9.2f}%{max(gaps):10.2f}%"
            yield f"  {name:12}{len(gaps):6}{figures or '  not tested'}"
        if late := [result for result in own if result.overran]:
            worst = max(late, key=lambda result: result.seconds)
            overran = f"it overran the time limit of {run.time_limit:g} s"
            took = f"took {worst.seconds:.2f} s on {worst.name}"
            yield f"  {overran} in {counted(len(late), 'case')}, and {took}"
        if unlike := [result.name for result in own if result.repeatable is False]:
            tried = counted(sum(result.repeatable is not None for result in own), "repeated case")
            names = some(unlike, 2)
            yield f"  it answered the same seed differently in {len(unlike)} of {tried}: {names}"
        if certified := sum(result.certified for result in own):
            yield f"  {counted(certified, 'certificate')} confirmed"


def _speedup(run: ConformanceRun) -> float | None:
    """The geometric mean of the workloads' speed-ups."""
    speedups = [result.speedup for result in run.results if result.speedup is not None]
    return None if not speedups else geometric_mean(speedups) if all(speedups) else 0.0


def _speed_lines(run: ConformanceRun) -> Iterator[str]:
    if (mean := _speedup(run)) is None:
        return
    yield f"{'workload':26}{'reference ms':>13}{'port ms':>11}{'speed-up':>10}  range"
    for result in run.results:
        if result.reference_seconds is None or result.spread is None:
            yield f"{result.name:26}{result.status:>34}"
            continue
        theirs = f"{1000 * result.seconds:.2f}" if result.speedup else "never"
        times = f"{1000 * result.reference_seconds:13.2f}{theirs:>11}{result.speedup:10.2f}"
        spread = "{:.2f} to {:.2f}".format(*result.spread)
        yield f"{result.name:26}{times}  {spread}{'  too slow' * (result.status == 'failed')}"
    yield f"{'geometric mean':26}{mean:34.2f}"


def _failure_lines(results: Sequence[CaseResult]) -> Iterator[str]:
    failed = _by("level", (result for result in results if result.status == "failed"))
    firsts = [first for own in failed.values() for first, *_ in _by("topic", own).values()]
    for result in firsts[:MOST_SHOWN]:
        level = f"level {result.level}, " if result.level else ""
        yield f"\nFAILED {level}{result.topic}, {result.name}\n{indent(_details(result), '  ')}"
    if len(firsts) > MOST_SHOWN:
        yield f"\n{len(firsts) - MOST_SHOWN} more groups have failures; --json lists every case."


def _details(result: CaseResult) -> str:
    parts = [result.message]
    if result.stderr:
        parts.append(f"its standard error ends:\n{indent(result.stderr, '  ')}")
    if result.repeat:
        parts.append(f"repeat with: {result.repeat}")
    return "\n".join(parts)


def json_report(run: ConformanceRun) -> Json:
    """Every case, and a summary of each level that was run."""
    levels = []
    for level, own in _levels(run):
        gaps = [result.gap for result in own if result.gap is not None]
        mean_gap, covered = fmean(gaps) if gaps else None, run.coverage[level].as_json()
        levels.append({"level": level, **_counts(own), "mean_gap": mean_gap, "covered": covered})
    return {
        "format": REPORT_FORMAT,
        "passed": run.passed,
        "problems": run.problems,
        "port": run.port.name,
        "command": run.port.command,
        "seed": run.seed,
        "features": sorted(run.port.features),
        "levels": levels,
        "mean_gaps": {topic: means(classes) for topic, classes in run.gaps().items()},
        "speedup": _speedup(run),
        "cases": [asdict(result) for result in run.results],
    }


def junit_report(run: ConformanceRun) -> str:
    """A suite for each level. A problem of the whole run is a failed case too, for CI to see."""
    problems = [CaseResult(None, "run", "verdict", "failed", problem) for problem in run.problems]
    root = Element("testsuites", _totals("top-ref conform", run.results + problems))
    del root.attrib["skipped"]  # the schema allows it on a suite, but not on the root
    for level, results in _by("level", run.results + problems).items():
        name = f"level{level}" if level else "port"
        suite = SubElement(root, "testsuite", _totals(name, results))
        for result in results:
            names = {"classname": f"{name}.{result.topic}", "name": result.name}
            case = SubElement(suite, "testcase", names, time=f"{result.seconds:.6f}")
            if result.status != "passed":
                tag = "failure" if result.status == "failed" else "skipped"
                headline = result.message.partition("\n")[0]
                SubElement(case, tag, message=headline).text = _details(result)
    text = printable(tostring(root, "unicode"), keep="\n")  # XML cannot hold control characters
    return f'<?xml version="1.0" encoding="utf-8"?>\n{text}\n'


def _totals(name: str, results: Sequence[CaseResult]) -> dict[str, str]:
    counts = _counts(results)
    totals = {"tests": len(results), "failures": counts["failed"], "skipped": counts["unsupported"]}
    return {"name": name, "errors": "0"} | {key: str(count) for key, count in totals.items()}
