"""Read a table's times: opening hours, windows, weekdays, closed days and due dates."""

import re
from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

from top_ref.files import excerpt, warn
from top_ref.formats.tables.columns import Column
from top_ref.formats.tables.measures import Cells
from top_ref.formats.values import days
from top_ref.formats.values.cells import is_blank, is_tick, parse_tick
from top_ref.formats.values.days import DAY, Days, parse_days
from top_ref.formats.values.numbers import TypedNumber
from top_ref.formats.values.times import ALL_DAY, ALWAYS, CLOSED, ZONE, Hours, Span, TimeStyle
from top_ref.formats.values.units import HOURS_A_DAY, time_unit_in
from top_ref.model.errors import InputError
from top_ref.model.wording import some

_ROLES = (
    *("opens", "closes", "opens2", "closes2", "hours", "weekday", "earliest", "latest", "window"),
    *("due", "open_on", "closed_on"),
)
_PAIRS = (("opens", "closes"), ("opens2", "closes2"), ("earliest", "latest"))
_WORDS = {"opens": "from", "closes": "until", "earliest": "from", "latest": "by", "due": "due"}
_WORDS |= {"open_on": "on", "closed_on": "closed on"}
_BARE = re.compile(r"(?<![0-9:.,h])[0-9]+(?:\.[0-9]+)?(?![0-9:.]| ?[aph])")

Entry = tuple[Days | None, tuple[Span, ...]]


class Timed(NamedTuple):
    """A column of times: each of its cells as ``days.plain`` has it, and how it spells them."""

    role: str
    column: Column
    plain: Mapping[str, str]
    style: TimeStyle


def read_hours(cells: Cells) -> None:
    """Set the draft's ``rules``, and its ``hours`` as they are written."""
    draft = cells.draft
    is_timed = bool(draft.metric == "great_circle" or draft.speed or "hours" in cells.roles)
    columns = time_columns(cells, _ROLES, is_timed)
    if not columns:
        return
    weekdays = {c.column.index: days_in_heading(c.column.heading) for c in columns}
    _check_weekday_columns(cells, [each for each in weekdays.values() if each])
    says_closed = any(
        CLOSED.fullmatch(t) for c in columns if c.role == "weekday" for t in c.plain.values()
    )

    @cache
    def rules_of(row: tuple[str, ...]) -> tuple[Hours, ...]:
        said = {
            c.role: (c.plain[cell], c.style)
            for c, cell in zip(columns, row, strict=True)
            if not is_blank(cell)
        }
        opening, others = _usual_rules(said)
        by_day = [(c, cell) for c, cell in zip(columns, row, strict=True) if c.role == "weekday"]
        if entries := _entries_by_day(by_day, bool(opening), says_closed):
            opening = [
                Hours((*(opening[0].entries if opening else ()), *entries), True),
                *opening[1:],
            ]
        rules = [*opening, *others]
        if "closed_on" in said and (text := said["closed_on"][0]) not in ("never", "no"):
            rules = rules or [Hours(((None, ALL_DAY),), True)]
            closed: Entry = (parse_days(text), ())
            rules[0] = rules[0]._replace(entries=(*rules[0].entries, closed))
        return tuple(rules)

    rows = list(zip(*(cells.table.column(c.column.index) for c in columns), strict=True))
    draft.rules = {p: rules for p, rules in enumerate(cells.each(rows, rules_of, ())) if rules}
    written = {row: _as_written(columns, row) for row in set(rows)}
    draft.hours = [written[row] for row in rows] if draft.rules else None
    if any(re.search(r"\b[PS]H\b", text) for text in written.values()):
        warn("hours on holidays (PH, SH) were passed over; give their dates under 'closed on'")


def time_columns(cells: Cells, roles: Sequence[str], is_timed: bool) -> list[Timed]:
    """The columns with these roles. Only where the instance ``is_timed`` is 9.30 half past nine."""
    found = [(role, column) for role in roles for column in cells.roles.get(role, ())]
    plain = [days.plain(cells.table.column(column.index)) for _, column in found]
    for texts in plain:  # a data frame's dates are all at midnight
        if all(
            re.fullmatch(r"[0-9-]{10}( 00:00(:00)?)?", t) for t in texts.values() if not is_blank(t)
        ):
            texts.update({cell: text[:10] for cell, text in texts.items()})
    every = [text for texts in plain for text in texts.values()]
    zones = {
        (text[:10], zone[1]) for text in every if len(text) > 16 and (zone := re.search(ZONE, text))
    }
    if len(zones) > len(dict(zones)):
        raise InputError(
            f"the times are in different time zones: {some(sorted({z for _, z in zones}))}"
        )
    bare = [_bare_numbers(list(texts.values())) for texts in plain]
    typed = any(isinstance(cell, TypedNumber) for texts in plain for cell in texts)
    unit = cells.draft.units.get("times")
    spelt = _unit_by_spelling([n for numbers in bare for n in numbers], is_timed and not typed)
    shows_24 = bool(re.search(r"(?<![0-9:.])(1[3-9]|2[0-4]|0[1-9])[:.h]", " ".join(every)))
    has_a_clock = any(time.minutes is not None for time in cells.draft.times_of_vehicles())
    timed = []
    for (role, column), texts, numbers in zip(found, plain, bare, strict=True):
        # In "opening hours" the word is no unit, though 9-17 under it means hours of the day.
        stated = time_unit_in(column.heading)
        of_hours = role in ("hours", "weekday", "shift") or (role == "window" and has_a_clock)
        is_small = all(
            float(n) <= 2 * HOURS_A_DAY and n[-3:] not in (".25", ".50") for n in numbers
        )
        chosen = (None if of_hours and stated == "h" else stated) or spelt
        chosen = chosen or ("h" if of_hours and is_small else None)
        if unit and not (unit in ("12h", "24h") and chosen == "hhmm"):
            chosen = unit
        timed.append(Timed(role, column, texts, TimeStyle(cells.draft.style, chosen, shows_24)))
    return timed


