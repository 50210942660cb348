"""Where each unvisited point could join a feasible solution, and at what cost.

A point can go between two neighbours on a route, after the last stop where the end is open, or
alone on an unused vehicle. Its cheapest insertion is the one that needs the smallest budget.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from math import inf
from sys import float_info

from top_ref.checker.lengths import route_length, travel
from top_ref.model.instance import TOLERANCE, Instance

SMALLEST_REGION = 6

ROUNDING_ALLOWANCE = dict.fromkeys(("euc_2d", "ceil_2d", "att", "geo"), 2.0)
"""How far a metric's rounding can undercut the triangle inequalities in ``_Region.least``."""


@dataclass(frozen=True)
class Insertion:
    """An unvisited point's cheapest insertion."""

    point: int
    route: int | None
    """An index into the routes, or ``None`` for an unused vehicle."""
    after: int
    """The point that it would follow."""
    added: float
    """The length that it adds, its service time included."""
    shortfall: float
    """How much more budget it needs: 0 if it fits."""


def cheapest_insertions(
    instance: Instance,
    routes: Sequence[Sequence[int]],
    *,
    tolerance: float | Decimal = TOLERANCE,
    points: Iterable[int] | None = None,
    only_fitting: bool = False,
    plain: bool = False,
) -> Iterator[Insertion]:
    """An insertion for each unvisited one of ``points`` (default: all) in feasible routes.

    Ties go to the earlier route, then the earlier slot. ``plain`` tries every slot, where the
    usual search skips regions that are too far away; the answers are the same.
    """
    tmax = Fraction(instance.written("tmax"))
    budget = tmax + Fraction(str(tolerance))
    taken = {instance.start, instance.end, *(point for route in routes for point in route)}
    noise = _noise(instance)
    everywhere = _Region(instance, _slots(instance, routes, tmax), plain)
    ceiling = float(tolerance) + noise if only_fitting else inf
    for point in range(instance.size) if points is None else points:
        if point in taken or not (found := _cheapest(instance, point, everywhere, ceiling, noise)):
            continue
        over, slot = found
        if abs(over - float(tolerance)) <= noise:  # too close for floats to call
            length = route_length(instance, slot.with_point(point))
            fits, over = not length.exceeds(budget), length.minus(tmax)
        else:
            fits = over < tolerance
        if fits or not only_fitting:
            added = slot.added(instance, point)
            yield Insertion(point, slot.route, slot.before, added, 0.0 if fits else over)


@dataclass(frozen=True)
class _Slot:
    """The place after one stop of a route. ``rank`` counts the slots of all routes."""

    rank: int
    route: int | None
    stops: Sequence[int]
    index: int
    before: int
    behind: int | None
    leg: float
    slack: float

    def added(self, instance: Instance, point: int) -> float:
        way_out = 0.0 if self.behind is None else travel(instance, point, self.behind)
        return travel(instance, self.before, point) + way_out - self.leg + instance.service[point]

    def with_point(self, point: int) -> list[int]:
        return [*self.stops[: self.index + 1], point, *self.stops[self.index + 1 :]]


class _Region:
    """Slots that lie near one another. A region with many has two halves."""

    def __init__(self, instance: Instance, slots: list[_Slot], plain: bool) -> None:
        self.slots = slots
        self.halves: list[_Region] = []
        self.centre, self.saving = slots[0].before, inf
        if plain or instance.matrix is not None:
            return
        assert instance.x is not None and instance.y is not None
        axes = [[axis[slot.before] for slot in slots] for axis in (instance.x, instance.y)]
        if len(slots) > SMALLEST_REGION:
            wider = max(axes, key=lambda values: max(values) - min(values))
            order = [slots[k] for k in sorted(range(len(slots)), key=wider.__getitem__)]
            parts = (order[: len(slots) // 2], order[len(slots) // 2 :])
            self.halves = [_Region(instance, part, plain) for part in parts]
        x, y = ((min(values) + max(values)) / 2 for values in axes)
        offsets = [abs(a - x) + abs(b - y) for a, b in zip(*axes, strict=True)]
        self.centre = slots[offsets.index(min(offsets))].before
        savings = (self._saving(instance, slot) for slot in slots)
        self.saving = max(savings) + ROUNDING_ALLOWANCE.get(instance.metric, 0.0)

    def _saving(self, instance: Instance, slot: _Slot) -> float:
        if slot.behind is None:
            return inf
        ends = travel(instance, slot.before, self.centre) + travel(
            instance, slot.behind, self.centre
        )
        return ends + slot.leg + slot.slack

    def least(self, instance: Instance, point: int) -> float:
        """A budget overrun that no slot here beats, by the triangle inequality."""
        return 2 * travel(instance, self.centre, point) + instance.service[point] - self.saving


def _cheapest(
    instance: Instance, point: int, everywhere: _Region, ceiling: float, noise: float
) -> tuple[float, _Slot] | None:
    """The least overrun of the budget and its slot, unless that is above the ceiling."""
    best, best_slot = (ceiling, inf), None
    waiting = [(-inf, everywhere)]
    while waiting:
        least, region = waiting.pop()
        if least > best[0] + noise:
            continue
        halves = [(half.least(instance, point), half) for half in region.halves]
        waiting += halves[::-1] if halves and halves[0][0] < halves[1][0] else halves
        for slot in () if halves else region.slots:
            candidate = (slot.added(instance, point) - slot.slack, slot.rank)
            if candidate < best:
                best, best_slot = candidate, slot
    return None if best_slot is None else (best[0], best_slot)


def _slots(instance: Instance, routes: Sequence[Sequence[int]], tmax: Fraction) -> list[_Slot]:
    ends = [instance.start] if instance.end is None else [instance.start, instance.end]
    used: list[tuple[int | None, Sequence[int]]] = [
        (k, route) for k, route in enumerate(routes) if len(route) > len(ends)
    ]
    if len(used) < instance.vehicles:
        used.append((None, ends))
    slots: list[_Slot] = []
    for k, stops in used:
        slack = float(tmax) if k is None else -route_length(instance, stops).minus(tmax)
        following = [*stops[1:], None] if instance.end is None else [*stops[1:]]
        for index, (before, behind) in enumerate(zip(stops, following, strict=False)):
            leg = 0.0 if k is None or behind is None else travel(instance, before, behind)
            slots.append(_Slot(len(slots), k, stops, index, before, behind, leg, slack))
    return slots


def _noise(instance: Instance) -> float:
    """A bound on the float error of an overrun that is near 0, and of ``_Region.least``."""
    scale = instance.tmax + max(map(abs, (0.0, *(instance.x or ()), *(instance.y or ()))))
    if instance.metric == "great_circle":
        scale += 4e4 * (60.0 / instance.speed if instance.speed else 1.0)
    return 64 * float_info.epsilon * scale
