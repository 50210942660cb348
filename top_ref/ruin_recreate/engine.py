"""What the population loop asks of the code that works on routes."""

from typing import Protocol

from top_ref.ruin_recreate.population import Member
from top_ref.ruin_recreate.search import Quality, Routes


class Engine(Protocol):
    """Builds and improves solutions. There is one for the plain problem and one for schedules.

    An engine is made from a network and a ``Search``. It calls ``search.count_step`` before each
    step, where the run may end, and so reports each new best to ``search.best`` at once.
    """

    @property
    def customers(self) -> int:
        """How many points it works with."""

    @property
    def population_size(self) -> int:
        """How many solutions to keep, unless the user says."""

    def construct(self, initial: Routes | None) -> Routes:
        """Build and anneal a first solution, from nothing or from the user's routes."""

    def recombine(self, mother: Member, father: Member) -> Routes:
        """Make a child of two solutions. It need not be feasible."""

    def improve(self, child: Routes, mother: Member, father: Member) -> Routes:
        """Repair and anneal a child."""

    def quality(self, routes: Routes) -> Quality:
        """Measure routes afresh."""

    def from_initial(self, routes: list[list[int]]) -> Routes:
        """Turn ``Context.initial`` into the engine's routes."""

    def to_outcome(self, routes: Routes) -> list[list[int]]:
        """Turn the engine's routes, or an empty list, into ``Outcome.routes``."""
