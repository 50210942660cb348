"""Times and durations as people read them. Days count from 0, whose midnight is time 0."""

import math
from datetime import date

from top_ref.model.instance import Instance
from top_ref.model.values import WEEKDAYS, spell
from top_ref.model.wording import amount

MINUTES_IN = {"s": 1 / 60, "min": 1.0, "h": 60.0}
MINUTES_A_DAY = 1440


def unit_of(instance: Instance) -> str:
    """The unit of the budget, or "" where it is unknown."""
    if instance.unit:
        return instance.unit
    if instance.speed is not None or instance.clock:
        return "min"
    return "km" if instance.metric in ("great_circle", "geo") else ""


def with_unit(instance: Instance, number: str) -> str:
    """A number in the unit of the budget, followed by that unit if it is known."""
    return f"{number} {unit_of(instance)}".rstrip()


def minutes_a_unit(instance: Instance) -> float:
    """How many minutes on the clock one unit of the budget is."""
    return MINUTES_IN.get(unit_of(instance), 1.0)


def whole_minutes(instance: Instance, time: float) -> int:
    """A time on the clock, to the nearest minute."""
    return math.floor(time * minutes_a_unit(instance) + 0.5)


def decimals(instance: Instance) -> int:
    """How many decimals a time is shown with, where there is no clock."""
    return 1 if instance.tmax >= 100 else 2 if instance.tmax >= 10 else 3


def day_of(instance: Instance, time: float) -> int:
    """The day on which a time falls. Without a clock there is only day 0."""
    return whole_minutes(instance, time) // MINUTES_A_DAY if instance.clock else 0


def has_days(instance: Instance) -> bool:
    """Whether the days have names, or some vehicle leaves after the first."""
    later = any(day_of(instance, vehicle.depart) for vehicle in instance.fleet or ())
    return instance.clock and (later or instance.first_day is not None)


def date_of(instance: Instance, day: int) -> date | None:
    """The day's date, if the instance has dates and the calendar reaches so far."""
    if instance.first_day is None or instance.first_day in WEEKDAYS:
        return None
    ordinal = date.fromisoformat(instance.first_day).toordinal() + day
    return date.fromordinal(ordinal) if 1 <= ordinal <= date.max.toordinal() else None


def day_name(instance: Instance, day: int) -> str:
    """Tue 5 Jan, Tue or day 2, by what is known. A weekday that comes again is Tue (week 2)."""
    if when := date_of(instance, day):
        weekday, month, number, *_ = when.ctime().split()  # English in every locale
        return f"{weekday} {number} {month}"
    if instance.first_day not in WEEKDAYS:
        return f"day {day + 1}"
    weekday = WEEKDAYS[(WEEKDAYS.index(instance.first_day) + day) % 7]
    return weekday if day < 7 else f"{weekday} (week {day // 7 + 1})"


def spell_time(instance: Instance, time: float, today: int | None = None) -> str:
    """Tue 09:05, or 09:05 on the day ``today``. Without a clock, a number with fixed decimals.

    Where days have no names, the first is ``today`` unless another is given.
    """
    if not instance.clock:
        return f"{time:.{decimals(instance)}f}"
    day, minutes = divmod(whole_minutes(instance, time), MINUTES_A_DAY)
    today = 0 if today is None and instance.first_day is None else today
    hour = f"{minutes // 60:02}:{minutes % 60:02}"
    return hour if day == today else f"{day_name(instance, day)} {hour}"


def spell_short_time(instance: Instance, time: float, today: int | None = None) -> str:
    """``spell_time`` without the zeros that would fill a column."""
    text = spell_time(instance, time, today)
    return text if instance.clock else spell(float(text) + 0.0)


def spell_duration(instance: Instance, duration: float) -> str:
    """1 h 05 min or 12 min. Without a clock, a number and its unit."""
    if not instance.clock:
        return with_unit(instance, spell_short_time(instance, duration))
    total = whole_minutes(instance, duration)
    hours, minutes = divmod(abs(total), 60)
    text = f"{hours} h {minutes:02} min" if hours else f"{minutes} min"
    return ("-" if total < 0 else "") + text.removesuffix(" 00 min")


def spell_amount(instance: Instance, duration: float) -> str:
    """As a clock would show it, unless there is none or so little would read as nothing."""
    if instance.clock and whole_minutes(instance, duration):
        return spell_duration(instance, duration)
    return with_unit(instance, amount(duration))
