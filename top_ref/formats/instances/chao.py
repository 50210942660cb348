"""The text formats of the benchmarks: a short header, then ``x y score`` for each point.

Chao, Golden and Wasil (1996) and Dang, Guibadj and Moukrim (2013) give ``n``, ``m`` and ``tmax``,
with the start first and the end last. Tsiligirides (1984) gives ``tmax m`` on one line, then the
start, then the end. Rows with no header at all are read too.
"""

import re
from collections.abc import Sequence
from itertools import chain
from typing import Any

from top_ref.files import excerpt, located, warn
from top_ref.formats.draft.record import Draft, Options
from top_ref.formats.instances.header import (
    Header,
    Line,
    check_claimed_count,
    header_fields,
    named_values,
    read_header,
)
from top_ref.formats.other_problems import not_our_problem
from top_ref.formats.sizes import check_line_count, check_point_count
from top_ref.formats.tables.csv_text import COMMENT_SIGN, Row
from top_ref.formats.tables.sheet import LONGEST_HEADER
from top_ref.formats.values.numbers import NumberStyle, looks_numeric
from top_ref.model.errors import InputError
from top_ref.model.instance import Instance
from top_ref.model.values import spell

_COMMENT = re.compile(rf"{COMMENT_SIGN.pattern}|//|^\s*%")
_SEPARATORS = re.compile(r"[\s;|]+")
_NAME_THE_COLUMNS = "name the columns with --columns, such as --columns label,x,y,score"


def parse(text: str, options: Options) -> Draft:
    """Read any of the text formats."""
    lines = content_lines(text)
    if not lines:
        raise InputError("the file is empty")
    commas = _commas_separate(lines[-1][1])
    rows = [(number, _cells(line, commas)) for number, line in lines]
    _refuse_a_matrix(rows)
    first = _first_point(rows)
    header, end_is_second = _header(lines[:first], rows, options)
    if first and not header:
        warn(f"all above line {rows[first][0]} was taken for a title; the first point is there")
    rows = rows[first + (first == 0 and bool(header)) :]
    cells = chain((value for _, value in header.values()), (c for _, row in rows for c in row))
    style = NumberStyle(cells, options.decimal_mark)
    fields = header_fields(header, style) | _points(rows, style, doubt=not header)
    if header.keys() <= {"n"}:
        _warn_of_the_assumed_columns(rows)
    if "n" in fields:
        check_claimed_count(fields.pop("n"), header["n"][0], fields["scores"])
    if end_is_second:
        fields["end"] = _second_row_as_end(rows, fields["scores"], options)
    elif header.keys() - {"n"}:
        fields["end"] = len(rows) - 1
        if "vehicles" not in header and options.vehicles is None:
            raise InputError("the header has no m: give the number of routes with --vehicles")
    return Draft(fields)


def numbered_cells(text: str, *, last: bool = True) -> list[Row]:
    """The cells of each line that holds something. A sample's ``last`` line may be cut short."""
    lines = content_lines(text)
    commas = _commas_separate(lines[-1 if last or len(lines) < 5 else -2][1]) if lines else False
    return [(number, _cells(line, commas)) for number, line in lines]


def content_lines(text: str) -> list[Line]:
    """The lines that hold something, without their comments."""
    check_line_count(text)
    lines, commented = [], any(sign in text for sign in "#/%")
    for number, line in enumerate(text.split("\n"), start=1):
        line = _COMMENT.split(line, maxsplit=1)[0] if commented else line
        if line := line.strip(' \t\f\u00a0;,|"'):
            lines.append((number, line))
    if lines and lines[-1][1].upper() in ("EOF", "END"):
        lines.pop()
    return lines


def _commas_separate(line: str) -> bool:
    """Whether a row's commas stand between its numbers, and not within them."""
    pieces = _SEPARATORS.split(line.replace('","', ";").replace('",', ";").replace(',"', ";"))
    return len(pieces) < 3 or any(piece[:1] == "," or piece[-1:] == "," for piece in pieces)


def _cells(line: str, commas: bool) -> list[str]:
    if '"' in line:
        line = re.sub(r'",+"?|,"', ";", line).replace('"', "")
    line = line.replace(",", " ") if commas else line
    return _SEPARATORS.split(line) if ";" in line or "|" in line else line.split() or [""]


def refuse_solomons_layout(text: str) -> None:
    """Solomon's own files are for vehicles with capacities, and give no scores."""
    if re.search(r"YCOORD\.?[ \t]+DEMAND[ \t]+READY TIME[ \t]+DUE DATE", text[:2000]):
        raise not_our_problem("this file, in Solomon's layout for vehicle routing,", "capacities")


def _refuse_a_matrix(rows: Sequence[Row]) -> None:
    """As many rows as columns, with zeros down the diagonal. Three such could be points."""
    for first, (number, cells) in enumerate(rows[:LONGEST_HEADER]):
        names = int(not looks_numeric(cells[0]))
        size = len(cells) - names
        square = [cells[names:] for _, cells in rows[first : first + size]]
        if (
            size > 3 - names
            and len(square) == size
            and all(len(row) == size and not row[k].strip("0.,-") for k, row in enumerate(square))
        ):
            raise InputError(
                f"line {number}: this looks like a matrix of {size} by {size} travel "
                "times. Save it "
                "alone for --matrix, and give the scores as a table with a column headed score"
            )


def _warn_of_the_assumed_columns(rows: Sequence[Row]) -> None:
    firsts = [cells[0] for _, cells in rows]
    counting = all(map(str.isdecimal, firsts)) and len(set(firsts)) == len(firsts)
    example = "label,x,y --score 1" if counting else "lon,lat,score"
    warn(
        "there are no headings, so the columns were read as x, y and score; if not, name "
        f"them, as in --columns {example}"
    )


