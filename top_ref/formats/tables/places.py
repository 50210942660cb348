"""Find a table of places, give its columns their roles, and read its cells into a draft."""

import re
from collections.abc import Sequence
from functools import partial
from itertools import chain

from top_ref.files import excerpt, warn
from top_ref.formats.draft.limits import is_named_by, limited_names
from top_ref.formats.draft.record import Draft
from top_ref.formats.options import Options
from top_ref.formats.sizes import LONGEST_HEADER, check_line_count, check_point_count
from top_ref.formats.tables import allowed, hours, measures, rows
from top_ref.formats.tables.columns import (
    Column,
    Roles,
    assign_roles,
    named_role,
    no_column,
    objection_to,
)
from top_ref.formats.tables.headings import role_of
from top_ref.formats.tables.measures import Cells
from top_ref.formats.tables.sheet import Source, Table, find_table, in_full, samples
from top_ref.formats.values.cells import is_quantity, is_tick
from top_ref.formats.values.days import DAY, plain
from top_ref.formats.values.names import folded
from top_ref.formats.values.numbers import NumberStyle, looks_numeric
from top_ref.formats.values.positions import split_position
from top_ref.formats.values.times import has_clock_time, is_range
from top_ref.model.errors import InputError
from top_ref.model.wording import some

_NUMBERS = ("x", "y", "longitude", "latitude", "score", "service")
_TIMES_IN_WORDS = r"(?i)[0-9]{1,2}([.h][0-9]{0,2})? ?[-–] ?[0-9]{1,2}\b(?![-–])|[0-9]+h-|([ap]m|morning|afternoon)$"
_POSITIONS = (("longitude", "latitude"), ("position",), ("latlon",), ("lonlat",), ("x", "y"))


def read_places(table: Table, draft: Draft, has_matrix: bool) -> None:
    """Read the rows below the headings. Every faulty cell is noted, and reading goes on."""
    check_point_count(len(table.rows))
    if has_matrix:
        check_point_count(len(table.rows) - LONGEST_HEADER, matrix=True)
    table = rows.whole_rows(table, draft)
    roles = assign_roles(table, draft, partial(_role_by_cells, draft))
    _choose_the_label(roles, needs_names=has_matrix or draft.fleet is not None)
    _check_roles(roles, table.headings, draft, has_matrix)
    first = {role: columns[0].index for role, columns in roles.items() if columns and role}
    table = rows.only_places(table, first, draft)
    if not table.rows:
        raise InputError("there are no points")
    draft.noun, draft.lines = table.sheet.noun, [number for number, _ in table.rows]
    draft.index = [table.sheet.index[number] for number in draft.lines if table.sheet.index]
    cells = Cells(table, roles, draft)
    numbers = chain.from_iterable(cells.numbers(role) for role in _NUMBERS if role in roles)
    usual_mark = "." if draft.claimed_size else table.sheet.usual_mark
    draft.style = NumberStyle(numbers, draft.options.decimal_mark, usual_mark)
    _read_texts(cells)
    measures.read_scores(cells)
    measures.read_positions(cells)
    measures.read_service(cells)
    hours.read_hours(cells)
    allowed.read_who_visits(cells)
    if draft.claimed_size and draft.usual.end is None:
        draft.usual.end = -1


def find_places(source: Source, options: Options, has_matrix: bool) -> Table | None:
    """The table whose headings name the most roles or, failing that, stand above its numbers."""
    if isinstance(source, str):
        check_line_count(source)
    if options.roles_in_order:
        return _without_headings(source, options.roles_in_order)
    return find_table(source, partial(merit, options, has_matrix)) or _with_unknown_headings(source)


def merit(options: Options, has_matrix: bool, cells: list[str], delimiter: str) -> int:
    """How many roles a row names. One is enough beside a matrix, which gives the positions."""
    named = {folded(heading): named_role(word, False) for word, heading in options.roles_by_heading}
    roles = {named.get(folded(cell)) or role_of(cell) or "?" for cell in cells if cell != "#"}
    roles = {role for role in roles if role[-1] != "?" and role not in ("detail", "ignore")}
    if not roles or (len(cells) < 2 and not has_matrix) or any(map(split_position, cells)):
        return 0
    roles |= {role for heading, role in named.items() if role and heading[:1] == "#"}
    data = sum(map(looks_numeric, cells))
    is_prose = delimiter == " " and (cells[0][:1] in "#%/" or 2 * len(roles) <= len(cells))
    enough = len(roles) > 1 or (has_matrix and roles <= {"score", "label"})
    if is_prose or not enough or data >= len(roles):
        return 0
    # Spaces also part the words of a heading, so they win only by finding what a table needs.
    return 100 * len(roles.intersection(_NUMBERS[:5])) + (1 if delimiter == " " else len(roles))


