"""A solution as a workbook. openpyxl, from the ``xlsx`` extra, is imported only when used."""

import io
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from top_ref.model import clock
from top_ref.model.clock import MINUTES_A_DAY
from top_ref.model.errors import TopRefError, import_extra
from top_ref.model.instance import Instance
from top_ref.model.solution import Solution
from top_ref.plans import itinerary, phrases
from top_ref.plans.contents import Contents
from top_ref.plans.markup import cell_text
from top_ref.plans.timed_routes import PlannedRoute
from top_ref.plans.views import colour, ink

WORKBOOK_FORMAT = "top-ref/workbook/1"

MOST_ROWS, MOST_COLUMNS = 1_048_576, 16_384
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
"""A row's cells, by the keys of the itinerary's records."""


def render(instance: Instance, solution: Solution) -> bytes:
    """The sheets Itinerary, Summary and Left out."""
    contents, details = Contents(instance, solution), itinerary.details_of(instance)
    stops, left_out = _headings(instance, list(details))
    sheets = {
        "Itinerary": _table(stops, _stops(contents, details)),
        "Summary": list(_summary(contents)),
        "Left out": _table(left_out, _left_out(contents, details)),
    }
    if any(len(rows) > MOST_ROWS or max(map(len, rows)) > MOST_COLUMNS for rows in sheets.values()):
        size = f"{MOST_ROWS:,} rows and {MOST_COLUMNS:,} columns"
        raise TopRefError(f"this plan is too large for a workbook, whose sheets have {size}")
    book = import_extra("openpyxl", "xlsx").Workbook(write_only=True)
    book.properties.creator, book.properties.identifier = "top-ref", WORKBOOK_FORMAT
    buffer = io.BytesIO()
    try:
        for title, rows in sheets.items():
            _add_sheet(book, title, rows, is_table=title != "Summary")
        book.save(buffer)
    except Exception as error:  # the type of a failed write depends on the XML library in use
        for sheet in book:  # an open sheet would print a traceback when it is collected
            with suppress(Exception):
                sheet.close()
        raise TopRefError(f"cannot build the workbook in the temporary folder: {error}") from error
    return buffer.getvalue()


def _headings(instance: Instance, details: Sequence[str]) -> tuple[dict[str, str], dict[str, str]]:
    """The keys and headings of the itinerary, and of the points left out.

    What a driver needs comes first, and what serves for reading the plan back comes last.
    """
    place = _titled(["label"] * bool(instance.labels)) | {heading: heading for heading in details}
    terms = _titled(["hours"] * bool(instance.windows or instance.hours))
    terms |= _titled(["required"] * bool(instance.required))
    terms |= {f"{x.name}_demand": f"{x.name} demand" for x in instance.limits} | _titled(["score"])
    times = _titled(["arrival", *["wait", "start"] * bool(instance.windows), "departure"])
    last = [*itinerary.coordinate_columns(instance), "point"]
    last += ["vehicle_number"] * instance.names_vehicles
    stops = _route_headings(instance) | _titled(["stop"]) | place | times | terms | _titled(last)
    return stops, place | terms | _titled(["why", "point"])


def _route_headings(instance: Instance) -> dict[str, str]:
    vehicle = ["vehicle"] * phrases.shows_vehicles(instance)
    return _titled(["route", *vehicle, *itinerary.day_columns(instance)])


def _titled(keys: Sequence[str]) -> dict[str, str]:
    return {key: key.replace("_", " ").capitalize() for key in keys}


def _stops(contents: Contents, details: itinerary.Details) -> Iterator[_Row]:
    instance = contents.instance
    for route in contents.routes:
        records = itinerary.stop_facts(instance, route, details)
        for visit, row in zip(route.stops, records, strict=True):
            row |= {key: _time(instance, row[key], route.day) for key in itinerary.TIME_COLUMNS}
            row["wait"] = _time(instance, phrases.shown_wait(instance, visit))
            row["required"] = "yes" if visit.point in contents.required else None
            yield row | {"route": _number(route)}


def _left_out(contents: Contents, details: itinerary.Details) -> Iterator[_Row]:
    for point, why in contents.unvisited.items():
        place = itinerary.place_facts(contents.instance, point, details)
        yield place | {"required": "yes" if point in contents.required else None, "why": why}


