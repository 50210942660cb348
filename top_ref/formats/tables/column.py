"""One column of a table, and the roles that its cells could have."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from top_ref.files import excerpt
from top_ref.formats.tables import cells
from top_ref.formats.tables.allowed import names_vehicles
from top_ref.formats.tables.headings import SCHEDULE, TIMES, likely_roles, usual_role
from top_ref.formats.tables.hours import has_clock_time, is_always_open, is_range, is_time
from top_ref.formats.tables.sheet import Table
from top_ref.formats.values.names import folded
from top_ref.formats.values.numbers import looks_numeric


@dataclass(frozen=True)
class Column:
    """A heading, and a sample of the cells that say something."""

    index: int
    heading: str
    sample: list[str]
    name: str
    """How ``--columns`` names it."""

    def __str__(self) -> str:
        if self.heading:
            return f"the column {excerpt(self.heading)}"
        return f"column {self.index + 1} (without a heading)"

    def mostly(self, test: Callable[[str], object]) -> bool:
        """Whether at least half of its cells pass a test."""
        return cells.mostly(self.sample, test)

    def usual_role(self) -> str | None:
        """The role that its heading gives. Between two meanings, the cells decide."""
        role = usual_role(self.heading)
        if not self.sample:
            return None if role in SCHEDULE else role
        if role == "hours" and not self.mostly(is_range) and self.suits("service"):
            return None if "service" in likely_roles(self.heading) else role
        if role == "opens" and self.mostly(
            lambda cell: is_range(cell) and cell[0].isdigit() and not is_always_open(cell)
        ):
            return "hours"
        return None if role == "label" and self.mostly(cells.split_position) else role

    def suits(self, role: str | None, vehicles: Sequence[str] | None = None) -> bool:
        """Whether its cells, faults aside, could have a role."""
        if role in TIMES:
            return self.mostly(is_time)
        if role == "required":
            return self.mostly(cells.is_yes_or_no)
        if role == "allowed":
            ticks = (cell for cell in self.sample if cell.isalpha() and cells.is_yes_or_no(cell))
            return vehicles is not None or 2 * len(list(ticks)) < len(self.sample)
        if role == "position":
            return self.mostly(cells.split_position)
        if role == "service":
            return self.mostly(_is_duration)
        return role in ("label", "id", "detail") or self.mostly(cells.is_quantity)

    def bears_out(self, role: str, vehicles: Sequence[str] | None) -> bool:
        """Whether its cells confirm a role that its heading only suggests."""
        if not self.sample:
            return False
        if role in TIMES:
            return self.mostly(is_range if role == "hours" else has_clock_time)
        if role == "allowed":
            return vehicles is not None and self.mostly(lambda cell: names_vehicles(cell, vehicles))
        return not self.mostly(looks_numeric) if role == "label" else self.suits(role)

    def is_a_row_index(self) -> bool:
        """Whether it is the index that R and pandas write, which has gaps after a filter."""
        numbers = [int(cell) for cell in self.sample if cell.isdecimal() and len(cell) < 9]
        rising = numbers == sorted(set(numbers)) and len(numbers) == len(self.sample)
        unnamed = self.heading == "Unnamed: 0" or (not self.heading and numbers[:1] in ([0], [1]))
        return self.index == 0 and rising and unnamed


def _is_duration(cell: str) -> bool:
    return cells.is_quantity(cell) or (has_clock_time(cell) and not is_range(cell))


def columns_of(table: Table) -> list[Column]:
    """A column whose heading is missing, repeated or awkward in a flag goes by its position."""
    plain = [folded(heading) for heading in table.headings]
    columns = []
    for k, heading in enumerate(table.headings):
        awkward = not heading.isprintable() or set(heading) & set("=,!") or len(heading) > 60
        name = f"#{k + 1}" if awkward or not heading or plain.count(plain[k]) > 1 else heading
        columns.append(Column(k, heading, cells.sample_of(table.column(k)), name))
    return columns
