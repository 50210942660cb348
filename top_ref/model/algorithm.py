"""What an algorithm is given, what it returns, and how it is described to the registry."""

from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from math import inf
from typing import Any, NamedTuple

from top_ref.model.network import Network
from top_ref.model.problem import Visits
from top_ref.model.stopping import Stop
from top_ref.model.stream import Stream
from top_ref.model.trace import Tracer, ignore


@dataclass(frozen=True)
class Context:
    """Everything about one run besides the network and the parameters."""

    stream: Stream
    stop: Stop = field(default_factory=Stop)
    trace: Tracer = ignore
    initial: list[Visits] | None = None
    """Feasible routes to start from, as in ``Outcome``."""
    upper_bound: float = inf
    """No solution scores more, base score aside. Paper algorithms ignore it."""
    prove: "Callable[[Context], Outcome | None] | None" = None
    """A short try at a proof from ``initial``, which the default solver makes at a fixed step."""
    certify: bool = False
    """Whether the outcome must have a ``proof``."""


class Proof(NamedTuple):
    """The ``proof`` of a certificate, and its bound: ``None`` if no plan is feasible."""

    bound: Fraction | None
    data: dict[str, Any]


@dataclass(frozen=True)
class Outcome:
    """An algorithm's answer. ``routes[k]`` holds the visits of vehicle k, without its depots.

    Unused vehicles at the end may be left out. Required visits may be missing, and a bound of
    minus infinity says that no plan can make them all. The bound leaves out the base score.
    """

    routes: list[Visits]
    iterations: int = 0
    upper_bound: float = inf
    warning: str | None = None
    """Why the run ended before its limit, if something went wrong."""
    proof: Proof | None = None


@dataclass(frozen=True)
class NoParameters:
    """The parameters of an algorithm that has none."""


@dataclass(frozen=True)
class Algorithm:
    """One row of the registry."""

    name: str
    summary: str
    source: str
    run: Callable[[Network, Any, Context], Outcome]
    defaults: Any = NoParameters()
    """A frozen dataclass whose fields are made by ``parameters.setting``."""
    paper: bool = True
    """Whether it follows a paper, so that its result for a seed never changes."""
    version: int = 1
    randomised: bool = True
    takes_initial: bool = False
    certifies: bool = False
    extra: tuple[str, str] | None = None
    """The module that it needs beyond the standard library, and the extra that brings it."""
    supports: tuple[str, ...] = ()
    """Those of ``instance.CONSTRAINTS`` that it takes."""
