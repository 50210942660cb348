"""The solution combination method and its repair: Alkhazaleh et al. (2020), section 3.5.

The papers say that a child is 75% of the best parent and 25% of the others. That the 25% is one
stretch of each route, in the same relative place in both parents, is our choice.
"""

from collections.abc import Callable, Sequence
from math import ceil, floor

from top_ref.model.network import Route
from top_ref.model.stream import Stream
from top_ref.scatter.plans import Plan, Space, Tour
from top_ref.scatter.search import Search

TrimRule = Callable[[Tour], int]
"""Which point an overlong route drops."""


def share_stretches(search: Search, parents: Sequence[Plan]) -> list[Route]:
    """In each route of the best parent, put a stretch of a donor's route for one of its own.

    Of equally good parents the first is the base. Draws, route by route: the donor, if there is
    more than one other parent; then a ``uniform`` for the place of the stretch.
    """
    stream, share = search.stream, search.parameters.share
    base = max(parents, key=lambda parent: parent.score)
    donors = list(parents)
    donors.remove(base)
    child = base.routes
    for index, route in enumerate(child[: search.network.vehicles]):
        donor = stream.choice(donors) if len(donors) > 1 else donors[0]
        donated = donor.tours[index].nodes
        place = stream.uniform()
        route[_stretch(route, share, place)] = donated[_stretch(donated, share, place)]
    return child


def _stretch(route: Sequence[int], share: float, place: float) -> slice:
    """The positions of a share of the visits, rounded up, at a place from 0 to below 1."""
    visits = len(route) - 2
    count = ceil(visits * share)
    first = 1 + floor(place * (visits - count + 1))
    return slice(first, first + count)


def repair(space: Space, stream: Stream, routes: Sequence[Route], trim: TrimRule) -> Plan:
    """Make any routes feasible: keep one copy of each point, then trim each overlong route."""
    trimmed = []
    for route in _without_repeats(stream, routes):
        while not (tour := Tour(space, tuple(route))).fits:
            route.remove(trim(tour))
        trimmed.append(route)
    return space.plan(trimmed)


def _without_repeats(stream: Stream, routes: Sequence[Route]) -> list[Route]:
    """Draws: for each repeated point, in rising order, a ``choice`` of the copy that stays."""
    copies: dict[int, list[tuple[int, int]]] = {}
    for index, route in enumerate(routes):
        for position in range(1, len(route) - 1):
            copies.setdefault(route[position], []).append((index, position))
    dropped = []
    for point in sorted(copies):
        if len(places := copies[point]) > 1:
            places.remove(stream.choice(places))
            dropped += places
    kept = [list(route) for route in routes]
    for index, position in sorted(dropped, reverse=True):
        del kept[index][position]
    return kept


def largest_saving(tour: Tour) -> int:
    """The point whose removal saves the most time; of equals, the earliest on the route."""
    return max(tour.stops, key=lambda stop: stop[-1])[0]


def lowest_score(tour: Tour) -> int:
    """The point with the lowest score; of equals, the larger saving and then the earliest."""
    return min(tour.stops, key=lambda stop: (tour.space.scores[stop[0]], -stop[-1]))[0]


TRIM_RULES: dict[str, TrimRule] = {"largest-saving": largest_saving, "lowest-score": lowest_score}
