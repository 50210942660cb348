"""The sheets of an Excel workbook, through openpyxl and within the limits of any other file."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from datetime import datetime, time
from typing import Any

from top_ref.files import LARGEST_FILE
from top_ref.formats.sizes import MOST_LINES, MOST_VALUES
from top_ref.formats.tables.csv_text import Row, filled_width
from top_ref.formats.tables.sheet import Sheet, cell_text
from top_ref.formats.values.numbers import TypedNumber
from top_ref.formats.values.units import UNITS
from top_ref.model.errors import InputError, TopRefError, import_extra

UNCALCULATED = "#FORMULA?"
"""Stands for a formula whose value the file does not hold, so that it is not taken for a blank."""

# openpyxl's streaming reader tells nothing of these three, and its other reader has no limits.
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row (?=[^<>]*\bhidden="(?:1|true)")[^<>]*?\br="([0-9]{1,7})"')
_MERGED_DOWN = re.compile(rb'mergeCell ref="([A-Z]{1,3})([0-9]{1,7}):\1([0-9]{1,7})"')
_FORMULA = re.compile(
    rb'<(?:\w+:)?c (?![^<>]*\bt="str")[^<>]*?\br="([A-Z]{1,3})([0-9]{1,7})"[^<>]*>\s*<(?:\w+:)?f\b'
)
_DAY_ZERO = datetime(1899, 12, 31)
"""Excel holds 24:00 and later times as dates in the first days of 1900."""


def read_workbook(data: bytes) -> list[Sheet]:
    """Every sheet that holds something. A formula gives the value that was saved with it."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _check_archive(archive)
            return [sheet for sheet in _sheets(data, archive) if sheet.rows]
    except (TopRefError, MemoryError):
        raise
    except Exception as error:  # a damaged part fails in zlib, the XML parser or openpyxl
        cause = " ".join(str(error).split())[:100] or type(error).__name__
        raise InputError(
            f"this is not a workbook that can be read ({cause}): save it again as .xlsx, "
            "or save the sheet as CSV"
        ) from None


def _check_archive(archive: zipfile.ZipFile) -> None:
    """zipfile never unpacks more than the size that an entry declares."""
    if sum(entry.file_size for entry in archive.infolist()) > LARGEST_FILE:
        raise InputError(
            f"the workbook is too large once unpacked: the limit is {LARGEST_FILE // 2**20} MiB"
        )
    if not any(re.fullmatch(r"xl/workbook\w*\.xml", name) for name in archive.namelist()):
        raise InputError(
            "this is a zip archive but no .xlsx workbook: unpack the archive, "
            "or save the sheet as CSV or .xlsx"
        )


def _sheets(data: bytes, archive: zipfile.ZipFile) -> list[Sheet]:
    openpyxl = import_extra("openpyxl", "xlsx")
    sheets, cells_left = [], MOST_VALUES
    with warnings.catch_warnings(action="ignore"):  # they are about styles and extensions
        book = openpyxl.load_workbook(
            io.BytesIO(data), read_only=True, data_only=True, keep_links=False
        )
        with closing(book):
            for worksheet in book.worksheets:
                markup = archive.read(worksheet._worksheet_path)
                rows, cells_left = _filled_rows(worksheet, markup, cells_left)
                hidden_rows = frozenset(map(int, _HIDDEN_ROW.findall(markup)))
                hidden = worksheet.sheet_state != "visible"
                sheets.append(Sheet(rows, worksheet.title, "", hidden, hidden_rows))
    return sheets


def _filled_rows(worksheet: Any, markup: bytes, cells_left: int) -> tuple[list[Row], int]:
    """The rows that hold something, all of one width, and how many more cells may be read."""
    rows: dict[int, list[str]] = {}
    worksheet.reset_dimensions()  # the size that a sheet claims is often wrong
    for number, row in enumerate(worksheet.iter_rows(), start=1):
        cells_left = _spend(cells_left, len(row) + 1)
        if number > MOST_LINES:
            raise InputError(f"a sheet has too many rows: the limit is {MOST_LINES:,}")
        cells = ["" if cell.value is None else _shown(cell) for cell in row]
        if any(cells):
            rows[number] = cells[: filled_width(cells)]
    for number, column, text in _unseen_cells(rows, markup):
        cells_left = _spend(cells_left, max(1, column + 1 - len(rows.get(number, ()))))
        if (cells := rows.get(number, [])) and text:
            cells += [""] * (column + 1 - len(cells))
            cells[column] = cells[column] or text
    width = max(map(len, rows.values()), default=0)
    cells_left = _spend(cells_left, sum(width - len(cells) for cells in rows.values()))
    margin = min((next(k for k, c in enumerate(cells) if c) for cells in rows.values()), default=0)
    padded = [(n, cells[margin:] + [""] * (width - len(cells))) for n, cells in rows.items()]
    return sorted(padded), cells_left


def _spend(cells_left: int, count: int) -> int:
    if count > cells_left:
        raise InputError(f"the workbook has too many cells: the limit is {MOST_VALUES:,}")
    return cells_left - count


def _unseen_cells(rows: dict[int, list[str]], markup: bytes) -> Iterator[tuple[int, int, str]]:
    """The row, column and text of cells that are not blank, though they may hold no value."""
    for letters, number in _FORMULA.findall(markup):
        rows.setdefault(int(number), [UNCALCULATED])
        yield int(number), _column_index(letters), UNCALCULATED
    last_row = max(rows, default=0)
    for letters, first, last in _MERGED_DOWN.findall(markup):
        column = _column_index(letters)
        for text in rows.get(int(first), [])[column : column + 1]:
            below = range(int(first) + 1, min(int(last), last_row) + 1)
            yield from ((number, column, text) for number in below)


def _column_index(letters: bytes) -> int:
    index = 0
    for letter in letters:
        index = index * 26 + letter - ord("A") + 1
    return index - 1


def _shown(cell: Any) -> str:
    """A cell's text, with what its format adds: leading zeros, am or pm, or a unit."""
    value = cell.value
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, datetime) and 0 <= (value - _DAY_ZERO).days < 7:
        value = value - _DAY_ZERO
    text, style = cell_text(value), cell.number_format or "General"
    if style == "General":
        return text
    if isinstance(value, time):
        if value.hour < 12 and "AM/PM" in style.upper():
            return f"{text} am" if value.hour else text
        return text if "hh" in style.lower() else text.removeprefix("0")
    if isinstance(text, TypedNumber) and not style.strip("0") and text.isdecimal():
        return TypedNumber(text.zfill(len(style)))
    suffix = re.fullmatch(r'[^"]*" ?(\w+)\.?"', style)
    if isinstance(text, TypedNumber) and suffix and suffix[1].lower() in UNITS:
        return TypedNumber(f"{text} {suffix[1]}")
    return text
