"""What every reader produces, before the options are applied and the units are reconciled."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from top_ref.formats.options import Options as Options
from top_ref.formats.values.units import Amount


class Span(NamedTuple):
    """From one time to another, either of which may be missing."""

    first: Amount | None
    last: Amount | None
    closes: bool = False
    """Whether a visit must be over by ``last``, and not only have begun."""


@dataclass
class Draft:
    """The arguments of ``Instance`` that a file gives. Budget, fleet and ends may be missing.

    A budget, a speed, a service time or a vehicle's time may be a ``Quantity``, and a vehicle may
    have a time to be ``back`` in place of a budget.
    """

    fields: dict[str, Any]
    unscored: dict[int, str] = field(default_factory=dict)
    """Where each point stands whose score is blank. That suits only depots and required visits."""
    start_scores: bool = False
    """Whether the format counts the start's score, as OPLib does."""
    units: dict[str, str] = field(default_factory=dict)
    """The unit of the bare numbers in the ``service``, ``times``, ``matrix`` or ``coordinates``."""
    prefers_minutes: bool = False
    """Whether bare numbers are minutes even if the matrix is in another unit."""
    hours: dict[int, list[list[Span]]] = field(default_factory=dict)
    """A point's rules of time. Each is a list of spans, and a visit must keep every rule."""
    depart: Amount | None = None
    faults: list[str] = field(default_factory=list)
    """What is wrong with single cells. Reading goes on, so that all are reported together."""

    def point_name(self, point: int) -> str:
        """A point as a message names it."""
        labels = self.fields.get("labels")
        return repr(labels[point][:60]) if labels and labels[point] else f"point {point}"
