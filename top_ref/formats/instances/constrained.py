"""The three benchmarks with windows or limits. In each, point 0 is the start and the end."""

import re
from collections.abc import Sequence
from decimal import Decimal

from top_ref.files import located
from top_ref.formats.draft.record import Draft, Shift
from top_ref.formats.instances.chao import numbered_cells
from top_ref.formats.refusals import LONGEST_HEADER, check_fleet_size, check_point_count
from top_ref.formats.tables.csv_text import Row
from top_ref.formats.values.numbers import NumberStyle, looks_numeric, parse_whole
from top_ref.formats.values.times import Time
from top_ref.formats.values.units import convert, exactly, parse_amount
from top_ref.model.errors import InputError
from top_ref.model.values import spell

Numbers = list[Decimal]

_TOPTW_WIDTH = 9
"""A row's cells, without its list."""
_WITHOUT_NUMBERS = str.maketrans("", "", "0123456789.-")
_MCTOPMTW_WIDTHS = [13, 7, 22]
_MCTOPMTW_LIMITS = ("fee", *(f"type {k + 1}" for k in range(10)))
_CTOP_KEYS = {"MAXVEHICLES": 1, "MAXCAPACITY": 1, "MAXTIME": 1, "DEPOT": 2, "CUSTOMERS": 1}


def layout_of(text: str) -> str | None:
    """Which of the three a text has, by a keyword or by the widths of its first lines."""
    sample = text[:3000]
    if re.search(r"(?im)^\W*MAXVEHICLES\b", sample):
        return "ctop"
    if max(map(len, sample.translate(_WITHOUT_NUMBERS).split("\n"))) < _TOPTW_WIDTH - 1:
        return None  # no line has enough separators, so the text need not be split
    widths = [len(cells) for _, cells in _below_titles(numbered_cells(sample, last=False))[:3]]
    if len(widths) > 2 and widths[0] == 4 and widths[1] <= 2 and widths[2] >= _TOPTW_WIDTH:
        return "toptw"
    return "mctopmtw" if widths == _MCTOPMTW_WIDTHS else None


def read_toptw(text: str, draft: Draft) -> None:
    """Time windows: Righini and Salani (2009), Montemanni and Gambardella (2009).

    Of two header lines only the third number matters: the count of customers. A row is
    ``i x y service score f a list earliest latest``, where the list has ``a`` entries. Point 0's
    ``latest`` is the budget. There is one vehicle, unless the options say otherwise.
    """
    lines = _below_titles(numbered_cells(text))
    if len(lines) < 3 or len(lines[0][1]) != 4:
        raise InputError("expected a line of four numbers, a second line, and a row for each point")
    header, _, *rows = _numbers(lines, draft)
    _check_count(header[2], len(rows) - 1, lines[0][0])
    for point, ((number, _), row) in enumerate(zip(lines[2:], rows, strict=True)):
        if len(row) != _TOPTW_WIDTH + sum(row[6:7]) or row[0] != point:
            layout = "x y service score f a, a list of a, earliest latest"
            raise InputError(f"line {number}: expected point {point}, and then {layout}")
        if row[-2] > row[-1] or (row[-2] and not point):
            raise InputError(f"line {number}: a window must run forwards, and point 0's from 0")
    _place([row[1:5] for row in rows], rows[0][-1], draft)
    draft.windows = [None, *([row[-2:]] for row in rows[1:])]


