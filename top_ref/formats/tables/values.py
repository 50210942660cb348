"""Read a table's columns into a draft, noting every faulty cell on the way."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from itertools import chain
from typing import Any

from top_ref.files import excerpt, warn
from top_ref.formats.draft.record import Draft
from top_ref.formats.options import Options
from top_ref.formats.problems import Problem, some
from top_ref.formats.tables import cells as cell
from top_ref.formats.tables.columns import Columns
from top_ref.formats.tables.headings import GLOBE, PLANE, plain_words
from top_ref.formats.tables.sheet import Table
from top_ref.formats.values.numbers import NumberStyle
from top_ref.formats.values.units import (
    METRES,
    NAMES,
    Amount,
    Quantity,
    convert,
    length_unit_in,
    parse_amount,
    parse_units_flag,
    time_unit_in,
)
from top_ref.model.errors import InputError

_LONG_VISIT = 6 * 60
"""If every h:mm in a column is at least this many minutes, they are hardly lengths of visits."""


class Values:
    """The cells of the rows that are places, by role, and the draft that they go into."""

    def __init__(self, table: Table, columns: Columns, options: Options, draft: Draft) -> None:
        self.table, self.options, self.draft = table, options, draft
        self.cells = {role: table.column(k) for role, k in columns.roles.items()}
        self.headings = {role: table.headings[k] for role, k in columns.roles.items()}
        self.currencies: set[str] = set()
        if "score" in self.cells and not "".join(self.cells["score"]).replace(".", "").isdecimal():
            pairs = [cell.without_currency(text) for text in self.cells["score"]]
            self.cells["score"] = [number for number, _ in pairs]
            self.currencies = {currency for _, currency in pairs if currency}
        self.style = NumberStyle((), None)
        self.faults: list[tuple[int, str]] = []

    def choose_style(self, settings: Sequence[str], usual: str | None) -> None:
        """Let the numbers show their decimal mark."""
        numeric = (self.cells.get(role, ()) for role in (*PLANE, *GLOBE, "score", "service"))
        self.style = NumberStyle(chain(settings, *numeric), self.options.decimal_mark, usual)

    def each(
        self, cells: Sequence[Any], read: Callable[[Any], Any], instead: Any = 0.0
    ) -> list[Any]:
        """Read a column cell by cell. A faulty cell is noted, and ``instead`` takes its place."""
        values = []
        for (number, _), text in zip(self.table.rows, cells, strict=True):
            try:
                values.append(read(text))
            except Problem as problem:
                raise Problem(
                    f"{self.table.sheet.where(number)}: {problem}", **problem.remedy
                ) from None
            except InputError as error:
                self.faults.append((number, f"{self.table.sheet.where(number)}: {error}"))
                values.append(instead)
        return values

    def where(self, point: int) -> str:
        """The line or row of a point."""
        return self.table.sheet.where(self.table.rows[point][0])


def read_positions(values: Values, own: bool) -> None:
    """The points, their metric and, in the plane, any unit."""
    cells, style, draft = values.cells, values.style, values.draft
    if "position" in cells:
        pairs = [cell.split_position(text) or ("0", text) for text in cells["position"]]
        cells["longitude"], cells["latitude"] = [x for x, _ in pairs], [y for _, y in pairs]
    axes = PLANE if "x" in cells else GLOBE if "latitude" in cells else ()
    columns = []
    for axis in axes:
        if axes == PLANE and not own:
            style.doubt_thousands(cells[axis], axis, refuse=False)
        column = style.numbers(cells[axis], signed=True)
        if not column or (axes == GLOBE and max(map(abs, column)) > (90, 360)[axis == "longitude"]):
            column = values.each(cells[axis], partial(cell.coordinate, axis=axis, style=style))
        columns.append(column)
    if axes:
        draft.fields["points"] = list(zip(*columns, strict=True))
        draft.fields.setdefault("metric", "euclidean" if axes == PLANE else "great_circle")
    if axes == GLOBE and not own and not values.faults:
        _doubt_the_origin(values)
    if axes == PLANE and not own:
        _find_the_planes_unit(values)


def _doubt_the_origin(values: Values) -> None:
    """Geocoders give 0, 0 for an address that they cannot find."""
    points = values.draft.fields["points"]
    lost = [values.where(point) for point, (x, y) in enumerate(points) if not x and not y]
    if lost and all(abs(x) + abs(y) > 5 for x, y in points if x or y) and len(lost) < len(points):
        warn(
            f"{some(lost)}: latitude 0 and longitude 0 is in the Atlantic; is the position missing?"
        )


def _find_the_planes_unit(values: Values) -> None:
    draft, headings = values.draft, [values.headings[axis] for axis in PLANE]
    units = {length_unit_in(heading) for heading in headings} - {None}
    if len(units) > 1:
        raise InputError(f"{some(list(map(excerpt, headings)))} are in different units")
    if units:
        draft.units["coordinates"] = str(units.pop())
    elif "speed" in draft.fields or values.options.speed is not None:
        on_a_grid = re.search("easting|utm|rechtswert", headings[0].lower())
        if on_a_grid and "coordinates" not in parse_units_flag(values.options.units):
            draft.units["coordinates"] = "m"
            warn(
                "eastings and northings were taken to be in metres; --units coordinates= "
                "names another"
            )


def read_scores(values: Values, own: bool) -> None:
    """The scores, and which are blank."""
    style, draft = values.style, values.draft
    cells = values.cells.get("score") or [""] * len(values.table.rows)
    draft.unscored = {p: values.where(p) for p, text in enumerate(cells) if text in cell.BLANKS}
    if len(values.currencies) > 1:
        draft.faults.append(
            f"the scores are in different currencies: {some(sorted(values.currencies))}"
        )
    if not own:
        style.doubt_thousands(cells, "the score", money=bool(values.currencies))
    cells = ["0" if text in cell.BLANKS else text for text in cells]
    draft.fields["scores"] = style.floats(cells) or values.each(
        cells, lambda c: style.number(c, "the score")
    )
    if (
        plain_words(values.headings.get("score", "")) == ["priority"]
        and 1 in draft.fields["scores"]
    ):
        warn("a higher priority was taken to be better; if 1 comes first, turn the numbers round")


def read_service(values: Values) -> None:
    """The service times, with the unit that the flag, the heading or each cell gives."""
    if "service" not in values.cells:
        return
    style, draft, cells = values.style, values.draft, values.cells["service"]
    flagged = parse_units_flag(values.options.units).get("service")
    unit = flagged or time_unit_in(values.headings["service"])

    def duration(text: str) -> Amount:
        amount = parse_amount(text, "the service time", style, unit)
        if isinstance(amount, Quantity) and amount.unit in METRES:
            if amount.unit != "m":
                raise InputError(f"the service time is in {NAMES[amount.unit]}: {excerpt(text)}")
            return Quantity(amount.value, "min")
        return amount

    filled = ["0" if text in cell.BLANKS else text for text in cells]
    draft.fields["service"] = times = style.numbers(filled) or values.each(filled, duration)
    if unit is not None:
        draft.units["service"] = unit
    if flagged is None and unit != "s":
        with_colons = (time for text, time in zip(cells, times, strict=True) if ":" in text)
        minutes = (convert(time, "min") for time in with_colons)
        _doubt_colons(values, list(filter(None, minutes)))
    scores = draft.fields["scores"]
    blank = [values.where(p) for p, text in enumerate(cells) if text in cell.BLANKS and scores[p]]
    if blank and any(times):
        warn(f"{some(blank)}: the service time is blank, and was taken as 0")


def _doubt_colons(values: Values, minutes: Sequence[Any]) -> None:
    if minutes and min(minutes) >= _LONG_VISIT:
        heading = values.headings["service"]
        booked = max(minutes) < 24 * 60 and heading and "window" not in values.cells
        raise Problem(
            f"every visit in the column {excerpt(heading)} would last 6 hours or more. If so, give "
            "--units service=h; for minutes and seconds, --units service=s; for the times of "
            f"bookings, --columns window={heading or 'HEADING'}",
            **{"columns": f"window={heading}"} if booked else {"units": "service=s"},
        )


def read_texts(values: Values, columns: Columns, own: bool) -> None:
    """The labels and the details. Our writer puts an apostrophe before text that needs one."""

    def texts(k: int) -> list[str]:
        return [text.removeprefix("'") if own else str(text) for text in values.table.column(k)]

    fields = values.draft.fields
    if any(values.cells.get("label", ())):
        fields["labels"] = texts(columns.roles["label"])
    details: dict[str, list[str]] = {}
    for k in columns.details:
        heading = " ".join(values.table.headings[k].removesuffix("(detail)").split())
        heading = heading.removeprefix("'") if own else heading
        if any(column := texts(k)):
            details[
                heading if heading and heading not in details else f"{heading or 'Column'} {k + 1}"
            ] = column
    if details:
        fields["details"] = details
