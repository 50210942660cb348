"""A solution as a workbook. openpyxl, from the ``xlsx`` extra, is imported only when used."""

import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from top_ref.model.errors import import_extra
from top_ref.model.instance import Instance
from top_ref.model.solution import Solution
from top_ref.plans import itinerary
from top_ref.plans.contents import Contents
from top_ref.plans.itinerary import MINUTES_A_DAY, TimedRoute, spell_hours
from top_ref.plans.markup import cell_text
from top_ref.plans.views import colour, ink

WORKBOOK_FORMAT = "top-ref/workbook/1"

WIDEST_COLUMN = 60
ROWS_MEASURED = 500
"""A column is made as wide as its first so many cells need."""

_EXCEL_ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")
"""Excel reads _x0041_ as the letter A, unless the first underscore is itself so escaped."""


@dataclass(frozen=True)
class _Styled:
    """A cell's value, with a number format or with a background and a text colour."""

    value: str | float
    number_format: str = "General"
    colours: tuple[str, str] | None = None


_Cell = _Styled | str | float | None
_Row = dict[str, _Cell]
"""A row's cells by their headings."""


def render(instance: Instance, solution: Solution) -> bytes:
    """The sheets Itinerary, Summary and Left out."""
    contents = Contents(instance, solution)
    book = import_extra("openpyxl", "xlsx").Workbook(write_only=True)
    book.properties.creator, book.properties.identifier = "top-ref", WORKBOOK_FORMAT
    stops = [row for table in contents.timetables for row in _stops(instance, table)]
    left_out = _table(_left_out_headings(instance), list(_left_out(contents)))
    _add_sheet(book, "Itinerary", _table(_itinerary_headings(instance), stops), is_table=True)
    _add_sheet(book, "Summary", list(_summary(contents)), is_table=False)
    _add_sheet(book, "Left out", left_out, is_table=True)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _itinerary_headings(instance: Instance) -> list[str]:
    """What a driver needs comes first, and what serves for reading the plan back comes last."""
    headings = ["Route", *["Vehicle"] * instance.names_vehicles, "Stop"]
    headings += [*["Label"] * bool(instance.labels), *itinerary.detail_headings(instance)]
    headings += ["Arrival", *["Wait", "Start"] * bool(instance.windows), "Departure"]
    headings += [*_condition_headings(instance), "Score", *_coordinate_headings(instance)]
    return [*headings, "Point", *["Vehicle number"] * instance.names_vehicles]


def _left_out_headings(instance: Instance) -> list[str]:
    headings = [*["Label"] * bool(instance.labels), *itinerary.detail_headings(instance)]
    return [*headings, *_condition_headings(instance), "Score", "Why", "Point"]


def _condition_headings(instance: Instance) -> list[str]:
    return ["Hours"] * bool(instance.windows) + ["Required"] * bool(instance.required)


def _coordinate_headings(instance: Instance) -> list[str]:
    if instance.x is None:
        return []
    return ["Longitude", "Latitude"] if instance.geographic else ["X", "Y"]


def _stops(instance: Instance, table: TimedRoute) -> Iterator[_Row]:
    required = set(instance.required)
    for stop, visit in enumerate(table.stops):
        yield _place(instance, visit.point, visit.point in required) | {
            "Route": _route(table),
            "Vehicle": table.name,
            "Vehicle number": table.vehicle,
            "Stop": stop,
            "Arrival": _time(instance, visit.arrival),
            "Wait": _time(instance, itinerary.shown_wait(instance, visit), is_duration=True),
            "Start": _time(instance, visit.start),
            "Departure": _time(instance, visit.departure),
            "Score": visit.score,
        }


def _left_out(contents: Contents) -> Iterator[_Row]:
    for entry in contents.unvisited:
        place = _place(contents.instance, entry.point, entry.required)
        yield place | {"Score": contents.instance.scores[entry.point], "Why": entry.why}


def _place(instance: Instance, point: int, required: bool) -> _Row:
    row: _Row = {
        "Point": point,
        "Label": instance.labels[point] if instance.labels else None,
        "Hours": None if point in instance.depots else spell_hours(instance, point),
        "Required": "yes" if required else None,
    }
    if instance.x is not None and instance.y is not None:
        position = instance.x[point], instance.y[point]
        row.update(zip(_coordinate_headings(instance), position, strict=True))
    headings = itinerary.detail_headings(instance)
    row.update(zip(headings, itinerary.details(instance, point), strict=True))
    return row