def read_mctopmtw(text: str, draft: Draft) -> None:
    """Limits on the whole plan, and several windows: Souffriau et al. (2013).

    The first line has the routes, the customers, the budget for fees and the most visits of each
    of ten types. In the second, ``0 x y 0 0 opens closes``, ``closes`` is the budget. A customer is
    ``i x y service score t1 ... t5 e fee`` and a 0 or 1 for each type; its point is ``i - 1``.

    The five times bound four windows. With ``e`` = 1, the first and third route use the first and
    third window, and the other routes use the others; ``e`` = 0 swaps that. So there are two days
    on one clock: the second and fourth vehicle leave a round number later, with their windows.
    """
    lines = _below_titles(numbered_cells(text))
    if len(lines) < 3:
        raise InputError("expected a line of limits, a line for the start, and the customers")
    totals, depot, *rows = _numbers(lines, draft, _MCTOPMTW_WIDTHS)
    _check_count(totals[1], len(rows), lines[0][0])
    routes = draft.options.vehicles or parse_whole(str(totals[0]), "the count of routes")
    check_fleet_size(routes)
    longest = convert(parse_amount(str(draft.options.tmax or 0), "--tmax"), None)
    day = 10 ** len(str(int(max(exactly(longest), depot[6], *(row[9] for row in rows)))))
    _place([row[1:5] for row in (depot, *rows)], depot[6], draft)
    draft.fleet = [Shift(depart=Time(k % 2 * day)) for k in range(routes)] if routes > 1 else None
    draft.windows = [None, *(_windows(row, day, min(routes, 2)) for row in rows)]
    draft.limits = [
        {"name": name, "demands": [0, *(row[11 + k] for row in rows)], "total": totals[2 + k]}
        for k, name in enumerate(_MCTOPMTW_LIMITS)
    ]


def _windows(row: Numbers, day: int, days: int) -> list[tuple[Decimal, Decimal]]:
    times, swapped = row[5:10], not row[10]
    used = ((d * day, k) for d in range(days) for k in range((d + swapped) % 2, 4, 2))
    return [(times[k] + delay, times[k + 1] + delay) for delay, k in used]


def read_ctop(text: str, draft: Draft) -> None:
    """A capacity for each route. Below the keywords, a row is ``x y demand service score``."""
    lines = [r for r in numbered_cells(text) if r[1][0].upper() not in ("NAME", "CUSTOMERDATA")]
    keyed = {cells[0].upper().rstrip(":"): (number, cells[1:]) for number, cells in lines[:5]}
    if missing := [key for key in _CTOP_KEYS if key not in keyed]:
        raise InputError(f"expected {missing[0]} above the customers")
    lines[:5] = [keyed[key] for key in _CTOP_KEYS]
    numbers = _numbers(lines, draft, (*_CTOP_KEYS.values(), 5))
    [vehicles], [capacity], [tmax], depot, [count], *rows = numbers
    _check_count(count, len(rows), keyed["CUSTOMERS"][0])
    rows.insert(0, depot + [Decimal(0)] * 3)
    _place([row[:2] + row[3:] for row in rows], tmax, draft)
    draft.metric, draft.vehicles = "euclidean", parse_whole(str(vehicles), "MAXVEHICLES")
    draft.limits = [{"name": "demand", "demands": [row[2] for row in rows], "per_route": capacity}]


def _below_titles(lines: list[Row]) -> list[Row]:
    bare = (index for index, (_, cells) in enumerate(lines) if all(map(looks_numeric, cells)))
    return lines[next(bare, 0) :]


def _numbers(rows: Sequence[Row], draft: Draft, widths: Sequence[int] = ()) -> list[Numbers]:
    """The last of any ``widths`` holds for all further rows. ``Instance`` checks the signs."""
    check_point_count(len(rows) - LONGEST_HEADER)
    style = NumberStyle((cell for _, cells in rows for cell in cells), draft.options.decimal_mark)
    numbers = []
    for index, (number, cells) in enumerate(rows):
        with located(f"line {number}"):
            if widths and len(cells) != (width := widths[min(index, len(widths) - 1)]):
                raise InputError(f"expected {width} numbers but found {len(cells)}")
            numbers.append([exactly(style.number(cell, "a value", signed=True)) for cell in cells])
    return numbers


def _check_count(said: Decimal, count: int, line: int) -> None:
    if said != count:
        raise InputError(f"line {line}: {spell(said)} customers are promised, but {count} follow")


def _place(rows: Sequence[Numbers], tmax: Decimal, draft: Draft) -> None:
    """Rows of ``x y service score``. Distances keep one decimal if x and y are whole, or two."""
    draft.points = [row[:2] for row in rows]
    draft.metric = "truncated_2" if any(row[0] % 1 or row[1] % 1 for row in rows) else "truncated_1"
    draft.service, draft.scores = [row[2] for row in rows], [row[3] for row in rows]
    draft.usual = Shift(start=0, end=0, tmax=tmax)
