"""A table of vehicles: ``name``, ``start``, ``end``, ``depart``, and ``tmax`` or ``back``."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from top_ref.files import excerpt, warn
from top_ref.formats.draft.record import Draft
from top_ref.formats.options import Options
from top_ref.formats.other_problems import other_problem
from top_ref.formats.problems import Problem, some
from top_ref.formats.tables import cells as cell
from top_ref.formats.tables.column import Column, columns_of
from top_ref.formats.tables.headings import is_address, is_identifier, plain_words
from top_ref.formats.tables.hours import HoursReader, has_clock_time, is_range
from top_ref.formats.tables.naming import Naming
from top_ref.formats.tables.rows import is_footer, whole_rows, without_extra_headings
from top_ref.formats.tables.schedule import time_units, without_the_date
from top_ref.formats.tables.sheet import Source, Table, find_table
from top_ref.formats.values.names import find_point, labelled
from top_ref.formats.values.numbers import NumberStyle
from top_ref.formats.values.units import (
    UNITS,
    in_unit,
    length_unit_in,
    parse_amount,
    time_unit_in,
)
from top_ref.model.errors import InputError

_NAMES = {
    "name": "name vehicle vehiclename van truck day driver technician engineer rep team crew "
    "person route label date fahrzeug",
    "start": "start starts startat startsat from origin startplace startlocation startpoint "
    "startdepot depot base garage home hotel",
    "end": "end ends endat endsat to finish destination endplace endlocation endpoint enddepot "
    "returnto",
    "depart": "depart departs departure departuretime departat leave leaves leaveat starttime "
    "shiftstart earliest availablefrom abfahrt",
    "back": "back backby backat return returns returnby returntime endtime finishby finishtime "
    "shiftend latest until availableuntil ruckkehr",
    "tmax": "tmax budget timebudget limit timelimit max maxtime maxduration duration length "
    "shiftlength maxdistance range available working",
    "hours": "shift workinghours hours",
}
_ROLES = {name: role for role, names in _NAMES.items() for name in names.split()}
_TIME_IN_PLACE_OF = {"start": "depart", "end": "back"}


@dataclass(frozen=True)
class FleetTable:
    """The vehicles' rows, and each role's cells."""

    table: Table
    cells: dict[str, list[str]]
    headings: dict[str, str]

    @property
    def names(self) -> list[str]:
        """Vehicles without a name are counted from 1, as a planner counts them."""
        given = self.cells.get("name") or [""] * len(self.table.rows)
        return [str(name) or f"Vehicle {k}" for k, name in enumerate(given, start=1)]


def merit(cells: list[str], delimiter: str) -> int:
    """How many of a fleet's columns a row names."""
    roles = {_role(heading) for heading in cells} - {None}
    words = sum(map(bool, cells))
    prose = delimiter == " " and len(roles) < words
    return (
        0
        if prose or any(map(cell.is_quantity, cells)) or len(roles) < min(2, words)
        else len(roles)
    )


def _role(heading: str) -> str | None:
    words = plain_words(heading)
    without_unit = "".join(word for word in words if word not in UNITS and word != "in")
    role = _ROLES.get("".join(words)) or _ROLES.get(without_unit)
    if role is None and words and not without_unit and time_unit_in(heading):
        return "tmax"
    return role or ("name" if is_identifier(heading) else None)


def find_fleet(source: Source, options: Options) -> FleetTable:
    """Find the table and its columns. Other numbers could change the answer, and are refused."""
    found = find_table(source, merit)
    if found is None:
        raise InputError("found no row of headings such as name, start, end, depart and back")
    faults: list[str] = []
    table = whole_rows(without_extra_headings(found), faults, own=False)
    notes = [row for row in table.rows if is_footer(row[1])]
    table = replace(table, rows=[row for row in table.rows if row not in notes])
    if faults or not table.rows:
        raise InputError("\n".join(faults) or "the fleet has no vehicles")
    fleet, others = _assign_roles(table)
    naming = Naming.parse(options.columns)
    others = [column for column in others if naming.given(column.heading, -1) != "ignore"]
    _refuse_what_matters(others)
    lines = [excerpt(" ".join(filter(None, cells))) for _, cells in (*table.above, *notes)]
    if lines or others:
        warn(f"passed over in the fleet: {some([*lines, *others], 12)}")
    return fleet


def _assign_roles(table: Table) -> tuple[FleetTable, list[Column]]:
    """The fleet, and the columns without a role. An identifier is the name only failing another."""
    fleet, others = FleetTable(table, {}, {}), []
    filled = (column for column in columns_of(table) if column.sample)
    for column in sorted(filled, key=lambda column: is_identifier(column.heading)):
        role = _role_by_cells(column.heading, column.sample)
        if role is not None and role not in fleet.cells:
            fleet.cells[role], fleet.headings[role] = table.column(column.index), column.heading
        elif role in (None, "name"):
            others.append(column)
        else:
            raise InputError(f"{excerpt(fleet.headings[role])} and {column} both give the {role}")
    return fleet, others


