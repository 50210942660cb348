"""A square of travel times, with one row for each origin, and labels on either side or none."""

import re
from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice

from top_ref.files import excerpt, located, warn
from top_ref.formats.draft.record import Draft
from top_ref.formats.matrices.parts import (
    NO_ROUTE_CELLS,
    Matrix,
    TimesReader,
    order_of,
    unit_in,
)
from top_ref.formats.sizes import check_point_count
from top_ref.formats.tables.csv_text import filled_width, read_rows
from top_ref.formats.tables.sheet import Sheet, Source, samples
from top_ref.formats.values.names import folded
from top_ref.formats.values.numbers import NumberStyle, looks_numeric
from top_ref.model.errors import InputError
from top_ref.model.wording import some

_SPACES = " \t\u00a0"
_SAMPLED_ROWS, _SAMPLED_CELLS = 50, 50_000
"""So many show a matrix's layout and its decimal mark."""


@dataclass(frozen=True)
class LazyRow:
    """A row that is split only when it is needed, since millions of cells would fill the memory."""

    number: int
    content: str | list[str]
    delimiter: str = ""

    def cells(self, count: int = -1) -> list[str]:
        """The cells, or at least the first ``count`` of them."""
        if isinstance(self.content, list):
            return list(self.content)
        if '"' in self.content:
            return next((cells for _, cells in read_rows(self.content, self.delimiter)), [""])
        if self.delimiter == " ":
            return self.content.split(None, count) or [""]
        first, *rest = self.content.split(self.delimiter, count)
        padded = any(
            self.content.find(gap, len(first)) >= 0 for gap in _SPACES if gap != self.delimiter
        )
        return [first.strip(), *(map(str.strip, rest) if padded else rest)]


def parse(source: Source, places: Draft) -> Matrix:
    """Rows and columns with names are matched to the labels; others are in the points' order."""
    sheet = max(samples(source), key=lambda sample: _fit(sample, len(places.scores)))
    lines = list(_lines(source, sheet))
    check_point_count(len(lines) - _SAMPLED_ROWS, matrix=True)
    titles = _remove_titles(lines, places)
    top = lines.pop(0).cells() if lines and _has_top(lines, len(places.scores)) else []
    if not lines or (len(lines) < len(places.scores) and not places.labels):
        raise _wrong_count(places, lines)
    name_column, kept = _layout(top, lines, places)
    names, corner = _column_names(top, kept, name_column)
    side = [] if name_column is None else [_cell(line, name_column) for line in lines]
    row_of, column_of = _orders(side, names, places, lines)
    sample = chain.from_iterable(line.cells()[kept[0] :] for line in lines[:_SAMPLED_ROWS])
    style = NumberStyle(
        islice(sample, _SAMPLED_CELLS), places.options.decimal_mark, sheet.usual_mark
    )
    units = [
        places.options.unit_of.get("matrix"),
        *map(unit_in, (corner, *titles, sheet.name)),
    ]
    reader = TimesReader(style, next(filter(None, units), None))
    wanted = _as_range([kept[k] for k in column_of])
    width = max(kept[-1] + 1, filled_width(top), (name_column or 0) + 1)
    rows, is_a_chart = [], len(lines[0].cells()) <= kept[0] + 1
    for origin, k in enumerate(row_of):
        with located(sheet.where(lines[k].number)):
            cells = lines[k].cells()
            _check_width(cells, kept, width, (k, k + 1) if is_a_chart or k == len(kept) - 1 else ())
            rows.append(_times(cells + [""] * (width - len(cells)), wanted, origin, reader))
    return Matrix(_by_origin(rows, corner), reader.unit, reader.blanks)


def _by_origin(rows: "list[array[float]]", corner: str) -> "list[array[float]]":
    """A corner that says ``to \\ from`` has the destinations down the side."""
    words = re.findall(r"from|origin|\bto\b|dest|→|↓", corner.lower().replace("_", " "))
    if (
        not words
        or (words[0] in ("from", "origin") and words[1:2] != ["→"])
        or (words[1:3] == ["→", "to"] and "↓" not in words)
    ):
        return rows
    turned = [array("d", column) for column in zip(*rows, strict=True)]
    if "\\" not in corner and turned != rows:
        raise InputError(
            f"the corner {excerpt(corner)} does not show whether the rows are the origins: write "
            "'from \\ to' if they are, or 'to \\ from' if they are not"
        )
    return turned


def _wrong_count(places: Draft, lines: Sequence[LazyRow]) -> InputError:
    return InputError(
        f"there are {len(places.scores)} points but the matrix's rows number {len(lines)}"
    )


def _as_range(columns: list[int]) -> Sequence[int]:
    """Columns that are in order can be taken as one slice."""
    run = range(columns[0], columns[-1] + 1)
    return run if columns == list(run) else columns


def _fit(sample: Sheet, size: int) -> tuple[int, int]:
    widths = [len(cells) for _, cells in sample.rows]
    return sum(width >= max(size, 2) for width in widths), max(widths, default=0)


