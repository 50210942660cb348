"""A solution in words, for ``solve`` and ``verify``."""

from collections.abc import Iterator, Sequence

from top_ref.checker import Verdict
from top_ref.cli.terminal import shortened
from top_ref.datasets import Record
from top_ref.model.clock import day_of, spell_amount, spell_duration, spell_time, with_unit
from top_ref.model.instance import TOLERANCE, Instance
from top_ref.model.solution import gap
from top_ref.model.values import spell
from top_ref.model.wording import amount, counted, point_name, some
from top_ref.plans import phrases
from top_ref.plans.left_out import Entry
from top_ref.plans.timed_routes import PlannedRoute, planned_route, score_at, total_loads

MOST_FREE = 20
"""So many free vehicles are named."""


def heading(instance: Instance) -> str:
    """The problem as it was read."""
    facts = [counted(instance.size, "point"), counted(instance.vehicles, "vehicle")]
    fleet = instance.fleet or (instance.vehicle(0),)
    budgets = sorted({instance.written_vehicle(k)[1] for k in range(len(fleet))})
    span = spell(budgets[0]) + (f" to {spell(budgets[-1])}" if len(budgets) > 1 else "")
    facts.append(f"budget {with_unit(instance, span)}")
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
    rules = ", ".join(f"{count:,} {what}" for what, count in counts.items() if count)
    names = [limit.name for limit in instance.limits]
    limits = f"limits on {some(names)}" if names else ""
    return "; ".join(filter(None, (f"Instance {instance.name}: {', '.join(facts)}", rules, limits)))


def _ends(instance: Instance, start: int, end: int | None) -> str:
    origin = f"from {point_name(instance, start)}"
    if end is None:
        return f"{origin} to an open end"
    return f"{origin} and back" if end == start else f"{origin} to {point_name(instance, end)}"


def comparison(score: float, record: Record) -> str:
    """A feasible score beside the best-known one."""
    known = f"Best known: {record.best_known}{', proven optimal' if record.proven_optimal else ''}"
    if record.in_doubt:
        known += ", a published value that may be too high or too low"
        known += "" if record.optimum is None else f" (the optimum is {record.optimum})"
    if score > record.best_known:
        return f"{known}; this is {amount(score - record.best_known)} more"
    return f"{known}; gap {gap(score, record.best_known):.2f}%"


def route_lines(
    instance: Instance, routes: Sequence[Sequence[int]], verdict: Verdict
) -> Iterator[str]:
    """Each route with its measures and its timetable, then the totals and the free vehicles."""
    named, used = phrases.shows_vehicles(instance), []
    for r, route in enumerate(routes):
        k, points = verdict.vehicles[r] if verdict.vehicles else 0, " ".join(map(str, route))
        if verdict.slacks[r] is None:
            yield f"Route {r + 1}: {points}"
        elif instance.depots.issuperset(route):
            yield f"Route {r + 1}: {points}  (unused)"
        else:
            planned = planned_route(instance, r, route, k)
            used.append(k if verdict.vehicles else r)
            name = f", {phrases.own_name(instance, k)}" if named else ""
            yield f"Route {r + 1}{name}: {points}  ({_measures(instance, planned, verdict)})"
            if instance.labels or instance.constraints:
                yield from _timetable(instance, planned)
    if totals := phrases.limited(total_loads(instance, routes)):
        yield f"Whole plan: {', '.join(totals)}"
    if free := phrases.free_vehicles(instance, set(used)):
        yield f"{phrases.idle(instance)}: {some(free, MOST_FREE)}"


def _measures(instance: Instance, route: PlannedRoute, verdict: Verdict) -> str:
    """The length and the slack are the checker's, so that they agree with its verdict."""
    length, slack = verdict.lengths[route.route] or 0.0, verdict.slacks[route.route] or 0.0
    rest = f"slack {spell_amount(instance, max(slack, 0.0))}"
    over = any(v.kind == "over_budget" and v.route == route.route for v in verdict.violations)
    if over or slack < -TOLERANCE:
        rest = f"over by {spell_amount(instance, -slack)}"
    facts = [f"score {spell(route.score)}", f"length {spell_amount(instance, length)}", rest]
    return ", ".join([*facts, *phrases.limited(route.loads)])


def _timetable(instance: Instance, route: PlannedRoute) -> Iterator[str]:
    """The label comes last, so that no script's widths disturb the columns."""
    rows = [["arrive", "wait", "start", "leave", "score", "place"]]
    required = set(instance.required)
    for visit in route.stops:
        point, today = visit.point, day_of(instance, visit.arrival)
        arrive = spell_time(instance, visit.arrival)
        wait = spell_duration(instance, visit.wait) if visit.wait > TOLERANCE else ""
        start = "" if point in instance.depots else spell_time(instance, visit.start, today)
        leave = spell_time(instance, visit.departure, today)
        notes = "; ".join(["required"] * (point in required) + phrases.place_notes(instance, point))
        place = (phrases.label_of(instance, point) or str(point)) + (notes and f"  ({notes})")
        rows.append([arrive, wait, start, leave, spell(score_at(instance, point)), place])
    least = {0: 9, 1: 10, 2: 9, 3: 9, 4: 7} if instance.windows else {0: 9, 3: 9, 4: 7}
    widths = {c: max(width, *(len(row[c]) for row in rows)) for c, width in least.items()}
    for row in rows:
        yield f"  {' '.join(row[c].rjust(width) for c, width in widths.items())}  {row[-1]}"


def left_out_lines(instance: Instance, entries: Sequence[Entry], show_all: bool) -> Iterator[str]:
    """The entries of ``left_out`` in words."""
    yield "Left out:" if entries else "No point is left out."
    lines = (
        f"  point {point_name(instance, entry['point'])}, score {entry['score']}"
        f"{', required' if entry.get('required') else ''}: {entry['why']}"
        for entry in entries
    )
    yield from shortened(lines, show_all)
