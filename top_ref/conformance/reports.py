"""A run as text, as JSON and as JUnit XML."""

import shlex
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from itertools import groupby
from statistics import fmean
from textwrap import indent
from xml.etree.ElementTree import Element, SubElement, tostring

from top_ref.conformance.attempts import Result
from top_ref.conformance.runner import Run
from top_ref.conformance.selection import takes_schedules
from top_ref.external.protocol import LEVELS, SCHEDULE_KEYS, Json, clipped

REPORT_FORMAT = "top-ref/conformance/1"

MOST_SHOWN = 10
"""How many failures the text shows in full."""


def text_report(run: Run) -> str:
    """A line for each level or workload, the first failures in full, and the verdict."""
    lines = [f"port: {run.port or shlex.join(run.command)}"]
    if run.seed is not None:
        lines.append(f"seed of the fresh cases: {run.seed}")
    takers = (r.level and takes_schedules(r.level, r.topic) for r in run.results)
    if any(takers) and not run.features & {*SCHEDULE_KEYS}:
        lines.append("schedules are not tested, since the port did not ask for them")
    lines += ["", *_level_lines(run), *_speed_lines(run), *_failure_lines(run.results), ""]
    verdict = f"{'PASS' if run.passed else 'FAIL'}: {_tally(run.results)}"
    if untested := sum(result.status == "unsupported" for result in run.results):
        verdict += f" ({100 * untested / len(run.results):.3g}% of the cases were not tested)"
    return "\n".join([*lines, "; ".join([verdict, *run.problems])]) + "\n"


def _tally(results: Sequence[Result]) -> str:
    counts = Counter(result.status for result in results)
    return ", ".join(f"{counts[status]} {status}" for status in ("passed", "failed", "unsupported"))


def _level_lines(run: Run) -> Iterator[str]:
    for level, title in LEVELS.items():
        if own := [result for result in run.results if result.level == level]:
            yield f"level {level}, {title}: {_tally(own)}"
            yield from (f"  {line}" for line in (*run.coverage[level].lines(), *_topic_lines(own)))


def _topic_lines(results: Sequence[Result]) -> Iterator[str]:
    """Only the topics that have a gap to tell, or a case that did not pass."""
    groups: dict[str, list[Result]] = {}
    for result in results:
        groups.setdefault(result.topic, []).append(result)
    lacking = [t for t, group in groups.items() if {r.status for r in group} == {"unsupported"}]
    for topic, group in groups.items():
        if topic not in lacking and any(result.status != "passed" for result in group):
            reasons = Counter(r.message for r in group if r.status == "unsupported" and r.message)
            usual = "".join(f" (such as: {reason})" for reason, _ in reasons.most_common(1))
            yield f"{topic}: {_tally(group)}{usual}"
        for proven, (reached, reference) in _GAP_WORDS.items():
            if gaps := [r.gap for r in group if r.gap is not None and r.proven == proven]:
                yield (
                    f"{topic}: {reached} on {gaps.count(0)} of {len(gaps)}; gap from the "
                    f"{reference}: mean {fmean(gaps):.2f}%, worst {max(gaps):.2f}%"
                )
    if 0 < len(lacking) < len(groups):
        yield f"unsupported: {', '.join(lacking)}"


_GAP_WORDS = {True: ("optimal", "proven optimum"), False: ("as good", "best score known")}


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
    for result in list(firsts.values())[:MOST_SHOWN]:
        level = f"level {result.level}, " if result.level else ""
        yield f"\nFAILED {level}{result.topic}, {result.name}\n{indent(_details(result), '  ')}"
    if len(firsts) > MOST_SHOWN:
        yield f"\n{len(firsts) - MOST_SHOWN} more groups have failures; --json lists every case."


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
            mean_gap, covered = fmean(gaps) if gaps else None, run.coverage[level].as_json()
            levels.append({"level": level, **tally, "mean_gap": mean_gap, "covered": covered})
    return {
        "format": REPORT_FORMAT,
        "passed": run.passed,
        "problems": run.problems,
        "port": run.port,
        "command": run.command,
        "seed": run.seed,
        "features": sorted(run.features),
        "levels": levels,
        "speedup": run.speedup,
        "cases": [asdict(result) for result in run.results],
    }


def junit_report(run: Run) -> str:
    """A suite for each level. A problem of the whole run is a failed case too, for CI to see."""
    problems = [Result(None, "run", "verdict", "failed", problem) for problem in run.problems]
    root = Element("testsuites", _totals("top-ref conform", run.results + problems))
    del root.attrib["skipped"]  # the schema allows it on a suite, but not on the root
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
    return clipped(text, len(text))
