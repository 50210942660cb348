"""Which rows below a table's headings are places or vehicles, and not comments, notes or totals."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from statistics import mean, median

from top_ref.files import excerpt, warn
from top_ref.formats.draft.record import Draft
from top_ref.formats.refusals import MOST_COLUMNS
from top_ref.formats.settings import is_a_setting
from top_ref.formats.tables.csv_text import COMMENT_SIGN, Row, filled_width
from top_ref.formats.tables.headings import role_of
from top_ref.formats.tables.sheet import Table
from top_ref.formats.values import days
from top_ref.formats.values.cells import (
    CURRENCIES,
    folded,
    is_blank,
    is_quantity,
    split_position,
    without_unit,
)
from top_ref.formats.values.numbers import looks_numeric
from top_ref.formats.values.times import has_clock_time
from top_ref.formats.values.units import UNITS, time_unit_in
from top_ref.model.errors import InputError
from top_ref.model.wording import some

Indexes = Mapping[str, int]
"""The column of each role."""

POSITION = ("x", "y", "longitude", "latitude", "position", "latlon", "lonlat")

_SUMMARY = re.compile(
    r"(?:(?P<total>(?:grand |sub-?)?totals?|sum)"
    r"|(?P<part>(?:sub-?)?total\b.{1,40}|.{1,40} (?:sub-?)?total)"
    r"|(?P<mean>average|avg\.?|mean)|(?P<median>median)|(?P<min>min|minimum)|(?P<max>max|maximum)"
    r"|(?P<count>count)):?",
    re.IGNORECASE,
)
_STATISTICS: dict[str, Callable[[list[Decimal]], Decimal | int]] = {"total": sum, "part": sum}
_STATISTICS |= {"mean": mean, "median": median, "min": min, "max": max, "count": len}
_IS_NUMBERED = re.compile(rf"#[\w-]*[0-9]|(?!{COMMENT_SIGN.pattern})")
"""A name such as #1001 or #A7, or a spreadsheet's error, begins no comment."""
_MISPLACED = "this looks like a setting, which counts only above the headings: move it there"
_UNIT_WORDS = {*UNITS, *CURRENCIES.split(), *"€$£°-", "deg", "degrees", "hh:mm", "kg", "points"}


def whole_rows(table: Table, draft: Draft) -> Table:
    """The rows at the headings' width, without comments and repeated headings."""
    if filled_width(table.headings) > MOST_COLUMNS:
        raise InputError(f"{table.sheet.prefix}the limit is {MOST_COLUMNS:,} columns")
    table = _with_the_row_of_units(replace(table, headings=table.headings[:MOST_COLUMNS]))
    width, sheet, rows = len(table.headings), table.sheet, []
    for row in table.rows:
        number, cells = row
        if cells == table.headings:
            continue
        if cells[0][:1] == "#" and not _IS_NUMBERED.match(cells[0]):
            fault = f"{excerpt(cells[0])} may be a name, or commented out: drop the row or the #"
            fault = fault if any(map(is_data, cells[1:])) else _MISPLACED * is_a_setting(cells)
        elif not (fault := _fault_in(cells, width, sheet.delimiter, draft.typed_in)):
            rows.append(row if len(cells) >= width else (number, (cells + [""] * width)[:width]))
        if fault:
            draft.faults.add(f"{sheet.where(number)}: {fault}")
    return replace(table, rows=rows)


def with_serial_dates(table: Table, roles: Collection[str], draft: Draft | None) -> Table:
    """A spreadsheet's date that has lost its format is a number of days, such as 46392.

    Under a heading with one of the ``roles``, such numbers are dates if they lie within a year
    of a draft's. Without a draft, the table is a fleet, and any date of this century will do.
    """
    near = [shift.day for shift in draft.shifts if shift.day] if draft else None
    given = {folded(name): role for role, name in draft.options.roles_by_heading} if draft else {}
    for k, heading in enumerate(table.headings):
        role = given.get(folded(heading)) or role_of(heading, of_vehicles=not draft)
        if role in roles and not time_unit_in(heading):
            dates = days.from_serials(set(filter(looks_numeric, table.column(k))), near)
            rows = ((n, [*c[:k], dates.get(c[k], c[k]), *c[k + 1 :]]) for n, c in table.rows)
            table = replace(table, rows=list(rows)) if dates else table
    return table


def _with_the_row_of_units(table: Table) -> Table:
    units = [cell.strip("()[]").lower() for cell in table.rows[0][1]] if table.rows else ["?"]
    if units[0] or len(units) > len(table.headings) or not set(units) <= {"", *_UNIT_WORDS}:
        return table
    pairs = zip(table.headings, units + [""] * len(table.headings), strict=False)
    headings = [f"{name} ({unit})" if unit.strip("-") else name for name, unit in pairs]
    return replace(table, headings=headings, rows=table.rows[1:])


