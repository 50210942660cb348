"""Read the scores, positions and service times of a table of places."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from top_ref.files import excerpt
from top_ref.formats.draft.record import Draft
from top_ref.formats.tables.columns import Column, Roles
from top_ref.formats.tables.headings import plain_words
from top_ref.formats.tables.sheet import Table
from top_ref.formats.values.cells import is_blank, without_currency
from top_ref.formats.values.positions import (
    LARGEST,
    is_well_known_text,
    parse_degrees,
    parse_position,
    split_position,
)
from top_ref.formats.values.units import (
    METRES,
    NAMES,
    Amount,
    Quantity,
    convert,
    length_unit_in,
    parse_amount,
    time_unit_in,
)
from top_ref.model.errors import InputError
from top_ref.model.instance import Number
from top_ref.model.wording import some

Cell = TypeVar("Cell")

_LONG_VISIT = 6 * 60
"""If every h:mm in a column is at least this many minutes, they are hardly lengths of visits."""


@dataclass
class Cells:
    """A table's cells by role, and the draft that they go into."""

    table: Table
    roles: Roles
    draft: Draft
    prefix: str = ""
    """What a message puts before a line's number."""

    def column(self, role: str) -> Column:
        """The column that has a role."""
        return self.roles[role][0]

    def of(self, role: str) -> list[str]:
        """One cell for each row, which is empty if no column has the role."""
        if role not in self.roles:
            return [""] * len(self.table.rows)
        return self.table.column(self.column(role).index)

    def numbers(self, role: str) -> list[str]:
        """The cells without any currency."""
        cells = self.of(role)
        plain = role != "score" or "".join(cells).replace(".", "").isdecimal()
        return cells if plain else [without_currency(cell)[0] for cell in cells]

    def where(self, row: int) -> str:
        """How a message points to a row."""
        return self.prefix + self.table.sheet.where(self.table.rows[row][0])

    def each(
        self, cells: Sequence[Cell], read: Callable[[Cell], object], instead: object
    ) -> list[Any]:
        """Read a column cell by cell. A faulty cell is noted, and ``instead`` takes its place."""
        values = []
        for row, cell in enumerate(cells):
            try:
                values.append(read(cell))
            except InputError as error:
                self.draft.faults.note(error, self.where(row))
                values.append(instead)
        return values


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
    draft.unscored = {point for point, text in enumerate(texts) if is_blank(text)}
    is_a_priority = role in cells.roles and plain_words(cells.column(role).heading)[-1:] == [
        "priority"
    ]
    if role == "rank" or is_a_priority:
        texts = [re.sub("^[Pp](?=[0-9])", "", text) for text in texts]
    texts = ["0" if point in draft.unscored else text for point, text in enumerate(texts)]
    quick = draft.style.floats(texts)
    draft.scores = [
        *(quick or cells.each(texts, partial(draft.style.number, what=f"the {role}"), 1.0))
    ]
    if role == "rank":
        last = max(map(float, draft.scores))
        draft.unscored |= {point for point, rank in enumerate(draft.scores) if not rank}
        draft.scores = [rank and last + 1 - float(rank) for rank in draft.scores]
    elif is_a_priority and not cells.column(role).given and len(set(draft.scores) - {0}) > 1:
        name = cells.column(role).name
        draft.faults.add(
            f"priorities may run either way: give --columns score={name} if a higher number is "
            f"better, or --columns rank={name} if 1 comes first",
            columns=f"ROLE={name}",
        )


def read_positions(cells: Cells) -> None:
    """The points, their metric and, in the plane, any unit."""
    draft, roles = cells.draft, cells.roles
    if "x" in roles and "y" in roles:
        xs, ys = (coordinates(cells, axis, axis) for axis in ("x", "y"))
        draft.points = list(zip(xs, ys, strict=True))
        headings = [cells.column(axis).heading for axis in ("x", "y")]
        units = {unit for heading in headings if (unit := length_unit_in(heading))}
        if len(units) > 1:
            raise InputError(f"{some(list(map(excerpt, headings)))} are in different units")
        if units or "easting" in headings[0].lower():
            draft.units.setdefault("coordinates", units.pop() if units else "m")
        return
    if "longitude" in roles and "latitude" in roles:
        xs, ys = (coordinates(cells, axis, axis) for axis in ("longitude", "latitude"))
        draft.points = list(zip(xs, ys, strict=True))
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


def coordinates(cells: Cells, role: str, axis: str) -> Sequence[Number]:
    """One column of coordinates."""
    texts, style = cells.of(role), cells.draft.style
    quick = style.numbers(texts, signed=True)
    if quick and max(map(abs, quick)) <= LARGEST.get(axis, float("inf")):
        return quick
    if axis in LARGEST:
        return cells.each(texts, partial(parse_degrees, axis=axis), 1.0)
    return cells.each(texts, partial(style.number, what=axis, signed=True), 0.0)


def _has_longitude_first(cells: Cells, role: str) -> bool:
    """Maps write the latitude first. GeoJSON, whose pairs are in square brackets, does not."""
    column = cells.column(role)
    order = re.findall("lat|lon|lng", column.heading.lower())
    if role != "position" or len(order) == 2:
        return role == "lonlat" or (role == "position" and order[0] != "lat")
    pairs = [split_position(cell) for cell in column.sample if not is_well_known_text(cell)]
    sizes = [
        [abs(float(n)) for n in p]
        for p in pairs
        if p and all(re.fullmatch(r"-?\d+\.?\d*", n) for n in p)
    ]
    if any(first > LARGEST["latitude"] for first, _ in sizes):
        return all(second <= LARGEST["latitude"] for _, second in sizes)
    of_geojson = column.mostly(lambda cell: cell[0] == "[") or "geometry" in column.heading.lower()
    if sizes and of_geojson and all(second <= LARGEST["latitude"] for _, second in sizes):
        cells.draft.faults.add(
            f"{column} could have the latitude first, or the longitude as GeoJSON has: give "
            f"--columns latlon={column.name} or --columns lonlat={column.name}",
            columns=f"ROLE={column.name}",
        )
    return False


def read_service(cells: Cells) -> None:
    """The service times, with the unit that the flag, the heading or each cell gives."""
    if "service" not in cells.roles:
        return
    draft, column = cells.draft, cells.column("service")
    flagged = draft.units.get("service")
    unit = flagged or time_unit_in(column.heading)

    def duration(text: str) -> Amount:
        amount = parse_amount(text, "the service time", draft.style, unit)
        if isinstance(amount, Quantity) and amount.unit in METRES:
            if amount.unit != "m":
                raise InputError(f"the service time is in {NAMES[amount.unit]}: {excerpt(text)}")
            return Quantity(amount.value, "min")
        return amount

    texts = ["0" if is_blank(text) else text for text in cells.of("service")]
    draft.service = times = draft.style.numbers(texts) or cells.each(texts, duration, 0.0)
    if unit is not None:
        draft.units["service"] = unit
    with_colons = (time for text, time in zip(texts, times, strict=True) if ":" in text)
    shortest = min(filter(None, (convert(time, "min") for time in with_colons)), default=0)
    if shortest >= _LONG_VISIT and not flagged:
        draft.faults.add(
            f"every visit in {column} would last 6 hours or more. If so, give --units service=h; "
            "for minutes and seconds, --units service=s; for the times of bookings, --columns "
            f"window={column.name}",
            units="service=UNIT",
        )
