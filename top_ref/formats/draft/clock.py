"""Put shifts and opening hours on one clock, which starts at midnight of the first day.

A vehicle leaves a whole day later for each day, and a place's hours come round again each day.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cache, cached_property
from typing import NamedTuple

from top_ref.formats.draft.record import Draft, Shift
from top_ref.formats.refusals import MOST_DAYS
from top_ref.formats.values.days import Day, days_between, later, needs_days, weekday
from top_ref.formats.values.times import NIGHT, Hours, Span, Time, am_or_pm
from top_ref.formats.values.units import Amount, Quantity, convert, exactly
from top_ref.model.errors import InputError
from top_ref.model.values import WEEKDAYS, spell

Window = tuple[Decimal, Decimal]

_ZERO, _NEVER = Decimal(0), Decimal("Infinity")
_DAWN = 6 * 60
"""An earlier hour without am or a leading 0 is more likely to be in the afternoon."""


class Duty(NamedTuple):
    """When a vehicle leaves, and its budget if it has one."""

    depart: Decimal
    tmax: Decimal | None


@dataclass
class Clock:
    """Turns times into numbers in the instance's unit."""

    unit: str | None
    of_day: bool
    first_day: Day | None

    @cached_property
    def day(self) -> Decimal:
        """The length of a day."""
        return exactly(convert(Quantity(1, "d"), self.unit if self.of_day else "min"))

    def number(self, time: Time, day: Day | None = None) -> Decimal:
        """A time, on its own day or else on the one given."""
        number, day = exactly(convert(time.amount, self.unit)), time.day or day
        if day is None or not self.of_day:
            return number
        if self.first_day is None:
            raise needs_days(dated=day not in WEEKDAYS)
        return number + days_between(self.first_day, day) * self.day

    def shown(self, number: Decimal) -> str:
        """A time for a message."""
        if not self.of_day:
            return spell(float(number))
        days, minutes = divmod(int(number * 1440 / self.day), 1440)
        day = f"{later(self.first_day, days)} " if self.first_day and days < MOST_DAYS else ""
        return f"{day}{minutes // 60 + (0 if day else 24 * days):02}:{minutes % 60:02}"

    def duty(self, shift: Shift, longest: Amount | None) -> Duty:
        """A vehicle's times. It keeps its time to be back, its budget and the ``longest``."""
        if shift.depart and shift.depart.could_be_pm and (shift.depart.minutes or 0) < _DAWN:
            raise am_or_pm("the departure is very early")
        depart = self.number(shift.depart or Time(0), shift.day)
        budgets = [exactly(convert(b, self.unit)) for b in (shift.tmax, longest) if b is not None]
        if shift.back is not None:
            back = self.number(shift.back, shift.day)
            if back <= depart and shift.back.could_be_pm:
                raise am_or_pm("the time to be back is before the departure")
            if back < depart and (shift.back.minutes is None or shift.back.day):
                times = self.shown(back), self.shown(depart)
                raise InputError("the vehicle is back at {}, before it leaves at {}".format(*times))
            budgets.append(back - depart + self.day * (back < depart))
        return Duty(depart, min(budgets, default=None))


