"""A table of figures."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from top_ref.model.wording import printable

Cell = str | float | None


@dataclass(frozen=True)
class TableColumn:
    """A heading, and how numbers are shown under it: a format like ``.2f``, ``p`` or ``whole``."""

    heading: str
    style: str = ".12g"
    verbatim: bool = False
    """Whether the heading is somebody's name, which CSV keeps as it is."""


@dataclass(frozen=True)
class ReportTable:
    """Rows of unrounded figures. None is a figure that does not exist."""

    title: str
    columns: Sequence[TableColumn]
    rows: Sequence[Sequence[Cell]]
    notes: Sequence[str] = ()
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
            return printable(value)
        if style == "p":
            return f"{value:.4f}" if value >= 0.0001 else "<0.0001"
        if style == "whole":  # a mean of whole numbers keeps its fraction
            style = ".0f" if float(value).is_integer() else ".2f" if value >= 10 else ".4f"
        return format(value, style)


def columns(*specifications: str) -> list[TableColumn]:
    """Columns from ``"heading"`` or ``"heading|style"``."""
    parts = (specification.partition("|") for specification in specifications)
    return [TableColumn(heading, style or TableColumn.style) for heading, _, style in parts]
