"""The benchmark with time windows: Righini and Salani (2009), Montemanni and Gambardella (2009).

Of two header lines only the third number matters: the count of customers. A row is
``i x y service score f a list earliest latest``, where the list has ``a`` entries. Point 0 is the
start and the end, and its ``latest`` is the budget. The files do not say how many vehicles there
are. Distances are truncated: to one decimal in Solomon's instances, whose coordinates are whole,
and to two in Cordeau's.
"""

from collections.abc import Sequence
from decimal import Decimal

from top_ref.formats.draft.record import Draft, Shift
from top_ref.formats.instances.chao import numbered_cells, numbers_of
from top_ref.formats.tables.csv_text import Row
from top_ref.formats.values.numbers import looks_numeric
from top_ref.model.errors import InputError
from top_ref.model.values import spell

_FIXED_CELLS = 9
"""A row's cells, without its list."""


def recognises(text: str) -> bool:
    """Whether a line of four numbers and a short one stand above rows of nine or more."""
    widths = [len(cells) for _, cells in _below_titles(numbered_cells(text[:3000], last=False))]
    return len(widths) > 2 and widths[0] == 4 and widths[1] <= 2 and widths[2] >= _FIXED_CELLS


def read(text: str, draft: Draft) -> None:
    """Read an instance. It has one vehicle, unless the options say otherwise."""
    lines = _below_titles(numbered_cells(text))
    if len(lines) < 3 or len(lines[0][1]) != 4:
        raise InputError("expected a line of four numbers, a second line, and a row for each point")
    header, _, *rows = numbers_of(lines, draft)
    if header[2] != len(rows) - 1:
        promised = f"{spell(header[2])} customers are promised"
        raise InputError(f"line {lines[0][0]}: {promised}, but {len(rows) - 1} follow")
    for point, ((number, _), row) in enumerate(zip(lines[2:], rows, strict=True)):
        if len(row) != _FIXED_CELLS + sum(row[6:7]) or row[0] != point:
            layout = "x y service score f a, a list of a, earliest latest"
            raise InputError(f"line {number}: expected point {point}, and then {layout}")
        if row[-2] > row[-1] or (row[-2] and not point):
            raise InputError(f"line {number}: a window must run forwards, and point 0's from 0")
    place(rows, draft, rows[0][-1])
    draft.windows = [None, *([row[-2:]] for row in rows[1:])]


def place(rows: Sequence[Sequence[Decimal]], draft: Draft, tmax: Decimal) -> None:
    """Take the points from rows that begin ``i x y service score``."""
    draft.points = [row[1:3] for row in rows]
    draft.metric = "truncated_2" if any(row[1] % 1 or row[2] % 1 for row in rows) else "truncated_1"
    draft.service, draft.scores = [row[3] for row in rows], [row[4] for row in rows]
    draft.usual = Shift(start=0, end=0, tmax=tmax)


def _below_titles(lines: list[Row]) -> list[Row]:
    bare = (index for index, (_, cells) in enumerate(lines) if all(map(looks_numeric, cells)))
    return lines[next(bare, 0) :]
