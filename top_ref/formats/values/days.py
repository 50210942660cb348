"""Weekdays and dates, as cells and flags spell them."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from typing import NamedTuple

from top_ref.files import excerpt
from top_ref.formats.refusals import MOST_DAYS, Refusal
from top_ref.formats.values.numbers import TO_ASCII
from top_ref.model.errors import InputError
from top_ref.model.values import WEEKDAYS

Day = str
"""One of ``WEEKDAYS``, or a date as 2027-01-04."""

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?:{'|'.join(_MONTHS)})(?:[uchilyest]{{1,4}}|[a-z]{{0,3}}(?:ary|ber))?\b\.?"
_WEEKDAY = (
    r"(?:(?:mon|tues|wednes|thurs|fri|satur|sun)days?|mon?|tue?s?|wed?s?|thu?r?s?|fri?|sat?|sun?)"
    r"\b\.?"
)
_DATE = r"[0-9]{4}-[0-9]{2}-[0-9]{2}"
_OF_THE_YEAR = rf"{_MONTH}(?: [0-9]{{1,2}}\b(?![:.h][0-9]| ?- ?[0-9]| ?[ap]m| to [0-9]))?"
_GROUPS = {"daily": "mo-su", "every ?day": "mo-su", "weekdays?": "mo-fr", "weekends?": "sa-su"}
_TO = r" ?(?:-|\.\.|to |through |thru ) ?"

DAY = rf"(?:{_WEEKDAY}|{_DATE})"
_ITEM = rf"\b(?:{DAY}(?:{_TO}{DAY})?|{_OF_THE_YEAR}(?:{_TO}{_OF_THE_YEAR})?|[ps]h\b)"
DAYS = rf"{_ITEM}(?:(?: ?[,/&+:] ?| | and | or | except ){_ITEM})*"
"""A list of days in ``plain`` text. OpenStreetMap's PH and SH stand for holidays."""

_NUMERIC_DATE = re.compile(r"\b([0-9]{1,2})([-./])([0-9]{1,2})\2([0-9]{4}|[0-9]{2}(?=$| ))\b")
_SPELT_DATES = (
    rf"\b(?P<d>[0-9]{{1,2}})(?:st|nd|rd|th)?[ -](?P<m>{_MONTH}),?[ -](?P<y>20[0-9]{{2}})\b",
    rf"\b(?P<m>{_MONTH}) (?P<d>[0-9]{{1,2}})(?:st|nd|rd|th)?,? (?P<y>20[0-9]{{2}})\b",
    rf"\b(?P<y>20[0-9]{{2}})[ /.](?P<m>{_MONTH}|[01]?[0-9])[ /.](?P<d>[0-9]{{1,2}})\b",
)
_DAYS_OF_A_MONTH = {
    rf"\b{_WEEKDAY} ([0-9]{{1,2}})(?:st|nd|rd|th)? ({_MONTH})": r"\2 \1",
    rf"\b({_MONTH}) ([0-9]{{1,2}})-([0-9]{{1,2}})(?= off| closed)": r"\1 \2-\1 \3",
}


class Days(NamedTuple):
    """Some weekdays, dates and days of the year such as 12-25, perhaps only within a season."""

    named: tuple[str, ...]
    season: tuple[str, ...] = ()

    def includes(self, day: Day | None) -> bool:
        """Whether a day of the plan is among them. ``None`` is a day without a name."""
        dated = [name for name in (*self.named, *self.season) if name not in WEEKDAYS]
        if day is None and not dated and len(set(self.named)) in (0, 7):
            return bool(self.named)
        if day is None or (dated and day in WEEKDAYS):
            raise needs_days(dated=bool(dated))
        in_season = not self.season or day[5:] in self.season
        return in_season and any(name in self.named for name in (weekday(day), day, day[5:]))


