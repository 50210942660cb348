"""A list of trips: a table headed from, to and the travel time, with one row a trip."""

from array import array
from collections.abc import Sequence

from top_ref.files import excerpt, warn
from top_ref.formats.draft.record import Draft
from top_ref.formats.matrices.parts import BLANK, Matrix, TravelReader, order_of, unit_in
from top_ref.formats.tables.csv_text import filled_width
from top_ref.formats.tables.sheet import Source, Table, find_table
from top_ref.formats.values.names import folded
from top_ref.formats.values.numbers import NumberStyle
from top_ref.formats.values.units import METRES, SECONDS, words_of
from top_ref.model.errors import InputError
from top_ref.model.wording import some

_ENDS = (("from", "origin", "source", "input"), ("to", "destination", "target"))
_AFTER_THEM = ("id", "name", "label", "place", "node", "point", "location", "index")


def parse(source: Source, places: Draft) -> Matrix | None:
    """The matrix, or ``None`` if this is no list of trips."""
    if (table := find_table(source, _is_the_heading)) is None:
        return None
    rows = [row for row in table.rows if row[1] != table.headings and row[1][0][:2] != "# "]
    table, size = Table(table.sheet, table.above, table.headings, rows), len(places.scores)
    column = _time_column(table, places.options.measures_length)
    cells, unit = (
        table.column(column),
        places.units.get("matrix") or unit_in(table.headings[column]),
    )
    reader = TravelReader(
        NumberStyle(cells, places.options.decimal_mark, table.sheet.usual_mark), unit
    )
    origins, destinations = ([*map(folded, table.column(k))] for k in _ends(table.headings))
    names = list(dict.fromkeys([*origins, *destinations]))
    point_of = {names[k]: point for point, k in enumerate(order_of(names, places, "place"))}
    if len(point_of) < size or not (places.labels or all(map(str.isdecimal, names))):
        raise InputError("the trips name their places, so each place needs a label of its own")
    matrix, quick = [array("d", [BLANK]) * size for _ in range(size)], reader.style.floats(cells)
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
    for point in range(size):
        matrix[point][point] = 0.0
    return Matrix(matrix, reader.unit, table.headings[column])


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
    units, words = (METRES, {"distance"}) if distances else (SECONDS, {"time", "duration"})
    suited = [k for k, h in others.items() if unit_in(h) in units or words & set(words_of(h))]
    if len(chosen := suited or list(others)) != 1:
        raise InputError("expected the columns from and to, and one such as minutes")
    if passed_over := [excerpt(heading) for k, heading in others.items() if k != chosen[0]]:
        warn(f"travel is from {excerpt(others[chosen[0]])}, and not from {some(passed_over)}")
    return chosen[0]
