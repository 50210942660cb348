"""Solutions as other programs and people write them, and how their numbers map to our points.

Our JSON is taken exactly as written, and OPLib's format defines its numbering. A plain list of
routes may count from 0 or from 1, or give labels, and may leave out the ends, so it can have
several readings.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from math import fsum, isclose
from typing import Any

from top_ref.files import excerpt, located, warn
from top_ref.formats import json_format
from top_ref.formats.instances import ml4co, tsplib
from top_ref.formats.problems import some
from top_ref.formats.sizes import check_line_count
from top_ref.formats.solutions import lists, oplib, printed, stops, tours
from top_ref.formats.solutions.claims import Claims
from top_ref.formats.solutions.listing import (
    BY_LABEL,
    Listing,
    Numbering,
    misfits,
    tour_routes,
    with_ends,
)
from top_ref.formats.solutions.names import Names, find_vehicles
from top_ref.formats.tables.sheet import Source
from top_ref.formats.values import json_text
from top_ref.formats.values.numbers import parse_whole
from top_ref.model.errors import InputError
from top_ref.model.instance import Instance
from top_ref.model.solution import Solution

_COST = re.compile(r"(?:total )?(?:cost|length|distance) ?[:= ] ?(-?[0-9]+(?:\.[0-9]*)?)", re.I)


@dataclass(frozen=True)
class Reading:
    """A solution with its points numbered from 0 and its ends in place, and how it was read."""

    solution: Solution
    description: str
    numbering: Numbering = 0


def readings(
    source: Source, instance: Instance, numbered_from: Numbering | None = None
) -> list[Reading]:
    """The readings that fit the instance best: usually one, else in the order 0, 1, by label."""
    if numbered_from not in (None, 0, 1, BY_LABEL):
        raise InputError(f"points are numbered from 0 or from 1, not from {numbered_from!r}")
    names = Names(instance)
    if isinstance(source, str) and json_text.recognises(source):
        return [_json_reading(json_text.loads(source), names, numbered_from)]
    if isinstance(source, str) and ml4co.recognises(source):
        solution = tours.solutions(source, [instance], numbered_from)[0]
        return [Reading(solution, "the output on the instance's line")]
    listing = _listing(source, names, numbered_from)
    score = listing.claims.score(len(listing.routes))
    found = _candidates(listing, names, numbered_from, score)
    faults = [misfits(reading.solution.routes, instance) for reading in found]
    best = [reading for reading, count in zip(found, faults, strict=True) if count == min(faults)]
    if not any(listing.routes) or (listing.prefers_zero and best[0].numbering == 0):
        best = best[:1]
    if len(best) > 1 and best[-1].numbering == BY_LABEL:
        best = _rows_or_labels(best, instance)
    _warn_of_the_unchecked(listing.claims, best[0].solution, instance)
    return best


def for_many(
    source: Source, instances: Sequence[Instance], numbering: Numbering | None
) -> list[Solution]:
    """One solution for each instance: JSON Lines, or tours."""
    if not isinstance(source, str):
        raise InputError("expected a text file with one solution a line")
    if not json_text.recognises(source):
        return tours.solutions(source, instances, numbering)
    lines = ml4co.lines_of(source) or [(1, source)]
    tours.check_count(len(lines), instances)
    found = []
    for (number, line), instance in zip(lines, instances, strict=True):
        with located(f"line {number}"):
            found.append(readings(line, instance, numbering)[0].solution)
    return found


def _listing(source: Source, names: Names, numbering: Numbering | None) -> Listing:
    if isinstance(source, str):
        check_line_count(source)
        if tsplib.recognises(source):
            return oplib.parse(source, names.instance)
        if printed.recognises(source):
            return printed.parse(source, names)
    if (table := stops.find(source)) is not None:
        return stops.parse(table, names, numbering)
    if not isinstance(source, str):
        raise InputError(
            "no sheet has the headings of an itinerary: route or vehicle, and point or label"
        )
    return lists.parse(source, names)


def _candidates(
    listing: Listing, names: Names, given: Numbering | None, score: float | None
) -> list[Reading]:
    """A reading for each numbering that the format has and the words allow."""
    instance, only_labels = names.instance, listing.numberings == (BY_LABEL,)
    found, errors = [], []
    for numbering in listing.numberings if given is None or only_labels else (given,):
        points: list[int] = []
        try:
            routes = _points(listing.routes, numbering, names)
            points = [point for route in routes for point in route if 0 <= point < instance.size]
            found.append(_reading(listing, routes, numbering, instance, score))
        except InputError as error:
            if 0 < len(set(points)) == sum(map(len, listing.routes)):
                raise  # the points are good, so this reading cannot be ruled out
            errors.append(error)
    if not found:
        raise errors[0]
    return found


def _points(routes: list[list[str]], numbering: Numbering, names: Names) -> list[list[int]]:
    if numbering == BY_LABEL:
        return names.routes(routes)
    return [[_whole(word) - int(numbering) for word in route] for route in routes]


def _whole(word: str) -> int:
    return (
        int(word)
        if word.isdecimal() and len(word) < 16
        else parse_whole(word, "a point", signed=True)
    )


def _reading(
    listing: Listing,
    routes: list[list[int]],
    numbering: Numbering,
    instance: Instance,
    score: float | None,
) -> Reading:
    one_tour = len(routes) > instance.vehicles or routes[-1:] == [[instance.end]]
    if listing.in_a_column and one_tour and routes[0] == [instance.start] and not instance.fleet:
        routes, ends = tour_routes([point for (point,) in routes], instance), "one stop a line"
    else:
        routes, ends = with_ends(routes, listing.vehicles, instance)
    claims = listing.claims
    named = listing.vehicles is not None and len(listing.vehicles) == len(routes)
    solution = Solution(
        tuple(map(tuple, routes)),
        score,
        listing.lengths,
        upper_bound=claims.upper_bound,
        optimal=claims.optimal,
        vehicles=tuple(listing.vehicles or ()) if named else None,
    )
    points = "by label" if numbering == BY_LABEL else f"numbered from {numbering}"
    return Reading(solution, f"{listing.kind}, {points}, {ends}", numbering)


def _rows_or_labels(best: list[Reading], instance: Instance) -> list[Reading]:
    """Only the file's own score can settle which is meant. Our lists have one, and count from 0."""
    *by_row, by_label = best
    if all(reading.solution.routes == by_label.solution.routes for reading in by_row):
        return by_row[:1]
    claimed = by_label.solution.score
    agree = [
        r for r in best if claimed is not None and isclose(_score(r.solution, instance), claimed)
    ]
    ours = (
        agree[:1] == by_row[:1]
        and by_row[0].description == "'Route k:' lists, numbered from 0, with the ends"
    )
    return agree[:1] if ours or len({r.solution.routes for r in agree}) == 1 else best


