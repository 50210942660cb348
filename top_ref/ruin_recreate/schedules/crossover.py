"""Make a child of two schedules. It visits no point twice, but it need not be on time."""

from math import inf
from typing import NamedTuple

from top_ref.model.stream import Stream
from top_ref.ruin_recreate.schedules.problem import ProblemData
from top_ref.ruin_recreate.schedules.repair import departure_times
from top_ref.ruin_recreate.search import Routes

WHOLE_ROUTES_CHANCE = 0.15
SEVERAL_ROUTES_CHANCE, MOST_DONORS = 0.7, 4
SHORTEST_SHARE, LONGEST_SHARE = 0.15, 0.7
"""The share of the father's day that a child inherits."""

GRAFT_CHANCE_WITH_WINDOWS, GRAFT_CHANCE_WITHOUT = 0.1, 0.7


class Period(NamedTuple):
    """A part of the day."""

    begins: float
    ends: float


def cross(data: ProblemData, mother: Routes, father: Routes, stream: Stream) -> Routes:
    """The mother's routes, with some of the father's routes or a stretch of them."""
    if not any(father):
        return mother
    if data.vehicles > 1 and stream.uniform() < WHOLE_ROUTES_CHANCE:
        count = 1 + stream.below(min(MOST_DONORS, data.vehicles - 1))
        return exchange_routes(data, mother, father, _donors(data, father, count, stream))
    if stream.uniform() < (GRAFT_CHANCE_WITH_WINDOWS if data.has_windows else GRAFT_CHANCE_WITHOUT):
        return graft(data, mother, father[_donors(data, father, 1, stream)[0]], stream)
    count = MOST_DONORS if stream.uniform() < SEVERAL_ROUTES_CHANCE else 1
    donors = _donors(data, father, count, stream)
    times = [time for donor in donors for time in departure_times(data, donor, father[donor])[1:]]
    day = max(times) - min(times)
    duration = day * _share(stream)
    begins = min(times) - duration / 2 + day * stream.uniform()
    period = Period(begins if begins > min(times) else -inf, begins + duration)
    return splice(data, mother, father, donors, period)


def exchange_routes(data: ProblemData, mother: Routes, father: Routes, donors: list[int]) -> Routes:
    """Each donor's route replaces the mother's most similar one on a vehicle of the same kind.

    This is the selective route exchange of Nagata and Kobayashi (2010).
    """
    child = _without(mother, {point for donor in donors for point in father[donor]})
    hosts: list[int] = []
    for donor in donors:
        free = [vehicle for vehicle in data.kinds[data.kind_of[donor]] if vehicle not in hosts]
        hosts.append(_most_similar(mother, father[donor], free))
        child[hosts[-1]] = father[donor]
    return child


def splice(
    data: ProblemData, mother: Routes, father: Routes, donors: list[int], period: Period
) -> Routes:
    """During a period, follow the donors' routes, and before and after it the mother's.

    Each stretch of the father's gets the head and the tail that it joins at least cost.
    """
    stretches = [_split(data, donor, father[donor], period)[1] for donor in donors]
    stretches = [stretch for stretch in stretches if stretch]
    child = _without(mother, inherited := {point for stretch in stretches for point in stretch})
    heads, tails = {}, {}
    for stretch in stretches:
        host = _most_similar(mother, stretch, [k for k in range(data.vehicles) if k not in heads])
        head, _, tail = _without(_split(data, host, mother[host], period), inherited)
        heads[host], tails[host] = head, tail
    for stretch in stretches:
        _, host = min((data.cost([data.depots[k][0], *heads[k]][-1], stretch[0]), k) for k in heads)
        _, other = min(
            (data.cost(stretch[-1], [*tails[k], data.depots[k][1]][0]), k) for k in tails
        )
        child[host] = heads.pop(host) + stretch + tails.pop(other)
    return child


def graft(data: ProblemData, mother: Routes, donor: list[int], stream: Stream) -> Routes:
    """The mother's most similar route takes in a stretch of the donor, whatever the time of day.

    It leaves its way where it is nearest to one end of the stretch, and rejoins near the other.
    """
    size = max(1, int(len(donor) * _share(stream)))
    first = stream.below(len(donor) - size + 1)
    stretch = donor[first : first + size]
    host = _most_similar(mother, stretch, list(range(data.vehicles)))
    child = _without(mother, set(stretch))
    nodes = [data.depots[host][0], *child[host], data.depots[host][1]]
    leave, rejoin = (
        min(range(len(nodes) - 1), key=lambda i: data.travel_into[point][nodes[i]])
        for point in (stretch[0], stretch[-1])
    )
    if rejoin < leave:
        leave, rejoin, stretch = rejoin, leave, stretch[::-1]
    child[host] = nodes[1 : leave + 1] + stretch + nodes[max(leave + 1, rejoin) : -1]
    return child


def _donors(data: ProblemData, father: Routes, count: int, stream: Stream) -> list[int]:
    """A random vehicle of those that the father uses, and the ones that come nearest to it."""
    used = [vehicle for vehicle, visits in enumerate(father) if visits]
    first = stream.choice(used)
    if count == 1:
        return [first]
    travel = data.travel[stream.choice(father[first])]
    others = sorted((min(map(travel.__getitem__, father[k])), k) for k in used if k != first)
    return [first] + [vehicle for _, vehicle in others[: count - 1]]


def _most_similar(routes: Routes, visits: list[int], vehicles: list[int]) -> int:
    """The vehicle whose route has most of these visits, and of equals the one with least else."""
    points = set(visits)
    return max(vehicles, key=lambda k: (len(points.intersection(routes[k])), -len(routes[k])))


def _split(data: ProblemData, vehicle: int, visits: list[int], period: Period) -> Routes:
    """The visits before a period, during it, and after it."""
    parts: Routes = [[], [], []]
    for point, time in zip(visits, departure_times(data, vehicle, visits)[1:], strict=True):
        parts[(time >= period.begins) + (time > period.ends)].append(point)
    return parts


def _without(routes: Routes, points: set[int]) -> Routes:
    return [[point for point in route if point not in points] for route in routes]


def _share(stream: Stream) -> float:
    return SHORTEST_SHARE + (LONGEST_SHARE - SHORTEST_SHARE) * stream.uniform()
