"""Which rows below a table's headings are places, and not comments, notes or totals."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice, takewhile
from math import fsum, isclose

from top_ref.files import excerpt, warn
from top_ref.formats.problems import some
from top_ref.formats.tables.cells import is_quantity, without_currency
from top_ref.formats.tables.csv_text import COMMENT_SIGN, Row, filled_width
from top_ref.formats.tables.headings import CURRENCIES
from top_ref.formats.tables.sheet import Sheet, Table
from top_ref.formats.values.names import folded
from top_ref.formats.values.numbers import looks_numeric
from top_ref.formats.values.units import UNITS

_TOTALS = r"(?:grand |sub-?)?(?:totals?|totale|totaal|sum|summe|somme|suma|gesamt\w*|合計|итого)"
_SUMMARY = re.compile(
    rf"(?:(?P<total>{_TOTALS})|(?P<part>{_TOTALS}\b.{{1,40}}|.{{1,40}} {_TOTALS})"
    r"|(?P<mean>averages?|avg\.?|mean|median|count|std\.?( ?dev)?"
    r"|mittelwert|durchschnitt|moyenne|promedio)"
    r"|(?P<extreme>min|max|minimum|maximum)):?",
    re.IGNORECASE,
)
_UNIT_WORDS = {
    *UNITS,
    *CURRENCIES.split(),
    *"€$£°",
    "-",
    "deg",
    "degrees",
    "hh:mm",
    "h:mm",
    "points",
}
_MOST_FOOTERS = 20
_POSITION = ("x", "y", "longitude", "latitude", "position")


def without_extra_headings(table: Table) -> Table:
    """Join a row of units to the headings, and pass over comments and repeated headings."""
    headings, rows = table.headings, table.rows
    units = [cell.strip("()[]").lower() for cell in rows[0][1]] if rows else []
    if units and not units[0] and len(units) <= len(headings) and set(units) - {""} <= _UNIT_WORDS:
        pairs = zip(headings, units + [""] * len(headings), strict=False)
        headings, rows = (
            [f"{name} ({unit})" if unit.strip("-") else name for name, unit in pairs],
            rows[1:],
        )
    kept, repeats = [], []
    for row in rows:
        number, cells = row
        if cells == table.headings:
            repeats.append(table.sheet.where(number))
        elif (
            cells[0][:1] != "#"
            or not COMMENT_SIGN.match(cells[0])
            or any(map(looks_numeric, cells))
        ):
            kept.append(row)
    if repeats:
        warn(f"{some(repeats)}: the repeated headings were passed over")
    return replace(table, headings=headings, rows=kept)


def whole_rows(table: Table, faults: list[str], own: bool) -> Table:
    """Leave out, as faults, rows with too many cells or with a cell that swallowed a line."""
    width, sheet, rows = len(table.headings), table.sheet, []
    for row in table.rows:
        number, cells = row
        if len(cells) > width and filled_width(cells) > width:
            faults.append(
                f"{sheet.where(number)}: there are {filled_width(cells)} cells but {width} "
                "columns. Put quotes round a cell that holds the separator, "
                "or name every column with --columns"
            )
            continue
        if sheet.delimiter and not own and "\n" in "".join(cells):
            faults += [
                f"line {number}: the cell {excerpt(cell)} runs on into the next line, and seems to "
                'have swallowed a row: is a quotation mark (") missing?'
                for cell in cells
                if _swallows_a_row(cell, sheet.delimiter, width)
            ]
        rows.append(row if len(cells) >= width else (number, cells + [""] * (width - len(cells))))
    return replace(table, rows=rows)


def _swallows_a_row(cell: str, delimiter: str, width: int) -> bool:
    pieces = [piece.strip() for piece in cell.replace("\n", delimiter).split(delimiter)]
    numbers = sum(map(looks_numeric, pieces))
    return "\n" in cell and len(pieces) > width and numbers >= min(2, width - 1)


def only_places(table: Table, roles: dict[str, int], own: bool) -> Table:
    """Leave out notes and summaries, and name them. Our ``own`` files have neither."""
    sheet, places, since_summary = table.sheet, list[Row](), 0
    rows = table.rows if own else _without_notes(table, roles)
    footers = takewhile(lambda row: _SUMMARY.fullmatch(_name(row[1], roles)), reversed(rows))
    at_the_end = {number for number, _ in islice(footers, _MOST_FOOTERS)}
    for row in rows:
        number, cells = row
        summary = _SUMMARY.fullmatch(name := _name(cells, roles))
        if summary and (summary["total"] or not own):
            last = number in at_the_end
            if _is_a_summary(str(summary.lastgroup), cells, places, since_summary, roles, last):
                kind = "a total" if summary["total"] or summary["part"] else "a summary"
                warn(f"{sheet.where(number)}, {excerpt(name)}, was taken for {kind} and left out")
                since_summary = len(places)
                continue
        places.append(row)
    _warn_of_doubtful_places(sheet, places, roles)
    if not own:
        _warn_of_repeats(sheet, places, roles)
    return replace(table, rows=places)


def _name(cells: list[str], roles: dict[str, int]) -> str:
    return cells[roles.get("label", 0)] or next(filter(None, cells))


def is_footer(cells: list[str]) -> bool:
    """Whether a row is called a total or an average, or is one sentence."""
    first, *rest = filter(None, cells)
    summary = _SUMMARY.fullmatch(first)
    return bool(summary and (summary["total"] or summary["mean"])) or (
        not rest and _is_prose(first)
    )


def _is_prose(text: str) -> bool:
    return ": " in text or len(text.split()) > 6


def _without_notes(table: Table, roles: dict[str, int]) -> Sequence[Row]:
    """Leave out the rows that hold only a few words: a footer, or the heading of a group."""
    placed = bool(roles.keys() & _POSITION)
    matters = [k for role, k in roles.items() if role in ("required", "allowed", "position") and k]
    notes: dict[int, str] = {}
    for index, (number, cells) in enumerate(table.rows):
        if len(cells) - cells.count("") <= 2 and not any(map(is_quantity, cells)):
            text = " ".join(filter(None, cells))
            if (placed or _is_prose(text)) and not any(cells[k] for k in matters):
                notes[index] = f"{table.sheet.where(number)}, {excerpt(text)}"
    groups = [index for index in notes if index + 1 not in notes and index + 1 < len(table.rows)]
    if groups == [0]:
        del notes[0]  # with no other group, this is the start without its position
    if notes:
        warn(
            f"taken for a note, with no position or score, and left out: {some([*notes.values()])}"
        )
    return [row for index, row in enumerate(table.rows) if index not in notes]


def _warn_of_doubtful_places(sheet: Sheet, places: Sequence[Row], roles: dict[str, int]) -> None:
    signed = [(number, cells[0]) for number, cells in places if cells[0][:1] == "#"]
    commented = [n for n, first in signed if COMMENT_SIGN.match(first) and not first[1:2].isdigit()]
    if commented:
        where = some([sheet.where(number) for number in commented])
        warn(f"{where} begins with # but was read as a place; delete it to leave it out")
    if len(places) > 3 and _sums_up_every_column(places, roles):
        where = sheet.where(places[-1][0])
        warn(f"{where} was read as a place, but looks like a total or an average; if so, delete it")
    if hidden := [number for number, _ in places if number in sheet.hidden_rows]:
        warn(
            f"hidden rows were read like the others ({some(hidden)}); delete them to leave them out"
        )


def _is_a_summary(
    kind: str,
    cells: list[str],
    places: Sequence[Row],
    since: int,
    roles: dict[str, int],
    last: bool,
) -> bool:
    """A place may be called Total or Max, but then it has a position, and a score of its own.

    A subtotal is that of the places ``since`` the summary before it.
    """
    position = [roles[role] for role in _POSITION if role in roles]
    if kind == "mean" or not all(re.search("[0-9]", cells[k]) for k in position):
        return True
    if "score" not in roles or (position and not last):
        return False
    checked = position[:1] if position and kind != "total" else [roles["score"]]
    for above in (places, places[since:]):
        for k in checked if len(above) > 1 else ():
            numbers = [_rough(row[k]) for _, row in above]
            wanted = [min(numbers), max(numbers)] if kind == "extreme" else [fsum(numbers)]
            if any(isclose(_rough(cells[k]), value) for value in wanted):
                return True
    return False


def _sums_up_every_column(places: Sequence[Row], roles: dict[str, int]) -> bool:
    """Whether the last row is a total or an average that does not say so."""
    *above, last = (cells for _, cells in places)
    if "score" not in roles or ("label" in roles and last[roles["label"]]):
        return False
    columns = [roles[role] for role in ("score", "service", *_POSITION[:4]) if role in roles]
    return _rough(last[roles["score"]]) > 0 and any(
        all(
            isclose(_rough(last[k]) * count, fsum(_rough(row[k]) for row in above), rel_tol=1e-3)
            for k in columns
        )
        for count in (1, len(above))
    )


def _rough(cell: str) -> float:
    """A cell's number, taking a mark before exactly three digits for a thousands separator."""
    if cell.isdecimal() and len(cell) < 30:
        return float(cell)
    digits = re.sub(r"[.,'’\s](?=[0-9]{3}\b)", "", without_currency(cell[:30])[0]).replace(",", ".")
    return float(digits) if re.fullmatch(r"-?[0-9]+(\.[0-9]*)?", digits) else 0.0


def _warn_of_repeats(sheet: Sheet, places: Sequence[Row], roles: dict[str, int]) -> None:
    """The same name at the same position. A depot may well be both the first row and the last."""
    columns = [roles[role] for role in _POSITION if role in roles]
    if "label" not in roles and not columns:
        return
    name, score = roles.get("label", roles.get("score", 0)), roles.get("score")
    first: dict[tuple[str, ...], int] = {}
    repeats = []
    for number, cells in places:
        key = (cells[name].casefold(), *[cells[k] for k in columns])
        if first.setdefault(key, number) != number and (score is None or _rough(cells[score])):
            label = f" ({excerpt(cells[name])})" if "label" in roles and folded(cells[name]) else ""
            repeats.append(sheet.where(first[key], number) + label)
    if repeats:
        warn(
            "the same place stands twice, and can score twice: "
            f"{'; '.join(repeats[:5])}{'; and more' * (len(repeats) > 5)}"
        )
