"""Timelines for the page: a lane for each vehicle, or for each visit with its opening hours.

Places along a lane are percentages, so a timeline fits any width and its text keeps its size.
"""

import math
from collections.abc import Iterator, Sequence

from top_ref.model.clock import MINUTES_A_DAY, minutes_a_unit, whole_minutes
from top_ref.model.instance import Instance
from top_ref.plans.markup import isolated
from top_ref.plans.phrases import place_name
from top_ref.plans.timed_routes import PlannedRoute, opening_hours
from top_ref.plans.views import colour, ink, round_number_from

LANE_HEIGHT = 24
AXIS_HEIGHT = 20
"""The page's style sheet takes these two, to set the lanes' names beside them."""
LANES_A_BLOCK = 32
"""A block has its own axis, and fits on a printed page."""
MOST_TICKS = 10
CLOCK_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, MINUTES_A_DAY)
"""The minutes between ticks that look natural on a clock."""
BAR_HEIGHTS = {"open": 20, "service": 14, "wait": 8, "travel": 2}
NARROWEST_VISIT = 0.3
"""Per cent of a lane, so that even a visit that takes no time is seen."""


def of_vehicles(instance: Instance, routes: Sequence[PlannedRoute], names: dict[int, str]) -> str:
    """A lane for each vehicle: the time that it has, and its travel, waits and visits."""
    axis, lanes = _Axis(instance, routes), []
    for route in routes:
        vehicle, stops = instance.vehicle(route.vehicle), range(1, len(route.stops))
        bars = [axis.bar("open", route, vehicle.depart, vehicle.depart + vehicle.tmax)]
        bars += [_stop(axis, route, stop) + _number(axis, route, stop) for stop in stops]
        lanes.append((isolated(names[route.route]), route.shade, "".join(bars)))
    return _blocks(axis, lanes)


def of_visits(instance: Instance, route: PlannedRoute) -> str:
    """A lane for each visit of one vehicle, against the span within which it must lie."""
    axis, lanes = _Axis(instance, [route]), []
    for stop, point in enumerate(route.points[1:], start=1):
        name, hours = isolated(place_name(instance, point)), ""
        if point not in instance.depots:
            name = f"<b>{stop}</b> {name}"
            hours = "".join(axis.bar("open", route, *s) for s in opening_hours(instance, point))
        lanes.append((name, route.shade, hours + _stop(axis, route, stop)))
    return _blocks(axis, lanes)


class _Axis:
    """From the first departure to the last deadline, unless that is long after all are back.

    Each route's times count from the midnight before it leaves.
    """

    def __init__(self, instance: Instance, routes: Sequence[PlannedRoute]) -> None:
        self.instance, self.day = instance, MINUTES_A_DAY / minutes_a_unit(instance)
        self.first = first = min(route.stops[0].arrival - route.day * self.day for route in routes)
        ends = [route.stops[-1].departure - route.day * self.day for route in routes]
        deadline = max(end + route.spare for end, route in zip(ends, routes, strict=True))
        last = max(*ends, min(deadline, first + 2 * (max(ends) - first)))
        self.last = last if last - first > 1e-9 * last else first * 1.001 + 1

    def at(self, time: float, day: int = 0) -> float:
        share = (time - day * self.day - self.first) / (self.last - self.first)
        return 100 * min(max(share, 0.0), 1.0)

    def bar(self, kind: str, route: PlannedRoute, start: float, end: float) -> str:
        x, height = self.at(start, route.day), BAR_HEIGHTS[kind]
        width = max(self.at(end, route.day) - x, NARROWEST_VISIT if kind == "service" else 0)
        across, y = f'x="{x:.2f}%" width="{width:.2f}%"', (LANE_HEIGHT - height) // 2
        return f'<rect class="{kind}" {across} y="{y}" height="{height}"/>' if width else ""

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
        hours, minutes = divmod(whole_minutes(self.instance, time), 60)
        return f"{hours % 24 if hours % 24 or minutes else hours:02}:{minutes:02}"

    def _step(self) -> float:
        least = (self.last - self.first) / MOST_TICKS
        if not self.instance.clock:
            return round_number_from(least)
        steps = (minutes / minutes_a_unit(self.instance) for minutes in CLOCK_STEPS)
        whole_days = round_number_from(least / self.day) * self.day
        return next((step for step in steps if step >= least), whole_days)


def _stop(axis: _Axis, route: PlannedRoute, stop: int) -> str:
    """The way to a stop, the wait there, and the visit."""
    before, visit = route.stops[stop - 1 : stop + 1]
    bars = axis.bar("travel", route, before.departure, visit.arrival)
    if visit.point in axis.instance.depots:
        return bars
    bars += axis.bar("wait", route, visit.arrival, visit.start)
    return bars + axis.bar("service", route, visit.start, visit.departure)


def _number(axis: _Axis, route: PlannedRoute, stop: int) -> str:
    """The stop's number on its bar, if it has room. A phone shows it only on a wide bar."""
    visit = route.stops[stop]
    start, end = axis.at(visit.start, route.day), axis.at(visit.departure, route.day)
    room = (end - start) / (0.6 + len(str(stop)))
    where = f'x="{(start + end) / 2:.2f}%" y="15.5" fill="{ink(route.shade)}"'
    kind = "count tight" if room < 2.6 else "count"
    return f'<text class="{kind}" {where}>{stop}</text>' if room >= 1 else ""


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
