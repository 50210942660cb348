"""``conform``: test or time another implementation."""

import argparse
import json
import secrets
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from top_ref.conformance import reports, runner, speed
from top_ref.conformance.cases import read_cases
from top_ref.conformance.port import Port
from top_ref.conformance.protocol import BLOCKS, LEVELS
from top_ref.conformance.selection import Selection, cases_for, select
from top_ref.formats.files import check_writable, write_atomically
from top_ref.model.errors import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [options] -- COMMAND..."
    parser.epilog = "Example: top-ref conform --level 3,4 -a h2 -- ./my-port. See docs/porting.md."
    add = parser.add_argument
    listed = partial(add, action="extend", type=lambda text: text.split(","), default=[])
    add("port", nargs="+", metavar="COMMAND", help="the program to test, with its arguments")
    levels = "; ".join(f"{level} {title}" for level, title in LEVELS.items())
    listed("--level", metavar="N[,N]", help=f"only these levels: {levels}")
    listed("-a", "--algorithm", metavar="NAME[,NAME]", help="only these; 's1-*' is a pattern")
    listed("--block", metavar="NAME[,NAME]", help=f"only these blocks: {', '.join(BLOCKS)}")
    add("--seed", type=int, metavar="N", help="of the fresh cases (default: a new one each run)")
    add("--cases", type=int, metavar="N", help="fresh cases for each level and topic (default 10)")
    add("--strict", action="store_true", help="fail if any case is unsupported")
    add("--timeout", type=float, default=10.0, metavar="S", help="for one reply (default 10)")
    add("--time-limit", type=float, default=0.1, metavar="S", help="at level 1 (default 0.1)")
    add("--save", metavar="FOLDER", help="where failures go (default conform-failures)")
    add("--replay", metavar="FILE", help="run just the cases of a saved failure or fixture file")
    add("--speed", action="store_true", help="time the port against the reference instead")
    add("--min-speedup", type=float, metavar="X", help="what --speed must reach (default 1)")
    add("--json", action="store_true", help="print the report as JSON")
    add("--junit", metavar="FILE", help="also write the report as JUnit XML")


def run(arguments: argparse.Namespace) -> int:
    _check(arguments)
    selection = select(list(map(_level, arguments.level)), arguments.algorithm, arguments.block)
    work = _speed(arguments, selection) if arguments.speed else _cases(arguments, selection)
    with _ending_cleanly(), Port(arguments.port, arguments.timeout, sys.stderr.write) as port:
        outcome = work(port)
    if arguments.speed:  # a pattern may name algorithms that have no workload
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


def _speed(arguments: argparse.Namespace, selection: Selection) -> Callable[[Port], runner.Run]:
    least = 1.0 if arguments.min_speedup is None else arguments.min_speedup
    return partial(speed.race, workloads=speed.workloads_for(selection), min_speedup=least)


def _cases(arguments: argparse.Namespace, selection: Selection) -> Callable[[Port], runner.Run]:
    conform = partial(runner.conform, time_limit=arguments.time_limit)
    if arguments.replay is not None:
        return partial(conform, cases=read_cases(arguments.replay), folder=None)
    seed = secrets.randbits(32) if arguments.seed is None else arguments.seed
    fresh = 10 if arguments.cases is None else arguments.cases

    def work(port: Port) -> runner.Run:
        folder = Path(arguments.save or "conform-failures")
        outcome = conform(port, cases_for(selection, seed, fresh), folder)
        outcome.seed = seed if fresh else None
        return outcome

    return work


def _level(text: str) -> int:
    if text.strip() not in map(str, LEVELS):
        raise InputError(f"--level takes numbers from 1 to {max(LEVELS)}, not {text!r}")
    return int(text)


_IDLE_WITH = {
    "speed": ("level", "seed", "cases", "save", "replay"),
    "replay": ("level", "algorithm", "block", "seed", "cases", "save"),
}


def _check(arguments: argparse.Namespace) -> None:
    """Refuse a number out of range, and a flag that would be ignored."""
    given = vars(arguments)
    for name in ("seed", "cases", "timeout", "time_limit", "min_speedup"):
        least, most = 0.001 if name == "timeout" else 0, 2**32 - 1 if name == "seed" else 10**6
        if given[name] is not None and not least <= given[name] <= most:
            flag = name.replace("_", "-")
            raise InputError(f"--{flag} must be from {least} to {most}, not {given[name]}")
    for mode, idle in _IDLE_WITH.items():
        for name in idle:
            if given[mode] and given[name] not in (None, []):
                raise InputError(f"--{name} does not go with --{mode}")
    if arguments.min_speedup is not None and not arguments.speed:
        raise InputError("--min-speedup needs --speed")
    if arguments.junit:
        check_writable(arguments.junit)


@contextmanager
def _ending_cleanly() -> Iterator[None]:
    """Turn a request to terminate into an exception, so that the port is killed on the way out."""
    in_main = threading.current_thread() is threading.main_thread()
    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    numbers = [n for n in numbers if in_main and signal.getsignal(n) == signal.SIG_DFL]
    for number in numbers:
        signal.signal(number, lambda received, frame: sys.exit(128 + received))
    try:
        yield
    finally:
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)
