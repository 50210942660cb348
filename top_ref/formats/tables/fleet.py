"""A table of vehicles: their ends, times, days, counts, skills and capacities."""

import itertools
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from top_ref.files import excerpt, warn
from top_ref.formats.draft.limits import limits_in
from top_ref.formats.draft.overrides import on_each_day
from top_ref.formats.draft.record import Draft, Home, Shift
from top_ref.formats.refusals import BREAKS, check_fleet_size, constraint_in
from top_ref.formats.settings import lines_above, measure_in, read_settings
from top_ref.formats.tables.allowed import BETWEEN_SKILLS
from top_ref.formats.tables.columns import Cells, Headed, assign_roles, objection_to
from top_ref.formats.tables.headings import plain_words, role_of
from top_ref.formats.tables.hours import Timed, time_columns
from top_ref.formats.tables.rows import is_footer, whole_rows, with_serial_dates
from top_ref.formats.tables.sheet import Source, find_table
from top_ref.formats.values import days
from top_ref.formats.values.cells import (
    folded,
    is_blank,
    is_quantity,
    items_of,
    name_and_unit,
    parse_degrees,
    parse_position,
    split_position,
    without_unit,
)
from top_ref.formats.values.numbers import NumberStyle, looks_numeric, parse_whole
from top_ref.formats.values.times import Span, TimeStyle, has_clock_time, is_range
from top_ref.formats.values.units import Amount, in_unit, length_unit_in, parse_amount, time_unit_in
from top_ref.model.errors import InputError
from top_ref.model.wording import some

_LIMIT = re.compile(r"(?:max(?:imum|\.)?|capacity) (.+)|(.+) (?:capacity|limit|max)")


def merit(cells: list[str], delimiter: str) -> int:
    """How many of a fleet's columns a row names."""
    roles = {role_of(heading, of_vehicles=True) for heading in cells} - {None, "detail"}
    words = sum(map(bool, cells))
    is_prose = delimiter == " " and len(roles) < words
    is_data = any(is_quantity(cell) or has_clock_time(cell) for cell in cells)
    return 0 if is_prose or is_data else len(roles) + (words > 1) * bool(roles)


def read_fleet(source: Source, name: str, draft: Draft) -> None:
    """Give a draft its vehicles, in place of any that it had. ``name`` is for messages."""
    table = find_table(source, merit)
    if table is None:
        raise InputError(f"{name}: found no row of headings such as name, start, depart and back")
    table = replace(table, sheet=replace(table.sheet, prefix=f"{name}: "))
    table = with_serial_dates(whole_rows(table, draft), ("day",), None)
    read_settings(lines_above(table), table.rows, draft, table.sheet.usual_mark)
    notes = [row for _, row in table.rows if is_footer(row)]
    table = replace(table, rows=[row for row in table.rows if not is_footer(row[1])])
    if not table.rows:
        raise InputError(f"{name}: the fleet has no vehicles")
    roles = assign_roles(table, draft, _role_by_cells, of_vehicles=True)
    cells = Cells(table, roles, draft)
    passed_over = [excerpt(" ".join(filter(None, row))) for row in notes]
    for column in roles[""]:
        draft.fleet_extras[folded(column.heading)] = column.sample
        hint = "may say when a vehicle works" * column.has_days()
        if objection := objection_to(column, hint, advises_limits=False):
            draft.faults.note(objection, name)
        passed_over.append(str(column))
    has_starts = draft.options.start is not None or roles.keys() & {"start", "x", "latitude"}
    for column in () if has_starts else roles["detail"]:
        if not column.given and re.search("(?i)^(home )?(address|post ?code)", column.heading):
            fault = f"{name}: {column} may be the homes, but addresses are not looked up"
            draft.faults.add(f"{fault}: add their lat and lon, or give {column.flag('ignore')}")
    if passed_over and not draft.faults:
        warn(f"passed over in the fleet: {some(passed_over, 12)}")
    if "tmax" in cells.roles:
        draft.budget_measures |= measure_in(cells.column("tmax").heading)
    draft.fleet = _with_counts_and_days(_shifts(cells), cells)
    draft.vehicles = None if draft.options.fleet is not None else draft.vehicles


