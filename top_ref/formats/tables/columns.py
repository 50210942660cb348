"""Give a table's columns their roles: as ``--columns`` says, or by their headings and cells."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import filterfalse
from shlex import quote
from typing import Any

from top_ref.files import excerpt
from top_ref.formats.draft.limits import is_named_by, limited_names
from top_ref.formats.draft.record import Draft
from top_ref.formats.refusals import MOST_COLUMNS, Refusal, constraint_in, not_read
from top_ref.formats.tables.headings import OF_PLACES, OF_VEHICLES, role_of
from top_ref.formats.tables.rows import is_data
from top_ref.formats.tables.sheet import Table
from top_ref.formats.values import days
from top_ref.formats.values.cells import (
    NOTHING,
    folded,
    is_blank,
    is_quantity,
    is_tick,
    without_currency,
)
from top_ref.formats.values.numbers import TypedNumber
from top_ref.formats.values.times import has_clock_time
from top_ref.model.errors import InputError, unknown_name
from top_ref.model.wording import some

_MANY = ("label", "name", "id", "detail", "ignore", "weekday", "limit", "allowed", "")
"""Several columns may have these roles. The last is that of a column which is not understood."""

_TIMES_IN_WORDS = (
    r"(?i)[0-9]{1,2}[.h]?[0-9]{0,2} ?[-–] ?[0-9]{1,2}(?![-–0-9])|([ap]m|morning|afternoon)$"
)
_SORTS_ROWS = r"(?i)(\b|_)(status|seasons?|availab\w+|trades?|equipment|licen[cs]es?)(\b|_)"
_AS_USUAL = r"(?i)active|available|open|ok|new|pending|to ?do|any|all|all year|year.round"
_SETS_A_ROW_ASIDE = (
    r"(?i)cancell?ed|done|completed?|closed|inactive|unavailable|on hold|sick|absent|off|on leave"
    r"|(summer|winter)( only)?"
)
"""Under such a heading any word but the usual ones may bar a row, and under any heading these."""
_NEVER_BIND = ("score", "rank", "service", "x", "y", "latitude", "longitude", "position")


@dataclass(frozen=True)
class Headed:
    """A heading, and a sample of the cells that say something."""

    index: int
    heading: str
    sample: list[str]
    name: str
    """How ``--columns`` names it."""
    given: str | None
    """The role that ``--columns`` gives it."""

    def __str__(self) -> str:
        if self.heading:
            return f"the column {excerpt(self.heading)}"
        return f"column {self.index + 1} (without a heading)"

    def flag(self, role: str) -> str:
        """The flag that gives it a role."""
        return f"--columns {quote(f'{role}={self.name}')}"

    def which_role(self, cause: str, *roles: str) -> Refusal:
        """Word the refusal of a column that could have any of some roles."""
        flags = " or ".join(map(self.flag, roles))
        return Refusal(f"{cause}: give {flags}", columns=f"ROLE={self.name}")

    def mostly(self, test: Callable[[str], object]) -> bool:
        """Whether it has cells, and at least half of them pass a test."""
        return 2 * sum(bool(test(cell)) for cell in self.sample) >= len(self.sample) > 0

    def has_days(self, *, in_words: bool = False) -> bool:
        """Whether its cells are weekdays or, unless they must be ``in_words``, dates."""
        plain = days.plain(self.sample)
        return self.mostly(lambda c: days.are_days(plain[c]) and (c[0].isalpha() or not in_words))

    def is_a_row_index(self) -> bool:
        """Whether it is the index that R and pandas write, in any order and with any gaps."""
        is_unnamed = self.index == 0 and self.heading in ("", "Unnamed: 0")
        return is_unnamed and not self.repeats() and all(map(str.isdecimal, self.sample))

    def repeats(self) -> bool:
        """Whether two of its cells are the same."""
        return len(set(self.sample)) < len(self.sample)


Roles = dict[str, list[Headed]]


@dataclass
class Cells:
    """A table's cells by role, and the draft that they go into."""

    table: Table
    roles: Roles
    draft: Draft

    def column(self, role: str) -> Headed:
        """The column that has a role."""
        return self.roles[role][0]

    def of(self, role: str) -> list[str]:
        """One cell for each row, which is empty if no column has the role."""
        return self.table.column(self.column(role).index if role in self.roles else MOST_COLUMNS)

    def numbers(self, role: str) -> list[str]:
        """The cells without a score's currency, or the unit that a number's format adds."""
        cells = self.of(role)
        if not re.search(r"[^-0-9.,]", "".join(cells)):
            return cells
        cells = [type(c)(c.split()[0]) if isinstance(c, TypedNumber) else c for c in cells]
        return [without_currency(cell)[0] for cell in cells] if role == "score" else cells

    def where(self, row: int) -> str:
        """How a message points to a row."""
        return self.table.sheet.where(self.table.rows[row][0])

    def each(self, cells: Iterable[Any], read: Callable[[Any], object], instead: Any) -> list[Any]:
        """Read a column cell by cell. A faulty cell is noted, and ``instead`` takes its place."""
        values = []
        for row, cell in enumerate(cells):
            try:
                values.append(read(cell))
            except InputError as error:
                self.draft.faults.note(error, self.where(row))
                values.append(instead)
        return values


