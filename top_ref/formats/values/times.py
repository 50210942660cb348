"""Times of day and opening hours, as cells and flags spell them."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from top_ref.files import excerpt
from top_ref.formats.refusals import Refusal
from top_ref.formats.values.days import DAY, DAYS, Day, Days, not_a_day, parse_days
from top_ref.formats.values.numbers import PLAIN, NumberStyle, looks_numeric
from top_ref.formats.values.units import (
    CLOCK,
    HOURS_A_DAY,
    MINUTES_A_DAY,
    SECONDS,
    Amount,
    Quantity,
    convert,
    exactly,
    in_unit,
    parse_amount,
    unit_of,
)
from top_ref.model.errors import InputError
from top_ref.model.instance import Number
from top_ref.model.values import WEEKDAYS

NOON = MINUTES_A_DAY // 2
NIGHT = 7 * 60
"""Few places open before this, so an earlier hour without am or a leading 0 may be pm."""
_LAST_EPOCH_SECOND = 10**11
"""Seconds since 1970 stay below this for three thousand years; milliseconds passed it in 1973."""

ALWAYS = re.compile(
    r"(open )?(24 ?(h|hrs?|hours?)|24 ?[/x] ?(7|24)|always( open)?"
    r"|0?0:00 ?- ?23:59|all day|any ?(time)?|open|flexible)"
)
CLOSED = re.compile(r"(temporarily |permanently )?(closed|shut|never|off)")

_WORDS = {"noon": "12:00", "midday": "12:00", "midnight": "00:00"}
_HALVES = {"am": "until 12:00", "morning": "until 12:00", "pm": "from 12:00"}
_HALVES["afternoon"] = _HALVES["pm"]
ZONE = r"(?<=:[0-9]{2}) ?(z|utc|\+[0-9]{2}:[0-9]{2}|(?<=:..:..)-[0-9]{2}:[0-9]{2})$"
_ON_A_DAY = rf"({DAY}),?(?: at)? ?(.*)"
_TIME_OF_DAY = re.compile(
    r"([0-9]{1,2})(?:[:.h] ?([0-5][0-9])(?::([0-5][0-9])(?:\.0+)?)?)? ?(?:([ap])\.? ?m?\.?|h|hrs?)?"
)
_BETWEEN_SPANS = re.compile(
    r"[;/&|]|,(?![0-9]{1,2}(?![0-9:.h]| ?[-ap]))|\band\b"
    r"|(?<=[0-9m]) (?=[0-9][0-9:.h]*(?: ?[ap]m)? ?-)"
)
_WITHIN_SPAN = re.compile(r" ?(?:-|\.\.|\b(?:to|until|till|before|by)\b) ?")
_BEGINS_WITH_A_TIME = rf"(?!20..-)({DAYS}:? )?[0-9]{{1,2}}(:[0-9]{{2}}| ?[ap]m\b)"
_UNMARKED_LAST = r"[ ,/]([7-9]|10)(:..)? ?- ?([1-9]|1[01])(:..)?$"
_CLOSED_FIRST = rf"^closed(?: on|:)? ({DAYS}) ?[,./] ?(?={DAY}(?: ?- ?| to ){DAY}:? [0-9])"
_CLOSED_ON = rf"(?:^|(?<=[0-9mh,;(]) ?)(?:closed|except|not)(?: on|:)? ((?>{DAYS}))(?![ :]*[0-9])"


class Time(NamedTuple):
    """A time, as an amount since the start of the clock or since the midnight of a ``day``."""

    amount: Amount
    day: Day | None = None
    could_be_pm: bool = False
    """Whether it is an hour before noon that has neither am nor a leading 0."""

    @property
    def minutes(self) -> float | None:
        """The minutes after midnight, if it is a time of day."""
        return float(convert(self.amount, "min")) if unit_of(self.amount) == CLOCK else None


class Span(NamedTuple):
    """From one time to another, either of which may be missing."""

    first: Time | None = None
    last: Time | None = None


Entry = tuple[Days | None, tuple[Span, ...]]
"""Some days, or ``None`` for all, and their spans."""


class Hours(NamedTuple):
    """When a place can be visited. On each day, the last entry that includes that day holds."""

    entries: tuple[Entry, ...]
    closes: bool = False
    """Whether a visit must be over by the end of a span, and not only have begun."""
    is_due: bool = False
    """Whether it ends with a deadline, which a route can pass only once."""


ALL_DAY = (Span(),)


def on_the_clock(minutes: float, day: Day | None = None) -> Time:
    """So many minutes after midnight."""
    return Time(Quantity(minutes, CLOCK), day)


class TimeStyle(NamedTuple):
    """How a column spells its times. Each method takes text as ``days.plain`` gives it."""

    numbers: NumberStyle = PLAIN
    unit: str | None = None
    """That of bare numbers, or ``12h`` or ``24h`` for hours without am and pm."""
    shows_24_hours: bool = False
    """Whether the table has a time such as 17:00, so that 9:00 is not in the evening."""

    def time(self, text: str, what: str) -> Time:
        """A bare number, or a time such as ``09:30``, ``0930``, ``5 pm`` or ``tue 9h30``."""
        if dated := re.fullmatch(_ON_A_DAY, text):
            time = self.time(re.sub(ZONE, "", dated[2]) or "00:00", what)
            if time.minutes is not None:
                return time._replace(day=parse_days(dated[1]).named[0])
        text = re.sub(r"^(0[0-9])([0-5][0-9])$", r"\1:\2", _WORDS.get(text, text))
        if looks_numeric(text) and text.count(".") < 2:
            return self._bare(self.numbers.number(text, what), text)
        found = _TIME_OF_DAY.fullmatch(text)
        if found and int(found[1]) <= (12 if found[4] else 2 * HOURS_A_DAY):
            hours, minutes, seconds = (int(part or 0) for part in found.groups()[:3])
            hours = hours % 12 + 12 * (found[4] == "p") if found[4] else hours
            marked = bool(found[4]) or text[0] == "0" or "h" in text
            return self._of_day((hours * 3600 + minutes * 60 + seconds) / 60, marked)
        if re.fullmatch(r"[0-9.,]+ ?(s|min|h|d)[a-z]*|[0-9]+ days? [0-9:]+", text):
            amount = parse_amount(text, what, self.numbers)
            if unit_of(amount) in SECONDS:
                return Time(amount)
        if re.match(r"[0-9]+([-./])[0-9]+\1[0-9]", text):
            raise not_a_day(text)
        raise InputError(f"{what} must be a time such as 09:30 or 5 pm, not {excerpt(text)}")

    def _bare(self, number: Number, text: str) -> Time:
        if (value := exactly(number)) > _LAST_EPOCH_SECOND:
            raise InputError(f"{text} may be in milliseconds: give seconds, or 2027-01-04 09:00")
        if self.unit == "hhmm":
            hours, minutes = divmod(value * (100 if value < HOURS_A_DAY + 1 else 1), 100)
            if minutes >= 60:
                raise InputError(f"{text} is not a time in hours and minutes")
            return self._of_day(float(hours * 60 + minutes), text[0] == "0")
        if self.unit in ("h", "d", "12h", "24h"):
            seconds = round(value * SECONDS["d" if self.unit == "d" else "h"])
            return self._of_day(seconds / 60, self.unit == "d" or text[0] == "0")
        return Time(in_unit(number, self.unit))

    def _of_day(self, minutes: float, marked: bool) -> Time:
        if marked or self.unit == "24h" or not 60 <= minutes < NOON:
            return on_the_clock(minutes)
        if self.unit == "12h":
            return on_the_clock(minutes + NOON * (minutes < NIGHT))
        return Time(Quantity(minutes, CLOCK), None, minutes < NIGHT or not self.shows_24_hours)

    def span(self, first: str, last: str, what: str) -> Span:
        """From one text to another. A last time that is not after the first is on the next day."""
        if self.unit == "12h" and re.match("1[3-9]|2[0-9]", last):
            return self._replace(unit="24h").span(first, last, what)
        begins = self.time(first, what) if first else None
        ends = self.time(last, what) if last not in ("", "inf") else None
        opens = None if begins is None else begins.minutes
        if ends is None or ends.minutes is None or (ends.day and not (begins and begins.day)):
            return Span(begins, ends)
        if begins is not None and begins.day is not None:
            if ends.day is not None:
                return Span(begins, ends)
            ends = ends._replace(day=begins.day)
        closes = ends.minutes or 0.0
        if closes and (opens is None or opens <= closes):
            if begins and ends.could_be_pm != begins.could_be_pm:
                return Span(begins._replace(could_be_pm=False), ends._replace(could_be_pm=False))
            return Span(begins, ends)
        if self.unit == "12h" and begins and closes > NOON and not re.search("[ap]", first + last):
            return Span(on_the_clock((opens or 0) % NOON, begins.day), ends)  # as in 6:00-2:00
        if (opens or 0) < closes + NOON and closes and not re.match(r"0|.*am?\b", last):
            if self.unit == "12h":
                return Span(begins, on_the_clock(closes + NOON, ends.day))
            if self.unit != "24h" and closes < NOON + 60:
                raise am_or_pm(f"{excerpt(last)} is before {excerpt(first)}")
        return Span(begins, on_the_clock(closes + MINUTES_A_DAY, ends.day))

    def spans(self, text: str, what: str, *, closes: bool) -> tuple[Span, ...]:
        """Ranges such as ``9:00-12:30, 15:00-18:00``. A booking may be one time."""
        text = re.sub(r"[(\[]([^][(),]+), ?([^][(),]+)[)\]]", r"\1-\2;", text).strip("[]():,. ")
        if CLOSED.fullmatch(text):
            return ()
        if not text or ALWAYS.fullmatch(text):
            return ALL_DAY
        pieces = filter(None, (piece.strip() for piece in _BETWEEN_SPANS.split(text)))
        spans = tuple(self._range(_HALVES.get(piece, piece), what, closes) for piece in pieces)
        begins = [(span.first and span.first.minutes) or 0 for span in spans]
        if begins != sorted(begins) and re.search(_UNMARKED_LAST, text) and self.unit != "24h":
            raise InputError(f"{excerpt(text)} runs backwards: write the last as 07:00 or 19:00")
        return spans

    def _range(self, text: str, what: str, closes: bool) -> Span:
        bare = re.sub(r"^(open:? )?(from |after )?|\+$| onwards?$", "", text)
        times = _WITHIN_SPAN.split(bare)
        if len(times) == 1 and re.search(r"from |after |\+|onward", text):
            times.append("")
        elif len(times) == 1 and not closes:
            return Span(*[self.time(bare, what)] * 2)
        if len(times) != 2 or not any(times):
            raise InputError(f"{what} must be like 09:00-17:00, not {excerpt(text)}")
        first, last = times
        if re.search(r"[ap]\.?m\.?$", last) and re.fullmatch(r"(1[0-2]|[1-9])([:.]..)?", first):
            late, ends = (self.time(each, what).minutes or 0 for each in (f"{first} pm", last))
            first += " pm" if late < ends or ends < NOON <= late - 4 * 60 else " am"
        return self.span(first, last, what)

    def hours(self, text: str, what: str, *, closes: bool) -> Hours:
        """Ranges, perhaps with their days: ``tue-sun 9:30-18:00`` or ``9:00-18:00; tu off``."""
        usual, by_day = list[Entry](), list[Entry]()
        for days, times, adds in _clauses(text, what):
            spans = self.spans(times, what, closes=closes)
            if days is None and by_day and by_day[-1][1]:
                days = by_day[-1][0]  # as in "Mon 9-12; 14-18"
            is_daily = days and not days.season and set(days.named) == set(WEEKDAYS)
            if is_daily and spans and by_day and not any(others for _, others in by_day):
                days = None  # as in "Mon closed; daily 9-17"
            entries = usual if days is None else by_day
            for earlier, others in entries[-1:] if spans else ():
                if earlier == days and others:
                    spans = others + spans
                elif adds and earlier and days and set(earlier.named) & set(days.named):
                    raise InputError(
                        f"{excerpt(text)} names a day twice: part the rules with ; if the later "
                        "replaces the earlier, or else give that day all of its hours at once"
                    )
            entries.append((days, spans))
        if not usual and not any(spans for _, spans in by_day):
            usual = [(None, ALL_DAY)]
        return Hours((*usual, *by_day), closes)


def _clauses(text: str, what: str) -> Iterator[tuple[Days | None, str, bool]]:
    """Each part's days and times, and whether only a comma parts it from the one before."""
    if not re.search("[a-z]{2}|[0-9]{4}-[0-9]{2}-", text):
        yield None, text, False
        return
    text = re.sub(rf"({DAY})( [0-9:]+ ?- ?)\1 ", r"\1\2", text)
    text = re.sub(_CLOSED_FIRST, r"\1 off;", text)
    text = re.sub(_CLOSED_ON, r";\1 off;", text.replace("24/7", "24h"))
    text = re.sub(rf"\| ?(?={DAY})", ";", text)
    for clause in filter(None, (clause.strip("(), ") for clause in text.split(";"))):
        first, *rest = (part.strip("():, ") for part in re.split(f"({DAYS})", clause))
        days, times = rest[::2], rest[1::2]
        first = first.removeprefix("open").removesuffix(" on").strip() if days else first
        runs_on = any(each.endswith(("-", " to")) for each in (first, *times[:-1]))
        if days and (runs_on or (CLOSED.fullmatch(first) and times[0])):
            raise InputError(f"{what} must give each day its own times, not {excerpt(text)}")
        if first and days and not times[-1]:  # as in "9:00-18:00 Mon-Fri"
            first, times = "", [first, *times[:-1]]
        if first:
            yield None, first, False
        for k, (each, said) in enumerate(zip(days, times, strict=True)):
            yield parse_days(each), said, k > 0 and len(said) > 0


def am_or_pm(cause: str) -> Refusal:
    """Word the refusal of an hour that could be in either half of the day."""
    return Refusal(
        f"{cause}, and could be am or pm: write it as in 02:30, 14:30 or 2:30 pm. Or give --units "
        "times=12h if 1:00 to 6:59 are in the afternoon, or --units times=24h if they are not",
        units="times=UNIT",
    )


def has_clock_time(cell: str) -> bool:
    """Whether a cell begins with a time of day, or gives some for days of the week."""
    return re.match(_BEGINS_WITH_A_TIME, cell.lower()) is not None


def is_range(cell: str) -> bool:
    """Whether a cell tries to give hours from one time to another."""
    text = re.sub(r"[0-9]+([-./])[0-9]+\1[0-9]{2,4}\b(?![.:])", "", cell[:100].lower())
    text = re.sub(ZONE, "", text) if cell[:4].isdecimal() and cell[4:5] == "-" else text
    words = ALWAYS.fullmatch(text) or CLOSED.fullmatch(text)
    return bool(words or re.search(r"[0-9mhn] ?([-–—−~]|to|until|till) ?[0-9nm]", text))
