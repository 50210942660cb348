"""The text formats of the benchmarks: a short header, then ``x y score`` for each point.

Chao, Golden and Wasil (1996) and Dang, Guibadj and Moukrim (2013) give ``n``, ``m`` and ``tmax``,
with the start first and the end last. Tsiligirides (1984) gives ``tmax m`` on one line, then the
start, then the end. Rows with no header at all are read too.
"""

import re
from collections.abc import Sequence

from top_ref.files import excerpt, located
from top_ref.formats.draft.record import Draft
from top_ref.formats.options import FORMATS
from top_ref.formats.refusals import LONGEST_HEADER, Refusal, check_point_count, check_row_count
from top_ref.formats.settings import name_bare_header, read_settings
from top_ref.formats.tables.csv_text import COMMENT_SIGN, Row
from top_ref.formats.values.numbers import TO_ASCII, NumberStyle, looks_numeric
from top_ref.model.errors import InputError
from top_ref.model.instance import Number

TextLine = tuple[int, str]
"""A line's number, from 1, and its text."""

_COMMENT = re.compile(rf"{COMMENT_SIGN.pattern}|//|^\s*%")
_SEPARATORS = re.compile(r"[\s;|]+")
_NAME_THE_COLUMNS = "name them as in --columns label,x,y,score, or save a square for --matrix"
_UNKNOWN = f"the format is not known. These are: {', '.join(FORMATS)}"


def recognises(text: str) -> bool:
    """Whether a text has no words but n, m and tmax. Solomon's own files have no scores."""
    if re.search(r"YCOORD\.?[ \t]+DEMAND[ \t]+READY TIME[ \t]+DUE DATE", text[:2000]):
        raise InputError("this is Solomon's layout for vehicle routing, which has no scores")
    return not re.search(r"\b(?!(?:n|m|tmax)\b)[^\W\d]", text[:200_000], re.IGNORECASE)


def read(text: str, draft: Draft) -> None:
    """Read any of the text formats."""
    if not (rows := numbered_cells(text)):
        raise InputError("the file is empty")
    first = _first_point(rows)
    above = [(f"line {number}", " ".join(cells)) for number, cells in rows[:first]]
    rows = rows[first:]
    read_settings([], rows, draft, strict=name_bare_header(above, len(rows), draft))
    has_header = draft.usual.tmax is not None or draft.vehicles is not None
    draft.typed_in = not has_header
    _read_points(rows, draft)
    if has_header and not draft.end_is_second:
        draft.usual.end = -1 if draft.usual.end is None else draft.usual.end
        if (draft.vehicles, draft.options.vehicles) == (None, None) and draft.options.fleet is None:
            raise Refusal("the header has no m: count the routes with --vehicles", vehicles="COUNT")


def numbered_cells(text: str, *, last: bool = True) -> list[Row]:
    """The cells of each line, without comments. A sample's ``last`` line may be cut short."""
    check_row_count(text)
    lines, commented = [], any(sign in text for sign in "#/%")
    for number, line in enumerate(text.translate(TO_ASCII).split("\n"), start=1):
        line = _COMMENT.split(line, maxsplit=1)[0] if commented else line
        if line := line.strip(' \t\f\u00a0;,|"'):
            lines.append((number, line))
    if lines and lines[-1][1].upper() in ("EOF", "END"):
        lines.pop()
    commas = _commas_separate(lines[-1 if last or len(lines) < 5 else -2][1]) if lines else False
    return [(number, _cells(line, commas)) for number, line in lines]


def _commas_separate(line: str) -> bool:
    """Whether a row's commas stand between its numbers, and not within them."""
    pieces = _SEPARATORS.split(line.replace('","', ";").replace('",', ";").replace(',"', ";"))
    return len(pieces) < 3 or any(piece[:1] == "," or piece[-1:] == "," for piece in pieces)


def _cells(line: str, commas: bool) -> list[str]:
    if '"' in line:
        line = re.sub(r'",+"?|,"', ";", line).replace('"', "")
    line = line.replace(",", " ") if commas else line
    return _SEPARATORS.split(line) if ";" in line or "|" in line else line.split() or [""]


def _first_point(rows: Sequence[Row]) -> int:
    """The index of the first row that is no title, setting or bare header."""
    if _is_one_line_header(rows):
        return 1
    for index, (_, cells) in enumerate(rows[:LONGEST_HEADER]):
        numbers = sum(map(looks_numeric, cells[:20]))
        worded = re.search(r"[^\W\d]", " ".join(cells[:20:2]))
        is_settings = worded and len(cells) == 2 * numbers and all(map(looks_numeric, cells[1::2]))
        if not is_settings and (numbers >= 3 or (len(cells) == 3 and numbers > bool(worded))):
            return index
    raise InputError(
        f"line {rows[0][0]}: found no points after {excerpt(' '.join(rows[0][1][:20]))}, so "
        f"{_UNKNOWN}. If it has columns, {_NAME_THE_COLUMNS}"
    )


def _is_one_line_header(rows: Sequence[Row]) -> bool:
    """Whether a first row of three numbers counts the other rows, and a start follows it."""
    first = rows[0][1]
    counts = (str(len(rows) - 1), str(len(rows) - 3))
    scoreless = len(rows) > 1 and len(rows[1][1]) == 3 and not rows[1][1][-1].strip("0.,")
    return len(first) == 3 and first[0] in counts and bool(first[2].strip("0.,")) and scoreless


def _read_points(rows: Sequence[Row], draft: Draft) -> None:
    check_point_count(len(rows))
    for number, cells in rows:
        if len(cells) != 3:
            advice = f". Extra columns are never ignored: {_NAME_THE_COLUMNS}" * (len(cells) > 3)
            raise InputError(
                f"line {number}: expected 3 columns (x, y, score) but found {len(cells)}: "
                f"{excerpt(' '.join(cells[:20]))}{advice}{f'. Or else {_UNKNOWN}' * draft.typed_in}"
            )
    columns = [[cells[k] for _, cells in rows] for k in range(3)]
    style = NumberStyle([cell for column in columns for cell in column], draft.options.decimal_mark)
    if draft.typed_in and _could_be_labels(columns):
        raise Refusal(
            "the first column may be x, or number the rows: name the columns, as in "
            "--columns x,y,score or --columns label,x,y",
            columns="ROLE,ROLE,ROLE",
        )
    style.check_thousands(columns[2] * draft.typed_in, "the score")
    values = []
    for what, column in zip(("x", "y", "the score"), columns, strict=True):
        numbers: list[Number] = [*(style.numbers(column, signed=len(what) == 1) or ())]
        for (number, _), cell in zip(rows, column, strict=True) if not numbers else ():
            with located(f"line {number}"):
                numbers.append(style.number(cell, what, signed=len(what) == 1))
        values.append(numbers)
    draft.points, draft.scores = list(zip(values[0], values[1], strict=True)), values[2]
    draft.noun, draft.lines = "line", [number for number, _ in rows]


def _could_be_labels(columns: list[list[str]]) -> bool:
    """Distinct whole numbers, which count up or stand beside what looks more like x and y."""
    first, second, third = columns
    if len(first) < 4 or not all(map(str.isdecimal, first)) or len(set(first)) < len(first):
        return False
    counts = first in ([str(k + base) for k in range(len(first))] for base in (0, 1))
    finer = all(any(re.search(r"[.,]0*[1-9]", cell) for cell in each) for each in (second, third))
    return (counts and len(set(second)) > 1) or finer or "0" in third[2:-1]
