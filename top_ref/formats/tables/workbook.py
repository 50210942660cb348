"""Which file or sheet holds what: the places, the fleet, a matrix or settings."""

import os
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from top_ref.files import excerpt, located, warn
from top_ref.formats import sources
from top_ref.formats.options import Options
from top_ref.formats.refusals import Refusal, constraint_in, not_read
from top_ref.formats.tables import fleet, places
from top_ref.formats.tables.headings import role_of
from top_ref.formats.tables.sheet import Merit, Sheet, Source, find_headings
from top_ref.formats.values.names import folded
from top_ref.model.errors import InputError, unknown_name
from top_ref.model.wording import some

SHEETS = {
    "fleet": ("fleet", "vehicles"),
    "matrix": ("matrix", "travel times", "durations", "distances"),
    "settings": ("settings", "parameters", "limits"),
}


class Part(NamedTuple):
    """A fleet or a matrix, and what messages call it."""

    name: str
    source: Source


class Parts(NamedTuple):
    """All that an instance is read from."""

    places: Source
    fleet: Part | None
    matrix: Part | None
    settings: list[Sheet]


def open_parts(source: Source, options: Options) -> Parts:
    """Open the fleet and the matrix, and give each sheet of a workbook its role."""
    sheets = [] if isinstance(source, str) else list(source)
    if options.sheet is not None and not any(_is_named(s, options.sheet) for s in sheets):
        if isinstance(source, str):
            raise InputError("--sheet is for workbooks, and this is text")
        raise unknown_name("sheet", options.sheet, [sheet.name for sheet in sheets])
    vehicles, matrix = (_take(key, sheets, options) for key in ("fleet", "matrix"))
    if isinstance(source, str):
        return Parts(source, vehicles, matrix, [])
    settings = [s for s in sheets if len(sheets) > 1 and _is_named(s, *SHEETS["settings"])]
    rest = [sheet for sheet in sheets if sheet not in settings]
    chosen = _sheet_of_places(rest, options, matrix is not None)
    return Parts(
        [_shown(chosen, options)], vehicles, matrix, [_shown(s, options) for s in settings]
    )


def _is_named(sheet: Sheet, *names: str) -> bool:
    return not {folded(sheet.name), folded(sheet.name).partition(" (")[0]}.isdisjoint(
        map(folded, names)
    )


def _take(key: str, sheets: list[Sheet], options: Options) -> Part | None:
    """The file, data frame or sheet that an option names, or else the workbook's own sheet."""
    given: Any = getattr(options, key)
    if given is None:
        others = [s for s in sheets if not s.hidden and not _is_named(s, options.sheet or "")]
        found = _for_the_role(key, others, options) if len(sheets) > 1 else []
    else:
        by_name = isinstance(given, str) and not os.path.exists(given)
        found = [sheet for sheet in sheets if by_name and _is_named(sheet, given)]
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


def _for_the_role(key: str, sheets: list[Sheet], options: Options) -> list[Sheet]:
    """A speed leaves use only for distances, and without one they come last."""
    named = [sheet for sheet in sheets if _is_named(sheet, *SHEETS[key])]
    if key == "fleet":
        return named or list(filter(_is_a_fleet, sheets))
    distances = [sheet for sheet in named if _is_named(sheet, "distances")]
    if options.measures_length:
        return distances
    return [sheet for sheet in named if sheet not in distances] or distances


def _is_a_fleet(sheet: Sheet) -> bool:
    """Three of a fleet's headings, and none that only places have."""
    found = find_headings([sheet], fleet.merit)
    headings = sheet.rows[found[1]][1] if found else []
    of_places = {role_of(heading) for heading in headings} & {"score", "rank", "service"}
    has_times = {role_of(h, of_vehicles=True) for h in headings} & {
        "depart",
        "back",
        "shift",
        "tmax",
        "start",
    }
    return fleet.merit(headings, "") > 3 and bool(has_times) and not of_places


def _only(sheets: list[Sheet], key: str) -> Sheet:
    if len(sheets) > 1:
        names, flag = (
            some([excerpt(sheet.name) for sheet in sheets]),
            key.replace("places", "sheet"),
        )
        raise Refusal(f"the {key} could be on {names}: choose with --{flag}", **{flag: "WHICH"})
    return sheets[0]


def _sheet_of_places(sheets: list[Sheet], options: Options, has_matrix: bool) -> Sheet:
    """The sheet that is named, or else the visible one with the headings that places need."""
    likely = [sheet for sheet in sheets if _is_named(sheet, options.sheet or "\n")]
    likely = (
        likely
        or [s for s in sheets if not s.hidden and not _is_named(s, *SHEETS["fleet"])]
        or sheets
    )
    if not likely:
        raise InputError("the workbook has no sheet of places")
    merits = [_merit_of(sheet, partial(places.merit, options, has_matrix)) for sheet in likely]
    best = [sheet for sheet, merit in zip(likely, merits, strict=True) if merit == max(merits)]
    chosen = _only(best, "places")
    others = [sheet.name for sheet in sheets if sheet is not chosen]
    for name in others if options.sheet is None else ():
        if constraint := constraint_in(name):
            advice = f"; --sheet {chosen.name} passes over it"
            raise InputError(not_read(f"the sheet {excerpt(name)}", constraint) + advice)
    if others and options.sheet is None:
        warn(f"nothing was read from the sheet {some(list(map(excerpt, others)))}")
    return chosen


def _merit_of(sheet: Sheet, merit: Merit) -> tuple[int, bool]:
    """Only the score and the position count, so that a sheet with fewer extras is a rival too."""
    found = find_headings([sheet], merit)
    return (merit(sheet.rows[found[1]][1], "") // 100, True) if found else (0, False)


def _shown(sheet: Sheet, options: Options) -> Sheet:
    """Rows may be hidden to leave them out, or only to shorten the view."""
    if options.hidden_rows not in (None, "read", "skip"):
        raise unknown_name("choice for hidden rows", str(options.hidden_rows), ["read", "skip"])
    if sheet.hidden_rows and options.hidden_rows is None:
        raise Refusal(
            f"the sheet {excerpt(sheet.name)} has hidden rows ({some(sorted(sheet.hidden_rows))}): "
            "give --hidden-rows read or --hidden-rows skip",
            hidden_rows="CHOICE",
        )
    skipped = sheet.hidden_rows if options.hidden_rows == "skip" else frozenset()
    return replace(sheet, rows=[row for row in sheet.rows if row[0] not in skipped])
