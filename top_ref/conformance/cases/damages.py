"""Requests for ``verify``: a feasible plan with one thing done to it, which may break a rule."""

from typing import Any

from top_ref.conformance.cases.samples import Specimen
from top_ref.external.protocol import Json
from top_ref.model.instance import Instance
from top_ref.model.stream import Stream

STEP = 1e-6
"""By how much every deadline and limit is tightened. A planted plan then breaks each kind."""

_OF_ROUTES = ("repeat", "depot", "extra route", "no start", "no end", "unknown point", "claim")
_OF_VEHICLES = ("swap vehicles", "one vehicle", "no such vehicle")


def damages_for(instance: Instance) -> tuple[str, ...]:
    """The first two together fix the length of a planted route to within ``STEP``."""
    if not instance.constraints:
        return ("none", "tighten", *_OF_ROUTES)
    return ("none", "tighten", "exchange", "drop", "add", *_OF_VEHICLES * instance.names_vehicles)


def damaged(specimen: Specimen, stream: Stream, damage: str) -> Json:
    """The keys of the request."""
    instance, plan = specimen.instance, specimen.plan(stream)
    vehicles = [k for k, visits in enumerate(plan) if visits] or [0]
    routes = [[instance.vehicle(k).start, *plan[k], instance.vehicle(k).end] for k in vehicles]
    routes = [route[:-1] if route[-1] is None else route for route in routes]
    fields: Json = {"routes": routes}
    if instance.names_vehicles:
        fields["vehicles"] = {
            "swap vehicles": vehicles[::-1],
            "one vehicle": [vehicles[-1], *vehicles[1:]],
            "no such vehicle": [instance.vehicles, *vehicles[1:]],
        }.get(damage, vehicles)
    if damage == "tighten":
        fields["instance"] = _tightened(specimen.sent)
    elif damage in ("none", "claim"):
        fields["score"] = instance.base_score + specimen.network.score(plan) + (damage == "claim")
    else:
        _damage_routes(instance, routes, plan[vehicles[0]], damage, stream)
    return fields


def _damage_routes(
    instance: Instance, routes: list[Any], visits: list[int], damage: str, stream: Stream
) -> None:
    """``visits`` are those of the first route, which takes the damage."""
    route, taken = routes[0], instance.depots.union(*routes)
    spare = [point for point in range(instance.size) if point not in taken]
    added = {"repeat": visits[-1:], "depot": route[:1], "unknown point": [instance.size]}
    added["add"] = [stream.choice(spare)] if spare else []
    if damage in added:
        route[1:1] = added[damage]
    elif damage == "extra route":
        routes.append([route[0], *added["add"], *route[1 + len(visits) :]])
    elif damage == "exchange":
        route[1 : 1 + len(visits)] = visits[::-1]
    elif visits and damage in ("no start", "drop", "no end"):
        route.pop({"no start": 0, "drop": 1, "no end": -1}[damage])


def _tightened(data: Json) -> Json:
    """An instance, vehicle or limit with all that it allows lowered by ``STEP``."""
    changes: Json = {key: _less(data[key]) for key in ("tmax", "per_route", "total") if key in data}
    changes |= {key: list(map(_tightened, data[key])) for key in ("fleet", "limits") if key in data}
    if "windows" in data:
        changes["windows"] = [
            row and [[opens, _less(closes, opens)] for opens, closes in row]
            for row in data["windows"]
        ]
    return data | changes


def _less(value: Any, least: float = 0) -> Any:
    if isinstance(value, list):
        return list(map(_less, value))
    return None if value is None else max(least, round(value - STEP, 6))
