"""A node of the branch-and-bound tree, and the two ways to split one."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from top_ref.exact.graph import Graph
from top_ref.exact.incumbent import Incumbent
from top_ref.exact.ng_sets import NgSets
from top_ref.exact.steps import Steps

RESOLUTION = 1 << 16
"""Scores, duals and values in the proof are whole numbers, this many to a unit of score."""

Branch = tuple[int] | tuple[int, int]
"""A customer, or an arc between two. A solution has it or lacks it."""


class Witness(NamedTuple):
    """What a certificate needs in order to show a node's bound again."""

    duals: Sequence[int]
    tolls: Sequence[int]
    ceilings: Sequence[int]
    ng_sets: Sequence[Sequence[Sequence[int]]]
    """For each kind of vehicle, those of each sweep."""


@dataclass
class Node:
    """The solutions that have some customers and arcs, and lack some others.

    A required customer's score is raised by a bonus above all scores together, and the target by
    the same. Only solutions of the node can then reach the target, and routes need no new rule.
    The instance's own required visits are those of the root.
    """

    best: Incumbent
    graphs: list[Graph]
    """For each kind of vehicle, the arcs that the branches leave."""
    bound: int
    """No solution of the node that beats the best plan scores more, in units and without bonus."""
    required: frozenset[int] = frozenset()
    excluded: frozenset[int] = frozenset()
    path: tuple[Branch, ...] = ()
    """The branches that lead here from the root."""
    stages: list[list[NgSets]] = field(default_factory=list)
    """For each kind of vehicle, the growing ng-sets of its sweeps. The master keeps to the last."""
    centre: Sequence[int] = ()
    """The best dual values that column generation knows, at first those of the parent."""
    witness: Witness | None = None
    branch: Branch | None = None
    children: Sequence["Node"] = ()
    """The solutions with the branch, and those without."""

    def scores(self) -> list[int]:
        """What each customer is worth here."""
        scores = [self.best.scores[point] * RESOLUTION for point in self.best.customers]
        for i in self.required:
            scores[i] += self._bonus()
        for i in self.excluded:
            scores[i] = 0
        return scores

    def target(self) -> int:
        """What a solution must reach in those scores to beat the best plan, which may improve."""
        return (self.best.score + 1) * RESOLUTION + self._bonus() * len(self.required)

    def proved(self, bound: int) -> None:
        """Take note of a bound in those scores."""
        self.bound = min(self.bound, self.without_bonus(bound) // RESOLUTION)

    def without_bonus(self, score: int) -> int:
        """What is left of a solution's score here, once its required visits lose their bonus."""
        return score - self._bonus() * len(self.required)

    def _bonus(self) -> int:
        return (self.best.total + 1) * RESOLUTION

    def is_closed(self) -> bool:
        """Whether it is proved to hold no better solution."""
        return self.bound <= self.best.score

    def split(self, branch: Branch) -> Steps[None]:
        """Make the two children."""
        a, b = branch[0], branch[-1]
        having, lacking = [], []
        for graph in self.graphs:
            if a == b:
                having.append(graph)
                lacking.append((yield from graph.keeping(lambda i, j: a not in (i, j))))
            else:
                having.append((yield from graph.keeping(lambda i, j: (i == a) == (j == b))))
                lacking.append((yield from graph.keeping(lambda i, j: (i, j) != (a, b))))
        child = replace(self, path=(*self.path, branch), witness=None)
        excluded = self.excluded | {a} if a == b else self.excluded
        with_it = replace(child, graphs=having, required=self.required | {a, b})
        without_it = replace(child, graphs=lacking, excluded=excluded)
        self.branch, self.children = branch, (with_it, without_it)
