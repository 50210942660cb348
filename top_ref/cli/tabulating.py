"""What ``report`` and ``reproduce`` share: the format of their tables, and printing them."""

import argparse
from collections.abc import Sequence

from top_ref.cli.terminal import note, show
from top_ref.files import write_atomically
from top_ref.reporting.rendering import FORMATS, render
from top_ref.reporting.tables import ReportTable


def names_in(text: str) -> list[str]:
    """The type of a flag that takes NAME[,NAME]."""
    return [name.strip() for name in text.split(",")]


def add_format_flag(parser: argparse.ArgumentParser, default: str) -> None:
    """Declare ``--format``. ``default`` says in words what applies without it."""
    spelt = {"md": "markdown", "tex": "latex"}
    parser.add_argument(
        "--format",
        type=lambda text: spelt.get(text.lower(), text.lower()),
        choices=FORMATS,
        help=f"default: {default}",
    )


def put_out(tables: Sequence[ReportTable], kind: str, path: str | None = None) -> None:
    """Print or save the tables. CSV has no place for notes, so they go to standard error."""
    text = render(tables, kind)
    if path is None:
        show(text.replace("\ufeff", "").removesuffix("\n").split("\n"))
    else:
        write_atomically(path, text)
    if kind == "csv":
        for remark in dict.fromkeys(remark for table in tables for remark in table.notes):
            note(remark)
