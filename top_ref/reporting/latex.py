"""Tables for pdflatex that need no package, and that fit a page of the article class.

Without a package, LaTeX can neither scale a table nor break it. So we estimate the widths here:
a wide table gets a smaller font and wrapped text, and is then split by columns and by rows.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from math import ceil
from typing import NamedTuple

from top_ref.reporting.latex_text import escaped, width, wrapped
from top_ref.reporting.tables import Table

PAGE_WIDTH = 340.0
"""Points. The narrowest text of the article class, that of its 10 pt option, has 345."""

PAGE_LINES = 44
"""Lines of a table, its caption and notes that fit on a page."""

LETTERS_IN_A_LINE = 60
"""Of a caption or a note, at the least."""


class Style(NamedTuple):
    """Lengths in points. ``em`` is twice a digit's width: small fonts are cut wider."""

    size: int
    em: float
    padding: int
    widest_text: float


STYLES = (Style(9, 9.25, 6, PAGE_WIDTH), Style(8, 8.5, 4, 130), Style(7, 8.0, 3, 90))
"""From the roomiest to the tightest. A table takes the first in which it fits."""

BOLD = 1.17
"""How much wider bold figures are."""


class SetColumn(NamedTuple):
    """A column with its text broken into lines of LaTeX. The first cell is the heading."""

    cells: list[list[str]]
    alignment: str
    width: float


def as_latex(table: Table) -> str:
    """One ``table`` environment, or several if the table is too wide or too long for a page."""
    for style in STYLES:
        columns = [_set_column(table, place, style) for place in range(len(table.columns))]
        if sum(column.width for column in columns) <= PAGE_WIDTH:
            break
    parts = [part for group in _column_groups(columns) for part in _pages(table, group)]
    lines = []
    for number, tabular in enumerate(parts):
        caption = _prose(table.title) + (" (continued)" if number else "")
        lines += [r"\begin{table}[htbp]", r"\centering", rf"\caption{{{caption}}}"]
        lines += [] if number else [rf"\label{{{_label(table)}}}"]
        lines += [rf"\smallskip\fontsize{{{style.size}}}{{{style.size + 2}}}\selectfont"]
        lines += [rf"\setlength{{\tabcolsep}}{{{style.padding}pt}}", *tabular]
        lines += [] if number else [rf"\par\smallskip {_prose(note)}" for note in table.notes]
        lines += [r"\end{table}"]
        if number % 10 == 9 or 0 < number == len(parts) - 1:
            lines.append(r"\clearpage")  # LaTeX can keep only so many floats waiting
    return "\n".join(lines) + "\n"


def _set_column(table: Table, place: int, style: Style) -> SetColumn:
    """In the roomiest style a heading has one line. In the others it is wrapped to its column."""
    numeric, room = table.is_numeric(place), style.widest_text / style.em
    cells, widest = [], 0.0
    for number, row in enumerate(table.rows):
        text, bold = table.shown(number, place), (number, place) in table.bold
        if isinstance(row[place], str | None):
            lines = wrapped(text, room)
        else:
            lines = [re.sub("^-", "\N{MINUS SIGN}", text)]
        widest = max(widest, max(map(width, lines)) * (BOLD if bold else 1))
        cells.append([rf"\textbf{{{escaped(each)}}}" if bold else escaped(each) for each in lines])
    heading = table.columns[place].heading
    if style is not STYLES[0]:
        longest_word = max(map(width, re.split("(?<=[ :@])", heading)))
        room = max(widest, min(room, longest_word))
    head = wrapped(heading, room)
    points = max(widest, *map(width, head)) * style.em + 2 * style.padding
    return SetColumn([list(map(escaped, head)), *cells], "r" if numeric else "l", points)


def _column_groups(columns: Sequence[SetColumn]) -> Iterator[list[SetColumn]]:
    """Groups that fit the page's width. Each repeats the one or two columns that name the rows."""
    count = 2 if [column.alignment for column in columns[:2]] == ["l", "l"] else 1
    names, group = list(columns[:count]), list[SetColumn]()
    for column in columns[count:]:
        if group and sum(each.width for each in [*names, *group, column]) > PAGE_WIDTH:
            yield names + group
            group = []
        group.append(column)
    yield names + group


def _pages(table: Table, columns: Sequence[SetColumn]) -> Iterator[list[str]]:
    """A ``tabular`` environment for each page of rows."""
    head, *rows = _rows(columns)
    prose = sum(ceil(len(text) / LETTERS_IN_A_LINE) for text in [table.title, *table.notes])
    room = PAGE_LINES - prose - len(head)
    pages: list[list[str]] = [[]]
    for number, row in enumerate(rows):
        if pages[-1] and len(pages[-1]) + len(row) > room:
            pages.append([])
        pages[-1] += [r"  \hline"] * (number == len(rows) - table.summary_rows) + row
    alignment = "".join(column.alignment for column in columns)
    for page in pages:
        opening = [rf"\begin{{tabular}}{{{alignment}}}", r"  \hline", *head, r"  \hline"]
        yield [*opening, *page, r"  \hline", r"\end{tabular}"]


def _rows(columns: Sequence[SetColumn]) -> Iterator[list[str]]:
    """Each row's lines, padded so that the source is readable too."""
    widths = [max(len(line) for cell in column.cells for line in cell) for column in columns]
    pads = [str.rjust if column.alignment == "r" else str.ljust for column in columns]
    for row in zip(*(column.cells for column in columns), strict=True):
        lines = (zip(line, pads, widths, strict=True) for line in zip_longest(*row, fillvalue=""))
        yield ["  " + " & ".join(pad(text, n) for text, pad, n in line) + r" \\" for line in lines]


def _prose(text: str) -> str:
    """A caption or a note. A long name in it may be broken, or it would run into the margin."""
    return " ".join(r"\allowbreak{}".join(map(escaped, wrapped(word, 15))) for word in text.split())


def _label(table: Table) -> str:
    return table.label or "tab:" + "-".join(re.findall(r"[a-z0-9]+", table.title.lower())[:12])
