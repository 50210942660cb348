"""Read a table's times: opening hours, windows, weekdays, closed days and due dates."""

import re
from collections.abc import Mapping, Sequence
from functools import cache, partial
from typing import NamedTuple

from top_ref.files import excerpt, warn
from top_ref.formats.draft.record import Draft
from top_ref.formats.tables.columns import Cells, Headed
from top_ref.formats.values import days
from top_ref.formats.values.cells import is_blank, is_tick, parse_tick
from top_ref.formats.values.days import DAY, Days, parse_days
from top_ref.formats.values.numbers import TypedNumber
from top_ref.formats.values.times import (
    ALL_DAY,
    ALWAYS,
    CLOSED,
    ZONE,
    Entry,
    Hours,
    Span,
    TimeStyle,
)
from top_ref.formats.values.units import time_unit_in
from top_ref.model.errors import InputError
from top_ref.model.wording import some

_ROLES = (
    *("opens", "closes", "opens2", "closes2", "hours", "weekday", "earliest", "latest", "window"),
    *("due", "open_on", "closed_on"),
)
_PAIRS = (("opens", "closes"), ("opens2", "closes2"), ("earliest", "latest"))
_WORDS = {"opens": "from", "closes": "until", "earliest": "from", "latest": "by", "due": "due"}
_WORDS |= {"open_on": "on", "closed_on": "closed on"}
_NO_TIME = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}|[a-z] [0-9]+\b(?![-.])|24/7")
_24_HOURS = r"(?<![0-9:.])(1[3-9]|2[0-4]|0[1-9])[:.h]|(?<![-0-9])[0-9]{1,2}-(1[3-9]|2[0-4])\b"
_BARE = re.compile(r"(?<![0-9:.,h])[0-9]+(?:\.[0-9]+)?(?![0-9:.]| ?[aph])")


class Timed(NamedTuple):
    """A column of times: each of its cells as ``days.plain`` has it, and how it spells them."""

    role: str
    column: Headed
    plain: Mapping[str, str]
    style: TimeStyle


def read_hours(cells: Cells) -> None:
    """Set the draft's ``rules``, and its ``hours`` as they are written."""
    draft = cells.draft
    is_timed = bool(draft.metric == "great_circle" or draft.speed or "hours" in cells.roles)
    if not (columns := time_columns(cells, _ROLES, is_timed)):
        return
    _check_weekday_columns(cells)
    rows = list(zip(*(cells.table.column(each.column.index) for each in columns), strict=True))
    every = cells.each(rows, cache(partial(_rules, columns)), ())
    draft.rules = {point: rules for point, rules in enumerate(every) if rules}
    written = {row: _as_written(columns, row) for row in set(rows)}
    draft.hours = [written[row] for row in rows] if draft.rules else None
    if any(re.search(r"\b[PS]H\b", text) for text in written.values()):
        warn("hours on holidays (PH, SH) were passed over; give their dates under 'closed on'")


def time_columns(cells: Cells, roles: Sequence[str], is_timed: bool) -> list[Timed]:
    """The columns with these roles. Only where the instance ``is_timed`` is 9.30 half past nine."""
    found = [(role, column) for role in roles for column in cells.roles.get(role, ())]
    plain = [_without_midnights(cells.table.column(column.index)) for _, column in found]
    every = [text for texts in plain for text in texts.values()]
    zones = {(text[:10], zone[1]) for text in every if (zone := re.search(ZONE, text))}
    if len(zones) > len(dict(zones)):
        raise InputError("the times of one day are in different time zones")
    is_typed = any(isinstance(cell, TypedNumber) for texts in plain for cell in texts)
    spelt = _unit_by_spelling(_bare_numbers(every), is_timed and not is_typed)
    shows_24 = bool(re.search(_24_HOURS, " ".join(every)))
    timed = []
    for (role, column), texts in zip(found, plain, strict=True):
        unit = _unit_of(role, column, list(texts.values()), spelt, cells.draft)
        timed.append(Timed(role, column, texts, TimeStyle(cells.draft.style, unit, shows_24)))
    return timed


