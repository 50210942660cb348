"""The routes' picture on matplotlib's axes, for ``top_ref.plot``."""

import textwrap
import unicodedata
from collections.abc import Sequence
from typing import Any

from top_ref.checker import Verdict
from top_ref.model import clock
from top_ref.model.errors import import_extra
from top_ref.model.instance import Instance
from top_ref.model.solution import Solution
from top_ref.model.values import spell
from top_ref.model.wording import counted
from top_ref.plans import phrases, views
from top_ref.plans.marks import FONT_SIZE, LONGEST_NAME, NUMBER_SIZE, Caption, Mark, MarkLayout
from top_ref.plans.timed_routes import PlannedRoute, total_loads
from top_ref.plans.views import ALARM_COLOUR, COLOURS, Box, colour, ink

LINE_STYLES = ("-", "-.", ":")
"""Once the colours run out, a route's line tells it from the others. Dashes mean a fault."""

LONGEST_TITLE = 70
MOST_LISTED_ROUTES = 12
MOST_UNNAMED_STOPS = 5
POINTS_A_PIXEL = 0.75
"""The layout is in pixels of 1/96 inch, and matplotlib's sizes are in points of 1/72."""

_NAME_COLOURS = {"unvisited": "#777777", "missing": ALARM_COLOUR}


