"""The sheets of an Excel workbook, through openpyxl and within the limits of any other file."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from datetime import datetime, time, timedelta
from typing import Any

from top_ref.files import LARGEST_FILE
from top_ref.formats.refusals import MOST_LINES, MOST_VALUES
from top_ref.formats.tables.csv_text import Row, filled_width
from top_ref.formats.tables.sheet import Sheet, cell_text, typed_time
from top_ref.formats.values.numbers import TypedNumber
from top_ref.formats.values.units import UNITS, TypedTime
from top_ref.model.errors import InputError, TopRefError, import_extra

UNCALCULATED = "#FORMULA! never calculated: open and save the workbook"
"""Stands for a formula that was never calculated, so that it is not taken for a blank or a 0."""

# openpyxl's streaming reader tells nothing of these, and its other reader has no limits.
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row (?=[^<>]*\bhidden="(?:1|true)")[^<>]*?\br="([0-9]{1,7})"')
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})([0-9]{1,7}):([A-Z]{1,3})([0-9]{1,7})"')
_FORMULA = re.compile(
    rb'<(?:\w+:)?c (?![^<>]*\bt="str")[^<>]*?\br="([A-Z]{1,3})([0-9]{1,7})"[^<>]*>\s*<(?:\w+:)?f\b'
)


def read_workbook(data: bytes) -> list[Sheet]:
    """Every sheet that holds something. A formula gives the value that was saved with it."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            # zipfile never unpacks more than the size that an entry declares.
            if sum(entry.file_size for entry in archive.infolist()) > LARGEST_FILE:
                limit = f"the limit is {LARGEST_FILE >> 20} MiB"
                raise InputError(f"it is too large once unpacked: {limit}")
            return [sheet for sheet in _sheets(data, archive) if sheet.rows]
    except (TopRefError, MemoryError):
        raise
    except Exception as error:  # a damaged part fails in zlib, the XML parser or openpyxl
        cause = " ".join(str(error).split())[:100] or type(error).__name__
        fault = f"this is a zip archive but no .xlsx workbook that can be read ({cause})"
        raise InputError(f"{fault}: unpack it, or save the sheet as CSV or .xlsx") from None


def _sheets(data: bytes, archive: zipfile.ZipFile) -> Iterator[Sheet]:
    load, cells_left = import_extra("openpyxl", "xlsx").load_workbook, MOST_VALUES

    def spend(count: int) -> None:
        nonlocal cells_left
        if (cells_left := cells_left - count) < 0:
            raise InputError(f"the workbook has too many cells: the limit is {MOST_VALUES:,}")

    with warnings.catch_warnings(action="ignore"):  # they are about styles and extensions
        book = load(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        for worksheet in book.worksheets:
            markup, rows = archive.read(worksheet._worksheet_path), _filled_rows(worksheet, spend)
            for number, column, text in _unseen_cells(rows, markup, archive):
                cells = rows.setdefault(number, [])
                spend(max(1, column + 1 - len(cells)))
                cells += [""] * (column + 1 - len(cells))
                cells[column] = text
            width = max(map(len, rows.values()), default=0)
            spend(sum(width - len(cells) for cells in rows.values()))
            hidden_rows = frozenset(map(int, _HIDDEN_ROW.findall(markup))).intersection(rows)
            hidden = worksheet.sheet_state != "visible"
            yield Sheet(_boxed(rows, width), worksheet.title, "", hidden, hidden_rows)


def _filled_rows(worksheet: Any, spend: Callable[[int], None]) -> dict[int, list[str]]:
    rows: dict[int, list[str]] = {}
    worksheet.reset_dimensions()  # the size that a sheet claims is often wrong
    # A time of 24:00 or later is a date just after this one.
    day_zero = max(worksheet.parent.epoch, datetime(1899, 12, 31))
    for number, row in enumerate(worksheet.iter_rows(), start=1):
        spend(len(row) + 1)
        if number > MOST_LINES:
            raise InputError(f"a sheet has too many rows: the limit is {MOST_LINES:,}")
        cells = ["" if cell.value is None else _shown(cell, day_zero) for cell in row]
        if any(cells):
            rows[number] = cells[: filled_width(cells)]
    return rows


def _boxed(rows: dict[int, list[str]], width: int) -> list[Row]:
    """The rows at one width, without the empty columns on their left."""
    margin = min((next(k for k, c in enumerate(cells) if c) for cells in rows.values()), default=0)
    return sorted((n, cells[margin:] + [""] * (width - len(cells))) for n, cells in rows.items())


def _unseen_cells(
    rows: dict[int, list[str]], markup: bytes, archive: zipfile.ZipFile
) -> Iterator[tuple[int, int, str]]:
    """The row, column and text of formulas without a value, and of the rest of a merged block.

    A block that begins its row is a title or a group's name, and so is only copied downwards.
    """

    def text_at(number: int, column: int) -> str:
        return next(iter(rows.get(number, [])[column : column + 1]), "")

    formulas = [(int(row), _column_index(letters)) for letters, row in _FORMULA.findall(markup)]
    # Libraries that cannot calculate store 0, and ask the spreadsheet to calculate on opening.
    books = (name for name in archive.namelist() if re.fullmatch(r"xl/workbook\w*\.xml", name))
    are_zero = all(text_at(*at)[:5].strip("0:") in ("", "no") for at in formulas)
    stand_ins = are_zero and any(b'fullCalcOnLoad="1"' in archive.read(name) for name in books)
    yield from [(*at, UNCALCULATED) for at in formulas if stand_ins or not text_at(*at)]
    last_row = max(rows, default=0)
    for left, top, right, bottom in _MERGED.findall(markup):
        first, last = _column_index(left), _column_index(right)
        if text := text_at(int(top), first):
            columns = range(first, (last if any(rows[int(top)][:first]) else first) + 1)
            numbers = filter(rows.__contains__, range(int(top), min(int(bottom), last_row) + 1))
            yield from ((number, column, text) for number in numbers for column in columns)


def _column_index(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**k for k, letter in enumerate(reversed(letters))) - 1


def _shown(cell: Any, day_zero: datetime) -> str:
    """A cell's text, with what its format adds: leading zeros, am or pm, or a unit."""
    value, style = cell.value, cell.number_format or "General"
    if isinstance(value, str):
        value = re.sub("_x(00[01][0-9A-F]|005F)_", lambda found: chr(int(found[1], 16)), value)
        value = value.replace("\r", "")
    if isinstance(value, datetime) and timedelta(0) <= value - day_zero < timedelta(7):
        value = value - day_zero
    elif isinstance(value, datetime) and re.fullmatch("(?i)[^dy]*h[^dy]*", style):
        value = value.time()
    text = cell_text(value)
    if isinstance(value, time) and isinstance(text, TypedTime) and 1 <= value.hour < 12:
        # Someone who types 2:30 for half past two gets 02:30, and sees it only in such a format.
        form = "{}:{:02}{} am" if "AM/PM" in style.upper() else "{}:{:02}{}"
        return text if "hh" in style.lower() else typed_time(text.seconds, form)
    if style == "General" or not isinstance(text, TypedNumber):
        return text
    if not style.strip("0") and text.isdecimal():
        return TypedNumber(text.zfill(len(style)))
    literal = re.sub(r'\[.*?\]|[_*].|(?i:general)|[\\"#0?.,\s]', "", style.partition(";")[0])
    is_a_unit = literal.lower() in UNITS or (literal[:1].isalpha() and style.endswith('"'))
    return TypedNumber(f"{text} {literal}") if is_a_unit else text
