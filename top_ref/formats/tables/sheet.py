"""A table, wherever it comes from: CSV text, a sheet of a workbook, or a data frame."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cached_property
from itertools import islice, zip_longest
from math import isnan
from numbers import Integral, Real
from operator import itemgetter
from typing import Any

from top_ref.formats.refusals import LONGEST_HEADER, MOST_COLUMNS
from top_ref.formats.tables.csv_text import DELIMITERS, Row, first_rows, read_rows
from top_ref.formats.values.numbers import TypedNumber, narrow
from top_ref.formats.values.units import TypedTime
from top_ref.model.values import spell


@dataclass(frozen=True)
class Sheet:
    """Rows of cells. Only CSV has a ``delimiter``, and only a workbook's sheets a name.

    Each cell is text. One that arrived as a number or a time is a ``TypedNumber`` or a
    ``TypedTime``, and is never read again from its spelling.
    """

    rows: Sequence[Row]
    name: str = ""
    delimiter: str = ""
    hidden: bool = False
    hidden_rows: frozenset[int] = frozenset()
    index: Sequence[str] = ()
    """The key of each of a data frame's rows."""
    prefix: str = ""
    """What a message puts before a row's number, where that alone would mislead."""

    @property
    def noun(self) -> str:
        """What its numbers count."""
        return "line" if self.delimiter else "row"

    def where(self, *numbers: int) -> str:
        """How a message points to one row or two."""
        noun = self.noun + "s" * (len(numbers) > 1)
        return f"{self.prefix}{noun} {' and '.join(map(str, numbers))}"

    @property
    def usual_mark(self) -> str | None:
        """Semicolons suggest a country in which 1.250 may be over a thousand."""
        return None if self.delimiter == ";" else "."


Source = str | list[Sheet]
"""What a file holds: text, or sheets."""


@dataclass(frozen=True)
class Table:
    """A sheet, split at its headings."""

    sheet: Sheet
    above: Sequence[Row]
    headings: list[str]
    rows: Sequence[Row]

    def column(self, index: int) -> list[str]:
        """One cell for each row."""
        return list(self._columns[index]) if index < len(self._columns) else [""] * len(self.rows)

    @cached_property
    def _columns(self) -> list[tuple[str, ...]]:
        every = zip_longest(*(cells for _, cells in self.rows), fillvalue="")
        return list(islice(every, MOST_COLUMNS))


Merit = Callable[[list[str], str], int]
"""How much a row, split at some delimiter, looks like the headings that are wanted; 0 for not."""


def find_table(source: Source, merit: Merit) -> Table | None:
    """The table under the first row with the most merit."""
    rows = ((s, k, row) for s in samples(source) for k, row in enumerate(s.rows[:LONGEST_HEADER]))
    rated = ((merit(cells[:MOST_COLUMNS], s.delimiter), s, k) for s, k, (_, cells) in rows)
    best, sample, index = max(rated, key=itemgetter(0), default=(0, Sheet([]), 0))
    return table_under(in_full(source, sample), index) if best else None


def table_under(sheet: Sheet, index: int) -> Table:
    """The table whose headings are the row with this index."""
    return Table(sheet, sheet.rows[:index], sheet.rows[index][1], sheet.rows[index + 1 :])


def samples(source: Source) -> list[Sheet]:
    """A workbook's sheets, or the beginning of a text as each delimiter splits it."""
    if not isinstance(source, str):
        return source
    return [Sheet(first_rows(source, each, LONGEST_HEADER), delimiter=each) for each in DELIMITERS]


def in_full(source: Source, sample: Sheet) -> Sheet:
    """The whole of one of the ``samples``."""
    if not isinstance(source, str):
        return sample
    return Sheet(read_rows(source, sample.delimiter), delimiter=sample.delimiter)


def cell_text(value: Any) -> str:
    """A typed value as a cell of CSV would hold it, so that one reader serves for both."""
    if isinstance(value, str):
        return narrow(value.strip())
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    if type(value).__name__ in ("bool", "bool_"):
        return "yes" if value else "no"
    if isinstance(value, Integral):
        return TypedNumber(int(value))
    if isinstance(value, Real):
        return "" if isnan(value) else TypedNumber(spell(float(value)))
    if isinstance(value, timedelta):
        return typed_time(value.total_seconds())
    if isinstance(value, datetime):
        rounded = value + timedelta(milliseconds=500) if value.year < 9999 else value
        return rounded.isoformat(" ", "seconds").removesuffix(" 00:00:00")
    if isinstance(value, time):
        return cell_text(datetime.combine(date.min, value, None) - datetime.min)
    if isinstance(value, list | tuple | set):  # a pair within it is a range, such as a window
        pairs = (item if isinstance(item, list | tuple) else [item] for item in value)
        text = "; ".join(" - ".join(map(cell_text, pair)) for pair in pairs)
        return re.sub(r"^(-?[0-9.:]+); (-?[0-9.:]+)$", r"[\1, \2]", text)  # as JSON has a pair
    return value.isoformat() if isinstance(value, date) else str(value).strip()


def typed_time(seconds: float, form: str = "{:02}:{:02}{}") -> TypedTime:
    """A time to the nearest second, since a spreadsheet holds 09:30 as 0.3958333 of a day."""
    minutes, rest = divmod(round(seconds), 60)
    cell = TypedTime(form.format(minutes // 60, minutes % 60, f":{rest:02}" if rest else ""))
    cell.seconds = round(seconds)
    return cell


def is_frame(value: Any) -> bool:
    """Whether a value is a table in the manner of pandas, which is never imported."""
    return hasattr(value, "columns") and hasattr(value, "itertuples")


def frame_sheet(frame: Any) -> Sheet:
    """A data frame's rows, numbered from 0. An index of names becomes the first column."""
    frame = frame.reset_index() if getattr(frame.index, "nlevels", 1) > 1 else frame
    kinds = dict(getattr(frame, "dtypes", {}))
    if coarse := [name for name in kinds if str(kinds[name]).lower() == "float32"]:
        frame = frame.astype(dict.fromkeys(coarse, str)).astype(dict.fromkeys(coarse, float))
    index_name = getattr(frame.index, "name", None)
    index = [cell_text(key) for key in frame.index]
    headings = [cell_text(heading) for heading in frame.columns]
    rows = [list(map(cell_text, row)) for row in frame.itertuples(index=False, name=None)]
    named = index_name is not None or not all(isinstance(key, TypedNumber) for key in index)
    if sorted(index) == sorted(headings) or (named and cell_text(index_name) not in headings):
        headings.insert(0, "index" if index_name is None else cell_text(index_name))
        rows = [[key, *row] for key, row in zip(index, rows, strict=True)]
    filled = ((number, row) for number, row in enumerate(rows) if any(row))
    return Sheet([(-1, headings), *filled], index=index)
