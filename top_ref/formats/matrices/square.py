"""A square of travel times, with one row for each origin, and labels on either side or none."""

import re
from array import array
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from operator import itemgetter
from typing import NamedTuple

from top_ref.files import excerpt, located, warn
from top_ref.formats.draft.record import Draft
from top_ref.formats.matrices.parts import GAPS, Matrix, TravelReader, order_of, unit_in
from top_ref.formats.refusals import LONGEST_HEADER, check_point_count
from top_ref.formats.tables.csv_text import Row, filled_width, stream_rows
from top_ref.formats.tables.sheet import Sheet, Source, samples
from top_ref.formats.values.names import folded
from top_ref.formats.values.numbers import NumberStyle, looks_numeric
from top_ref.model.errors import InputError
from top_ref.model.wording import some


class Layout(NamedTuple):
    """Where a square's parts are. Only the times are left, as they would fill the memory."""

    titles: list[str]
    corner: str
    numbers: list[int]
    """For each place, the number of its line."""
    columns: list[int]
    """For each place, its column."""
    width: int


def parse(source: Source, places: Draft) -> Matrix:
    """Rows and columns with names are matched to the labels; others are in the points' order."""
    size = len(places.scores)
    sheet = max(samples(source), key=lambda s: sum(len(c) >= max(size, 2) for _, c in s.rows))
    layout = _layout(_rows(source, sheet), places)
    if named := [excerpt(title) for title in layout.titles if not title.startswith(("#", "sep="))]:
        warn(f"passed over beside the matrix: {some(named)}")
    is_a_chart = any(
        len(cells) <= min(layout.columns) + 1
        for number, cells in sheet.rows
        if number == min(layout.numbers)
    )
    origins = {number: point for point, number in enumerate(layout.numbers)}
    sample = chain.from_iterable(cells[1:] for number, cells in sheet.rows if number in origins)
    style = NumberStyle(islice(sample, 50_000), places.options.decimal_mark, sheet.usual_mark)
    names = (layout.corner, *layout.titles, sheet.name)
    units = [places.units.get("matrix"), *map(unit_in, names)]
    reader, times = TravelReader(style, next(filter(None, units), None)), {}
    for number, cells in _rows(source, sheet):
        if number in origins:
            with located(sheet.where(number)):
                times[number] = reader.row(_in_order(cells, layout, origins[number], is_a_chart))
    rows = [times[number] for number in layout.numbers]
    return Matrix(_by_origin(rows, layout.corner), reader.unit, " ".join(names))


def _rows(source: Source, sheet: Sheet) -> Iterator[Row]:
    return stream_rows(source, sheet.delimiter) if isinstance(source, str) else iter(sheet.rows)


def _is_name(cell: str) -> bool:
    """Whether a cell is neither a travel time, such as 12, 1:30 or 5 min, nor a gap."""
    if cell.lower() in GAPS or looks_numeric(cell):
        return False
    return not (cell[0].isdigit() and (":" in cell or unit_in(cell.lstrip("0123456789., "))))


def _layout(rows: Iterator[Row], places: Draft) -> Layout:
    size, known = len(places.scores), set(map(folded, places.labels or ()))
    titles, top, sides, width, side = [], list[str](), dict[int, str](), 0, 0
    for number, cells in rows:
        first, filled = next(filter(None, cells)), filled_width(cells)
        check_point_count(max(filled, len(sides)) - LONGEST_HEADER, matrix=True)
        is_short = filled < size or len([*islice(filter(None, cells), 3)]) < min(size, 3)
        if folded(first) not in known and _is_name(first) and (is_short or first[:2] == "# "):
            titles.append(" ".join(filter(None, cells)))
            continue
        if len(sides) == 1:
            side = next((k for k, c in enumerate(cells) if folded(c) in known and _is_name(c)), 0)
        top, width = top or cells[:filled], max(width, filled)
        sides[number] = "".join(cells[side : side + 1])
    # A row of names is as wide as the rows are many, but a row with its own name is wider.
    if any(map(_is_name, top[1:])) or size < len(sides) >= len(top):
        del sides[next(iter(sides))]
    else:
        top = []
    has_side = bool(sides) and (width > len(sides) or all(map(_is_name, sides.values())))
    if has_side and len(top) == len(sides) and not side and top[0]:
        top = ["", *top]  # R leaves out the corner
    top += [""] * (side + 1 - len(top)) * bool(top)
    width = len(top) or len(sides) + has_side
    columns = [k for k in range(width) if k != side or not has_side]
    if not columns or (not has_side and len(sides) != (len(top) or size)):
        raise InputError(f"there are {size} points, but the matrix has {len(sides)} rows")
    row_of, column_of = _orders(
        [*sides.values()] * has_side, [top[k] for k in columns if top], places
    )
    numbers, corner = list(sides), top[side] if top and has_side else ""
    return Layout(
        titles, corner, [numbers[k] for k in row_of], [columns[k] for k in column_of], width
    )


def _orders(side: Sequence[str], top: Sequence[str], places: Draft) -> tuple[list[int], list[int]]:
    """The row and the column of each place. Names on one side serve for both."""
    rows = order_of(side or top, places, "row") if side or top else [*range(len(places.scores))]
    return rows, order_of(top, places, "column") if side and top else rows


def _in_order(cells: list[str], layout: Layout, origin: int, is_a_chart: bool) -> Sequence[str]:
    """A row's times in the places' order. In a distance chart, it stops at the diagonal."""
    diagonal, missing = layout.columns[origin], layout.width - len(cells)
    stops = len(cells) - diagonal in (0, 1) and (is_a_chart or diagonal == layout.width - 1)
    is_short = missing > 0 and not stops and len(cells) <= max(layout.columns)
    if is_short or filled_width(cells) > layout.width:
        raise InputError(f"the row has {filled_width(cells)} cells, and not {layout.width}")
    cells = cells + [""] * missing
    cells[diagonal] = "0"  # it is never used, and is often blank or a dash
    return tuple(itemgetter(*layout.columns, diagonal)(cells)[:-1])  # one index gives no tuple


def _by_origin(rows: "list[array[float]]", corner: str) -> "list[array[float]]":
    """A corner that says ``to \\ from`` has the destinations down the side."""
    if not re.match(r"\W*(to(\b|_)|dest|(from|origin) ?→.*↓)", corner.lower()):
        return rows
    turned = [array("d", column) for column in zip(*rows, strict=True)]
    if "\\" not in corner and turned != rows:
        raise InputError(
            f"the corner {excerpt(corner)} does not show whether the rows are the origins: write "
            "'from \\ to' if they are, or 'to \\ from' if they are not"
        )
    return turned
