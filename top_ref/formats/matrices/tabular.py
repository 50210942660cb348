"""Travel times in a table: a square with one row for each origin, or a list with one a trip."""

import re
from array import array
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

from top_ref.files import excerpt, located, warn
from top_ref.formats.draft.record import Draft
from top_ref.formats.refusals import LONGEST_HEADER, check_point_count
from top_ref.formats.tables.csv_text import Row, filled_width, stream_rows
from top_ref.formats.tables.rows import is_a_total
from top_ref.formats.tables.sheet import Sheet, Source, Table, find_table, samples
from top_ref.formats.values.cells import folded
from top_ref.formats.values.numbers import NumberStyle, looks_numeric
from top_ref.formats.values.units import (
    METRES,
    NAMES,
    SECONDS,
    UNITS,
    Quantity,
    convert,
    parse_amount,
    words_of,
)
from top_ref.model.errors import InputError
from top_ref.model.instance import NO_ROUTE
from top_ref.model.wording import some

BLANK = -1.0
"""Stands for a trip that is not given, until the whole matrix shows what that means."""

GAPS = {"": BLANK} | dict.fromkeys(
    ("-", "–", "—", "x", "inf", "infinity", "∞", "null", "none", "nan", "na", "n/a", "no route"),
    NO_ROUTE,
)

_ENDS = (("from", "origin", "source", "input"), ("to", "destination", "target"))
_AFTER_THEM = ("id", "name", "label", "place", "node", "point", "location", "index")

Matrix = list["array[float]"]
"""Travel between the places, in their order."""


def unit_in(text: str) -> str | None:
    """The unit that a title or a heading names. A letter alone counts only at the end."""
    words = words_of(re.sub(r"['’]s\b|km/h|\b[0-9]+ ?\w+", " ", text))
    named = [word for word in words[:-1] if len(word) > 2 or word == "km"] + words[-1:]
    found = {UNITS[word] for word in named if UNITS.get(word, "d") != "d"}
    if found == {"m"} and {"time", "times", "duration"} & set(words):
        return "min"
    return found.pop() if len(found) == 1 else None


def order_of(names: Sequence[str], places: Draft, kind: str) -> list[int]:
    """For each place, where it stands among the names of a matrix's rows or columns."""
    size, wanted = len(places.scores), [folded(name) for name in names]
    index, positions = {name: k for k, name in enumerate(wanted)}, list(map(str, range(size)))
    for texts in filter(None, (places.labels, *places.details.values(), places.index)):
        known = [folded(text) for text in texts]
        if known == wanted:
            return list(range(size))
        # A depot may be the first row and the last, and stand once in the matrix.
        distinct = size - (size > 2 and known[0] == known[-1] and texts is places.labels)
        if len(set(known)) == distinct and index.keys() >= set(known):
            if texts is places.index and positions in (wanted, kind == "column" and known):
                raise InputError(
                    "the places' index is in another order than the matrix's, so they could be "
                    "matched by index or by position: order both alike with .loc"
                )
            _check_the_rest(names, wanted, set(known), kind)
            return [index[name] for name in known]
    if len(names) == size:
        for first in (0, 1):
            if index.keys() == {str(first + point) for point in range(size)}:
                return [index[str(first + point)] for point in range(size)]
        if not (places.labels or all(map(looks_numeric, names))):
            return list(range(size))
    labels = places.labels or ()
    missing = [excerpt(label) for label in labels if folded(label) not in index]
    cause = f"none for {some(missing)}" if missing else "no labels by which to match them"
    raise InputError(
        f"there are {size} points, but the matrix has {len(names)} {kind}s, and {cause}"
    )


def _check_the_rest(names: Sequence[str], plain: list[str], ours: set[str], kind: str) -> None:
    if twice := [name for name, count in Counter(plain).items() if count > 1 and name in ours]:
        raise InputError(f"the matrix has the {kind} {excerpt(names[plain.index(twice[0])])} twice")
    others = [excerpt(name) for name, key in zip(names, plain, strict=True) if key not in ours]
    if others and kind != "column":
        warn(f"the matrix has places that the table has not, which were left out: {some(others)}")


