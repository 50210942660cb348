"""What a file may hold. Anything beyond is refused before the work of reading it is done."""

import re

from top_ref.model.errors import InputError
from top_ref.model.values import MOST_NUMBERED_VEHICLES

MOST_LINES = 2_100_000
MOST_POINTS = 1_000_000
MOST_MATRIX_POINTS = 4_000
MOST_VALUES = 24_000_000
"""In JSON or a workbook: the largest matrix, with room to spare for the rest."""
MOST_LISTS = 8_000_000
MOST_COLUMNS = 1_000
LONGEST_NUMBER = 500
LONGEST_ROW = 1_000_000
LONGEST_HEADER = 50
"""How many lines, blank ones aside, may stand above the first point."""
MOST_DAYS = 366


def check_point_count(count: int, *, matrix: bool = False) -> None:
    """Refuse a count of points, claimed or real, that is beyond the limit."""
    most = MOST_MATRIX_POINTS if matrix else MOST_POINTS
    if count > most:
        kind = " with a matrix" if matrix else ""
        raise InputError(f"{count:,} points are too many: the limit{kind} is {most:,}")


def check_line_count(text: str) -> None:
    """Refuse a file with far more lines than points are allowed, without splitting it."""
    if (lines := text.count("\n")) > MOST_LINES:
        raise InputError(
            f"{lines:,} lines are too many: the limits are {MOST_LINES:,} lines "
            f"and {MOST_POINTS:,} points"
        )


def check_row_count(text: str) -> None:
    """Refuse a text with a point on each line, if too many lines hold a digit and no comment."""
    check_line_count(text)
    if text.count("\n") > MOST_POINTS:
        check_point_count(
            sum(1 for _ in re.finditer(r"(?m)^[^#\n0-9]*[0-9]", text)) - LONGEST_HEADER
        )


def check_fleet_size(count: int) -> None:
    """Refuse more vehicles than can be kept apart."""
    if not 1 <= count <= MOST_NUMBERED_VEHICLES:
        raise InputError(f"a fleet must have from 1 to {MOST_NUMBERED_VEHICLES:,} vehicles")
