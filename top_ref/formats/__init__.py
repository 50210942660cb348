"""Readers and writers. docs/formats.md describes every format and option.

A table of places goes through these modules, in this order:

``reading``              chooses the format, and calls each of the stages below
``sources``              turns bytes into text or sheets
``tables.sheet``         splits the text into rows, and finds the headings
``tables.places``        reads the table into a ``Draft``, with the help of the next three
``tables.rows``          keeps the rows that are places
``tables.columns``       gives each column a role
``tables.measures``      reads the scores, positions and service times
``draft.completion``     makes the arguments of ``Instance``, with the help of the next two
``draft.ends``           settles the start and the end
``draft.one_unit``       brings all amounts into one unit
"""

from collections.abc import Mapping, Sequence
from typing import Any

from top_ref.files import AnyPath, located
from top_ref.formats import sources
from top_ref.formats.options import Options
from top_ref.formats.reading import parse as parse
from top_ref.formats.reading import read_all
from top_ref.formats.solutions import reading as solutions
from top_ref.formats.solutions.numbering import BY_LABEL
from top_ref.formats.solutions.writing import check_solution_name as check_solution_name
from top_ref.formats.solutions.writing import write_solution
from top_ref.formats.writing import WRITERS as WRITERS
from top_ref.formats.writing import write
from top_ref.model.errors import InputError, InputWarning
from top_ref.model.instance import Instance, Number
from top_ref.model.solution import Solution
from top_ref.plans.itinerary import itinerary

__all__ = [
    "InputWarning",
    "itinerary",
    "read",
    "read_many",
    "read_many_solutions",
    "read_solution",
    "write",
    "write_solution",
]


def read(
    path: AnyPath | Any,
    *,
    format: str | None = None,
    vehicles: int | None = None,
    tmax: Number | str | None = None,
    start: int | str | None = None,
    end: int | str | None = None,
    columns: str | Mapping[str, str] | Sequence[str] | None = None,
    speed: Number | str | None = None,
    matrix: AnyPath | Any = None,
    decimal: str | None = None,
    encoding: str | None = None,
    fleet: AnyPath | Any = None,
    depart: Number | str | None = None,
    days: str | Sequence[Any] | None = None,
    per_route: str | Mapping[str, Number | str] | None = None,
    in_total: str | Mapping[str, Number | str] | None = None,
    units: str | Mapping[str, str] | None = None,
    score: Number | None = None,
    sheet: str | None = None,
    hidden_rows: str | None = None,
    line: int | None = None,
) -> Instance:
    """Read an instance in any format, recognised by content. ``-`` is standard input.

    The options are the command line's flags of the same names, and override the file. ``start``
    and ``end`` are a point's number or label; ``end`` may also be ``"start"`` or ``"open"``.
    A pandas ``DataFrame`` serves in place of the file, the matrix or the fleet.
    What could be read in two ways is an ``InputError``. An ``InputWarning`` names what was passed
    over, such as a title.
    """
    given = dict(locals())
    return read_all(given.pop("path"), Options(**given), only_one=True)[0]


def read_many(path: AnyPath | Any, **options: Any) -> list[Instance]:
    """Read every instance of a file that has one a line, or the one of any other file.

    The options are those of ``read``. Instances without a name are called ``file#1``, ``file#2``.
    """
    return read_all(path, Options(**options), only_one=False)


def read_solution(
    path: AnyPath | Any,
    instance: Instance,
    *,
    numbered_from: int | None = None,
    by_label: bool = False,
) -> Solution:
    """Read a solution in any format, and number its points from 0 with the ends in place.

    Where the numbers in a list of routes could count from 0, count from 1 or be labels,
    ``numbered_from`` or ``by_label`` is needed.
    """
    return solutions.load(path, instance, BY_LABEL if by_label else numbered_from).solution


def read_many_solutions(
    path: AnyPath, instances: Sequence[Instance], *, numbered_from: int | None = None
) -> list[Solution]:
    """Read one solution for each instance: a tour a line, which may be padded with the depot.

    JSON Lines of solutions serve as well, and so does an instance file whose lines end in tours.
    """
    if not instances:
        raise InputError("there are no instances")
    with located(sources.name_of(path)):
        return solutions.for_many(sources.load(path), instances, numbered_from)
