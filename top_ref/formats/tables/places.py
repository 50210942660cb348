"""Find a table of places, give its columns their roles, and read its cells into a draft."""

import re
from collections.abc import Sequence
from functools import partial
from itertools import chain, pairwise

from top_ref.files import excerpt, warn
from top_ref.formats.draft.limits import is_named_by, limited_names
from top_ref.formats.draft.record import Draft
from top_ref.formats.options import Options
from top_ref.formats.refusals import LONGEST_HEADER, check_point_count, check_row_count
from top_ref.formats.tables import allowed, hours, measures, rows
from top_ref.formats.tables.columns import (
    Cells,
    Headed,
    Roles,
    assign_roles,
    named_role,
    objection_to,
)
from top_ref.formats.tables.headings import role_of
from top_ref.formats.tables.sheet import (
    Sheet,
    Source,
    Table,
    find_table,
    in_full,
    samples,
    table_under,
)
from top_ref.formats.values.cells import folded, is_quantity, items_of, split_position
from top_ref.formats.values.days import DAY, plain
from top_ref.formats.values.numbers import NumberStyle, looks_numeric
from top_ref.formats.values.times import has_clock_time, is_range
from top_ref.model.errors import InputError
from top_ref.model.wording import some

_NUMBERS = ("x", "y", "longitude", "latitude", "score", "service")
_DATED = ("earliest", "latest", "due", "window", "open_on", "closed_on", "allowed", "allowed?")
_ONLY_A_TIME = re.compile(r"(?i)[ap]m|([0-9]{1,2}:[0-9]{2}[ -]*)+|(mon|tue|wed|thu|fri)(\w*day)?")
_POSITIONS = (("longitude", "latitude"), ("position",), ("latlon",), ("lonlat",), ("x", "y"))


def read_places(table: Table, draft: Draft, has_matrix: bool) -> None:
    """Read the rows below the headings. Every faulty cell is noted, and reading goes on."""
    check_point_count(len(table.rows))
    if has_matrix:
        check_point_count(len(table.rows) - LONGEST_HEADER, matrix=True)
    table = rows.whole_rows(table, draft)
    if draft.units.get("times") not in ("s", "min"):
        table = rows.with_serial_dates(table, _DATED, draft)
    roles = assign_roles(table, draft, partial(_role_by_cells, draft))
    _choose_the_label(roles, needs_names=has_matrix or draft.fleet is not None)
    _check_roles(roles, table.headings, draft, has_matrix)
    first = {role: columns[0].index for role, columns in roles.items() if columns}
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
    measures.check_for_repeats(cells)
    measures.read_service(cells)
    hours.read_hours(cells)
    allowed.read_who_visits(cells)
    if draft.claimed_size and draft.usual.end is None:
        draft.usual.end = -1


def find_places(source: Source, options: Options, has_matrix: bool) -> Table | None:
    """The table whose headings name the most roles or, failing that, stand above its numbers."""
    if isinstance(source, str):
        check_row_count(source)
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


def _could_be_headings(cells: list[str], width: int) -> bool:
    is_full = len(cells) == width > 1 and all(cells[1:])
    return is_full and not _is_data(cells) and cells[0][:1] not in ("#", "%", "/")


def _with_unknown_headings(source: Source) -> Table | None:
    """A full row of words, directly above a row of as many cells with numbers."""
    for sheet in samples(source):
        for k, ((_, cells), (_, below)) in enumerate(pairwise(sheet.rows[:LONGEST_HEADER])):
            if _could_be_headings(cells, len(below)) and _is_data(below):
                return table_under(in_full(source, sheet), k)
    return None


