"""One tour for each of many instances, as neural routing writes them."""

import re
from collections.abc import Sequence
from contextlib import suppress

from top_ref.files import excerpt, located, warn
from top_ref.formats.instances import ml4co
from top_ref.formats.problems import some
from top_ref.formats.solutions import lists
from top_ref.formats.solutions.listing import BY_LABEL, Numbering, misfits, tour_routes
from top_ref.formats.solutions.names import Names
from top_ref.formats.values import json_text
from top_ref.formats.values.numbers import parse_whole
from top_ref.model.errors import InputError
from top_ref.model.instance import Instance
from top_ref.model.solution import Solution

Tour = list[int]


def solutions(
    text: str, instances: Sequence[Instance], numbering: Numbering | None
) -> list[Solution]:
    """The tours count from 0, unless counting from 1 suits more of them."""
    tours = _tours(text, instances[0])
    check_count(len(tours), instances)
    if numbering == BY_LABEL:
        raise InputError("tours for many instances name their points by number")
    pairs = list(zip(tours, instances, strict=True))

    def read(first: int) -> list[Solution]:
        lowered = (([p if p == -1 else p - first for p in tour], each) for tour, each in pairs)
        return [Solution(tuple(map(tuple, tour_routes(*pair)))) for pair in lowered]

    def faults(found: list[Solution]) -> int:
        return sum(
            misfits(solution.routes, each) for solution, each in zip(found, instances, strict=True)
        )

    found = read(int(numbering or 0))
    if (
        numbering is None
        and not any(0 in tour for tour in tours)
        and faults(read(1)) < faults(found)
    ):
        warn("the tours were taken to count their points from 1; see --numbered-from")
        return read(1)
    return found


def check_count(count: int, instances: Sequence[Instance]) -> None:
    """Solutions are matched to instances by their order alone."""
    if count != len(instances):
        raise InputError(f"there are {len(instances):,} instances, but {count:,} solutions")


def _tours(text: str, instance: Instance) -> list[Tour]:
    if lines := ml4co.lines_of(text):
        tours = []
        for number, line in lines:
            with located(f"line {number}"):
                tours.append(output_of(line))
        return tours
    with suppress(InputError):  # NumPy and PyTorch print lists that are not JSON
        if isinstance(data := json_text.loads(text), list) and all(
            isinstance(t, list) for t in data
        ):
            return [_flat(str(tour), instance) for tour in data]
    text = re.sub(r"\b(?:tensor|array)(?=\()|,\s*(?:device|dtype)=[^,)]*", "", text)
    listing = lists.parse(text, Names(instance))
    if words := [*listing.claims.unchecked, *(stated.text for stated in listing.claims.scores)]:
        warn(f"these lines among the tours were not checked: {some(list(map(excerpt, words)), 3)}")
    return [_points(route) for route in listing.routes]


def _flat(nested: str, instance: Instance) -> Tour:
    """A tour, or a list of routes as one tour through the depot."""
    words = nested.replace("], [", f", {instance.start}, ").strip("[]").split(", ")
    return _points([word for word in words if word])


def output_of(line: str) -> Tour:
    """The tour at the end of a line of ML4CO-Kit's."""
    parts = ml4co.parts_of(line)
    if "output" not in parts:
        raise InputError("this is an instance without an output; give a file of tours")
    return _points(parts["output"])


def _points(words: Sequence[str]) -> Tour:
    return [parse_whole(word, "a point", signed=True) for word in words]