def _role_by_cells(column: Headed) -> str:
    """A start or an end may be a place or a time, hours a shift or its length, and so on."""
    role, words = role_of(column.heading, of_vehicles=True) or "", plain_words(column.heading)
    has_times = column.mostly(lambda cell: re.search("[0-9]:[0-9]", cell) or has_clock_time(cell))
    if constraint_in(column.heading) == BREAKS:
        return ""
    counts_up = column.sample[:2] == ["1", "2"]  # such numbers may be names, and others counts
    if words in ([["vehicles"]] if counts_up else [["number"], ["no"]]):
        return ""
    if role == "detail" and words[-1].removesuffix("s") in ("type", "kind", "category"):
        return ""  # such as the types of job that a technician does
    if role in ("start", "end") and has_times:
        return "depart" if role == "start" else "back"
    if role in ("shift", "tmax"):
        return "tmax" if column.mostly(lambda c: c[0].isdigit() and not is_range(c)) else "shift"
    if role == "count" or (role == "day" and not column.has_days()):
        counts = column.mostly(looks_numeric) and (role == "count" or words == ["days"])
        return "count" if counts else "day" if words == ["days"] else "name"
    if role in ("", "detail", "id") and _limited_by(column) and column.mostly(is_quantity):
        return "limit"
    return "limit" if role == "capacity" else role


def _limited_by(column: Headed) -> str:
    """The column of the places that a heading such as ``max weight`` puts a limit on."""
    found = _LIMIT.fullmatch(name_and_unit(column.heading)[0])
    return found[1] or found[2] if found else ""


def _shifts(cells: Cells) -> list[Shift]:
    """One for each row."""
    roles, draft, shifts = cells.roles, cells.draft, []
    limits = [*roles.get("limit", ()), *roles.get("capacity", ())]
    numbers = [cell for role in ("tmax", "x", "y", "latitude") for cell in cells.of(role)]
    numbers += [without_unit(cell)[0] for column in limits for cell in column.sample]
    style = NumberStyle(numbers, draft.options.decimal_mark, cells.table.sheet.usual_mark)
    times = {timed.role: timed for timed in time_columns(cells, ("depart", "back", "shift"), True)}
    named = [*roles.get("name", ()), *roles.get("id", ())]
    named.sort(key=lambda c: (not c.given, role_of(c.heading, of_vehicles=True) != "name"))
    for k, (_, row) in enumerate(cells.table.rows):
        said = {r: row[c[0].index] for r, c in roles.items() if c and not is_blank(row[c[0].index])}
        # A budget of 0 stays only after a fault, so that it is not reported as missing too.
        shift = Shift(str(row[named[0].index]) if named else "", tmax=0, where=cells.where(k))
        shifts.append(shift)
        if "skills" in roles:
            skills = items_of(said.get("skills", ""), BETWEEN_SKILLS)
            shift.skills = frozenset(skills).union(*(items_of(each, "/") for each in skills))
        with draft.faults.noting(shift.where):
            for column in (column for column in limits if not is_blank(row[column.index])):
                limit = f"{_limited_by(column) or 'capacity'} ({name_and_unit(column.heading)[1]})"
                shift.per_route |= limits_in({limit: row[column.index]}, limit, style)
            owner = shift.name or f"Vehicle {k + 1}"
            shift.start, shift.end = (_point(said, key, owner, style) for key in ("start", "end"))
            shift.depart, shift.back = _working_hours(said, times)
            shift.tmax = _budget(said["tmax"], cells, style) if "tmax" in said else None
    return shifts


