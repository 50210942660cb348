"""Cells of CSV text as spreadsheets save it, and text that a spreadsheet must leave alone."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from top_ref.formats.refusals import LONGEST_ROW, check_line_count
from top_ref.formats.values.numbers import FULL_WIDTH, narrow
from top_ref.model.errors import InputError
from top_ref.model.wording import printable

Row = tuple[int, list[str]]
"""A line's number, from 1, and its cells."""

DELIMITERS = ("\t", ";", "|", ",", " ")
"""In order of preference: a file with tabs may have commas in its cells, but seldom the reverse."""

COMMENT_SIGN = re.compile(r"#(?!N/A|[A-Z/0]{3,7}[!?])")
"""A # that begins a comment, and not a spreadsheet's error such as #REF!."""

_REINTERPRETED = re.compile(r"[=+\-@'#\s]|(0[0-9]+|[0-9]{12,}|[0-9]+[-/:.,eE][-+/:.,0-9]+)\Z")


def read_rows(text: str, delimiter: str) -> list[Row]:
    """The rows that hold something, with the space around each cell removed."""
    try:
        return list(stream_rows(text, delimiter, strict=True))
    except InputError:  # as in  "Old" Town  : harmless, unless a quote swallows the next line
        rows = list(stream_rows(text, delimiter))
    for number, cells in rows:
        if any("\n" in cell for cell in cells):
            raise InputError(f'line {number}: a quotation mark (") is never closed')
    return rows


def first_rows(text: str, delimiter: str, count: int) -> list[Row]:
    """A sample for telling which delimiter a file has. A wrong guess is no error."""
    try:
        return list(islice(stream_rows(text[:200_000], delimiter), count))
    except InputError:
        return []


def stream_rows(text: str, delimiter: str, *, strict: bool = False) -> Iterator[Row]:
    """The rows one at a time."""
    check_line_count(text)
    lines = text.split("\n")
    if max(map(len, lines)) > LONGEST_ROW:
        raise InputError(f"a line is too long: the limit is {LONGEST_ROW:,} characters")
    ended = ((s.replace("\t", " ").strip() if delimiter == " " else s) + "\n" for s in lines)
    reader = csv.reader(ended, delimiter=delimiter, skipinitialspace=True, strict=strict)
    is_plain, number = delimiter != " " and '"' not in text, 1  # then splitting is quicker
    is_wide = not text.isascii() and FULL_WIDTH.search(text)
    try:
        for cells in (line.split(delimiter) for line in lines) if is_plain else reader:
            # A matrix's long rows seldom have any space to strip, except around their names.
            if len(cells) > 100 and (tail := "".join(cells[1:])).split(None, 1) == [tail]:
                cells[0] = cells[0].strip()
            else:
                cells = list(map(str.strip, cells))
            if any(cells):
                yield number, list(map(narrow, cells)) if is_wide else cells
            number = (number if is_plain else reader.line_num) + 1
    except csv.Error:
        raise InputError(
            f'line {number}: a quotation mark (") is never closed, '
            f"or a cell is longer than {csv.field_size_limit():,} characters"
        ) from None


def filled_width(cells: Sequence[str]) -> int:
    """The number of cells up to the last that holds something."""
    width = len(cells)
    while width and not cells[width - 1]:
        width -= 1
    return width


def as_csv(rows: Iterable[Sequence[object]]) -> str:
    """CSV text. Its byte-order mark, there only if needed, tells Excel that it is UTF-8."""
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(rows)
    text = buffer.getvalue()
    return text if text.isascii() else "\ufeff" + text


def as_text_cell(label: str) -> str:
    """Put an apostrophe before a label that a spreadsheet would run, or make a number or date."""
    label = printable(label, keep="\t\n")
    return "'" + label if _REINTERPRETED.match(label) or narrow(label) != label else label