def _without_midnights(cells: Sequence[str]) -> dict[str, str]:
    """A column of dates that are all at midnight, as a data frame's are, holds days."""
    texts = days.plain(cells)
    said = (text for text in texts.values() if not is_blank(text))
    are_days = all(re.fullmatch(rf"{DAY}( 00:00(:00)?)?", text) for text in said)
    return {cell: text.split(" 00:")[0] for cell, text in texts.items()} if are_days else texts


def _unit_of(
    role: str, column: Headed, texts: list[str], spelt: str | None, draft: Draft
) -> str | None:
    """In "opening hours" the word is no unit, though 9-17 under it means hours of the day."""
    flagged, stated = draft.options.unit_of.get("times"), time_unit_in(column.heading)
    if flagged and not (flagged in ("12h", "24h") and spelt):
        return flagged
    has_a_clock = any(time.minutes is not None for time in draft.times_of_vehicles())
    has_ranges = role in ("hours", "weekday", "shift") or (role == "window" and has_a_clock)
    if stated not in (None, "h") or not has_ranges:
        return stated or spelt
    are_hours = (float(n) <= 48 and n[-3:] not in (".25", ".50") for n in _bare_numbers(texts))
    return spelt or ("h" if all(are_hours) else None)


def _bare_numbers(texts: Sequence[str]) -> list[str]:
    joined = "\n".join(text for text in texts if not ALWAYS.fullmatch(text))
    return _BARE.findall(_NO_TIME.sub("", joined))


def _unit_by_spelling(numbers: Sequence[str], is_timed: bool) -> str | None:
    """0930 is a time of day. So is 9.30, but 9.50 could as well be nine and a half."""
    if any(re.fullmatch("0[0-9]{3}", number) for number in numbers):
        return "hhmm"
    dotted = all(re.fullmatch(r"([01]?[0-9]|2[0-4])\.[0-5][0-9]", number) for number in numbers)
    minutes = {number[-2:] for number in numbers}
    is_decimal = minutes & {"25", "50"} and minutes <= {"00", "25", "50"}
    return "hhmm" if numbers and dotted and is_timed and not is_decimal else None


def days_in_heading(heading: str) -> Days | None:
    """The days of a column headed Mon, Sat-Sun or Monday hours."""
    text = days.plain_one(heading).replace("_", " ")
    text = re.sub(r"\b(hours|open|opening|times)\b|[():]", "", text).strip()
    return parse_days(text) if re.match(DAY, text) and days.are_days(text) else None


def _check_weekday_columns(cells: Cells) -> None:
    columns = [days_in_heading(column.heading) for column in cells.roles.get("weekday", ())]
    worked = dict.fromkeys(shift.day for shift in cells.draft.shifts if shift.day)
    lacking = [day for day in worked if not any(each and each.includes(day) for each in columns)]
    if columns and lacking and not cells.roles.keys() & {"hours", "opens", "closes"}:
        cells.draft.faults.add(f"there are hours by day, but no column for {some(lacking)}")


def _rules(columns: Sequence[Timed], row: Sequence[str]) -> tuple[Hours, ...]:
    """What a row's cells ask of a visit's time."""
    cells = list(zip(columns, row, strict=True))
    said = {c.role: (c.plain[cell], c.style) for c, cell in cells if not is_blank(cell)}
    closed_on = said.pop("closed_on", ("never",))[0]
    said = {r: cell for r, cell in said.items() if r != "weekday" and not ALWAYS.fullmatch(cell[0])}
    if any(CLOSED.fullmatch(text) for text, _ in said.values()):
        return (Hours(((None, ()),)),)
    opening = _opening(said)
    entries = _entries_by_day([cell for cell in cells if cell[0].role == "weekday"], bool(opening))
    shut: list[Entry] = [] if closed_on in ("never", "no") else [(parse_days(closed_on), ())]
    rules = [Hours((*usual, *entries, *shut), True) for usual in opening or [()] * bool(entries)]
    rules += [Hours(((None, ALL_DAY), *shut), True)] * len(shut)
    last = "latest" if "latest" in said else "due"
    for pair in [("earliest", last), ("", "due")][: 1 + (last == "latest")]:
        is_due = pair[1] == "due" and "due" in said
        rules += (Hours(((None, (span,)),), is_due=is_due) for span in _spans_between(said, *pair))
    for role, (text, style) in said.items():
        if role in ("window", "open_on"):
            rules.append(style.hours(text, f"the {role}", closes=False))
    return tuple(rules)


