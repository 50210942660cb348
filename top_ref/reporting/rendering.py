"""A table's four spellings: text, Markdown, CSV and LaTeX."""

import re
from collections.abc import Callable, Sequence

from top_ref.formats.tables.csv_text import as_csv, as_text_cell
from top_ref.model.solution import plain_number
from top_ref.model.wording import printable
from top_ref.reporting.tables import Cell, ReportTable, TableColumn

_LATEX = str.maketrans(
    {
        **{sign: f"\\{sign}" for sign in "&%$#_{}"},
        **{sign: f"{{{sign}}}" for sign in "[]*"},  # after \\ these would be read as its options
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
    }
)


def as_text(table: ReportTable) -> str:
    """Aligned columns for a terminal."""
    lines = ["  ".join(row).rstrip() for row in _aligned(table, str, "*{}")]
    lines.insert(1, "-" * max(map(len, lines)))
    key = ["* marks the best of each row."] if table.bold else []
    return "\n".join([table.title, "", *lines, *key, *map(printable, table.notes)]) + "\n"


def as_markdown(table: ReportTable) -> str:
    """A table as GitHub writes them."""
    head, *body = _aligned(table, _markdown, "**{}**")
    rule = [
        "-" * max(len(heading) - 1, 2) + (":" if table.is_numeric(place) else "-")
        for place, heading in enumerate(head)
    ]
    lines = [f"| {' | '.join(row)} |" for row in (head, rule, *body)]
    notes = ["", *map(_markdown, table.notes)] if table.notes else []
    return "\n".join([f"### {_markdown(table.title)}", "", *lines, *notes]) + "\n"


def as_latex(table: ReportTable) -> str:
    """A table that may run over pages. It needs the packages ``longtable`` and ``booktabs``."""
    head, *body = (" & ".join(row) + r" \\" for row in _aligned(table, _latex, r"\textbf{{{}}}"))
    if table.summary_rows:
        body.insert(-table.summary_rows, r"\midrule")
    alignment = "".join("lr"[table.is_numeric(place)] for place in range(len(table.columns)))
    label = table.label or "tab:" + "-".join(re.findall(r"[a-z0-9]+", table.title.lower())[:12])
    lines = [
        r"% \usepackage{booktabs,longtable}",
        rf"\begin{{longtable}}{{{alignment}}}",
        rf"\caption{{{_latex(table.title)}}}\label{{{label}}} \\",
        *(r"\toprule", head, r"\midrule", r"\endfirsthead"),
        *(r"\toprule", head, r"\midrule", r"\endhead"),
        *body,
        r"\bottomrule",
        r"\end{longtable}",
        *map(_latex, table.notes),
    ]
    return "\n".join(lines) + "\n"


def as_csv_text(table: ReportTable) -> str:
    """Headings and unrounded figures, without the title, the summary rows and the notes."""

    def cell(value: Cell) -> object:
        if isinstance(value, str):
            return as_text_cell(value)
        return "" if value is None else plain_number(value)

    headings = [_csv_heading(column) for column in table.columns]
    rows = table.rows[: len(table.rows) - table.summary_rows]
    return as_csv([headings, *(list(map(cell, row)) for row in rows)])


FORMATS = {"text": as_text, "markdown": as_markdown, "csv": as_csv_text, "latex": as_latex}
SUFFIXES = {".md": "markdown", ".csv": "csv", ".tex": "latex"}


def render(tables: Sequence[ReportTable], kind: str) -> str:
    """The tables in one of ``FORMATS``, with an empty line between them."""
    return "\n".join(map(FORMATS[kind], tables))


def _aligned(table: ReportTable, escape: Callable[[str], str], bold: str) -> list[list[str]]:
    """The headings and rows as padded text: numbers to the right, and words to the left."""
    places = range(len(table.columns))
    rows = [[escape(printable(column.heading)) for column in table.columns]]
    rows += [[escape(table.shown(n, place)) for place in places] for n in range(len(table.rows))]
    for number, place in table.bold:
        rows[number + 1][place] = bold.format(rows[number + 1][place])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    pads = [str.rjust if table.is_numeric(place) else str.ljust for place in places]
    return [[pads[place](row[place], widths[place]) for place in places] for row in rows]


def _markdown(text: str) -> str:
    return re.sub(r"[\\|*_`\[]|<(?=[a-zA-Z/!])", r"\\\g<0>", text)


def _latex(text: str) -> str:
    return re.sub("-(?=-)", "-{}", printable(text).translate(_LATEX))  # two would make a dash


def _csv_heading(column: TableColumn) -> str:
    """``CPU s`` becomes ``cpu_s``, and ``RPE %`` becomes ``rpe``."""
    if column.verbatim:
        return as_text_cell(column.heading)
    return "_".join(re.findall(r"[a-z0-9]+", column.heading.lower()))
