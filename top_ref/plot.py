"""A picture of a solution. matplotlib, from the ``plot`` extra, is imported only when used."""

import io
import warnings
from collections.abc import Callable, Iterable, Iterator
from math import ceil, sqrt
from pathlib import Path
from typing import Any

from top_ref.checker import Verdict, verify
from top_ref.checker.verdict import as_solution, collected
from top_ref.files import AnyPath, write_atomically
from top_ref.model import clock
from top_ref.model.errors import InputError, import_extra
from top_ref.model.instance import Instance
from top_ref.model.solution import Solution
from top_ref.model.values import spell
from top_ref.plans.timed_routes import PlannedRoute, overviews, planned_route

__all__ = ["figure", "save"]

KINDS = (".png", ".svg", ".pdf", ".jpg", ".jpeg")

_OUTSIDE = {"loc": "upper left", "bbox_to_anchor": (1.02, 1), "frameon": False, "fontsize": 9}
_INSIDE = {"loc": "best", "fontsize": 7}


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
    write(lambda: figure(instance, solution, verdict), path)


def write(draw: Callable[[], Any], path: AnyPath) -> None:
    """Save the figure that ``draw`` makes. The same figure always gives the same file."""
    kind, buffer = Path(path).suffix.lower()[1:], io.BytesIO()
    undated = {"svg": {"metadata": {"Date": None}}, "pdf": {"metadata": {"CreationDate": None}}}
    style = {"svg.hashsalt": "top-ref", "text.usetex": False}
    with import_extra("matplotlib", "plot").rc_context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        draw().savefig(buffer, format=kind, dpi=110, bbox_inches="tight", **undated.get(kind, {}))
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
    Without ``ax``, many routes over several days get a panel a day.
    """
    from top_ref.plans.canvas import Canvas, title_of
    from top_ref.plans.views import view_of

    _check_drawable(instance)
    solution = as_solution(solution)
    verdict = verdict or verify(instance, solution)
    routes = list(_drawable_routes(instance, solution, verdict))
    days = overviews(instance, routes) if ax is None else [routes]
    drawn, title = _new_figure() if ax is None else ax.figure, title_of(instance, solution, verdict)
    missing = set(instance.required).difference(*solution.routes)
    for day in days:
        stops, points, heading = [route.points for route in day], set(range(instance.size)), title
        if len(days) > 1:  # a day's panel has only its own stops, and the first has the title too
            score = spell(float(collected(instance, stops)))
            points, heading = missing.union(*stops), f"{title}\n\n" if day is days[0] else ""
            heading += f"{clock.day_name(instance, day[0].day)}: score {score}"
        view = view_of(instance, points, stops)
        width = min(8, 5.6 / view.aspect)
        axes = drawn.add_axes((0, 0, width, width * view.aspect)) if ax is None else ax
        Canvas(axes, instance, view).draw(heading, day, verdict)
        for text in axes.legend(**_OUTSIDE if ax is None else _INSIDE).get_texts():
            text.set_parse_math(False)
    return _fitted(drawn) if ax is None else drawn


def _drawable_routes(
    instance: Instance, solution: Solution, verdict: Verdict
) -> Iterator[PlannedRoute]:
    """Unknown points are passed over, and the first vehicle stands in for an unknown one."""
    for r, route in enumerate(solution.routes):
        points = [point for point in route if 0 <= point < instance.size]
        k = verdict.vehicles[r] if verdict.vehicles else 0
        if not instance.depots.issuperset(points):
            yield planned_route(instance, r, points, k if 0 <= k < instance.vehicles else 0)


def _new_figure() -> Any:
    """One inch square until it is ``_fitted``, so that axes are placed in inches."""
    drawn = import_extra("matplotlib.figure", "plot").Figure((1, 1), dpi=110)
    import_extra("matplotlib.backends.backend_agg", "plot").FigureCanvasAgg(drawn)
    return drawn


def _fitted(drawn: Any) -> Any:
    """Set the panels in a grid that has room for their titles and legends. They keep their size."""
    boxes = [axes.get_tightbbox().padded(0.2 * drawn.dpi) for axes in drawn.axes]
    across = ceil(sqrt(len(boxes) / 1.5))
    down = ceil(len(boxes) / across)
    width, height = max(box.width for box in boxes), max(box.height for box in boxes)
    wide, high = across * width, down * height
    for k, (axes, box) in enumerate(zip(drawn.axes, boxes, strict=True)):
        x, y = (k % across) * width - box.x0, (down - k // across) * height - box.y1
        x0, y0, w, h = axes.bbox.translated(x, y).bounds
        axes.set_position((x0 / wide, y0 / high, w / wide, h / high))
    drawn.set_size_inches(wide / drawn.dpi, high / drawn.dpi)
    return drawn
