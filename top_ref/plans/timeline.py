"""Timelines for the page: a lane for each vehicle, or for each visit with its opening hours.

Places along a lane are percentages, so a timeline fits any width and its text keeps its size.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from top_ref.model.instance import Instance
from top_ref.plans import itinerary
from top_ref.plans.contents import place_name
from top_ref.plans.itinerary import MINUTES_A_DAY, Stop, TimedRoute, spell_time
from top_ref.plans.markup import isolated
from top_ref.plans.views import colour, ink

LANE_HEIGHT = 24
AXIS_HEIGHT = 20
"""These two are also in the page's style sheet, which sets the lanes' names beside them."""
LANES_A_BLOCK = 32
"""A block has its own axis, and fits on a printed page."""
MOST_TICKS = 10
CLOCK_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, MINUTES_A_DAY)
"""The minutes between ticks that look natural on a clock."""


@dataclass(frozen=True)
class _Axis:
    """The span of time that a timeline shows."""

    instance: Instance
    first: float
    last: float

    def at(self, time: float) -> float:
        return 100 * (min(max(time, self.first), self.last) - self.first) / (self.last - self.first)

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
            text = (
                spell_time(self.instance, k * step) if self.instance.clock else f"{k * step:.10g}"
            )
            yield f'<line x1="{x}" x2="{x}" y1="{AXIS_HEIGHT - 4}" y2="{bottom}"/>'
            yield f'<text class="tick{" odd" * (k % 2)}" x="{x}" y="11">{text}</text>'

    def _step(self) -> float:
        least = (self.last - self.first) / MOST_TICKS
        if not self.instance.clock:
            return _round_number_from(least)
        unit = itinerary.minutes_a_unit(self.instance)
        least *= unit * (1.5 if self.last * unit >= MINUTES_A_DAY else 1)  # "+1d" takes room
        days = _round_number_from(least / MINUTES_A_DAY)
        return next((step for step in CLOCK_STEPS if step >= least), days * MINUTES_A_DAY) / unit


def _round_number_from(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next(first * power for first in (1, 2, 5, 10, 20) if first * power >= least)


def of_vehicles(instance: Instance, timetables: Sequence[TimedRoute]) -> str:
    """A lane for each vehicle: the time that it has, and its travel, waits and visits."""
    axis, lanes = _axis(instance, timetables), []
    for table in timetables:
        vehicle = instance.vehicle(table.vehicle)
        parts = [axis.bar("open", vehicle.depart, vehicle.depart + vehicle.tmax, 20)]
        for before, visit in pairwise(table.stops):
            parts += _approach(axis, before, visit)
        for stop, visit in enumerate(table.stops):
            if visit.point not in instance.depots:
                parts += [_service(axis, visit), _number(axis, stop, visit, ink(table.route))]
        lanes.append((isolated(table.name), table.route, "".join(parts)))
    return _blocks(axis, lanes)


def of_visits(instance: Instance, table: TimedRoute) -> str:
    """A lane for each visit of one vehicle, against the hours at which its place is open."""
    axis, lanes = _axis(instance, [table]), []
    for stop, (before, visit) in enumerate(pairwise(table.stops), start=1):
        parts, name = _approach(axis, before, visit), isolated(place_name(instance, visit.point))
        if visit.point not in instance.depots:
            hours = itinerary.opening_hours(instance, visit.point)
            parts = [
                *(axis.bar("open", *span, 20) for span in hours),
                *parts,
                _service(axis, visit),
            ]
            name = f"<b>{stop}</b> {name}"
        lanes.append((name, table.route, "".join(parts)))
    return _blocks(axis, lanes)


def _axis(instance: Instance, timetables: Sequence[TimedRoute]) -> _Axis:
    """From the first departure to the last deadline, unless that is long after all are back."""
    vehicles = [instance.vehicle(table.vehicle) for table in timetables]
    first = min(vehicle.depart for vehicle in vehicles)
    finish = max(table.stops[-1].departure for table in timetables)
    deadline = max(vehicle.depart + vehicle.tmax for vehicle in vehicles)
    last = max(finish, min(deadline, first + 2 * (finish - first)))
    return _Axis(instance, first, last if last - first > 1e-9 * last else first * 1.001 + 1)


def _approach(axis: _Axis, before: Stop, visit: Stop) -> list[str]:
    return [
        axis.bar("travel", before.departure, visit.arrival, 2),
        axis.bar("wait", visit.arrival, visit.start, 8),
    ]


def _service(axis: _Axis, visit: Stop) -> str:
    return axis.bar("service", visit.start, visit.departure, 14, least=0.3)


def _number(axis: _Axis, stop: int, visit: Stop, text_colour: str) -> str:
    """The stop's number on its bar, if it has room. A phone shows it only on a wide bar."""
    start, end = axis.at(visit.start), axis.at(visit.departure)
    room = (end - start) / (0.6 + len(str(stop)))
    if room < 1:
        return ""
    where = f'x="{(start + end) / 2:.2f}%" y="15.5" fill="{text_colour}"'
    return f'<text class="count{" tight" * (room < 2.6)}" {where}>{stop}</text>'


def _blocks(axis: _Axis, lanes: Sequence[tuple[str, int, str]]) -> str:
    """Set lanes, each a name, a route and its bars, under an axis."""
    blocks = []
    for first in range(0, len(lanes), LANES_A_BLOCK):
        block = lanes[first : first + LANES_A_BLOCK]
        names = "".join(f"<div>{name}</div>" for name, _, _ in block)
        bars = "\n".join(
            f'<g fill="{colour(route)}" transform="translate(0 {AXIS_HEIGHT + k * LANE_HEIGHT})">'
            f"{lane}</g>"
            for k, (_, route, lane) in enumerate(block)
        )
        size = f'width="100%" height="{AXIS_HEIGHT + len(block) * LANE_HEIGHT}"'
        blocks.append(
            f'<div class="timeline"><div class="lanes">{names}</div>\n<svg {size} role="img" '
            f'aria-label="Timeline">{"".join(axis.ticks(len(block)))}\n{bars}</svg></div>'
        )
    return "\n".join(blocks)
