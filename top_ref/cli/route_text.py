"""A solution in words, for ``solve`` and ``verify``."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from top_ref.checker import Verdict
from top_ref.datasets import Record
from top_ref.model.instance import TOLERANCE, Instance
from top_ref.model.solution import gap
from top_ref.model.values import spell
from top_ref.model.wording import amount as amount
from top_ref.model.wording import counted as counted
from top_ref.model.wording import point_name as point_name
from top_ref.plans.itinerary import (
    schedule,
    spell_duration,
    spell_hours,
    spell_time,
    unit_of,
    vehicle_name,
)


def unit(instance: Instance) -> str:
    """The unit of the budget with a space before it, where the instance shows one."""
    return f" {unit_of(instance)}".rstrip()


def heading(instance: Instance) -> str:
    """The problem as it was read."""
    facts = [counted(instance.size, "point"), counted(instance.vehicles, "vehicle")]
    fleet = instance.fleet or (instance.vehicle(0),)
    budgets = sorted({instance.written_vehicle(k)[1] for k in range(len(fleet))})
    span = spell(budgets[0]) + (f" to {spell(budgets[-1])}" if len(budgets) > 1 else "")
    facts.append(f"budget {span}{unit(instance)}")
    if len({(vehicle.start, vehicle.end) for vehicle in fleet}) > 1:
        facts.append(counted(len(instance.depots), "depot"))
    else:
        facts.append(_ends(instance, fleet[0].start, fleet[0].end))
    points = [point for point in range(instance.size) if point not in instance.depots]
    counts = {
        "with windows": instance.windows and sum(instance.windows[p] is not None for p in points),
        "required": len(instance.required),
        "for certain vehicles": instance.allowed
        and sum(instance.allowed[p] is not None for p in points),
    }
    limits = ", ".join(f"{count:,} {what}" for what, count in counts.items() if count)
    return f"Instance {instance.name}: {', '.join(facts)}{f'; {limits}' if limits else ''}"


def _ends(instance: Instance, start: int, end: int | None) -> str:
    origin = f"from {point_name(instance, start)}"
    if end is None:
        return f"{origin} to an open end"
    return f"{origin} and back" if end == start else f"{origin} to {point_name(instance, end)}"


def comparison(score: float, record: Record) -> str:
    """A feasible score beside the best-known one."""
    known = f"Best known: {record.best_known}{', proven optimal' if record.proven_optimal else ''}"
    if score > record.best_known:
        return f"{known}; this is {amount(score - record.best_known)} more"
    return f"{known}; gap {gap(score, record.best_known):.2f}%"


def route_lines(
    instance: Instance, routes: Sequence[Sequence[int]], verdict: Verdict
) -> Iterator[str]:
    """Each route with its score, length and slack, and its timetable if it has labels or times."""
    for r, route in enumerate(routes):
        length, slack = verdict.lengths[r], verdict.slacks[r]
        k = verdict.vehicles[r] if verdict.vehicles else None
        points = " ".join(map(str, route))
        if length is None or slack is None:
            yield f"Route {r + 1}: {points}"
        elif instance.depots.issuperset(route):
            yield f"Route {r + 1}: {points}  (unused)"
        else:
            score = sum(Decimal(repr(instance.scores[p])) for p in set(route) - instance.depots)
            over = any(v.kind == "over_budget" and v.route == r for v in verdict.violations)
            slack = 0.0 if not over and -TOLERANCE <= slack < 0 else slack
            name = "" if k is None else f", {vehicle_name(instance, k)}"
            rest = f"slack {_span(instance, slack)}"
            rest = rest if slack >= 0 else f"over by {_span(instance, -slack)}"
            facts = f"score {spell(float(score))}, length {_span(instance, length)}, {rest}"
            yield f"Route {r + 1}{name}: {points}  ({facts})"
            if instance.labels or instance.constraints:
                yield from _timetable(instance, route, k)


def _span(instance: Instance, length: float) -> str:
    """In hours and minutes where there is a clock, unless that would read as nothing."""
    rounded = spell_duration(instance, length)
    return rounded if instance.clock and not rounded.startswith("0 ") else amount(length)


def _timetable(instance: Instance, route: Sequence[int], k: int | None) -> Iterator[str]:
    """The label comes last, so that no script's widths disturb the columns."""
    waiting = f" {'wait':>10} {'start':>9}" if instance.windows else ""
    yield f"  {'arrive':>9}{waiting} {'leave':>9} {'score':>7}  place"
    for visit in schedule(instance, route, k):
        is_depot = visit.point in instance.depots
        times = f"{spell_time(instance, visit.arrival):>9}"
        if instance.windows:
            wait = spell_duration(instance, visit.wait) if visit.wait > TOLERANCE else ""
            times += f" {wait:>10} {'' if is_depot else spell_time(instance, visit.start):>9}"
        times += f" {spell_time(instance, visit.departure):>9}"
        notes = ["required"] if visit.point in instance.required else []
        if not is_depot and (hours := spell_hours(instance, visit.point)):
            notes.append(f"open {hours}")
        place = (visit.label or str(visit.point)) + (f"  ({'; '.join(notes)})" if notes else "")
        yield f"  {times} {spell(visit.score):>7}  {place}"