def _summary(contents: Contents) -> Iterator[Sequence[_Cell]]:
    instance = contents.instance
    yield [_heading("Plan"), instance.name]
    for name, value, remark in contents.facts():
        yield [_heading(name), value, remark]
    if contents.missing:
        yield [_heading("Incomplete"), "Required visits are missing: see the sheet Left out."]
    for fault in contents.faults():
        yield [_heading("Not feasible"), fault]
    if not instance.clock and (unit := clock.unit_of(instance)):
        yield [_heading("Unit"), unit]
    if contents.free:
        yield [_heading(phrases.idle(instance)), "; ".join(contents.free)]
    yield []
    if contents.routes:
        keys = ["visits", "score", "leaves", "finishes", *contents.routes[0].durations]
        headings = _route_headings(instance) | _titled(keys)
        for name in (limit.name for limit in instance.limits):
            headings |= {f"{name}_load": f"{name} load", f"{name}_route_limit": f"{name} limit"}
        yield from (*_table(headings, (_totals(instance, route) for route in contents.routes)), [])
    yield [contents.provenance()]


def _totals(instance: Instance, route: PlannedRoute) -> _Row:
    row = itinerary.route_facts(instance, route)
    row |= {"route": _number(route), "visits": len(route.visits), "score": route.score}
    row["leaves"] = _time(instance, route.stops[0].departure, route.day)
    row["finishes"] = _time(instance, route.stops[-1].departure, route.day)
    return row | {key: _time(instance, duration) for key, duration in route.durations.items()}


def _number(route: PlannedRoute) -> _Styled:
    return _Styled(route.route + 1, colours=(colour(route.shade), ink(route.shade)))


def _heading(text: str) -> _Styled:
    return _Styled(text, colours=("#E6EDF4", "#1C2430"))


def _time(instance: Instance, time: float, day: int | None = None) -> _Styled:
    """A time on a ``day``, or else a duration. On a clock it is Excel's own: a fraction of a day.

    Past the day's end it shows as 25:30.
    """
    if not instance.clock:
        return _Styled(round(time, 6) + 0.0, "0." + "0" * clock.decimals(instance))
    minutes = clock.whole_minutes(instance, time) - (day or 0) * MINUTES_A_DAY
    if minutes < 0:  # Excel has no negative times
        return _Styled(clock.spell_duration(instance, time))
    elapsed = day is None or minutes >= MINUTES_A_DAY
    return _Styled(minutes / MINUTES_A_DAY, "[h]:mm" if elapsed else "hh:mm")


def _table(headings: dict[str, str], rows: Iterable[_Row]) -> list[Sequence[_Cell]]:
    return [[*map(_heading, headings.values())], *([row[key] for key in headings] for row in rows)]


def _add_sheet(book: Any, title: str, rows: Sequence[Sequence[_Cell]], is_table: bool) -> None:
    """A table's headings stay in view, carry filters, and are repeated on each printed page."""
    openpyxl = import_extra("openpyxl", "xlsx")
    sheet, letter = book.create_sheet(title), openpyxl.utils.get_column_letter
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    for column in range(max(map(len, rows))):
        cells = (row[column] for row in rows[:ROWS_MEASURED] if column < len(row))
        width = min(max(map(_width, cells)), WIDEST_COLUMN) if is_table else 16
        sheet.column_dimensions[letter(column + 1)].width = width
    if is_table:
        sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
        sheet.auto_filter.ref = f"A1:{letter(len(rows[0]))}{len(rows)}"
    for row in rows:
        sheet.append([_cell(openpyxl, sheet, cell) for cell in row])


def _width(cell: _Cell) -> int:
    """In characters, with room for a filter's button."""
    value = cell.value if isinstance(cell, _Styled) else cell
    return len(value) + 5 if isinstance(value, str) else 11 if isinstance(cell, float) else 9


def _cell(openpyxl: Any, sheet: Any, content: _Cell) -> Any:
    """Text is marked as text, so that it is never run as a formula nor made into a date."""
    if not isinstance(content, _Styled | str) or content == "":
        return None if content == "" else content
    styled = _Styled(content) if isinstance(content, str) else content
    cell = openpyxl.cell.WriteOnlyCell(sheet)
    if isinstance(styled.value, str):
        cell.value = _EXCEL_ESCAPE.sub("_x005F_", cell_text(styled.value))
        cell.data_type, cell.quotePrefix = "s", True
    else:
        cell.value, cell.number_format = styled.value, styled.number_format
    if styled.colours:
        background, text = (shade.removeprefix("#") for shade in styled.colours)
        cell.fill = openpyxl.styles.PatternFill("solid", start_color=background)
        cell.font = openpyxl.styles.Font(name="Calibri", size=11, bold=True, color=text)
    return cell
