"""``conform``: test or time another implementation."""

import argparse
import json
import secrets
import sys
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path

from top_ref.batch.finding import find_instances
from top_ref.cli import reading_flags
from top_ref.cli.tabulating import names_in
from top_ref.cli.terminal import ProgressLine
from top_ref.conformance.cases.case import Case
from top_ref.conformance.cases.selection import Selection, cases_for, given_cases, select
from top_ref.conformance.cases.stored import read_cases
from top_ref.conformance.running import reports, runner, speed
from top_ref.conformance.running.failures import Failures
from top_ref.conformance.running.runner import ConformanceRun
from top_ref.external.port import Port
from top_ref.external.program import Program
from top_ref.external.program_port import ProgramPort
from top_ref.external.protocol import BLOCKS, FEATURE_GROUPS, INSTANCE_FEATURES, LEVELS
from top_ref.files import check_writable, write_atomically
from top_ref.findings import published
from top_ref.model.errors import InputError, unknown_name

FRESH_CASES = 10


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    parser.usage = "%(prog)s [options] -- COMMAND..."
    parser.epilog = "Example: top-ref conform --level 3,4 -a h2 -- ./my-port. See docs/porting.md."
    _add_instances(parser)
    add = parser.add_argument
    listed = partial(add, action="extend", type=names_in, default=[])
    add("port", nargs="*", metavar="COMMAND", help="the adapter to test, with its arguments")
    levels = "; ".join(f"{level} {title}" for level, title in LEVELS.items())
    listed("--level", metavar="N[,N]", help=f"only these levels: {levels}")
    listed("-a", "--algorithm", metavar="NAME[,NAME]", help="only these; 's1-*' is a pattern")
    listed("--block", metavar="NAME[,NAME]", help=f"only these blocks: {', '.join(BLOCKS)}")
    add("--seed", type=int, metavar="N", help="of the fresh cases (default: a new one each run)")
    add("--cases", type=int, metavar="N", help="fresh cases for each level and topic (default 10)")
    add("--strict", action="store_true", help="fail if any case is unsupported")
    add("--max-gap", type=float, metavar="P", help="fail above this mean gap, in %%, at any size")
    add("-x", "--fail-fast", action="store_true", help="stop at the first failure")
    add("--timeout", type=float, default=10.0, metavar="S", help="for a small case (default 10)")
    add("--time-limit", type=float, default=0.1, metavar="S", help="at level 1 (default 0.1)")
    add("--save", metavar="FOLDER", help="where failures go (default conform-failures)")
    add("--replay", metavar="FILE", help="run just the cases of a saved failure or fixture file")
    add("--json", action="store_true", help="print the report as JSON")
    add("--junit", metavar="FILE", help="also write the report as JUnit XML")
    add = parser.add_argument_group("timing").add_argument
    add("--speed", dest="timing", action="store_true", help="time the port against the reference")
    add("--min-speedup", type=float, metavar="X", help="for each workload (default 1)")
    add = parser.add_argument_group("a plain program in place of an adapter").add_argument
    add("--command", metavar="TEXT", help="such as './solver {instance} {seed} {time_limit}'")
    add("--numbered-from", type=int, choices=(0, 1), help="the number of its first point")
    also = "what it also takes: schedules, limits, metrics"
    add("--features", action="extend", type=names_in, default=[], metavar="NAMES", help=also)
    short = "the same as --features schedules"
    add("--schedules", dest="features", action="append_const", const="schedules", help=short)


def _add_instances(parser: argparse.ArgumentParser) -> None:
    """``--speed`` has a meaning of its own here, so that reading flag gets another name."""
    add = parser.add_argument_group("your own choice of instances").add_argument
    kinds = "files, folders, patterns, names or sets, as for bench"
    add("--instances", nargs="+", action="extend", metavar="INSTANCE", help=kinds)
    cut = "the limit for each run (by default, only a scatter search is cut short)"
    add("--iterations", type=int, metavar="N", help=cut)
    like = "the speed of travel, as solve's --speed"
    add("--travel-speed", dest="speed", type=reading_flags.number, metavar="V", help=like)
    reading_flags.add_reading_flags(parser, without=("--speed",))


def run(arguments: argparse.Namespace) -> int:
    """Exit with 0 for a pass, and 1 for a failure."""
    _check(arguments)
    port = _port(arguments)
    levels = [1] if isinstance(port, ProgramPort) else list(map(_level, arguments.level))
    selection = select(levels, arguments.algorithm, arguments.block)
    folder = None if arguments.replay else Path(arguments.save or "conform-failures")
    outcome = ConformanceRun(port, arguments.time_limit, arguments.fail_fast)
    with port:
        work = _time if arguments.timing else _test
        work(arguments, selection, outcome, Failures(port, folder, arguments.time_limit))
    if arguments.json:
        print(json.dumps(reports.json_report(outcome)))
    else:
        print(reports.text_report(outcome), end="")
    if arguments.junit:
        write_atomically(arguments.junit, reports.junit_report(outcome))
    return 0 if outcome.passed else 1