def is_data(cell: str) -> bool:
    """Whether a cell is a number, a time or a position."""
    return bool(is_quantity(cell) or has_clock_time(cell) or split_position(cell))


def _fault_in(cells: list[str], width: int, delimiter: str, typed_in: bool) -> str:
    if len(cells) > width and filled_width(cells) > width:
        return (
            f"there are {filled_width(cells)} cells but {width} columns. Put quotes round a cell "
            "that holds the separator, or name every column with --columns"
        )
    for cell in cells if delimiter and typed_in and "\n" in "".join(cells) else ():
        pieces = [piece.strip() for piece in cell.replace("\n", delimiter).split(delimiter)]
        numbers = sum(map(looks_numeric, pieces))
        if "\n" in cell and len(pieces) > width and numbers >= min(2, width - 1):
            return f'the cell {excerpt(cell)} seems to have swallowed a row: is a " missing?'
    return ""


def only_places(table: Table, roles: Indexes, draft: Draft) -> Table:
    """Leave out notes and summaries, and name them."""
    places, left_out, since = list[Row](), list[str](), 0
    axes = roles.keys() & POSITION
    notes = _notes(table.rows, roles) if draft.typed_in else set()
    for row in table.rows:
        number, cells = row
        name = cells[roles.get("label", 0)] or next(filter(None, cells))
        word = _SUMMARY.fullmatch(name)
        kind = "part" if row is table.rows[-1] and not cells[roles.get("label", 0)] else None
        kind = (word and word.lastgroup) or kind
        may_sum_up = kind and (draft.typed_in or not all(cells[roles[r]] for r in axes))
        if kind and may_sum_up and _sums_up(kind, cells, [places, places[since:]], roles):
            since = len(places)
        elif number not in notes:
            places.append(row)
            continue
        elif is_a_setting(cells):
            draft.faults.add(f"{table.sheet.where(number)}: {_MISPLACED}")
        left_out.append(f"{table.sheet.where(number)}, {excerpt(name)}")
    if left_out:
        warn(f"passed over as a note or a summary, and not a place: {some(left_out)}")
        table = replace(table, rows=places)
    return table


def is_a_total(name: str) -> bool:
    """Whether a row is called a total or an average."""
    return (summary := _SUMMARY.fullmatch(name)) is not None and summary.lastgroup in (
        "total",
        "mean",
    )


def is_footer(cells: list[str]) -> bool:
    """Whether a row is called a total or an average, or is one sentence."""
    first, *rest = filter(None, cells)
    return is_a_total(first) or (not rest and _is_prose(first))


def _is_prose(text: str) -> bool:
    return ": " in text or len(text.split()) > 6


def _notes(rows: Sequence[Row], roles: Indexes) -> set[int]:
    """The rows that hold only a few words: a footer, or the heading of a group."""
    needs_more = bool(roles.keys() & POSITION and roles.keys() & {"score", "rank"})
    matters = [k for role, k in roles.items() if role in ("required", "allowed", *POSITION) and k]
    notes = [
        index
        for index, (_, cells) in enumerate(rows)
        if len(cells) - cells.count("") <= 2
        and not any(map(is_data, reversed(cells)))
        and not any(cells[k] for k in matters)
        and (needs_more or _is_prose(" ".join(cells)))
    ]
    followers = set(notes)
    groups = [index for index in notes if index + 1 not in followers and index + 1 < len(rows)]
    # With no other group, a first row of words is the start without its position.
    return {rows[index][0] for index in notes if index or groups != [0]}


def _sums_up(kind: str, cells: list[str], groups: list[list[Row]], roles: Indexes) -> bool:
    """A place may be called Total or Median, but its numbers are not those of the rows above."""
    position = [roles[role] for role in POSITION if role in roles]
    measured = [roles[role] for role in ("score", "rank") if role in roles] + position
    if position and kind in ("total", "mean") and all(is_blank(cells[k]) for k in position):
        return True
    if kind == "total" and not measured:
        return True
    given = [(k, value) for k in measured if (value := _rough(cells[k])) is not None]

    def agrees(rows: Sequence[Row], k: int, value: Decimal) -> bool:
        numbers = [n for _, row in rows if (n := _rough(row[k])) is not None]
        slack = Decimal(10) ** max(int(value.as_tuple().exponent) if kind == "mean" else -6, -6)
        return bool(numbers) and abs(_STATISTICS[kind](numbers) - value) < slack

    groups = [rows for rows in groups if given and (rows[1:] or (position and len(given) == 1))]
    return any(all(agrees(rows, k, value) for k, value in given) for rows in groups)


def _rough(cell: str) -> Decimal | None:
    """A cell's number, taking a comma before exactly three digits for a thousands separator."""
    digits = without_unit(cell[:30])[0]
    digits = re.sub(r"(?:[,'’\s]|\.(?=.*,))(?=[0-9]{3}\b)", "", digits).replace(",", ".")
    return Decimal(digits) if re.fullmatch(r"-?[0-9]+(\.[0-9]*)?", digits) else None
