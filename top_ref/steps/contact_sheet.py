"""The steps of a story as a sheet of small pictures. It needs the ``plot`` extra."""

from collections.abc import Sequence
from typing import Any

from top_ref.model.errors import import_extra
from top_ref.model.instance import Instance
from top_ref.plans import views
from top_ref.steps.story import Panel, Story, ToldStep

COLUMNS, MOST_ROWS = 4, 7
MOST_WIDTH, MOST_HEIGHT = 2.6, 3.4
"""Of one picture, in inches."""

MOST_NUMBERED = 40
"""With more points than this, their numbers would hide the routes."""

_NUMBERS = {"textcoords": "offset points", "fontsize": 7, "color": "#333333", "zorder": 6}


def sheet(story: Story) -> Any:
    """A matplotlib ``Figure``. Each caption begins with the number of its step in the text.

    Points out of reach are left out, since a far one would shrink the routes.
    """
    instance = story.network.instance
    rows = _rows(story.steps)
    shown = rows if len(rows) <= MOST_ROWS else [*rows[: MOST_ROWS - 1], rows[-1]]
    visited = {u for row in shown for _, panel in row for route in panel.routes for u in route}
    points = sorted({*instance.depots, *story.network.customers, *visited} - {instance.size})
    view = views.choose_view(instance, views.positions(instance, points), points)
    columns, width = max(2, *map(len, shown)), min(MOST_WIDTH, MOST_HEIGHT / view.aspect)
    size = columns * width, len(shown) * (width * view.aspect + 0.25) + 0.4
    figure = import_extra("matplotlib.figure", "plot").Figure(size, layout="constrained")
    title = f"{story.name}, seed {story.stream.seed}. Rings mark candidates and new points."
    if len(shown) < len(rows):
        title += f" These are {sum(map(len, shown))} of {sum(map(len, rows)):,} pictures."
    figure.suptitle(title, fontsize=10)
    grid = figure.add_gridspec(len(shown), columns)
    for down, row in enumerate(shown):
        for across, (number, panel) in enumerate(row):
            axes = figure.add_subplot(grid[down, across], xticks=[], yticks=[])
            axes.set_title(f"{number}. {panel.caption}", loc="left", fontsize=9)
            _draw(axes, instance, view, panel)
    return figure


def _rows(steps: Sequence[ToldStep]) -> list[list[tuple[int, Panel]]]:
    """The pictures with their steps' numbers. Those of one step share a row if they can."""
    rows: list[list[tuple[int, Panel]]] = []
    for number, step in enumerate(steps, start=1):
        for first in range(0, len(step.panels), COLUMNS):
            panels = step.panels[first : first + COLUMNS]
            if not rows or len(rows[-1]) + len(panels) > COLUMNS:
                rows.append([])
            rows[-1] += [(number, panel) for panel in panels]
    return rows


def _draw(axes: Any, instance: Instance, view: views.View, panel: Panel) -> None:
    """A point's area grows with its score. The start is a black square, and the end a white one."""
    bounds, highest = view.bounds, max(instance.scores) or 1
    largest_area = min(40, 2000 / instance.size)

    def xy(points: Sequence[int]) -> list[list[float]]:
        return [[view.shown[point][axis] for point in points] for axis in (0, 1)]

    def dots(points: Sequence[int], **style: Any) -> None:
        areas = [largest_area * (0.15 + instance.scores[point] / highest) for point in points]
        axes.scatter(*xy(points), s=areas, linewidths=0, **style)

    axes.set(xlim=(bounds.x0, bounds.x1), ylim=(bounds.y0, bounds.y1), aspect=1 / view.squeeze)
    axes.spines[:].set_color("#cccccc")
    dots(list(view.shown), color="#bbbbbb")
    end = [] if instance.end is None else [instance.end]
    for k, route in enumerate(panel.routes):
        if visits := [u for u in route if u < instance.size and u not in instance.depots]:
            axes.plot(*xy([instance.start, *visits, *end]), color=views.colour(k), linewidth=1.2)
            dots(visits, color=views.colour(k), zorder=3)
    ring = {"facecolors": "none", "edgecolors": "black", "linewidths": 0.7, "zorder": 4}
    axes.scatter(*xy(panel.ringed), s=2.2 * largest_area, **ring)
    for depot, fill in ((end, "white"), ([instance.start], "black")):
        axes.scatter(*xy(depot), s=25, marker="s", c=fill, edgecolors="black", zorder=5)
    if instance.size <= MOST_NUMBERED:
        for point, position in view.shown.items():
            if point not in instance.depots:
                axes.annotate(point, position, (4, 4), **_NUMBERS)
