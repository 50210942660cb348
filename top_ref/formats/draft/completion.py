"""Complete a draft into an instance: apply the options, and settle what nothing says."""

from collections.abc import Callable
from datetime import time, timedelta
from math import dist, floor, log10
from typing import Any

from top_ref.files import warn
from top_ref.formats.draft import windows
from top_ref.formats.draft.one_unit import convert_units
from top_ref.formats.draft.record import Draft
from top_ref.formats.options import Options
from top_ref.formats.problems import Problem, some
from top_ref.formats.tables.sheet import cell_text
from top_ref.formats.values.names import find_point
from top_ref.formats.values.units import (
    parse_amount,
    parse_speed,
    parse_time_of_day,
    parse_units_flag,
)
from top_ref.model import values
from top_ref.model.errors import InputError
from top_ref.model.instance import Instance

_EXAMPLE_BUDGETS = {"s": "8h", "min": "8h", "h": "8h", "km": "100", "mi": "100", "m": "10000"}


def complete(draft: Draft, options: Options, name: str) -> Instance:
    """The instance that a draft and the options describe together."""
    fields = draft.fields
    fields.setdefault("name", name)
    if not fields["scores"]:
        raise InputError("there are no points")
    _override_the_fleets_defaults(fields, options)
    _apply_amounts(draft, options)
    fields["start"], fields["end"] = _ends(draft, options)
    depots = _depots(fields)
    _fill_scores(draft, options, depots)
    _count_vehicles(fields, options)
    convert_units(draft)
    windows.finish(draft, depots)
    _require_budgets(draft)
    instance = Instance(**fields)
    _warn_of_what_never_counts(instance)
    return instance


def _override_the_fleets_defaults(fields: dict[str, Any], options: Options) -> None:
    """A flag replaces the instance's value, and so reaches the vehicles that share that value."""
    for key in ("start", "end", "tmax", "depart"):
        if "fleet" not in fields or getattr(options, key) is None:
            continue
        shared = fields.get(key, 0 if key == "depart" else ...)
        own = [key, "back"] if key == "tmax" else [key]
        for vehicle in fields["fleet"]:
            if vehicle.get(key, ...) == shared:
                vehicle.pop(key, None)
        if all(vehicle.keys() & own for vehicle in fields["fleet"]):
            warn(f"--{key} has no effect, because every vehicle of the fleet has its own")


def _apply_amounts(draft: Draft, options: Options) -> None:
    def given(flag: str, parse: Callable[[str, str], Any]) -> Any:
        value = getattr(options, flag)
        if isinstance(value, str | time | timedelta):
            return parse(cell_text(value), f"--{flag}")
        values.number(flag, value)
        return parse(str(value), flag) if flag == "speed" else value

    if options.tmax is not None:
        draft.fields["tmax"] = given("tmax", parse_amount)
    if options.speed is not None:
        draft.fields["speed"] = given("speed", parse_speed)
    if options.depart is not None:
        draft.depart = given("depart", parse_time_of_day)
    draft.units |= parse_units_flag(options.units)


def _ends(draft: Draft, options: Options) -> tuple[int, int | None]:
    fields = draft.fields
    size, labels = len(fields["scores"]), fields.get("labels") or ()
    fleet = fields.get("fleet") or []
    own_starts = bool(fleet) and all("start" in vehicle for vehicle in fleet)
    start: int = fields.get("start", fleet[0]["start"] if own_starts and "end" not in fields else 0)
    round_trip = fields.get("end", -1) == start
    if options.start is not None:
        start = find_point(options.start, size, labels, "--start", fields.get("details"))
    word = str(options.end).lower()
    if options.end is not None and word not in ("start", "open"):
        return start, find_point(options.end, size, labels, "--end", fields.get("details"))
    if word == "open":
        return start, None
    if word != "start" and "end" in fields:
        return start, start if round_trip else fields["end"]
    lacking = [vehicle for vehicle in fleet if "end" not in vehicle]
    if word != "start" and not any("start" in v for v in fleet) and (lacking or not fleet):
        return start, _likely_end(draft, start, options)
    if word != "start" and lacking:
        warn("vehicles without an end return to their own start; --end names another, or 'open'")
    for vehicle in lacking:
        vehicle["end"] = vehicle.get("start", start)
    return start, start


