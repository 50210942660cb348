"""What all parts of one run share: the count of steps, the best so far, and the way to stop."""

from collections.abc import Callable
from math import inf

from top_ref.model.stream import Stream
from top_ref.ruin_recreate.plan import Plan, Routes, follow
from top_ref.ruin_recreate.pool import RoutePool
from top_ref.ruin_recreate.terrain import Terrain


class Finished(Exception):
    """Unwinds the search, which has no end of its own."""


class Record:
    """The best plan shown to it: the highest score, and among those the shortest."""

    def __init__(self, terrain: Terrain) -> None:
        self._terrain = terrain
        self.score, self.length = 0.0, inf
        self._after = [terrain.ends[0]] * len(terrain.nodes)

    def offer(self, plan: Plan) -> bool:
        """Copy the plan if it beats the record and keeps the budget, and say whether it did."""
        terrain, gain = self._terrain, plan.score - self.score
        if gain < -terrain.score_noise:
            return False
        higher = gain > terrain.score_noise
        if not (higher or plan.length < self.length - terrain.noise) or not plan.fits():
            return False
        self.score = plan.score if higher else self.score
        self.length, self._after = plan.length, plan.after[:]
        return True

    def routes(self) -> Routes:
        """The routes of the best plan."""
        return [follow(self._after, r, self._terrain) for r in range(self._terrain.vehicles)]


class Search:
    """One run. It knows nothing of limits, so it takes the same course whatever they are."""

    def __init__(self, terrain: Terrain, stream: Stream, stop: Callable[["Search"], bool]) -> None:
        self.terrain, self.stream, self._stop = terrain, stream, stop
        self.steps = 0
        self.best = Record(terrain)
        self.pool = RoutePool(terrain)

    def count_step(self) -> None:
        """Call before each step. Raises ``Finished`` if there is to be none."""
        if self._stop(self):
            raise Finished
        self.steps += 1
