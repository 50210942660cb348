"""Read the scores, positions and service times of a table of places."""

import re
from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from math import dist

from top_ref.files import excerpt
from top_ref.formats.refusals import which_unit
from top_ref.formats.tables.columns import Cells
from top_ref.formats.values.cells import (
    LARGEST_ANGLE,
    folded,
    is_blank,
    parse_degrees,
    parse_position,
    split_position,
    without_currency,
)
from top_ref.formats.values.units import (
    METRES,
    MINUTES_A_DAY,
    Amount,
    Quantity,
    convert,
    length_unit_in,
    parse_amount,
    time_unit_in,
    unit_of,
)
from top_ref.model.errors import InputError
from top_ref.model.instance import Number
from top_ref.model.wording import some

_RANKS = r"(?i)priority\W*($|[(\[])|\b1 ?(=|is) ?(high|best|top|most|first)"
_X_FIRST = r"(?i)geometry|\bx\W*y\b"
_SAME_SPOT = 10
"""In metres. Two look-ups or roundings of one address differ by this much."""
_LONG_VISIT = 6 * 60
_WORKING_DAY = 9 * 60
"""If every h:mm in a column is a long visit, or one is over a day's work, they are in doubt."""


def read_scores(cells: Cells) -> None:
    """The scores, and which are blank."""
    draft, role = cells.draft, "rank" if "rank" in cells.roles else "score"
    if role not in cells.roles and draft.options.score is None:  # that has been refused
        draft.scores = [0.0, *[1.0] * (len(draft.lines) - 1)]
        return
    texts = cells.numbers(role)
    currencies = {without_currency(cell)[1] for cell in set(cells.of(role)) - set(texts)} - {""}
    if len(currencies) > 1:
        draft.faults.add(f"the scores are in different currencies: {some(sorted(currencies))}")
    with draft.faults.noting():
        draft.style.check_thousands(texts * draft.typed_in, "the score", money=bool(currencies))
    blanks = set(filter(is_blank, set(texts)))
    draft.unscored = {point for point, text in enumerate(texts) if text in blanks}
    is_a_priority = role in cells.roles and re.search(_RANKS, cells.column(role).heading)
    if role == "rank" or is_a_priority:
        texts = [re.sub("^[Pp](?=[0-9])", "", text) for text in texts]
    texts = ["0" if point in draft.unscored else text for point, text in enumerate(texts)]
    read = partial(draft.style.number, what=f"the {role}")
    draft.scores = [*(draft.style.floats(texts) or cells.each(texts, read, 1.0))]
    if role == "rank":
        last = max(map(float, draft.scores))
        draft.unscored |= {point for point, rank in enumerate(draft.scores) if not rank}
        draft.scores = [rank and last + 1 - float(rank) for rank in draft.scores]
    elif is_a_priority and not cells.column(role).given and len(set(draft.scores) - {0}) > 1:
        cause = "priorities may run either way, with the highest number first or with 1 first"
        draft.faults.note(cells.column(role).which_role(cause, "score", "rank"))


def read_positions(cells: Cells) -> None:
    """The points, their metric and, in the plane, any unit."""
    draft, roles = cells.draft, cells.roles
    if "x" in roles and "y" in roles:
        draft.points = list(zip(xs := _axis(cells, "x"), _axis(cells, "y"), strict=True))
        headings = [cells.column(axis).heading for axis in ("x", "y")]
        texts = (*headings, cells.of("x")[-1], cells.of("y")[-1])
        units = {unit for text in texts if (unit := length_unit_in(text))}
        may_be_degrees = all(abs(x) <= 180 for x in map(float, xs)) and any(x % 1 for x in xs)
        if len(units) > 1:
            raise InputError(f"{some(list(map(excerpt, headings)))} are in different units")
        if units or ("easting" in headings[0].lower() and not may_be_degrees):
            draft.units.setdefault("coordinates", units.pop() if units else "m")
        return
    if "longitude" in roles and "latitude" in roles:
        draft.points = list(zip(_axis(cells, "longitude"), _axis(cells, "latitude"), strict=True))
    elif role := next((role for role in ("position", "latlon", "lonlat") if role in roles), None):
        read = partial(parse_position, longitude_first=_has_longitude_first(cells, role))
        draft.points = cells.each(cells.of(role), read, (1.0, 1.0))
    else:
        return
    draft.metric = draft.metric or "great_circle"
    lost = [cells.where(point) for point, (x, y) in enumerate(draft.points) if not x and not y]
    others = (abs(float(x)) + abs(float(y)) for x, y in draft.points if x or y)
    if lost and draft.typed_in and min(others, default=0) > 5:  # as geocoders give for no match
        draft.faults.add(f"{some(lost)}: 0, 0 is in the Atlantic; is the position missing?")


