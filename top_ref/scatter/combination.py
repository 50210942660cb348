"""The solution combination method and its repair: Alkhazaleh et al. (2020), section 3.5.

The papers say that a child is 75% of the best parent and 25% of the others. That the 25% is one
segment of each route, in the same relative place in both parents, is our choice.
"""

from collections.abc import Callable, Sequence
from math import ceil, floor

from top_ref.model.network import Route
from top_ref.model.stream import Stream
from top_ref.scatter.plans import Plan
from top_ref.scatter.search import SearchState
from top_ref.scatter.tours import RouteCache, Tour

TrimRule = Callable[[Tour], int]
"""Which point an overlong route drops."""


def exchange_segments(search: SearchState, parents: Sequence[Plan]) -> list[Route]:
    """Copy the best parent, and replace a segment of each route by one from a donor's route.

    Of equally good parents the first is the base. Draws, route by route: the donor, if there is
    more than one other parent; then a ``uniform`` for the place of the segment.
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
        route[_segment(route, share, place)] = donated[_segment(donated, share, place)]
    return child


def _segment(route: Sequence[int], share: float, place: float) -> slice:
    """The positions of a share of the visits, rounded up. Place 0 is first, and almost 1 last."""
    visits = len(route) - 2
    count = ceil(visits * share)
    first = 1 + floor(place * (visits - count + 1))
    return slice(first, first + count)


def repair(cache: RouteCache, stream: Stream, routes: Sequence[Route], trim: TrimRule) -> Plan:
    """Make any routes feasible: keep one copy of each point, then trim each overlong route."""
    trimmed = []
    for route in _without_repeats(stream, routes):
        while not (tour := Tour(cache, tuple(route))).fits:
            route.remove(trim(tour))
        trimmed.append(route)
    return Plan.from_routes(cache, trimmed)


def _without_repeats(stream: Stream, routes: Sequence[Route]) -> list[Route]:
    """Keep one copy of each point. Draws: a ``choice`` for each repeated point, in rising order."""
    copies: dict[int, list[tuple[int, int]]] = {}  # for each point, its routes and positions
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
    return max(tour.visits, key=lambda visit: visit.saving).point


def lowest_score(tour: Tour) -> int:
    """The point with the lowest score; of equals, the larger saving and then the earliest."""
    return min(tour.visits, key=lambda visit: (visit.score, -visit.saving)).point


TRIM_RULES: dict[str, TrimRule] = {"largest-saving": largest_saving, "lowest-score": lowest_score}
