"""Turn a draft's opening hours and shifts, already in one unit, into windows and a fleet."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from top_ref.files import warn
from top_ref.formats.draft.record import Draft, Span
from top_ref.formats.problems import Problem, some
from top_ref.formats.values.units import Quantity, convert, exactly
from top_ref.model.errors import InputError
from top_ref.model.values import MOST_NUMBERED_VEHICLES, spell

Window = tuple[Decimal, Decimal]

_NEVER = Decimal("Infinity")


def finish(draft: Draft, depots: set[int]) -> None:
    """Set the draft's ``windows`` and ``fleet``, if it has hours or a time of departure."""
    fields = draft.fields
    _take_the_shift_from_the_start(draft)
    if draft.hours:
        _set_windows(draft, depots)
    _check_departures(draft)
    if draft.depart and "fleet" not in fields:
        if not 1 <= fields["vehicles"] <= MOST_NUMBERED_VEHICLES:
            raise InputError(
                f"with --depart, vehicles must be from 1 to {MOST_NUMBERED_VEHICLES:,}"
            )
        fields["fleet"] = [{} for _ in range(fields["vehicles"])]
    for k, vehicle in enumerate(fields.get("fleet", ())):
        vehicle.setdefault("depart", draft.depart or 0)
        if "back" in vehicle:
            _turn_back_into_a_budget(draft, vehicle, vehicle.get("name", f"vehicle {k}"))
    if on_depots := sorted(depots.intersection(fields.get("required", ()))):
        names = some([draft.point_name(point) for point in on_depots])
        if isinstance(fields["required"], list):  # from a table, where the mark is natural
            warn(f"{names}: a start or an end is on its route anyway, and is no required visit")
            fields["required"] = [point for point in fields["required"] if point not in depots]


def _take_the_shift_from_the_start(draft: Draft) -> None:
    """Where nothing else says when like vehicles leave or return, the start's hours do."""
    fields = draft.fields
    if "fleet" in fields or fields["start"] not in draft.hours:
        return
    windows = _windows(draft.hours[fields["start"]], Decimal(0))
    if len(windows) != 1:
        return
    (opens, closes), name = windows[0], draft.point_name(fields["start"])
    if draft.depart is None and opens:
        draft.depart = opens
        warn(f"the vehicles leave when {name} opens, at {_shown(draft, opens)}; see --depart")
    if "tmax" not in fields and exactly(_number(draft.depart)) <= closes < _NEVER:
        fields["tmax"] = closes - exactly(_number(draft.depart))
        warn(f"the vehicles are back when {name} closes, at {_shown(draft, closes)}; see --tmax")


def _number(time: Any) -> Any:
    """A time that has been converted, and so is a number; 0 if it is missing."""
    return time or 0


def _set_windows(draft: Draft, depots: set[int]) -> None:
    fields = draft.fields
    windows: list[list[Window] | None] = [None] * len(fields["scores"])
    never = []
    for point, rules in draft.hours.items():
        for first, last, _ in (span for rule in rules for span in rule):
            if last is not None and _number(last) < _number(first):
                times = (_shown(draft, time) for time in (last, first))
                message = "{} closes at {}, before it opens at {}"
                draft.faults.append(message.format(draft.point_name(point), *times))
        service = 0 if point in depots or "service" not in fields else fields["service"][point]
        windows[point] = _windows(rules, exactly(service))
        if not windows[point] and point not in depots:
            never.append(draft.point_name(point))
    if never:
        warn(f"{some(never)} cannot be visited: closed, or not open for as long as a visit lasts")
    fields["windows"] = windows


def _windows(rules: Sequence[Sequence[Span]], service: Decimal) -> list[Window]:
    """The times at which a visit may begin, under every rule."""
    windows = [(Decimal(0), _NEVER)]
    for rule in rules:
        starts = [(a, b - service * rule[0].closes) for a, b in _joined(rule)]
        overlaps = ((max(a, c), min(b, d)) for a, b in windows for c, d in starts)
        windows = [(earliest, latest) for earliest, latest in overlaps if earliest <= latest]
    return windows


def _joined(rule: Sequence[Span]) -> list[Window]:
    """Spans that touch are one, so that a visit may run from the first into the second."""
    joined: list[Window] = []
    spans = (
        (exactly(_number(a)), _NEVER if b is None else exactly(_number(b))) for a, b, _ in rule
    )
    for first, last in sorted(spans):
        if joined and first <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(joined[-1][1], last))
        else:
            joined.append((first, last))
    return joined


def _check_departures(draft: Draft) -> None:
    """A vehicle that is given no time leaves at midnight, which a planner seldom means."""
    fields = draft.fields
    early = [vehicle for vehicle in fields.get("fleet", [{}]) if "depart" not in vehicle]
    from_a_table = draft.hours or any("back" in vehicle for vehicle in early)
    if not (fields["clock"] and draft.depart is None and early and from_a_table):
        return
    openings = sorted(rows[0][0] for rows in fields.get("windows") or () if rows)
    budget = max(vehicle.get("tmax", fields.get("tmax", 0)) for vehicle in early)
    backs = any("back" in vehicle for vehicle in early)
    if backs or (openings and 0 < openings[len(openings) // 2] >= budget):
        example = _shown(draft, next(filter(None, openings), 0)).replace("00:00", "08:00")
        raise Problem(
            f"there are times of day, but none at which the vehicles leave: give one, "
            f"as in --depart {example}",
            depart=example,
        )
    warn("no time of departure is given, so the vehicles leave at 00:00; see --depart")


def _turn_back_into_a_budget(draft: Draft, vehicle: dict[str, Any], name: str) -> None:
    back, depart = vehicle.pop("back"), vehicle["depart"]
    if back < depart:
        times = f"back at {_shown(draft, back)}, before it leaves at {_shown(draft, depart)}"
        draft.faults.append(f"{name!r} must be {times}")
    shift = max(exactly(back) - exactly(depart), Decimal(0))
    vehicle["tmax"] = min(shift, vehicle.get("tmax", shift))


def _shown(draft: Draft, time: Any) -> str:
    if not draft.fields["clock"]:
        return spell(float(time))
    minutes = int(convert(Quantity(time, draft.fields["unit"]), "min"))
    return f"{minutes // 60:02}:{minutes % 60:02}"
