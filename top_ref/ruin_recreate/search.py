"""What all parts of one run share: the count of steps, the best so far, and the way to stop."""

from collections.abc import Callable, Iterable, Iterator
from math import inf
from sys import maxsize
from typing import NamedTuple, TypeVar

from top_ref.model.stream import Stream

T = TypeVar("T")

Routes = list[list[int]]
"""The visits of each vehicle, in order, without its start and end, as a layout numbers them."""


class Quality(NamedTuple):
    """What solutions are ranked by."""

    missing: int
    """How many required visits the routes lack."""
    score: float
    length: float

    def rank(self) -> tuple[int, float, float]:
        """A key that sorts the best first: fewest missing, then highest score, then shortest."""
        return self.missing, -self.score, self.length


class Finished(Exception):
    """Unwinds the search, which has no end of its own."""


class BestSoFar:
    """The best solution so far. A gain within the noise of adding floats does not count."""

    def __init__(self, length_noise: float, score_noise: float) -> None:
        self.score_noise, self.length_noise = score_noise, length_noise
        self.quality = Quality(maxsize, 0.0, inf)
        self.routes: Routes = []

    def is_beaten_by(self, other: Quality) -> bool:
        """Whether a solution of this quality would be the new best."""
        own = self.quality
        if other.missing != own.missing:
            return other.missing < own.missing
        if abs(other.score - own.score) > self.score_noise:
            return other.score > own.score
        return other.length < own.length - self.length_noise

    def offer(self, quality: Quality, routes: Routes) -> bool:
        """Record feasible routes if they are the best, and say so. They must not change later."""
        if is_better := self.is_beaten_by(quality):
            self.quality, self.routes = quality, routes
        return is_better


class Search:
    """One run. It knows nothing of limits, so it takes the same course whatever they are."""

    def __init__(
        self, stream: Stream, best: BestSoFar, should_stop: Callable[["Search"], bool]
    ) -> None:
        self.stream, self.best, self._should_stop = stream, best, should_stop
        self.steps = 0
        self.shortening = False
        """Whether the best solution meets the upper bound, so that only length is left to gain."""
        self.immigrant: Routes | None = None
        """Another job's best solution, which waits for a place in the population."""

    def count_step(self) -> None:
        """Call before each step. Raises ``Finished`` if there is to be none."""
        if self._should_stop(self):
            raise Finished
        self.steps += 1

    def count_steps(self, steps: int) -> None:
        """Count other work as the number of annealing steps that would take as long."""
        for _ in range(steps):
            self.count_step()

    def paced(self, items: Iterable[T], items_a_step: int) -> Iterator[T]:
        """The items, with a step counted for every so many, so that a long loop can be stopped."""
        for done, item in enumerate(items, 1):
            if done % items_a_step == 0:
                self.count_step()
            yield item
