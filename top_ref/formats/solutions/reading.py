"""Read a solution: find its format, list its routes, and choose their numbering."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from math import fsum, isclose
from typing import Any

from top_ref.files import excerpt, located, warn
from top_ref.formats import json_format, sources
from top_ref.formats.instances import ml4co, tsplib
from top_ref.formats.refusals import check_line_count
from top_ref.formats.solutions import lists, oplib, stops, tours
from top_ref.formats.solutions.claims import Claims
from top_ref.formats.solutions.names import Names, find_vehicles
from top_ref.formats.solutions.numbering import (
    BY_LABEL,
    Listing,
    Numbering,
    choose,
    described,
    score_of,
    with_ends,
)
from top_ref.formats.solutions.writing import lists_text
from top_ref.formats.tables.sheet import Source, find_table
from top_ref.formats.values import json_text
from top_ref.formats.values.numbers import parse_whole
from top_ref.model.errors import InputError
from top_ref.model.instance import Instance
from top_ref.model.solution import Solution
from top_ref.model.wording import some

_COST = re.compile(r"(?:total )?(?:cost|length|distance) ?[:= ] ?(-?[0-9]+(?:\.[0-9]*)?)", re.I)


@dataclass(frozen=True)
class Reading:
    """A solution with its points numbered from 0 and its ends in place, and how it was read."""

    solution: Solution
    description: str


def load(path: Any, instance: Instance, numbering: Numbering | None = None) -> Reading:
    """Read a file, standard input or a data frame."""
    with located(sources.name_of(path)):
        return parse(sources.load(path), instance, numbering)


def parse(source: Source, instance: Instance, numbering: Numbering | None = None) -> Reading:
    """Read text or sheets. Without a ``numbering``, the format or the routes' shape must tell."""
    if numbering not in (None, 0, 1, BY_LABEL):
        raise InputError(f"points are numbered from 0 or from 1, not from {numbering!r}")
    names = Names(instance)
    if isinstance(source, str) and json_text.recognises(source):
        return _json_reading(json_text.loads(source), names, numbering)
    if isinstance(source, str) and ml4co.recognises(source):
        solution = tours.solutions(source, [instance], numbering)[0]
        return Reading(solution, "the output on the instance's line")
    listing = _listing(source, names, numbering)
    found = _readings(listing, names, numbering)
    solutions = {key: [reading.solution] for key, reading in found.items()}
    ours = 0 in found and _is_as_we_write(source, found[0].solution, instance)
    reading = found[choose(solutions, [instance], 0 if ours else listing.usual)]
    _name_the_unchecked(listing.claims.unchecked, reading.solution, instance)
    return reading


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
            found.append(parse(line, instance, numbering).solution)
    return found


def _listing(source: Source, names: Names, numbering: Numbering | None) -> Listing:
    if isinstance(source, str):
        check_line_count(source)
        if tsplib.recognises(source):
            return oplib.parse(source, names.instance)
        if lists.is_printed(source):
            return lists.parse_printed(source, names)
    if (table := find_table(source, stops.merit)) is not None:
        return stops.parse(table, names, numbering)
    if not isinstance(source, str):
        raise InputError("no sheet has an itinerary's headings: route, and point or label")
    return lists.parse(source, names)


def _is_as_we_write(source: Source, solution: Solution, instance: Instance) -> bool:
    """Our own lists count from 0, even where labels would fit them too and score the same."""
    scored = solution.score is not None and isclose(solution.score, score_of(solution, instance))
    return scored and source == lists_text(instance, solution)


def _readings(listing: Listing, names: Names, given: Numbering | None) -> dict[Numbering, Reading]:
    """A reading for each numbering that the format has and the words allow."""
    instance, claims, found, errors = names.instance, listing.claims, {}, []
    claimed = Solution((), claims.score(len(listing.routes)), listing.lengths)
    claimed = replace(claimed, upper_bound=claims.upper_bound, optimal=claims.optimal)
    only_labels = listing.numberings == (BY_LABEL,)
    has_a_zero = any("0" in route for route in listing.routes) and 0 in listing.numberings
    possible = [each for each in listing.numberings if each != 1 or not has_a_zero]
    for numbering in possible if given is None or only_labels else (given,):
        points: set[int] = set()
        try:
            routes = _points(listing.routes, numbering, names)
            points = {point for route in routes for point in route if 0 <= point < instance.size}
            routes, ends = with_ends(routes, listing, instance)
        except InputError as error:
            if 0 < len(points) == sum(map(len, listing.routes)):
                raise  # the points are good, so this reading cannot be ruled out
            errors.append(error)
            continue
        solution = replace(claimed, routes=tuple(map(tuple, routes)))
        if listing.vehicles is not None and len(listing.vehicles) == len(routes):
            solution = replace(solution, vehicles=tuple(listing.vehicles))
        found[numbering] = Reading(solution, f"{listing.kind}, {described(numbering)}, {ends}")
    if not found:
        raise errors[0]
    return found


def _points(routes: list[list[str]], numbering: Numbering, names: Names) -> list[list[int]]:
    if numbering == BY_LABEL:
        return names.routes(routes)
    return [[parse_whole(w, "a point", signed=True) - int(numbering) for w in r] for r in routes]


def _name_the_unchecked(unchecked: list[str], solution: Solution, instance: Instance) -> None:
    """A cost needs no mention if it is the routes' total length, or their score."""
    lines = []
    for line in dict.fromkeys(unchecked):
        cost = _COST.fullmatch(line)
        right = (_length(solution, instance), score_of(solution, instance)) if cost else ()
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
    """Our format counts from 0. Routes and vehicles may also be given by name."""
    if str(data.get("format")).startswith("top-ref/certificate/"):
        json_format.check_format(data, json_format.CERTIFICATE_FORMAT)
        solution = json_format.solution_from_json(data | {"format": json_format.SOLUTION_FORMAT})
        return Reading(replace(solution, certificate=data), "a certificate")
    json_format.check_format(data, json_format.SOLUTION_FORMAT)
    routes, vehicles = data.get("routes"), data.get("vehicles")
    if isinstance(vehicles, list) and vehicles and all(isinstance(name, str) for name in vehicles):
        data = data | {"vehicles": find_vehicles(vehicles, names.instance)}
    if isinstance(routes, list) and all(isinstance(route, list) for route in routes):
        worded = names.columns and any(isinstance(word, str) for route in routes for word in route)
        if worded or numbering == BY_LABEL:
            numbering = BY_LABEL
            data = data | {"routes": names.routes([list(map(str, route)) for route in routes])}
    solution = _with_other_claims(json_format.solution_from_json(data), data, names.instance)
    if numbering == 1:
        solution = replace(solution, routes=tuple(tuple(p - 1 for p in r) for r in solution.routes))
    how = "as written: numbered from 0" if not numbering else described(numbering)
    return Reading(solution, f"JSON, {how}, with the ends")


def _with_other_claims(solution: Solution, data: dict[str, Any], instance: Instance) -> Solution:
    """Another program's keys, such as ``profit``, are claims too. Ours come last, and so count."""
    claims = Claims()
    for key in [*(key for key in data if key not in vars(solution)), "score"]:
        if not isinstance(data.get(key), list | dict | None):
            claims.read(f"{key}: {data[key]}")
    score = claims.score(0)
    _name_the_unchecked(claims.unchecked, solution, instance)
    return replace(
        solution,
        score=score if solution.score is None else solution.score,
        upper_bound=claims.upper_bound if solution.upper_bound is None else solution.upper_bound,
        optimal=solution.optimal or claims.optimal,
    )
