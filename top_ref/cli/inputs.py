"""The arguments that name an instance or a solution, which several commands share."""

import argparse
import os
import re
import shlex
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import fields, replace
from typing import Any

from top_ref import datasets, formats
from top_ref.checker import verify
from top_ref.files import check_writable, located, warn
from top_ref.formats import sources
from top_ref.formats.instances.catalogue import FORMATS
from top_ref.formats.options import Options
from top_ref.formats.problems import Problem
from top_ref.formats.solutions import reading
from top_ref.formats.solutions.listing import BY_LABEL, Numbering
from top_ref.formats.values.numbers import looks_numeric, parse_number
from top_ref.formats.values.units import parse_amount, parse_speed, parse_time_of_day
from top_ref.model.errors import InputError
from top_ref.model.instance import TOLERANCE, Instance, Number


def number(text: str) -> Number:
    """The type of a flag that takes a number from 0 up, kept exactly as written."""
    try:
        return parse_number(text, "the value")
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def add_instance(parser: argparse.ArgumentParser) -> None:
    """Add the INSTANCE argument and the flags for reading it."""
    parser.add_argument(
        "instance", metavar="INSTANCE", help="a file, - for standard input, or a name like p1.3.n"
    )
    add_reading_flags(parser)


def add_reading_flags(parser: argparse.ArgumentParser) -> None:
    """Add one flag for each field of ``Options``."""
    add = parser.add_argument_group("reading the instance (these override the file)").add_argument
    add("--vehicles", type=int, metavar="M", help="the number of routes: vehicles, people or days")
    add(
        "--tmax", type=_amount(parse_amount), metavar="T", help="each route's budget: 480, 8h, 12km"
    )
    add("--start", metavar="POINT", help="a label, or a row counted from 0")
    add("--end", metavar="POINT", help="a label, a row, 'start' for round trips, or 'open'")
    add(
        "--speed",
        type=_amount(parse_speed),
        metavar="KM/H",
        help="turns distances into minutes: 45, 30mph",
    )
    add(
        "--depart",
        type=_amount(parse_time_of_day),
        metavar="TIME",
        help="when the vehicles leave: 09:00",
    )
    add("--fleet", metavar="FILE", help="a table of vehicles: name, start, end, depart, back")
    add("--matrix", metavar="FILE", help="travel times: a table, or the reply of OSRM")
    roles = "such as label,lon,lat,score or score=Stars,ignore=Staff"
    add("--columns", action=_Joined, metavar="ROLES", help=roles)
    add("--units", action=_Joined, metavar="UNITS", help="of bare numbers: service=h,matrix=s")
    add("--score", type=number, metavar="S", help="the score of each place that has none")
    add("--sheet", metavar="NAME", help="the workbook's sheet of places")
    add("--line", type=int, metavar="K", help="the K-th instance of a file that has one a line")
    add("--format", type=str.lower, choices=FORMATS, metavar="NAME", help=", ".join(FORMATS))
    add("--decimal", choices=("point", "comma"), help="the decimal mark, where 1,234 is in doubt")
    add("--encoding", metavar="NAME", help="such as cp1251 or shift_jis")


def _amount(parse: Callable[[str, str], object]) -> Callable[[str], Number | str]:
    """The type of a flag whose number may have a unit. The reader converts such a one."""

    def check(text: str) -> Number | str:
        if looks_numeric(text) and not re.fullmatch("0[0-9]{3}", text):
            return number(text)
        try:
            parse(text, "the value")
        except InputError as error:
            raise argparse.ArgumentTypeError(str(error)) from None
        return text

    return check


class _Joined(argparse.Action):
    """A flag that takes a list, and adds to it when it is given again."""

    def __call__(self, _: Any, namespace: argparse.Namespace, value: Any, __: Any = None) -> None:
        earlier = getattr(namespace, self.dest)
        setattr(namespace, self.dest, value if earlier is None else f"{earlier},{value}")