def _role_by_cells(heading: str, cells: list[str]) -> str | None:
    """A start or an end may be a place or a time, and hours a shift or its length."""
    role = _role(heading)
    if role in _TIME_IN_PLACE_OF and cell.mostly(cells, has_clock_time):
        return _TIME_IN_PLACE_OF[role]
    if role in ("hours", "tmax"):
        return "hours" if cell.mostly(cells, is_range) else "tmax"
    return role


def _refuse_what_matters(columns: list[Column]) -> None:
    problems = {}
    for column in columns:
        if other_problem(column.heading) == "capacities":
            cause = "gives capacities, which are not supported"
        elif column.mostly(lambda text: cell.is_quantity(text) or has_clock_time(text)):
            cause = "holds numbers or times, but a vehicle has only ends, times and a budget"
        else:
            continue
        if column.heading and _role(column.heading) is None and not is_address(column.heading):
            flag = f"ignore={column.heading}"
            problems[flag] = f"{column} {cause}. Leave it out with --columns {flag}"
    if problems:
        raise Problem("\n".join(problems.values()), columns=",".join(problems))


def add_fleet(draft: Draft, fleet: FleetTable, options: Options, source: str) -> None:
    """Give a draft its vehicles, in place of any that it had."""
    times = without_the_date(
        {r: fleet.cells[r] for r in ("depart", "back", "hours") if r in fleet.cells}
    )
    style = NumberStyle(
        fleet.cells.get("tmax", ()), options.decimal_mark, fleet.table.sheet.usual_mark
    )
    reader = HoursReader(
        style, time_units(times, fleet.headings, options, options.speed is not None)
    )
    columns, vehicles = fleet.cells | dict(times), []
    for k, name in enumerate(fleet.names):
        said = {role: cells[k] for role, cells in columns.items() if cells[k] not in cell.BLANKS}
        vehicle: dict[str, Any] = {"name": name}
        for read in (_places, _times):
            try:
                vehicle |= read(said, draft, fleet, reader)
            except InputError as error:
                draft.faults.append(
                    f"{source}: {fleet.table.sheet.where(fleet.table.rows[k][0])}: {error}"
                )
        vehicles.append(vehicle)
    backs = [span.last for span in reader.past_midnight]
    if late := [excerpt(vehicle["name"]) for vehicle in vehicles if vehicle.get("back") in backs]:
        warn(f"{some(late)}: the time to be back was taken to be after midnight")
    if draft.fields.pop("vehicles", len(vehicles)) != len(vehicles):
        warn(f"the fleet's {len(vehicles)} vehicles replace the number that the file gives")
    draft.fields["fleet"] = vehicles
    if "tmax" in draft.fields and all(vehicle.keys() & {"tmax", "back"} for vehicle in vehicles):
        warn("the file's budget has no effect, because every vehicle of the fleet has its own")


def _places(said: Mapping[str, str], draft: Draft, *_: object) -> dict[str, Any]:
    fields = draft.fields
    labels, details = fields.get("labels") or (), fields.get("details") or {}
    ends: dict[str, Any] = {}
    for key in ("start", "end"):
        if key not in said:
            continue
        word = "" if key == "start" or labelled(said[key], labels) else said[key].lower()
        if word in ("open", "anywhere", "none"):
            ends[key] = None
        elif word in ("start", "same"):
            ends[key] = ends.get("start", fields.get("start", 0))
        else:
            # In a table of vehicles, a number that is a label means that label.
            name = f"label:{said[key]}" if labelled(said[key], labels) else said[key]
            ends[key] = find_point(name, len(fields["scores"]), labels, f"the {key}", details)
    return ends


def _times(
    said: Mapping[str, str], _: Draft, fleet: FleetTable, reader: HoursReader
) -> dict[str, Any]:
    spans = [reader.span(said.get("depart", ""), said.get("back", ""), "depart", "back")]
    if "hours" in said:
        spans = [span for rule in reader.rules({"hours": said["hours"]}) for span in rule]
        if len(spans) != 1 or said.keys() & {"depart", "back"}:
            raise InputError(f"a vehicle has one shift, not {excerpt(said['hours'])}")
    times = {"depart": spans[0].first, "back": spans[0].last}
    if "tmax" in said:
        heading = fleet.headings["tmax"]
        unit = time_unit_in(heading) or length_unit_in(heading)
        budget = parse_amount(said["tmax"], "the budget", reader.style, unit)
        times["tmax"] = budget if unit is None else in_unit(budget, unit)
    return {key: time for key, time in times.items() if time is not None}
