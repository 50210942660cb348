"""How the proof is paced, and kept within its memory limit.

Every long computation is a generator that yields after each small step, of a millisecond or so.
``result = yield from computation()`` therefore reads as a call, yet whoever drives the outermost
generator can count the steps, pause between them or drop the work, and no inner loop needs a clock.
"""

from collections.abc import Generator
from typing import TypeVar, cast

T = TypeVar("T")

Steps = Generator[None, None, T]
"""A computation that yields after each step and returns a ``T``."""

ARCS_PER_STEP = 3_000
"""A step ends once about this many arcs, or things as cheap, have been looked at."""

ARCS_PER_LABEL = 20
"""Making and judging a label takes as long as looking at so many arcs."""


class OutOfMemory(Exception):
    """Going on would pass the memory limit."""


def attempt(computation: Steps[T], steps: int) -> Steps[T | None]:
    """Its result, or ``None`` if it takes more than so many steps or runs out of memory."""
    try:
        for _ in range(steps):
            yield next(computation)
    except StopIteration as end:
        return cast(T, end.value)
    except OutOfMemory:
        pass
    return None


class Pace:
    """Counts the work done since the last step: ``if pace.due(work): yield``."""

    def __init__(self) -> None:
        self._work = 0

    def due(self, work: int) -> bool:
        """Add so many arcs' worth of work, and say whether that completes a step."""
        self._work += work
        if self._work <= ARCS_PER_STEP:
            return False
        self._work = 0
        return True
