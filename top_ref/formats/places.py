"""A table of places: CSV with one row a point, as spreadsheets save it."""

import re
from collections.abc import Sequence
from itertools import chain
from typing import Any

from top_ref.formats.columns import Naming, assign_roles
from top_ref.formats.draft import Draft, Options
from top_ref.formats.files import excerpt, located, warn
from top_ref.formats.header import (
    LONGEST_HEADER,
    Header,
    check_claimed_count,
    header_fields,
    read_header,
)
from top_ref.formats.json_format import check_format
from top_ref.formats.limits import MOST_COLUMNS, check_line_count, check_point_count
from top_ref.formats.numbers import NumberStyle, looks_numeric, parse_number, parse_whole, spell
from top_ref.formats.place_rows import place_rows
from top_ref.formats.tables import (
    DELIMITERS,
    Row,
    as_csv,
    as_text_cell,
    first_rows,
    read_rows,
)
from top_ref.model.errors import InputError
from top_ref.model.instance import Instance

FORMAT = "top-ref/places/1"

_OWN_LINE = re.compile(
    r"#\s*(format|name|vehicles|tmax|speed|start|end|metric|base_score)\s*:\s*(.*)", re.DOTALL
)
_HOURS_OR_SECONDS = re.compile(r"[(\[]\s*(h|hrs?|hours?|s|secs?|seconds?)\b", re.IGNORECASE)


def parse(text: str, options: Options) -> Draft:
    """Read a table: any titles and settings, the headings, then the places."""
    check_line_count(text)
    naming = Naming.parse(options.columns)
    delimiter, above, headings, rows = _split(text, naming)
    check_point_count(len(rows))
    columns = assign_roles(headings, rows, naming)
    _check_roles(columns, headings, options)
    rows = place_rows(rows, headings, columns)
    own, header = _settings(above)
    numeric = [column for role, column in columns.items() if role != "label"]
    cells = (cells[column] for _, cells in rows for column in numeric)
    style = NumberStyle(
        chain((value for _, value in header.values()), cells),
        options.decimal_mark,
        usual=None if delimiter == ";" and "n" not in header else ".",
    )
    draft = _places(rows, columns, style, escaped="format" in own)
    draft.fields |= header_fields(header, style) | _own_fields(own)
    if "n" in header:
        check_claimed_count(draft.fields.pop("n"), header["n"][0], draft.fields["scores"])
        draft.fields.setdefault("end", len(rows) - 1)
    _check_service_unit(draft, headings[columns.get("service", 0)], options)
    return draft


def find_headings(text: str, naming: Naming) -> tuple[str, int] | None:
    """The delimiter and the index of the row that has the most headings with a known role."""
    best, found = 0, None
    for delimiter in DELIMITERS:
        for index, (_, cells) in enumerate(first_rows(text, delimiter, LONGEST_HEADER)):
            cells = cells[:MOST_COLUMNS]
            if sum(map(looks_numeric, cells)) > 1 and not naming.by_heading:
                continue
            roles = {naming.role(cell) for cell in cells} - {None}
            is_prose = delimiter == " " and (cells[0][:1] in "#%/" or 2 * len(roles) <= len(cells))
            enough = len(roles) > 1 or (roles == {"score"} and len(cells) == 1 and index == 0)
            if enough and len(roles) > best and not is_prose:
                best, found = len(roles), (delimiter, index)
    return found


def _split(text: str, naming: Naming) -> tuple[str, list[Row], list[str], list[Row]]:
    """The delimiter, the rows above the headings, the headings, and the rows below."""
    if naming.in_order:
        return _split_in_order(text, naming.in_order)
    found = find_headings(text, naming)
    if found is None:
        raise InputError(
            "found no row of headings such as name, x, y and score. Name the columns in order, as "
            "in --columns label,lat,lon,score, or by heading, as in --columns score=Stars,x=East"
        )
    delimiter, index = found
    rows = read_rows(text, delimiter)
    headings = rows[index][1]
    if len(headings) > MOST_COLUMNS:
        raise InputError(f"line {rows[index][0]}: the limit is {MOST_COLUMNS:,} columns")
    return delimiter, rows[:index], headings, rows[index + 1 :]


def _split_in_order(text: str, roles: Sequence[str]) -> tuple[str, list[Row], list[str], list[Row]]:
    """The places begin at the first row with a number where the roles expect one."""
    numeric = [k for k, role in enumerate(roles) if role not in ("label", "id", "ignore")]

    def has_numbers(cells: list[str]) -> bool:
        return len(cells) > max(numeric[:3], default=0) and any(
            looks_numeric(cells[k]) for k in numeric[:3]
        )

    def fitting_rows(delimiter: str) -> int:
        sample = first_rows(text, delimiter, LONGEST_HEADER)
        return sum(has_numbers(cells) for _, cells in sample)

    delimiter = max(DELIMITERS, key=fitting_rows)
    rows = read_rows(text, delimiter)
    first = next((index for index, row in enumerate(rows) if has_numbers(row[1])), None)
    if first is None:
        raise InputError(f"no row has the {len(roles)} columns that --columns names")
    return delimiter, rows[:first], [""] * len(roles), rows[first:]


def _check_roles(columns: dict[str, int], headings: Sequence[str], options: Options) -> None:
    plane, globe = ("x", "y"), ("latitude", "longitude")
    used = [pair for pair in (plane, globe) if columns.keys() & pair]
    if len(used) == 2:
        raise InputError(
            "there are both x or y and latitude or longitude: "
            "leave one pair out with --columns ignore=HEADING,ignore=HEADING"
        )
    for role in ("score", *(used[0] if used else () if options.matrix else plane)):
        if role not in columns:
            among = f" among {', '.join(map(excerpt, headings[:30]))}" if any(headings) else ""
            other = "" if used or role == "score" else ", or give travel times with --matrix"
            raise InputError(
                f"there is no {role} column{among}: name one with --columns {role}=HEADING{other}"
            )