class OpeningTimes:
    """The windows that hours leave, on the days on which a vehicle is out."""

    def __init__(self, clock: Clock, duties: Sequence[Duty]) -> None:
        self.clock = clock
        self.out = sorted({(depart, depart + (tmax or 0)) for depart, tmax in duties})
        day, days = clock.day, {0}
        for depart, back in self.out if clock.of_day else ():
            if back > MOST_DAYS * day:
                raise InputError(f"with hours, a plan can cover at most {MOST_DAYS} days")
            days.update(range(int(depart // day), int((back / day).to_integral("ROUND_CEILING"))))
        self.days = days
        # After a night's work, one working day ends and the next begins at the ``turn``.
        leaves = min(depart % day for depart, _ in self.out)
        back = max(depart % day + back - depart for depart, back in self.out) - day
        self.dawn, self.turn = (back, (back + leaves) / 2) if 0 < back <= leaves else (_ZERO, _ZERO)
        self.never_rest = back > leaves
        self.work_by_day = back <= 0 and leaves >= NIGHT * day / 1440
        self.spans = cache(self._spans)

    def windows(self, rules: Sequence[Hours], service: Decimal) -> list[Window]:
        """The times at which a visit may begin, under every rule."""
        windows = [(_ZERO, _NEVER)]
        for hours in rules:
            starts = [(a, b - service * hours.closes) for a, b in self.spans(hours)]
            overlaps = ((max(a, c), min(b, d)) for a, b in windows for c, d in starts)
            windows = [(earliest, latest) for earliest, latest in overlaps if earliest <= latest]
        return windows

    def _spans(self, hours: Hours) -> list[Window]:
        """Spans that touch are one, so that a visit may run from the first into the second."""
        joined: list[Window] = []
        for first, last in sorted(self._each_day(hours)):
            if joined and first <= joined[-1][1]:
                joined[-1] = (joined[-1][0], max(joined[-1][1], last))
            else:
                joined.append((first, last))
        return joined

    def _each_day(self, hours: Hours) -> Iterator[Window]:
        first_day = self.clock.first_day
        for k in {*self.days, *(k - 1 for k in self.days if self.clock.of_day)}:
            day = first_day and later(first_day, k)
            entries = (s for days, s in reversed(hours.entries) if not days or days.includes(day))
            for span in next(entries, ()):
                if hours.is_due and self.never_rest and self._is_daily(span):
                    raise InputError(
                        "routes last over a day, so it could be due on the first or on each: add "
                        "its day, as in Tue 13:00 with --days Mon, or give --columns latest=HEADING"
                    )
                window = self._on_day(span, k) if self._is_daily(span) else self._once(span)
                if k in self.days or self._is_used(*window):
                    yield window

    def _is_used(self, first: Decimal, last: Decimal) -> bool:
        return any(first <= back and depart < last for depart, back in self.out)

    def _is_daily(self, span: Span) -> bool:
        times, clock = [time for time in span if time], self.clock
        if not clock.of_day or any(time.day for time in times):
            return False
        if all(time.minutes is not None for time in times):
            return not times or clock.number(times[0]) < clock.day + (span.first is None)
        return clock.first_day is not None and clock.number(times[-1]) <= clock.day

    def _once(self, span: Span) -> Window:
        clock = self.clock
        first = clock.number(span.first) if span.first else _ZERO
        last = clock.number(span.last) if span.last else _NEVER
        if span.first and last < first:
            times = clock.shown(last), clock.shown(first)
            raise InputError("it closes at {}, before it opens at {}".format(*times))
        for time in (time for time in span if time and clock.of_day and not time.day):
            if (time.minutes or 0) > MOST_DAYS * 1440:
                raise InputError("the time is over a year away: write a date as 2027-01-04")
        for time in (time for time in span if time and time.day in WEEKDAYS):
            begins = WEEKDAYS.index(weekday(str(clock.first_day)))
            if time.day in WEEKDAYS[:begins] and clock.number(time) // clock.day > max(self.days):
                raise InputError(f"{time.day} could be before the plan or after it: give dates")
        return first, last

    def _on_day(self, span: Span, k: int) -> Window:
        day, number = self.clock.day, self.clock.number
        first = number(span.first) if span.first else self.turn * bool(span.last)
        last = number(span.last) if span.last else day + self.turn * bool(span.first)
        if last < first and span.first and span.last:
            return self._once(span)
        first += day * (span.last is None and span.first is not None and first < self.dawn)
        last += day * (span.first is None and last < self.turn)
        self._check_am_or_pm(span, first, last)
        return first + k * day, _NEVER if not span.last and k == max(self.days) else last + k * day

    def _check_am_or_pm(self, span: Span, first: Decimal, last: Decimal) -> None:
        """Ask where a vehicle is out at that hour after noon, unless the morning is plainly meant.

        A range that begins before 7:00 is plainly in the morning only if a vehicle is out so early.
        """
        time, day = span.first or span.last, self.clock.day
        if time is None or not time.could_be_pm:
            return

        def is_used(delay: Decimal) -> bool:
            begins = first + delay * bool(span.first)
            return any(self._is_used(begins + k * day, last + delay + k * day) for k in mornings)

        mornings = {*self.days, *(k - 1 for k in self.days)} if span.first else self.days
        minutes, am, pm = int(time.minutes or 0), is_used(_ZERO), is_used(day / 2)
        is_early = minutes < NIGHT and None not in span and self.work_by_day
        if (pm and (minutes < _DAWN or not am)) or (am and is_early):
            raise am_or_pm(f"{minutes // 60}:{minutes % 60:02} has no am or pm")


def first_day_of(draft: Draft, shifts: Sequence[Shift]) -> Day | None:
    """The vehicles' earliest date or, if they have none, the one date of the places' times.

    Weekdays run from Monday, but a traveller's run in the order given.
    """
    for shift in shifts:
        shift.day = (shift.depart and shift.depart.day) or shift.day
    if not (days := [shift.day for shift in shifts if shift.day]):
        dates = {time.day for time in draft.times_of_places() if time.day}
        return dates.pop() if len(dates) == 1 and dates.isdisjoint(WEEKDAYS) else None
    if lacking := [shift.where or "a vehicle" for shift in shifts if not shift.day]:
        raise InputError(f"{lacking[0]}: the day is missing")
    if len({day in WEEKDAYS for day in days}) > 1:
        raise InputError("some vehicles have weekdays and others dates: give all a date")
    if days[0] not in WEEKDAYS:
        return min(days)
    return days[0] if len(set(days)) == len(days) else min(days, key=WEEKDAYS.index)
