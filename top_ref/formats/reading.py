"""The one way from what a file holds to an instance.

The format is chosen once. Its reader fills a draft, the fleet, the options, the limits and any
matrix are added, and the draft is completed. Faults are collected on the way and raised together.
"""

import re
from collections.abc import Callable
from typing import Any

from top_ref.files import located
from top_ref.formats import json_format, sources
from top_ref.formats.draft.completion import complete, note_what_never_counts
from top_ref.formats.draft.ends import add_homes
from top_ref.formats.draft.limits import add_limits
from top_ref.formats.draft.one_unit import check_the_reach
from top_ref.formats.draft.overrides import apply_options
from top_ref.formats.draft.record import Draft
from top_ref.formats.instances import chao, constrained, ml4co, tsplib
from top_ref.formats.options import FORMATS, Options
from top_ref.formats.refusals import Refusal
from top_ref.formats.settings import lines_above, lines_of_a_sheet, name_bare_header, read_settings
from top_ref.formats.tables.sheet import Sheet, Source, Table
from top_ref.model.errors import InputError, unknown_name
from top_ref.model.instance import Instance

READERS: dict[str, Callable[[str, Draft], None]] = {
    "json": json_format.read_instance,
    **dict.fromkeys(("tsplib", "oplib"), tsplib.read),
    **dict.fromkeys(("chao", "dang", "tsiligirides"), chao.read),
    "ml4co": ml4co.read,
    "ctop": constrained.read_ctop,
    "mctopmtw": constrained.read_mctopmtw,
    "toptw": constrained.read_toptw,
}
"""How to read each format but tables."""


def read_all(path: Any, options: Options, *, only_one: bool) -> list[Instance]:
    """The instance in a file or, if it has one a line, each that the options ask for."""
    with located(sources.name_of(path)):
        source, name = sources.load(path, options.encoding), sources.instance_name(path)
        by_line = isinstance(source, str) and options.format in (None, "json", "ml4co")
        lines = dict(enumerate(ml4co.lines_of(str(source)) if by_line else (), start=1))
        if options.line is not None and not 1 <= options.line <= max(len(lines), 1):
            raise InputError(f"--line must be from 1 to {max(len(lines), 1)}, not {options.line}")
        if len(lines) < 2:
            return [parse(lines[1][1] if lines else source, name, options)]
        if only_one and options.line is None:
            advice = "choose one, as in --line 1, or use bench"
            raise Refusal(f"the file holds {len(lines):,} instances: {advice}", line="K")
        instances = []
        for k in lines if options.line is None else [options.line]:
            with located(f"line {lines[k][0]}"):
                instance = parse(lines[k][1], f"{name}#{k}", options)
            instances.append(instance if instance.name else instance.replace(name=f"{name}#{k}"))
        return instances


def parse(source: Source, name: str, options: Options) -> Instance:
    """Read an instance from text or sheets. ``name`` serves where they give none."""
    kind, draft = _format_of(source, options), Draft(options=options)
    others = (options.columns, options.matrix, options.fleet, options.sheet)
    with draft.faults:
        if isinstance(source, str) and kind in READERS and all(each is None for each in others):
            READERS[kind](source, draft)
            apply_options(draft)
            add_limits(draft)
        else:
            _read_with_tables(source, kind, draft)
        draft.name = name if draft.name is None else draft.name
        arguments = complete(draft)
    instance = Instance(**arguments)
    check_the_reach(draft, instance)
    note_what_never_counts(instance)
    return instance


def _format_of(source: Source, options: Options) -> str | None:
    """``None`` stands for rows that may have headings, and otherwise are read as Chao's."""
    if options.format not in (None, *FORMATS):
        raise unknown_name("format", str(options.format), FORMATS)
    kind = options.format
    if not isinstance(source, str):
        if kind not in (None, "csv"):
            raise InputError(f"this is a workbook or a data frame, and not in the format {kind}")
        return "csv"
    if re.match(r"\s*<(!doctype|html|\?xml)", source[:1000], re.IGNORECASE):
        raise InputError("this is a web page or XML; download the raw file instead")
    kind = kind or _recognised(source)
    if options.roles_in_order and kind not in (None, "csv"):
        if options.format or kind in ("json", "tsplib", "ml4co"):
            raise InputError(f"--columns is for tables, and this is read as {kind}")
        return "csv"
    return kind


def _recognised(text: str) -> str | None:
    if json_format.recognises(text) or re.match(r"\s*\[(?![^\W\d])", text[:1000]):
        return "json"  # a list is no instance, but is better refused as JSON
    if tsplib.recognises(text):
        return "tsplib"
    if ml4co.recognises(text):
        return "ml4co"
    return constrained.layout_of(text) or ("chao" if chao.recognises(text) else None)


def _read_with_tables(source: Source, kind: str | None, draft: Draft) -> None:
    """Its modules are imported here, so that a benchmark's file need not wait for them."""
    from top_ref.formats.matrices import add_matrix
    from top_ref.formats.tables import columns, fleet, parts, places

    source, vehicles, matrix, settings = parts.open_parts(source, draft.options)
    table = None if kind in READERS else places.find_places(source, draft.options, bool(matrix))
    if table is not None:
        _read_above(table, settings, draft)
    elif isinstance(source, str) and kind != "csv":
        READERS[kind or "chao"](source, draft)
    else:
        raise InputError("found no headings: name the columns, as in --columns label,lat,lon,score")
    if vehicles is not None:
        fleet.read_fleet(vehicles.source, vehicles.name, draft)
    apply_options(draft)
    if table is not None:
        places.read_places(table, draft, bool(matrix))
    columns.check_roles_given(draft)
    add_homes(draft)
    add_limits(draft)
    if matrix is not None:
        with located(matrix.name):
            add_matrix(draft, matrix.source)


def _read_above(table: Table, sheets: list[Sheet], draft: Draft) -> None:
    """The settings above a table's headings, and on a workbook's sheets for them."""
    draft.typed_in, lines = True, lines_above(table)
    if not any(table.headings):
        lines = name_bare_header(lines, len(table.rows), draft)
    listed = [line for sheet in sheets for line in lines_of_a_sheet(sheet)]
    read_settings(lines, table.rows, draft, table.sheet.usual_mark, strict=listed)
