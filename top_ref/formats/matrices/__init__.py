"""Travel times from a second file: a square, a list of trips, or a routing server's reply."""

import re
from array import array
from itertools import combinations

from top_ref.files import warn
from top_ref.formats.draft.record import Draft
from top_ref.formats.matrices import osrm, square, trips
from top_ref.formats.matrices.parts import Matrix
from top_ref.formats.sizes import check_line_count, check_point_count
from top_ref.formats.tables.sheet import Source
from top_ref.formats.values import json_text
from top_ref.formats.values.units import METRES, SECONDS
from top_ref.model.instance import NO_ROUTE


def add_matrix(draft: Draft, source: Source) -> None:
    """Replace a draft's travel by a matrix, in the places' order. Coordinates stay, to draw."""
    check_point_count(len(draft.scores), matrix=True)
    draft.geographic = draft.geographic or draft.metric == "great_circle"
    if isinstance(source, str) and (
        json_text.recognises(source) or re.match(r"\s*\[\s*\[", source)
    ):
        matrix = osrm.parse(source, draft)
    else:
        check_line_count(source if isinstance(source, str) else "")
        matrix = trips.parse(source, draft) or square.parse(source, draft)
        if not _mirror(matrix, 0.0):
            _mirror(matrix, NO_ROUTE)
    if matrix.unit is not None:
        draft.units["matrix"] = matrix.unit
    draft.matrix, draft.metric = matrix.rows, "matrix"
    draft.unit = draft.unit if draft.unit in SECONDS else None
    if draft.speed is not None and matrix.unit not in METRES and draft.options.speed is None:
        warn("the file's speed has no use, because the matrix gives the travel times")
        draft.speed = None


def _mirror(matrix: Matrix, empty: float) -> bool:
    """Complete a matrix that gives each trip in one direction only, as distance charts do."""
    rows: list[array[float]] = matrix.rows
    size = len(rows)
    pairs = size * (size - 1) // 2
    if size < 3 or (empty and matrix.blanks < pairs):
        return False
    given = 0
    for a, b in combinations(range(size), 2):
        if empty not in (rows[a][b], rows[b][a]):
            return False
        given += rows[a][b] != rows[b][a]
    if 2 * given <= pairs:
        return False
    for a, b in combinations(range(size), 2):
        rows[a][b] = rows[b][a] = rows[b][a] if rows[a][b] == empty else rows[a][b]
    return True
