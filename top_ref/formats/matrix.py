"""Travel times from a second CSV file: a square of origins by destinations, or a list of trips."""

from array import array
from collections.abc import Sequence

from top_ref.formats.draft import Draft, Options, folded
from top_ref.formats.files import excerpt, located, read_text
from top_ref.formats.limits import check_line_count, check_point_count
from top_ref.formats.numbers import NumberStyle, looks_numeric
from top_ref.formats.tables import DELIMITERS, Row, filled_width, first_rows, read_rows
from top_ref.model.errors import InputError

_TRIP_HEADINGS = (["from", "to"], ["origin", "destination"], ["source", "target"])


def add_matrix(draft: Draft, options: Options) -> None:
    """Replace a draft's travel by the matrix that the options name. Coordinates stay, to draw."""
    assert options.matrix is not None
    size = len(draft.fields["scores"])
    check_point_count(size, matrix=True)
    if options.speed is not None:
        raise InputError("--matrix gives the travel times, so --speed has no use")
    with located(options.matrix):
        text = read_text(options.matrix, options.encoding)
        matrix = parse_matrix(text, size, draft.fields.get("labels") or (), options.decimal_mark)
    geographic = draft.fields.get("geographic") or draft.fields.get("metric") == "great_circle"
    draft.fields.update(matrix=matrix, metric="matrix", speed=None, geographic=geographic)


def parse_matrix(
    text: str, size: int, labels: Sequence[str], decimal_mark: str | None
) -> list["array[float]"]:
    """Rows and columns with names are matched to the labels; others are in the points' order."""
    check_line_count(text)
    if (trips := _as_trips(text)) is not None:
        return _from_trips(trips, size, labels, decimal_mark)
    delimiter = max(DELIMITERS, key=lambda choice: _rows_of_full_width(text, choice, size))
    rows = read_rows(text, delimiter)
    while len(rows) > size and _is_title(rows[0][1], size):
        del rows[0]
    if len(rows) not in (size, size + 1):
        raise InputError(f"there are {size} points but the matrix's rows number {len(rows)}")
    _move_the_names_to_the_front(rows, size, labels)
    top = rows.pop(0)[1] if len(rows) > size else []
    named = max(filled_width(cells) for _, cells in rows) > size or _starts_with_a_name(rows)
    side = [cells.pop(0) for _, cells in rows] if named else []
    top = top[: filled_width(top)]
    column_points = _points_named(top[len(top) > size :], size, labels, "column")
    row_points = _points_named(side, size, labels, "row")
    row_points = row_points or column_points or list(range(size))
    cells = (cell for _, row in rows for cell in row)
    style = NumberStyle(cells, decimal_mark, usual=None if delimiter == ";" else ".")
    matrix = [array("d")] * size
    for origin, (number, row) in zip(row_points, rows, strict=True):
        with located(f"line {number}"):
            matrix[origin] = _times(row, origin, column_points or row_points, style)
    return matrix


def _rows_of_full_width(text: str, delimiter: str, size: int) -> int:
    return sum(len(cells) >= size for _, cells in first_rows(text, delimiter, 20))


def _is_title(cells: list[str], size: int) -> bool:
    return cells[0][:1] == "#" or (filled_width(cells) < size and not looks_numeric(cells[0]))


def _move_the_names_to_the_front(rows: list[Row], size: int, labels: Sequence[str]) -> None:
    """Where the rows' labels stand among other columns of text, keep only them, and first."""
    width = len(rows[-1][1])
    if len(rows) == size or size < 2 or any(len(cells) != width for _, cells in rows):
        return
    body = [cells for _, cells in rows[1:]]
    worded = [k for k in range(width) if not any(looks_numeric(cells[k]) for cells in body)]
    known = sorted(map(folded, labels))
    names = [k for k in worded if sorted(folded(cells[k]) for cells in body) == known]
    if names and worded != [0]:
        kept = [names[0], *sorted(set(range(width)).difference(worded))]
        rows[:] = [(number, [cells[k] for k in kept]) for number, cells in rows]


