"""A table of figures, and its four spellings: text, Markdown, CSV and LaTeX."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field

from top_ref.formats.tables import as_csv, as_text_cell
from top_ref.model.solution import plain_number
from top_ref.reporting.latex import as_latex

Cell = str | float | None


@dataclass(frozen=True)
class Column:
    """A heading, and how numbers are shown under it: a format like ``.2f``, ``p`` or ``whole``."""

    heading: str
    style: str = ".12g"
    verbatim: bool = False
    """Whether the heading is somebody's name, which CSV keeps as it is."""


@dataclass(frozen=True)
class Table:
    """Rows of unrounded figures. None is a figure that does not exist."""

    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    notes: Sequence[str] = field(default_factory=list)
    bold: Collection[tuple[int, int]] = frozenset()
    """The row and column of each cell that is the best of its row."""
    summary_rows: int = 0
    """So many rows at the end sum up the others."""
    label: str = ""
    """For LaTeX. By default it is made from the title."""

    def is_numeric(self, place: int) -> bool:
        """Whether a column holds anything but words."""
        return not all(isinstance(row[place], str) for row in self.rows)

    def shown(self, number: int, place: int) -> str:
        """One cell as a reader sees it."""
        value, style = self.rows[number][place], self.columns[place].style
        if value is None:
            return "-"
        if isinstance(value, str):
            return _printable(value)
        if style == "p":
            return f"{value:.4f}" if value >= 0.0001 else "<0.0001"
        if style == "whole":  # a mean of whole numbers keeps its fraction
            return f"{value:.0f}" if float(value).is_integer() else f"{value:.2f}"
        return format(value, style)


def columns(*specifications: str) -> list[Column]:
    """Columns from ``"heading"`` or ``"heading|style"``."""
    parts = (specification.partition("|") for specification in specifications)
    return [Column(heading, style or Column.style) for heading, _, style in parts]


def few(names: Collection[str]) -> str:
    """The first three names and the count of the rest, for a note."""
    more = f" and {len(names) - 3:,} more" if len(names) > 3 else ""
    return ", ".join(sorted(names)[:3]) + more


def as_text(table: Table) -> str:
    """Aligned columns for a terminal."""
    lines = ["  ".join(row).rstrip() for row in _aligned(table, str, "*{}")]
    lines.insert(1, "-" * max(map(len, lines)))
    key = ["* marks the best of each row."] if table.bold else []
    return "\n".join([table.title, "", *lines, *key, *table.notes]) + "\n"


def as_markdown(table: Table) -> str:
    """A table as GitHub writes them."""
    head, *body = _aligned(table, _markdown, "**{}**")
    rule = [
        "-" * max(len(heading) - 1, 2) + (":" if table.is_numeric(place) else "-")
        for place, heading in enumerate(head)
    ]
    lines = [f"| {' | '.join(row)} |" for row in (head, rule, *body)]
    notes = ["", *map(_markdown, table.notes)] if table.notes else []
    return "\n".join([f"### {_markdown(table.title)}", "", *lines, *notes]) + "\n"


def as_csv_text(table: Table) -> str:
    """Headings and unrounded figures, without the title, the summary rows and the notes."""

    def cell(value: Cell) -> object:
        if isinstance(value, str):
            return as_text_cell(value)
        return "" if value is None else plain_number(value)

    headings = [_csv_heading(column) for column in table.columns]
    rows = table.rows[: len(table.rows) - table.summary_rows]
    return as_csv([headings, *(list(map(cell, row)) for row in rows)])


FORMATS: dict[str, Callable[[Table], str]] = {
    "text": as_text,
    "markdown": as_markdown,
    "csv": as_csv_text,
    "latex": as_latex,
}

SUFFIXES = {".md": "markdown", ".csv": "csv", ".tex": "latex"}


def render(tables: Sequence[Table], kind: str) -> str:
    """The tables in one of ``FORMATS``, with an empty line between them."""
    return "\n".join(map(FORMATS[kind], tables))


def _aligned(table: Table, escape: Callable[[str], str], bold: str) -> list[list[str]]:
    """The headings and rows as padded text: numbers to the right, and words to the left."""
    places = range(len(table.columns))
    rows = [[escape(_printable(column.heading)) for column in table.columns]]
    rows += [[escape(table.shown(n, place)) for place in places] for n in range(len(table.rows))]
    for number, place in table.bold:
        rows[number + 1][place] = bold.format(rows[number + 1][place])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    pads = [str.rjust if table.is_numeric(place) else str.ljust for place in places]
    return [
        [pad(cell, width) for cell, pad, width in zip(row, pads, widths, strict=True)]
        for row in rows
    ]


def _printable(text: str) -> str:
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def _markdown(text: str) -> str:
    return re.sub(r"[\\|*_`\[]|<(?=[a-zA-Z/!])", r"\\\g<0>", text)


def _csv_heading(column: Column) -> str:
    """``CPU s`` becomes ``cpu_s``, and ``RPE %`` becomes ``rpe``."""
    if column.verbatim:
        return as_text_cell(column.heading)
    return "_".join(re.findall(r"[a-z0-9]+", column.heading.lower()))