def _bare_numbers(texts: Sequence[str]) -> list[str]:
    joined = "\n".join(text for text in texts if not ALWAYS.fullmatch(text))
    return _BARE.findall(
        re.sub(r"[0-9]{4}-[0-9]{2}-[0-9]{2}|[a-z] [0-9]+\b(?![-.])|24/7", "", joined)
    )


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
    text = re.sub(
        r"\b(hours|open|opening|times)\b|[():]",
        "",
        days.plain([heading])[heading].replace("_", " "),
    )
    if not re.match(DAY, text := text.strip()) or not days.are_days(text):
        return None
    return parse_days(text)


def _check_weekday_columns(cells: Cells, columns: Sequence[Days]) -> None:
    worked = dict.fromkeys(shift.day for shift in cells.draft.shifts if shift.day)
    if not columns or cells.roles.keys() & {"hours", "opens", "closes"}:
        return
    if lacking := [day for day in worked if not any(each.includes(day) for each in columns)]:
        cells.draft.faults.add(f"there are hours by day, but no column for {some(lacking)}")


def _usual_rules(said: dict[str, tuple[str, TimeStyle]]) -> tuple[list[Hours], list[Hours]]:
    """The rules within which a visit must be over, and those that bound its start."""
    if any(CLOSED.fullmatch(said[role][0]) for role in said.keys() - {"weekday", "closed_on"}):
        return [Hours(((None, ()),), True)], []
    said = {role: cell for role, cell in said.items() if not ALWAYS.fullmatch(cell[0])}
    if "due" in said and "latest" not in said:
        said["latest"] = said.pop("due")
    first, second, bounds = (_spans_between(said, *pair) for pair in _PAIRS)
    spans = [first + second] if len(first) < 2 else [[span] for span in first + second]
    opening = [Hours(((None, tuple(each)),), True) for each in spans if each]
    others = [Hours(((None, (span,)),)) for span in bounds + _spans_between(said, "", "due")]
    for role, rules in (("hours", opening), ("window", others), ("open_on", others)):
        if role in said:
            text, style = said[role]
            rules.append(
                style.hours(text, f"the {role.replace('open_on', 'days')}", closes=role == "hours")
            )
    return opening, others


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


def _entries_by_day(
    cells: Sequence[tuple[Timed, str]], has_hours: bool, says_closed: bool
) -> list[Entry]:
    """Beside days that are filled in, a blank one has the usual hours, or else is closed."""
    if all(not cell for _, cell in cells):
        return []
    has_ticks = any(is_tick(cell) and not is_blank(cell) for _, cell in cells)
    entries: list[Entry] = []
    for timed, cell in cells:
        heading, when = timed.column.heading, days_in_heading(timed.column.heading)
        if not cell and has_hours and not has_ticks:
            continue
        if not cell and says_closed:
            raise InputError(f"{excerpt(heading)} is blank: write closed, or all day")
        if not is_tick(cell):
            entries.append((when, timed.style.spans(timed.plain[cell], heading, closes=True)))
        elif not (parse_tick(cell, heading) and has_hours):
            entries.append((when, ALL_DAY if parse_tick(cell, heading) else ()))
    return entries


def _as_written(columns: Sequence[Timed], row: Sequence[str]) -> str:
    """A row's times in one line, such as ``9:00-18:00; closed on Tue``."""
    said = {
        c.column.heading if c.role == "weekday" else c.role: " ".join(
            cell.replace("\n", "; ").split()
        )
        for c, cell in zip(columns, row, strict=True)
        if not is_blank(cell)
    }
    lasts = {first: last for first, last in _PAIRS if first in said and last in said}
    parts = []
    for key, text in said.items():
        if key in lasts:
            parts.append(f"{text}-{said[lasts[key]]}")
        elif key not in lasts.values():
            word = _WORDS.get(key.removesuffix("2"), "") if key in _ROLES else key
            parts.append(f"{word} {text}".strip())
    return "; ".join(parts)