def _starts_with_a_name(rows: Sequence[Row]) -> bool:
    return all(cells[0] and not looks_numeric(cells[0]) for _, cells in rows)


def _points_named(names: list[str], size: int, labels: Sequence[str], kind: str) -> list[int]:
    """The point that each name stands for; nothing if there are no names."""
    if not names:
        return []
    if len(names) != size:
        raise InputError(f"there are {size} points but the matrix names {len(names)} {kind}s")
    wanted, known = [folded(name) for name in names], [folded(label) for label in labels]
    point_of = {label: point for point, label in enumerate(known)}
    if wanted != known and len(point_of) == size and set(wanted) == point_of.keys():
        return [point_of[name] for name in wanted]
    for numbers in (list(map(str, range(size))), list(map(str, range(1, size + 1)))):
        if sorted(wanted) == sorted(numbers) and wanted != known:
            return [int(name) - int(numbers[0]) for name in wanted]
    if wanted == known or not (labels or all(map(looks_numeric, names))):
        return list(range(size))
    if not labels or all(map(looks_numeric, names)):
        raise InputError(f"there are {size} points but the matrix has a {kind} too many")
    for name in names:
        if folded(name) not in point_of:
            raise InputError(f"the {kind} {excerpt(name)} is not the label of any place")
    raise InputError(f"a label is repeated, so the {kind}s must be in the places' order")


def _times(cells: list[str], origin: int, points: list[int], style: NumberStyle) -> "array[float]":
    size = len(points)
    if not size - 1 <= filled_width(cells) <= size:
        raise InputError(f"there are {size} points but the row has {filled_width(cells)} times")
    times = array("d", [0.0]) * size
    for point, cell in zip(points, [*cells, ""], strict=False):
        if point != origin:  # the diagonal is never used, and is often blank or a dash
            times[point] = float(style.number(cell, f"the travel time to point {point}"))
    return times


def _as_trips(text: str) -> tuple[str, list[Row]] | None:
    """The delimiter and rows of a table that is headed "from, to" and has one row a trip."""
    for delimiter in DELIMITERS:
        for index, (_, cells) in enumerate(first_rows(text, delimiter, 10)):
            if [cell.lower() for cell in cells[:2]] in _TRIP_HEADINGS:
                return delimiter, read_rows(text, delimiter)[index + 1 :]
    return None


def _from_trips(
    trips: tuple[str, list[Row]], size: int, labels: Sequence[str], decimal_mark: str | None
) -> list["array[float]"]:
    delimiter, rows = trips
    for number, cells in rows:
        if filled_width(cells) != 3:
            raise InputError(f"line {number}: expected three cells: from, to and the travel time")
    names = list(dict.fromkeys(folded(name) for _, cells in rows for name in cells[:2]))
    if len(set(map(folded, labels))) < size and not all(map(str.isdecimal, names)):
        raise InputError("the trips name their places, so each place needs a label of its own")
    point_of = dict(zip(names, _points_named(names, size, labels, "place"), strict=True))
    usual = None if delimiter == ";" else "."
    style = NumberStyle((cells[2] for _, cells in rows), decimal_mark, usual)
    matrix = [array("d", [-1.0]) * size for _ in range(size)]
    for number, (origin, destination, time, *_) in rows:
        a, b = point_of[folded(origin)], point_of[folded(destination)]
        with located(f"line {number}"):
            if matrix[a][b] >= 0:
                raise InputError("this trip was given already")
            matrix[a][b] = float(style.number(time, "the travel time"))
    for a, times in enumerate(matrix):
        times[a] = 0.0
        if -1.0 in times:
            ends = (excerpt(labels[p]) if labels else p for p in (a, times.index(-1.0)))
            raise InputError("no trip from {} to {}: give both directions".format(*ends))
    return matrix