def _point(said: dict[str, str], key: str, owner: str, style: NumberStyle) -> str | Home | None:
    """A start or an end: a place's name, or coordinates, which any name then labels."""
    prefix, name = "end_" * (key == "end"), said.get(key)
    label = f"{owner} ({'home' if key == 'start' else 'end'})"
    if name and split_position(name):
        if name[0] == "[":
            raise InputError(f"{excerpt(name)} could be in either order: give columns lat and lon")
        return Home(parse_position(name), True, label)
    for geographic, axes in ((True, ("longitude", "latitude")), (False, ("x", "y"))):
        if any(prefix + axis in said for axis in axes):
            read = parse_degrees if geographic else partial(style.number, signed=True)
            x, y = (read(said.get(prefix + axis, ""), axis) for axis in axes)
            return Home((x, y), geographic, str(name or label))
    return name


def _working_hours(said: dict[str, str], times: dict[str, Timed]) -> Span:
    texts = {role: timed.plain[said[role]] for role, timed in times.items() if role in said}
    style = times[next(iter(texts))].style if texts else TimeStyle()
    if "shift" not in texts:
        return style.span(texts.get("depart", ""), texts.get("back", ""), " and ".join(texts))
    spans = style.spans(texts["shift"], "the shift", closes=True)
    if len(spans) != 1 or len(texts) > 1:
        fault = "a vehicle has one shift" + ", and breaks are not supported" * (len(spans) > 1)
        raise InputError(f"{fault}: {excerpt(said['shift'])}")
    return spans[0]


def _budget(cell: str, cells: Cells, style: NumberStyle) -> Amount:
    heading = cells.column("tmax").heading
    unit = None if "distance" in measure_in(heading) else time_unit_in(heading)
    unit = unit or length_unit_in(heading)
    return in_unit(parse_amount(cell, "the budget", style, unit), unit)


def _with_counts_and_days(shifts: Sequence[Shift], cells: Cells) -> list[Shift]:
    """A row stands for ``count`` vehicles on each of its days. Names may be the days."""
    counts = cells.each(cells.of("count"), lambda cell: parse_whole(cell or "1", "the count"), 1)
    texts = cells.of("day") if "day" in cells.roles else _days_in_names(shifts)
    plain = days.plain(texts)
    listed = cells.each(texts, lambda c: [] if is_blank(c) else days.parse_plan_days(plain[c]), [])
    check_fleet_size(sum(n * (len(own) or 1) for n, own in zip(counts, listed, strict=True)))
    rows_of_a_name, rows_of_a_day = Counter(shift.name for shift in shifts), Counter(texts)
    numbered, fleet = (f"Vehicle {k}" for k in itertools.count(1)), list[Shift]()
    for shift, count, own, text in zip(shifts, counts, listed, texts, strict=True):
        is_its_day = not shift.name and len(own) == 1 == rows_of_a_day[text]
        kind = shift.name or str(text) * is_its_day
        is_repeated = len(own) > 1 or rows_of_a_name[shift.name] > 1
        needs_the_day = own and "day" in cells.roles and is_repeated and not is_its_day
        is_alone = bool(own) and count == len(shifts) == 1
        for k in range(1, count + 1):
            name = f"{kind} {k}" if kind and count > 1 else kind
            name = name or ("" if is_alone else next(numbered))
            one = replace(shift, name=name, kind=kind or name, day=own[0] if own else None)
            fleet += on_each_day(one, own) if needs_the_day else [one]
    for (name, _), rows in Counter((str(s.name), s.day) for s in fleet if s.day).items():
        if rows > 1 and "day" in cells.roles:
            raise InputError(f"{excerpt(name)} stands twice in the fleet: give each day one row")
    return fleet


def _days_in_names(shifts: Sequence[Shift]) -> list[str]:
    """The day in each name, as in Tue or Ann Tuesday, if every name has one."""
    plain = days.plain(names := [shift.name or "" for shift in shifts])
    pattern = rf"\b(?=\w{{3}}){days.DAY}" if len(names) > 1 else rf"^{days.DAY}$"
    found = [re.findall(pattern, plain[name]) for name in names]
    return [each[0] for each in found] if set(map(len, found)) == {1} else [""] * len(names)
