"""Timelines for the page: a lane for each vehicle, or for each visit with its opening hours.

Places along a lane are percentages, so a timeline fits any width and its text keeps its size.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from top_ref.checker.timetables import Visit
from top_ref.model.clock import MINUTES_A_DAY, minutes_a_unit, whole_minutes
from top_ref.model.instance import Instance
from top_ref.plans.markup import isolated
from top_ref.plans.phrases import place_name
from top_ref.plans.timed_routes import PlannedRoute, opening_hours
from top_ref.plans.views import colour, ink

LANE_HEIGHT = 24
AXIS_HEIGHT = 20
"""The page's style sheet takes these two, to set the lanes' names beside them."""
LANES_A_BLOCK = 32
"""A block has its own axis, and fits on a printed page."""
MOST_TICKS = 10
CLOCK_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, MINUTES_A_DAY)
"""The minutes between ticks that look natural on a clock."""


@dataclass(frozen=True)
class _Axis:
    """The span of time that a timeline shows, from the midnight before each lane's departure."""

    instance: Instance
    first: float
    last: float
    midnight: float = 0.0

    def of(self, route: PlannedRoute) -> "_Axis":
        return replace(self, midnight=_midnight(self.instance, route))

    def at(self, time: float) -> float:
        share = (time - self.midnight - self.first) / (self.last - self.first)
        return 100 * min(max(share, 0.0), 1.0)

    def bar(self, kind: str, start: float, end: float, height: int, least: float = 0.0) -> str:
        """A bar in the middle of its lane, widened to ``least`` percent if it is narrower."""
        if not (width := max(self.at(end) - self.at(start), least)):
            return ""
        across = f'x="{self.at(start):.2f}%" width="{width:.2f}%"'
        return (
            f'<rect class="{kind}" {across} y="{(LANE_HEIGHT - height) / 2:g}" height="{height}"/>'
        )

    def ticks(self, lanes: int) -> Iterator[str]:
        step = self._step()
        for k in range(math.ceil(self.first / step), math.floor(self.last / step) + 1):
            x, bottom = f"{self.at(k * step):.2f}%", AXIS_HEIGHT + lanes * LANE_HEIGHT
            text = self._text(k * step)
            yield f'<line x1="{x}" x2="{x}" y1="{AXIS_HEIGHT - 4}" y2="{bottom}"/>'
            yield f'<text class="tick{" odd" * (k % 2)}" x="{x}" y="11">{text}</text>'

    def _text(self, time: float) -> str:
        """Lanes may lie on different days, so a later midnight is 24:00, 48:00 and so on."""
        if not self.instance.clock:
            return f"{time:.10g}"
        days, minutes = divmod(whole_minutes(self.instance, time), MINUTES_A_DAY)
        return (
            f"{24 * days}:00" if days and not minutes else f"{minutes // 60:02}:{minutes % 60:02}"
        )

    def _step(self) -> float:
        least = (self.last - self.first) / MOST_TICKS
        if not self.instance.clock:
            return _round_number_from(least)
        unit = minutes_a_unit(self.instance)
        least *= unit
        days = _round_number_from(least / MINUTES_A_DAY)
        return next((step for step in CLOCK_STEPS if step >= least), days * MINUTES_A_DAY) / unit


def _round_number_from(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next(first * power for first in (1, 2, 5, 10, 20) if first * power >= least)


def of_vehicles(instance: Instance, routes: Sequence[PlannedRoute], names: Sequence[str]) -> str:
    """A lane for each vehicle: the time that it has, and its travel, waits and visits."""
    shared, lanes = _axis(instance, routes), []
    for route, name in zip(routes, names, strict=True):
        vehicle, axis = instance.vehicle(route.vehicle), shared.of(route)
        parts = [axis.bar("open", vehicle.depart, vehicle.depart + vehicle.tmax, 20)]
        for before, visit in pairwise(route.stops):
            parts += _approach(axis, before, visit)
        for stop, visit in enumerate(route.stops):
            if visit.point not in instance.depots:
                parts += [_service(axis, visit), _number(axis, stop, visit, ink(route.shade))]
        lanes.append((isolated(name), route.shade, "".join(parts)))
    return _blocks(shared, lanes)


def of_visits(instance: Instance, route: PlannedRoute) -> str:
    """A lane for each visit of one vehicle, against the span within which it must lie."""
    shared, lanes = _axis(instance, [route]), []
    axis = shared.of(route)
    for stop, (before, visit) in enumerate(pairwise(route.stops), start=1):
        parts, name = _approach(axis, before, visit), isolated(place_name(instance, visit.point))
        if visit.point not in instance.depots:
            hours = [axis.bar("open", *span, 20) for span in opening_hours(instance, visit.point)]
            parts, name = [*hours, *parts, _service(axis, visit)], f"<b>{stop}</b> {name}"
        lanes.append((name, route.shade, "".join(parts)))
    return _blocks(shared, lanes)


def _axis(instance: Instance, routes: Sequence[PlannedRoute]) -> _Axis:
    """From the first departure to the last deadline, unless that is long after all are back."""
    first = min(route.stops[0].arrival - _midnight(instance, route) for route in routes)
    ends = [route.stops[-1].departure - _midnight(instance, route) for route in routes]
    deadline = max(end + route.spare for end, route in zip(ends, routes, strict=True))
    last = max(*ends, min(deadline, first + 2 * (max(ends) - first)))
    return _Axis(instance, first, last if last - first > 1e-9 * last else first * 1.001 + 1)


def _midnight(instance: Instance, route: PlannedRoute) -> float:
    return route.day * MINUTES_A_DAY / minutes_a_unit(instance)


def _approach(axis: _Axis, before: Visit, visit: Visit) -> list[str]:
    return [
        axis.bar("travel", before.departure, visit.arrival, 2),
        axis.bar("wait", visit.arrival, visit.start, 8),
    ]


def _service(axis: _Axis, visit: Visit) -> str:
    return axis.bar("service", visit.start, visit.departure, 14, least=0.3)


def _number(axis: _Axis, stop: int, visit: Visit, text_colour: str) -> str:
    """The stop's number on its bar, if it has room. A phone shows it only on a wide bar."""
    start, end = axis.at(visit.start), axis.at(visit.departure)
    room = (end - start) / (0.6 + len(str(stop)))
    if room < 1:
        return ""
    where = f'x="{(start + end) / 2:.2f}%" y="15.5" fill="{text_colour}"'
    return f'<text class="count{" tight" * (room < 2.6)}" {where}>{stop}</text>'


def _blocks(axis: _Axis, lanes: Sequence[tuple[str, int, str]]) -> str:
    """Set lanes, each a name, a shade and its bars, under an axis."""
    blocks = []
    for first in range(0, len(lanes), LANES_A_BLOCK):
        block = lanes[first : first + LANES_A_BLOCK]
        names = "".join(f"<div>{name}</div>" for name, _, _ in block)
        bars = "\n".join(
            f'<g fill="{colour(shade)}" transform="translate(0 {AXIS_HEIGHT + k * LANE_HEIGHT})">'
            f"{lane}</g>"
            for k, (_, shade, lane) in enumerate(block)
        )
        size = f'width="100%" height="{AXIS_HEIGHT + len(block) * LANE_HEIGHT}"'
        blocks.append(
            f'<div class="timeline"><div class="lanes">{names}</div>\n<svg {size} role="img" '
            f'aria-label="Timeline">{"".join(axis.ticks(len(block)))}\n{bars}</svg></div>'
        )
    return "\n".join(blocks)
