"""``conform``: test or time another implementation."""

import argparse
import json
import secrets
import sys
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path

from top_ref.batch.finding import find_instances
from top_ref.cli import inputs
from top_ref.cli.terminal import ProgressLine
from top_ref.conformance import reports, runner, speed
from top_ref.conformance.cases import Case, read_cases
from top_ref.conformance.failures import Failures
from top_ref.conformance.given import SCATTER_ITERATIONS, Given, check_size, given_cases
from top_ref.conformance.selection import Selection, cases_for, select
from top_ref.external.port import Port
from top_ref.external.program import Program, is_program
from top_ref.external.program_port import ProgramPort
from top_ref.external.protocol import BLOCKS, LEVELS
from top_ref.files import check_writable, write_atomically
from top_ref.findings import published
from top_ref.model.errors import InputError

FRESH_CASES = 10

Work = Callable[[runner.Run, Port], None]
"""Adds results to a run, once the port has been greeted."""


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    parser.usage = "%(prog)s [options] -- COMMAND..."
    parser.epilog = "Example: top-ref conform --level 3,4 -a h2 -- ./my-port. See docs/porting.md."
    _add_instances(parser)
    add = parser.add_argument
    listed = partial(add, action="extend", type=lambda text: text.split(","), default=[])
    add("port", nargs="*", metavar="COMMAND", help="the adapter to test, with its arguments")
    levels = "; ".join(f"{level} {title}" for level, title in LEVELS.items())
    listed("--level", metavar="N[,N]", help=f"only these levels: {levels}")
    listed("-a", "--algorithm", metavar="NAME[,NAME]", help="only these; 's1-*' is a pattern")
    listed("--block", metavar="NAME[,NAME]", help=f"only these blocks: {', '.join(BLOCKS)}")
    add("--seed", type=int, metavar="N", help="of the fresh cases (default: a new one each run)")
    add("--cases", type=int, metavar="N", help="fresh cases for each level and topic (default 10)")
    add("--strict", action="store_true", help="fail if any case is unsupported")
    add("-x", "--fail-fast", action="store_true", help="stop at the first failure")
    add("--timeout", type=float, default=10.0, metavar="S", help="for a small case (default 10)")
    add("--time-limit", type=float, default=0.1, metavar="S", help="at level 1 (default 0.1)")
    add("--save", metavar="FOLDER", help="where failures go (default conform-failures)")
    add("--replay", metavar="FILE", help="run just the cases of a saved failure or fixture file")
    add("--json", action="store_true", help="print the report as JSON")
    add("--junit", metavar="FILE", help="also write the report as JUnit XML")
    add = parser.add_argument_group("timing").add_argument
    add("--speed", dest="timing", action="store_true", help="time the port against the reference")
    add("--min-speedup", type=float, metavar="X", help="what --speed must reach (default 1)")
    add = parser.add_argument_group("a plain program in place of an adapter").add_argument
    add("--command", metavar="TEXT", help="such as './solver {instance} {seed} {time_limit}'")
    add("--numbered-from", type=int, choices=(0, 1), help="the number of its first point")
    add("--schedules", action="store_true", help="it also solves schedules")


def _add_instances(parser: argparse.ArgumentParser) -> None:
    """``--speed`` has a meaning of its own here, so that reading flag gets another name."""
    add = parser.add_argument_group("your own choice of instances").add_argument
    kinds = "files, folders, patterns, names or sets, as for bench"
    add("--instances", nargs="+", action="extend", metavar="INSTANCE", help=kinds)
    cut = f"the limit for each run (default: {SCATTER_ITERATIONS} for scatter search, else none)"
    add("--iterations", type=int, metavar="N", help=cut)
    add("--travel-speed", dest="speed", type=inputs.number, metavar="V", help="solve's --speed")
    parser.conflict_handler = "resolve"
    inputs.add_reading_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    """Exit with 0 for a pass, and 1 for a failure."""
    _check(arguments)
    port = _port(arguments)
    levels = [1] if isinstance(port, ProgramPort) else list(map(_level, arguments.level))
    selection = select(levels, arguments.algorithm, arguments.block)
    work = _timing(arguments, selection) if arguments.timing else _testing(arguments, selection)
    with port:
        outcome = runner.greet(port)
        if outcome.passed:
            work(outcome, port)
    if arguments.timing:  # a pattern may name algorithms that have no workload
        timed = tuple(dict.fromkeys(result.topic for result in outcome.results))
        selection = Selection(blocks=timed if selection != Selection() else ())
    runner.check_support(outcome, selection, arguments.strict)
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
    if arguments.command is not None:
        program = Program.parse(arguments.command, arguments.numbered_from)
    elif is_program(arguments.port):
        program = Program(tuple(arguments.port), arguments.numbered_from)
    elif arguments.schedules or arguments.numbered_from is not None:
        raise InputError("--schedules and --numbered-from are for a plain program, not an adapter")
    else:
        return Port(arguments.port, arguments.timeout, sys.stderr.write)
    if arguments.timing or arguments.algorithm or arguments.block or set(arguments.level) - {"1"}:
        raise InputError("a plain program has only level 1; anything more needs an adapter")
    if "iterations" in program.placeholders and not (arguments.iterations or arguments.replay):
        raise InputError("{iterations} needs --instances and --iterations; use {time_limit}")
    return ProgramPort(program, arguments.timeout, sys.stderr.write, arguments.schedules)


