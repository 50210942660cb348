"""Complete a draft: settle its ends, its scores, its unit and its clock, in that order."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cache
from typing import Any

from top_ref.files import warn
from top_ref.formats.draft.clock import Clock, Duty, OpeningTimes, first_day_of
from top_ref.formats.draft.ends import Ends, settle_ends
from top_ref.formats.draft.one_unit import check_bare_numbers, choose_unit
from top_ref.formats.draft.overrides import has_no_effect
from top_ref.formats.draft.record import Draft, Shift
from top_ref.formats.refusals import check_fleet_size
from top_ref.formats.values.units import NAMES, convert, exactly
from top_ref.model.consistency import keeps_depot_hours
from top_ref.model.errors import InputError
from top_ref.model.instance import Instance
from top_ref.model.wording import some

_AS_THEY_ARE = (
    *("name", "scores", "base_score", "points", "matrix", "metric", "geographic", "service"),
    *("labels", "details", "windows", "required", "allowed", "limits", "unit", "clock"),
    *("first_day", "hours"),
)


def complete(draft: Draft) -> dict[str, Any]:
    """The arguments of ``Instance``. They are of no use if the draft has ``faults``."""
    _check_the_size(draft)
    usual, *own = settle_ends(draft)
    ends = own or [usual]
    depots = {point for each in ends for point in each if point is not None}
    _fill_scores(draft, depots, usual.start)
    shifts = [_in_full(draft, s, e) for s, e in zip(draft.fleet or [Shift()], ends, strict=True)]
    choose_unit(draft)
    if draft.windows and draft.first_day is None:  # they are given for one day, so days are names
        shifts = [replace(shift, day=None) for shift in shifts]
    if draft.clock and (day := first_day_of(draft, shifts)):
        draft.first_day = draft.first_day or day
    clock = Clock(draft.unit if draft.unit in NAMES else None, draft.clock, draft.first_day)
    duties = _duties(draft, shifts, clock)
    if draft.typed_in:
        check_bare_numbers(draft, float(max(duty.tmax or 0 for duty in duties)))
    draft.service = draft.service and [convert(time, clock.unit) for time in draft.service]
    if draft.rules:
        _set_windows(draft, clock, ends, duties, depots)
    draft.hours = draft.hours if draft.clock or not draft.rules else None
    arguments = {key: getattr(draft, key) for key in _AS_THEY_ARE} | usual._asdict()
    arguments["speed"] = draft.speed and draft.speed.value
    count = 1 if draft.vehicles is None else draft.vehicles
    if draft.fleet is None and not duties[0].depart:  # such vehicles need no fleet
        return arguments | {"vehicles": count, "tmax": duties[0].tmax}
    names = ({} if shift.name is None else {"name": shift.name} for shift in shifts)
    fleet = [n | e._asdict() | d._asdict() for n, e, d in zip(names, ends, duties, strict=True)]
    check_fleet_size(count := len(fleet) if draft.fleet else count)
    tmax = None if draft.usual.tmax is None else convert(draft.usual.tmax, clock.unit)
    return arguments | {"fleet": fleet if draft.fleet else fleet * count, "tmax": tmax}


def _check_the_size(draft: Draft) -> None:
    """``n`` counts the rows or, in some copies, only those between a scoreless start and end."""
    if not draft.scores:
        raise InputError("there are no points")
    rows, scores = len(draft.lines), draft.scores
    claimed, where = draft.claimed_size or (rows, "")
    if claimed != rows and (claimed != rows - 2 or scores[0] or scores[rows - 1]):
        cause = "; is the file cut short?" if rows < claimed else ""
        raise InputError(f"{where}: n is {claimed}, but {rows} points follow{cause}")


def _fill_scores(draft: Draft, depots: set[int], start: int) -> None:
    blank, score = sorted(draft.unscored - depots), draft.options.score
    if score is not None:
        if not blank:
            warn("--score has no effect, because every place has a score of its own")
        for point in blank:
            draft.scores[point] = score
    elif blank := sorted(set(blank).difference(draft.required)):
        draft.faults.add(
            f"{some([draft.where(point) for point in blank])}: the score is missing; only a "
            "start or end needs none. Fill it in, or give a value for blanks, such as --score 0",
            score="SCORE",
        )
    if draft.start_scores and start in depots:
        draft.base_score, draft.scores[start] = draft.scores[start], 0
    if draft.typed_in:  # a start or an end is on its route anyway
        draft.required = [point for point in draft.required if point not in depots]


def _in_full(draft: Draft, shift: Shift, ends: Ends) -> Shift:
    """What a vehicle does not say is as usual or, failing that, as its start's hours say."""
    usual = draft.usual
    shift = replace(shift, depart=shift.depart or usual.depart)
    if shift.tmax is None and shift.back is None:
        shift.tmax, shift.back = usual.tmax, usual.back
    entries = [entry for hours in draft.rules.get(ends.start, ()) for entry in hours.entries]
    if len(entries) == 1 and entries[0][0] is None and len(entries[0][1]) == 1:
        opens, closes = entries[0][1][0]
        shift.depart = shift.depart or opens
        shift.back = shift.back or (closes if shift.tmax is None else None)
    return shift


