"""Travel times from a second file: a square, a list of trips, or a routing server's reply."""

import re
from array import array
from itertools import combinations

from top_ref.files import warn
from top_ref.formats.draft.record import Draft
from top_ref.formats.matrices import osrm
from top_ref.formats.matrices.tabular import BLANK, Matrix, read_square, read_trips
from top_ref.formats.refusals import check_point_count
from top_ref.formats.tables.sheet import Source
from top_ref.formats.values import json_text
from top_ref.formats.values.units import SECONDS
from top_ref.model.errors import InputError
from top_ref.model.instance import NO_ROUTE


def add_matrix(draft: Draft, source: Source) -> None:
    """Replace a draft's travel by a matrix, in the places' order. Coordinates stay, to draw."""
    check_point_count(len(draft.scores), matrix=True)
    draft.geographic = draft.geographic or draft.metric == "great_circle"
    text = source if isinstance(source, str) else ""
    if json_text.recognises(text) or re.match(r"\s*\[\s*\[", text):
        matrix = osrm.parse(text, draft)
    else:
        listed = read_trips(source, draft)
        matrix = listed or read_square(source, draft)
        if not _mirror(matrix.rows, 0.0) and not _mirror(matrix.rows, BLANK):
            _fill_blanks(matrix, draft, is_a_square=listed is None)
    if matrix.unit is not None:
        draft.units["matrix"] = matrix.unit
    draft.matrix, draft.metric = matrix.rows, "matrix"
    draft.unit = draft.unit if draft.unit in SECONDS else None
    draft.matrix_has_distances = "distance" in matrix.title.lower()
    is_timed = matrix.unit in SECONDS or (matrix.unit is None and not draft.typed_in)
    if draft.speed is not None and is_timed and draft.options.speed is None:
        warn("the file's speed has no use, because the matrix gives the travel times")
        draft.speed = None


def _mirror(rows: "list[array[float]]", empty: float) -> bool:
    """Complete a matrix that gives each trip in one direction only, as distance charts do."""
    size, given = len(rows), 0
    for a, b in combinations(range(size), 2):
        if empty not in (rows[a][b], rows[b][a]) or rows[a][b] == rows[b][a] == BLANK:
            return False
        given += rows[a][b] != rows[b][a]
    if size < 3 or 4 * given <= size * (size - 1):
        return False
    for a, b in combinations(range(size), 2):
        rows[a][b] = rows[b][a] = max(rows[a][b], rows[b][a])
    return True


def _fill_blanks(matrix: Matrix, places: Draft, is_a_square: bool) -> None:
    """A blank in a square is no route, but a list must have every trip."""
    blank = array("d", [BLANK]).tobytes()  # which is quicker to find than the number
    for a, row in enumerate(matrix.rows):
        if blank not in row.tobytes() or BLANK not in row:
            continue
        if not is_a_square:
            raise InputError(
                f"there is no trip from {places.where(a)} to {places.where(row.index(BLANK))}: "
                "give both directions, with inf where there is no route"
            )
        matrix.rows[a] = array("d", [NO_ROUTE if time == BLANK else time for time in row])
