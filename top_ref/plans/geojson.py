"""A solution as a map: GeoJSON by RFC 7946, coloured with the keys of simplestyle."""

import json
from collections.abc import Sequence
from itertools import pairwise
from math import copysign
from typing import Any

from top_ref.model.instance import Instance
from top_ref.model.solution import Solution
from top_ref.plans import itinerary
from top_ref.plans.itinerary import Facts
from top_ref.plans.timed_routes import PlannedRoute, overviews, planned_routes, total_loads
from top_ref.plans.views import ALARM_COLOUR, Position, colour, longitude_and_latitude

GEOJSON_FORMAT = "top-ref/map/1"

_DEPOT_COLOUR, _UNVISITED_COLOUR = "#000000", "#BBBBBB"


def render(instance: Instance, solution: Solution) -> str:
    """A line for each route and a point for each place, visited or not."""
    routes = [r for day in overviews(instance, planned_routes(instance, solution)) for r in day]
    keys, details = set(itinerary.columns(instance)), itinerary.details_of(instance)
    keys -= {"longitude", "latitude", "x", "y"}
    totals = itinerary.total_facts(total_loads(instance, solution.routes))
    features, roles = [], _roles(instance)
    for route in routes:
        shared = _only(keys - set(details), itinerary.route_facts(instance, route))
        features += [_line(instance, route, shared | totals)] if len(route.stops) > 1 else []
        for stop, visit in enumerate(route.stops):
            if visit.point not in instance.depots:
                style = {"role": "visited", "stop": stop, "marker-color": colour(route.shade)}
                times = _only(keys, itinerary.time_facts(instance, visit, route.day))
                roles[visit.point] |= style | shared | times
    for point, role in enumerate(roles):
        facts = _only(keys, itinerary.place_facts(instance, point, details))
        facts["label"] = facts["label"] if instance.labels else str(point)
        if point in instance.depots:
            del facts["score"]
        features.append(_feature("Point", longitude_and_latitude(instance, point), facts | role))
    lines = ",\n".join(json.dumps(feature, ensure_ascii=False) for feature in features)
    head = f'"type": "FeatureCollection", "format": "{GEOJSON_FORMAT}"'
    return f'{{{head}, "features": [\n{lines}\n]}}\n'


def _only(keys: set[str], facts: Facts) -> Facts:
    return {key: value for key, value in facts.items() if key in keys}


def _line(instance: Instance, route: PlannedRoute, facts: Facts) -> Facts:
    measures = {"score": route.score, "length": route.length}
    style = {"stroke": colour(route.shade), "stroke-width": 3}
    parts = cut_at_the_antimeridian([longitude_and_latitude(instance, p) for p in route.points])
    kind, coordinates = ("LineString", parts[0]) if len(parts) == 1 else ("MultiLineString", parts)
    return _feature(kind, coordinates, facts | measures | style)


def cut_at_the_antimeridian(line: Sequence[Position]) -> list[list[Position]]:
    """The parts of a line, each leg of which goes the short way round the globe."""
    parts = [[line[0]]]
    for (_, y0), (x1, y1) in pairwise(line):
        x0 = parts[-1][-1][0]
        beyond = x1 if abs(x1 - x0) <= 180 else x1 + copysign(360, x0)
        if abs(beyond) <= 180:  # it does not cross, though it may end on the antimeridian
            parts[-1].append((beyond, y1))
            continue
        edge = copysign(180, x0)
        latitude = y0 + (y1 - y0) * (edge - x0) / (beyond - x0)
        parts[-1] += [] if x0 == edge else [(edge, latitude)]
        parts.append([(-edge, latitude), (x1, y1)])
    return [part for part in parts if len(part) > 1]


def _roles(instance: Instance) -> list[Facts]:
    """What each point is unless visited. A depot is a "start" if any vehicle starts there."""
    roles: list[Facts] = [
        {"role": "unvisited", "marker-color": _UNVISITED_COLOUR} for _ in instance.scores
    ]
    for point in instance.required:
        roles[point] |= {"required": True, "marker-color": ALARM_COLOUR}
    starts = {vehicle.start for vehicle in instance.fleet or [instance.vehicle(0)]}
    for point in instance.depots:
        roles[point] = {
            "role": "start" if point in starts else "end",
            "marker-color": _DEPOT_COLOUR,
        }
    return roles


def _feature(kind: str, coordinates: Any, properties: Facts) -> Facts:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
