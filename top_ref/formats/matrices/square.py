"""A square of travel times, with one row for each origin, and labels on either side or none."""

from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice

from top_ref.formats.files import excerpt, located, warn
from top_ref.formats.limits import check_point_count
from top_ref.formats.matrices.parts import (
    NO_ROUTE_CELLS,
    Matrix,
    Places,
    TimesReader,
    order_of,
    unit_in,
)
from top_ref.formats.numbers import NumberStyle, looks_numeric
from top_ref.formats.options import Options
from top_ref.formats.points import folded
from top_ref.formats.problems import some
from top_ref.formats.sheets import Sheet, Source, samples
from top_ref.formats.tables import filled_width, read_rows
from top_ref.formats.units import parse_units_flag
from top_ref.model.errors import InputError

_SAMPLED_ROWS = 50
"""So many rows show a matrix's layout and its decimal mark."""


@dataclass(frozen=True)
class Line:
    """A row that is split only when it is needed, since millions of cells would fill the memory."""

    number: int
    content: str | list[str]
    delimiter: str = ""

    def cells(self, count: int = -1) -> list[str]:
        """The cells, or at least the first ``count`` of them."""
        if isinstance(self.content, list):
            return list(self.content)
        if '"' in self.content:
            return read_rows(self.content, self.delimiter)[0][1]
        if self.delimiter == " ":
            return self.content.split(None, count)
        first, *rest = self.content.split(self.delimiter, count)
        padded = self.content.find(" ", len(first)) >= 0
        return [first.strip(), *(map(str.strip, rest) if padded else rest)]


def parse(source: Source, places: Places, options: Options) -> Matrix:
    """Rows and columns with names are matched to the labels; others are in the points' order."""
    sheet = max(samples(source), key=lambda sample: _fit(sample, places.size))
    lines = list(_lines(source, sheet))
    check_point_count(len(lines) - _SAMPLED_ROWS, matrix=True)
    titles = _remove_titles(lines, places)
    if (len(lines) < places.size and not places.labels) or not lines:
        raise InputError(
            f"there are {places.size} points but the matrix's rows number {len(lines)}"
        )
    top = lines.pop(0).cells() if _has_top(lines, places.size) else []
    name_column, kept = _layout(top, lines, places)
    side = [] if name_column is None else [_cell(line, name_column) for line in lines]
    names, corner = _column_names(top, kept, name_column)
    if not (side or names) and len(lines) != places.size:
        raise InputError(
            f"there are {places.size} points but the matrix's rows number {len(lines)}"
        )
    row_of, column_of = _orders(side, names, places, len(lines))
    sample = chain.from_iterable(line.cells()[kept[0] :] for line in lines[:_SAMPLED_ROWS])
    style = NumberStyle(islice(sample, 50_000), options.decimal_mark, sheet.usual_mark)
    named = (unit_in(text) for text in (corner, *titles, sheet.name))
    reader = TimesReader(
        style, parse_units_flag(options.units).get("matrix") or next(filter(None, named), None)
    )
    wanted: Sequence[int] = [kept[k] for k in column_of]
    if wanted == list(run := range(wanted[0], wanted[-1] + 1)):
        wanted = run
    width = max(kept[-1] + 1, filled_width(top))
    rows, is_a_chart = [], len(lines[0].cells()) <= kept[0] + 1
    for origin, k in enumerate(row_of):
        with located(sheet.where(lines[k].number)):
            cells = lines[k].cells()
            _check_width(cells, kept, width, (k, k + 1) if is_a_chart else ())
            rows.append(_times(cells + [""] * (width - len(cells)), wanted, origin, reader))
    return Matrix(rows, reader.unit, reader.blanks)


def _fit(sample: Sheet, size: int) -> tuple[int, int]:
    widths = [len(cells) for _, cells in sample.rows]
    return sum(width >= max(size, 2) for width in widths), max(widths, default=0)


def _lines(source: Source, sheet: Sheet) -> Iterator[Line]:
    if not isinstance(source, str):
        return (Line(number, cells) for number, cells in sheet.rows)
    texts = source.split("\n")
    if any(text.count('"') % 2 for text in texts):  # a quoted label runs over two lines
        return (Line(number, cells) for number, cells in read_rows(source, sheet.delimiter))
    blank = f'{sheet.delimiter}" \t\u00a0'
    return (Line(n, text, sheet.delimiter) for n, text in enumerate(texts, 1) if text.lstrip(blank))


def _is_name(cell: str) -> bool:
    return (
        cell.lower() not in NO_ROUTE_CELLS
        and not looks_numeric(cell)
        and not (cell[0].isdigit() and (":" in cell or unit_in(cell.lstrip("0123456789., "))))
    )


def _remove_titles(lines: list[Line], places: Places) -> list[str]:
    """Take the lines of words from above and below the matrix, and name them."""
    known, titles, passed_over = set(map(folded, places.labels)), [], []
    for end in (0, -1):
        while len(lines) > places.size:
            cells = lines[end].cells()
            said = list(filter(None, cells))
            few = len(said) < min(places.size, 3) or filled_width(cells) < places.size
            comment = (cells[0][:1] == "#" and not _is_name(cells[-1] or "0")) or (
                said[0][:1] == "#" and few
            )
            words = few and _is_name(said[0]) and folded(said[0]) not in known
            if not (comment or words) or (end == -1 and said[0] in lines[0].cells()):
                break
            del lines[end]
            titles.append(" ".join(said))
            passed_over += [] if comment or said[0].startswith("sep=") else [excerpt(titles[-1])]
    if passed_over:
        warn(f"passed over beside the matrix: {some(passed_over)}")
    return titles


def _has_top(lines: Sequence[Line], size: int) -> bool:
    """A row of names is as wide as the rows are many, but a row with its own name is wider."""
    first = lines[0].cells()
    worded = any(map(_is_name, first[1:]))
    if len(lines) <= size:
        return worded and len(lines) > 1 and not any(map(looks_numeric, first))
    return worded or filled_width(first) <= len(lines)


def _layout(
    top: list[str], lines: Sequence[Line], places: Places
) -> tuple[int | None, Sequence[int]]:
    """The column of the rows' names, and the columns of times. Others hold notes."""
    sample = [line.cells() for line in (*lines[: _SAMPLED_ROWS - 1], lines[-1])]
    width = max(map(filled_width, [top, *sample]))
    known = set(map(folded, places.labels))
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


def _cell(line: Line, column: int) -> str:
    return "".join(line.cells(column + 1)[column : column + 1])


def _column_names(
    top: list[str], kept: Sequence[int], name_column: int | None
) -> tuple[list[str], str]:
    """The columns' names, and the corner above the rows' names, which R leaves out."""
    if filled_width(top) == len(kept) and (name_column is None or top[0]):
        return top[: len(kept)], ""
    if filled_width(top) <= kept[-1]:
        if top:
            raise InputError(
                f"the matrix has {len(kept)} rows, but its first line does not name as many columns"
            )
        return [], ""
    return [top[k] for k in kept], top[name_column or 0]


def _orders(
    side: list[str], top: list[str], places: Places, count: int
) -> tuple[list[int], list[int]]:
    """The row and the column of each place. Names on one side serve for both."""
    if side and top:
        return order_of(side, places, "row"), order_of(top, places, "column")
    order = order_of(side or top, places, "row") if side or top else list(range(count))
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