def _without_headings(source: Source, words: Sequence[str]) -> Table:
    """The places begin at the first full row with a number where the roles expect one."""
    roles = [named_role(word, False, strict=True) for word in words]
    if not isinstance(source, str) and source[0].index:  # a data frame always has headings
        return table_under(source[0], 0)
    numeric = [k for k, role in enumerate(roles) if role in (*_NUMBERS, *rows.POSITION)][:3]

    def fitting(sheet: Sheet) -> list[int]:
        width = len(roles) if sheet.delimiter == " " else max(numeric, default=0) + 1
        wide = ((k, c) for k, (_, c) in enumerate(sheet.rows[:LONGEST_HEADER]) if len(c) >= width)
        return [k for k, cells in wide if not numeric or _is_data([cells[n] for n in numeric])]

    sheet = in_full(source, max(samples(source), key=lambda sample: len(fitting(sample))))
    if not (found := fitting(sheet)):
        raise InputError(f"no row has the {len(roles)} columns that --columns names")
    above, below = sheet.rows[: found[0]], sheet.rows[found[0] :]
    if above and _could_be_headings(above[-1][1], len(roles)):  # they may still give units
        return table_under(sheet, len(above) - 1)
    return Table(sheet, above, [""] * len(roles), below)


def _role_by_cells(draft: Draft, column: Headed) -> str:
    """The role that a heading names. Between two meanings, the cells decide."""
    role, mostly = role_of(column.heading) or "", column.mostly
    if hours.days_in_heading(column.heading):
        return "weekday"
    if re.search(rf"[(\[]{DAY}", column.heading.lower()):  # as in "Closes (Sat)"
        return ""
    if role in ("label", "id", "position") and mostly(split_position):
        return "position"
    if (role == "position" or (role == "label" and column.repeats())) and mostly(is_quantity):
        return ""
    is_qualified = role in ("id", "detail") and draft.typed_in and " " in column.heading
    if is_qualified and mostly(_ONLY_A_TIME.fullmatch):  # as in "Slot type"
        return ""
    if role == "hours" and mostly(lambda cell: is_quantity(cell) and not is_range(cell)):
        return "service"
    if role == "opens" and mostly(lambda cell: is_range(cell) and re.search("[-–]", cell)):
        return "hours"
    if role == "opens" and column.has_days(in_words=True):
        return "open_on"
    return role.rstrip("?") if _bears_out(column, role, draft) else ""


def _bears_out(column: Headed, role: str, draft: Draft) -> bool:
    if role == "allowed?":
        return allowed.names_vehicles(column, draft)
    if role == "closed_on?":
        return column.has_days()
    if role == "hours?":
        return column.mostly(lambda cell: is_range(cell) or re.match(DAY, cell.lower()))
    return role[-1:] != "?" or column.mostly(is_quantity if role == "service?" else has_clock_time)


def _choose_the_label(roles: Roles, needs_names: bool) -> None:
    """A name, failing that an identifier, and failing that text that a matrix could match."""
    named, plainest = roles.pop("label", []), ("label", "name")
    named.sort(key=lambda c: (not c.given, not c.sample, folded(c.heading) not in plainest))
    named += roles.get("id", ())
    for column in () if named else sorted([*roles[""], *roles["detail"]], key=lambda c: c.index):
        is_wanted = needs_names or (column.index == 0 and column in roles[""])
        if is_wanted and not column.repeats() and not column.mostly(rows.is_data):
            roles["" if column in roles[""] else "detail"].remove(column)
            named = [column]
            break
    roles |= {"label": named[:1]} if named else {}
    roles["detail"] += named[1:]


