"""A solution for people and for maps: stops with arrival times, as CSV, GeoJSON or plain lists."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from top_ref.formats.numbers import spell
from top_ref.formats.tables import as_csv, as_text_cell
from top_ref.model.instance import Instance
from top_ref.model.solution import Solution, plain_number

GEOJSON_FORMAT = "top-ref/map/1"


@dataclass(frozen=True)
class Visit:
    """One point of a route. Times count from the route's start, in the unit of the budget."""

    point: int
    label: str
    arrival: float
    departure: float
    score: float


def schedule(instance: Instance, route: Sequence[int]) -> list[Visit]:
    """When a route reaches and leaves each of its points."""
    visits, time = [], 0.0
    for previous, point in pairwise([*route[:1], *route]):
        counts = point not in (instance.start, instance.end)
        arrival = time + instance.travel(previous, point)
        time = arrival + (instance.service[point] if counts else 0.0)
        label = instance.labels[point] if instance.labels else ""
        visits.append(Visit(point, label, arrival, time, instance.scores[point] if counts else 0.0))
    return visits


def csv_text(instance: Instance, solution: Solution) -> str:
    """One row a stop. Routes count from 1, stops and points from 0."""
    x, y = ("longitude", "latitude") if instance.geographic else ("x", "y")
    position = [] if instance.x is None else [x, y]
    rows: list[list[Any]] = [
        ["route", "stop", "point", "label", "arrival", "departure", "score", *position]
    ]
    for k, route in enumerate(solution.routes, start=1):
        for stop, visit in enumerate(schedule(instance, route)):
            times = (round(visit.arrival, 6), round(visit.departure, 6))
            numbers = (*times, visit.score, *_position(instance, visit.point))
            rows.append([k, stop, visit.point, as_text_cell(visit.label), *map(spell, numbers)])
    return as_csv(rows)


def _position(instance: Instance, point: int) -> tuple[float, ...]:
    if instance.x is None or instance.y is None:
        return ()
    return instance.x[point], instance.y[point]


def lists_text(instance: Instance, solution: Solution) -> str:
    """One "Route k:" line a route, numbered from 0 and with the ends, then the score."""
    numbered = enumerate(solution.routes, start=1)
    lines = [f"Route {k}: {' '.join(map(str, route))}" for k, route in numbered]
    lines += [] if solution.score is None else [f"Score: {spell(solution.score)}"]
    return "\n".join(lines or ["[]"]) + "\n"


def geojson_text(instance: Instance, solution: Solution) -> str:
    """A line for each route and a point for each place, visited or not (RFC 7946)."""
    features, stops = [], {}
    for k, route in enumerate(solution.routes, start=1):
        visits = schedule(instance, route)
        if len(visits) > 1:
            score = plain_number(round(sum(visit.score for visit in visits), 9))
            facts = {"route": k, "score": score, "length": visits[-1].departure}
            line = [longitude_and_latitude(instance, point) for point in route]
            features.append(_feature("LineString", line, facts))
        for stop, visit in enumerate(visits):
            stops[visit.point] = {"route": k, "stop": stop, "arrival": visit.arrival}
    for point in range(instance.size):
        place = _place(instance, point, stops.get(point))
        features.append(_feature("Point", longitude_and_latitude(instance, point), place))
    lines = ",\n".join(json.dumps(feature, ensure_ascii=False) for feature in features)
    head = f'"type": "FeatureCollection", "format": "{GEOJSON_FORMAT}"'
    return f'{{{head}, "features": [\n{lines}\n]}}\n'


def _place(instance: Instance, point: int, stop: dict[str, float] | None) -> dict[str, Any]:
    facts = {"point": point, "label": instance.labels[point] if instance.labels else str(point)}
    if point in (instance.start, instance.end):
        return facts | {"role": "start" if point == instance.start else "end"}
    role = "visited" if stop else "unvisited"
    return facts | {"role": role, "score": plain_number(instance.scores[point]), **(stop or {})}


def _feature(kind: str, coordinates: Any, properties: dict[str, Any]) -> dict[str, Any]:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def longitude_and_latitude(instance: Instance, point: int) -> tuple[float, float]:
    """Decimal degrees, east and north. TSPLIB's GEO has latitude first, written DDD.MM."""
    x, y = _position(instance, point)
    if instance.metric == "geo":
        x, y = (int(value) + (value - int(value)) * 5 / 3 for value in (y, x))
    return (x if abs(x) <= 180 else (x + 180) % 360 - 180), y