def _score(solution: Solution, instance: Instance) -> float:
    points = {p for route in solution.routes for p in route if 0 <= p < instance.size}
    return instance.base_score + fsum(instance.scores[p] for p in points - instance.depots)


def _warn_of_the_unchecked(claims: Claims, solution: Solution, instance: Instance) -> None:
    """A cost needs no mention if it is the routes' total length, or their score."""
    lines = []
    for line in dict.fromkeys(claims.unchecked):
        cost = _COST.fullmatch(line)
        right = (_length(solution, instance), _score(solution, instance)) if cost else ()
        if not (cost and any(isclose(abs(float(cost[1])), value, abs_tol=1e-6) for value in right)):
            lines.append(excerpt(line))
    if lines:
        warn(f"these parts of the solution were not checked: {some(lines, 8)}")


def _length(solution: Solution, instance: Instance) -> float:
    known = ([p for p in route if 0 <= p < instance.size] for route in solution.routes)
    legs = (leg for route in known if set(route) - instance.depots for leg in pairwise(route))
    return fsum(
        instance.travel(a, b) + instance.service[b] * (b not in instance.depots) for a, b in legs
    )


def _json_reading(data: Any, names: Names, numbering: Numbering | None) -> Reading:
    """Routes and vehicles may be given by name, and another program's keys may be claims."""
    json_format.check_format(data, json_format.SOLUTION_FORMAT)
    routes, vehicles, description = (
        data.get("routes"),
        data.get("vehicles"),
        "JSON, as written: numbered from 0",
    )
    if isinstance(vehicles, list) and vehicles and all(isinstance(name, str) for name in vehicles):
        data = data | {"vehicles": find_vehicles(vehicles, names.instance)}
    if isinstance(routes, list) and all(isinstance(route, list) for route in routes):
        worded = names.columns and any(isinstance(word, str) for route in routes for word in route)
        if worded or numbering == BY_LABEL:
            numbering, description = BY_LABEL, "JSON, by label"
            data = data | {"routes": names.routes([list(map(str, route)) for route in routes])}
    solution = json_format.solution_from_json(data)
    if numbering == 1:
        lowered = tuple(tuple(point - 1 for point in route) for route in solution.routes)
        solution, description = replace(solution, routes=lowered), "JSON, numbered from 1"
    return Reading(
        _with_other_claims(solution, data), f"{description}, with the ends", numbering or 0
    )


def _with_other_claims(solution: Solution, data: dict[str, Any]) -> Solution:
    claims = Claims()
    for key in data.keys() - vars(solution).keys():
        if not isinstance(data[key], list | dict):
            claims.read(f"{key}: {data[key]}")
    claims.scores.sort()
    score = claims.score(0)
    if differing := [
        *claims.unchecked,
        *(s.text for s in claims.scores if solution.score not in (None, s.value)),
    ]:
        warn(
            "these parts of the solution were not checked: "
            f"{some(list(map(excerpt, sorted(set(differing)))))}"
        )
    return replace(
        solution,
        score=score if solution.score is None else solution.score,
        upper_bound=claims.upper_bound if solution.upper_bound is None else solution.upper_bound,
        optimal=solution.optimal or claims.optimal,
    )