def _duties(draft: Draft, shifts: Sequence[Shift], clock: Clock) -> list[Duty]:
    duties = [Duty(Decimal(0), None)] * len(shifts)
    for k, shift in enumerate(shifts):
        with draft.faults.noting(shift.where):
            duties[k] = clock.duty(shift, draft.longest_route)
        if shift.tmax is None and shift.back is None:
            example = "8h" if draft.unit in ("s", "min", "h") else "100"
            draft.faults.add(
                f"the file gives no budget{' for every vehicle' if draft.fleet else ''}: say how "
                f"long a route may be, as in --tmax {example}",
                tmax="BUDGET",
            )
        needs_a_time = shift.back or (draft.rules and (duties[k].tmax or 0) < clock.day)
        if clock.of_day and shift.depart is None and needs_a_time:
            fault = "there are times of day, but none at which the vehicles leave"
            draft.faults.add(f"{fault}: give one, as in --depart 09:00", depart="TIME")
    if draft.longest_route is not None and draft.options.tmax is not None and not draft.faults:
        longest = exactly(convert(draft.longest_route, clock.unit))
        if all(duty.tmax != longest for duty in duties):
            draft.faults.add(has_no_effect("tmax", shifts))
    return duties


def _set_windows(
    draft: Draft, clock: Clock, ends: Sequence[Ends], duties: Sequence[Duty], depots: set[int]
) -> None:
    windows_of = cache(OpeningTimes(clock, duties).windows)
    windows: list[Any] = [None] * len(draft.scores)
    for point, rules in draft.rules.items():
        service = 0 if point in depots or not draft.service else convert(draft.service[point], None)
        try:
            windows[point] = windows_of(rules, exactly(service))
        except InputError as error:
            draft.faults.note(error, draft.where(point))
    draft.windows = windows
    for (start, end), (depart, tmax) in () if draft.faults else zip(ends, duties, strict=True):
        back = depart + (tmax or 0)
        for depot, time, verb in ((start, depart, "leaves"), (end, back, "may be back")):
            if depot is not None and not keeps_depot_hours(windows[depot], time):
                draft.faults.add(
                    f"{draft.where(depot)} is closed at {clock.shown(time)}, when a vehicle "
                    f"{verb}: change its hours, or the vehicle's departure or budget"
                )


def note_what_never_counts(instance: Instance) -> None:
    """Name a score or a service time that a start or an end has."""
    starts = {vehicle.start for vehicle in instance.fleet or (instance.vehicle(0),)}
    for point in sorted(instance.depots, key=lambda point: (point in starts, point)):
        role = "start" if point in starts else "end"
        for what, column in (("score", instance.scores), ("service time", instance.service)):
            if column[point]:
                whose = f"{instance.name}: the {role}, point {point},"
                warn(f"{whose} has a {what} of {column[point]:g}, which never counts")