def _likely_end(draft: Draft, start: int, options: Options) -> int:
    scores, required = draft.fields["scores"], set(draft.fields.get("required", ()))
    visited = required | (draft.unscored.keys() & draft.hours.keys())
    visited |= draft.unscored.keys() if options.score is not None else set()
    scoreless = [p for p, score in enumerate(scores) if not score and p and p not in visited]
    if start == 0 and scoreless[-1:] == [len(scores) - 1]:
        warn("the last row has no score and was taken as the end; --end names another")
        return len(scores) - 1
    hint = ""
    if len(scoreless) == 1 and start == 0:
        role = "start" if scores[0] else "end"
        row = f"row:{scoreless[0]}" if "labels" in draft.fields else scoreless[0]
        hint = (
            f". Row {scoreless[0]}, counting from 0, scores 0 and may be the {role}: --{role} {row}"
        )
    warn(f"no end is given, so routes return to the start; --end names another, or 'open'{hint}")
    return start


def _depots(fields: dict[str, Any]) -> set[int]:
    last = len(fields["scores"]) - 1
    ends = [v.get(key, fields[key]) for v in fields.get("fleet", [{}]) for key in ("start", "end")]
    return {last if end == -1 else end for end in ends}


def _fill_scores(draft: Draft, options: Options, depots: set[int]) -> None:
    fields = draft.fields
    blank = [point for point in draft.unscored if point not in depots]
    if options.score is not None:
        if not blank:
            warn("--score has no effect, because every place has a score of its own")
        for point in blank:
            fields["scores"][point] = options.score
    elif blank := sorted(set(blank).difference(fields.get("required", ()))):
        raise Problem(
            f"{some([draft.unscored[point] for point in blank])}: the score is missing; only a "
            "start or end needs none. Fill it in, or give a value for blanks, such as --score 0",
            score=0,
        )
    if draft.start_scores and fields["start"] in depots:
        fields["scores"] = scores = list(fields["scores"])
        fields["base_score"], scores[fields["start"]] = scores[fields["start"]], 0


def _count_vehicles(fields: dict[str, Any], options: Options) -> None:
    if options.vehicles is not None:
        fields["vehicles"] = options.vehicles
    count = fields.setdefault("vehicles", len(fields["fleet"]) if "fleet" in fields else 1)
    if options.vehicles is not None and "fleet" in fields and count != len(fields["fleet"]):
        listed = len(fields["fleet"])
        raise Problem(f"--vehicles is {count}, but the fleet lists {listed}", vehicles=listed)


def _require_budgets(draft: Draft) -> None:
    fields = draft.fields
    if "tmax" in fields or all("tmax" in vehicle for vehicle in fields.get("fleet", [{}])):
        return
    example = _EXAMPLE_BUDGETS.get(fields.get("unit") or "") or _round_trip_to_the_furthest(fields)
    whose = " for every vehicle" if "fleet" in fields else ""
    raise Problem(
        f"the file gives no budget{whose}: say how long a route may be, as in --tmax {example}",
        tmax=example,
    )


def _round_trip_to_the_furthest(fields: dict[str, Any]) -> str:
    """A budget of the right size, as an example."""
    try:
        points = [tuple(map(float, point)) for point in fields.get("points") or ()]
        distances = (
            fields["matrix"][0] if "matrix" in fields else [dist(points[0], p) for p in points]
        )
        length = 2 * max(float(distance) for distance in distances if distance < values.NO_ROUTE)
        return f"{round(length, 1 - floor(log10(length))):g}"
    except (TypeError, ValueError, IndexError, OverflowError):  # Instance will name the fault
        return "100"


def _warn_of_what_never_counts(instance: Instance) -> None:
    starts = {vehicle.start for vehicle in instance.fleet or (instance.vehicle(0),)}
    for point in sorted(instance.depots, key=lambda point: (point in starts, point)):
        role = "start" if point in starts else "end"
        remedy = "" if instance.fleet else f"; --{role} names another point"
        for what, column in (("score", instance.scores), ("service time", instance.service)):
            if column[point]:
                warn(
                    f"{instance.name}: the {role}, point {point}, has a {what} of "
                    f"{column[point]:g}, which never counts{remedy}"
                )
