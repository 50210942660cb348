"""Lay the options over what a file says, and give each vehicle its days."""

from collections.abc import Sequence
from dataclasses import replace

from top_ref.formats.draft.limits import limits_in
from top_ref.formats.draft.record import Draft, EndWord, Shift
from top_ref.formats.refusals import check_fleet_size
from top_ref.formats.tables.sheet import cell_text
from top_ref.formats.values.cells import folded
from top_ref.formats.values.days import Days, parse_plan_days, plain_one
from top_ref.formats.values.numbers import PLAIN, NumberStyle, looks_numeric, parse_whole
from top_ref.formats.values.times import Time, TimeStyle
from top_ref.formats.values.units import parse_amount, parse_speed
from top_ref.model.errors import InputError
from top_ref.model.wording import some


def apply_options(draft: Draft) -> None:
    """A flag replaces the file's value, and so reaches the vehicles that share that value."""
    options, usual, before = draft.options, draft.usual, replace(draft.usual)
    draft.units |= options.unit_of
    if options.start is not None:
        returns = usual.end is not None and usual.end == usual.start
        usual.start, usual.end = options.start, options.start if returns else usual.end
    if options.end is not None:
        usual.end = ending(options.end) or options.end
    for key in ("tmax", "depart", "speed", "days"):
        if (value := getattr(options, key)) is not None:
            set_value(key, cell_text(value), f"--{key}", draft)
    usual.back = usual.back if options.tmax is None else None
    usual.per_route |= limits_in(options.per_route, "--per-route")
    draft.in_total |= limits_in(options.in_total, "--in-total")
    if draft.fleet:
        _reach_the_fleet(draft.fleet, before, draft)
    draft.vehicles = draft.vehicles if options.vehicles is None else options.vehicles
    if draft.fleet is not None and draft.vehicles not in (None, len(draft.fleet)):
        what = "vehicles" if options.vehicles is None else "--vehicles"
        draft.faults.add(f"{what} is {draft.vehicles}, but the fleet lists {len(draft.fleet)}")
    if draft.days:
        draft.fleet = _over_the_days(draft)


def set_value(key: str, text: str, what: str, draft: Draft, style: NumberStyle = PLAIN) -> None:
    """Read the value of a flag, or of a setting with the same meaning. Days may be counted."""
    usual = draft.usual
    if key == "vehicles" or (key == "days" and looks_numeric(text)):
        if what == "--days" and draft.options.vehicles is not None:
            raise InputError("beside --vehicles, name the days, as in --days Mon-Tue")
        draft.counts_days = key == "days"
        # The 1 and the 0 stay after a faulty value, so that it is not reported as missing too.
        draft.vehicles, draft.days = 1, draft.days * (key != "days")
        draft.vehicles = parse_whole(style.plain(text, what), what)
    elif key == "tmax":
        usual.tmax = 0
        usual.tmax = parse_amount(text, what, style)
    elif key == "speed":
        draft.speed = parse_speed(text, what, style)
    elif key == "days":
        draft.days = parse_plan_days(plain_one(text))
    else:
        is_early = key == "depart" and text[:2] == "6:"  # nobody is asked whether that is pm
        times = TimeStyle(unit=None if is_early else draft.options.unit_of.get("times"))
        setattr(usual, key, times.time(plain_one(text), what))


def ending(name: int | str) -> EndWord | None:
    """The end that a word stands for, if it names no point."""
    return {each.value: each for each in EndWord}.get(str(name).lower())


def _reach_the_fleet(fleet: list[Shift], before: Shift, draft: Draft) -> None:
    """The usual values fill a fleet's blanks. Where it has none, a budget holds as well.

    In JSON, every vehicle spells out the values that it shares. In a table, they are its own.
    """
    is_a_table = bool(fleet[0].where)
    for key in ("start", "end", "tmax", "depart"):
        value, is_a_flag = getattr(draft.usual, key), getattr(draft.options, key) is not None
        if value is None or not (is_a_flag or is_a_table):
            continue
        for shift in () if is_a_table else fleet:
            if getattr(shift, key) == (Time(0) if key == "depart" else getattr(before, key)):
                setattr(shift, key, None)
        own = [shift.back or shift.tmax if key == "tmax" else vars(shift)[key] for shift in fleet]
        if None not in own and key == "tmax":
            draft.longest_route = value
        elif None not in own and is_a_flag and set(map(_said, own)) != {_said(value)}:
            draft.faults.add(has_no_effect(key, fleet))


def has_no_effect(key: str, fleet: Sequence[Shift]) -> str:
    """Word the refusal of a flag that finds no blank in the fleet."""
    return (
        f"{fleet[0].where or 'the fleet'}: every vehicle has its own {key}. If those hold, leave "
        f"out --{key}; if that is to replace them, take them out of the fleet"
    )


def _said(value: object) -> object:
    """A time, a place or a word such as ``open``, without its spelling."""
    return value.amount if isinstance(value, Time) else folded(str(getattr(value, "value", value)))


def _over_the_days(draft: Draft) -> list[Shift]:
    """Each vehicle on each day. If all have days of their own, only these days are planned."""
    fleet, days = draft.fleet, draft.days
    if fleet is None:
        check_fleet_size(count := 1 if draft.vehicles is None else draft.vehicles)
        if count == len(days) > 1:
            raise InputError(
                f"{count} vehicles and {count} days could be {count} routes or {count**2}: leave "
                "the vehicles out for one route a day, or give a --fleet with a column count"
            )
        fleet = [Shift(f"Vehicle {k + 1}" if count > 1 else "") for k in range(count)]
    elif all(shift.day for shift in fleet):
        if kept := [shift for shift in fleet if Days(tuple(days)).includes(shift.day)]:
            return kept
        raise InputError(f"no vehicle of the fleet works on {some(days)}")
    check_fleet_size(len(fleet) * len(days))
    return [each for s in fleet for each in ([s] if s.day else on_each_day(s, days))]


def on_each_day(shift: Shift, days: list[str]) -> list[Shift]:
    """A vehicle for each day, with the day in its name."""
    name, kind = shift.name or "", shift.kind or shift.name or ""
    return [replace(shift, name=f"{name} {day}".strip(), day=day, kind=kind) for day in days]
