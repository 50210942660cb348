"""Which sheet of a workbook holds what: the places, the fleet, a matrix or settings."""

from top_ref.files import excerpt, warn
from top_ref.formats.draft.record import Draft
from top_ref.formats.options import Options
from top_ref.formats.problems import some
from top_ref.formats.tables import fleet
from top_ref.formats.tables import places as table
from top_ref.formats.tables.headings import usual_role
from top_ref.formats.tables.naming import Context
from top_ref.formats.tables.sheet import LONGEST_HEADER, Sheet, find_headings
from top_ref.formats.values.names import folded
from top_ref.model.errors import InputError, unknown_name

_NAMES = {
    "fleet": ("fleet", "vehicles"),
    "matrix": ("matrix", "travel", "travel times", "travel time", "distances", "durations"),
    "settings": ("settings", "parameters", "config"),
}


def _is_named(sheet: Sheet, key: str) -> bool:
    return folded(sheet.name).partition(" (")[0] in _NAMES[key]


def candidates(key: str, sheets: list[Sheet]) -> list[Sheet]:
    """The sheets to look in, where a workbook is given as the fleet or the matrix."""
    if not sheets:
        raise InputError("the workbook is empty")
    return [sheet for sheet in sheets if _is_named(sheet, key)] or sheets


def sheet_for(key: str, sheets: list[Sheet], options: Options) -> Sheet | None:
    """The fleet or the matrix beside the places. A speed leaves use only for distances."""
    chosen = folded(options.sheet or "")
    others = [s for s in sheets if len(sheets) > 1 and not s.hidden and folded(s.name) != chosen]
    if key == "matrix" and options.speed is not None:
        others = [sheet for sheet in others if "distances" in folded(sheet.name)]
    found = next((sheet for sheet in others if _is_named(sheet, key)), None)
    if key == "fleet" and found is None and (found := next(filter(_is_a_fleet, others), None)):
        warn(f"the sheet {excerpt(found.name)} was taken for the fleet; see --fleet")
    return found


def _is_a_fleet(sheet: Sheet) -> bool:
    """Three of a fleet's headings, and none that only places have."""
    found = find_headings([sheet], fleet.merit)
    headings = sheet.rows[found[1]][1] if found else []
    of_places = {usual_role(heading) for heading in headings} & {"score", "x", "latitude"}
    return fleet.merit(headings, "") >= 3 and not of_places


def read_places(sheets: list[Sheet], options: Options, context: Context) -> Draft:
    """The places are on the sheet that is named, or else the visible one with the best headings."""
    settings = [sheet for sheet in sheets if _is_named(sheet, "settings") and len(sheets) > 1]
    rest = [sheet for sheet in sheets if sheet not in settings]
    likely = [sheet for sheet in rest if not sheet.hidden and not _is_named(sheet, "fleet")] or rest
    if options.sheet is not None:
        likely = [sheet for sheet in sheets if folded(sheet.name) == folded(options.sheet)]
        if not likely:
            raise unknown_name("sheet", options.sheet, [sheet.name for sheet in sheets])
    if not likely:
        raise InputError("the workbook has no sheet of places")
    places = table.find(likely, context)
    if others := [excerpt(sheet.name) for sheet in rest if sheet is not places.sheet]:
        warn(
            f"the places are from the sheet {excerpt(places.sheet.name)}, and nothing is from "
            f"{some(others)}; --sheet names another"
        )
    lines = [row for sheet in settings for row in sheet.rows[:LONGEST_HEADER]]
    return table.parse(places, options, context, lines)
