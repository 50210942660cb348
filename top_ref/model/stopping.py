"""When to stop. The clock may end a run but never steers it, so every run can be replayed."""

import time
from collections.abc import Callable
from dataclasses import dataclass


class StoppedInSetUp(Exception):
    """The time ran out, or the user cancelled, while a large table was still being built."""


@dataclass(frozen=True)
class Stop:
    """The limits that a user put on a run.

    An algorithm asks ``reached`` between iterations and reports how many it completed. Its course
    must not depend on the limits: then a run with that number as ``iterations`` replays it.
    """

    iterations: int | None = None
    deadline: float | None = None
    clock: Callable[[], float] = time.monotonic
    cancelled: Callable[[], bool] | None = None

    def reached(self, iterations: int) -> bool:
        """Whether to stop, with this many iterations complete."""
        return (self.iterations is not None and iterations >= self.iterations) or self.expired()

    def expired(self) -> bool:
        """Whether time is up or the user has cancelled."""
        if self.cancelled is not None and self.cancelled():
            return True
        return self.deadline is not None and self.clock() >= self.deadline

    @property
    def unlimited(self) -> bool:
        """Whether the user set no limit, and so leaves the length of the run to the algorithm."""
        return self.iterations is None and self.deadline is None
