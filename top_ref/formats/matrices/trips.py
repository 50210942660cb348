"""A list of trips: a table headed from, to and the travel time, with one row a trip."""

from array import array
from collections.abc import Sequence

from top_ref.files import excerpt, located, warn
from top_ref.formats.draft.record import Draft
from top_ref.formats.matrices.parts import Matrix, TimesReader, order_of, unit_in
from top_ref.formats.tables.csv_text import filled_width
from top_ref.formats.tables.sheet import Source, Table, find_table
from top_ref.formats.values.names import folded
from top_ref.formats.values.numbers import NumberStyle
from top_ref.formats.values.units import METRES, SECONDS, words_of
from top_ref.model.errors import InputError
from top_ref.model.instance import NO_ROUTE
from top_ref.model.wording import some

_ORIGINS = ("from", "origin", "source", "input", "src")
_DESTINATIONS = ("to", "destination", "target", "dest", "dst")
_AFTER_THEM = ("id", "name", "label", "place", "node", "point", "location", "index")
_MOST_COLUMNS = 20
"""A wider table is a square."""
_NOT_GIVEN = -1.0


def parse(source: Source, places: Draft) -> Matrix | None:
    """The matrix, or ``None`` if this is no list of trips."""
    table = find_table(source, _is_the_heading)
    if table is None:
        return None
    rows = [row for row in table.rows if row[1] != table.headings and row[1][0][:2] != "# "]
    table = Table(table.sheet, table.above, table.headings, rows)
    column = _time_column(table, places.options.measures_length)
    cells = table.column(column)
    style = NumberStyle(cells, places.options.decimal_mark, table.sheet.usual_mark)
    unit = places.options.unit_of.get("matrix") or unit_in(table.headings[column])
    reader = TimesReader(style, unit)
    matrix = _trips(table, column, places, reader)
    return Matrix(matrix, reader.unit, reader.blanks + _fill_gaps(matrix, places))


def _is_the_heading(cells: list[str], delimiter: str) -> bool:
    in_a_corner = delimiter == " " and not all(map(str.isidentifier, cells[:2]))
    return len(cells) <= _MOST_COLUMNS and len(_ends(cells)) == 2 and not in_a_corner


def _trips(table: Table, column: int, places: Draft, reader: TimesReader) -> "list[array[float]]":
    origins, destinations = (
        [folded(name) for name in table.column(k)] for k in _ends(table.headings)
    )
    point_of = _points(list(dict.fromkeys([*origins, *destinations])), places)
    cells = table.column(column)
    quick = reader.style.floats(cells)
    matrix = [array("d", [_NOT_GIVEN]) * len(places.scores) for _ in range(len(places.scores))]
    for k, (number, row) in enumerate(table.rows):
        a, b = point_of.get(origins[k]), point_of.get(destinations[k])
        try:
            if len(row) <= column or filled_width(row) > len(table.headings):
                raise InputError(
                    f"expected {len(table.headings)} cells, such as from, to and the travel time"
                )
            if a is not None and b is not None:
                if matrix[a][b] != _NOT_GIVEN:
                    raise InputError("this trip was given already")
                matrix[a][b] = (
                    0.0
                    if a == b
                    else quick[k]
                    if quick
                    else reader.time(cells[k], "the travel time")
                )
        except InputError:
            with located(table.sheet.where(number)):
                raise
    return matrix


def _ends(headings: Sequence[str]) -> list[int]:
    """The columns of the origins and the destinations."""
    names = ["".join(w for w in words_of(heading) if w not in _AFTER_THEM) for heading in headings]
    found = (
        [k for k, name in enumerate(names) if name in words] for words in (_ORIGINS, _DESTINATIONS)
    )
    return [columns[0] for columns in found if columns]


def _time_column(table: Table, distances: bool) -> int:
    """Of several columns, the one with times, unless the options ask for distances."""
    others = [
        k
        for k, heading in enumerate(table.headings)
        if k not in _ends(table.headings) and any(table.column(k))
    ]
    units, words = (METRES, {"distance"}) if distances else (SECONDS, {"time", "duration"})
    suited = [
        k
        for k in others
        if unit_in(table.headings[k]) in units or words & set(words_of(table.headings[k]))
    ]
    if len(chosen := suited or others) != 1:
        raise InputError(
            "expected the columns from and to, and one of travel times, such as minutes"
        )
    if passed_over := [excerpt(table.headings[k]) for k in others if k != chosen[0]]:
        warn(
            f"travel is from the column {excerpt(table.headings[chosen[0]])}, and not "
            f"from {some(passed_over)}"
        )
    return chosen[0]


def _points(names: list[str], places: Draft) -> dict[str, int]:
    columns = (places.labels or (), *places.details.values())
    distinct = any(len(set(map(folded, texts))) == len(places.scores) for texts in columns)
    if not distinct and not all(map(str.isdecimal, names)):
        raise InputError("the trips name their places, so each place needs a label of its own")
    return {names[k]: point for point, k in enumerate(order_of(names, places, "place"))}


def _fill_gaps(matrix: "list[array[float]]", places: Draft) -> int:
    """Trips may be missing only if each is listed one way, and then count as blanks."""
    size = len(places.scores)
    for a, times in enumerate(matrix):
        times[a] = 0.0
    if not any(_NOT_GIVEN in times for times in matrix):
        return 0
    gaps = [(a, b) for a in range(size) for b in range(size) if matrix[a][b] == _NOT_GIVEN]
    if (
        size < 3
        or len(gaps) != size * (size - 1) // 2
        or any(matrix[b][a] == _NOT_GIVEN for a, b in gaps)
    ):
        ends = (excerpt(places.labels[p]) if places.labels else p for p in gaps[0])
        more = f", nor for {len(gaps) - 1:,} more" * (len(gaps) > 1)
        raise InputError(
            "no trip from {} to {}".format(*ends)
            + f"{more}: give both directions, with inf where there is no route"
        )
    for a, b in gaps:
        matrix[a][b] = NO_ROUTE
    return len(gaps)
