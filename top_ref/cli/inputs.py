"""The arguments that name an instance or a solution, which several commands share."""

import argparse
import os
from collections.abc import Iterable
from dataclasses import fields, replace
from typing import Any

from top_ref import datasets
from top_ref.checker import verify
from top_ref.formats import READERS, solutions
from top_ref.formats.draft import Options
from top_ref.formats.files import check_writable, located, read_text, warn
from top_ref.formats.numbers import parse_number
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
    add("--tmax", type=number, metavar="T", help="the budget of each route")
    add("--start", metavar="POINT", help="a label, or a row counted from 0")
    add("--end", metavar="POINT", help="a label, a row, 'start' for round trips, or 'open'")
    add("--speed", type=number, metavar="KM/H", help="with latitude and longitude: use minutes")
    add("--matrix", metavar="FILE", help="a CSV file of travel times, one row for each origin")
    add("--columns", metavar="ROLES", help="such as label,lon,lat,score or score=Stars,ignore=Zip")
    add("--format", type=str.lower, choices=READERS, metavar="NAME", help=", ".join(READERS))
    add("--decimal", choices=("point", "comma"), help="the decimal mark, where 1,234 is in doubt")
    add("--encoding", metavar="NAME", help="such as cp1251 or shift_jis")


def reading_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The flags of ``add_reading_flags``, as keyword arguments for ``read``."""
    return {field.name: getattr(arguments, field.name) for field in fields(Options)}


def load_instance(arguments: argparse.Namespace, solution: str | None = None) -> Instance:
    """Read the instance that the arguments name. ``solution`` is a file to be read afterwards."""
    if [arguments.instance, arguments.matrix, solution].count("-") > 1:
        raise InputError("only one file can come from standard input (-)")
    return datasets.load(arguments.instance, **reading_options(arguments))


def add_numbering(parser: argparse.ArgumentParser) -> None:
    """Add the flag that says how a solution's points are numbered."""
    parser.add_argument(
        "--numbered-from",
        type=int,
        choices=(0, 1),
        help="the first point's number in the solution (default: worked out and reported)",
    )


def load_solution(
    path: str, instance: Instance, numbered_from: int | None, tolerance: Number = TOLERANCE
) -> solutions.Reading:
    """Read a solution. Where both numberings fit its shape, the checker tries both."""
    with located(path):
        readings = solutions.readings(read_text(path), instance, numbered_from)
        if len(readings) == 1:
            return readings[0]
        verdicts = [verify(instance, each.solution, tolerance=tolerance) for each in readings]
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