def _port(arguments: argparse.Namespace) -> Port:
    """An adapter, or a plain program: that is a ``--command``, or has a placeholder."""
    if (arguments.command is None) == (not arguments.port):
        raise InputError("name one program to test: an adapter after --, or a --command")
    program = Program(tuple(arguments.port), arguments.numbered_from)
    if arguments.command is not None:
        program = Program.parse(arguments.command, arguments.numbered_from)
    elif not program.placeholders:
        if arguments.features or arguments.numbered_from is not None:
            raise InputError("--features, --schedules and --numbered-from are for a plain program")
        return Port(arguments.port, arguments.timeout, sys.stderr.write)
    if arguments.algorithm or arguments.block or set(arguments.level) - {"1"}:
        raise InputError("a plain program has only level 1; anything more needs an adapter")
    if "iterations" in program.placeholders and not (arguments.iterations or arguments.replay):
        raise InputError("{iterations} needs --instances and --iterations; use {time_limit}")
    for name in set(arguments.features).difference(known := [*FEATURE_GROUPS, *INSTANCE_FEATURES]):
        raise unknown_name("feature", name, sorted(known))
    return ProgramPort(program, arguments.timeout, sys.stderr.write, arguments.features)


def _time(
    arguments: argparse.Namespace, selection: Selection, run: ConformanceRun, failures: Failures
) -> None:
    cases = speed.workload_cases(selection)
    least = 1.0 if arguments.min_speedup is None else arguments.min_speedup
    if runner.greet(run):
        speed.race(run, cases, least, failures.explain)
    timed = {case.topic for case in cases}  # a pattern may name algorithms that have no workload
    named = [topic for topic in selection.algorithms + selection.blocks if topic in timed]
    runner.check_support(run, (), named, arguments.strict)


def _test(
    arguments: argparse.Namespace, selection: Selection, run: ConformanceRun, failures: Failures
) -> None:
    """Files are read first, so that a bad one is refused before the port is started."""
    cases: Iterable[Case] = [] if arguments.replay is None else read_cases(arguments.replay)
    names, options = arguments.instances, reading_flags.reading_options(arguments)
    instances, unreadable = find_instances(names, **options) if names else ([], 0)
    seed = secrets.randbits(32) if arguments.seed is None else arguments.seed
    count = (1 if instances else FRESH_CASES) if arguments.cases is None else arguments.cases
    if runner.greet(run):
        run.seed, features = seed if count and not cases else None, run.port.features
        if given := [(instance, published(instance)) for instance in instances]:
            cases = given_cases(selection, given, features, seed, count, arguments.iterations)
        with ProgressLine() as line:
            shown = _with_progress(cases or cases_for(selection, seed, count, features), line)
            runner.conform(run, shown, failures.explain)
    if unreadable:
        run.problems.append(f"{unreadable} of the instance files could not be read")
    named = selection.algorithms + selection.blocks
    runner.check_support(run, selection.levels, named, arguments.strict)
    if arguments.max_gap is not None:
        runner.check_gaps(run, arguments.max_gap)


def _with_progress(cases: Iterable[Case], line: ProgressLine) -> Iterator[Case]:
    for done, case in enumerate(cases):
        if line.due:
            line.update(f"{done:,} cases done; level {case.level}, {case.topic}, {case.name}")
        yield case


def _level(text: str) -> int:
    if text not in map(str, LEVELS):
        raise InputError(f"--level takes numbers from 1 to {max(LEVELS)}, not {text!r}")
    return int(text)


_RANGES = {
    "seed": (0, 2**32 - 1),
    "cases": (0, 10**6),
    "iterations": (1, 2**31 - 1),
    "timeout": (0.001, 10**6),
    "time_limit": (0, 10**6),
    "max_gap": (0, 100),
    "min_speedup": (0, 10**6),
}

_IDLE_WITH = {
    "timing": ("seed", "cases", "replay", "instances", "max_gap"),
    "replay": ("level", "algorithm", "block", "seed", "cases", "save", "instances"),
}


def _check(arguments: argparse.Namespace) -> None:
    """Refuse a number out of range, and a flag that would be ignored."""
    given = {name: value for name, value in vars(arguments).items() if value not in (None, [])}
    for name, (least, most) in _RANGES.items():
        if name in given and not least <= given[name] <= most:
            raise InputError(f"{_flag(name)} must be from {least} to {most}, not {given[name]}")
    for mode, idle in _IDLE_WITH.items():
        for name in idle:
            if given.get(mode) and name in given:
                raise InputError(f"{_flag(name)} does not go with {_flag(mode)}")
    needs = dict.fromkeys(("iterations", *reading_flags.reading_options(arguments)), "instances")
    for name, needed in (needs | {"min_speedup": "timing"}).items():
        if given.get(name, False) is not False and not given.get(needed):
            raise InputError(f"{_flag(name)} needs {_flag(needed)}")
    if arguments.instances and arguments.cases == 0:
        raise InputError("with --instances, --cases counts the cases on each: it must be 1 or more")
    if arguments.junit:
        check_writable(arguments.junit)


def _flag(name: str) -> str:
    return "--" + {"timing": "speed", "speed": "travel-speed"}.get(name, name).replace("_", "-")
