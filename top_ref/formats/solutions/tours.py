"""One tour for each of many instances, as neural routing writes them."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from top_ref.files import excerpt, located, warn
from top_ref.formats.instances import ml4co
from top_ref.formats.solutions import lists
from top_ref.formats.solutions.names import Names
from top_ref.formats.solutions.numbering import BY_LABEL, Numbering, choose, tour_routes
from top_ref.formats.values import json_text
from top_ref.formats.values.numbers import parse_whole
from top_ref.model.errors import InputError
from top_ref.model.instance import Instance
from top_ref.model.solution import Solution
from top_ref.model.wording import some

Points = list[int]


def solutions(text: str, instances: Sequence[Instance], given: Numbering | None) -> list[Solution]:
    """The tours count from 0, unless counting from 1 suits more of them."""
    tours = _tours(text, instances[0])
    check_count(len(tours), instances)
    if given == BY_LABEL:
        raise InputError("tours for many instances name their points by number")
    firsts = [0, 1] if given is None else [int(given)]
    readings: dict[Numbering, list[Solution]] = {
        first: [_solution(tour, first, each) for tour, each in zip(tours, instances, strict=True)]
        for first in firsts
    }
    return readings[choose(readings, instances, usual=0)]


def _solution(tour: Points, first: int, instance: Instance) -> Solution:
    """Padding of -1 stays what it is, and a 0 cannot count from 1."""
    lowered = [p if p == -1 else -2 if p == first - 1 else p - first for p in tour]
    return Solution(tuple(map(tuple, tour_routes(lowered, instance))))


def check_count(count: int, instances: Sequence[Instance]) -> None:
    """Solutions are matched to instances by their order alone."""
    if count != len(instances):
        raise InputError(f"there are {len(instances):,} instances, but {count:,} solutions")


def _tours(text: str, instance: Instance) -> list[Points]:
    if lines := ml4co.lines_of(text):
        tours = []
        for number, line in lines:
            with located(f"line {number}"):
                if "output" not in (parts := ml4co.parts_of(line)):
                    raise InputError("this is an instance without an output; give a file of tours")
                tours.append(_points(parts["output"]))
        return tours
    with suppress(InputError):  # NumPy and PyTorch print lists that are not JSON
        data = json_text.loads(text)
        if isinstance(data, list) and all(isinstance(tour, list) for tour in data):
            return [_flat(tour, instance) for tour in data]
    text = re.sub(r"\b(?:tensor|array)(?=\()|,\s*(?:device|dtype)=[^,)]*", "", text)
    listing = lists.parse(text, Names(instance))
    if words := [*listing.claims.unchecked, *(stated.text for stated in listing.claims.scores)]:
        warn(f"these lines among the tours were not checked: {some(list(map(excerpt, words)), 3)}")
    return [_points(route) for route in listing.routes]


def _flat(tour: list[Any], instance: Instance) -> Points:
    """A tour, or a list of routes as one tour through the depot."""
    routes = ([*item, instance.start] if isinstance(item, list) else [item] for item in tour)
    return _points([str(point) for route in routes for point in route])


def _points(words: Sequence[str]) -> Points:
    return [parse_whole(word, "a point", signed=True) for word in words]
