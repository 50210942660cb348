"""A few good solutions that differ from each other."""

from itertools import pairwise
from weakref import WeakKeyDictionary

from top_ref.ruin_recreate.search import Quality, Routes, Search

CLONE_WHEN_YOUNG, CLONE_WHEN_MATURE = 0.58, 0.95
"""A clone shares more of its legs than this with a better member. The bar rises with age, so
that a population first explores and then closes in on its best."""

DEPOT = -1
"""Stands for either end of a route in a leg."""


class Member:
    """A solution, with what it is compared by."""

    def __init__(self, routes: Routes, quality: Quality) -> None:
        self.routes, self.quality = routes, quality
        self.legs = legs_of(routes)
        self._similarity: WeakKeyDictionary[Member, float] = WeakKeyDictionary()

    def similarity(self, other: "Member") -> float:
        """The share of its legs that the other has too: one less the broken-pairs distance."""
        if other not in self._similarity:
            self._similarity[other] = len(self.legs & other.legs) / max(1, len(self.legs))
        return self._similarity[other]


class Population:
    """The members, best first. It is mature after so many steps, and old a little later."""

    def __init__(self, search: Search, size: int, mature: int) -> None:
        self.members: list[Member] = []
        self._search, self._size, self._mature = search, size, mature
        self._born = self._improved = search.steps

    def needs_founders(self, most_steps: int) -> bool:
        """Whether it has room for another, and is not so old that it settles for those it has."""
        if len(self.members) > 1 and self._search.steps - self._born > most_steps:
            self._size = len(self.members)
        return len(self.members) < self._size

    def admit(self, newcomer: Member) -> None:
        """Add a member. If that is one too many, drop the closest clone, or else the worst."""
        members = self.members
        if not members or newcomer.quality.rank()[:2] < members[0].quality.rank()[:2]:
            self._improved = self._search.steps
        members.append(newcomer)
        members.sort(key=lambda member: member.quality.rank())
        if len(members) > self._size:
            similarity, closest = max(
                (max(map(members[rank].similarity, members[:rank])), rank)
                for rank in range(1, len(members))
            )
            bar = CLONE_WHEN_YOUNG + (CLONE_WHEN_MATURE - CLONE_WHEN_YOUNG) * self.maturity()
            del members[closest if similarity > bar else -1]

    def select_parents(self) -> tuple[Member, Member]:
        """The winner of a binary tournament, and a random member."""
        stream, size = self._search.stream, len(self.members)
        mother = self.members[min(stream.below(size), stream.below(size))]
        return mother, stream.choice(self.members)

    def maturity(self) -> float:
        """From 0 at birth to 1."""
        return min(1.0, (self._search.steps - self._born) / self._mature)

    def has_stagnated(self) -> bool:
        """Whether it is old, and has found nothing better in the second half of its life."""
        age, stale = self._search.steps - self._born, self._search.steps - self._improved
        return age > 1.2 * self._mature and 2 * stale > age


def legs_of(routes: Routes) -> set[tuple[int, int]]:
    """Every leg, without its direction."""
    legs = (leg for route in routes for leg in pairwise([DEPOT, *route, DEPOT]))
    return {(a, b) if a < b else (b, a) for a, b in legs}


def new_leg_ends(routes: Routes, mother: Member, father: Member) -> list[int]:
    """The points at the legs that neither parent has, in rising order."""
    new_legs = legs_of(routes) - mother.legs - father.legs
    return sorted({point for leg in new_legs for point in leg if point != DEPOT})