def assign_roles(
    table: Table, draft: Draft, role_by_cells: Callable[[Headed], str], *, of_vehicles: bool = False
) -> Roles:
    """The columns of each role. Only those in ``_MANY`` can have more than one."""
    roles: Roles = {"": [], "detail": []}
    for column in _columns(table, draft, of_vehicles):
        role = column.given or ("ignore" if column.is_a_row_index() else role_by_cells(column))
        if column.sample or column.given or role in ("label", "weekday", *_NEVER_BIND):
            roles.setdefault(role, []).append(column)
    if "rank" in roles and "score" in roles:
        roles["score"] += roles.pop("rank")
    for role, rivals in list(roles.items()):
        if role not in _MANY and len(rivals) > 1:
            best, *tied = _choose(role, rivals, draft)
            others = "detail" if tied or (best.given and role in _NEVER_BIND) else ""
            roles[others] += [each for each in rivals if each is not best]
            del roles[role]
            roles["rank" if "rank" in (best.given, best.heading.lower()) else role] = [best]
    return roles


def _columns(table: Table, draft: Draft, of_vehicles: bool) -> list[Headed]:
    """A column whose heading is missing, repeated or awkward in a flag goes by its position."""
    plain, columns = [folded(heading) for heading in table.headings], []
    in_order = [] if of_vehicles else draft.options.roles_in_order
    for k, heading in enumerate(table.headings):
        given = next((named_role(word, False, strict=True) for word in in_order[k : k + 1]), None)
        for word, name in draft.options.roles_by_heading:
            meant = folded(name) == plain[k] or (name == f"#{k + 1}" and not of_vehicles)
            if meant and (role := named_role(word, of_vehicles)):
                given = role
                draft.roles_given.add((word, name))
        awkward = not heading.isprintable() or set(heading) & set("=,!") or len(heading) > 60
        name = f"#{k + 1}" if awkward or not heading or plain.count(plain[k]) > 1 else heading
        said = list(filterfalse(NOTHING.__contains__, table.column(k)))
        sample = list(filterfalse(is_blank, said[:: len(said) // 200 + 1]))
        columns.append(Headed(k, heading, sample, name, given))
    return columns


def named_role(word: str, of_vehicles: bool, *, strict: bool = False) -> str | None:
    """The role that a word in ``--columns`` stands for: its own name, or one of its headings."""
    roles, name = OF_VEHICLES if of_vehicles else OF_PLACES, folded(word).replace(" ", "_")
    role = "ignore" if name in ("", "-", "_", "skip") else name if name in roles else None
    role = role or role_of(word, of_vehicles=of_vehicles)
    if strict and (role is None or role.endswith("?")):
        raise unknown_name("role in --columns", word, OF_PLACES)
    return None if role is None or role.endswith("?") else role


def check_roles_given(draft: Draft) -> None:
    """Refuse a pair of ``--columns`` that has found no column."""
    for word, name in draft.options.roles_by_heading:
        if (word, name) not in draft.roles_given:
            named_role(word, False, strict=not named_role(word, True))
            draft.faults.add(f"--columns names {excerpt(name)}, but no such column can be {word}")


def _choose(role: str, rivals: list[Headed], draft: Draft) -> list[Headed]:
    """Of "Priority: high" and "Value: 900", the column with numbers is the score."""
    limited = limited_names(draft)
    tests: list[Callable[[Headed], object]] = [
        lambda column: column.given,
        lambda column: column.sample,
        lambda column: role in _NEVER_BIND and column.mostly(is_data),
        lambda column: not any(is_named_by(column.heading, name) for name in limited),
        lambda column: not str(role_of(column.heading)).endswith("?"),
    ]
    for test in tests:
        rivals = list(filter(test, rivals)) or rivals
    if len(rivals) > 1:
        draft.faults.add(
            f"{some(rivals)} could each be the {role}: choose with --columns {role}=HEADING",
            columns=f"{role}=COLUMN",
        )
    return rivals


def objection_to(column: Headed, hint: str = "", *, advises_limits: bool = True) -> Refusal | None:
    """Why a column that is not understood could change the answer, if it could."""
    has_numbers = column.mostly(lambda cell: is_quantity(cell) or cell.startswith("#FORMULA!"))
    if re.search(_SORTS_ROWS, column.heading):
        aside = [cell for cell in column.sample if not re.fullmatch(_AS_USUAL, cell)]
    else:
        aside = [cell for cell in column.sample if re.fullmatch(_SETS_A_ROW_ASIDE, cell)]
    if constraint := constraint_in(column.heading):
        cause = not_read(str(column), constraint)
    elif column.mostly(lambda cell: has_clock_time(cell) or re.match(_TIMES_IN_WORDS, cell)):
        cause = f"{column} holds times, whose meaning we do not know"
    elif has_numbers:
        cause = f"{column} holds numbers, whose meaning we do not know"
    elif aside or (column.sample and all(map(is_tick, column.sample))):
        held = excerpt(aside[0]) if aside else "yes or no"
        cause = f"{column} holds {held}, and may say whether, when or for whom a row counts"
    elif hint or column.has_days(in_words=True):
        cause = f"{column} {hint or 'names days'}"
    else:
        return None
    if "not supported" in cause:
        return Refusal(f"{cause}: remove it, or give {column.flag('ignore')}")
    advice = f"Give it a role with {column.flag('ROLE')}, such as detail or ignore"
    if has_numbers and advises_limits:
        advice += f", or a limit such as --per-route {quote(f'{column.heading}=100')}"
    return Refusal(f"{cause}. {advice}", columns=f"ROLE={column.name}")
