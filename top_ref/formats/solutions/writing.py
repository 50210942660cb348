"""Solutions to files, in the format that the name ends with. docs/outputs.md describes them."""

import math
from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path

from top_ref.files import AnyPath, write_atomically
from top_ref.formats import json_format
from top_ref.formats.tables.csv_text import as_csv, as_text_cell
from top_ref.model.errors import InputError, import_extra
from top_ref.model.instance import Instance
from top_ref.model.solution import Solution
from top_ref.model.values import spell
from top_ref.plans import itinerary
from top_ref.plans.timed_routes import planned_routes, with_vehicles

_FOREIGN_SUFFIXES = ".xls .xlsm .ods .tsv .png .jpg .jpeg .svg .pdf .gpx .kml .xml .lp .mps"


def write_solution(instance: Instance, solution: Solution, path: AnyPath) -> None:
    """Write a solution as .html, .xlsx, .csv, .geojson, .txt, .sol or .vrplib; else as JSON."""
    check_solution_name(instance, path)
    writer = SOLUTION_WRITERS.get(Path(path).suffix.lower(), _json_text)
    write_atomically(path, writer(instance, with_vehicles(instance, solution)))


def check_solution_name(instance: Instance, path: AnyPath) -> None:
    """Refuse a name that promises a format which ``write_solution`` cannot give."""
    from top_ref.plans.views import is_on_globe

    suffix = Path(path).suffix.lower()
    if suffix in _FOREIGN_SUFFIXES.split():
        raise InputError(
            f"cannot write {path}: a solution is saved as {', '.join(SOLUTION_WRITERS)}, "
            "and drawn with --plot"
        )
    if suffix == ".geojson" and not is_on_globe(instance):
        raise InputError(
            f"cannot write {path}: GeoJSON needs latitude and longitude, "
            "which this instance does not have"
        )
    if suffix == ".xlsx":
        import_extra("openpyxl", "xlsx")


def _json_text(instance: Instance, solution: Solution) -> str:
    return json_format.dumps(json_format.answer_to_json(instance, solution))


def _render(module: str, instance: Instance, solution: Solution) -> str | bytes:
    """These modules are imported only when they are needed, to keep start-up quick."""
    content: str | bytes = import_module(f"top_ref.plans.{module}").render(instance, solution)
    return content


def _csv_text(instance: Instance, solution: Solution) -> str:
    """One row a stop. Routes count from 1, stops and points from 0."""
    rows = [[as_text_cell(heading) for heading in itinerary.columns(instance)]]
    for record in itinerary.itinerary(instance, solution):
        rows.append([_csv_cell(key, value) for key, value in record.items()])
    return as_csv(rows)


def _csv_cell(key: str, value: str | float | None) -> str:
    if value is None:
        return ""
    if not isinstance(value, str):
        return spell(round(value, 6) if key in itinerary.TIME_COLUMNS else value)
    return value if key in itinerary.CLOCK_COLUMNS else as_text_cell(value)


def lists_text(instance: Instance, solution: Solution) -> str:
    """One "Route k:" line a route, numbered from 0 and with the ends, then the score."""
    lines = []
    for k, route in enumerate(solution.routes):
        vehicle = f" (vehicle {solution.vehicles[k]})" if solution.vehicles else ""
        lines.append(f"Route {k + 1}{vehicle}: {' '.join(map(str, route))}")
    lines += [] if solution.score is None else [f"Score: {spell(solution.score)}"]
    return "\n".join(lines or ["[]"]) + "\n"


def _vrplib_text(instance: Instance, solution: Solution) -> str:
    """The visits without the depots. Where vehicles differ, route k is that of the k-th vehicle.

    An unused vehicle then has an empty route, which is how PyVRP writes a mixed fleet.
    """
    used = [route for route in planned_routes(instance, solution) if route.visits]
    by_line = {r.vehicle if instance.names_vehicles else k: r.visits for k, r in enumerate(used)}
    if len(by_line) < len(used):
        raise InputError("VRPLIB's format has one route for each vehicle, and a vehicle has two")
    lines = [
        " ".join([f"Route #{k + 1}:", *(str(visit.point) for visit in by_line.get(k, ()))])
        for k in range(len(instance.fleet) if instance.fleet else max(by_line, default=-1) + 1)
    ]
    lines.append(f"Cost: {spell(round(math.fsum(route.length for route in used), 6))}")
    lines += [] if solution.score is None else [f"Score: {spell(solution.score)}"]
    return "\n".join(lines) + "\n"


SOLUTION_WRITERS: dict[str, Callable[[Instance, Solution], str | bytes]] = {
    ".json": _json_text,
    ".html": partial(_render, "page"),
    ".htm": partial(_render, "page"),
    ".xlsx": partial(_render, "workbook"),
    ".csv": _csv_text,
    ".geojson": partial(_render, "geojson"),
    ".txt": lists_text,
    ".sol": lists_text,
    ".vrplib": _vrplib_text,
}