def _is_data(cells: list[str]) -> bool:
    return any(looks_numeric(cell) or split_position(cell) for cell in cells)


def _with_unknown_headings(source: Source) -> Table | None:
    """A full row of words, directly above rows of as many cells with numbers."""
    for sheet in samples(source):
        heads = [cells for _, cells in sheet.rows[:LONGEST_HEADER]]
        for k, cells in enumerate(heads[:-1]):
            alike = all(
                len(row) == len(cells) > 1 and _is_data(row) for row in heads[k + 1 : k + 3]
            )
            if (
                alike
                and all(cells[1:])
                and not _is_data(cells)
                and cells[0][:1] not in ("#", "%", "/")
            ):
                whole = in_full(source, sheet)
                return Table(whole, whole.rows[:k], cells, whole.rows[k + 1 :])
    return None


def _without_headings(source: Source, words: Sequence[str]) -> Table:
    """The places begin at the first full row with a number where the roles expect one."""
    roles = [named_role(word, False, strict=True) for word in words]
    numeric = [k for k, role in enumerate(roles) if role in (*_NUMBERS, *rows.POSITION)][:3]

    def fits(cells: list[str]) -> bool:
        wide = len(cells) > max(numeric, default=0)
        return wide and (not numeric or _is_data([cells[k] for k in numeric]))

    sheet = in_full(
        source, max(samples(source), key=lambda s: sum(fits(c) for _, c in s.rows[:LONGEST_HEADER]))
    )
    first = next((k for k, (_, cells) in enumerate(sheet.rows) if fits(cells)), None)
    if first is None:
        raise InputError(f"no row has the {len(roles)} columns that --columns names")
    widths = [len(cells) for _, cells in sheet.rows[first : first + 2]]
    if widths == [3, len(roles)] and len(roles) > 3 and sheet.rows[first][1][0].isdecimal():
        first += (
            all(map(looks_numeric, sheet.rows[first][1])) and sheet.delimiter == " "
        )  # n m tmax
    above, last = sheet.rows[:first], sheet.rows[first - 1][1] if first else []
    if len(last) == len(roles) and all(last[1:]) and not _is_data(last):
        return Table(sheet, above[:-1], last, sheet.rows[first:])  # they may still give units
    return Table(sheet, above, [""] * len(roles), sheet.rows[first:])


def _role_by_cells(draft: Draft, column: Column) -> str:
    """The role that a heading names. Between two meanings, the cells decide."""
    role = "weekday" if hours.days_in_heading(column.heading) else role_of(column.heading) or ""
    if role != "weekday" and re.search(rf"[(\[]{DAY}", column.heading.lower()):
        return ""
    if role in ("label", "id") and column.mostly(split_position):
        return "position"
    if (
        role == "label"
        and column.mostly(is_quantity)
        and len(set(column.sample)) < len(column.sample)
    ):
        return ""
    if role == "hours" and column.mostly(lambda cell: is_quantity(cell) and not is_range(cell)):
        return "service"
    if role == "opens" and column.mostly(
        lambda cell: "-" in cell.replace("–", "-") and is_range(cell)
    ):
        return "hours"
    if role == "opens" and column.has_days() and not column.mostly(lambda cell: ":" in cell):
        return "open_on"
    if role == "position" and not column.mostly(split_position) and column.mostly(is_quantity):
        return ""
    return (
        role
        if not role.endswith("?")
        else role[:-1]
        if _bears_out(column, role[:-1], draft)
        else ""
    )


def _bears_out(column: Column, role: str, draft: Draft) -> bool:
    if role == "allowed":
        return allowed.names_vehicles(column, draft)
    if role == "closed_on":
        return column.has_days()
    if role == "service":
        return column.mostly(is_quantity)
    return column.mostly(is_range if role == "hours" else has_clock_time)


def _choose_the_label(roles: Roles, needs_names: bool) -> None:
    """A name, failing that an identifier, and failing that any text that a matrix could match."""
    names = sorted(
        roles.get("label", []),
        key=lambda c: (not c.given, not c.sample, folded(c.heading) not in ("label", "name")),
    )
    candidates = [*names, *roles.get("id", ())]
    if not candidates:
        texts = [*roles.get("", ()), *roles.get("detail", ())]
        texts = [
            c
            for c in texts
            if needs_names or (c.index == 0 and not c.given and "(detail)" not in c.heading)
        ]
        distinct = (c for c in texts if len(set(c.sample)) == len(c.sample) and not objection_to(c))
        candidates = sorted(distinct, key=lambda column: column.index)[:1]
        for others in (roles.get("", []), roles.get("detail", [])):
            others[:] = [column for column in others if column not in candidates]
    roles["label"] = candidates[:1]
    roles["detail"] = [*roles.get("detail", ()), *candidates[1:]]
    for role in [role for role, columns in roles.items() if not columns]:
        del roles[role]


