"""A node of the branch-and-bound tree, and how it makes a customer required."""

from dataclasses import dataclass, replace

from top_ref.exact.graph import Graph
from top_ref.exact.incumbent import Incumbent
from top_ref.exact.steps import Steps

RESOLUTION = 1 << 16
"""Scores, duals and values in the proof are whole numbers, this many to a unit of score."""


@dataclass
class Node:
    """The solutions that visit all of ``required`` and none of ``excluded``.

    A required customer's score is raised by a bonus above all scores together, and the target by
    the same. Only solutions of the node can then reach the target, and routes need no new rule.
    The instance's own required visits are those of the root.
    """

    best: Incumbent
    graphs: list[Graph]
    """For each kind of vehicle, the arcs that a better solution of this node could use."""
    bound: int
    """No solution of the node that beats the best plan scores more, in units and without bonus."""
    required: tuple[int, ...] = ()
    excluded: tuple[int, ...] = ()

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
        self.bound = min(self.bound, (bound - self._bonus() * len(self.required)) // RESOLUTION)

    def _bonus(self) -> int:
        return (self.best.total + 1) * RESOLUTION

    def is_closed(self) -> bool:
        """Whether it is proved to hold no better solution."""
        return self.bound <= self.best.score

    def children(self, customer: int) -> list["Node"]:
        """The solutions without a customer, and those with it."""
        return [
            replace(self, graphs=list(self.graphs), excluded=(*self.excluded, customer)),
            replace(self, graphs=list(self.graphs), required=(*self.required, customer)),
        ]

    def drop_excluded(self) -> Steps[None]:
        """Take the excluded customers' arcs out of the graphs."""
        excluded = set(self.excluded)
        for kind, graph in enumerate(self.graphs if excluded else ()):
            self.graphs[kind] = yield from graph.keeping(lambda *ends: excluded.isdisjoint(ends))
