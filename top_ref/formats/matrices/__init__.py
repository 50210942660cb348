"""Travel times from a second file: a square, a list of trips, or a routing server's reply."""

from array import array
from itertools import combinations

from top_ref.files import warn
from top_ref.formats.draft.record import Draft
from top_ref.formats.matrices import osrm, square, trips
from top_ref.formats.matrices.parts import Matrix, Places
from top_ref.formats.options import Options
from top_ref.formats.sizes import check_line_count, check_point_count
from top_ref.formats.tables.sheet import Source
from top_ref.formats.values import json_text
from top_ref.formats.values.units import METRES, SECONDS, Quantity, parse_units_flag
from top_ref.model.instance import NO_ROUTE


def add_matrix(draft: Draft, source: Source, options: Options) -> None:
    """Replace a draft's travel by a matrix. Coordinates stay, to draw."""
    fields = draft.fields
    check_point_count(len(fields["scores"]), matrix=True)
    geographic = bool(fields.get("geographic") or fields.get("metric") == "great_circle")
    positions = fields.get("points", ()) if geographic else ()
    places = Places(
        len(fields["scores"]), fields.get("labels") or (), fields.get("details") or {}, positions
    )
    matrix = parse_matrix(source, places, options)
    if matrix.unit is not None:
        draft.units["matrix"] = matrix.unit
    draft.prefers_minutes = matrix.in_minutes
    if fields.get("unit") not in SECONDS:
        fields["unit"] = None
    needs_a_speed = matrix.unit in METRES and isinstance(fields.get("speed"), Quantity)
    if not needs_a_speed and fields.pop("speed", None) is not None:
        warn("the file's speed has no use, because the matrix gives the travel times")
    fields.update(matrix=matrix.rows, metric="matrix", geographic=geographic)


def parse_matrix(source: Source, places: Places, options: Options) -> Matrix:
    """The matrix in the places' order."""
    if isinstance(source, str):
        if (
            json_text.recognises(source)
            or source[:100].lstrip().replace("\n", "").replace(" ", "")[:2] == "[["
        ):
            return osrm.parse(source, places, parse_units_flag(options.units).get("matrix"))
        check_line_count(source)
    matrix = trips.parse(source, places, options) or square.parse(source, places, options)
    if (
        not (_mirror(matrix, 0.0) or (matrix.blanks and _mirror(matrix, NO_ROUTE)))
        and matrix.blanks
    ):
        warn(f"the matrix has blanks, {matrix.blanks:,} in all, which were taken to mean no route")
    return matrix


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
    warn(
        f"half of the matrix is {'blank' if empty else 'all zeros'}, as when only one triangle is "
        "filled in, so each trip was taken to last as long as the way back"
    )
    return True
