"""Trace events. They know nothing of how they are shown or stored."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Any, ClassVar


@dataclass(frozen=True)
class Event:
    """Something an algorithm did. Each family defines its own kinds, with JSON-ready fields."""

    kind: ClassVar[str]


@dataclass(frozen=True)
class NewBest(Event):
    """The best score so far rose. The score leaves out the instance's base score."""

    kind: ClassVar[str] = "best"
    iteration: int
    score: float


Tracer = Callable[[Event], None]
"""What an algorithm reports to."""

Observer = Callable[[Event, int], None]
"""What a caller of ``solve`` supplies: it gets each event and the random words drawn so far."""


def ignore(event: Event) -> None:
    """The tracer of a run that nobody watches."""


def as_record(event: Event, draws: int) -> dict[str, Any]:
    """An event as a trace file and the conformance protocol hold it."""
    return {"event": event.kind, "draws": draws, **asdict(event)}
