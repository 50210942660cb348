"""Units of time and length: as headings name them, as cells spell them, and converted."""

import re
from decimal import Decimal
from typing import NamedTuple

from top_ref.files import excerpt
from top_ref.formats.values.numbers import PLAIN, NumberStyle, looks_numeric
from top_ref.model.errors import InputError, unknown_name
from top_ref.model.instance import Instance, Number
from top_ref.model.values import spell

CLOCK = "clock"
"""Minutes after midnight."""

SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86400, CLOCK: 60}
METRES = {"m": Decimal(1), "km": Decimal(1000), "mi": Decimal("1609.344")}
HOURS_A_DAY, MINUTES_A_DAY = 24, 1440

NAMES = {
    "s": "seconds",
    "min": "minutes",
    "h": "hours",
    "d": "days",
    CLOCK: "times of day",
    "m": "metres",
    "km": "kilometres",
    "mi": "miles",
}
_SPELLINGS = {
    "s": "s sec secs second seconds sek sekunden secondes segundos",
    "min": "min mins minute minutes mn minuten minutos minuti",
    "h": "h hr hrs hour hours std stunde stunden heure heures hora horas ore uur",
    "d": "d day days",
    "m": "m metre metres meter meters",
    "km": "km kms kilometre kilometres kilometer kilometers",
    "mi": "mi mile miles",
}
UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}

_FLAG_CHOICES = {
    "service": ("s", "min", "h", "d"),
    "times": ("s", "min", "h", "d", "hhmm"),
    "matrix": ("s", "min", "h", "m", "km", "mi"),
    "coordinates": ("m", "km", "mi"),
}
_PART = re.compile(r"([0-9.,][0-9.,]*) ?([a-z]*)\.?[ ,]*")
_COLONS = re.compile(
    r"(?:([0-9]{1,4}) days?,? )?([0-9]{1,5}):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]{1,9})?))?"
)
_TIME_OF_DAY = re.compile(
    r"([0-9]{1,2})(?:[:.h] ?([0-5][0-9])(?::([0-5][0-9]))?)? ?(?:([ap])\.? ?m?\.?|h|hrs?|uhr|uur)?"
)
_SPEED = re.compile(r"(.*?[0-9.]) ?(?:(mph|kph|kmh|kmph)|([a-z]+) ?(?:/|per ) ?([a-z]+))?")


class Quantity(NamedTuple):
    """A number with the unit that it was given in."""

    value: Number
    unit: str


Amount = Number | Quantity
"""A bare number is in whichever unit the instance turns out to have."""


def convert(amount: Amount, unit: str | None) -> Number:
    """An amount in a unit of the same kind. Decimal arithmetic makes 0.1 h exactly 6 minutes."""
    if not isinstance(amount, Quantity):
        return amount
    if amount.unit == unit or unit is None or not amount.value:
        return amount.value
    given, wanted = sizes(amount.unit, unit)
    return float(exactly(amount.value) * given / wanted)


def in_unit(amount: Amount, unit: str) -> Amount:
    """Give a bare number a unit. Nothing needs none."""
    return amount if isinstance(amount, Quantity) or not amount else Quantity(amount, unit)


def time_of_day(time: Amount, unit: str) -> Amount:
    """A bare time in a unit. Hours and days count from midnight, and 930 or 9.30 is ``hhmm``."""
    if isinstance(time, Quantity) or unit not in ("h", "d", "hhmm"):
        return in_unit(time, unit)
    if unit != "hhmm":
        return Quantity(round(convert(Quantity(time, unit), "s")) / 60, CLOCK)
    hours, minutes = divmod(exactly(time) * (100 if time < HOURS_A_DAY + 1 else 1), 100)
    if minutes >= 60:
        raise InputError(f"{spell(time)} is not a time in hours and minutes")
    return Quantity(float(hours * 60 + minutes), CLOCK)


def sizes(given: str, wanted: str) -> tuple[Decimal, Decimal]:
    """Two units of one kind, in seconds or in metres. Among times, "m" means minutes."""
    if wanted in METRES:
        return METRES[given], METRES[wanted]
    return Decimal(SECONDS["min" if given == "m" else given]), Decimal(SECONDS[wanted])


def implied_unit(instance: Instance) -> str | None:
    """The unit that an instance's travel has by its nature, so that no file needs to state it."""
    if instance.speed is not None:
        return "min"
    return "km" if instance.metric == "great_circle" else None


def exactly(value: Number) -> Decimal:
    """The decimal that a number stands for."""
    return Decimal(str(value))


