"""Readers and writers. docs/formats.md describes every format and option.

Each reader turns text into a ``Draft``, which the options then complete into an ``Instance``.
"""

import os
import warnings
from collections.abc import Callable
from pathlib import Path

from top_ref.formats import (
    benchmark_text,
    itineraries,
    json_format,
    places,
    solutions,
    toptw,
    tsplib,
)
from top_ref.formats.columns import Naming
from top_ref.formats.draft import Draft, Options, complete
from top_ref.formats.files import AnyPath, InputWarning, located, read_text, write_atomically
from top_ref.formats.matrix import add_matrix
from top_ref.model.errors import InputError, unknown_name
from top_ref.model.instance import Instance, Number
from top_ref.model.solution import Solution

__all__ = ["InputWarning", "read", "read_solution", "write", "write_solution"]

READERS: dict[str, Callable[[str, Options], Draft]] = {
    "chao": benchmark_text.parse,
    "dang": benchmark_text.parse,
    "tsiligirides": benchmark_text.parse,
    "toptw": toptw.parse,
    "tsplib": tsplib.parse,
    "oplib": tsplib.parse,
    "csv": places.parse,
    "json": lambda text, _: json_format.draft_from_json(json_format.loads(text)),
}

WRITERS: dict[str, Callable[[Instance], str]] = {
    ".json": lambda instance: json_format.dumps(json_format.instance_to_json(instance)),
    ".txt": benchmark_text.render,
    ".csv": places.render,
    ".oplib": tsplib.render,
}

SOLUTION_WRITERS: dict[str, Callable[[Instance, Solution], str]] = {
    ".json": lambda *answer: json_format.dumps(json_format.answer_to_json(*answer)),
    ".csv": itineraries.csv_text,
    ".geojson": itineraries.geojson_text,
    ".txt": itineraries.lists_text,
    ".sol": itineraries.lists_text,
}

_FOREIGN_SUFFIXES = ".xlsx .xls .ods .tsv .png .jpg .jpeg .svg .pdf .gpx .kml .html .xml .lp .mps"

_NO_PART = ("name", "depots", "unit", "clock", "details")
_PARTS = {
    "labels": "the labels",
    "matrix": "the matrix",
    "metric": "the metric",
    "speed": "the speed",
    "geographic": "latitude and longitude",
    "service": "the service times",
    "start": "which point is the start",
    "end": "which point is the end",
    "base_score": "the base score",
    "scores": "a score",
    "windows": "the time windows",
    "required": "the required visits",
    "allowed": "the allowed vehicles",
    "fleet": "the fleet",
}


