"""TSPLIB's format (Reinelt 1991), with OPLib's cost limit and scores.

Node 1 is point 0. Routes return to the depot, whose score counts once, as it does in OPLib.
A file with a ``PRIZE_SECTION`` is in VRPLIB's dialect, and is read as PyVRP reads it.
"""

import re
from array import array
from collections.abc import Callable, Collection, Sequence
from itertools import product
from typing import Any

from top_ref.files import excerpt, located
from top_ref.formats.draft.record import Draft, Shift
from top_ref.formats.instances.chao import TextLine
from top_ref.formats.refusals import check_line_count, check_point_count
from top_ref.formats.values.numbers import PLAIN, parse_number, parse_whole
from top_ref.formats.values.times import Time
from top_ref.formats.values.units import exactly
from top_ref.model.errors import InputError
from top_ref.model.instance import Number

METRICS = {
    "EUC_2D": "euc_2d",
    "CEIL_2D": "ceil_2d",
    "ATT": "att",
    "GEO": "geo",
    "EXACT_2D": "euclidean",
    "EXPLICIT": "matrix",
}

_TRIANGLES = product(("UPPER", "LOWER"), ("ROW", "DIAG_ROW", "COL", "DIAG_COL"))
_LAYOUTS = ("FULL_MATRIX", *map("_".join, _TRIANGLES))

_KNOWN = """NAME TYPE COMMENT DIMENSION COST_LIMIT VEHICLES TSPSOL TSP_SOLUTION EDGE_WEIGHT_TYPE
EDGE_WEIGHT_FORMAT NODE_COORD_TYPE DISPLAY_DATA_TYPE NODE_COORD_SECTION DISPLAY_DATA_SECTION
EDGE_WEIGHT_SECTION NODE_SCORE_SECTION SERVICE_TIME_SECTION DEPOT_SECTION DEMAND_SECTION EOF"""
_OF_PYVRP = """PRIZE_SECTION VEHICLES_MAX_DISTANCE VEHICLES_MAX_DURATION TIME_WINDOW_SECTION
SERVICE_TIME"""
_CHARACTERS_AT_ONCE = 100_000
_KEYWORD = re.compile(r"([A-Za-z][A-Za-z_0-9]*)\s*:?\s*(.*)")
_SIGN = re.compile(r"(?im)^[ \t]*([A-Z_]{1,30}_SECTION\b|DIMENSION[ \t]*:)")


def recognises(text: str) -> bool:
    """Whether the text begins as a TSPLIB file does."""
    return _SIGN.search(text[:20_000]) is not None


class Document:
    """A file's keywords with their values, and its sections with their lines."""

    def __init__(self, text: str) -> None:
        check_line_count(text)
        self.entries: dict[str, TextLine] = {}
        self.sections: dict[str, list[TextLine]] = {}
        section = None
        for number, line in enumerate(map(str.strip, text.split("\n")), start=1):
            if not line or line.startswith("#"):
                continue
            if "EOF" in self.entries:
                raise InputError(f"line {number}: there is more after EOF")
            if found := _KEYWORD.match(line):
                if (keyword := found[1].upper()) in self.entries and keyword != "COMMENT":
                    raise InputError(f"line {number}: {keyword[:40]} appears twice")
                self.entries[keyword], line = (number, found[2]), found[2]
                is_a_section = keyword.endswith("_SECTION")
                section = self.sections.setdefault(keyword, []) if is_a_section else None
            elif section is None:
                raise InputError(f"line {number}: {excerpt(line)} stands outside any section")
            if section is not None and line:
                section.append((number, line))

    def value(self, keyword: str, convert: Callable[[str, str], Any] = parse_number) -> Any:
        """A keyword's value as a number, or ``None`` if the file lacks the keyword."""
        if keyword not in self.entries:
            return None
        number, text = self.entries[keyword]
        with located(f"line {number}"):
            return convert(text, keyword)

    def choice(self, keyword: str, choices: Collection[str]) -> str:
        """A required keyword's value, which must be one of the choices."""
        if keyword not in self.entries:
            raise InputError(f"{keyword} is missing")
        number, text = self.entries[keyword]
        if text.upper() not in choices:
            fault = f"{keyword} {excerpt(text)} is not supported"
            raise InputError(f"line {number}: {fault}; these are: {', '.join(choices)}")
        return text.upper()

    def nodes(self, section: str) -> list[int]:
        """A list of nodes, any of which may be the -1 that ends a list."""
        nodes = []
        for number, line in self.sections.get(section, ()):
            with located(f"line {number}"):
                nodes += [parse_whole(word, "a node", signed=True) for word in line.split()]
        return nodes