def needs_days(*, dated: bool) -> Refusal:
    """Word the refusal of a place that depends on a day which the vehicles do not have."""
    kind, example = ("date", "2027-01-04..2027-01-08") if dated else ("day", "Mon-Fri")
    return Refusal(
        f"this depends on the {kind}, but the vehicles have none: give it as in --days {example}, "
        "or in a fleet's column day",
        days="DAYS",
    )


def weekday(day: Day) -> str:
    """One of ``WEEKDAYS``."""
    return day if day in WEEKDAYS else WEEKDAYS[date.fromisoformat(day).weekday()]


def later(day: Day, count: int) -> Day:
    """The day so many days after another."""
    if day in WEEKDAYS:
        return WEEKDAYS[(WEEKDAYS.index(day) + count) % 7]
    return str(date.fromisoformat(day) + timedelta(count))


def days_between(first: Day, last: Day) -> int:
    """How many days after one day another comes. A weekday is the next of its name."""
    if last in WEEKDAYS:
        return (WEEKDAYS.index(last) - WEEKDAYS.index(weekday(first))) % 7
    if first in WEEKDAYS:
        raise needs_days(dated=True)
    return (date.fromisoformat(last) - date.fromisoformat(first)).days


def plain(cells: Sequence[str]) -> dict[str, str]:
    """Each cell of a column in lower case, with one kind of dash and with dates as 2027-01-04.

    A date such as 04/01/2027 stays as it is, unless another shows which number is the month.
    """
    texts = {cell: cell[:1000].translate(TO_ASCII).replace("\n", ";") for cell in set(cells)}
    texts = {cell: " ".join(text.lower().split()) for cell, text in texts.items()}
    dates = _NUMERIC_DATE.findall("; ".join(texts.values()).replace(";", " ;"))
    day_first = any(int(a) > 12 or mark == "." for a, mark, _, _ in dates)
    month_first = any(int(b) > 12 for _, _, b, _ in dates)

    def numeric(found: re.Match[str]) -> str:
        a, _, b, year = found.groups()
        if day_first == month_first and int(a) != int(b):
            return found[0]
        return _iso(f"20{year}"[-4:], *((a, b) if month_first else (b, a)))

    for cell, text in texts.items():
        text = re.sub("[–—−~]", "-", text)
        if len(text) > 5 and re.search(r"[a-z]|[0-9]{4}|[./][0-9]+[./]", text):
            text = _NUMERIC_DATE.sub(numeric, text)
            for spelling in _SPELT_DATES:
                text = re.sub(spelling, lambda found: _iso(*found.group("y", "m", "d")), text)
            text = re.sub(rf"(?:\b{_WEEKDAY},? )?({_DATE})(?:t(?=[0-9]))?", r"\1 ", text)
            for spelling, respelt in _DAYS_OF_A_MONTH.items():
                text = re.sub(spelling, respelt, text)
        for group, days in _GROUPS.items() if "da" in text or "week" in text else ():
            text = re.sub(rf"\b{group}\b", days, text)
        texts[cell] = " ".join(text.split())
    return texts


def plain_one(text: str) -> str:
    """As ``plain``, for a text that stands alone."""
    return plain([text])[text]


def from_serials(cells: Collection[str], near: Sequence[Day] | None) -> dict[str, str]:
    """The date of each cell, if all count a spreadsheet's days and are ``near`` some day."""
    if not all(re.fullmatch(r"(3[6-9]|[4-6][0-9])[0-9]{3}([.,][0-9]+)?", cell) for cell in cells):
        return {}
    minutes = {cell: round(float(cell.replace(",", ".")) * 1440) for cell in cells}
    times = {cell: datetime(1899, 12, 30) + timedelta(minutes=minutes[cell]) for cell in cells}
    if near is not None:  # 46800 may also be 13:00, in seconds
        planned = [datetime.fromisoformat(day) for day in near[:1] if day not in WEEKDAYS]
        are_near = planned and all(abs(t - planned[0]).days <= MOST_DAYS for t in times.values())
        if not are_near or all(count % (300 * 1440) == 0 for count in minutes.values()):
            return {}
    return {cell: f"{time:%Y-%m-%d %H:%M}".removesuffix(" 00:00") for cell, time in times.items()}


