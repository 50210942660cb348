"""From what a file holds to an instance: choose the reader, add the matrix and the fleet."""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from top_ref.formats import benchmark_text, json_format, many, places, sources, toptw, tsplib
from top_ref.formats.completion import complete
from top_ref.formats.draft import Draft
from top_ref.formats.files import excerpt, located, warn
from top_ref.formats.matrices import add_matrix
from top_ref.formats.options import Options
from top_ref.formats.places import fleet
from top_ref.formats.places.columns import Context
from top_ref.formats.places.headings import usual_role
from top_ref.formats.places.naming import Naming
from top_ref.formats.points import folded
from top_ref.formats.problems import Problem, read_or_report, some
from top_ref.formats.sheets import Sheet, Source, find_headings
from top_ref.model.errors import InputError, unknown_name
from top_ref.model.instance import Instance

READERS: dict[str, Callable[[str, Options], Draft]] = {
    "chao": benchmark_text.parse,
    "dang": benchmark_text.parse,
    "tsiligirides": benchmark_text.parse,
    "toptw": toptw.parse,
    "tsplib": tsplib.parse,
    "oplib": tsplib.parse,
    "ml4co": many.parse,
    "json": lambda text, _: json_format.draft_from_json(json_format.loads(text)),
}
FORMATS = (*READERS, "csv")

_FLEET_SHEETS = ("fleet", "vehicles")

_MATRIX_SHEETS = ("matrix", "travel", "travel times", "travel time", "distances", "durations")
_SETTINGS_SHEETS = ("settings", "parameters", "config")


@dataclass(frozen=True)
class Part:
    """A fleet or a matrix, from a file of its own or a sheet, and what messages call it."""

    name: str
    source: Source


def parse(source: Source, name: str, options: Options) -> Instance:
    """Read an instance from text or sheets. ``name`` serves where they give none."""
    given = {"matrix": options.matrix, "fleet": options.fleet}
    parts = {
        key: _open_part(each, source, options) for key, each in given.items() if each is not None
    }
    return read_or_report(partial(_attempt, source, parts, name), options)


def _open_part(given: Any, source: Source, options: Options) -> Part:
    """A file, a data frame, or the name of another sheet of the same workbook."""
    if isinstance(given, str) and not isinstance(source, str) and not os.path.exists(given):
        for sheet in source:
            if folded(sheet.name) == folded(given):
                return _sheet_part(sheet)
    with located(sources.name_of(given)):
        return Part(sources.name_of(given), sources.load(given, options.encoding))


def _attempt(source: Source, parts: dict[str, Part], name: str, options: Options) -> Instance:
    if not isinstance(source, str):
        parts = _parts_in_sheets(source, {"fleet", "matrix"} - parts.keys(), options) | parts
    elif options.sheet is not None:
        raise InputError("--sheet is for workbooks, and this is text")
    context = Context(Naming.parse(options.columns), "matrix" in parts, options.score is not None)
    if "fleet" in parts:
        with located(parts["fleet"].name):
            vehicles = fleet.find_fleet(
                _sheets_named(parts["fleet"].source, _FLEET_SHEETS), options
            )
        context = replace(context, vehicles=vehicles.names, fleet_headings=vehicles.table.headings)
    if isinstance(source, str):
        draft = _from_text(source, options, context)
    else:
        draft = _from_sheets(source, parts, options, context)
    try:
        if "fleet" in parts:
            fleet.add_fleet(draft, vehicles, options, parts["fleet"].name)
        if "matrix" in parts:
            with located(parts["matrix"].name):
                add_matrix(draft, _sheets_named(parts["matrix"].source, _MATRIX_SHEETS), options)
        instance = complete(draft, options, name)
    except Problem:
        raise
    except InputError as error:
        raise InputError("\n".join([*draft.faults, str(error)])) from None
    if draft.faults:
        raise InputError("\n".join(draft.faults))
    return instance


def _from_text(text: str, options: Options, context: Context) -> Draft:
    kind = options.format or recognise(text, context)
    if kind not in FORMATS:
        raise unknown_name("format", kind, FORMATS)
    if kind == "csv":
        return places.parse(places.find(text, context), options, context)
    if _names_columns(context):
        raise InputError(f"--columns is for tables, and this is read as {kind}")
    return READERS[kind](text, options)