def _check_roles(roles: Roles, headings: Sequence[str], draft: Draft, has_matrix: bool) -> None:
    for role, other in (("opens", "closes"), ("closes", "opens")):  # alone, "From" may be a booking
        alone = role in roles and other not in roles and not roles[role][0].given
        if alone and role_of(roles[role][0].heading) == f"{role}?":
            roles.setdefault("", []).extend(roles.pop(role))
    if not roles.keys() & {"score", "rank"} and draft.options.score is None:
        numeric = [
            excerpt(c.heading) for c in roles.get("", ()) if c.mostly(is_quantity) and c.heading
        ]
        choices = f", where {some(numeric, 10)} hold numbers" if numeric else ""
        alike = "; or let every place count the same with --score 1"
        draft.faults.add(no_column("score", headings) + choices + alike, columns="score=COLUMN")
    used = [pair for pair in _POSITIONS if roles.keys() & pair]
    chosen = [pair for pair in used if any(roles[r][0].given for r in pair if r in roles)] or used
    if len(chosen) > 1 and _POSITIONS[-1] in chosen:
        draft.faults.add(
            "there are both x or y and latitude or longitude: name one pair with --columns",
            columns="ROLE=COLUMN,ROLE=COLUMN",
        )
    for role in (role for pair in used if pair != chosen[0] for role in pair if role in roles):
        roles.setdefault("detail", []).extend(roles.pop(role))
    for role in (role for pair in chosen[:1] for role in pair if role not in roles):
        draft.faults.add(no_column(role, headings), columns=f"{role}=COLUMN")
    if not used and not has_matrix:
        other = ", or give travel times with --matrix; addresses are not looked up"
        draft.faults.add(no_column("x", headings, "x or latitude") + other)


def _read_texts(cells: Cells) -> None:
    """The labels and the details. Our writer puts an apostrophe before text that needs one."""
    draft, roles, limited = cells.draft, cells.roles, limited_names(cells.draft)

    def texts(column: Column) -> list[str]:
        said = cells.table.column(column.index)
        return said if draft.typed_in else [text.removeprefix("'") for text in said]

    if "label" in roles and any(labels := texts(roles["label"][0])):
        draft.labels = list(map(str, labels))
    for heading, names in draft.fleet_extras.items():
        if not set(names).isdisjoint(draft.labels or ()):
            message = f"the fleet's column {excerpt(heading)} names places: is it the start or end?"
            draft.faults.add(message, columns=f"ROLE={heading}")
    unknown, kept = roles.get("", []), []
    every = (column for role, columns in roles.items() if role != "ignore" for column in columns)
    for column in sorted(
        {column.index: column for column in every}.values(), key=lambda c: c.index
    ):
        is_limited = any(is_named_by(column.heading, name) for name in limited)
        if not (is_limited or column in unknown or column in roles.get("detail", ())):
            continue
        heading = " ".join(column.heading.removesuffix("(detail)").split())
        heading = heading if draft.typed_in else heading.removeprefix("'")
        if not heading or heading in draft.details:
            heading = f"{heading or 'Column'} {column.index + 1}"
        if any(said := texts(column)):
            draft.details[heading] = said
        if column in unknown and not is_limited and any(said):
            objection = objection_to(column, _hint(column, draft))
            if objection and column.mostly(is_quantity):
                draft.unexplained[heading] = objection
            elif objection:
                draft.faults.note(objection)
            else:
                kept.append(excerpt(heading))
    if kept:
        warn(f"only copied to the itinerary, with no part in the plan: {some(kept, 12)}")


def _hint(column: Column, draft: Draft) -> str:
    """What the cells of text suggest, where a heading in another language suggests nothing."""
    if column.mostly(lambda cell: re.match(_TIMES_IN_WORDS, cell)):
        return "seems to give hours"
    if column.has_days() and column.mostly(lambda cell: cell[0].isalpha() and not is_tick(cell)):
        return "names days"
    begins = min((shift.day or "~" for shift in draft.shifts), default="~")
    if column.has_days() and any(begins <= text < "9" for text in plain(column.sample).values()):
        return "has dates within the plan or after it"
    if allowed.names_vehicles(column, draft) and not column.has_days():
        return "names vehicles"
    if folded(column.heading) in draft.fleet_extras:
        return "is in the fleet too, and may say who visits, as skills do"
    return ""
