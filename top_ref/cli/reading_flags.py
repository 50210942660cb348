"""The flags that say how to read an instance or a solution, which several commands share."""

import argparse
from collections.abc import Callable, Collection
from dataclasses import fields
from typing import Any

from top_ref.formats.options import FORMATS, Options
from top_ref.formats.solutions.numbering import BY_LABEL
from top_ref.formats.values import days
from top_ref.formats.values.numbers import looks_numeric, parse_number
from top_ref.formats.values.times import TimeStyle
from top_ref.formats.values.units import parse_amount, parse_speed
from top_ref.model.errors import InputError
from top_ref.model.instance import Number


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


def add_reading_flags(parser: argparse.ArgumentParser, without: Collection[str] = ()) -> None:
    """Add one flag for each field of ``Options``, ``without`` those that a command has itself."""
    group = parser.add_argument_group("reading the instance (these override the file)")

    def add(flag: str, metavar: str | None, meaning: str, **settings: Any) -> None:
        if flag not in without:
            group.add_argument(flag, metavar=metavar, help=meaning, **settings)

    add("--vehicles", "M", "the number of routes; with --days, for each day", type=int)
    add("--tmax", "T", "each route's budget: 480, 8h, 12km", type=_amount(parse_amount))
    add("--start", "POINT", "a label, or a row counted from 0")
    add("--end", "POINT", "a label, a row, 'start' for round trips, or 'open'")
    add("--speed", "KM/H", "turns distances into minutes: 45, 30mph", type=_amount(parse_speed))
    add("--depart", "TIME", "when the vehicles leave: 09:00", type=_amount(_time))
    add("--days", "DAYS", "a route for each of these: Mon-Fri, 2027-01-04..2027-01-06, 3")
    add("--per-route", "LIMITS", "the most for a route: weight=250,type:Museum=2", action=_Joined)
    add("--in-total", "LIMITS", "the most for the whole plan: fee=15", action=_Joined)
    add("--fleet", "FILE", "a table of vehicles: name, start, end, depart, back")
    add("--matrix", "FILE", "travel times: a table, or the reply of OSRM")
    add("--columns", "ROLES", "label,lon,lat,score or score=Votes,ignore=Staff", action=_Joined)
    add("--units", "UNITS", "of bare numbers: service=h,matrix=s", action=_Joined)
    add("--score", "S", "the score of each place that has none", type=number)
    add("--sheet", "NAME", "the workbook's sheet of places")
    add("--hidden-rows", None, "what to do with a workbook's hidden rows", choices=("read", "skip"))
    add("--line", "K", "the K-th instance of a file that has one a line", type=int)
    add("--format", "NAME", ", ".join(FORMATS), type=str.lower, choices=FORMATS)
    add("--decimal", None, "the decimal mark, where 1,234 is in doubt", choices=("point", "comma"))
    add("--encoding", "NAME", "of a file that is not Unicode: cp1252, shift_jis")


def _time(text: str, what: str) -> object:
    return TimeStyle().time(days.plain_one(text), what)


def _amount(parse: Callable[[str, str], object]) -> Callable[[str], Number | str]:
    """The type of a flag whose number may have a unit. The reader converts such a one."""

    def check(text: str) -> Number | str:
        if looks_numeric(text) and not (len(text) == 4 and text[0] == "0" and text.isdecimal()):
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
    return {field.name: getattr(arguments, field.name, None) for field in fields(Options)}


def add_numbering(parser: argparse.ArgumentParser) -> None:
    """Add the flags that say how a solution names its points."""
    add = parser.add_mutually_exclusive_group().add_argument
    first = "the first point's number in the solution (default: as the routes' ends show)"
    add("--numbered-from", type=int, choices=(0, 1), help=first)
    labels = "the numbers in the solution are labels or identifiers, not rows"
    add("--by-label", dest="numbered_from", action="store_const", const=BY_LABEL, help=labels)