def reading_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The flags of ``add_reading_flags``, as keyword arguments for ``read``."""
    return {field.name: getattr(arguments, field.name) for field in fields(Options)}


def input_files(arguments: argparse.Namespace) -> list[str | None]:
    """The files that the instance is read from."""
    return [arguments.instance, arguments.matrix, arguments.fleet]


def load_instance(arguments: argparse.Namespace, solution: str | None = None) -> Instance:
    """Read the instance that the arguments name. ``solution`` is a file to be read afterwards."""
    with _correcting(arguments, solution):
        return datasets.load(arguments.instance, **reading_options(arguments))


def load_instances(arguments: argparse.Namespace, solution: str | None = None) -> list[Instance]:
    """As ``load_instance``, but a file with one instance a line gives them all."""
    path = arguments.instance
    if path != "-" and (not os.path.exists(path) or os.path.isdir(path)):
        return [load_instance(arguments, solution)]
    with _correcting(arguments, solution):
        return formats.read_many(path, **reading_options(arguments))


@contextmanager
def _correcting(arguments: argparse.Namespace, solution: str | None) -> Iterator[None]:
    """End a report of problems with the command that has the proposed flags as well."""
    if [*input_files(arguments), solution].count("-") > 1:
        raise InputError("only one file can come from standard input (-)")
    try:
        yield
    except Problem as problem:
        if not problem.remedy:
            raise
        lead = "Check the values that this command proposes, then run it:"
        lead = (
            lead
            if problem.settled
            else "Mend what no flag can, check the values in this command, then run it:"
        )
        command = corrected_command(arguments.words, problem.remedy)
        raise InputError(f"{problem}\n{lead}\n  {command}") from None


def corrected_command(words: Sequence[str], remedy: Mapping[str, Any]) -> str:
    """The command as it was typed, with more flags, quoted for this system's shell."""
    words = list(words)
    for name, value in remedy.items():
        flag, end = f"--{name}", words.index("--") if "--" in words else len(words)
        if flag in words[:end] and name not in ("columns", "units"):
            words[max(k for k in range(end) if words[k] == flag) + 1] = str(value)
        else:
            words[end:end] = [f"{flag}={value}"] if str(value)[:1] == "-" else [flag, str(value)]
    program = ["top-ref"]
    if os.path.basename(sys.argv[0]) == "__main__.py" and "top_ref" in sys.argv[0]:
        program = [sys.orig_argv[0], "-m", "top_ref"]
    if os.name == "nt":
        return " ".join(
            w if re.fullmatch(r"[\w.:=\\/-]+", w) else f'"{w}"' for w in program + words
        )
    return shlex.join(program + words)


def add_numbering(parser: argparse.ArgumentParser) -> None:
    """Add the flags that say how a solution names its points."""
    add = parser.add_mutually_exclusive_group().add_argument
    first = "the first point's number in the solution (default: worked out and reported)"
    add("--numbered-from", type=int, choices=(0, 1), help=first)
    labels = "the numbers in the solution are labels or identifiers, not rows"
    add("--by-label", dest="numbered_from", action="store_const", const=BY_LABEL, help=labels)


def load_solution(
    path: str, instance: Instance, numbered_from: Numbering | None, tolerance: Number = TOLERANCE
) -> reading.Reading:
    """Read a solution. Where both numberings fit its shape, the checker tries both."""
    with located(path):
        readings = reading.readings(sources.load(path), instance, numbered_from)
        if len(readings) == 1:
            return readings[0]
        verdicts = [verify(instance, each.solution, tolerance=tolerance) for each in readings]
        if readings[-1].numbering == BY_LABEL:
            rows, labels = (
                f"score {verdict.score}, {'' if verdict.feasible else 'not '}feasible"
                for verdict in (verdicts[0], verdicts[-1])
            )
            raise InputError(
                f"the numbers could be rows ({rows}) or labels ({labels}): say which with "
                f"--numbered-from {readings[0].numbering} or --by-label"
            )
        if all(verdict.feasible for verdict in verdicts):
            raise InputError(
                f"the points could be numbered from 0 (score {verdicts[0].score}) or from 1 "
                f"(score {verdicts[1].score}): say which with --numbered-from 0 or "
                "--numbered-from 1"
            )
    first = min((0, 1), key=lambda choice: len(verdicts[choice].violations))
    if verdicts[first].feasible:
        warn(
            f"the solution does not show its numbering. It is feasible if numbered from {first}, "
            f"which was assumed, and not if from {1 - first}; --numbered-from says which is meant"
        )
        return readings[first]
    both = f"{readings[first].description} (it also fails if numbered from {1 - first})"
    return replace(readings[first], description=both)


def check_outputs(outputs: Iterable[str | None], inputs: Iterable[str | None]) -> None:
    """Refuse now an output that cannot be written, or would replace an input or another output."""
    read = [path for path in inputs if path and os.path.isfile(path)]
    written = set()
    for path in (path for path in outputs if path is not None):
        if path == "-":
            raise InputError("this output needs a file name, not -")
        check_writable(path)
        if os.path.exists(path) and not os.path.isfile(path):
            continue  # a device or a pipe
        if os.path.exists(path) and any(os.path.samefile(path, other) for other in read):
            raise InputError(f"cannot write {path}: it is one of this command's inputs")
        if os.path.realpath(path) in written:
            raise InputError(f"{path} is named for two outputs")
        written.add(os.path.realpath(path))
