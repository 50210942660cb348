"""The text format of the capacitated problem's benchmark.

Keywords give ``MAXVEHICLES``, ``MAXCAPACITY``, ``MAXTIME``, the ``DEPOT``'s x and y, and the count
of ``CUSTOMERS``. Below ``CUSTOMERDATA``, a row is ``x y demand service score``. The depot is point
0, and routes return to it.
"""

import re

from top_ref.files import excerpt, located
from top_ref.formats.draft.record import Draft, Shift
from top_ref.formats.instances.chao import numbered_cells
from top_ref.formats.sizes import check_point_count
from top_ref.formats.values.numbers import NumberStyle, parse_whole
from top_ref.model.errors import InputError
from top_ref.model.instance import Number

_WIDTHS = {"MAXVEHICLES": 1, "MAXCAPACITY": 1, "MAXTIME": 1, "DEPOT": 2, "CUSTOMERS": 1}


def recognises(text: str) -> bool:
    """Whether a line near the top begins with MAXVEHICLES."""
    return re.search(r"(?im)^\W*MAXVEHICLES\b", text[:3000]) is not None


def read(text: str, draft: Draft) -> None:
    """Read an instance."""
    lines = numbered_cells(text)
    check_point_count(len(lines) - len(_WIDTHS))
    style = NumberStyle((cell for _, cells in lines for cell in cells), draft.options.decimal_mark)
    header: dict[str, list[Number]] = {}
    rows: list[list[Number]] = []
    for number, cells in lines:
        key = cells[0].upper().rstrip(":")
        with located(f"line {number}"):
            if key == "NAME":
                draft.name = " ".join(cells[1:]) or None
            elif key in _WIDTHS and key not in header and len(cells) == 1 + _WIDTHS[key]:
                header[key] = [style.number(cell, key, signed=key == "DEPOT") for cell in cells[1:]]
            elif len(cells) == 5 and not key[:1].isalpha():
                rows.append([style.number(c, "a value", signed=k < 2) for k, c in enumerate(cells)])
            elif key != "CUSTOMERDATA":
                found = excerpt(" ".join(cells[:20]))
                raise InputError(f"expected a keyword, or x y demand service score: {found}")
    if missing := [key for key in _WIDTHS if key not in header]:
        raise InputError(f"{missing[0]} is missing")
    if header["CUSTOMERS"] != [len(rows)]:
        raise InputError(f"CUSTOMERS is {header['CUSTOMERS'][0]:g}, but {len(rows)} follow")
    xs, ys, demands, service, scores = zip([*header["DEPOT"], 0, 0, 0], *rows, strict=True)
    draft.points, draft.service, draft.scores = (
        list(zip(xs, ys, strict=True)),
        service,
        list(scores),
    )
    draft.vehicles = parse_whole(str(header["MAXVEHICLES"][0]), "MAXVEHICLES")
    draft.usual = Shift(start=0, end=0, tmax=header["MAXTIME"][0])
    draft.limits = [{"name": "demand", "demands": demands, "per_route": header["MAXCAPACITY"][0]}]
