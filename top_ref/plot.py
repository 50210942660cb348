"""A picture of a solution. matplotlib, from the ``plot`` extra, is imported only when used."""

import io
import warnings
from collections.abc import Sequence
from itertools import pairwise, product
from math import cos, radians
from pathlib import Path
from typing import Any

from top_ref.checker import Verdict, verify
from top_ref.formats.files import AnyPath, write_atomically
from top_ref.formats.numbers import spell
from top_ref.formats.plans.views import longitude_and_latitude
from top_ref.model.errors import InputError, import_extra
from top_ref.model.instance import Instance
from top_ref.model.solution import Solution

__all__ = ["figure", "save"]

KINDS = (".png", ".svg", ".pdf", ".jpg", ".jpeg")

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#332288")
"""Six of Okabe and Ito's colours and Tol's indigo, which colour-blind readers can tell apart."""

MARKERS = ("o", "D", "^", "p", "v")
"""Once the colours run out, the shape of a route's points tells it from the others."""

SIDES = ((1, 1), (-1, 1), (1, -1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1))
"""Where a name may stand beside its point, in order of preference."""

MOST_NAMED_POINTS = 70
MOST_LISTED_ROUTES = 12

Position = tuple[float, float]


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
    instance: Instance, solution: Solution, path: AnyPath, verdict: Verdict | None = None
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


def figure(instance: Instance, solution: Solution, verdict: Verdict | None = None) -> Any:
    """The picture as a matplotlib ``Figure``. A point's area grows with its score."""
    _check_drawable(instance)
    verdict = verdict or verify(instance, solution)
    drawn = import_extra("matplotlib.figure", "plot").Figure()
    import_extra("matplotlib.backends.backend_agg", "plot").FigureCanvasAgg(drawn)
    canvas = _Canvas(drawn.add_axes((0.1, 0.1, 0.8, 0.8)), instance)
    visited = {point for route in solution.routes for point in route if 0 <= point < instance.size}
    shown = canvas.choose_the_view(visited)
    over = {fault.route: fault.excess for fault in verdict.violations if fault.excess is not None}
    for k, route in enumerate(solution.routes):
        canvas.route(k, route, verdict.lengths[k], over.get(k))
    canvas.unvisited([p for p in canvas.customers if p not in visited], instance.size - len(shown))
    canvas.ends()
    if len(shown) <= MOST_NAMED_POINTS:
        canvas.names(shown, visited)
    standing = "" if verdict.feasible else " (not feasible)"
    name = f"{instance.name}: " if instance.name and _can_be_drawn(instance.name) else ""
    canvas.frame(f"{name}score {verdict.score}{standing}, budget {spell(instance.tmax)}")
    return drawn


