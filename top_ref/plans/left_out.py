"""Why each unvisited point was left out, as a reason code and as a plain sentence."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import isfinite
from typing import TYPE_CHECKING, Any

from top_ref.model.clock import spell_amount, with_unit
from top_ref.model.instance import NO_ROUTE, Instance
from top_ref.model.network import Network
from top_ref.model.solution import plain_number
from top_ref.model.values import spell
from top_ref.model.wording import amount, point_name
from top_ref.plans.phrases import label_of, own_name, shows_vehicles, spell_decimal

if TYPE_CHECKING:
    from top_ref.explain.insertions import Insertion
    from top_ref.explain.slots import Overload

Entry = dict[str, Any]

MOST_ALLOWED_NAMED = 3
"""A sentence names the vehicles that may visit a point only if they are so few."""

_RANKS = {"over_limit": 1, "unreachable": 2, "not_allowed": 2}
"""Other reasons are near misses in time, and come first."""


def left_out(
    instance: Instance,
    routes: Sequence[Sequence[int]],
    vehicles: Sequence[int] | None = None,
    points: Iterable[int] | None = None,
) -> list[Entry]:
    """One JSON object for each unvisited one of ``points``: required ones, then near misses, first.

    The routes must keep every deadline. docs/outputs.md lists the keys and the reasons.
    """
    from top_ref.explain.insertions import cheapest_insertions  # most runs explain nothing

    taken = instance.depots.union(*routes)
    missed = [p for p in (range(instance.size) if points is None else points) if p not in taken]
    network = Network(instance)
    found = cheapest_insertions(instance, routes, vehicles=vehicles, points=missed)
    insertions = {insertion.point: insertion for insertion in found}
    reachable = set(network.reachable) | {p for p, i in insertions.items() if not i.shortfall}
    beyond = [point for point in missed if point not in reachable]
    alone = {i.point: i for i in cheapest_insertions(instance, [], points=beyond)}
    required = set(instance.required)
    entries = []
    for point in missed:
        if point in reachable and point in insertions:
            entry = _near_miss(instance, insertions[point])
        else:
            entry = _out_of_reach(network, point, alone.get(point))
        allowed = instance.allowed[point] if instance.allowed else None
        if allowed and len(allowed) <= min(MOST_ALLOWED_NAMED, instance.vehicles - 1):
            names = " or ".join(own_name(instance, k) for k in allowed)
            entry["why"] += f"; only {names} may go there"
        entries.append(entry | ({"required": point in required} if instance.constraints else {}))
    return sorted(
        entries, key=lambda e: (not e.get("required"), _RANKS.get(e["reason"], 0), e["needs"] or 0)
    )


def as_json(instance: Instance, insertion: Insertion) -> Entry:
    """An insertion as ``solve`` and ``verify`` give it."""
    where = {"route": insertion.route, "after": insertion.after, "added": insertion.added}
    vehicle = {"vehicle": insertion.vehicle} if instance.names_vehicles else {}
    return _point(instance, insertion.point) | where | vehicle


def place(instance: Instance, entry: Entry) -> str:
    """Where an insertion would go."""
    named = "vehicle" in entry and shows_vehicles(instance)
    vehicle = own_name(instance, entry["vehicle"]) if named else ""
    if entry["route"] is None:
        return f"on the unused {vehicle}" if vehicle else "on an unused vehicle"
    route = f"the route of {vehicle}" if vehicle else f"route {entry['route'] + 1}"
    return f"in {route}, after {_name(instance, entry['after'])}"


def _name(instance: Instance, point: int) -> str:
    return label_of(instance, point) or str(point)


def _point(instance: Instance, point: int) -> Entry:
    label = {"label": instance.labels[point]} if instance.labels else {}
    return {"point": point, **label, "score": plain_number(instance.scores[point])}


def _near_miss(instance: Instance, insertion: Insertion) -> Entry:
    entry, needs = as_json(instance, insertion), insertion.shortfall
    where = place(instance, entry)
    if not needs:
        useless = not entry["score"] and insertion.point not in instance.required
        reason, why = "fits", f"fits {where}{', but adds nothing' if useless else ''}"
    elif insertion.limit:
        entry["limit"], excess = insertion.limit.name, _excess(insertion.limit)
        reason, why = "over_limit", excess if insertion.limit.in_total else f"{where}, it {excess}"
    elif _no_route(needs):
        reason, why = "over_budget", "no route leads there and back from any gap in this plan"
    elif insertion.late_at is None:
        reason, why = "over_budget", f"needs {_more(instance, needs)} {where}"
    elif insertion.late_at == insertion.point:
        reason, why = "closed", f"would arrive {spell_amount(instance, needs)} too late {where}"
    else:
        victim, late = _name(instance, insertion.late_at), spell_amount(instance, needs)
        reason, why = "delays", f"{where}, it would make {victim} late by {late}"
    return entry | {"needs": needs if isfinite(needs) else None, "reason": reason, "why": why}


def _out_of_reach(network: Network, point: int, alone: Insertion | None) -> Entry:
    """Explain by the best that a vehicle with nothing else to do could manage."""
    instance = network.instance
    needs = None if alone is None else alone.shortfall
    if not instance.constraints and not network.problem.is_metric:
        needs = network.from_start[point] + network.to_end[point] - instance.tmax
    entry = _point(instance, point) | dict.fromkeys(("route", "after", "added")) | {"needs": needs}
    if instance.allowed is not None and instance.allowed[point] == ():
        return entry | {"reason": "not_allowed", "why": "no vehicle is allowed there"}
    hours = f" ({instance.hours[point]})" if instance.hours and instance.hours[point] else ""
    if alone is None or needs is None:
        why = f"it is closed, or never open for long enough{hours}"
    elif alone.limit:
        why = f"even alone it {_excess(alone.limit)}"
    elif _no_route(needs):
        why = "no route leads there and back"
    elif alone.late_at is not None:
        why = f"going straight there arrives {spell_amount(instance, needs)} too late{hours}"
    elif instance.windows and alone.added <= instance.vehicle(alone.vehicle or 0).tmax:
        why = f"it opens {spell_amount(instance, needs)} too late to be back in time{hours}"
    else:
        why = f"the shortest route through it needs {_more(instance, needs)}"
    return entry | {"reason": "unreachable", "why": f"unreachable; {why}"}


def _excess(limit: Overload) -> str:
    whose = "the whole plan's" if limit.in_total else "the route's"
    return f"would exceed {whose} limit on {limit.name} by {spell_decimal(limit.excess)}"


def _no_route(needs: float) -> bool:
    return needs >= NO_ROUTE / 2


def _more(instance: Instance, needs: float) -> str:
    return f"{spell_amount(instance, needs)} more {'time' if instance.clock else 'budget'}"


def why_nothing_is_visited(instance: Instance, stopped_early: bool) -> str:
    """The reason for an answer that collects no score."""
    network = Network(instance)
    others = [point for point in range(instance.size) if point not in instance.depots]
    if not others:
        return "there is no point besides the start and the end"
    if any(instance.scores[point] for point in network.reachable):
        if stopped_early:
            return "the search was stopped before it had found a route"
        return "this algorithm found no route that fits"
    if network.reachable:
        return "every point within reach has a score of 0"
    direct = network.from_start[network.end]
    if not instance.fleet and network.limit + network.problem.rounding < direct < NO_ROUTE:
        budget = with_unit(instance, spell(instance.written("tmax")))
        return f"the end is {amount(direct)} from the start, and the budget is {budget}"
    nearest = min(others, key=lambda point: network.from_start[point] + network.to_end[point])
    (entry,) = left_out(instance, [], points=[nearest])
    return f"no visit can be made; point {point_name(instance, nearest)}: {entry['why']}"
