"""A run as text, as JSON and as JUnit XML."""

import shlex
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from itertools import groupby
from statistics import fmean
from textwrap import indent
from xml.etree.ElementTree import Element, SubElement, tostring

from top_ref.conformance.protocol import LEVELS, Json, printable
from top_ref.conformance.runner import MOST_SHRUNK, Result, Run

REPORT_FORMAT = "top-ref/conformance/1"


def text_report(run: Run) -> str:
    """A line for each level or workload, the first failures in full, and the verdict."""
    lines = [f"port: {run.port or shlex.join(run.command)}"]
    if run.seed is not None:
        lines.append(f"seed of the fresh cases: {run.seed}")
    lines += ["", *_level_lines(run.results), *_speed_lines(run), *_failure_lines(run.results), ""]
    verdict = f"{'PASS' if run.passed else 'FAIL'}: {_tally(run.results)}"
    return "\n".join([*lines, "; ".join([verdict, *run.problems])]) + "\n"


def _tally(results: Sequence[Result]) -> str:
    counts = Counter(result.status for result in results)
    return ", ".join(f"{counts[status]} {status}" for status in ("passed", "failed", "unsupported"))


def _level_lines(results: Sequence[Result]) -> Iterator[str]:
    for level, title in LEVELS.items():
        own = [result for result in results if result.level == level]
        if not own:
            continue
        yield f"level {level}, {title}: {_tally(own)}"
        groups = {topic: list(group) for topic, group in groupby(own, lambda r: r.topic)}
        lacking = [t for t, group in groups.items() if {r.status for r in group} == {"unsupported"}]
        for topic, group in groups.items():
            if topic not in lacking and any(result.status != "passed" for result in group):
                yield f"  {topic}: {_tally(group)}"
            if gaps := [result.gap for result in group if result.gap is not None]:
                yield (
                    f"  {topic}: optimal on {gaps.count(0)} of {len(gaps)}; gap from the proven "
                    f"optimum: mean {fmean(gaps):.2f}%, worst {max(gaps):.2f}%"
                )
        if 0 < len(lacking) < len(groups):
            yield f"  unsupported: {', '.join(lacking)}"


def _speed_lines(run: Run) -> Iterator[str]:
    if run.speedup is None:
        return
    yield f"{'workload':26}{'reference ms':>13}{'port ms':>11}{'speed-up':>10}"
    for result in run.results:
        if result.reference_seconds is not None:
            times = f"{1000 * result.reference_seconds:13.2f}{1000 * result.seconds:11.2f}"
            yield f"{result.name:26}{times}{result.speedup:10.2f}"
        else:
            yield f"{result.name:26}{result.status:>34}"
    yield f"{'geometric mean':26}{run.speedup:34.2f}"


def _failure_lines(results: Sequence[Result]) -> Iterator[str]:
    firsts: dict[tuple[int | None, str], Result] = {}
    for result in results:
        if result.status == "failed":
            firsts.setdefault((result.level, result.topic), result)
    for result in list(firsts.values())[:MOST_SHRUNK]:
        level = f"level {result.level}, " if result.level else ""
        yield f"\nFAILED {level}{result.topic}, {result.name}\n{indent(_details(result), '  ')}"
    if len(firsts) > MOST_SHRUNK:
        yield f"\n{len(firsts) - MOST_SHRUNK} more groups have failures; --json lists every case."


def _details(result: Result) -> str:
    parts = [result.message]
    if result.stderr:
        parts.append(f"its standard error ends:\n{indent(result.stderr, '  ')}")
    if result.repeat:
        parts.append(f"repeat with: {result.repeat}")
    return "\n".join(parts)


def json_report(run: Run) -> Json:
    """Every case, and a summary of each level that was run."""
    levels = []
    for level in LEVELS:
        if own := [result for result in run.results if result.level == level]:
            counts = Counter(result.status for result in own)
            gaps = [result.gap for result in own if result.gap is not None]
            tally = {status: counts[status] for status in ("passed", "failed", "unsupported")}
            levels.append({"level": level, **tally, "mean_gap": fmean(gaps) if gaps else None})
    return {
        "format": REPORT_FORMAT,
        "passed": run.passed,
        "problems": run.problems,
        "port": run.port,
        "command": run.command,
        "seed": run.seed,
        "levels": levels,
        "speedup": run.speedup,
        "cases": [asdict(result) for result in run.results],
    }


def junit_report(run: Run) -> str:
    """A suite for each level. A problem of the whole run is a failed case too, for CI to see."""
    problems = [Result(None, "run", "verdict", "failed", problem) for problem in run.problems]
    root = Element("testsuites", _totals("top-ref conform", run.results + problems))
    for level, group in groupby(run.results + problems, lambda result: result.level):
        results, name = list(group), f"level{level}" if level else "port"
        suite = SubElement(root, "testsuite", _totals(name, results))
        for result in results:
            names = {"classname": _safe(f"{name}.{result.topic}"), "name": _safe(result.name)}
            case = SubElement(suite, "testcase", names, time=f"{result.seconds:.6f}")
            if result.status != "passed":
                tag = "failure" if result.status == "failed" else "skipped"
                headline = _safe(result.message.partition("\n")[0])
                SubElement(case, tag, message=headline).text = _safe(_details(result))
    return '<?xml version="1.0" encoding="utf-8"?>\n' + tostring(root, "unicode") + "\n"


def _totals(name: str, results: Sequence[Result]) -> dict[str, str]:
    counts = Counter(result.status for result in results)
    totals = {"tests": len(results), "failures": counts["failed"], "skipped": counts["unsupported"]}
    return {"name": name, "errors": "0"} | {key: str(count) for key, count in totals.items()}


def _safe(text: str) -> str:
    return printable(text, len(text))