def _summary(contents: Contents) -> Iterator[Sequence[_Cell]]:
    instance = contents.instance
    yield [_heading("Plan"), instance.name]
    for fact in contents.facts():
        yield [_heading(fact.name), fact.value, fact.remark]
    if contents.missing:
        yield [_heading("Incomplete"), "Required visits are missing: see the sheet Left out."]
    for fault in contents.faults():
        yield [_heading("Not feasible"), fault]
    if not instance.clock and (unit := itinerary.unit_of(instance)):
        yield [_heading("Unit"), unit]
    if unused := contents.unused_vehicles():
        yield [_heading("Not used"), ", ".join(unused)]
    yield []
    if rows := [_totals(contents, table) for table in contents.timetables]:
        yield from (*_table(list(rows[0]), rows), [])
    yield [contents.provenance()]


def _totals(contents: Contents, table: TimedRoute) -> _Row:
    instance = contents.instance
    durations = {"Travel": table.travel, "At visits": table.service, "Waiting": table.wait}
    durations["To spare"] = contents.spare(table)
    return {
        "Route": _route(table),
        **({"Vehicle": table.name} if instance.names_vehicles else {}),
        "Visits": len(table.visits),
        "Score": table.score,
        "Leaves": _time(instance, table.stops[0].departure),
        "Finishes": _time(instance, table.stops[-1].departure),
        **{key: _time(instance, value, is_duration=True) for key, value in durations.items()},
    }


def _route(table: TimedRoute) -> _Styled:
    return _Styled(table.route + 1, colours=(colour(table.route), ink(table.route)))


def _heading(text: str) -> _Styled:
    return _Styled(text, colours=("#E6EDF4", "#1C2430"))


def _time(instance: Instance, time: float, is_duration: bool = False) -> _Styled:
    """On a clock, one of Excel's own times: a fraction of a day. Past midnight it shows 25:30."""
    if not instance.clock:
        decimals = itinerary.decimals(instance)
        return _Styled(round(time, 6) + 0.0, "0." + "0" * decimals)
    minutes = itinerary.whole_minutes(instance, time)
    if minutes < 0:  # Excel has no negative times
        return _Styled(itinerary.spell_duration(instance, time))
    elapsed = is_duration or minutes >= MINUTES_A_DAY
    return _Styled(minutes / MINUTES_A_DAY, "[h]:mm" if elapsed else "hh:mm")


def _table(headings: Sequence[str], rows: Sequence[_Row]) -> list[Sequence[_Cell]]:
    return [[*map(_heading, headings)], *([row[heading] for heading in headings] for row in rows)]


def _add_sheet(book: Any, title: str, rows: Sequence[Sequence[_Cell]], is_table: bool) -> None:
    """A table's headings stay in view, carry filters, and are repeated on each printed page."""
    letter = import_extra("openpyxl.utils", "xlsx").get_column_letter
    sheet = book.create_sheet(title)
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    for column in range(max(map(len, rows))):
        cells = (row[column] for row in rows[:ROWS_MEASURED] if column < len(row))
        width = min(max(map(_width, cells)), WIDEST_COLUMN) if is_table else 16
        sheet.column_dimensions[letter(column + 1)].width = width
    if is_table:
        sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
        sheet.auto_filter.ref = f"A1:{letter(len(rows[0]))}{len(rows)}"
    maker = _CellMaker(sheet)
    for row in rows:
        sheet.append([maker.make(cell) for cell in row])


def _width(cell: _Cell) -> int:
    """In characters, with room for a filter's button."""
    value = cell.value if isinstance(cell, _Styled) else cell
    return len(value) + 5 if isinstance(value, str) else 11 if isinstance(cell, float) else 9


class _CellMaker:
    """Makes openpyxl's cells for one sheet."""

    def __init__(self, sheet: Any) -> None:
        self.sheet = sheet
        self.new_cell = import_extra("openpyxl.cell", "xlsx").WriteOnlyCell
        self.styles = import_extra("openpyxl.styles", "xlsx")

    def make(self, content: _Cell) -> Any:
        """Text is marked as text, so that it is never run as a formula nor made into a date."""
        if content is None or isinstance(content, int | float) or content == "":
            return None if content == "" else content
        styled = _Styled(content) if isinstance(content, str) else content
        if isinstance(styled.value, str):
            cell = self.new_cell(self.sheet, _EXCEL_ESCAPE.sub("_x005F_", cell_text(styled.value)))
            cell.data_type, cell.quotePrefix = "s", True
        else:
            cell = self.new_cell(self.sheet, styled.value)
            cell.number_format = styled.number_format
        if styled.colours:
            background, text = (shade.removeprefix("#") for shade in styled.colours)
            cell.fill = self.styles.PatternFill("solid", start_color=background)
            cell.font = self.styles.Font(name="Calibri", size=11, bold=True, color=text)
        return cell
