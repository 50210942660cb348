"""Units of time and length: as headings name them, as cells spell them, and converted."""

import re
from decimal import Decimal
from typing import NamedTuple

from top_ref.files import excerpt
from top_ref.formats.values.numbers import PLAIN, NumberStyle, looks_numeric
from top_ref.model.errors import InputError
from top_ref.model.instance import Instance, Number

CLOCK = "clock"
"""Minutes after midnight."""

SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86400, CLOCK: 60}
METRES = {"m": Decimal(1), "km": Decimal(1000), "mi": Decimal("1609.344")}
HOURS_A_DAY, MINUTES_A_DAY = 24, 1440

_SPELLINGS = {
    "s": "seconds second s sec secs",
    "min": "minutes minute min mins",
    "h": "hours hour h hr hrs",
    "d": "days day d",
    "m": "metres metre m meter meters",
    "km": "kilometres kilometre km kms kilometer kilometers",
    "mi": "miles mile mi",
}
NAMES = {unit: words.split()[0] for unit, words in _SPELLINGS.items()} | {CLOCK: "times of day"}
UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}

_PART = re.compile(r"([0-9.,][0-9.,]*) ?([a-z]*)\.?[ ,]*")
_COLONS = re.compile(
    r"(?:([0-9]{1,4}) days?,? )?([0-9]{1,5}):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]{1,9})?))?"
)
_SPEED = re.compile(r"(.*?[0-9.]) ?(?:(mph|kph|kmh|kmph)|([a-z]+) ?(?:/|per ) ?([a-z]+))?")


class Quantity(NamedTuple):
    """A number with the unit that it was given in."""

    value: Number
    unit: str


Amount = Number | Quantity
"""A bare number is in whichever unit the instance turns out to have."""


class TypedTime(str):
    """A cell that a workbook or a data frame holds as a time: its length is not in doubt."""

    seconds: float


def convert(amount: Amount, unit: str | None) -> Number:
    """An amount in a unit of the same kind. Decimal arithmetic makes 0.1 h exactly 6 minutes."""
    if not isinstance(amount, Quantity):
        return amount
    if amount.unit == unit or unit is None or not amount.value:
        return amount.value
    given, wanted = sizes(amount.unit, unit)
    return float(exactly(amount.value) * given / wanted)


def in_unit(amount: Amount, unit: str | None) -> Amount:
    """Give a bare number a unit, if one is known. Zero needs none."""
    if unit and amount and not isinstance(amount, Quantity):
        return Quantity(amount, unit)
    return amount


def unit_of(amount: Amount | None) -> str | None:
    """The unit that an amount was given in, or ``None`` for a bare number."""
    return amount.unit if isinstance(amount, Quantity) else None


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
    """A bare number, or one such as ``90 min``, ``2h30``, ``1:30`` or ``12 km``.

    ``1:30`` is hours and minutes, unless the heading's ``unit`` is seconds.
    """
    if isinstance(text, TypedTime):
        return Quantity(text.seconds / 60, "min")
    if looks_numeric(text) or not text or len(text) > 60:
        return style.number(text, what)
    plain = " ".join(text.lower().replace(" and ", " ").split())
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
        pairs = zip(parts, units, strict=True)
        seconds = sum(exactly(style.number(n, what)) * SECONDS[unit] for (n, _), unit in pairs)
        return Quantity(float(seconds / 60), "min")
    if not re.search("[0-9] ?[a-df-z:]", plain):
        return style.number(text, what)
    raise InputError(f"{what} must be a number, or one like 90 min or 1:30, not {excerpt(text)}")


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
