"""An instance from several parts: the places, and a fleet or a matrix in a file or a sheet."""

import os
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from top_ref.files import excerpt, located
from top_ref.formats import sources
from top_ref.formats.draft.completion import complete
from top_ref.formats.draft.record import Draft
from top_ref.formats.instances import chao
from top_ref.formats.instances.catalogue import READERS
from top_ref.formats.matrices import add_matrix
from top_ref.formats.options import Options
from top_ref.formats.problems import Problem, read_or_report
from top_ref.formats.tables import fleet, places, sheet_roles
from top_ref.formats.tables.naming import Context, Naming
from top_ref.formats.tables.sheet import Sheet, Source
from top_ref.formats.values.names import folded
from top_ref.model.errors import InputError
from top_ref.model.instance import Instance


@dataclass(frozen=True)
class Part:
    """A fleet or a matrix, and what messages call it."""

    name: str
    source: Source


def parse(source: Source, kind: str | None, name: str, options: Options) -> Instance:
    """Open the parts once, and then read. ``kind`` is the format, if that is known."""
    if isinstance(source, str) and options.sheet is not None:
        raise InputError("--sheet is for workbooks, and this is text")
    if not isinstance(source, str) and kind != "csv":
        raise InputError(f"this is a workbook or a data frame, and not in the format {kind}")
    sheets = [] if isinstance(source, str) else source
    parts = {key: part for key in ("fleet", "matrix") if (part := _open(key, sheets, options))}
    return read_or_report(partial(_attempt, source, kind, parts, name), options)


def _open(key: str, sheets: list[Sheet], options: Options) -> Part | None:
    """The file, data frame or sheet that an option names, or else the workbook's own sheet."""
    given: Any = getattr(options, key)
    if given is None:
        found = sheet_roles.sheet_for(key, sheets, options)
    else:
        by_name = isinstance(given, str) and not os.path.exists(given)
        found = next((s for s in sheets if by_name and folded(s.name) == folded(given)), None)
    if found is not None:
        return Part(f"sheet {excerpt(found.name)}", [found])
    if given is None:
        return None
    with located(name := sources.name_of(given)):
        source = sources.load(given, options.encoding)
        return Part(
            name, source if isinstance(source, str) else sheet_roles.candidates(key, source)
        )


def _attempt(
    source: Source, kind: str | None, parts: dict[str, Part], name: str, options: Options
) -> Instance:
    context = Context(Naming.parse(options.columns), "matrix" in parts, options.score is not None)
    if "fleet" in parts:
        with located(parts["fleet"].name):
            vehicles = fleet.find_fleet(parts["fleet"].source, options)
        context = replace(context, vehicles=vehicles.names, fleet_headings=vehicles.table.headings)
    if isinstance(source, str):
        draft = _from_text(source, kind, options, context)
    else:
        taken = [part.source[0] for part in parts.values() if isinstance(part.source, list)]
        draft = sheet_roles.read_places(
            [s for s in source if not any(s is t for t in taken)], options, context
        )
    try:
        if "fleet" in parts:
            fleet.add_fleet(draft, vehicles, options, parts["fleet"].name)
        if "matrix" in parts:
            with located(parts["matrix"].name):
                add_matrix(draft, parts["matrix"].source, options)
        instance = complete(draft, options, name)
    except Problem:
        raise
    except InputError as error:
        raise InputError("\n".join([*draft.faults, str(error)])) from None
    if draft.faults:
        raise InputError("\n".join(draft.faults))
    return instance


def _from_text(text: str, kind: str | None, options: Options, context: Context) -> Draft:
    naming = context.naming
    of_the_fleet = set(map(folded, context.fleet_headings))
    if naming.in_order or naming.by_heading.keys() - of_the_fleet:
        if options.format not in (None, "csv") or kind in ("json", "tsplib", "ml4co"):
            raise InputError(f"--columns is for tables, and this is read as {kind}")
        kind = "csv"
    if kind is None:
        chao.refuse_solomons_layout(text)
        kind = "csv" if places.has_headings(text, context) else "chao"
    if kind == "csv":
        return places.parse(places.find(text, context), options, context)
    return READERS[kind](text, options)
