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
    if isinstance(source, str) and (
        json_text.recognises(source) or re.match(r"\s*\[\s*\[", source)
    ):
        rows = osrm.parse(source, draft)
    else:
        listed = read_trips(source, draft)
        rows = listed or read_square(source, draft)
        if not _mirror(rows, 0.0) and not _mirror(rows, BLANK):
            _fill_blanks(rows, draft, is_a_square=listed is None)
    draft.matrix, draft.metric, unit = rows, "matrix", draft.units.get("matrix")
    draft.unit = draft.unit if draft.unit in SECONDS else None
    is_timed = unit in SECONDS or (unit is None and not draft.typed_in)
    if draft.speed is not None and is_timed and draft.options.speed is None:
        warn("the file's speed has no use, because the matrix gives the travel times")
        draft.speed = None


def _mirror(rows: Matrix, empty: float) -> bool:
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


def _fill_blanks(rows: Matrix, places: Draft, is_a_square: bool) -> None:
    """A blank in a square is no route, but a list must have every trip."""
    blank = array("d", [BLANK]).tobytes()  # which is quicker to find than the number
    for a, row in enumerate(rows):
        if blank not in row.tobytes() or BLANK not in row:
            continue
        if not is_a_square:
            raise InputError(
                f"there is no trip from {places.where(a)} to {places.where(row.index(BLANK))}: "
                "give both directions, with inf where there is no route"
            )
        rows[a] = array("d", [NO_ROUTE if time == BLANK else time for time in row])
