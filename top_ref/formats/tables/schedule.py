"""Read a table's opening hours, required visits and allowed vehicles into a draft."""

import re
from collections.abc import Mapping, Sequence

from top_ref.files import excerpt, warn
from top_ref.formats.options import Options
from top_ref.formats.problems import Problem, some
from top_ref.formats.tables import cells as cell
from top_ref.formats.tables.allowed import allowed_numbers, allowed_vehicles
from top_ref.formats.tables.headings import TIMES, plain_words
from top_ref.formats.tables.hours import HoursReader, is_always_open
from top_ref.formats.tables.values import Values
from top_ref.formats.values.numbers import TypedNumber
from top_ref.formats.values.units import HOURS_A_DAY, parse_units_flag, time_unit_in
from top_ref.model.errors import InputError

_DATE = re.compile(r"([0-9]{4}-[0-9]{2}-[0-9]{2})[ T](?=[0-9]{1,2}:)")
_DOTTED = re.compile(r"([01]?[0-9]|2[0-4])\.[0-5][0-9]")
_BARE = re.compile(r"(?<![0-9:.,h])[0-9]+(?:\.[0-9]+)?(?![0-9:.]| ?[aph])")


def read_schedule(values: Values, fleet: Sequence[str] | None) -> None:
    """Whichever of the three the table has."""
    cells, fields = values.cells, values.draft.fields
    if cells.keys() & TIMES:
        _read_hours(values)
    if "required" in cells:
        marks = values.each(cells["required"], cell.truth, False)
        fields["required"] = [point for point, marked in enumerate(marks) if marked]
    if "allowed" in cells and fleet is not None:
        fields["allowed"] = values.each(
            cells["allowed"], lambda c: allowed_vehicles(c, fleet), None
        )
    elif "allowed" in cells:
        fields["allowed"] = _numbered(values, values.each(cells["allowed"], allowed_numbers, None))


def _read_hours(values: Values) -> None:
    columns = without_the_date({role: values.cells[role] for role in TIMES if role in values.cells})
    timed = values.draft.fields.get("metric") == "great_circle" or values.options.speed is not None
    reader = HoursReader(values.style, time_units(columns, values.headings, values.options, timed))
    rows = [dict(zip(columns, texts, strict=True)) for texts in zip(*columns.values(), strict=True)]
    late = []
    for point, rules in enumerate(values.each(rows, reader.rules, [])):
        if rules:
            values.draft.hours[point] = rules
        name = f"{values.where(point)}, {values.draft.point_name(point)}"
        late += [name] * any(span in reader.past_midnight for rule in rules for span in rule)
    if late:
        warn(f"{some(late)}: the last time is before the first, and was taken to be after midnight")


def without_the_date(columns: Mapping[str, list[str]]) -> Mapping[str, list[str]]:
    """Times that all have the same date, as data frames give them, are times of day."""
    dates = sorted(
        {found[1] for texts in columns.values() for text in texts if (found := _DATE.match(text))}
    )
    if len(dates) > 1:
        raise InputError(
            f"the times are on several dates ({some(dates, 3)}), but all vehicles share one clock: "
            "make each day a vehicle of the fleet, and name it in a column headed allowed"
        )
    return {
        role: [_DATE.sub("", t) if ":" in t else t for t in texts]
        for role, texts in columns.items()
    }


def time_units(
    columns: Mapping[str, Sequence[str]], headings: Mapping[str, str], options: Options, timed: bool
) -> dict[str, str | None]:
    """The unit of each column's bare numbers: by the flag, their spelling or the heading.

    Only where the instance is ``timed`` can 9.30 be half past nine.
    """
    if flagged := parse_units_flag(options.units).get("times"):
        return dict.fromkeys(columns, flagged)
    bare = {
        role: [n for text in texts if not is_always_open(text) for n in _BARE.findall(text)]
        for role, texts in columns.items()
    }
    every = [number for numbers in bare.values() for number in numbers]
    if any(re.fullmatch("0[0-9]{3}", number) for number in every):
        return dict.fromkeys(columns, "hhmm")
    units = {role: _heading_unit(role, headings[role], bare[role]) for role in columns}
    typed = any(isinstance(text, TypedNumber) for texts in columns.values() for text in texts)
    stated = any(units[role] for role in columns if role != "hours")
    dotted = every and all(_DOTTED.fullmatch(number) for number in every)
    if dotted and (timed or "hours" in columns) and not (typed or stated):
        warn(f"{every[0]} was read as the time {every[0].replace('.', ':')}; see --units times=")
        return dict.fromkeys(columns, "hhmm")
    return units


def _heading_unit(role: str, heading: str, numbers: Sequence[str]) -> str | None:
    """In "opening hours" the word is no unit, though 9-17 under it means hours of the day."""
    unit = time_unit_in(heading)
    if unit in (None, "h") and (role == "hours" or "hours" in plain_words(heading)):
        return "h" if all(float(number) <= 2 * HOURS_A_DAY for number in numbers) else None
    return unit


def _numbered(values: Values, rows: list[list[int] | None]) -> list[list[int] | None]:
    """Without a fleet, vehicles count from 1, unless a cell has a 0."""
    numbers = {number for row in rows for number in row or ()}
    if not numbers:
        return rows
    first, heading = min(1, *numbers), excerpt(values.headings["allowed"])
    needed = max(numbers) + 1 - first
    count = values.options.vehicles or values.draft.fields.get("vehicles", 1)
    if needed > count:
        raise Problem(
            f"the column {heading} names vehicle {max(numbers)}, but the vehicles number {count}: "
            f"give --vehicles {needed}, or a --fleet",
            vehicles=needed,
        )
    warn(
        f"the vehicles in the column {heading} were counted from {first}; a --fleet gives "
        "them names"
    )
    return [row and [number - first for number in row] for row in rows]