def _iso(year: str, month: str, day: str) -> str:
    number = int(month) if month.isdecimal() else _MONTHS.index(month[:3]) + 1
    return f"{year}-{number:02}-{int(day):02}"


def are_days(text: str) -> bool:
    """Whether ``plain`` text is a list of days, or tries to be."""
    return bool(re.fullmatch(DAYS, _as_a_list(text)) or _NUMERIC_DATE.match(text))


def _as_a_list(text: str) -> str:
    text = re.sub(rf"\b([0-9]{{1,2}})(?:st|nd|rd|th)? ({_MONTH})", r"\2 \1", text)
    return re.sub(r" ?[;|] ?|,? and ", ",", text).removesuffix(" only").strip(" ,")


def parse_days(text: str) -> Days:
    """The days in ``plain`` text such as ``mon-wed, fri``, ``apr-oct sa,su`` or ``dec 25``."""
    if not re.fullmatch(DAYS, listed := _as_a_list(text)):
        raise not_a_day(text)
    listed, _, excepted = listed.partition(" except ")
    season = re.match(rf"({_OF_THE_YEAR}(?:{_TO}{_OF_THE_YEAR})?):? (?={_WEEKDAY})", listed)
    items = re.findall(_ITEM, listed[season.end() if season else 0 :])
    named = [day for item in items for day in _days_of(item)]
    left_out = parse_days(excepted).named if excepted else ()
    if any(day not in named for day in left_out):
        raise not_a_day(text)
    named = [day for day in dict.fromkeys(named) if day not in left_out]
    return Days(tuple(named), tuple(_days_of(season[1])) if season else ())


def parse_plan_days(text: str) -> list[Day]:
    """The weekdays or dates on which a vehicle works."""
    days = parse_days(text)
    if days.season or not days.named or not all(re.fullmatch(DAY, d.lower()) for d in days.named):
        raise not_a_day(text)
    return list(days.named)


def not_a_day(text: str) -> InputError:
    """Word the refusal of what is no day, or could be either of two."""
    if found := _NUMERIC_DATE.search(text):
        return InputError(f"in {found[0]}, either number could be the month: write YYYY-MM-DD")
    return InputError(f"expected days such as Tue, Mon-Fri or 2027-01-04, not {excerpt(text)}")


def _days_of(item: str) -> list[str]:
    if item in ("ph", "sh"):
        return []
    if re.match(_MONTH, item):
        return _days_of_the_year(re.findall(_OF_THE_YEAR, item))
    first, last = (_day(re.findall(DAY, item)[k]) for k in (0, -1))
    if (first in WEEKDAYS) != (last in WEEKDAYS) or not 0 <= days_between(first, last) < MOST_DAYS:
        raise InputError(f"{excerpt(item)} must run forwards, for at most {MOST_DAYS} days")
    return [later(first, count) for count in range(days_between(first, last) + 1)]


def _day(text: str) -> Day:
    with suppress(ValueError):
        if not text[0].isalpha() and "1900" <= text < "9000":
            return str(date.fromisoformat(text))
    for name in WEEKDAYS:
        if name.lower().startswith(text[:2]):
            return name
    raise InputError(f"{text} is no date")


def _days_of_the_year(ends: list[str]) -> list[str]:
    """Each from one month or day to another, as 12-25. The range may pass the new year."""
    first, last = (
        _iso("", end, end.partition(" ")[2] or missing)[1:]
        for end, missing in ((ends[0], "1"), (ends[-1], "31"))
    )
    year = (later("2024-01-01", count)[5:] for count in range(366))
    return [d for d in year if (first <= d <= last if first <= last else not last < d < first)]
