"""Opening hours and time windows, as cells spell them."""

import re
from collections.abc import Iterator, Mapping

from top_ref.files import excerpt
from top_ref.formats.draft.record import Span
from top_ref.formats.tables.cells import NOTHING
from top_ref.formats.values.numbers import NumberStyle, TypedNumber
from top_ref.formats.values.units import (
    CLOCK,
    MINUTES_A_DAY,
    Amount,
    Quantity,
    convert,
    parse_time_of_day,
    time_of_day,
)
from top_ref.model.errors import InputError

PAIRS = (("opens", "closes"), ("opens2", "closes2"), ("earliest", "latest"))

_NOON = MINUTES_A_DAY // 2
_ALWAYS = re.compile(
    r"(open )?(24 ?(h|hrs?|hours?)|24 ?[/x] ?(7|24)|always( open)?"
    r"|all day|any ?(time)?|open|flexible)"
)
_CLOSED = re.compile(
    r"(temporarily |permanently )?(closed|shut|never|geschlossen|fermé|cerrado|chiuso|gesloten)"
)
_BETWEEN_SPANS = re.compile(r"[;/&|+\n]|,(?![0-9]{1,2}(?![0-9:.h]| ?[-–ap]))|\b(?:and|und|et)\b")
_SPANS_SIDE_BY_SIDE = re.compile(r"(?<=[0-9m]) (?=[0-9][0-9:.h]*(?: ?[ap]m)? ?[-–—])")
_WITHIN_SPAN = re.compile(r" ?(?:[-–—−~]|\.\.|\b(?:to|until|till|bis|à)\b) ?")
_FROM = re.compile(
    r"^(?:(?:daily|every day|mo-su|mon-sun|open):? )?(?:(?:from|after|ab) |(before|by) )?"
)
_DAY = re.compile(
    r"\b(mo|tu|we|th|fr|sa|su)([a-z]{1,4}day|[nedutir]{0,3})\b|[0-9]{4}-[0-9]{2}-[0-9]{2}"
)
_CLOCK_TIME = re.compile(
    r"(?<![0-9-]{8}[ T])(?<![0-9:])[0-9]{1,2}(:[0-9]{2}\b| ?[ap]m\b)", re.IGNORECASE
)


def has_clock_time(cell: str) -> bool:
    """Whether a cell begins with a time of day, or gives some for days of the week."""
    found = _CLOCK_TIME.search(cell[:100])
    return found is not None and (found.start() == 0 or bool(_DAY.match(cell.lower())))


def is_always_open(cell: str) -> bool:
    """Whether a cell says so, as 24/7 does."""
    return _ALWAYS.fullmatch(cell[:100].lower()) is not None