def read(text: str, draft: Draft) -> None:
    """Read an instance."""
    document = Document(text)
    _refuse_the_unknown(document)
    size = document.value("DIMENSION", parse_whole)
    if not size:
        raise InputError("DIMENSION is missing, or is 0")
    draft.metric = METRICS[document.choice("EDGE_WEIGHT_TYPE", METRICS)]
    check_point_count(size, matrix=draft.metric == "matrix")
    has_prizes = "PRIZE_SECTION" in document.sections
    draft.scores = _column(document, "PRIZE" if has_prizes else "NODE_SCORE", size)
    if not draft.scores:
        raise InputError("there is no NODE_SCORE_SECTION: without scores this is not orienteering")
    has_display = draft.metric == "matrix" and "DISPLAY_DATA_SECTION" in document.sections
    points = _table(document, "DISPLAY_DATA" if has_display else "NODE_COORD", size, 2)
    draft.name = document.entries.get("NAME", (0, ""))[1] or None
    draft.vehicles = document.value("VEHICLES", parse_whole)
    draft.points = points or None
    draft.matrix = _matrix(document, size) if draft.metric == "matrix" else None
    draft.service = _column(document, "SERVICE_TIME", size) or None
    depot = _depot(document, size)
    draft.usual = Shift(start=depot, end=depot, tmax=document.value("COST_LIMIT"))
    draft.start_scores = not has_prizes
    demands, capacity = _column(document, "DEMAND", size), document.value("CAPACITY")
    if demands:
        draft.limits = [{"name": "demand", "demands": demands, "per_route": capacity}]
    if has_prizes:
        _read_as_pyvrp(document, draft, depot)


def _read_as_pyvrp(document: Document, draft: Draft, depot: int) -> None:
    """EUC_2D is not rounded, a prize of 0 is a required visit, and vehicles are plenty."""
    if draft.metric not in ("euc_2d", "ceil_2d", "matrix"):
        raise InputError("beside a PRIZE_SECTION, distances must be EUC_2D, CEIL_2D or EXPLICIT")
    draft.metric = "euclidean" if draft.metric == "euc_2d" else draft.metric
    every = range(len(draft.scores))
    draft.required = [p for p in every if not draft.scores[p] and p != depot]
    draft.vehicles = max(len(every) - 1, 1) if draft.vehicles is None else draft.vehicles
    if service := document.value("SERVICE_TIME"):
        draft.service = [service * (point != depot) for point in every]
    limits = {kind: document.value(f"VEHICLES_MAX_{kind}") for kind in ("DISTANCE", "DURATION")}
    budgets = [
        most for most in (document.value("COST_LIMIT"), *limits.values()) if most is not None
    ]
    windows = _table(document, "TIME_WINDOW", len(every), 2)
    if windows:
        opens, closes = map(exactly, windows[depot])
        draft.windows = [None if point == depot else [windows[point]] for point in every]
        draft.usual.depart = Time(opens)
        budgets.append(closes - opens)
    draft.usual.tmax = min(budgets, default=None)
    for kind, most in limits.items():
        timed = windows or (kind == "DISTANCE" and any(draft.service or ()))
        if timed and most == draft.usual.tmax and budgets.count(most) == 1:
            raise InputError(
                f"VEHICLES_MAX_{kind} is not supported beside these times, because a budget "
                "counts travel, service and waiting from a fixed departure"
            )


