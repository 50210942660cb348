"""What every reader produces, before the ends, the unit and the clock are settled."""

from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import Any, NamedTuple

from top_ref.files import excerpt
from top_ref.formats.options import Options
from top_ref.formats.refusals import Faults, Refusal
from top_ref.formats.values.days import Day
from top_ref.formats.values.numbers import PLAIN, NumberStyle
from top_ref.formats.values.times import Hours, Time
from top_ref.formats.values.units import Amount, Quantity
from top_ref.model.instance import Number


class EndWord(Enum):
    """The ends that are no point."""

    START = "start"
    OPEN = "open"


class Home(NamedTuple):
    """A vehicle's start or end that is given by its coordinates."""

    position: tuple[Number, Number]
    geographic: bool
    label: str


@dataclass
class Shift:
    """What is said of one vehicle. A point is a row or a name, and ``None`` is not said."""

    name: str | None = None
    start: int | str | Home | None = None
    end: int | str | Home | EndWord | None = None
    depart: Time | None = None
    back: Time | None = None
    tmax: Amount | None = None
    day: Day | None = None
    kind: str = ""
    """Its name before a number or a day was added."""
    skills: frozenset[str] | None = None
    per_route: dict[str, Quantity] = field(default_factory=dict)
    """The most that it may take of each column, in any unit."""
    where: str = ""


@dataclass
class Draft:
    """An instance as a file gives it. Amounts still have their own units, and much may be missing.

    The fields up to ``limits`` are those of ``Instance``.
    """

    name: str | None = None
    scores: list[Number] = field(default_factory=list)
    base_score: Number = 0
    points: Sequence[Sequence[Number]] | None = None
    matrix: "Sequence[array[float] | Sequence[Number | None]] | None" = None
    metric: str | None = None
    geographic: bool = False
    speed: Quantity | None = None
    service: Sequence[Amount] | None = None
    labels: list[str] | None = None
    details: dict[str, list[str]] = field(default_factory=dict)
    vehicles: int | None = None
    windows: Sequence[Any] | None = None
    required: Sequence[int | str] = ()
    allowed: Sequence[Sequence[int | str] | None] | None = None
    unit: str | None = None
    clock: bool = False
    first_day: Day | None = None
    hours: list[str] | None = None
    limits: list[dict[str, Any]] = field(default_factory=list)

    usual: Shift = field(default_factory=Shift)
    """What holds for each vehicle that says nothing else."""
    fleet: list[Shift] | None = None
    days: list[Day] = field(default_factory=list)
    """The days of each vehicle that has none of its own."""
    counts_days: bool = False
    """Whether the ``vehicles`` were given as so many days."""
    longest_route: Amount | None = None
    """A budget that holds beside each vehicle's own."""
    rules: dict[int, tuple[Hours, ...]] = field(default_factory=dict)
    """A point's hours. A visit must keep them all."""
    in_total: dict[str, Quantity] = field(default_factory=dict)
    has_daily_limits: bool = False
    """Whether the limits for each route were said to be for each day."""
    units: dict[str, str] = field(default_factory=dict)
    """The unit of the bare numbers in the ``service``, ``matrix`` or ``coordinates``."""
    budget_measures: set[str] = field(default_factory=set)
    """``time`` or ``distance``, where the name of a budget says which it is."""
    matrix_has_distances: bool = False
    """Whether the matrix's title says so."""
    prefers_minutes: bool = False
    """Whether bare numbers are minutes even if the matrix is in another unit."""
    start_scores: bool = False
    """Whether the format counts the start's score, as OPLib does."""
    end_is_second: bool = False
    """Whether the header is that of Tsiligirides (1984)."""
    claimed_size: tuple[int, str] | None = None
    """The header's ``n``, and where it stands."""

    typed_in: bool = False
    """Whether a person made the file, so that a convention must be held against its numbers."""
    style: NumberStyle = PLAIN
    noun: str = "point"
    lines: Sequence[int] = ()
    """Each point's line or row."""
    index: Sequence[str] = ()
    """Each point's key in a data frame's index."""
    unscored: set[int] = field(default_factory=set)
    """The points whose score is blank. That suits only depots and required visits."""
    unexplained: dict[str, Refusal] = field(default_factory=dict)
    """The ``details`` that may be constraints. Each is refused, unless a limit takes it."""
    fleet_extras: dict[str, list[str]] = field(default_factory=dict)
    """The fleet's columns that are not understood, by their folded headings."""
    roles_given: set[tuple[str, str]] = field(default_factory=set)
    """The pairs of ``--columns`` that have found their column."""
    options: Options = field(default_factory=Options)
    faults: Faults = field(default_factory=Faults)

    @property
    def shifts(self) -> list[Shift]:
        """The usual shift, and those of any fleet."""
        return [self.usual, *(self.fleet or ())]

    def distinct_hours(self) -> set[Hours]:
        """The hours that any point has."""
        shared = {id(rules): rules for rules in self.rules.values()}
        return {hours for rules in shared.values() for hours in rules}

    def times_of_places(self) -> Iterator[Time]:
        """The times in the points' hours."""
        entries = (entry for hours in self.distinct_hours() for entry in hours.entries)
        return (time for _, spans in entries for span in spans for time in span if time)

    def times_of_vehicles(self) -> Iterator[Time]:
        """The times at which vehicles leave and are back."""
        return (time for shift in self.shifts for time in (shift.depart, shift.back) if time)

    def where(self, point: int) -> str:
        """A point's place in the file, and its label."""
        number = f"{self.noun} {self.lines[point]}" if point < len(self.lines) else f"point {point}"
        return f"{number} ({excerpt(self.labels[point])})" if self.labels else number