def is_range(cell: str) -> bool:
    """Whether a cell tries to give hours from one time to another."""
    text = re.sub(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", "", cell[:100].lower())
    words = _ALWAYS.fullmatch(text) or _CLOSED.fullmatch(text)
    return bool(words or re.search(r"[0-9mhn] ?([-–—−~]|to|until|till|bis) ?[0-9nm]", text))


def is_time(cell: str) -> bool:
    """Whether a cell tries to give a time, or hours."""
    text = cell[:100].lower()
    return bool(is_range(cell) or re.search("[0-9]|noon|midnight", text))


class HoursReader:
    """Reads the times in a table's rows, and remembers the spans that ran past midnight."""

    def __init__(self, style: NumberStyle, units: Mapping[str, str | None]) -> None:
        self.style, self._units = style, units
        self.past_midnight: set[Span] = set()

    def rules(self, cells: Mapping[str, str]) -> list[list[Span]]:
        """What a row's cells, by role, ask of a visit's time."""
        said = {
            role: text
            if isinstance(text, TypedNumber)
            else " ".join(text.lower().replace("\n", ";").split())
            for role, text in cells.items()
            if text.lower() not in NOTHING
        }
        if any(_CLOSED.fullmatch(text) for text in said.values()):
            return [[]]
        said = {role: text for role, text in said.items() if not _ALWAYS.fullmatch(text)}
        opening = [*self._pair(said, *PAIRS[0]), *self._pair(said, *PAIRS[1])]
        rules = [opening, list(self._pair(said, *PAIRS[2]))]
        rules += [self._ranges(said[role], role) for role in ("hours", "window") if role in said]
        return [rule for rule in rules if rule]

    def _pair(self, said: Mapping[str, str], first: str, last: str) -> Iterator[Span]:
        if first in said or last in said:
            yield self.span(said.get(first, ""), said.get(last, ""), first, last)

    def _ranges(self, text: str, role: str) -> list[Span]:
        if len(text) > 500 or _DAY.search(re.sub("mo-su|mon-sun", "", text)):
            raise InputError(
                f"{excerpt(text)} depends on the day, but all vehicles share one clock: give the "
                "hours alone, and name the days that suit in a column headed allowed"
            )
        listed = re.sub(r"[(\[]([^][(),]+), ?([^][(),]+)[)\]]", r"\1-\2;", text).strip("[]")
        pieces = _BETWEEN_SPANS.split(_SPANS_SIDE_BY_SIDE.sub(";", listed))
        spans = [self._range(piece.strip(), role) for piece in pieces if piece.strip()]
        if not spans:
            raise InputError(f"the {role} must be like 09:00-17:00, not {excerpt(text)}")
        return spans

    def _range(self, text: str, role: str) -> Span:
        prefix = _FROM.match(text)
        assert prefix is not None
        times = _WITHIN_SPAN.split(text[prefix.end() :])
        if len(times) == 1 and prefix[0].endswith(("from ", "after ", "ab ", "before ", "by ")):
            times = ["", *times] if prefix[1] else [*times, ""]
        elif len(times) == 1 and role == "window":
            times *= 2
        if len(times) != 2 or not any(times):
            raise InputError(f"the {role} must be like 09:00-17:00, not {excerpt(text)}")
        first, last = times
        if re.search(r"[ap]\.?m\.?$", last) and re.fullmatch(
            r"(1[0-2]|[1-9])([:.][0-9]{2})?", first
        ):
            late, ends = (convert(parse_time_of_day(t, role), "min") for t in (f"{first} pm", last))
            first += " pm" if late < ends or ends < _NOON <= late - 4 * 60 else " am"
        return self.span(first, last, role, role)

    def span(self, first: str, last: str, first_role: str, last_role: str) -> Span:
        """From one cell to another. A last time before the first is after midnight."""
        begins, ends = self._time(first, first_role), self._time(last, last_role)
        closes = last_role in ("closes", "closes2", "hours")
        if not (isinstance(ends, Quantity) and ends.unit == CLOCK):
            return Span(begins, ends, closes)
        opens = begins.value if isinstance(begins, Quantity) and begins.unit == CLOCK else None
        all_day = closes and opens == ends.value == 0
        if all_day or (opens is None and not ends.value) or (opens or 0) > ends.value:
            could_be_afternoon = (
                ends.value > 0 and (opens or 0) < ends.value + _NOON < MINUTES_A_DAY
            )
            if could_be_afternoon and not re.match(r"0[0-9]|.*am?\b", last.lower()):
                raise InputError(
                    f"{excerpt(last)} is before {excerpt(first)}: write the afternoon as in 17:00 "
                    "or 5 pm, and the night as in 26:00 or 2 am"
                )
            span = Span(begins, Quantity(ends.value + MINUTES_A_DAY, CLOCK), closes)
            self.past_midnight |= {span} if ends.value else set()
            return span
        return Span(begins, ends, closes)

    def _time(self, text: str, role: str) -> Amount | None:
        if not text or (text == "inf" and role in ("latest", "closes", "window")):
            return None
        time = parse_time_of_day(text, "each of the hours" if role == "hours" else role, self.style)
        unit = self._units.get(role)
        return time if unit is None else time_of_day(time, unit)