class _Canvas:
    """One instance's points on a pair of axes."""

    def __init__(self, axes: Any, instance: Instance) -> None:
        self.axes, self.instance = axes, instance
        self.on_globe = instance.geographic or instance.metric == "geo"
        self.positions = _on_a_map(instance) if self.on_globe else _on_a_plane(instance)
        self.customers = [
            p for p in range(instance.size) if p not in (instance.start, instance.end)
        ]
        self.largest_area = max(3.0, min(170.0, 9000 / instance.size))
        self.top_score = max((instance.scores[point] for point in self.customers), default=0) or 1

    def choose_the_view(self, visited: set[int]) -> list[int]:
        """Fit the figure to the points at one scale, and return those that it shows.

        A few unvisited points that lie far off are left out, as they would shrink the routes.
        """
        every = range(self.instance.size)
        kept = visited | set(every).difference(self.customers)
        (west, east), (south, north) = ((min(axis), max(axis)) for axis in self._xy([*kept]))
        reach = max(east - west, north - south)
        shown = [
            point
            for point, (x, y) in enumerate(self.positions)
            if west - reach <= x <= east + reach and south - reach <= y <= north + reach
        ]
        shown = shown if reach and len(shown) >= 0.85 * len(every) else [*every]
        (west, east), (south, north) = ((min(axis), max(axis)) for axis in self._xy(shown))
        squeeze = max(0.1, cos(radians((south + north) / 2))) if self.on_globe else 1.0
        width, height = (east - west) * squeeze, north - south
        longer = max(width, height, 1e-9 * max(abs(east), abs(north))) or 1.0
        width, height = (max(side, 0.4 * longer) + 0.14 * longer for side in (width, height))
        self.axes.set_xlim([(west + east + side / squeeze) / 2 for side in (-width, width)])
        self.axes.set_ylim([(south + north + side) / 2 for side in (-height, height)])
        inches = min(10 / width, 7 / height)
        self.axes.figure.set_size_inches(width * inches, height * inches)
        return shown

    def route(self, k: int, route: Sequence[int], length: float | None, over: float | None) -> None:
        """Draw one route. One that is over budget is dashed, and always in the legend."""
        instance = self.instance
        known = [point for point in route if 0 <= point < instance.size]
        visits = [point for point in known if point not in (instance.start, instance.end)]
        if not visits:
            return
        colour, marker = COLOURS[k % len(COLOURS)], MARKERS[k // len(COLOURS) % len(MARKERS)]
        label = f"route {k + 1}" + ("" if length is None else f": length {length:.6g}")
        if over is not None:
            label += f"\nOVER BUDGET by {over:.3g}"
        self.axes.plot(
            *self._xy(known),
            color=colour,
            linestyle="-" if over is None else (0, (2, 1.5)),
            linewidth=(1.6 if instance.size < 500 else 0.8) * (1 if over is None else 1.5),
            marker=marker if k >= len(COLOURS) else "",
            markersize=min(5, self.largest_area / 3),
            label=label if k < MOST_LISTED_ROUTES or over is not None else None,
        )
        self._dots(visits, color=colour, marker=marker, zorder=3)
        if instance.size < 500 and len(known) > 1:
            self._arrow(max(pairwise(known), key=self._span), colour)

    def unvisited(self, points: Sequence[int], out_of_view: int) -> None:
        """Draw the points that no route visits, faded."""
        if points:
            label = f"unvisited ({out_of_view:,} out of view)" if out_of_view else "unvisited"
            self._dots(points, color="#888888", alpha=0.35, zorder=1)
            self.axes.scatter([], [], color="#888888", alpha=0.35, linewidths=0, label=label)

    def ends(self) -> None:
        """Mark the start and the end."""
        start, end = self.instance.start, self.instance.end
        style = {"edgecolors": "black", "zorder": 5, "linewidths": 1.2}
        label = "start and end" if start == end else "start"
        self.axes.scatter(*self._xy([start]), s=60, marker="s", c="black", label=label, **style)
        if end is not None and end != start:
            self.axes.scatter(*self._xy([end]), s=40, marker="s", c="white", label="end", **style)

    def names(self, points: list[int], visited: set[int]) -> None:
        """Write each point's label, clear of the others and if possible of the routes.

        The number stands in where there is no room for the label, or no font for its script.
        """
        box = import_extra("matplotlib.transforms", "plot").Bbox.from_bounds
        pixels = self.axes.transData
        taken = [box(x - 5, y - 5, 10, 10) for x, y in pixels.transform(self.positions)[points]]
        routes = [pixels.transform_path(line.get_path()) for line in self.axes.lines]
        for point in sorted(points, key=lambda p: (p not in visited, self.instance.scores[p] > 0)):
            label = " ".join(self.instance.labels[point].split()) if self.instance.labels else ""
            label = label if len(label) <= 26 else label[:25] + "…"
            texts = [label, str(point)] if label and _can_be_drawn(label) else [str(point)]
            for text, avoided, side in product(texts, (routes, []), SIDES):
                name = self._name(text, point, side, "#222222" if point in visited else "#777777")
                extent = name.get_window_extent()
                crossed = any(route.intersects_bbox(extent, filled=False) for route in avoided)
                inside = all(self.axes.bbox.contains(*corner) for corner in extent.corners())
                if inside and not crossed and not extent.count_overlaps(taken):
                    taken.append(extent)
                    break
                name.remove()

    def _name(self, text: str, point: int, side: tuple[int, int], colour: str) -> Any:
        across, up = side
        distance = 5 if across and up else 7.5
        return self.axes.annotate(
            text,
            self.positions[point],
            xytext=(distance * across, distance * up),
            textcoords="offset points",
            horizontalalignment=("center", "left", "right")[across],
            verticalalignment=("center", "bottom", "top")[up],
            fontsize=7.5,
            color=colour,
            parse_math=False,
            zorder=6,
        )

    def frame(self, title: str) -> None:
        """Add the title and the legend."""
        axes = self.axes
        if self.on_globe:
            axes.set(xlabel="longitude", ylabel="latitude")
        axes.ticklabel_format(useOffset=False)
        axes.tick_params(labelsize=8, colors="#555555")
        axes.spines[["top", "right"]].set_visible(False)
        axes.set_title(title, loc="left", parse_math=False)
        axes.legend(loc="upper left", bbox_to_anchor=(1.02, 1), frameon=False, fontsize=9)

    def _xy(self, points: Sequence[int]) -> list[list[float]]:
        return [[self.positions[point][axis] for point in points] for axis in (0, 1)]

    def _span(self, leg: tuple[int, int]) -> float:
        return self.instance.travel(*leg)

    def _dots(self, points: Sequence[int], **style: Any) -> None:
        shares = (self.instance.scores[point] / self.top_score for point in points)
        areas = [self.largest_area * (0.08 + 0.92 * share) for share in shares]
        self.axes.scatter(*self._xy(points), s=areas, linewidths=0, **style)

    def _arrow(self, leg: tuple[int, int], colour: str) -> None:
        """Show the direction of travel, half-way along a leg."""
        (ax, ay), (bx, by) = (self.positions[point] for point in leg)
        tail, head = ((ax + (bx - ax) * t, ay + (by - ay) * t) for t in (0.5, 0.55))
        style = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0}
        self.axes.annotate("", head, tail, arrowprops=style | {"mutation_scale": 14})


def _on_a_plane(instance: Instance) -> list[Position]:
    return list(zip(instance.x or (), instance.y or (), strict=True))


def _on_a_map(instance: Instance) -> list[Position]:
    """Longitude and latitude. Places around the date line are kept together."""
    usual = [longitude_and_latitude(instance, point) for point in range(instance.size)]
    pacific = [(east % 360, north) for east, north in usual]

    def width(positions: list[Position]) -> float:
        return max(positions)[0] - min(positions)[0]

    return pacific if width(pacific) < width(usual) / 2 else usual


def _can_be_drawn(text: str) -> bool:
    """Whether matplotlib's font has every character, so that none would show as a box."""
    fonts = import_extra("matplotlib.font_manager", "plot")
    font = fonts.get_font(fonts.findfont(fonts.FontProperties()))
    return text.isprintable() and all(font.get_char_index(ord(letter)) for letter in text)
