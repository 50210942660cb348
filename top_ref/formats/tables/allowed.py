"""Read who must and may make a visit: the columns ``required``, ``allowed`` and ``skills``."""

import re
from collections.abc import Sequence
from functools import cache, partial

from top_ref.files import excerpt, warn
from top_ref.formats.draft.record import Draft, Shift
from top_ref.formats.refusals import MOST_DAYS
from top_ref.formats.tables.columns import Cells, Headed
from top_ref.formats.tables.headings import plain_words
from top_ref.formats.values import days
from top_ref.formats.values.cells import NOTHING, did_you_mean, folded, items_of, parse_tick
from top_ref.model.errors import InputError
from top_ref.model.wording import some

BETWEEN_SKILLS = r"[;,|&\n]| \+ |(?<=\w)\+(?=\w)| and "

_ANY = (*(NOTHING - {"none"}), "any", "all", "*", "anyone", "any day", "either", "both")
_BETWEEN_NAMES = r"[;,|/&+\n]|\b(?:and|or)\b"


def read_who_visits(cells: Cells) -> None:
    """Set the draft's ``required`` and ``allowed``. A vehicle needs all of a place's skills."""
    draft = cells.draft
    if "required" in cells.roles:
        marks = cells.each(cells.of("required"), partial(parse_tick, what="required"), False)
        draft.required = [point for point, marked in enumerate(marks) if marked]
    columns = [_allowed(cells, column) for column in cells.roles.get("allowed", ())]
    columns += [_able(cells)] if "skills" in cells.roles else []
    rows = [[each for each in row if each is not None] for row in zip(*columns, strict=False)]
    if any(rows):
        draft.allowed = [sorted(set.intersection(*row)) if row else None for row in rows]


def _allowed(cells: Cells, column: Headed) -> list[set[int] | None]:
    """Without a fleet, vehicles count from 1, unless a cell has a 0."""
    draft, texts = cells.draft, cells.table.column(column.index)
    plain, fleet = days.plain(texts), draft.fleet
    if fleet:
        return cells.each(texts, cache(lambda cell: _vehicles(cell, plain[cell], fleet)), None)
    rows = cells.each(texts, cache(lambda cell: _numbers(cell, plain[cell])), None)
    numbers = {number for row in rows for number in row or ()}
    first, last = min({1, *numbers}), max(numbers, default=0)
    if last + 1 - first > (count := draft.vehicles or 1):
        draft.faults.add(
            f"{column} names vehicle {last}, but the vehicles number {count}: "
            f"give --vehicles {last + 1 - first} or more, or a --fleet",
            vehicles="COUNT",
        )
    return [row and {number - first for number in row} for row in rows]


def names_vehicles(column: Headed, draft: Draft) -> bool:
    """Whether a column's cells are days of the plan, or its vehicles by name or by number.

    Numbers count only under a heading for what the plan has numbered: days, or vehicles.
    """
    fleet, noun = draft.fleet or (), "".join(plain_words(column.heading)[:1])
    if column.has_days():
        return column.has_days(in_words=True) or any(shift.day for shift in fleet)
    pieces = {piece for cell in column.sample for piece in items_of(cell, _BETWEEN_NAMES)}
    if not fleet and noun in (["day"] if draft.counts_days else ["vehicle", "van"]):
        numbers = {piece.removeprefix(f"{noun} ") for piece in pieces}
        return numbers <= set(map(str, range(1, min(draft.vehicles or 0, MOST_DAYS) + 1)))
    names = (f"{noun} {piece}" if piece.isdecimal() else piece for piece in pieces)
    return any(_named(name, fleet) for name in names if len(name) > 1)


def _vehicles(cell: str, plain: str, fleet: Sequence[Shift]) -> set[int] | None:
    """The vehicles that a cell names, or ``None`` for any."""
    if whole := {k for k, shift in enumerate(fleet) if folded(cell) == folded(shift.name or "")}:
        return whole
    if plain in _ANY:
        return None
    if days.are_days(plain) and all(shift.day for shift in fleet):
        named = days.parse_days(plain)
        found = {k for k, shift in enumerate(fleet) if named.includes(shift.day)}
        if not found:
            worked = some(list(dict.fromkeys(shift.day for shift in fleet)), 7)
            fault = f"no vehicle has the day {excerpt(cell)}; they have {worked}"
            raise InputError(f"{fault}. To leave such places out, give --columns open_on=HEADING")
        return found
    vehicles: set[int] = set()
    for piece in _pieces(cell):
        ends = [_named(end.strip(), fleet) for end in re.split("[-–]", piece)]
        found = _named(piece, fleet)
        if not found and len(ends) == 2 and all(ends):  # a range, in the fleet's order
            found = set(range(min(ends[0]), max(ends[1]) + 1))
        if not found:
            names = [shift.name or "" for shift in fleet]
            offer = did_you_mean(piece, names) or f"; it has {some(list(map(excerpt, names)), 10)}"
            raise InputError(f"the fleet has no vehicle {excerpt(piece)}{offer}")
        vehicles |= found
    return vehicles


def _named(piece: str, fleet: Sequence[Shift]) -> set[int]:
    """The vehicles of one name or kind. "2" serves for "Day 2", if that leaves no doubt."""
    names = [{folded(name).replace(" ", "") for name in (s.name or "", s.kind)} for s in fleet]
    if found := {k for k, own in enumerate(names) if piece.replace(" ", "") in own}:
        return found
    found = {k for k, shift in enumerate(fleet) if piece in folded(shift.kind).split()}
    return found if len({fleet[k].kind for k in found}) == 1 else set()


def _pieces(cell: str) -> list[str]:
    return items_of(cell, " " if re.fullmatch("[0-9 ]+", cell) else _BETWEEN_NAMES)


def _numbers(cell: str, plain: str) -> set[int] | None:
    if plain in _ANY:
        return None
    if days.are_days(plain):
        raise days.needs_days(dated=cell[0].isdigit())
    found = [re.fullmatch(r"(?:[^\W\d]+ ?#?)?([0-9]{1,6})", piece) for piece in _pieces(cell)]
    if not all(found):
        raise InputError(f"allowed names {excerpt(cell)}, but no --fleet gives the vehicles' names")
    return {int(match[1]) for match in found if match}


def _able(cells: Cells) -> list[set[int] | None]:
    fleet, lacking = cells.draft.fleet or [], dict[str, None]()
    known = sorted({skill for shift in fleet for skill in shift.skills or ()})
    if all(shift.skills is None for shift in fleet):
        cells.draft.faults.add(f"{cells.column('skills')} needs a fleet with a column skills")
        return []

    @cache
    def able(cell: str) -> set[int] | None:
        needed = set(items_of(cell, BETWEEN_SKILLS)) - {"any"}
        for skill in needed.difference(known):
            alike = [s for s in known if len(s) > 2 < len(skill) and (s in skill or skill in s)]
            if offer := did_you_mean(skill, alike, 0) or did_you_mean(skill, known, 0.88):
                raise InputError(f"no vehicle has the skill {excerpt(skill)}{offer}")
            lacking[excerpt(skill)] = None
        has = enumerate(shift.skills or frozenset() for shift in fleet)
        return {k for k, own in has if needed <= own or "all" in own} if needed else None

    rows = cells.each(cells.of("skills"), able, None)
    if lacking and "all" not in known:
        warn(f"no vehicle has the skill {some(list(lacking))}, so no visit that needs it is made")
    return rows
