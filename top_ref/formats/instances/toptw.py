"""The benchmark with time windows: Righini and Salani (2009), Montemanni and Gambardella (2009).

Of two header lines only the third number matters: the count of customers. A row is
``i x y service score f a list earliest latest``, where the list has ``a`` entries. Point 0 is the
start and the end, and its ``latest`` is the budget. The files do not say how many vehicles there
are. Distances are truncated: to one decimal in Solomon's instances, whose coordinates are whole,
and to two in Cordeau's.
"""

from typing import Any

from top_ref.files import excerpt, located, warn
from top_ref.formats.draft.record import Draft, Shift
from top_ref.formats.instances.chao import numbered_cells
from top_ref.formats.sizes import check_point_count
from top_ref.formats.tables.csv_text import Row
from top_ref.formats.values.numbers import NumberStyle, looks_numeric, parse_whole
from top_ref.model.errors import InputError

_FIXED_CELLS = 9
"""A row's cells, without its list."""


def recognises(text: str) -> bool:
    """Whether a line of four numbers and a short one stand above rows of nine or more."""
    widths = [len(cells) for _, cells in _below_titles(numbered_cells(text[:3000], last=False))]
    return len(widths) > 2 and widths[0] == 4 and widths[1] <= 2 and widths[2] >= _FIXED_CELLS


def read(text: str, draft: Draft) -> None:
    """Read an instance. It has one vehicle, unless the options say otherwise."""
    every = numbered_cells(text)
    lines = _below_titles(every)
    if len(lines) < 3 or len(lines[0][1]) != 4:
        raise InputError("expected a line of four numbers, a second line, and a row for each point")
    (number, header), _, *rows = lines
    if len(lines) < len(every):
        warn(f"passed over as a title: all above line {number}")
    with located(f"line {number}"):
        customers = parse_whole(header[2], "the count of customers")
        check_point_count(customers + 1)
        if customers != len(rows) - 1:
            cause = "; is the file cut short?" if len(rows) <= customers else ""
            raise InputError(
                f"{customers} customers are promised, but {len(rows) - 1} follow{cause}"
            )
    style = NumberStyle((cell for _, cells in rows for cell in cells), draft.options.decimal_mark)
    points, service, scores, windows = zip(
        *(_point(point, row, style) for point, row in enumerate(rows)), strict=True
    )
    (opens, tmax), whole = windows[0], all(v == int(v) for pair in points for v in pair)
    if opens:
        raise InputError(f"line {rows[0][0]}: the window of point 0 must begin at 0")
    draft.points, draft.service, draft.scores = points, service, list(scores)
    draft.windows = [None, *([window] for window in windows[1:])]
    draft.metric = "truncated_1" if whole else "truncated_2"
    draft.usual = Shift(start=0, end=0, tmax=tmax)


def _below_titles(lines: list[Row]) -> list[Row]:
    bare = (index for index, (_, cells) in enumerate(lines) if all(map(looks_numeric, cells)))
    return lines[next(bare, 0) :]


def _point(point: int, row: Row, style: NumberStyle) -> tuple[Any, ...]:
    number, cells = row
    with located(f"line {number}"):
        listed = parse_whole(cells[6], "the length of the list") if len(cells) > 6 else 0
        if len(cells) != _FIXED_CELLS + listed:
            raise InputError(
                f"expected {_FIXED_CELLS + listed} numbers (i x y service score f a, a list of a, "
                f"earliest latest) but found {len(cells)}: {excerpt(' '.join(cells[:20]))}"
            )
        if parse_whole(cells[0], "the point's number") != point:
            raise InputError(f"expected point {point}, not {cells[0]}")
        x, y = style.number(cells[1], "x", signed=True), style.number(cells[2], "y", signed=True)
        service = style.number(cells[3], "the service time")
        score = style.number(cells[4], "the score")
        earliest, latest = (style.number(cell, "the window") for cell in cells[-2:])
        if earliest > latest:
            raise InputError(f"the window ends at {cells[-1]}, before it begins at {cells[-2]}")
    return (x, y), service, score, (earliest, latest)
