"""A picture of a solution. matplotlib, from the ``plot`` extra, is imported only when used."""

import io
import unicodedata
import warnings
from collections.abc import Iterable, Sequence
from itertools import pairwise
from math import dist
from pathlib import Path
from typing import Any

from top_ref.checker import Verdict, verify
from top_ref.checker.verdict import as_solution
from top_ref.files import AnyPath, write_atomically
from top_ref.model.errors import InputError, import_extra
from top_ref.model.instance import Instance
from top_ref.model.solution import Solution
from top_ref.model.values import spell
from top_ref.plans import itinerary, views
from top_ref.plans.marks import FONT_SIZE, LONGEST_NAME, NUMBER_SIZE, Label, Layout, Mark
from top_ref.plans.views import ALARM_COLOUR, COLOURS, Box, colour, ink

__all__ = ["figure", "save"]

KINDS = (".png", ".svg", ".pdf", ".jpg", ".jpeg")

LINE_STYLES = ("-", "-.", ":")
"""Once the colours run out, a route's line tells it from the others. Dashes mean a fault."""

MOST_LISTED_ROUTES = 12
MOST_UNNAMED_STOPS = 5
POINTS_A_PIXEL = 0.75
"""The layout is in pixels of 1/96 inch, and matplotlib's sizes are in points of 1/72."""

_NAME_COLOURS = {"unvisited": "#777777", "missing": ALARM_COLOUR}


def check(instance: Instance, path: AnyPath) -> None:
    """Raise now whatever would keep ``save`` from drawing this instance under this name."""
    if Path(path).suffix.lower() not in KINDS:
        raise InputError(f"cannot draw {path}: the name must end in {', '.join(KINDS)}")
    _check_drawable(instance)


def _check_drawable(instance: Instance) -> None:
    if instance.x is None:
        raise InputError("cannot draw this instance: it has travel times but no coordinates")
    import_extra("matplotlib", "plot")


def save(
    instance: Instance,
    solution: Solution | Iterable[Iterable[int]],
    path: AnyPath,
    verdict: Verdict | None = None,
) -> None:
    """Draw a solution, feasible or not, in the format that the file's name ends with."""
    check(instance, path)
    kind, buffer = Path(path).suffix.lower()[1:], io.BytesIO()
    undated = {"svg": {"metadata": {"Date": None}}, "pdf": {"metadata": {"CreationDate": None}}}
    style = {"svg.hashsalt": "top-ref", "text.usetex": False}
    with import_extra("matplotlib", "plot").rc_context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        drawn = figure(instance, solution, verdict)
        drawn.savefig(buffer, format=kind, dpi=110, bbox_inches="tight", **undated.get(kind, {}))
    write_atomically(path, buffer.getvalue())


def figure(
    instance: Instance,
    solution: Solution | Iterable[Iterable[int]],
    verdict: Verdict | None = None,
    *,
    ax: Any = None,
) -> Any:
    """Draw a solution or bare routes, on the axes ``ax`` if given, and return the ``Figure``.

    A point's area grows with its score. Labels are placed for the size that the axes have now.
    """
    _check_drawable(instance)
    solution = as_solution(solution)
    verdict = verdict or verify(instance, solution)
    routes = [[p for p in route if 0 <= p < instance.size] for route in solution.routes]
    used = {k: route for k, route in enumerate(routes) if not instance.depots.issuperset(route)}
    kept = instance.depots.union(instance.required, *routes)
    view = views.choose_view(instance, views.positions(instance, range(instance.size)), kept)
    canvas = _Canvas(_new_axes(view) if ax is None else ax, instance, view)
    canvas.frame(_title(instance, verdict))
    layout = canvas.lay_out(used)
    for k, route in used.items():
        canvas.route(k, route, verdict, layout)
    canvas.other_points(list(layout.marks.values()))
    for label in layout.labels:
        canvas.label(label)
    outside = {"loc": "upper left", "bbox_to_anchor": (1.02, 1), "frameon": False, "fontsize": 9}
    canvas.axes.legend(**outside if ax is None else {"loc": "best", "fontsize": 7})
    for text in canvas.axes.get_legend().get_texts():
        text.set_parse_math(False)
    return canvas.axes.figure


