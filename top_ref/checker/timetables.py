"""Drive one route on the vehicles' shared clock, without rounding error, in linear time."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from top_ref.checker.lengths import RunningSum, leg_length
from top_ref.model.instance import Instance


@dataclass(frozen=True)
class Visit:
    """The times at one point of a route. At a depot there is neither waiting nor service."""

    point: int
    arrival: float
    wait: float
    start: float
    departure: float


@dataclass(frozen=True)
class LateVisit:
    """A visit that arrives ``excess`` after its last window; ``None`` if it has no window."""

    visit: Visit
    excess: float | None


@dataclass(frozen=True)
class Timetable:
    """A route's times. ``slack`` is the time that the vehicle has left when it finishes."""

    visits: tuple[Visit, ...]
    late: tuple[LateVisit, ...]
    slack: float
    over_budget: bool


def drive(instance: Instance, k: int, route: Sequence[int], tolerance: Fraction) -> Timetable:
    """Let vehicle ``k`` leave on time, and wait wherever it is early.

    A visit that has missed every window is served on arrival, so that later faults are found too.
    """
    depart, tmax = map(Fraction, instance.written_vehicle(k))
    if instance.depots.issuperset(route):
        return Timetable((), (), float(tmax), over_budget=False)
    clock = RunningSum(depart)
    visits, late = [], []
    for previous, point in zip([route[0], *route], route, strict=False):
        clock.add(leg_length(instance, previous, point))
        arrival = start = clock.roughly()
        missed, excess = False, None
        if point not in instance.depots:
            opening = _first_opening(instance, point, clock, tolerance)
            if opening is None:
                missed, excess = True, _lateness(instance, point, clock)
            elif not clock.exceeds(opening):
                clock, start = RunningSum(opening), float(opening)
            clock.rational += Fraction(instance.written("service", point))
        visits.append(Visit(point, arrival, max(0.0, start - arrival), start, clock.roughly()))
        if missed:
            late.append(LateVisit(visits[-1], excess))
    back = depart + tmax
    slack = 0.0 - clock.minus(back)
    return Timetable(tuple(visits), tuple(late), slack, clock.exceeds(back + tolerance))


def _first_opening(
    instance: Instance, point: int, arrival: RunningSum, tolerance: Fraction
) -> Fraction | None:
    """When the first window opens that has not closed yet, or ``None`` if all have."""
    windows = instance.written_windows(point)
    if windows is None:
        return Fraction(0)
    for earliest, latest in windows:
        if latest.is_infinite() or not arrival.exceeds(Fraction(latest) + tolerance):
            return Fraction(earliest)
    return None


def _lateness(instance: Instance, point: int, arrival: RunningSum) -> float | None:
    windows = instance.written_windows(point)
    return arrival.minus(Fraction(max(latest for _, latest in windows))) if windows else None
