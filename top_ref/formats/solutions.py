"""Solutions as other programs write them, and how their numbers map to our points.

Our JSON is taken exactly as written, and OPLib's format defines its numbering. A plain list of
routes may count from 0 or from 1 and may leave out the ends, so it can have two readings.
"""

from dataclasses import dataclass

from top_ref.formats import json_format, route_lists, tsplib
from top_ref.formats.files import excerpt, located
from top_ref.formats.limits import check_line_count
from top_ref.formats.numbers import parse_number, parse_whole
from top_ref.formats.route_lists import Listing
from top_ref.formats.sheets import LONGEST_HEADER
from top_ref.formats.tables import DELIMITERS, Row, first_rows, read_rows
from top_ref.model.errors import InputError
from top_ref.model.instance import Instance
from top_ref.model.solution import Solution

_ITINERARY = {"route", "stop", "point", "label", "arrival", "departure", "score", "x", "y"}


@dataclass(frozen=True)
class Reading:
    """A solution with its points numbered from 0 and its ends in place, and how it was read."""

    solution: Solution
    description: str


def readings(text: str, instance: Instance, numbered_from: int | None = None) -> list[Reading]:
    """The readings that fit the instance best: one, or both numberings with 0 first."""
    if numbered_from not in (None, 0, 1):
        raise InputError(f"points are numbered from 0 or from 1, not from {numbered_from!r}")
    if json_format.recognises(text):
        return [_json_reading(text, numbered_from)]
    listing = _listing(text, instance)
    firsts = listing.numberings if numbered_from is None else (numbered_from,)
    options = {first: _reading(listing, instance, first) for first in firsts}
    faults = {first: _misfits(option.solution, instance) for first, option in options.items()}
    best = [first for first in firsts if faults[first] == min(faults.values())]
    if listing.prefers_zero or not any(listing.routes):
        best = best[:1]
    return [options[first] for first in best]


def _json_reading(text: str, numbered_from: int | None) -> Reading:
    solution = json_format.solution_from_json(json_format.loads(text))
    if not numbered_from:
        return Reading(solution, "JSON, as written: numbered from 0, with the ends")
    routes = tuple(tuple(point - 1 for point in route) for route in solution.routes)
    lowered = Solution(routes, solution.score, solution.lengths)
    return Reading(lowered, "JSON, numbered from 1, with the ends")


def _reading(listing: Listing, instance: Instance, first: int) -> Reading:
    """Ends are added only if no route has them, so that a route with a wrong end stays wrong."""
    routes = [[point - first for point in route] for route in listing.routes]
    used = [route for route in routes if route]
    end = [] if instance.end is None else [instance.end]
    has_start = any(route[0] == instance.start for route in used)
    has_end = any(route[-1:] == end and route != [instance.start] for route in used)
    ends = "with the ends"
    if not has_start and not has_end:
        routes, ends = [[instance.start, *route, *end] for route in routes], "without the ends"
    elif not has_end and instance.end == instance.start:
        routes = [route and route + end for route in routes]
        ends = "without the return to the start"
    solution = Solution(tuple(map(tuple, routes)), listing.score, listing.lengths)
    return Reading(solution, f"{listing.kind}, numbered from {first}, {ends}")


def _misfits(solution: Solution, instance: Instance) -> int:
    """How many points are unknown, repeated or in the wrong place. Lengths play no part."""
    misfits, visits = 0, list[int]()
    for route in filter(None, solution.routes):
        misfits += route[0] != instance.start
        misfits += instance.end is not None and route[-1] != instance.end
        visits += route[1:] if instance.end is None else route[1:-1]
    ends = (instance.start, instance.end)
    proper = {point for point in visits if 0 <= point < instance.size and point not in ends}
    return misfits + len(visits) - len(proper)


def _listing(text: str, instance: Instance) -> Listing:
    check_line_count(text)
    if tsplib.recognises(text):
        return _oplib(text, instance)
    for delimiter in DELIMITERS:
        for index, (_, cells) in enumerate(first_rows(text, delimiter, LONGEST_HEADER)):
            headings = {cell.lower() for cell in cells}
            if {"route", "point"} <= headings and (delimiter != " " or headings <= _ITINERARY):
                return _itinerary(read_rows(text, delimiter)[index:])
    return route_lists.parse(text)


def _oplib(text: str, instance: Instance) -> Listing:
    document = tsplib.Document.parse(text)
    sections = document.sections.keys() & {"NODE_SEQUENCE_SECTION", "TOUR_SECTION"}
    if len(sections) != 1:
        raise InputError("expected one NODE_SEQUENCE_SECTION; is this an instance?")
    size = document.value("DIMENSION", parse_whole)
    if size not in (None, instance.size) and "TOUR_SECTION" not in sections:
        raise InputError(f"this solution is for {size} nodes; the instance has {instance.size}")
    routes: list[list[int]] = [[]]
    for node in document.nodes(sections.pop()):
        if node == -1:
            routes.append([])
        else:
            routes[-1].append(node)
    routes = [route for route in routes if route]
    count, listed = document.value("ROUTE_NODES", parse_whole), sum(map(len, routes))
    if count is not None and count not in (listed, listed - 1):
        raise InputError(f"ROUTE_NODES is {count}, but {listed} nodes are listed")
    score, cost = (document.value(key, parse_number) for key in ("ROUTE_SCORE", "ROUTE_COST"))
    lengths = (float(cost),) if cost is not None and len(routes) == 1 else None
    return Listing("OPLib", routes, None if score is None else float(score), lengths, (1,))


def _itinerary(table: list[Row]) -> Listing:
    """The table that ``solve -o`` writes. Its ``stop`` column restores the order after a sort."""
    (_, headings), *rows = table
    routes: dict[str, dict[int, int]] = {}
    for number, cells in rows:
        if cells == headings:
            continue
        row = dict(zip(map(str.lower, headings), cells, strict=False))
        with located(f"line {number}"):
            if not row.get("route"):
                raise InputError("the route is missing")
            stops = routes.setdefault(row["route"], {})
            stop = parse_whole(row["stop"], "the stop") if "stop" in row else len(stops)
            if stop in stops:
                raise InputError(f"route {excerpt(row['route'])} has a stop {stop} already")
            stops[stop] = parse_whole(row.get("point", ""), "the point", signed=True)
    names = sorted(routes, key=lambda name: (len(name), name))
    ordered = [[point for _, point in sorted(routes[name].items())] for name in names]
    return Listing("a CSV itinerary", ordered, numberings=(0,))
