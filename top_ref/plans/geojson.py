"""A solution as a map: GeoJSON by RFC 7946, coloured with the keys of simplestyle."""

import json
from collections.abc import Sequence
from itertools import pairwise
from math import copysign
from typing import Any

from top_ref.model.instance import Instance
from top_ref.model.solution import Solution, plain_number
from top_ref.plans import itinerary
from top_ref.plans.itinerary import TimedRoute, spell_time
from top_ref.plans.views import ALARM_COLOUR, Position, colour, longitude_and_latitude

GEOJSON_FORMAT = "top-ref/map/1"

_DEPOT_COLOUR, _UNVISITED_COLOUR = "#000000", "#BBBBBB"

_Facts = dict[str, Any]


def render(instance: Instance, solution: Solution) -> str:
    """A line for each route and a point for each place, visited or not."""
    timetables = itinerary.timetables(instance, solution)
    features = [_line(instance, table) for table in timetables if len(table.stops) > 1]
    headings = itinerary.detail_headings(instance)
    roles = _roles(instance, timetables)
    for point in range(instance.size):
        label = instance.labels[point] if instance.labels else str(point)
        facts = {"point": point, "label": label} | roles[point]
        facts |= dict(zip(headings, itinerary.details(instance, point), strict=True))
        features.append(_feature("Point", longitude_and_latitude(instance, point), facts))
    lines = ",\n".join(json.dumps(feature, ensure_ascii=False) for feature in features)
    head = f'"type": "FeatureCollection", "format": "{GEOJSON_FORMAT}"'
    return f'{{{head}, "features": [\n{lines}\n]}}\n'


def _line(instance: Instance, table: TimedRoute) -> _Facts:
    facts = {"route": table.route + 1, "score": table.score, "length": table.length}
    style = {"stroke": colour(table.route), "stroke-width": 3}
    parts = cut_at_the_antimeridian([longitude_and_latitude(instance, p) for p in table.points])
    kind, coordinates = ("LineString", parts[0]) if len(parts) == 1 else ("MultiLineString", parts)
    return _feature(kind, coordinates, facts | _vehicle(instance, table) | style)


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


def _roles(instance: Instance, timetables: Sequence[TimedRoute]) -> list[_Facts]:
    """What each point is to the plan. A depot is a "start" if any vehicle starts there."""
    roles: list[_Facts] = [
        {"role": "unvisited", "score": plain_number(score), "marker-color": _UNVISITED_COLOUR}
        for score in instance.scores
    ]
    for point in instance.required:
        roles[point] |= {"required": True, "marker-color": ALARM_COLOUR}
    for table in timetables:
        for stop, visit in enumerate(table.stops):
            facts = {"role": "visited", "route": table.route + 1, "stop": stop}
            times: _Facts = {"arrival": visit.arrival, "departure": visit.departure}
            times |= {"wait": visit.wait, "start": visit.start} if instance.constraints else {}
            for key in ("arrival", "start", "departure") if instance.clock else ():
                times[f"{key}_clock"] = spell_time(instance, getattr(visit, key))
            style = {"marker-color": colour(table.route)}
            roles[visit.point] |= facts | times | _vehicle(instance, table) | style
    starts = {vehicle.start for vehicle in instance.fleet or [instance.vehicle(0)]}
    for point in instance.depots:
        roles[point] = {
            "role": "start" if point in starts else "end",
            "marker-color": _DEPOT_COLOUR,
        }
    return roles


def _vehicle(instance: Instance, table: TimedRoute) -> _Facts:
    named = {"vehicle": table.name, "vehicle_number": table.vehicle}
    return named if instance.names_vehicles else {}


def _feature(kind: str, coordinates: Any, properties: _Facts) -> _Facts:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
