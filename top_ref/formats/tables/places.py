"""Find a table of places in a text or among sheets, and read it into a draft."""

from collections.abc import Sequence
from functools import partial

from top_ref.formats.draft.record import Draft
from top_ref.formats.options import Options
from top_ref.formats.sizes import check_line_count, check_point_count
from top_ref.formats.tables import rows, values
from top_ref.formats.tables.columns import assign_roles
from top_ref.formats.tables.csv_text import Row
from top_ref.formats.tables.headings import (
    GLOBE,
    PLANE,
    SCHEDULE,
    is_identifier,
    likely_roles,
    usual_role,
)
from top_ref.formats.tables.naming import Context
from top_ref.formats.tables.schedule import read_schedule
from top_ref.formats.tables.settings import apply_settings, read_settings
from top_ref.formats.tables.sheet import (
    LONGEST_HEADER,
    Sheet,
    Source,
    Table,
    find_headings,
    find_table,
    in_full,
    samples,
)
from top_ref.formats.values.numbers import looks_numeric
from top_ref.model.errors import InputError


def parse(
    table: Table, options: Options, context: Context, more_settings: Sequence[Row] = ()
) -> Draft:
    """Read a table: any titles and settings, the headings, then the places."""
    check_point_count(len(table.rows))
    if context.has_matrix:
        check_point_count(len(table.rows) - LONGEST_HEADER, matrix=True)
    settings = read_settings([*table.above, *more_settings], table.sheet.noun)
    own, draft = settings.are_ours, Draft({})
    table = rows.whole_rows(rows.without_extra_headings(table), draft.faults, own)
    columns = assign_roles(table, context)
    table = rows.only_places(table, columns.roles, own)
    if not table.rows:
        raise InputError("\n".join(draft.faults) or "there are no points")
    cells = values.Values(table, columns, options, draft)
    usual_mark = "." if "n" in settings.header else table.sheet.usual_mark
    cells.choose_style([value for _, value in settings.header.values()], usual_mark)
    values.read_texts(cells, columns, own)
    values.read_scores(cells, own)
    apply_settings(settings, draft, cells.style)
    values.read_positions(cells, own)
    values.read_service(cells)
    read_schedule(cells, context.vehicles)
    draft.faults += [message for _, message in sorted(cells.faults, key=lambda fault: fault[0])]
    return draft


def has_headings(source: Source, context: Context) -> bool:
    """Whether a row of headings such as name, x, y and score stands near the top."""
    return find_headings(source, partial(_merit, context)) is not None


def find(source: Source, context: Context) -> Table:
    """The table of places in a text, or in whichever sheet has the most telling headings."""
    if isinstance(source, str):
        check_line_count(source)
    if context.naming.in_order:
        return _without_headings(source, context.naming.in_order)
    table = find_table(source, partial(_merit, context))
    if table is None:
        raise InputError(
            "found no row of headings such as name, x, y and score. Name the columns in order, as "
            "in --columns label,lat,lon,score, or by heading, as in --columns score=Stars,x=East"
        )
    return table


def _merit(context: Context, cells: list[str], delimiter: str) -> int:
    """How many roles a row names. One is enough beside a matrix, which gives the positions."""
    naming = context.naming
    if len(cells) < 2 and not context.has_matrix:
        return 0
    if sum(map(looks_numeric, cells)) > 1 and not naming.by_heading:
        return 0
    roles = set()
    for cell in filter(None, cells):
        likely = (role for role in likely_roles(cell) if role not in SCHEDULE)
        role = naming.given(cell, -1) or usual_role(cell) or next(likely, None)
        roles.add(role or ("id" if is_identifier(cell) and cell != "#" else ""))
    roles -= {"", "detail"}
    is_prose = delimiter == " " and (cells[0][:1] in "#%/" or 2 * len(roles) <= len(cells))
    enough = len(roles) > 1 or (context.has_matrix and roles <= {"score", "label"})
    # Spaces also part the words of a heading, so they win only by finding what a table needs.
    needed = 100 * len(roles & {*PLANE, *GLOBE, "score"})
    return needed + (1 if delimiter == " " else len(roles)) if enough and not is_prose else 0


def _without_headings(source: Source, roles: Sequence[str]) -> Table:
    """The places begin at the first row with a number where the roles expect one."""
    numeric = [k for k, role in enumerate(roles) if role in (*PLANE, *GLOBE, "score", "service")]

    def has_numbers(cells: list[str]) -> bool:
        return len(cells) > max(numeric[:3], default=0) and (
            not numeric or any(looks_numeric(cells[k]) for k in numeric[:3])
        )

    def fitting_rows(sheet: Sheet) -> int:
        return sum(has_numbers(cells) for _, cells in sheet.rows[:LONGEST_HEADER])

    sheet = in_full(source, max(samples(source), key=fitting_rows))
    first = next((index for index, row in enumerate(sheet.rows) if has_numbers(row[1])), None)
    if first is None:
        raise InputError(f"no row has the {len(roles)} columns that --columns names")
    above, headings = sheet.rows[:first], [""] * len(roles)
    if (
        above
        and len(above[-1][1]) == len(roles)
        and not any(map(looks_numeric, above[-1][1]))
        and all(above[-1][1])
    ):
        above, headings = above[:-1], above[-1][1]  # they may still give units
    return Table(sheet, above, headings, sheet.rows[first:])
