"""Which column of a table holds what: by its heading and its cells, or as ``--columns`` says."""

from dataclasses import dataclass, field
from shlex import quote

from top_ref.files import excerpt, warn
from top_ref.formats.other_problems import other_problem
from top_ref.formats.problems import Problem, some
from top_ref.formats.tables.cells import is_quantity
from top_ref.formats.tables.column import Column, columns_of
from top_ref.formats.tables.headings import (
    GLOBE,
    PLANE,
    SCHEDULE,
    is_address,
    is_identifier,
    likely_roles,
    plain_words,
    usual_role,
)
from top_ref.formats.tables.hours import has_clock_time, is_range
from top_ref.formats.tables.naming import Context
from top_ref.formats.tables.sheet import Table
from top_ref.formats.values.names import folded
from top_ref.formats.values.units import time_unit_in

_MEANINGS = {
    "position": "latitude and longitude",
    "service": "service time",
    "opens": "opening time",
    "closes": "closing time",
    "hours": "opening hours",
    "required": "required visits",
    "allowed": "allowed vehicles",
}


@dataclass
class Columns:
    """The column for each role, and the columns that only travel on into the itinerary."""

    roles: dict[str, int]
    details: list[int]


def assign_roles(table: Table, context: Context) -> Columns:
    """Other columns may hold text, but numbers or times could change the answer and are refused."""
    context.naming.check_against(table.headings, context.fleet_headings)
    choice = _Choice(context, {column.index: column for column in columns_of(table)})
    _as_the_flag_says(choice)
    _by_usual_names(choice)
    _by_likely_names(choice)
    _choose_the_label(choice)
    _sort_out_the_rest(choice)
    _require_a_score(choice, table)
    _require_positions(choice, table)
    if choice.problems:
        remedy = {"columns": ",".join(choice.remedies), "score": choice.score}
        raise Problem("\n".join(choice.problems), **{k: v for k, v in remedy.items() if v})
    roles = {role: column.index for role, column in choice.roles.items()}
    return Columns(roles, sorted(column.index for column in choice.details))


@dataclass
class _Choice:
    """The roles given so far, the columns that are ``left``, and what must be reported."""

    context: Context
    left: dict[int, Column]
    roles: dict[str, Column] = field(default_factory=dict)
    details: list[Column] = field(default_factory=list)
    names: dict[str, list[Column]] = field(default_factory=lambda: {"label": [], "id": []})
    problems: list[str] = field(default_factory=list)
    remedies: list[str] = field(default_factory=list)
    score: int | None = None

    def give(self, column: Column, role: str) -> None:
        del self.left[column.index]
        if role in self.names:
            self.names[role].append(column)
        elif role == "detail":
            self.details.append(column)
        elif role in self.roles:
            message = f"{self.roles[role]} and {column} could both be the {role}"
            if folded(column.heading) == role:
                self.roles[role], column = column, self.roles[role]
            self.refuse(column, f"{message}: choose with --columns {role}=HEADING")
        elif role != "ignore":
            self.roles[role] = column

    def refuse(self, column: Column, message: str, proposed_role: str = "ignore") -> None:
        self.problems.append(message)
        self.remedies.append(f"{proposed_role}={column.name}")


def _as_the_flag_says(choice: _Choice) -> None:
    naming = choice.context.naming
    for k, column in list(choice.left.items()):
        if role := naming.given(column.heading, k) or "".join(naming.in_order[k : k + 1]):
            choice.give(column, role)


def _by_usual_names(choice: _Choice) -> None:
    """Of "Priority: high" and "Value: 900", the column with numbers is the score."""
    chosen = {*choice.roles, *(role for role, columns in choice.names.items() if columns)}
    named = [(column, role) for column in choice.left.values() if (role := column.usual_role())]
    suited = [each for each in named if each[0].suits(each[1], choice.context.vehicles)]
    for column, role in [*suited, *(each for each in named if each not in suited)]:
        if role in chosen and role in choice.names:
            choice.give(column, "detail")
        elif role in chosen:
            warn(f"{column} was passed over, because --columns names another {role}")
            choice.give(column, "ignore")
        elif (column, role) in suited or role not in (*choice.roles, *SCHEDULE):
            choice.give(column, role)


def _by_likely_names(choice: _Choice) -> None:
    offers: dict[str, list[Column]] = {}
    for column in choice.left.values():
        roles = [
            *likely_roles(column.heading),
            *["position"] * (usual_role(column.heading) == "label"),
        ]
        free = (role for role in roles if role not in choice.roles)
        if role := next((r for r in free if column.bears_out(r, choice.context.vehicles)), None):
            offers.setdefault(role, []).append(column)
    if len({"opens", "closes"} & {*offers, *choice.roles}) == 1:  # alone, it may be a booking
        offers = {role: each for role, each in offers.items() if role not in ("opens", "closes")}
    if choice.roles.keys() & {*PLANE, *GLOBE}:
        offers.pop("position", None)
    for role, (column, *rivals) in offers.items():
        if role == "label":
            choice.give(column, role)
        elif not rivals:
            choice.give(column, role)
            warn(f"{column} was taken for the {_MEANINGS.get(role, role)}; see --columns")