def _refuse_the_unknown(document: Document) -> None:
    if "NODE_SEQUENCE_SECTION" in document.entries or "TOUR_SECTION" in document.entries:
        raise InputError("this is a solution, not an instance")
    known = f"{_KNOWN} {_OF_PYVRP * ('PRIZE_SECTION' in document.entries)}".split()
    known += ["CAPACITY"] * ("DEMAND_SECTION" in document.entries)
    for keyword, (number, _) in document.entries.items():
        if keyword not in known:
            raise InputError(f"line {number}: {keyword[:60]} is not supported in such a file")
    is_explicit = document.entries.get("EDGE_WEIGHT_TYPE", (0, "EXPLICIT"))[1].upper() == "EXPLICIT"
    if "EDGE_WEIGHT_SECTION" in document.sections and not is_explicit:
        raise InputError("there is an EDGE_WEIGHT_SECTION, but EDGE_WEIGHT_TYPE is not EXPLICIT")


def _column(document: Document, name: str, size: int) -> list[Number]:
    return [row[0] for row in _table(document, name, size, 1)]


def _table(document: Document, name: str, size: int, width: int) -> list[Sequence[Number]]:
    """A section with one line a node, put in the nodes' order. It is empty if it is missing."""
    section = f"{name}_SECTION"
    if section not in document.sections:
        return []
    lines = [line for line in document.sections[section] if line[1] != "-1"]
    if len(lines) != size:
        raise InputError(f"DIMENSION is {size}, but {section} has {len(lines)} lines")
    table: list[Sequence[Number]] = [[]] * size
    for number, line in lines:
        with located(f"line {number}"):
            node, *values = line.split()
            if len(values) != width:
                raise InputError(f"expected {width + 1} numbers in {section}: {excerpt(line)}")
            point = parse_whole(node, "the node") - 1
            if not 0 <= point < size or table[point]:
                raise InputError(f"node {node} is repeated, or is not from 1 to {size}")
            table[point] = [parse_number(value, "a value", signed=width == 2) for value in values]
    return table


def _matrix(document: Document, size: int) -> list["array[float]"]:
    layout = document.choice("EDGE_WEIGHT_FORMAT", _LAYOUTS)
    weights, diagonal = _weights(document.sections.get("EDGE_WEIGHT_SECTION", [])), "DIAG" in layout
    # Going down the columns of one triangle is going along the rows of the other.
    upper = ("UPPER" in layout) == ("ROW" in layout)
    rows = [range(k + 1 - diagonal, size) if upper else range(k + diagonal) for k in range(size)]
    rows = [range(size)] * size if layout == "FULL_MATRIX" else rows
    if len(weights) != (needed := sum(map(len, rows))):
        raise InputError(f"{layout} needs {needed} weights for {size} nodes, not {len(weights)}")
    cells, used = array("d", [0.0]) * (size * size), 0
    for row, listed in enumerate(rows):
        part, used = weights[used : used + len(listed)], used + len(listed)
        cells[row * size + listed.start : row * size + listed.stop] = part
        if layout != "FULL_MATRIX" and part:
            cells[listed.start * size + row : listed.stop * size : size] = part
    return [cells[row * size : (row + 1) * size] for row in range(size)]


def _weights(lines: list[TextLine]) -> "array[float]":
    """Ordinary numbers are read many lines at a time, since a line may hold only a few."""
    weights = array("d")
    step = max(1, _CHARACTERS_AT_ONCE // max((len(line) for _, line in lines), default=1))
    for first in range(0, len(lines), step):
        batch = lines[first : first + step]
        if (quick := PLAIN.floats(" ".join(line for _, line in batch).split())) is not None:
            weights.fromlist(quick)
            continue
        for number, line in batch:
            with located(f"line {number}"):
                weights.extend(float(parse_number(word, "a weight")) for word in line.split())
    return weights


def _depot(document: Document, size: int) -> int:
    depots = [node for node in document.nodes("DEPOT_SECTION") if node != -1] or [1]
    if len(depots) > 1 or not 1 <= depots[0] <= size:
        line = document.entries["DEPOT_SECTION"][0]
        raise InputError(f"line {line}: DEPOT_SECTION must name one node, from 1 to {size}")
    return depots[0] - 1