def _axis(cells: Cells, axis: str) -> Sequence[Number]:
    """One column of coordinates."""
    texts = cells.of(axis) if axis in LARGEST_ANGLE else cells.numbers(axis)
    style = cells.draft.style
    quick = style.numbers(texts, signed=True)
    if quick and max(map(abs, quick)) <= LARGEST_ANGLE.get(axis, float("inf")):
        return quick
    if axis in LARGEST_ANGLE:
        return cells.each(texts, partial(parse_degrees, axis=axis), 1.0)
    return cells.each(texts, partial(style.number, what=axis, signed=True), 0.0)


def _has_longitude_first(cells: Cells, role: str) -> bool:
    """Maps write the latitude first. Programs, whose pairs are in square brackets, may not."""
    column = cells.column(role)
    order = re.findall("lat|lon|lng", column.heading.lower())
    if role != "position" or len(order) == 2:
        return role == "lonlat" or (role == "position" and order[0] != "lat")
    pairs = [split_position(cell) for cell in column.sample if cell[:5].upper() != "POINT"]
    plain = (p for p in pairs if p and re.fullmatch(r"(-?\d+\.?\d* ?){2}", " ".join(p)))
    sizes = [(abs(float(first)), abs(float(second))) for first, second in plain]
    if any(first > LARGEST_ANGLE["latitude"] for first, _ in sizes):
        return all(second <= LARGEST_ANGLE["latitude"] for _, second in sizes)
    of_geojson = column.mostly(lambda c: c[0] == "[") or re.search(_X_FIRST, column.heading)
    if sizes and of_geojson and all(second <= LARGEST_ANGLE["latitude"] for _, second in sizes):
        cause = f"{column} could have the latitude first, or the longitude as GeoJSON has"
        cells.draft.faults.note(column.which_role(cause, "latlon", "lonlat"))
    return False


def check_for_repeats(cells: Cells) -> None:
    """Refuse one name twice at nearly one position. A depot may be both the first and last row."""
    draft, labels = cells.draft, cells.draft.labels or ()
    if draft.faults or not draft.typed_in or len(set(map(str.casefold, labels))) == len(labels):
        return
    points = [(float(x), float(y)) for x, y in draft.points or [(0, 0)] * len(labels)]
    spread = max(max(axis) - min(axis) for axis in zip(*points, strict=True))
    unit = draft.units.get("coordinates", "")
    metres = 111_000 if draft.metric == "great_circle" else METRES.get(unit)
    near = _SAME_SPOT / float(metres) if metres else spread / 10_000
    rows = sorted(zip(map(folded, labels), cells.of("id"), points, range(len(labels)), strict=True))
    for (*name, position, a), (*other, next_position, b) in pairwise(rows):
        first, second = sorted((a, b))
        scores = draft.scores[second] or (second in draft.unscored and draft.options.score)
        is_the_end = second == len(labels) - 1 and second in draft.unscored
        is_the_same = name[0] and name == other and dist(position, next_position) <= near
        if is_the_same and scores and not is_the_end:
            draft.faults.add(
                f"{cells.table.sheet.where(draft.lines[first], draft.lines[second])}: "
                f"{excerpt(labels[second])} stands twice, and would score twice. Keep one row, "
                "with any hours by day as in 'Mon 09:00-18:00; Tue 12:00-21:00', or give two "
                "visits different names"
            )


def read_service(cells: Cells) -> None:
    """The service times, with the unit that the flag, the heading or each cell gives."""
    if "service" not in cells.roles:
        return
    draft, column = cells.draft, cells.column("service")
    flagged = draft.units.get("service")
    unit = flagged or time_unit_in(column.heading)

    def duration(text: str) -> Amount:
        amount = parse_amount(text, "the service time", draft.style, unit)
        if unit_of(amount) in ("km", "mi"):
            raise InputError(f"the service time is a distance, {excerpt(text)}")
        return Quantity(convert(amount, None), "min") if unit_of(amount) == "m" else amount

    texts = ["0" if is_blank(text) else text for text in cells.of("service")]
    draft.service = times = draft.style.numbers(texts) or cells.each(texts, duration, 0.0)
    if unit is not None:
        draft.units["service"] = unit
    in_seconds = "hover" in column.heading.lower() or (draft.speed and draft.speed.unit == "m")
    if in_seconds and not unit and any(time and not unit_of(time) for time in times):
        draft.faults.note(which_unit(f"{column} may be in seconds", "service", "s", "min"))
    lengths = [convert(times[k], "min") for k, text in enumerate(texts) if ":" in text] or [0]
    is_long = min(filter(None, lengths), default=0) >= _LONG_VISIT
    if (is_long or _WORKING_DAY < max(lengths) < MINUTES_A_DAY) and not flagged:
        cause = f"visits in {column} would last 6 hours or more, or are in minutes and seconds"
        cause += f", unless they are bookings ({column.flag('window')})"
        draft.faults.note(which_unit(cause, "service", "h", "s"))