def _choose_the_label(choice: _Choice) -> None:
    """A name, failing that an identifier. The others travel on as details."""
    context = choice.context
    for column in list(choice.left.values()):
        if column.is_a_row_index():
            choice.give(column, "ignore")
        elif is_identifier(column.heading) and column.sample:
            choice.give(column, "id")
    candidates = [*sorted(choice.names["label"], key=_rank_as_a_label), *choice.names["id"]]
    if not candidates and (context.has_matrix or context.vehicles is not None):
        worded = (column for column in choice.left.values() if not column.mostly(is_quantity))
        distinct = [column for column in worded if len(set(column.sample)) == len(column.sample)]
        candidates = [choice.left.pop(column.index) for column in distinct[:1]]
    if candidates:
        choice.roles["label"] = candidates[0]
    choice.details += candidates[1:]


def _rank_as_a_label(column: Column) -> int:
    heading = folded(column.heading)
    if heading in ("label", "name"):
        return 0
    return 2 if heading in ("city", "ort") else 1


def _sort_out_the_rest(choice: _Choice) -> None:
    unused = []
    for column in choice.left.values():
        if not column.sample:
            continue
        if is_address(column.heading):
            choice.details.append(column)
        elif not _refuse_if_it_matters(choice, column):
            choice.details.append(column)
            unused.append(column)
    if unused:
        warn(f"only copied to the itinerary, with no part in the plan: {some(unused, 12)}")


def _refuse_if_it_matters(choice: _Choice, column: Column) -> bool:
    heading, numeric = column.heading, column.mostly(is_quantity)
    named = other_problem(heading) or _MEANINGS.get(usual_role(heading) or "")
    a_duration = numeric and (time_unit_in(heading) or "service" in likely_roles(heading))
    advice = f"Give it a role with --columns {quote(f'ROLE={column.name}')}, or leave"
    could_be: tuple[str, ...] = ()
    if named == "capacities":
        cause, advice = "gives capacities, which are not supported", "Leave"
    elif column.mostly(has_clock_time):
        cause = "gives times of day, as for time windows (the roles opens, closes, hours or window)"
        could_be = _roles_for_times(choice, column)
    elif named and not a_duration:
        cause = f"seems to give {named}, but not in a form that we know"
    elif numeric:
        cause = "holds numbers whose meaning we do not know"
        could_be = ("service",) if a_duration else () if choice.context.has_score else ("score",)
    else:
        return False
    proposed = next((role for role in could_be if role not in choice.roles), "ignore")
    flag = quote(f"ignore={column.name}")
    choice.refuse(column, f"{column} {cause}. {advice} it out with --columns {flag}", proposed)
    if proposed != "ignore":
        choice.roles[proposed] = column
    return True


def _roles_for_times(choice: _Choice, column: Column) -> tuple[str, ...]:
    """Ranges may be hours, and two columns of times opening and closing; a break is neither."""
    if {"lunch", "break", "closed"} & set(plain_words(column.heading)):
        return ()
    if column.mostly(is_range):
        return ("hours",) if column.mostly(lambda cell: cell[0].isdigit()) else ()
    timed = [each for each in choice.left.values() if each.sample and each.mostly(has_clock_time)]
    return ("opens", "closes") if len(timed) == 2 else ()


def _require_a_score(choice: _Choice, table: Table) -> None:
    proposed = any(remedy.startswith("score=") for remedy in choice.remedies)
    if proposed or not ("score" in choice.roles or choice.context.has_score):
        alike = ", or let every place count the same with --score 1"
        choice.problems.append(_no_column("score", table) + alike)
        choice.score = None if proposed else 1


def _require_positions(choice: _Choice, table: Table) -> None:
    used = [roles for roles in (GLOBE, ("position",), PLANE) if choice.roles.keys() & roles]
    if len(used) > 1:
        choice.problems.append(
            "there are both x or y and latitude or longitude: "
            "leave one pair out with --columns ignore=HEADING,ignore=HEADING"
        )
        spare = (choice.roles.get(role) for roles in used[1:] for role in roles)
        choice.remedies += [f"ignore={column.name}" for column in spare if column]
    elif used:
        choice.problems += [_no_column(role, table) for role in used[0] if role not in choice.roles]
    elif not choice.context.has_matrix:
        other = ", or give travel times with --matrix; addresses are not looked up"
        choice.problems.append(_no_column("x", table, "x or latitude") + other)


def _no_column(role: str, table: Table, called: str = "") -> str:
    among = f" among {', '.join(map(excerpt, table.headings[:30]))}" * any(table.headings)
    return f"there is no {called or role} column{among}: name one with --columns {role}=HEADING"