def _new_axes(view: views.View) -> Any:
    width = min(10, 7 / view.aspect)
    drawn = import_extra("matplotlib.figure", "plot").Figure((width, width * view.aspect))
    import_extra("matplotlib.backends.backend_agg", "plot").FigureCanvasAgg(drawn)
    return drawn.add_axes((0.1, 0.1, 0.8, 0.8))


def _title(instance: Instance, verdict: Verdict) -> str:
    name = f"{instance.name}: " if instance.name and _can_be_drawn(instance.name) else ""
    standing = "" if verdict.feasible else " (not feasible)"
    budget = "" if instance.fleet else f", budget {spell(instance.tmax)}"
    return f"{name}score {verdict.score}{standing}{budget}"


class _Canvas:
    """One instance's points on a pair of axes."""

    def __init__(self, axes: Any, instance: Instance, view: views.View) -> None:
        self.axes, self.instance, self.view = axes, instance, view

    def frame(self, title: str) -> None:
        """Set the view, the title and the axes' own labels."""
        axes, bounds = self.axes, self.view.bounds
        axes.set(xlim=(bounds.x0, bounds.x1), ylim=(bounds.y0, bounds.y1))
        axes.set_aspect(1 / self.view.squeeze)
        if views.is_on_globe(self.instance):
            axes.set(xlabel="longitude", ylabel="latitude")
        axes.ticklabel_format(useOffset=False)
        axes.tick_params(labelsize=8, colors="#555555")
        axes.spines[["top", "right"]].set_visible(False)
        axes.set_title(title, loc="left", parse_math=False)

    def lay_out(self, routes: dict[int, list[int]]) -> Layout:
        """Place the marks and labels, once the axes have taken their final shape."""
        axes, shown = self.axes, self.view.shown
        if axes.figure.figure.get_layout_engine() is not None:
            axes.figure.figure.draw_without_rendering()
        axes.apply_aspect()
        scale = 72 / POINTS_A_PIXEL / axes.figure.dpi
        spots = (axes.transData.transform([*shown.values()]) * scale).tolist()
        pixels = {point: (x, y) for point, (x, y) in zip(shown, spots, strict=True)}
        frame = Box(*(axes.bbox.padded(-3).extents * scale).tolist())
        return Layout(self.instance, routes, pixels, frame, _text_width, self._name)

    def _name(self, point: int) -> str:
        """The number stands in where there is no label, or no font for its script."""
        label = " ".join(self.instance.labels[point].split()) if self.instance.labels else ""
        return label if label and _can_be_drawn(label) else f"#{point}"

    def route(self, k: int, route: Sequence[int], verdict: Verdict, layout: Layout) -> None:
        """Draw one route. One that is over budget or late is dashed, and always in the legend."""
        faults, crowded = _faults(k, verdict), layout.stride > 1
        stops = layout.stops(k, route)
        listed = k < MOST_LISTED_ROUTES or faults
        self.axes.plot(
            *self._xy(route),
            color=colour(k),
            linestyle=(0, (2, 1.5))
            if faults
            else LINE_STYLES[k // len(COLOURS) % len(LINE_STYLES)],
            linewidth=(0.8 if crowded else 1.6) * (1.5 if faults else 1),
            label="\n".join([self._legend(k, verdict), *faults, *self._unnamed(stops, layout)])
            if listed
            else None,
        )
        discs = [mark for mark in stops if mark.number and not mark.is_stretched]
        self._dots(discs, color=colour(k), edgecolors="white", linewidths=0.6, zorder=3.5)
        if dots := [mark for mark in stops if not mark.number]:
            self._dots(dots, color=colour(k), linewidths=0, zorder=3)
        stretched = {"boxstyle": "round,pad=0.25,rounding_size=0.7", "fc": colour(k), "ec": "white"}
        for mark in (mark for mark in stops if mark.number):
            disc = stretched if mark.is_stretched else None
            self._text(mark.number, mark, (0, -0.8), NUMBER_SIZE, color=ink(k), bbox=disc)
        if not crowded and len(route) > 1:
            self._arrow(route, colour(k))

    def _legend(self, k: int, verdict: Verdict) -> str:
        name = f"route {k + 1}"
        vehicle = verdict.vehicles[k] if verdict.vehicles else None
        if vehicle is not None and 0 <= vehicle < self.instance.vehicles:
            own = itinerary.vehicle_name(self.instance, vehicle)
            name += f", {own[:LONGEST_NAME]}" if _can_be_drawn(own) else f", vehicle {vehicle}"
        return name if (length := verdict.lengths[k]) is None else f"{name}: length {length:.6g}"

    def _unnamed(self, stops: Sequence[Mark], layout: Layout) -> list[str]:
        """Lines for the legend with the few names that found no room in the picture."""
        named = {label.mark.point for label in layout.labels if not label.is_number}
        rest = [mark for mark in stops if mark.point not in named]
        if not self.instance.labels or len(rest) > min(MOST_UNNAMED_STOPS, len(named)):
            return []
        return [f"  {mark.stop}  {self._name(mark.point)[:LONGEST_NAME]}" for mark in rest]

    def other_points(self, marks: Sequence[Mark]) -> None:
        """Draw the unvisited points faded, the missing ones as rings, and the depots as squares."""
        instance, faded = self.instance, {"color": "#888888", "alpha": 0.35, "linewidths": 0}
        unvisited = [mark for mark in marks if mark.role == "unvisited"]
        if (far := instance.size - len(marks)) or unvisited:
            self._dots(unvisited, zorder=1, **faded)
            label = f"unvisited ({far:,} out of view)" if far else "unvisited"
            self.axes.scatter([], [], label=label, **faded)
        if missing := [mark for mark in marks if mark.role == "missing"]:
            ring = {"c": "white", "edgecolors": ALARM_COLOUR, "linewidths": 2, "zorder": 4}
            self._dots(missing, label="required, but missing", **ring)
        fleet = instance.fleet or [instance.vehicle(0)]
        starts, ends = {vehicle.start for vehicle in fleet}, {vehicle.end for vehicle in fleet}
        square = {"marker": "s", "edgecolors": "black", "linewidths": 1.2, "zorder": 5}
        label = "start and end" if starts <= ends else "start"
        self.axes.scatter(*self._xy(sorted(starts)), s=60, c="black", label=label, **square)
        if only_ends := sorted(instance.depots - starts):
            self.axes.scatter(*self._xy(only_ends), s=60, c="white", label="end", **square)

    def label(self, label: Label) -> None:
        """Write a name, or a stop's number, beside its point."""
        mark, (x, y) = label.mark, label.box.centre
        shade = colour(mark.route) if label.is_number else _NAME_COLOURS.get(mark.role, "#222222")
        halo = import_extra("matplotlib.patheffects", "plot").withStroke(
            linewidth=2, foreground="w"
        )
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

    def _arrow(self, route: Sequence[int], shade: str) -> None:
        """Show the direction of travel, half-way along the longest leg."""
        legs = pairwise(self.view.shown[point] for point in route)
        (ax, ay), (bx, by) = max(legs, key=lambda leg: dist(*leg))
        tail, head = ((ax + (bx - ax) * t, ay + (by - ay) * t) for t in (0.5, 0.55))
        style = {"arrowstyle": "-|>", "color": shade, "shrinkA": 0, "shrinkB": 0}
        self.axes.annotate("", head, tail, arrowprops=style | {"mutation_scale": 14}, zorder=2)


def _faults(route: int, verdict: Verdict) -> list[str]:
    own = [fault for fault in verdict.violations if fault.route == route]
    over = [f"OVER BUDGET by {fault.excess:.3g}" for fault in own if fault.kind == "over_budget"]
    late = sum(fault.kind == "late" for fault in own)
    return over + [f"LATE at {late} stop{'' if late == 1 else 's'}"] * bool(late)


def _text_width(text: str) -> float:
    font = import_extra("matplotlib.font_manager", "plot").FontProperties(size=FONT_SIZE)
    measure = import_extra("matplotlib.textpath", "plot").text_to_path
    return float(measure.get_text_width_height_descent(text, font, ismath=False)[0])


def _can_be_drawn(text: str) -> bool:
    """Whether no character would show as a box, nor, before matplotlib 3.11, run backwards."""
    fonts = import_extra("matplotlib.font_manager", "plot")
    font = fonts.get_font(fonts.findfont(fonts.FontProperties()))
    from_the_right = any(unicodedata.bidirectional(letter) in ("R", "AL") for letter in text)
    if from_the_right and import_extra("matplotlib", "plot").__version_info__ < (3, 11):
        return False
    return text.isprintable() and all(font.get_char_index(ord(letter)) for letter in text)