def _lines(source: Source, sheet: Sheet) -> Iterator[LazyRow]:
    if not isinstance(source, str):
        return (LazyRow(number, cells) for number, cells in sheet.rows)
    texts = source.split("\n")
    if any(text.count('"') % 2 for text in texts):  # a quoted label runs over two lines
        return (LazyRow(number, cells) for number, cells in read_rows(source, sheet.delimiter))
    blank = f'{sheet.delimiter}"{_SPACES}'
    return (
        LazyRow(n, text, sheet.delimiter) for n, text in enumerate(texts, 1) if text.lstrip(blank)
    )


def _is_name(cell: str) -> bool:
    """Whether a cell is neither a travel time, such as 12, 1:30 or 5 min, nor a gap."""
    if cell.lower() in NO_ROUTE_CELLS or looks_numeric(cell):
        return False
    return not (cell[0].isdigit() and (":" in cell or unit_in(cell.lstrip("0123456789., "))))


def _remove_titles(lines: list[LazyRow], places: Draft) -> list[str]:
    """Take the lines of words from above and below the matrix, and name all but comments."""
    known, titles = set(map(folded, places.labels or ())), list[str]()
    while len(lines) > len(places.scores) and _is_title(
        lines[0].cells(), known, len(places.scores)
    ):
        titles.append(" ".join(filter(None, lines.pop(0).cells())))
    known.update(map(folded, lines[0].cells() if lines else ()))
    while len(lines) > len(places.scores) and _is_title(
        lines[-1].cells(), known, len(places.scores)
    ):
        titles.append(" ".join(filter(None, lines.pop().cells())))
    if named := [excerpt(title) for title in titles if not title.startswith(("#", "sep="))]:
        warn(f"passed over beside the matrix: {some(named)}")
    return titles


def _is_title(cells: list[str], known: set[str], size: int) -> bool:
    said = list(filter(None, cells)) or ["#"]
    if folded(said[0]) in known:
        return False
    comment = cells[0][:1] == "#" and not known.issuperset(map(folded, said[1:] or [""]))
    short = len(said) < min(size, 3) or filled_width(cells) < size
    return comment or (short and _is_name(said[0]))


def _has_top(lines: Sequence[LazyRow], size: int) -> bool:
    """A row of names is as wide as the rows are many, but a row with its own name is wider."""
    first = lines[0].cells()
    worded = any(map(_is_name, first[1:]))
    if len(lines) <= size:
        return worded and len(lines) > 1 and not any(map(looks_numeric, first))
    return worded or filled_width(first) <= len(lines)


def _layout(
    top: list[str], lines: Sequence[LazyRow], places: Draft
) -> tuple[int | None, Sequence[int]]:
    """The column of the rows' names, and the columns of times. Others hold notes."""
    sample = [line.cells() for line in (*lines[: _SAMPLED_ROWS - 1], lines[-1])]
    width = max(map(filled_width, [top, *sample]))
    known = set(map(folded, places.labels or ()))
    if top and all(len(cells) == len(top) for cells in sample):
        others = (k for k in range(len(top)) if folded(top[k]) not in known)
        worded = [k for k in others if all(not row[k] or _is_name(row[k]) for row in sample)]
        worded = [k for k in worded if any(row[k] for row in sample) or not top[k]]
        named = [k for k in worded if any(folded(row[k]) in known for row in sample)]
        if named and len(worded) < len(top):
            return named[0], [k for k in range(len(top)) if k not in worded]
    if width > len(lines) or all(_is_name(cells[0]) for cells in sample):
        return 0, range(1, max(len(lines) + 1, filled_width(top)))
    return None, range(len(lines))


def _cell(line: LazyRow, column: int) -> str:
    return "".join(line.cells(column + 1)[column : column + 1])


def _column_names(
    top: list[str], kept: Sequence[int], name_column: int | None
) -> tuple[list[str], str]:
    """The columns' names, and the corner above the rows' names, which R leaves out."""
    if filled_width(top) == len(kept) and (name_column is None or (name_column == 0 and top[0])):
        return top[: len(kept)], ""
    if filled_width(top) <= kept[-1]:
        if top:
            raise InputError(
                f"the matrix has {len(kept)} rows, but its first line does not name as many columns"
            )
        return [], ""
    return [top[k] for k in kept], top[name_column or 0]


def _orders(
    side: list[str], top: list[str], places: Draft, lines: Sequence[LazyRow]
) -> tuple[list[int], list[int]]:
    """The row and the column of each place. Names on one side serve for both."""
    if side and top:
        return order_of(side, places, "row"), order_of(top, places, "column")
    if not (side or top) and len(lines) != len(places.scores):
        raise _wrong_count(places, lines)
    order = order_of(side or top, places, "row") if side or top else list(range(len(places.scores)))
    return order, order


def _check_width(cells: list[str], kept: Sequence[int], width: int, short: Sequence[int]) -> None:
    """In a distance chart, a row is ``short``: it stops at the diagonal."""
    count = len(cells) - kept[0]
    if filled_width(cells) > width or (len(cells) <= kept[-1] and count not in short):
        raise InputError(
            f"the matrix has {len(kept)} columns, but the row has "
            f"{filled_width(cells) - kept[0]} times"
        )


def _times(
    cells: list[str], wanted: Sequence[int], origin: int, reader: TimesReader
) -> "array[float]":
    cells[wanted[origin]] = "0"  # the diagonal is never used, and is often blank or a dash
    in_order = isinstance(wanted, range)
    return reader.row(cells[wanted[0] : wanted[-1] + 1] if in_order else [cells[k] for k in wanted])