def _names_columns(context: Context) -> bool:
    """Whether ``--columns`` speaks of more than the fleet's columns."""
    naming = context.naming
    return bool(naming.in_order or naming.by_heading.keys() - map(folded, context.fleet_headings))


def recognise(text: str, context: Context) -> str:
    """The name of the reader for a text."""
    beginning = text[:1000].lstrip()
    if json_format.recognises(text) or (beginning[:1] == "[" and not beginning[1:2].isalpha()):
        return "json"
    if beginning.lower().startswith(("<!doctype", "<html", "<?xml")):
        raise InputError("this is a web page or XML; download the raw file instead")
    if tsplib.recognises(text):
        return "tsplib"
    if many.recognises(text):
        return "ml4co"
    if _names_columns(context):
        return "csv"
    benchmark_text.refuse_solomons_layout(text)
    if toptw.recognises(text):
        return "toptw"
    return "csv" if places.has_headings(text, context) else "chao"


def _sheets_named(source: Source, names: tuple[str, ...]) -> Source:
    if isinstance(source, str):
        return source
    if not source:
        raise InputError("the workbook is empty")
    return [sheet for sheet in source if folded(sheet.name) in names] or source


def _parts_in_sheets(sheets: list[Sheet], wanted: set[str], options: Options) -> dict[str, Part]:
    """A workbook's fleet and matrix, by the names of its sheets or a fleet's headings."""
    others = [s for s in sheets if not s.hidden and folded(s.name) != folded(options.sheet or "")]
    fleets = [sheet for sheet in others if folded(sheet.name) in _FLEET_SHEETS]
    matrices = [
        sheet
        for sheet in others
        if folded(sheet.name).partition(" (")[0] in _MATRIX_SHEETS
        and (options.speed is None or "distances" in folded(sheet.name))
    ]
    if "fleet" in wanted and not fleets and len(sheets) > 1:
        fleets = [sheet for sheet in others if _is_a_fleet(sheet)]
        if fleets:
            warn(f"the sheet {excerpt(fleets[0].name)} was taken for the fleet; see --fleet")
    found = {"fleet": fleets, "matrix": matrices} if len(sheets) > 1 else {}
    return {key: _sheet_part(found[key][0]) for key in wanted if found.get(key)}


def _is_a_fleet(sheet: Sheet) -> bool:
    """Three of a fleet's headings, and none that only places have."""
    found = find_headings([sheet], fleet.merit)
    headings = sheet.rows[found[1]][1] if found else []
    of_places = {usual_role(heading) for heading in headings} & {"score", "x", "latitude"}
    return fleet.merit(headings, "") >= 3 and not of_places


def _sheet_part(sheet: Sheet) -> Part:
    return Part(f"sheet {excerpt(sheet.name)}", [sheet])


def _from_sheets(
    sheets: list[Sheet], parts: dict[str, Part], options: Options, context: Context
) -> Draft:
    if options.format not in (None, "csv"):
        raise InputError(
            f"this is a workbook or a data frame, so --format {options.format} cannot be"
        )
    taken = [
        sheet
        for part in parts.values()
        if not isinstance(part.source, str)
        for sheet in part.source
    ]
    settings = [
        sheet for sheet in sheets if folded(sheet.name) in _SETTINGS_SHEETS and len(sheets) > 1
    ]
    rest = [sheet for sheet in sheets if not any(sheet is other for other in (*taken, *settings))]
    candidates = [
        sheet for sheet in rest if not sheet.hidden and folded(sheet.name) not in _FLEET_SHEETS
    ] or rest
    if options.sheet is not None:
        candidates = [sheet for sheet in sheets if folded(sheet.name) == folded(options.sheet)]
        if not candidates:
            raise unknown_name("sheet", options.sheet, [sheet.name for sheet in sheets])
    if not candidates:
        raise InputError("the workbook has no sheet of places")
    table = places.find(candidates, context)
    if others := [excerpt(sheet.name) for sheet in rest if sheet is not table.sheet]:
        warn(
            f"the places are from the sheet {excerpt(table.sheet.name)}, and nothing is from "
            f"{some(others)}; --sheet names another"
        )
    return places.parse(
        table, options, context, [row for sheet in settings for row in sheet.rows[:50]]
    )
