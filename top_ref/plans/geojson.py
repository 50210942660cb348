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
from top_ref.plans.timed_routes import PlannedRoute, overviews, planned_routes
from top_ref.plans.views import ALARM_COLOUR, Position, colour, longitude_and_latitude

GEOJSON_FORMAT = "top-ref/map/1"

_COLOURS = {"start": "#000000", "end": "#000000", "unvisited": "#BBBBBB"}


def render(instance: Instance, solution: Solution) -> str:
    """A line for each route and a point for each place, visited or not."""
    routes = [r for day in overviews(instance, planned_routes(instance, solution)) for r in day]
    details = itinerary.details_of(instance)
    totals = itinerary.total_facts(instance, solution.routes)
    keys = set(itinerary.columns(instance)).difference(itinerary.coordinate_columns(instance))
    features, roles = [], _roles(instance)
    for route in routes:
        shared = _only(keys - details.keys(), itinerary.route_facts(instance, route))
        features += [_line(instance, route, shared | totals)] if len(route.stops) > 1 else []
        style = {"role": "visited", "marker-color": colour(route.shade)}
        for facts in itinerary.stop_facts(instance, route, details):
            if facts["point"] not in instance.depots:
                roles[facts["point"]] |= _only(keys, facts) | style
    for point, role in enumerate(roles):
        facts = _only(keys, itinerary.place_facts(instance, point, details)) | role
        facts["label"] = facts["label"] if instance.labels else str(point)
        if point in instance.depots:
            del facts["score"]
        features.append(_feature("Point", longitude_and_latitude(instance, point), facts))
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
    starts = {vehicle.start for vehicle in instance.fleet or [instance.vehicle(0)]}
    depots = {point: "start" if point in starts else "end" for point in instance.depots}
    names = (depots.get(point, "unvisited") for point in range(instance.size))
    roles: list[Facts] = [{"role": name, "marker-color": _COLOURS[name]} for name in names]
    for point in instance.required:
        roles[point] |= {"required": True, "marker-color": ALARM_COLOUR}
    return roles


def _feature(kind: str, coordinates: Any, properties: Facts) -> Facts:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
