"""Which file or sheet holds what: the places, the fleet, a matrix or settings."""

import os
import re
from dataclasses import replace
from functools import partial
from shlex import quote
from typing import Any, NamedTuple

from top_ref.files import excerpt, located, warn
from top_ref.formats import sources
from top_ref.formats.options import Options
from top_ref.formats.refusals import LONGEST_HEADER, Refusal, constraint_in
from top_ref.formats.tables import fleet, places
from top_ref.formats.tables.headings import role_of
from top_ref.formats.tables.rows import is_data
from top_ref.formats.tables.sheet import Sheet, Source, find_table
from top_ref.formats.values.cells import folded
from top_ref.model.errors import InputError, unknown_name
from top_ref.model.wording import some

Sheets = list[Sheet]

SHEETS = {
    "fleet": "fleet|vehicles|vans|drivers|technicians|team|staff|days",
    "matrix": r"(\w+ )?matrix|(travel|drive|driving|walking) times?|durations|distances",
    "settings": "settings|parameters|limits|config|options|setup|inputs",
}
"""The names of the sheets that have a role. A unit in brackets may follow."""


class Part(NamedTuple):
    """A fleet or a matrix, and what messages call it."""

    name: str
    source: Source


def open_parts(source: Source, options: Options) -> tuple[Source, Part | None, Part | None, Sheets]:
    """The places, any fleet, any matrix, and any sheets of settings."""
    sheets = [] if isinstance(source, str) else list(source)
    if options.sheet is not None and not any(_is_called(s, options.sheet) for s in sheets):
        raise unknown_name("sheet", options.sheet, [sheet.name for sheet in sheets])
    vehicles, matrix = (_take(key, sheets, options) for key in ("fleet", "matrix"))
    if isinstance(source, str):
        return source, vehicles, matrix, []
    settings = [s for s in sheets if len(sheets) > 1 and _has_role(s, "settings")]
    rest = [sheet for sheet in sheets if sheet not in settings]
    chosen = _sheet_of_places(rest, options, matrix is not None)
    unread = [sheet for sheet in rest if sheet is not chosen and options.sheet is None]
    taken = ["fleet"] * bool(vehicles) + ["matrix"] * bool(matrix)
    for sheet in unread:
        is_replaced = any(_has_role(sheet, role) for role in taken)
        has_data = any(is_data(cell) for _, cells in sheet.rows[:LONGEST_HEADER] for cell in cells)
        if constraint_in(sheet.name) or (has_data and not (is_replaced or sheet.hidden)):
            raise InputError(
                f"the sheet {excerpt(sheet.name)} may be a part of the problem: name it with "
                f"--fleet or --matrix, or pass over it with --sheet {quote(chosen.name)}"
            )
    if unread:
        warn(f"nothing was read from the sheet {some([excerpt(sheet.name) for sheet in unread])}")
    chosen, *settings = (_shown(sheet, options) for sheet in (chosen, *settings))
    return [chosen], vehicles, matrix, settings


def _is_called(sheet: Sheet, name: str | None) -> bool:
    plain = folded(sheet.name)
    return name is not None and folded(name) in (plain, plain.partition(" (")[0])


def _has_role(sheet: Sheet, role: str) -> bool:
    return bool(re.fullmatch(SHEETS[role], folded(sheet.name).partition(" (")[0]))


def _take(key: str, sheets: Sheets, options: Options) -> Part | None:
    """The file, data frame or sheet that an option names, or else the workbook's own sheet."""
    given: Any = getattr(options, key)
    if given is None:
        others = [s for s in sheets if not s.hidden and not _is_called(s, options.sheet)]
        found = _for_the_role(key, others, options) if len(sheets) > 1 else []
    else:
        by_name = isinstance(given, str) and not os.path.exists(given)
        found = [sheet for sheet in sheets if by_name and _is_called(sheet, given)]
    if found:
        sheets.remove(sheet := _only(found, key))
        return Part(f"sheet {excerpt(sheet.name)}", [_shown(sheet, options)])
    if given is None:
        return None
    with located(name := sources.name_of(given)):
        source = sources.load(given, options.encoding)
        if isinstance(source, str):
            return Part(name, source)
        found = _for_the_role(key, source, options) or [s for s in source if not s.hidden][:1]
        if not found:
            raise InputError("the workbook is empty")
        return Part(name, [_shown(_only(found, key), options)])


def _for_the_role(key: str, sheets: Sheets, options: Options) -> Sheets:
    """A speed leaves no use for travel times, and without one distances come last."""
    named = [sheet for sheet in sheets if _has_role(sheet, key)]
    if key == "fleet":
        return named or [s for s in sheets if _is_a_fleet(s) and not constraint_in(s.name)]
    distances = [sheet for sheet in named if "distance" in folded(sheet.name)]
    if options.measures_length:
        return distances or [sheet for sheet in named if _is_called(sheet, "matrix")]
    return [sheet for sheet in named if sheet not in distances] or distances


def _is_a_fleet(sheet: Sheet) -> bool:
    """Three of a fleet's headings, and none that only places have."""
    headings = table.headings if (table := find_table([sheet], fleet.merit)) else []
    of_places = {role_of(heading) for heading in headings} & {"score", "rank", "service"}
    roles = {role_of(heading, of_vehicles=True) for heading in headings}
    has_times = roles & {"depart", "back", "shift", "tmax", "start"}
    return fleet.merit(headings, "") > 3 and bool(has_times) and not of_places


def _only(sheets: Sheets, key: str) -> Sheet:
    if len(sheets) > 1:
        names, flag = some([excerpt(s.name) for s in sheets]), key.replace("places", "sheet")
        raise Refusal(f"the {key} could be on {names}: choose with --{flag}", **{flag: "WHICH"})
    return sheets[0]


def _sheet_of_places(sheets: Sheets, options: Options, has_matrix: bool) -> Sheet:
    """The sheet that is named, or else the visible one with the headings that places need."""
    named = [sheet for sheet in sheets if _is_called(sheet, options.sheet)]
    visible = [sheet for sheet in sheets if not sheet.hidden and not _has_role(sheet, "fleet")]
    if not (likely := named or visible or sheets):
        raise InputError("the workbook has no sheet of places")
    merit = partial(places.merit, options, has_matrix)
    # Only the score and the position count, so that a sheet with fewer extras is a rival too.
    tables = (find_table([sheet], merit) for sheet in likely)
    merits = [merit(table.headings, "") // 100 if table else -1 for table in tables]
    return _only([s for s, m in zip(likely, merits, strict=True) if m == max(merits)], "places")


def _shown(sheet: Sheet, options: Options) -> Sheet:
    """Rows may be hidden to leave them out, or only to shorten the view."""
    if options.hidden_rows not in (None, "read", "skip"):
        raise unknown_name("choice for hidden rows", str(options.hidden_rows), ["read", "skip"])
    if sheet.hidden_rows and options.hidden_rows is None:
        fault = f"sheet {excerpt(sheet.name)} has hidden rows ({some(sorted(sheet.hidden_rows))})"
        raise Refusal(f"{fault}: give --hidden-rows read, or skip", hidden_rows="CHOICE")
    skipped = sheet.hidden_rows if options.hidden_rows == "skip" else frozenset()
    return replace(sheet, rows=[row for row in sheet.rows if row[0] not in skipped])