class Canvas:
    """One instance's points on a pair of axes."""

    def __init__(self, axes: Any, instance: Instance, view: views.View) -> None:
        self.axes, self.instance, self.view = axes, instance, view

    def draw(self, title: str, routes: Sequence[PlannedRoute], verdict: Verdict) -> None:
        """Draw everything but the legend."""
        self.frame(title)
        layout = self.lay_out({route.shade: route.points for route in routes})
        names = phrases.vehicle_titles(self.instance, routes)
        for place, route in enumerate(routes):
            faults = _faults(self.instance, route.route, verdict)
            lines = self._legend(route, names.get(route.route, ""))
            lines += faults + self._unnamed(route, layout)
            listed = faults or place < MOST_LISTED_ROUTES
            self.route(route, layout, "\n".join(lines) if listed else None, bool(faults))
        self.other_points(list(layout.marks.values()))
        for label in layout.labels:
            self.label(label)

    def frame(self, title: str) -> None:
        """Set the view, the title and the axes' own labels."""
        axes, bounds = self.axes, self.view.bounds
        axes.set(xlim=(bounds.x0, bounds.x1), ylim=(bounds.y0, bounds.y1))
        axes.set_aspect(1 / self.view.squeeze)
        if views.is_on_globe(self.instance):
            axes.set(xlabel="longitude (°)", ylabel="latitude (°)")
        axes.ticklabel_format(useOffset=False)
        axes.tick_params(labelsize=8, colors="#555555")
        axes.spines[["top", "right"]].set_visible(False)
        axes.set_title(title, loc="left", parse_math=False)

    def lay_out(self, routes: dict[int, list[int]]) -> MarkLayout:
        """Place the marks and labels, once the axes have taken their final shape."""
        axes, shown = self.axes, self.view.shown
        if axes.figure.figure.get_layout_engine() is not None:
            axes.figure.figure.draw_without_rendering()
        axes.apply_aspect()
        scale = 72 / POINTS_A_PIXEL / axes.figure.dpi
        spots = (axes.transData.transform([*shown.values()]) * scale).tolist()
        pixels = {point: (x, y) for point, (x, y) in zip(shown, spots, strict=True)}
        frame = Box(*(axes.bbox.padded(-3).extents * scale).tolist())
        return MarkLayout(self.instance, routes, pixels, frame, self._name)

    def _name(self, point: int) -> str:
        """The number stands in where there is no label, or no font for its script."""
        label = " ".join(phrases.label_of(self.instance, point).split())
        return label if label and can_be_drawn(label) else f"#{point}"

    def route(
        self, route: PlannedRoute, layout: MarkLayout, label: str | None, faulty: bool
    ) -> None:
        """Draw one route, dashed if it breaks a rule."""
        k, crowded = route.shade, layout.stride > 1
        stops = layout.stops(k, route.points)
        style = (0, (2, 1.5)) if faulty else LINE_STYLES[k // len(COLOURS) % len(LINE_STYLES)]
        width = (0.8 if crowded else 1.6) * (1.5 if faulty else 1)
        line = self._xy(route.points)
        self.axes.plot(*line, color=colour(k), linestyle=style, linewidth=width, label=label)
        discs = [mark for mark in stops if mark.number and not mark.is_stretched]
        self._dots(discs, color=colour(k), edgecolors="white", linewidths=0.6, zorder=3.5)
        if dots := [mark for mark in stops if not mark.number]:
            self._dots(dots, color=colour(k), linewidths=0, zorder=3)
        stretched = {"boxstyle": "round,pad=0.25,rounding_size=0.7", "fc": colour(k), "ec": "white"}
        for mark in (mark for mark in stops if mark.number):
            disc = stretched if mark.is_stretched else None
            self._text(mark.number, mark, (0, -0.8), NUMBER_SIZE, color=ink(k), bbox=disc)

    def _legend(self, route: PlannedRoute, name: str) -> list[str]:
        own = f", {name[:LONGEST_NAME]}" if name and can_be_drawn(name) else ""
        length = clock.spell_duration(self.instance, route.length)
        lines = [f"route {route.route + 1}{own}: length {length}", *phrases.limited(route.loads)]
        return [line for line in lines if can_be_drawn(line)]

    def _unnamed(self, route: PlannedRoute, layout: MarkLayout) -> list[str]:
        """Lines for the legend with the few names that found no room in the picture."""
        named = {label.mark.point for label in layout.labels if not label.is_number}
        rest = [mark for mark in layout.stops(route.shade, route.points) if mark.point not in named]
        if not self.instance.labels or len(rest) > min(MOST_UNNAMED_STOPS, len(named)):
            return []
        return [f"  {mark.stop}  {self._name(mark.point)[:LONGEST_NAME]}" for mark in rest]

    def other_points(self, marks: Sequence[Mark]) -> None:
        """Draw the unvisited points faded, the missing ones as rings, and the depots as squares."""
        faded = {"color": "#888888", "alpha": 0.35, "linewidths": 0}
        unvisited = [mark for mark in marks if mark.role == "unvisited"]
        if (far := self.view.left_out) or unvisited:
            self._dots(unvisited, zorder=1, **faded)
            label = f"unvisited ({far:,} out of view)" if far else "unvisited"
            self.axes.scatter([], [], label=label, **faded)
        if missing := [mark for mark in marks if mark.role == "missing"]:
            ring = {"c": "white", "edgecolors": ALARM_COLOUR, "linewidths": 2, "zorder": 4}
            self._dots(missing, label="required, but missing", **ring)
        fleet = self.instance.fleet or [self.instance.vehicle(0)]
        depots = {mark.point for mark in marks if mark.role == "depot"}
        starts, ends = depots & {v.start for v in fleet}, {v.end for v in fleet}
        square = {"marker": "s", "edgecolors": "black", "linewidths": 1.2, "zorder": 5}
        label = "start and end" if starts <= ends else "start"
        self.axes.scatter(*self._xy(sorted(starts)), s=60, c="black", label=label, **square)
        if only_ends := sorted(depots - starts):
            self.axes.scatter(*self._xy(only_ends), s=60, c="white", label="end", **square)

    def label(self, label: Caption) -> None:
        """Write a name, or a stop's number, beside its point."""
        mark, (x, y) = label.mark, label.box.centre
        shade = colour(mark.route) if label.is_number else _NAME_COLOURS.get(mark.role, "#222222")
        effects = import_extra("matplotlib.patheffects", "plot")
        halo = effects.withStroke(linewidth=2, foreground="w")
        offset = x - mark.position[0], y - mark.position[1]
        style = {"multialignment": ("center", "left", "right")[label.side[0]], "linespacing": 1.0}
        self._text(label.text, mark, offset, FONT_SIZE, color=shade, path_effects=[halo], **style)

    def _text(
        self, text: str, mark: Mark, offset: views.Position, size: float, **style: Any
    ) -> None:
        self.axes.annotate(
            text,
            self.view.shown[mark.point],
            xytext=[POINTS_A_PIXEL * pixels for pixels in offset],
            textcoords="offset points",
            horizontalalignment="center",
            verticalalignment="center",
            fontsize=POINTS_A_PIXEL * size,
            parse_math=False,
            zorder=6,
            **style,
        )

    def _xy(self, points: Sequence[int]) -> list[list[float]]:
        return [[self.view.shown[point][axis] for point in points] for axis in (0, 1)]

    def _dots(self, marks: Sequence[Mark], **style: Any) -> None:
        areas = [(2 * POINTS_A_PIXEL * mark.radius) ** 2 for mark in marks]
        self.axes.scatter(*self._xy([mark.point for mark in marks]), s=areas, **style)


def title_of(instance: Instance, solution: Solution, verdict: Verdict) -> str:
    """The instance's name, the score, the budget and the loads that have a total."""
    name = f"{instance.name}: " if instance.name and can_be_drawn(instance.name) else ""
    facts = [f"{name}score {verdict.score}{'' if verdict.feasible else ' (not feasible)'}"]
    facts += [] if instance.fleet else [f"budget {clock.with_unit(instance, spell(instance.tmax))}"]
    facts += phrases.limited(total_loads(instance, solution.routes))
    return textwrap.fill(", ".join(filter(can_be_drawn, facts)), LONGEST_TITLE)


def _faults(instance: Instance, route: int, verdict: Verdict) -> list[str]:
    own = [fault for fault in verdict.violations if fault.route == route]
    kinds = [fault.kind for fault in own]
    over = [fault.excess or 0.0 for fault in own if fault.kind == "over_budget"]
    lines = [f"OVER BUDGET by {clock.spell_amount(instance, excess)}" for excess in over]
    lines += [f"LATE at {counted(kinds.count('late'), 'stop')}"] if "late" in kinds else []
    return lines + (["OVER A LIMIT"] if "over_limit" in kinds else [])


def can_be_drawn(text: str) -> bool:
    """Whether no character would show as a box, nor, before matplotlib 3.11, run backwards."""
    fonts = import_extra("matplotlib.font_manager", "plot")
    font = fonts.get_font(fonts.findfont(fonts.FontProperties()))
    from_the_right = any(unicodedata.bidirectional(letter) in ("R", "AL") for letter in text)
    if from_the_right and import_extra("matplotlib", "plot").__version_info__ < (3, 11):
        return False
    return text.isprintable() and all(font.get_char_index(ord(letter)) for letter in text)