def _settings(above: Sequence[Row]) -> tuple[Header, Header]:
    """Lines such as ``# end: open``, which ``render`` writes, and plain ones such as ``tmax 5``."""
    own: Header = {}
    plain = []
    for number, cells in above:
        text = " ".join(filter(None, cells))
        if found := _OWN_LINE.fullmatch(text):
            own[found[1]] = (number, found[2])
        elif not text.startswith(("#", "//", "%")):
            plain.append((number, text))
            if all(map(looks_numeric, filter(None, cells))) and not re.fullmatch(r"20\d\d", text):
                raise InputError(
                    f"line {number}: numbers without names, {excerpt(text)}, stand above the "
                    "table: remove them, and give --tmax and --vehicles"
                )
    if "format" in own and own["format"][1].startswith("top-ref"):
        check_format({"format": own["format"][1]}, FORMAT)
    else:  # in a stranger's comments, only the numbers are sure to mean what we mean by them
        own = {key: own[key] for key in own.keys() & {"vehicles", "tmax", "speed"}}
    return own, read_header(plain, strict=False)


def _own_fields(own: Header) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for key, (number, text) in own.items():
        with located(f"line {number}"):
            if key in ("name", "metric"):
                fields[key] = text
            elif key in ("vehicles", "start", "end"):
                fields[key] = None if (key, text) == ("end", "open") else parse_whole(text, key)
            elif key != "format":
                fields[key] = parse_number(text, key)
    return fields


def _places(
    rows: Sequence[Row], columns: dict[str, int], style: NumberStyle, escaped: bool
) -> Draft:
    axes = [role for role in ("x", "y", "longitude", "latitude") if role in columns]
    points, scores, service, unscored = [], [], [], {}
    for point, (number, cells) in enumerate(rows):
        try:
            points.append([_coordinate(cells[columns[axis]], axis, style) for axis in axes])
            if not cells[columns["score"]]:
                unscored[point] = number
            scores.append(style.number(cells[columns["score"]] or "0", "the score"))
            stay = cells[columns["service"]] if "service" in columns else ""
            service.append(style.number(stay, "the service time") if stay else 0)
        except InputError:
            with located(f"line {number}"):
                raise
    fields: dict[str, Any] = {"scores": scores, "service": service}
    if axes:
        fields.update(points=points, metric="euclidean" if "x" in axes else "great_circle")
    if "label" in columns and any(cells[columns["label"]] for _, cells in rows):
        labels = (cells[columns["label"]] for _, cells in rows)
        fields["labels"] = [label.removeprefix("'") if escaped else label for label in labels]
    return Draft(fields, unscored)


def _coordinate(text: str, axis: str, style: NumberStyle) -> Any:
    if axis in ("x", "y"):
        return style.number(text, axis, signed=True)
    text = text.removesuffix("°")  # no angle is in the thousands, so any mark is the decimal one
    plain = text.replace(",", ".").replace("−", "-") if looks_numeric(text) else text
    degrees = parse_number(plain, f"the {axis}, in decimal degrees,", signed=True)
    if abs(float(degrees)) > (90 if axis == "latitude" else 360):
        raise InputError(f"the {axis} {text} is off the globe; are two columns swapped?")
    return degrees


def _check_service_unit(draft: Draft, heading: str, options: Options) -> None:
    if not any(draft.fields["service"]) or options.matrix or draft.fields["metric"] == "euclidean":
        return
    if options.speed is not None and _HOURS_OR_SECONDS.search(heading):
        raise InputError(
            f"with --speed, times are in minutes, but the column {excerpt(heading)} is not: "
            "convert it to minutes"
        )
    in_kilometres = draft.fields["metric"] == "great_circle" and "speed" not in draft.fields
    if in_kilometres and options.speed is None:
        warn("service times are being added to kilometres; --speed turns travel into minutes")


def render(instance: Instance) -> str:
    """A table with the settings in comment lines above it."""
    if instance.x is None or instance.matrix is not None:
        raise InputError("a table of places would lose the matrix")
    settings = {
        "format": FORMAT,
        "name": as_text_cell(instance.name).removeprefix("'"),
        "vehicles": instance.vehicles,
        "tmax": spell(instance.written("tmax")),
        "start": instance.start,
        "end": "open" if instance.end is None else instance.end,
        "metric": None if instance.metric in ("euclidean", "great_circle") else instance.metric,
        "speed": instance.speed and spell(instance.speed),
        "base_score": spell(instance.base_score) if instance.base_score else None,
    }
    every = range(instance.size)
    x, y = ("longitude", "latitude") if instance.metric == "great_circle" else ("x", "y")
    service = [spell(instance.written("service", point)) for point in every]
    table = {
        "label": [as_text_cell(label) for label in instance.labels or ()],
        x: [spell(instance.written("x", point)) for point in every],
        y: [spell(instance.written("y", point)) for point in every],
        "score": [spell(score) for score in instance.scores],
        "service": service if set(service) != {"0"} else [],
    }
    above = ([f"# {key}: {value}"] for key, value in settings.items() if value is not None)
    filled = ([heading, *cells] for heading, cells in table.items() if cells)
    return as_csv([*above, *zip(*filled, strict=True)])
