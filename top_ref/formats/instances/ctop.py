"""The text format of the capacitated problem's benchmark.

Keywords give ``MAXVEHICLES``, ``MAXCAPACITY``, ``MAXTIME``, the ``DEPOT``'s x and y, and the count
of ``CUSTOMERS``. Below ``CUSTOMERDATA``, a row is ``x y demand service score``. The depot is point
0, and routes return to it.
"""

import re

from top_ref.formats.draft.record import Draft, Shift
from top_ref.formats.instances.chao import numbered_cells, numbers_of
from top_ref.formats.values.numbers import parse_whole
from top_ref.model.errors import InputError
from top_ref.model.values import spell
from top_ref.model.wording import counted

_WIDTHS = {"MAXVEHICLES": 1, "MAXCAPACITY": 1, "MAXTIME": 1, "DEPOT": 2, "CUSTOMERS": 1}


def recognises(text: str) -> bool:
    """Whether a line near the top begins with MAXVEHICLES."""
    return re.search(r"(?im)^\W*MAXVEHICLES\b", text[:3000]) is not None


def read(text: str, draft: Draft) -> None:
    """Read an instance."""
    lines = [
        row for row in numbered_cells(text) if row[1][0].upper() not in ("NAME", "CUSTOMERDATA")
    ]
    keyed = {cells[0].upper().rstrip(":"): (number, cells[1:]) for number, cells in lines[:5]}
    for key, width in _WIDTHS.items():
        if key not in keyed or len(keyed[key][1]) != width:
            raise InputError(f"expected {key} and {counted(width, 'number')} above the customers")
    for number, cells in lines[5:]:
        if len(cells) != 5:
            raise InputError(f"line {number}: expected x y demand service score")
    numbers = numbers_of([*keyed.values(), *lines[5:]], draft)
    header, rows = dict(zip(keyed, numbers, strict=False)), numbers[5:]
    if header["CUSTOMERS"] != [len(rows)]:
        raise InputError(f"CUSTOMERS is {spell(header['CUSTOMERS'][0])}, but {len(rows)} follow")
    xs, ys, demands, service, scores = zip([*header["DEPOT"], 0, 0, 0], *rows, strict=True)
    draft.points, draft.service, draft.scores = (
        list(zip(xs, ys, strict=True)),
        service,
        list(scores),
    )
    draft.vehicles = parse_whole(str(header["MAXVEHICLES"][0]), "MAXVEHICLES")
    draft.usual = Shift(start=0, end=0, tmax=header["MAXTIME"][0])
    draft.limits = [{"name": "demand", "demands": demands, "per_route": header["MAXCAPACITY"][0]}]
