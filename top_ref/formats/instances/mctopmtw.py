"""The benchmark with limits and several windows: Souffriau et al. (2013).

The first line has the routes, the customers, the budget for fees and the most visits of each of
ten types. These are limits on the whole plan. The second, ``0 x y 0 0 opens closes``, is the start
and the end, and ``closes`` is the budget. A customer is ``i x y service score t1 ... t5 e fee``
and a 0 or 1 for each type; ``i`` counts from 2, but the point's number here is ``i - 1``.

The five times bound four windows. With ``e`` = 1, the first and third route use the first and
third window, and the other routes use the others; ``e`` = 0 swaps that. So the routes are on two
days of one clock: the second and fourth vehicle leave a round number later, with their windows.
Distances are truncated as in the benchmark with time windows.
"""

from decimal import Decimal

from top_ref.formats.draft.record import Draft, Shift
from top_ref.formats.instances import toptw
from top_ref.formats.instances.chao import numbered_cells, numbers_of
from top_ref.formats.sizes import check_fleet_size
from top_ref.formats.values.numbers import looks_numeric, parse_whole
from top_ref.formats.values.times import Time
from top_ref.formats.values.units import convert, exactly, parse_amount
from top_ref.model.errors import InputError
from top_ref.model.values import spell

_WIDTHS = (13, 7, 22)
_LIMITS = ("fee", *(f"type {k + 1}" for k in range(10)))


def recognises(text: str) -> bool:
    """Whether the first three lines have 13, 7 and 22 numbers."""
    rows = [cells for _, cells in numbered_cells(text[:3000], last=False)[:3]]
    return tuple(map(len, rows)) == _WIDTHS and all(map(looks_numeric, rows[0]))


def read(text: str, draft: Draft) -> None:
    """Read an instance."""
    lines = numbered_cells(text)
    if len(lines) < 3:
        raise InputError("expected a line of limits, a line for the start, and the customers")
    for index, (number, cells) in enumerate(lines):
        if len(cells) != (width := _WIDTHS[min(index, 2)]):
            raise InputError(f"line {number}: expected {width} numbers but found {len(cells)}")
    totals, depot, *customers = numbers_of(lines, draft)
    if totals[1] != len(customers):
        raise InputError(f"{spell(totals[1])} customers are promised, but {len(customers)} follow")
    routes = draft.options.vehicles or parse_whole(str(totals[0]), "the count of routes")
    check_fleet_size(routes)
    longest = convert(parse_amount(str(draft.options.tmax or 0), "--tmax"), None)
    day = 10 ** len(str(int(max(exactly(longest), depot[6], *(row[9] for row in customers)))))
    toptw.place([depot, *customers], draft, depot[6])
    draft.fleet = [Shift(depart=Time(k % 2 * day)) for k in range(routes)] if routes > 1 else None
    draft.windows = [None, *(_windows(row, day, min(routes, 2)) for row in customers)]
    draft.limits = [
        {"name": name, "demands": [0, *(row[11 + k] for row in customers)], "total": totals[2 + k]}
        for k, name in enumerate(_LIMITS)
    ]


def _windows(row: list[Decimal], day: int, days: int) -> list[tuple[Decimal, Decimal]]:
    times, swapped = row[5:10], not row[10]
    return [
        (times[k] + d * day, times[k + 1] + d * day)
        for d in range(days)
        for k in range((d + swapped) % 2, 4, 2)
    ]