def read(
    path: AnyPath,
    *,
    format: str | None = None,
    vehicles: int | None = None,
    tmax: Number | None = None,
    start: int | str | None = None,
    end: int | str | None = None,
    columns: str | None = None,
    speed: Number | None = None,
    matrix: AnyPath | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Instance:
    """Read an instance in any format, recognised by content. ``-`` is standard input.

    The options are the command line's flags of the same names, and override the file. ``start``
    and ``end`` are a point's number or label; ``end`` may also be ``"start"`` or ``"open"``.
    Whatever is doubtful is an ``InputError`` or an ``InputWarning``, never a silent guess.
    """
    options = Options(
        format=format,
        vehicles=vehicles,
        tmax=tmax,
        start=start,
        end=end,
        columns=columns,
        speed=speed,
        matrix=matrix,
        decimal=decimal,
        encoding=encoding,
    )
    stem = os.fsencode(Path(path).name).decode(errors="replace")
    stem = stem if len(Path(stem).suffix) < 3 else Path(stem).stem  # p1.2.a has no extension
    with located(path):
        return parse(read_text(path, encoding), "stdin" if path == "-" else stem, options)


def parse(text: str, name: str, options: Options) -> Instance:
    """Read an instance from text. ``name`` serves where the text gives none."""
    kind = options.format or recognise(text, options)
    if kind not in READERS:
        raise unknown_name("format", kind, READERS)
    if options.columns is not None and kind != "csv":
        raise InputError(f"--columns is for tables, and this is read as {kind}")
    draft = READERS[kind](text, options)
    if options.matrix is not None:
        add_matrix(draft, options)
    return complete(draft, options, name)


def recognise(text: str, options: Options) -> str:
    """The name of the reader for a text."""
    beginning = text[:1000].lstrip()
    if json_format.recognises(text) or (beginning[:1] == "[" and not beginning[1:2].isalpha()):
        return "json"
    if beginning.lower().startswith(("<!doctype", "<html", "<?xml")):
        raise InputError("this is a web page or XML; download the raw file instead")
    if tsplib.recognises(text):
        return "tsplib"
    if options.columns is None and toptw.recognises(text):
        return "toptw"
    if options.columns is not None or places.find_headings(text, Naming()):
        return "csv"
    return "chao"


def write(instance: Instance, path: AnyPath) -> None:
    """Write an instance as .json, .txt (Chao), .csv or .oplib, unless that would lose something."""
    suffix = Path(path).suffix.lower()
    if suffix not in WRITERS:
        raise InputError(f"cannot write {path}: the name must end in {', '.join(WRITERS)}")
    try:
        if suffix != ".json" and instance.constraints:
            lost = ", ".join(_PARTS[constraint] for constraint in instance.constraints)
            raise InputError(f"{suffix} would lose {lost}")
        text = WRITERS[suffix](instance)
        if suffix != ".json":
            _check_nothing_is_lost(instance, text, suffix)
    except InputError as error:
        raise InputError(f"cannot write {path}: {error}; .json keeps everything") from None
    write_atomically(path, text)


def _check_nothing_is_lost(instance: Instance, text: str, suffix: str) -> None:
    """Read the text back, and name whatever differs. A name is not part of the problem."""
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        again = parse(text.removeprefix("\ufeff"), instance.name, Options())
    lost = [key for key, value in vars(instance).items() if value != vars(again)[key]]
    lost = [_PARTS.get(key, "some digits") for key in lost if key not in _NO_PART]
    if lost:
        raise InputError(f"{suffix} would lose {', '.join(dict.fromkeys(lost))}")


def read_solution(
    path: AnyPath, instance: Instance, *, numbered_from: int | None = None
) -> Solution:
    """Read a solution in any format, and number its points from 0 with the ends in place.

    Where a list of routes fits the instance under both numberings, ``numbered_from`` is needed.
    """
    with located(path):
        first, *others = solutions.readings(read_text(path), instance, numbered_from)
        if others:
            raise InputError("the points could be numbered from 0 or from 1: give numbered_from")
    return first.solution


def write_solution(instance: Instance, solution: Solution, path: AnyPath) -> None:
    """Write a solution as .csv, .geojson, .txt or .sol; under any other name, as JSON."""
    check_solution_name(instance, path)
    if not all(0 <= point < instance.size for route in solution.routes for point in route):
        raise InputError("the solution has a point that the instance does not")
    writer = SOLUTION_WRITERS.get(Path(path).suffix.lower(), SOLUTION_WRITERS[".json"])
    write_atomically(path, writer(instance, solution))


def check_solution_name(instance: Instance, path: AnyPath) -> None:
    """Refuse a name that promises a format which ``write_solution`` cannot give."""
    suffix = Path(path).suffix.lower()
    if suffix in _FOREIGN_SUFFIXES.split():
        raise InputError(
            f"cannot write {path}: a solution is saved as {', '.join(SOLUTION_WRITERS)}, "
            "and drawn with --plot"
        )
    if suffix == ".geojson" and not instance.geographic and instance.metric != "geo":
        raise InputError(
            f"cannot write {path}: GeoJSON needs latitude and longitude, "
            "which this instance does not have"
        )
