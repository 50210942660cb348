"""What the constructive heuristics report. Routes are numbered from 0 in the order of opening."""

from dataclasses import dataclass
from typing import ClassVar

from top_ref.model.trace import Event


@dataclass(frozen=True)
class Added(Event):
    """A point entered a route, and now has this position in it; the start has position 0."""

    kind: ClassVar[str] = "add"
    route: int
    point: int
    position: int


@dataclass(frozen=True)
class Closed(Event):
    """A route takes no more points."""

    kind: ClassVar[str] = "close"
    route: int
    score: float
    length: float


@dataclass(frozen=True)
class Kept(Event):
    """Of all the routes that H1 to H5 built, these form the solution, in this order."""

    kind: ClassVar[str] = "keep"
    routes: list[int]


@dataclass(frozen=True)
class Built(Event):
    """A whole solution is complete. The first is iteration 1."""

    kind: ClassVar[str] = "built"
    iteration: int
    score: float