def _check_roles(roles: Roles, headings: Sequence[str], draft: Draft, has_matrix: bool) -> None:
    def lacks(role: str, advice: str = "") -> None:
        among = f" among {', '.join(map(excerpt, headings[:30]))}" * any(headings)
        message = f"there is no {role} column{among}: name one with --columns {role}=HEADING"
        draft.faults.add(message + advice, columns=f"{role}=COLUMN")

    for role, other in (("opens", "closes"), ("closes", "opens")):  # alone, "From" may be a booking
        alone = role in roles and other not in roles and not roles[role][0].given
        if alone and role_of(roles[role][0].heading) == f"{role}?":
            roles[""] += roles.pop(role)
    if not roles.keys() & {"score", "rank"} and draft.options.score is None:
        numeric = [excerpt(column.heading) for column in roles[""] if column.mostly(is_quantity)]
        choices = f", where {some(numeric, 10)} hold numbers" if numeric else ""
        lacks("score", f"{choices}; or let every place count the same with --score 1")
    used = [pair for pair in _POSITIONS if roles.keys() & pair]
    chosen = [pair for pair in used if any(roles[r][0].given for r in pair if r in roles)] or used
    if len(chosen) > 1 and _POSITIONS[-1] in chosen:
        draft.faults.add("there are both x or y and latitude or longitude: name one pair")
    for role in [role for pair in used if pair != chosen[0] for role in pair if role in roles]:
        roles["detail"] += roles.pop(role)
    for role in (role for pair in chosen[:1] for role in pair if role not in roles):
        lacks(role)
    if not used and not has_matrix:
        lacks("latitude", ", or x, or give travel times with --matrix; addresses are not looked up")


def _read_texts(cells: Cells) -> None:
    """The labels, and as details the columns that have no role or that a limit names."""
    draft, roles, names = cells.draft, cells.roles, limited_names(cells.draft)

    def text(cell: str) -> str:  # our writer puts an apostrophe before text that needs one
        return cell if draft.typed_in else cell.removeprefix("'")

    if any(cells.of("label")):
        draft.labels = [str(text(cell)) for cell in cells.of("label")]
    read = chain.from_iterable(roles[role] for role in roles if role != "ignore")
    limited = [c for c in read if any(is_named_by(c.heading, name) for name in names)]
    kept, copied = {c.index: c for c in (*roles["detail"], *roles[""], *limited)}, []
    for k, column in sorted(kept.items()):
        heading = text(" ".join(column.heading.removesuffix("(detail)").split()))
        if not heading or heading in draft.details:
            heading = f"{heading or 'Column'} {k + 1}"
        if not any(said := cells.table.column(k)):
            continue
        draft.details[heading] = list(map(text, said))
        hint = "" if column.given else _shared_with_the_fleet(column, draft, roles)
        if column in limited or not (hint or column in roles[""]):
            continue
        if objection := objection_to(column, hint):
            draft.unexplained[heading] = objection
        else:
            copied.append(excerpt(heading))
    if copied:
        warn(f"only copied to the itinerary, with no part in the plan: {some(copied, 12)}")
    for heading, names in draft.fleet_extras.items():
        if not set(names).isdisjoint(draft.labels or ()):
            message = f"the fleet's column {excerpt(heading)} names places: is it the start or end?"
            draft.faults.add(message, columns=f"ROLE={heading}")


def _shared_with_the_fleet(column: Headed, draft: Draft, roles: Roles) -> str:
    """Why a column of text may say who visits. Under a known heading, only its words count."""
    words = {word for cell in column.sample for word in items_of(cell)}
    for heading, cells in draft.fleet_extras.items():
        is_in_both = column in roles[""] and heading == folded(column.heading)
        if is_in_both or any(words.intersection(items_of(cell)) for cell in cells):
            return f"is like the fleet's {excerpt(heading)}, and may say who visits"
    if "skills" not in roles and any(words.intersection(s.skills or ()) for s in draft.shifts):
        return "names the fleet's skills"
    if column not in roles[""]:
        return ""
    if column.has_days():
        begins = min(shift.day or "~" for shift in draft.shifts)
        is_ahead = any(begins <= day < "9" for day in plain(column.sample).values())
        return "has dates within the plan or after it" * is_ahead
    assigns = draft.fleet and role_of(column.heading) == "allowed?"
    assigns = assigns and not re.search("(?i)day|date", column.heading)
    return "seems to name vehicles" * bool(assigns or allowed.names_vehicles(column, draft))