def words_of(heading: str) -> list[str]:
    """A heading's words in lower case, whether spaces, underscores or capitals part them."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z])(?=[0-9])", " ", heading[:200])
    return re.findall(r"[^\W_]+", parted.casefold())


def time_unit_in(heading: str) -> str | None:
    """The unit of time that a heading names, as in ``visit_hr`` or ``Duration (seconds)``."""
    if re.search(r"\bm+:ss\b", heading.lower()) and "h:m" not in heading.lower():
        return "s"
    unit = _unit_in(heading, ("s", "min", "h", "m"))
    return "min" if unit == "m" else unit or _unit_in(heading.partition("(")[2], ("d",))


def length_unit_in(heading: str) -> str | None:
    """The unit of length that a heading names, as in ``x_km``."""
    return _unit_in(heading, tuple(METRES))


def _unit_in(heading: str, choices: tuple[str, ...]) -> str | None:
    """The last such word counts, and the first of ``min_stay`` is no unit."""
    words = words_of(re.sub(r"['’]s\b|(?<=\w\w)\(s\)(?=.)|\bh+:mm", " ", heading))
    words = words[words[:1] == ["min"] and len(words) > 1 :]
    return next((UNITS[word] for word in reversed(words) if UNITS.get(word) in choices), None)


def parse_amount(
    text: str, what: str, style: NumberStyle = PLAIN, unit: str | None = None
) -> Amount:
    """A bare number, or one such as ``90 min``, ``2h30``, ``1:30``, ``PT1H30M`` or ``12 km``.

    ``1:30`` is hours and minutes, unless the heading's ``unit`` is seconds.
    """
    if looks_numeric(text) or not text or len(text) > 60:
        return style.number(text, what)
    plain = " ".join(text.lower().removeprefix("pt").replace(" and ", " ").split())
    if found := _COLONS.fullmatch(plain.removesuffix("h").strip()):
        days, first, second, third = (Decimal(part or 0) for part in found.groups())
        if unit == "s" and found[4] is None:
            return Quantity(float(first * 60 + second), "s")
        return Quantity(float(days * MINUTES_A_DAY + first * 60 + second + third / 60), "min")
    parts = _PART.findall(plain) if not _PART.sub("", plain) else []
    units = [UNITS.get(word, word) for _, word in parts]
    if len(parts) == 1 and units[0] in NAMES:
        return Quantity(style.number(parts[0][0], what), units[0])
    units = ["min" if each == "m" else each for each in units]
    units = ["h", "min"] if units == ["h", ""] else units
    if len(parts) > 1 and units == [each for each in ("d", "h", "min", "s") if each in units]:
        amounts = (
            Quantity(style.number(n, what), u) for (n, _), u in zip(parts, units, strict=True)
        )
        return Quantity(float(sum(exactly(convert(each, "s")) for each in amounts) / 60), "min")
    if not re.search("[0-9] ?[a-df-z:]", plain):
        return style.number(text, what)
    raise InputError(f"{what} must be a number, or one like 90 min or 1:30, not {excerpt(text)}")


def parse_time_of_day(text: str, what: str, style: NumberStyle = PLAIN) -> Amount:
    """A bare number, or a time such as ``09:30``, ``0930``, ``9h30``, ``5 pm`` or ``noon``."""
    plain = " ".join(text.lower().split())
    plain = {"noon": "12:00", "midday": "12:00", "midnight": "00:00"}.get(plain, plain)
    plain = re.sub(r"^(0[0-9])([0-5][0-9])$", r"\1:\2", plain)
    if looks_numeric(plain):
        return style.number(text, what)
    if found := _TIME_OF_DAY.fullmatch(plain):
        hours, minutes, seconds = (int(part or 0) for part in found.groups()[:3])
        if hours <= (12 if found[4] else 48):
            hours = hours % 12 + 12 * (found[4] == "p") if found[4] else hours
            return Quantity((hours * 3600 + minutes * 60 + seconds) / 60, CLOCK)
    elif (found := _PART.fullmatch(plain)) and UNITS.get(found[2]) in SECONDS:
        return Quantity(style.number(found[1], what), UNITS[found[2]])
    raise InputError(f"{what} must be a time such as 09:30 or 5 pm, not {excerpt(text)}")


def parse_speed(text: str, what: str, style: NumberStyle = PLAIN) -> Quantity:
    """The distance covered in an hour. Its unit is empty for a bare number."""
    found = _SPEED.fullmatch(text.lower().strip()[:600])
    if found is not None:
        number, short, length, time = found.groups()
        if length is None:
            unit = "" if short is None else "mi" if short == "mph" else "km"
            return Quantity(style.number(number, what), unit)
        if UNITS.get(length) in METRES and UNITS.get(time) in SECONDS:
            an_hour = exactly(style.number(number, what)) * 3600 / SECONDS[UNITS[time]]
            return Quantity(float(an_hour), UNITS[length])
        if UNITS.get(length) == "min" and UNITS.get(time) in METRES:  # a runner's pace
            pace = convert(parse_amount(number, what, style, "s"), "min")
            return Quantity(60 / float(pace) if pace else 0.0, UNITS[time])
    raise InputError(f"{what} must be like 45, 45 km/h, 30 mph or 1.4 m/s, not {excerpt(text)}")


def parse_units_flag(text: str | None) -> dict[str, str]:
    """Read ``service=h,matrix=s``."""
    units = {}
    for item in text.split(",") if text else ():
        what, _, word = (part.strip().lower() for part in item.partition("="))
        if what not in _FLAG_CHOICES:
            raise unknown_name("name in --units", what, _FLAG_CHOICES)
        units[what] = UNITS.get(word, word)
        if units[what] not in _FLAG_CHOICES[what]:
            raise InputError(
                f"--units {what}= takes {', '.join(_FLAG_CHOICES[what])}, not {excerpt(word)}"
            )
    return units
