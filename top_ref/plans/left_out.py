"""Why each unvisited point was left out, as a reason code and as a plain sentence."""

from collections.abc import Iterable, Sequence
from math import isfinite
from typing import Any

from top_ref.explain.insertions import Insertion, cheapest_insertions
from top_ref.model.instance import NO_ROUTE, Instance
from top_ref.model.network import Network
from top_ref.model.solution import plain_number
from top_ref.model.wording import MOST_NAMED, amount, point_name, vehicle_name
from top_ref.plans.itinerary import spell_duration, unit_of

Entry = dict[str, Any]

_HOPELESS = ("unreachable", "not_allowed")


def left_out(
    instance: Instance,
    routes: Sequence[Sequence[int]],
    vehicles: Sequence[int] | None = None,
    points: Iterable[int] | None = None,
    by_name: bool = False,
) -> list[Entry]:
    """One JSON object for each unvisited one of ``points``: required ones, then near misses, first.

    The routes must keep every deadline. docs/cli.md lists the keys and the reasons. With
    ``by_name`` the sentences suit a reader who sees labels and vehicles' names, but no numbers.
    """
    taken = instance.depots.union(*routes)
    missed = [p for p in (range(instance.size) if points is None else points) if p not in taken]
    network = Network(instance)
    found = cheapest_insertions(instance, routes, vehicles=vehicles, points=missed)
    insertions = {insertion.point: insertion for insertion in found}
    reachable = set(within_reach(network)) | {p for p, i in insertions.items() if not i.shortfall}
    beyond = [point for point in missed if point not in reachable]
    alone = {i.point: i for i in cheapest_insertions(instance, [], points=beyond)}
    required = set(instance.required)
    entries = []
    for point in missed:
        if point in reachable and point in insertions:
            entry = _near_miss(instance, insertions[point], by_name)
        else:
            entry = _out_of_reach(network, point, alone.get(point))
        if instance.allowed and (vehicles_allowed := instance.allowed[point]):
            names = (_vehicle(instance, k, by_name) for k in vehicles_allowed[:MOST_NAMED])
            if len(vehicles_allowed) <= MOST_NAMED and len(vehicles_allowed) < instance.vehicles:
                entry["why"] += f"; only {' or '.join(names)} may go there"
        entries.append(entry | ({"required": point in required} if instance.constraints else {}))
    return sorted(
        entries, key=lambda e: (not e.get("required"), e["reason"] in _HOPELESS, e["needs"] or 0)
    )


def within_reach(network: Network) -> tuple[int, ...]:
    """The points that some solution might visit, with the benefit of any rounding error."""
    if network.instance.constraints:
        return network.problem.customers
    return network.within_reach(network.limit + network.problem.rounding)


def as_json(instance: Instance, insertion: Insertion) -> Entry:
    """An insertion as ``solve`` and ``verify`` give it."""
    where = {"route": insertion.route, "after": insertion.after, "added": insertion.added}
    vehicle = {"vehicle": insertion.vehicle} if instance.names_vehicles else {}
    return _point(instance, insertion.point) | where | vehicle


def place(instance: Instance, entry: Entry, by_name: bool = False) -> str:
    """Where an insertion would go."""
    vehicle = (
        None if entry.get("vehicle") is None else _vehicle(instance, entry["vehicle"], by_name)
    )
    if entry["route"] is None:
        return "on an unused vehicle" if vehicle is None else f"on the unused {vehicle}"
    route = f"the route of {vehicle}" if by_name and vehicle else f"route {entry['route'] + 1}"
    return f"in {route}, after {_name(instance, entry['after'], by_name)}"


def _name(instance: Instance, point: int, by_name: bool) -> str:
    if not by_name:
        return point_name(instance, point)
    return (instance.labels[point] if instance.labels else "") or f"point {point}"


def _vehicle(instance: Instance, k: int, by_name: bool) -> str:
    return (instance.vehicle(k).name if by_name else "") or vehicle_name(instance, k)


def _point(instance: Instance, point: int) -> Entry:
    label = {"label": instance.labels[point]} if instance.labels else {}
    return {"point": point, **label, "score": plain_number(instance.scores[point])}


def _near_miss(instance: Instance, insertion: Insertion, by_name: bool) -> Entry:
    entry, needs = as_json(instance, insertion), insertion.shortfall
    where = place(instance, entry, by_name)
    if not needs:
        useless = not entry["score"] and insertion.point not in instance.required
        reason, why = "fits", f"fits {where}{', but adds nothing' if useless else ''}"
    elif _no_route(needs):
        reason, why = "over_budget", "no route leads there and back from any gap in this plan"
    elif insertion.late_at is None:
        reason, why = "over_budget", f"needs {_more(instance, needs)} {where}"
    elif insertion.late_at == insertion.point:
        reason, why = "closed", f"would arrive {_duration(instance, needs)} too late {where}"
    else:
        victim, late = _name(instance, insertion.late_at, by_name), _duration(instance, needs)
        reason, why = "delays", f"{where}, it would make {victim} late by {late}"
    return entry | {"needs": needs if isfinite(needs) else None, "reason": reason, "why": why}


def _out_of_reach(network: Network, point: int, alone: Insertion | None) -> Entry:
    """Explain by the best that a vehicle with nothing else to do could manage."""
    instance = network.instance
    reason, needs = "unreachable", None if alone is None else alone.shortfall
    if not instance.constraints and not network.problem.is_metric:
        needs = network.from_start[point] + network.to_end[point] - instance.tmax
    if instance.allowed is not None and instance.allowed[point] == ():
        reason, why = "not_allowed", "no vehicle is allowed there"
    elif alone is None or needs is None:
        why = "unreachable; it is never open for long enough"
    elif _no_route(needs):
        why = "unreachable; no route leads there and back"
    elif alone.late_at is not None:
        why = f"unreachable; going straight there arrives {_duration(instance, needs)} too late"
    elif _must_wait(instance, alone):
        late = _duration(instance, needs)
        why = f"unreachable; it opens so late that a vehicle would finish {late} after its time"
    else:
        why = f"unreachable; the shortest route through it needs {_more(instance, needs)}"
    nowhere = dict.fromkeys(("route", "after", "added"))
    return _point(instance, point) | nowhere | {"needs": needs, "reason": reason, "why": why}


def _must_wait(instance: Instance, alone: Insertion) -> bool:
    """Whether the trip is short enough, so that only the wait for a window can be at fault."""
    return instance.windows is not None and alone.added <= instance.vehicle(alone.vehicle or 0).tmax


def _no_route(needs: float) -> bool:
    return needs >= NO_ROUTE / 2


def _more(instance: Instance, needs: float) -> str:
    return f"{_duration(instance, needs)} more {'time' if instance.clock else 'budget'}"


def _duration(instance: Instance, duration: float) -> str:
    """As a clock would show it, unless that is so little that it would read as nothing."""
    rounded = spell_duration(instance, duration)
    if instance.clock and not rounded.startswith("0 "):
        return rounded
    return f"{amount(duration)} {unit_of(instance)}".rstrip()