class TravelReader:
    """Reads travel times into one unit: the flag's, a title's, or that of the first cell."""

    def __init__(self, draft: Draft, sheet: Sheet, sample: Iterable[str], *titles: str) -> None:
        self.style = NumberStyle(sample, draft.options.decimal_mark, sheet.usual_mark)
        self.units = draft.units
        for unit in filter(None, map(unit_in, titles)):
            self.units.setdefault("matrix", unit)
        draft.matrix_has_distances = "distance" in " ".join(titles).lower()

    def row(self, cells: Sequence[str]) -> "array[float]":
        """A row of a square. Ordinary numbers are read all at once."""
        if (times := self.style.floats(cells)) is not None:
            return array("d", times)
        gaps = [GAPS.get(cell.lower()) for cell in cells]
        filled = ["0" if gap else cell for cell, gap in zip(cells, gaps, strict=True)]
        times = self.style.floats(filled) or list(map(self.time, filled))
        return array("d", [gap or time for gap, time in zip(gaps, times, strict=True)])

    def time(self, cell: str) -> float:
        """One cell."""
        unit = self.units.get("matrix")
        amount = GAPS.get(cell.lower()) or parse_amount(cell, "a trip", self.style, unit)
        if isinstance(amount, Quantity):
            unit = self.units.setdefault("matrix", "min" if amount.unit == "h" else amount.unit)
            if (amount.unit in METRES) != (unit in METRES) and amount.unit != "m":
                raise InputError(f"a trip is in {NAMES[amount.unit]}, and others in {NAMES[unit]}")
        return float(convert(amount, unit))


def read_square(source: Source, places: Draft) -> Matrix:
    """Rows and columns with names are matched to the labels; others are in the points' order.

    The rows are streamed twice, for the layout and for the times, as they would fill the memory.
    """
    size = len(places.scores)
    sheet = max(samples(source), key=lambda s: sum(len(c) >= max(size, 2) for _, c in s.rows))
    titles, numbers, columns, width = _layout(_rows(source, sheet), places)
    origins = {number: k for k, number in enumerate(numbers)}
    if named := [excerpt(t) for t in titles[1:] if not (t.startswith(("#", "sep=")) or unit_in(t))]:
        warn(f"passed over beside the matrix: {some(named)}")
    sample = [cells for number, cells in sheet.rows if number in origins]
    is_a_chart = bool(sample) and len(sample[0]) <= min(columns) + 1
    spellings = islice(chain.from_iterable(cells[1:] for cells in sample), 50_000)
    reader, times = TravelReader(places, sheet, spellings, *titles, sheet.name), {}
    for number, cells in _rows(source, sheet):
        if number in origins:
            with located(sheet.where(number)):
                row = _in_order(cells, columns, width, columns[origins[number]], is_a_chart)
                times[number] = reader.row(row)
    return _by_origin([times[number] for number in numbers], titles)


def _rows(source: Source, sheet: Sheet) -> Iterator[Row]:
    return stream_rows(source, sheet.delimiter) if isinstance(source, str) else iter(sheet.rows)


def _is_name(cell: str) -> bool:
    """Whether a cell is neither a travel time, such as 12, 1:30 or 5 min, nor a gap."""
    if cell.lower() in GAPS or looks_numeric(cell):
        return False
    return not (cell[0].isdigit() and (":" in cell or unit_in(cell.lstrip("0123456789., "))))


def _layout(rows: Iterator[Row], places: Draft) -> tuple[list[str], list[int], list[int], int]:
    """The corner and any titles; each place's line; each place's column; and the rows' width."""
    size, known = len(places.scores), set(map(folded, places.labels or ()))
    titles, top, sides, width, side = [], list[str](), dict[int, str](), 0, 0
    for number, cells in rows:
        first, filled = next(filter(None, cells)), filled_width(cells)
        check_point_count(max(filled, len(sides)) - LONGEST_HEADER, matrix=True)
        is_short = filled < size or len([*islice(filter(None, cells), 3)]) < min(size, 3)
        is_a_remark = is_short or first[:2] == "# " or cells == top or (top and is_a_total(first))
        if folded(first) not in known and _is_name(first) and is_a_remark:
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
    is_named = top[:1] == [""] or any(map(_is_name, islice(sides.values(), 1)))
    has_side = bool(sides) and (width > len(sides) or is_named)
    if has_side and len(top) == len(sides) and not side and top[0]:
        top = ["", *top]  # R leaves out the corner
    top += [""] * (side + 1 - len(top)) * bool(top)
    width = len(top) or len(sides) + has_side
    columns = [k for k in range(width) if k != side or not has_side]
    if not columns or (not has_side and len(sides) != (len(top) or size)):
        raise InputError(f"there are {size} points, but the matrix has {len(sides)} rows")
    # Names on one side serve for both.
    down, across = [*sides.values()] * has_side, [top[k] for k in columns if top]
    row_of = order_of(down or across, places, "row") if down or across else range(size)
    column_of = order_of(across, places, "column") if down and across else row_of
    numbers, corner = list(sides), top[side] if top and has_side else ""
    return [corner, *titles], [numbers[k] for k in row_of], [columns[k] for k in column_of], width


