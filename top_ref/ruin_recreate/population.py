"""A few good solutions that differ from each other."""

from itertools import pairwise
from math import fsum
from weakref import WeakKeyDictionary

from top_ref.ruin_recreate.plan import Routes
from top_ref.ruin_recreate.search import Search
from top_ref.ruin_recreate.terrain import Terrain

ALIKE_WHEN_YOUNG, ALIKE_WHEN_RIPE = 0.6, 0.9
"""A near-copy shares more of its legs than this with a better member. The bar rises with age, so
that a population first explores and then closes in on its best."""

RIPE_STEPS_PER_POINT, RIPE_STEPS = 180, 180_000
OLD_STEPS_PER_POINT = 220
STALE_SHARE = 0.5

DEPOT = -1


class Population:
    """The members, best first. Its age is in steps; ``patience`` stretches its life."""

    def __init__(self, search: Search, size: int, patience: int = 1) -> None:
        self.members: list[Member] = []
        self._search, self._size = search, size
        points = max(50, search.terrain.customers)
        self._ripe = patience * min(RIPE_STEPS_PER_POINT * points, RIPE_STEPS)
        self._old = patience * OLD_STEPS_PER_POINT * points
        self._born = self._improved = search.steps

    def admit(self, routes: Routes) -> None:
        """Add a member. If that is one too many, drop the closest near-copy, or else the worst."""
        members, newcomer = self.members, Member(self._search.terrain, routes)
        if not members or newcomer.score > members[0].score:
            self._improved = self._search.steps
        members.append(newcomer)
        members.sort(key=lambda member: (-member.score, member.length))
        if len(members) > self._size:
            likeness, closest = max(
                (max(map(members[rank].likeness, members[:rank])), rank)
                for rank in range(1, len(members))
            )
            alike = ALIKE_WHEN_YOUNG + (ALIKE_WHEN_RIPE - ALIKE_WHEN_YOUNG) * self.ripeness()
            del members[closest if likeness > alike else -1]

    def ripeness(self) -> float:
        """From 0 at birth to 1."""
        return min(1.0, (self._search.steps - self._born) / self._ripe)

    def is_spent(self) -> bool:
        """Whether it is old, and has found nothing better in the second half of its life."""
        age, stale = self._search.steps - self._born, self._search.steps - self._improved
        return age > self._old and stale > STALE_SHARE * age


class Member:
    """A solution, with what it is compared by."""

    def __init__(self, terrain: Terrain, routes: Routes) -> None:
        self.routes = routes
        self.score = fsum(terrain.scores[point] for route in routes for point in route)
        self.length = fsum(map(terrain.length, routes))
        self.legs = legs_of(routes)
        self._likeness: WeakKeyDictionary[Member, float] = WeakKeyDictionary()

    def likeness(self, other: "Member") -> float:
        """The share of its legs that the other has too."""
        if other not in self._likeness:
            self._likeness[other] = len(self.legs & other.legs) / len(self.legs)
        return self._likeness[other]


def legs_of(routes: Routes) -> set[tuple[int, int]]:
    """Every leg, without its direction."""
    legs = (leg for route in routes for leg in pairwise([DEPOT, *route, DEPOT]))
    return {(a, b) if a < b else (b, a) for a, b in legs}


def seams(routes: Routes, mother: Member, father: Member) -> list[int]:
    """The points at the legs that neither parent has."""
    new_legs = legs_of(routes) - mother.legs - father.legs
    return sorted({point for leg in new_legs for point in leg if point != DEPOT})
