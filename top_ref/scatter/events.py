"""What a scatter search reports. Routes are lists of nodes, unused vehicles included."""

from dataclasses import dataclass
from typing import ClassVar

from top_ref.model.network import Route
from top_ref.model.trace import Event


@dataclass(frozen=True)
class Diversified(Event):
    """The diversification method built a solution."""

    kind: ClassVar[str] = "diversified"
    routes: list[Route]


@dataclass(frozen=True)
class Moved(Event):
    """The improvement method made a move. ``neighbourhoods.Move`` explains the fields."""

    kind: ClassVar[str] = "moved"
    neighbourhood: str
    gain: float
    change: float
    point: int
    route: int
    position: int


@dataclass(frozen=True)
class Improved(Event):
    """The improvement method finished, and with it an iteration."""

    kind: ClassVar[str] = "improved"
    iteration: int
    routes: list[Route]
    score: float
    length: float


@dataclass(frozen=True)
class Selected(Event):
    """The reference set was built, or renewed by a restart. These are its members' scores."""

    kind: ClassVar[str] = "selected"
    scores: list[float]


@dataclass(frozen=True)
class Subsets(Event):
    """A round begins with these subsets, as indices into the reference set."""

    kind: ClassVar[str] = "subsets"
    subsets: list[list[int]]


@dataclass(frozen=True)
class Combined(Event):
    """A child before its repair."""

    kind: ClassVar[str] = "combined"
    routes: list[Route]


@dataclass(frozen=True)
class Repaired(Event):
    """The child after its repair."""

    kind: ClassVar[str] = "repaired"
    routes: list[Route]


@dataclass(frozen=True)
class Updated(Event):
    """The child was offered to the reference set. The outcome is a ``reference_set.Admission``."""

    kind: ClassVar[str] = "updated"
    outcome: str
    scores: list[float]


@dataclass(frozen=True)
class Restarted(Event):
    """A round changed nothing, so a restart begins."""

    kind: ClassVar[str] = "restarted"
