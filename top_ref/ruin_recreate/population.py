"""A few good solutions that differ from each other."""

from itertools import pairwise
from math import fsum

from top_ref.ruin_recreate.plan import Routes
from top_ref.ruin_recreate.terrain import Terrain

ALIKE = 0.8
"""A member that shares more of its legs than this with a better one is the first to go."""

DEPOT = -1


class Member:
    """A solution, with what it is compared by."""

    def __init__(self, terrain: Terrain, routes: Routes) -> None:
        self.routes = routes
        self.score = fsum(terrain.scores[point] for route in routes for point in route)
        self.length = fsum(map(terrain.length, routes))
        self.legs = legs_of(routes)


def admit(population: list[Member], newcomer: Member, size: int) -> None:
    """Add a member, keeping the best first.

    If that is one too many, drop the worst near-copy, or else the worst.
    """
    population.append(newcomer)
    population.sort(key=lambda member: (-member.score, member.length))
    if len(population) > size:
        worst_first = range(len(population) - 1, 0, -1)
        copies = (i for i in worst_first if _resembles(population[i], population[:i]))
        del population[next(copies, -1)]


def _resembles(member: Member, others: list[Member]) -> bool:
    return any(len(member.legs & other.legs) > ALIKE * len(member.legs) for other in others)


def legs_of(routes: Routes) -> set[tuple[int, int]]:
    """Every leg, without its direction."""
    legs = (leg for route in routes for leg in pairwise([DEPOT, *route, DEPOT]))
    return {(a, b) if a < b else (b, a) for a, b in legs}


def seams(routes: Routes, mother: Member, father: Member) -> list[int]:
    """The points at the legs that neither parent has."""
    new_legs = legs_of(routes) - mother.legs - father.legs
    return sorted({point for leg in new_legs for point in leg if point != DEPOT})
