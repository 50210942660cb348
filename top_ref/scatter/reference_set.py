"""The reference set update methods: Alkhazaleh et al. (2013), and (2020), Algorithms 3 and 4.

The papers define a solution's diversity as its mean distance to some others. We only compare means
over equally many others, so we use the sums, which are exact because distances are multiples of a
half. Sorts are stable, and the earliest member wins any other tie. Nothing here draws a random
number.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import lru_cache
from typing import Literal

from top_ref.scatter.parameters import ScatterParameters
from top_ref.scatter.plans import Plan, by_score, distance

Admission = Literal["duplicate", "added", "quality", "diversity", "rejected"]

ADMITTED = ("added", "quality", "diversity")


class ReferenceSet(ABC):
    """A list of distinct solutions: first the quality tier, and after it the diverse tier."""

    def __init__(self, parameters: ScatterParameters, population: Sequence[Plan]) -> None:
        self.quality_size = parameters.quality_size
        self.size = parameters.quality_size + parameters.diverse_size
        self.eviction = parameters.eviction
        # There is room for every pair among the members and as many children.
        self._distance = lru_cache((2 * self.size) ** 2)(distance)
        self.members: list[Plan] = []
        self.renew(population)
        self.leftovers = [plan for plan in population if plan not in self.members]
        """The solutions of the first population that were not chosen."""

    @property
    def quality(self) -> list[Plan]:
        return self.members[: self.quality_size]

    @property
    def diverse(self) -> list[Plan]:
        return self.members[self.quality_size :]

    @property
    def scores(self) -> list[float]:
        return [member.score for member in self.members]

    def update(self, child: Plan) -> Admission:
        """Admit a child for its score if possible, and otherwise for its diversity."""
        if child.is_among(self.members):
            return "duplicate"
        if len(self.members) < self.size:
            self.put(len(self.members), child)
            return "added"
        if child.score > self.members[self.worst_index()].score:
            self.put(self.worst_index(), child)
            return "quality"
        if evictable := self.evictable():
            index = min(evictable, key=self._member_diversity)
            if self.diversity(child, self.peers(index)) > self._member_diversity(index):
                self.put(index, child)
                return "diversity"
        return "rejected"

    def renew(self, population: Sequence[Plan]) -> None:
        """Keep the survivors and fill up from a population, which is sorted by score.

        If the population is too small for that, the former members make up the number.
        """
        kept = self.survivors()
        former = self.members[len(kept) :]
        newcomers = [plan for plan in population if not plan.is_among(kept)]
        places = self.quality_size - len(kept)
        self.members, rest = kept + newcomers[:places], newcomers[places:]
        rest.sort(key=lambda plan: -self.diversity(plan, self.first_peers(plan, population)))
        for plan in rest + former:
            if len(self.members) < self.size and not plan.is_among(self.members):
                self.members.append(plan)
        self.arrange()

    def put(self, index: int, plan: Plan) -> None:
        """Overwrite the member at an index, or add one after the last."""
        self.members[index : index + 1] = [plan]
        self.arrange()

    def diversity(self, plan: Plan, others: Sequence[Plan]) -> float:
        """The sum of the distances from a plan to others."""
        total = 0.0
        for other in others:
            total += self._distance(plan, other)
        return total

    def evictable(self) -> range:
        """The indices of the members that a more diverse child may replace."""
        return range(self.quality_size, self.size)

    def _member_diversity(self, index: int) -> float:
        return self.diversity(self.members[index], self.peers(index))

    @abstractmethod
    def arrange(self) -> None:
        """Restore the order of the members."""

    @abstractmethod
    def worst_index(self) -> int:
        """The member that a child must outscore."""

    @abstractmethod
    def peers(self, index: int) -> Sequence[Plan]:
        """The solutions against which a diverse member, or its challenger, is measured."""

    @abstractmethod
    def first_peers(self, plan: Plan, population: Sequence[Plan]) -> Sequence[Plan]:
        """The solutions against which a plan of a population is measured."""

    @abstractmethod
    def survivors(self) -> list[Plan]:
        """The first members, which a restart keeps."""


class TwoTier(ReferenceSet):
    """Two separate tiers. Diversity is distance from the quality tier, which a restart keeps."""

    def arrange(self) -> None:
        self.members = by_score(self.quality) + self.diverse

    def worst_index(self) -> int:
        return self.quality_size - 1

    def peers(self, index: int) -> Sequence[Plan]:
        return self.quality

    def first_peers(self, plan: Plan, population: Sequence[Plan]) -> Sequence[Plan]:
        return self.quality

    def survivors(self) -> list[Plan]:
        return self.quality


class QueenBee(ReferenceSet):
    """One list sorted by score, headed by the queen, who alone survives a restart.

    Departure: Algorithm 4 evicts the least diverse of all members, which is ``eviction=any``. By
    default only the diverse tier is at risk, since otherwise the hill-climbing variants fall far
    short of their published results.
    """

    def arrange(self) -> None:
        self.members = by_score(self.members)

    def worst_index(self) -> int:
        return self.size - 1

    def evictable(self) -> range:
        return range(self.size) if self.eviction == "any" else super().evictable()

    def peers(self, index: int) -> Sequence[Plan]:
        return self.members[:index] + self.members[index + 1 :]

    def first_peers(self, plan: Plan, population: Sequence[Plan]) -> Sequence[Plan]:
        return [other for other in population if other is not plan]

    def survivors(self) -> list[Plan]:
        return self.members[:1]