def _opening(said: Mapping[str, tuple[str, TimeStyle]]) -> list[tuple[Entry, ...]]:
    """The entries of each rule within which a visit must be over."""
    first, second = (_spans_between(said, *pair) for pair in _PAIRS[:2])
    groups = [first + second] if len(first) < 2 else [[span] for span in first + second]
    rules: list[tuple[Entry, ...]] = [((None, tuple(spans)),) for spans in groups if spans]
    if "hours" in said:
        text, style = said["hours"]
        if re.fullmatch("[0-9]{4}-..-..", text):
            raise InputError(f"the hours are a date, {text}: has the spreadsheet changed them?")
        rules.append(style.hours(text, "the hours", closes=True).entries)
    return rules


def _spans_between(said: Mapping[str, tuple[str, TimeStyle]], first: str, last: str) -> list[Span]:
    """From one column to another. A day alone runs to its end, and is a rule of its own."""
    if first not in said and last not in said:
        return []
    style = (said.get(first) or said[last])[1]
    begins, ends = (said[role][0] if role in said else "" for role in (first, last))
    timed = re.match(rf"{DAY} .", begins)
    if re.fullmatch(DAY, ends) and not (timed and last == "closes"):
        ends += " 23:59"
    what = " and ".join(role for role in (first, last) if role in said)
    if begins and ends and not timed and (re.match(DAY, begins) or re.match(DAY, ends)):
        return [style.span(begins, "", what), said[last][1].span("", ends, what)]
    return [style.span(begins, ends, what)]


def _entries_by_day(cells: Sequence[tuple[Timed, str]], has_hours: bool) -> list[Entry]:
    """Beside days that are filled in, a blank one has the usual hours, or else is closed."""
    if all(not cell for _, cell in cells):
        return []
    has_ticks = any(is_tick(cell) and not is_blank(cell) for _, cell in cells)
    entries: list[Entry] = []
    for timed, cell in cells:
        heading, when = timed.column.heading, days_in_heading(timed.column.heading)
        if not cell and has_hours and not has_ticks:
            continue
        is_crossed = cell.lower() == "x" and any(re.search("[0-9]{2}", other) for _, other in cells)
        if is_crossed or (not cell and any(CLOSED.fullmatch(other.lower()) for _, other in cells)):
            raise InputError(f"{excerpt(heading)} is {cell or 'blank'}: write closed, or all day")
        if not is_tick(cell):
            entries.append((when, timed.style.spans(timed.plain[cell], heading, closes=True)))
        elif not (parse_tick(cell, heading) and has_hours):
            entries.append((when, ALL_DAY if parse_tick(cell, heading) else ()))
    return entries


def _as_written(columns: Sequence[Timed], row: Sequence[str]) -> str:
    """A row's times in one line, such as ``9:00-18:00; closed on Tue``."""
    keys = (each.column.heading if each.role == "weekday" else each.role for each in columns)
    texts = (" ".join(cell.replace("\n", "; ").split()) for cell in row)
    said = {key: text for key, text in zip(keys, texts, strict=True) if not is_blank(text)}
    lasts = {first: last for first, last in _PAIRS if first in said and last in said}
    parts = []
    for key, text in said.items():
        if key in lasts:
            parts.append(f"{text}-{said[lasts[key]]}")
        elif key not in lasts.values():
            word = _WORDS.get(key.removesuffix("2"), "") if key in _ROLES else key
            parts.append(f"{word} {text}".strip())
    return "; ".join(parts)
