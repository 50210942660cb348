"""Users' text as it may stand in a page or a workbook, and the page's few kinds of element."""

import html
from collections.abc import Iterable, Mapping

from top_ref.model.wording import printable


def cell_text(text: str) -> str:
    """Text that XML can hold, with its tabs and line breaks."""
    return printable(text.replace("\r\n", "\n"), keep="\t\n")


def escaped(text: str) -> str:
    """Text that cannot be taken for markup."""
    return html.escape(cell_text(text))


def isolated(text: str) -> str:
    """Escaped text whose direction of writing does not disturb what stands around it."""
    return f"<bdi>{escaped(text)}</bdi>"


def table(columns: Mapping[str, str], rows: Iterable[Mapping[str, str]]) -> str:
    """A table. ``columns`` gives each heading a class, and a row gives headings their markup."""
    head = "".join(f'<th class="{kind}">{heading}</th>' for heading, kind in columns.items())
    lines = (
        "".join(f'<td class="{kind}">{row.get(key, "")}</td>' for key, kind in columns.items())
        for row in rows
    )
    body = "".join(f"<tr>{line}</tr>\n" for line in lines)
    return f'<div class="table"><table><thead><tr>{head}</tr></thead>\n{body}</table></div>'
