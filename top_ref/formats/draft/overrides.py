"""Lay the options over what a file says, and give each vehicle its days."""

from dataclasses import replace
from datetime import time, timedelta
from typing import Any

from top_ref.files import warn
from top_ref.formats.draft.limits import limits_in
from top_ref.formats.draft.record import Draft, Ending, Shift
from top_ref.formats.refusals import check_fleet_size
from top_ref.formats.tables.sheet import cell_text
from top_ref.formats.values.days import parse_plan_days, plain
from top_ref.formats.values.times import Time, TimeStyle
from top_ref.formats.values.units import parse_amount, parse_speed
from top_ref.model import values
from top_ref.model.errors import InputError


def apply_options(draft: Draft) -> None:
    """A flag replaces the file's value, and so reaches the vehicles that share that value."""
    options, usual = draft.options, replace(draft.usual)
    draft.units |= options.unit_of
    if options.start is not None:
        usual.end = (
            options.start if usual.end is not None and usual.end == usual.start else usual.end
        )
        usual.start = options.start
    if options.end is not None:
        usual.end = ending(options.end) or options.end
    if options.tmax is not None:
        usual.tmax, usual.back = parse_amount(_text("tmax", options.tmax), "--tmax"), None
    if options.depart is not None:
        usual.depart = parse_time(_text("depart", options.depart), "--depart", draft)
    if options.speed is not None:
        draft.speed = parse_speed(_text("speed", options.speed), "--speed")
    if options.days is not None:
        draft.days = parse_plan_days(*plain([cell_text(options.days)]).values())
    usual.per_route |= limits_in(options.per_route, "--per-route")
    draft.in_total |= limits_in(options.in_total, "--in-total")
    _reach_the_fleet(draft, usual)
    draft.usual = usual
    _count_vehicles(draft)
    _spread_over_the_days(draft)


def _text(flag: str, value: Any) -> str:
    if not isinstance(value, str | time | timedelta) and not hasattr(value, "date"):
        values.number(flag, value)
        return str(value)
    return cell_text(value)


def ending(name: int | str) -> Ending | None:
    """The end that a word stands for, if it names no point."""
    return {each.value: each for each in Ending}.get(str(name).lower())


def parse_time(text: str, what: str, draft: Draft) -> Time:
    """A time that stands alone, in a flag or a setting."""
    return TimeStyle(unit=draft.options.unit_of.get("times")).time(plain([text])[text], what)


def _reach_the_fleet(draft: Draft, usual: Shift) -> None:
    fleet = draft.fleet or []
    for key in ("start", "end", "tmax", "depart"):
        shared = Time(0) if key == "depart" else getattr(draft.usual, key)
        for shift in fleet if getattr(draft.options, key) is not None else ():
            if getattr(shift, key) == shared and not shift.where:
                setattr(shift, key, None)
        own = (getattr(s, key) is not None or (key == "tmax" and s.back) for s in fleet)
        is_given = getattr(usual if fleet and fleet[0].where else draft.options, key) is not None
        if fleet and is_given and all(own):
            warn(f"the {key} has no effect, because every vehicle of the fleet has its own")


def _count_vehicles(draft: Draft) -> None:
    given = draft.options.vehicles
    draft.vehicles = draft.vehicles if given is None else given
    if draft.fleet is not None and draft.vehicles not in (None, len(draft.fleet)):
        what = "vehicles" if given is None else "--vehicles"
        draft.faults.add(f"{what} is {draft.vehicles}, but the fleet lists {len(draft.fleet)}")


def _spread_over_the_days(draft: Draft) -> None:
    if not draft.days:
        return
    if draft.fleet is None:
        count = 1 if draft.vehicles is None else draft.vehicles
        if count == len(draft.days) > 1:
            raise InputError(
                f"{count} vehicles and {count} days could be {count} routes or {count**2}: leave "
                "the vehicles out for one route a day, or give a --fleet with a column count"
            )
        check_fleet_size(count)
        draft.fleet = [Shift(f"Vehicle {k + 1}" if count > 1 else "") for k in range(count)]
    elif all(shift.day for shift in draft.fleet):
        warn("the days have no effect, because every vehicle of the fleet has its own")
    check_fleet_size(len(draft.fleet) * len(draft.days))
    draft.fleet = [
        each
        for shift in draft.fleet
        for each in ([shift] if shift.day else on_each_day(shift, draft.days))
    ]


def on_each_day(shift: Shift, days: list[str]) -> list[Shift]:
    """A vehicle for each day, with the day in its name."""
    kind = shift.kind or shift.name or ""
    return [
        replace(shift, name=f"{shift.name or ''} {day}".strip(), day=day, kind=kind) for day in days
    ]