def _timing(arguments: argparse.Namespace, selection: Selection) -> Work:
    workloads = speed.workloads_for(selection)
    least = 1.0 if arguments.min_speedup is None else arguments.min_speedup
    return lambda outcome, port: speed.race(
        outcome, port, workloads, least, _failures(arguments, port), arguments.fail_fast
    )


def _testing(arguments: argparse.Namespace, selection: Selection) -> Work:
    """Files are read now, so that a bad one is refused before the port is started."""
    replayed = None if arguments.replay is None else read_cases(arguments.replay)
    given, unreadable = _given(arguments, selection)
    seed = secrets.randbits(32) if arguments.seed is None else arguments.seed
    count = (1 if given else FRESH_CASES) if arguments.cases is None else arguments.cases

    def work(outcome: runner.Run, port: Port) -> None:
        cases: Iterable[Case] = replayed or cases_for(selection, seed, count, port.features)
        if given:
            cases = given_cases(selection, given, seed, count, arguments.iterations)
        outcome.seed = seed if count and not replayed else None
        failures = None if replayed else _failures(arguments, port)
        with ProgressLine() as line:
            shown = _with_progress(cases, line)
            runner.conform(
                outcome, port, shown, arguments.time_limit, failures, arguments.fail_fast
            )
        if unreadable:
            outcome.problems.append(f"{unreadable} of the instance files could not be read")

    return work


def _given(arguments: argparse.Namespace, selection: Selection) -> tuple[list[Given], int]:
    """The instances of ``--instances``, and how many files of a folder were unreadable."""
    if not arguments.instances:
        return [], 0
    instances, unreadable = find_instances(arguments.instances, **inputs.reading_options(arguments))
    for instance in instances:
        check_size(selection, instance)
    return [Given(instance, published(instance)) for instance in instances], unreadable


def _failures(arguments: argparse.Namespace, port: Port) -> Failures:
    return Failures(port, Path(arguments.save or "conform-failures"), arguments.time_limit)


def _with_progress(cases: Iterable[Case], line: ProgressLine) -> Iterator[Case]:
    for done, case in enumerate(cases):
        if line.due:
            line.update(f"{done:,} cases done; level {case.level}, {case.topic}, {case.name}")
        yield case


def _level(text: str) -> int:
    if text.strip() not in map(str, LEVELS):
        raise InputError(f"--level takes numbers from 1 to {max(LEVELS)}, not {text!r}")
    return int(text)


_RANGES = {
    "seed": (0, 2**32 - 1),
    "cases": (0, 10**6),
    "iterations": (1, 2**31 - 1),
    "timeout": (0.001, 10**6),
    "time_limit": (0, 10**6),
    "min_speedup": (0, 10**6),
}

_IDLE_WITH = {
    "timing": ("level", "seed", "cases", "replay", "instances"),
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
    needs = dict.fromkeys(("iterations", *inputs.reading_options(arguments)), "instances")
    for name, needed in (needs | {"min_speedup": "timing"}).items():
        if given.get(name, False) is not False and not given.get(needed):
            raise InputError(f"{_flag(name)} needs {_flag(needed)}")
    if arguments.instances and arguments.cases == 0:
        raise InputError("with --instances, --cases counts the cases on each: it must be 1 or more")
    if arguments.junit:
        check_writable(arguments.junit)


def _flag(name: str) -> str:
    return "--" + {"timing": "speed", "speed": "travel-speed"}.get(name, name).replace("_", "-")
