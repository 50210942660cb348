"""A table of figures, and its four spellings: text, Markdown, CSV and LaTeX."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field

from top_ref.formats.tables import as_csv, as_text_cell
from top_ref.model.solution import plain_number

Cell = str | float | None


@dataclass(frozen=True)
class Column:
    """A heading, and how numbers are shown under it: a format such as ``.2f``, or ``p``."""

    heading: str
    style: str = ".12g"


@dataclass(frozen=True)
class Table:
    """Rows of unrounded figures. None is a figure that does not exist."""

    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    notes: Sequence[str] = field(default_factory=list)


def columns(*specifications: str) -> list[Column]:
    """Columns from ``"heading"`` or ``"heading|style"``."""
    return [Column(*specification.split("|")) for specification in specifications]


def few(names: Collection[str]) -> str:
    """The first three names and the count of the rest, for a note."""
    more = f" and {len(names) - 3:,} more" if len(names) > 3 else ""
    return ", ".join(sorted(names)[:3]) + more


def as_text(table: Table) -> str:
    """Aligned columns for a terminal."""
    lines = ["  ".join(row).rstrip() for row in _aligned(table, str)]
    lines.insert(1, "-" * max(map(len, lines)))
    return "\n".join([table.title, "", *lines, *table.notes]) + "\n"


def as_markdown(table: Table) -> str:
    """A table as GitHub writes them."""
    head, *body = _aligned(table, _markdown)
    rule = [
        "-" * max(len(heading) - 1, 2) + (":" if numeric else "-")
        for heading, numeric in zip(head, _numeric(table), strict=True)
    ]
    lines = [f"| {' | '.join(row)} |" for row in (head, rule, *body)]
    notes = ["", *map(_markdown, table.notes)] if table.notes else []
    return "\n".join([f"### {_markdown(table.title)}", "", *lines, *notes]) + "\n"


def as_latex(table: Table) -> str:
    """A table that needs no package. One too long for a page is split into several."""
    head, *body = ["  " + " & ".join(row) + r" \\" for row in _aligned(table, _latex)]
    alignment = "".join("r" if numeric else "l" for numeric in _numeric(table))
    lines = []
    for first in range(0, max(len(body), 1), LATEX_ROWS):
        title = table.title + (" (continued)" if first else "")
        lines += [r"\begin{table}[p]" if len(body) > LATEX_ROWS else r"\begin{table}[htbp]"]
        lines += [r"\centering\small", rf"\caption{{{_latex(title)}}}"]
        lines += [rf"\begin{{tabular}}{{{alignment}}}", r"  \hline", head, r"  \hline"]
        lines += [*body[first : first + LATEX_ROWS], r"  \hline", r"\end{tabular}"]
        lines += [rf"\par\footnotesize {_latex(note)}" for note in table.notes if not first]
        lines += [r"\end{table}", *([r"\clearpage"] if len(body) > LATEX_ROWS else [])]
    return "\n".join(lines) + "\n"


LATEX_ROWS = 40


def as_csv_text(table: Table) -> str:
    """Headings and unrounded figures, without the title and notes."""

    def cell(value: Cell) -> object:
        if isinstance(value, str):
            return as_text_cell(value)
        return "" if value is None else plain_number(value)

    headings = [_csv_heading(column.heading) for column in table.columns]
    return as_csv([headings, *(list(map(cell, row)) for row in table.rows)])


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


def _aligned(table: Table, escape: Callable[[str], str]) -> list[list[str]]:
    """The headings and rows as padded text: numbers to the right, and words to the left."""
    rows = [[column.heading for column in table.columns]]
    rows += [list(map(_shown, row, table.columns)) for row in table.rows]
    rows = [list(map(escape, row)) for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    pads = [str.rjust if numeric else str.ljust for numeric in _numeric(table)]
    return [
        [pad(cell, width) for cell, pad, width in zip(row, pads, widths, strict=True)]
        for row in rows
    ]


def _numeric(table: Table) -> list[bool]:
    places = range(len(table.columns))
    return [not all(isinstance(row[place], str) for row in table.rows) for place in places]


def _shown(value: Cell, column: Column) -> str:
    if value is None:
        return "-"
    if isinstance(value, str):
        return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in value)
    if column.style == "p":
        return f"{value:.4f}" if value >= 0.0001 else "<0.0001"
    return format(value, column.style)


def _markdown(text: str) -> str:
    return re.sub(r"[\\|*_`\[]|<(?=[a-zA-Z/!])", r"\\\g<0>", text)


def _latex(text: str) -> str:
    words = {"\\": "textbackslash", "~": "textasciitilde", "^": "textasciicircum"}
    words |= {"<": "textless", ">": "textgreater", "|": "textbar"}

    def escape(found: re.Match[str]) -> str:
        sign = found[0]
        if sign in words:
            return f"\\{words[sign]}{{}}"
        return f"{{{sign}}}" if sign in "[*" else f"\\{sign}"

    return re.sub(r"[\\~^<>|&%$#_{}\[*]", escape, text)


def _csv_heading(heading: str) -> str:
    """``CPU s`` becomes ``cpu_s``, and ``RPE %`` becomes ``rpe``."""
    return "_".join(re.findall(r"[a-z0-9]+", heading.lower()))