def _first_point(rows: Sequence[Row]) -> int:
    """The index of the first row that is no title, setting or bare header."""
    for index, (_, cells) in enumerate(rows[:LONGEST_HEADER]):
        numeric = sum(map(looks_numeric, cells[:20]))
        if (numeric >= 3 or numeric == 2 == len(cells) - 1) and not named_values(" ".join(cells)):
            return index
    raise InputError(
        f"line {rows[0][0]}: found no points after {excerpt(' '.join(rows[0][1][:20]))}. Expected "
        f"rows of x, y and score, JSON, TSPLIB or a CSV table; for a table, {_NAME_THE_COLUMNS}"
    )


def _header(lines: Sequence[Line], rows: Sequence[Row], options: Options) -> tuple[Header, bool]:
    """The settings, named or bare, and whether they are Tsiligirides's."""
    above = list(zip(lines, rows, strict=False))
    bare = [(line[0], cell) for line, (_, cells) in above if _is_bare(cells) for cell in cells]
    header = read_header((line for line, row in above if not _is_bare(row[1])), strict=True)
    if not lines and _is_one_line_header(rows):
        bare = [(rows[0][0], cell) for cell in rows[0][1]]
    if not bare:
        return header, options.format == "tsiligirides"
    if len(bare) == 1 and not header and bare[0][1] == str(len(rows) - len(lines)):
        return {"n": bare[0]}, False
    if len(bare) == 3 and not header:
        return dict(zip(("n", "vehicles", "tmax"), bare, strict=True)), False
    if len(bare) == 2 and not header and bare[0][0] == bare[1][0] and options.format != "chao":
        _check_budget_comes_first(bare, len(rows) - len(lines), options)
        return {"tmax": bare[0], "vehicles": bare[1]}, True
    raise InputError(
        f"line {bare[0][0]}: the header is neither n, m and tmax nor one line of 'tmax m': "
        "put each name before its number, as in 'tmax 7.5'"
    )


def _is_bare(cells: list[str]) -> bool:
    return all(map(looks_numeric, cells))


def _is_one_line_header(rows: Sequence[Row]) -> bool:
    """Whether a first row of three numbers counts the other rows, and a start follows it."""
    first = rows[0][1]
    counts = (str(len(rows) - 1), str(len(rows) - 3))
    scoreless = len(rows) > 1 and not rows[1][1][-1].strip("0.,")
    return len(first) == 3 and first[0] in counts and bool(first[2].strip("0.,")) and scoreless


def _check_budget_comes_first(bare: Sequence[Line], points: int, options: Options) -> None:
    (line, first), (_, second) = bare
    if second == "1" or options.format == "tsiligirides":
        return
    if first in (str(points), str(points - 2)) or not second.lstrip("0").isdecimal():
        raise InputError(
            f"line {line}: the header {excerpt(f'{first} {second}')} may not be 'tmax m'. If it "
            "is, give --format tsiligirides; if not, put each name (n, m, tmax) before its number"
        )
    warn(f"line {line} was read as tmax {first} and {second} routes, in Tsiligirides's order")


def _points(rows: Sequence[Row], style: NumberStyle, doubt: bool) -> dict[str, Any]:
    check_point_count(len(rows))
    if all(len(cells) == 3 for _, cells in rows):
        columns = [[cells[k] for _, cells in rows] for k in range(3)]
        for what, column in zip(("x", "y", "the score"), columns if doubt else (), strict=False):
            style.doubt_thousands(column, what, refuse=what == "the score")
        xs, ys = (style.numbers(column, signed=True) for column in columns[:2])
        if xs and ys and (quick := style.floats(columns[2])):
            return {"points": list(zip(xs, ys, strict=True)), "scores": quick}
    points, scores = [], []
    for number, cells in rows:
        try:
            if len(cells) != 3:
                raise _wrong_width(cells)
            x, y, score = cells
            points.append((style.number(x, "x", signed=True), style.number(y, "y", signed=True)))
            scores.append(style.number(score, "the score"))
        except InputError:
            with located(f"line {number}"):
                raise
    return {"points": points, "scores": scores}


def _wrong_width(cells: list[str]) -> InputError:
    found = f"expected 3 columns (x, y, score) but found {len(cells)}"
    row = excerpt(" ".join(cells[:20]))
    if len(cells) < 3:
        return InputError(f"{found}: {row}")
    return InputError(
        f"{found}: {row}. Extra columns may belong to another problem and are never ignored; "
        f"if these are harmless, {_NAME_THE_COLUMNS}"
    )


def _second_row_as_end(rows: Sequence[Row], scores: Sequence[Any], options: Options) -> int:
    if options.end is None and (len(rows) < 2 or scores[1]):
        raise InputError(
            f"line {rows[:2][-1][0]}: the end is ambiguous. After a header of 'tmax m' the second "
            "row is the end, but here that is not a row with score 0. Choose with --end: 'start', "
            "'open', or a row counted from 0"
        )
    return 1


def render(instance: Instance) -> str:
    """Chao's format."""
    if instance.x is None:
        raise InputError("Chao's format would lose the matrix")
    lines = [f"n {instance.size}", f"m {instance.vehicles}"]
    lines.append(f"tmax {spell(instance.written('tmax'))}")
    for point, score in enumerate(instance.scores):
        x, y = instance.written("x", point), instance.written("y", point)
        lines.append(f"{spell(x)}\t{spell(y)}\t{spell(score)}")
    return "\n".join(lines) + "\n"
