"""Which rows below a table's headings are places, and not comments, headings or totals."""

import re
from collections.abc import Sequence
from math import fsum, isclose

from top_ref.formats.files import excerpt, warn
from top_ref.formats.numbers import looks_numeric
from top_ref.formats.tables import COMMENT_SIGN, Row, filled_width
from top_ref.model.errors import InputError

_TOTAL = re.compile(r"(grand |sub-?)?(totals?|totale|totaal|sum|summe|gesamt|合計|итого):?", re.I)


def place_rows(rows: Sequence[Row], headings: list[str], columns: dict[str, int]) -> list[Row]:
    """The places, each padded to the full width."""
    places: list[Row] = []
    for number, cells in rows:
        commented = COMMENT_SIGN.match(cells[0])
        if cells == headings or (commented and not any(map(looks_numeric, cells))):
            continue
        if len(cells) > len(headings) and filled_width(cells) > len(headings):
            raise InputError(
                f"line {number}: there are {filled_width(cells)} cells but {len(headings)} "
                "columns. Put quotes round a cell that holds the separator, "
                "or name every column with --columns"
            )
        cells += [""] * (len(headings) - len(cells))
        name = cells[columns.get("label", 0)] or next(filter(None, cells))
        if _TOTAL.fullmatch(name) and _is_a_total(cells, places, columns, number == rows[-1][0]):
            warn(f"line {number}, {excerpt(name)}, was taken for a total and left out")
            continue
        if commented and not re.match(r"#[0-9]", cells[0]):
            warn(f"line {number} begins with # but was read as a place; delete it to leave it out")
        places.append((number, cells))
    if len(places) > 3 and _sums_every_column(places, columns):
        warn(f"line {places[-1][0]} was read as a place, but looks like a total; if so, delete it")
    return places


def _sums_every_column(places: Sequence[Row], columns: dict[str, int]) -> bool:
    """Whether the last row is a total that does not say so."""
    *above, last = (cells for _, cells in places)
    if "label" in columns and last[columns["label"]]:
        return False
    return _rough(last[columns["score"]]) > 0 and all(
        isclose(_rough(last[column]), fsum(_rough(cells[column]) for cells in above))
        for role, column in columns.items()
        if role != "label"
    )


def _is_a_total(
    cells: list[str], above: Sequence[Row], columns: dict[str, int], last: bool
) -> bool:
    """A place may be called Total, but then it has a position, and a score of its own."""
    position = [cells[columns[role]] for role in ("x", "y", "latitude") if role in columns]
    if position and not all(map(looks_numeric, position)):
        return True
    if not last or len(above) < 2:
        return False
    column = columns["score"]
    return isclose(_rough(cells[column]), fsum(_rough(row[column]) for _, row in above))


def _rough(cell: str) -> float:
    """A cell's number, taking a mark before exactly three digits for a thousands separator."""
    digits = re.sub(r"[.,'’\s](?=[0-9]{3}\b)", "", cell[:30]).replace(",", ".")
    return float(digits) if re.fullmatch(r"-?[0-9]+(\.[0-9]*)?", digits) else 0.0