def _in_order(cells: list[str], columns: list[int], width: int, own: int, chart: bool) -> list[str]:
    """A row's times in the places' order. In a distance chart, it stops at its ``own`` column."""
    stops = len(cells) - own in (0, 1) and (chart or own == width - 1)
    is_short = len(cells) < width and not stops and len(cells) <= max(columns)
    if is_short or filled_width(cells) > width:
        raise InputError(f"the row has {filled_width(cells)} cells, and not {width}")
    cells = cells + [""] * (width - len(cells))
    cells[own] = "0"  # the diagonal is never used, and is often blank or a dash
    return [cells[k] for k in columns]


def _by_origin(rows: Matrix, titles: list[str]) -> Matrix:
    """A corner that says ``to \\ from`` has the destinations down the side."""
    corner = titles[0]
    said = re.search(r"(?i)columns?\W+(are )?(the )?(orig|from)", " ".join(titles))
    if not (said or re.match(r"\W*(to(\b|_)|dest|(from|origin) ?→.*↓)", corner.lower())):
        return rows
    turned = [array("d", column) for column in zip(*rows, strict=True)]
    if "\\" not in corner and turned != rows:
        raise InputError(
            f"the corner {excerpt(corner)} does not show whether the rows are the origins: write "
            "'from \\ to' if they are, or 'to \\ from' if they are not"
        )
    return turned


def read_trips(source: Source, places: Draft) -> Matrix | None:
    """The matrix, or ``None`` if this is no list of trips."""
    if (table := find_table(source, _is_the_heading)) is None:
        return None
    rows = [row for row in table.rows if row[1] != table.headings and row[1][0][:2] != "# "]
    table, size = Table(table.sheet, table.above, table.headings, rows), len(places.scores)
    column = _time_column(table, places.options.measures_length)
    cells = table.column(column)
    reader = TravelReader(places, table.sheet, cells, table.headings[column])
    origins, destinations = ([*map(folded, table.column(k))] for k in _ends(table.headings))
    names = list(dict.fromkeys([*origins, *destinations]))
    point_of = {names[k]: point for point, k in enumerate(order_of(names, places, "place"))}
    if len(point_of) < size or not (places.labels or all(map(str.isdecimal, names))):
        raise InputError("the trips name their places, so each place needs a label of its own")
    matrix = [array("d", [BLANK] * k + [0] + [BLANK] * (size - k - 1)) for k in range(size)]
    quick = reader.style.floats(cells)
    for k, (number, row) in enumerate(rows):
        a, b = point_of.get(origins[k]), point_of.get(destinations[k])
        try:
            if len(row) <= column or filled_width(row) > len(table.headings):
                raise InputError(f"expected {len(table.headings)} cells")
            if a is not None and b is not None and a != b:
                if matrix[a][b] != BLANK:
                    raise InputError("this trip was given already")
                matrix[a][b] = quick[k] if quick else reader.time(cells[k] or "inf")
        except InputError as error:
            raise InputError(f"{table.sheet.where(number)}: {error}") from None
    return matrix


def _is_the_heading(cells: list[str], delimiter: str) -> bool:
    in_a_corner = delimiter == " " and not all(map(str.isidentifier, cells[:2]))
    return len(cells) <= 20 and len(_ends(cells)) == 2 and not in_a_corner


def _ends(headings: Sequence[str]) -> list[int]:
    """The columns of the origins and the destinations."""
    names = ["".join(w for w in words_of(heading) if w not in _AFTER_THEM) for heading in headings]
    found = ([k for k, name in enumerate(names) if name in words] for words in _ENDS)
    return [columns[0] for columns in found if columns]


def _time_column(table: Table, distances: bool) -> int:
    """Of several columns, the one with times, unless the options ask for distances."""
    ends = _ends(table.headings)
    others = {k: h for k, h in enumerate(table.headings) if k not in ends and any(table.column(k))}
    kinds, words = (METRES, {"distance"}) if distances else (SECONDS, {"time", "duration"})
    suited = [k for k, h in others.items() if unit_in(h) in kinds or words & set(words_of(h))]
    if len(chosen := suited or list(others)) != 1:
        raise InputError("expected the columns from and to, and one such as minutes")
    if passed_over := [excerpt(heading) for k, heading in others.items() if k != chosen[0]]:
        warn(f"travel is from {excerpt(others[chosen[0]])}, and not from {some(passed_over)}")
    return chosen[0]
