"""A table with one row a stop, in CSV or a workbook, from ``solve -o`` or from a planner."""

from top_ref.files import excerpt, located
from top_ref.formats.solutions.names import Names, find_vehicles, vehicles_named
from top_ref.formats.solutions.numbering import BY_LABEL, Listing, Numbering
from top_ref.formats.tables.sheet import Table
from top_ref.formats.values.numbers import looks_numeric, parse_whole
from top_ref.formats.values.units import words_of
from top_ref.model.errors import InputError

_NAMES = {
    "route": "route tour",
    "vehicle": "vehicle van day driver",
    "vehicle_number": "vehiclenumber",
    "stop": "stop order sequence seq",
    "point": "point node",
    "label": "label name place customer location",
}
_OTHERS = ("arrival", "wait", "start", "departure", "score", "x", "y", "longitude", "latitude")


def merit(cells: list[str], delimiter: str) -> int:
    """How many of an itinerary's columns a row names."""
    roles = _columns(cells).keys()
    known = len(roles) + sum(cell.lower() in _OTHERS for cell in cells)
    is_prose = delimiter == " " and known < len(cells)
    enough = roles & {"route", "vehicle", "vehicle_number"} and roles & {"point", "label"}
    return len(roles) if enough and not is_prose and not any(map(looks_numeric, cells)) else 0


def _columns(headings: list[str]) -> dict[str, int]:
    plain = ["".join(words_of(heading)) for heading in headings]
    names = ((role, name) for role, listed in _NAMES.items() for name in reversed(listed.split()))
    return {role: plain.index(name) for role, name in names if name in plain}


def parse(table: Table, names: Names, numbering: Numbering | None) -> Listing:
    """The ``stop`` column restores the order after a sort. A row without a point has a label."""
    columns = _columns(table.headings)
    by_label = (numbering == BY_LABEL and "label" in columns) or "point" not in columns
    routes, vehicles = dict[str, dict[int, str]](), dict[str, int | str]()
    for number, cells in table.rows:
        if cells == table.headings or not "".join(cells).strip("-"):
            continue
        row = {role: "".join(cells[k : k + 1]) for role, k in columns.items()}
        with located(table.sheet.where(number)):
            if not (name := row.get("route", row.get("vehicle_number", row.get("vehicle")))):
                raise InputError("the route is missing")
            stops = routes.setdefault(name, {})
            stop = parse_whole(row["stop"], "the stop") if "stop" in row else len(stops)
            if stop in stops:
                raise InputError(f"route {excerpt(name)} has a stop {stop} already")
            stops[stop] = row["label"] if by_label else _point(row, names, numbering)
            vehicle = _vehicle(row, names) if names.instance.names_vehicles else ""
            if vehicle != "" and vehicles.setdefault(name, vehicle) != vehicle:
                raise InputError(f"route {excerpt(name)} has two vehicles")
    order = sorted(routes, key=lambda name: (len(name), name)) if "route" in columns else routes
    listing = Listing("a CSV itinerary" if table.sheet.delimiter else "a workbook's itinerary")
    listing.routes = [[point for _, point in sorted(routes[name].items())] for name in order]
    ours = {"route", "point"} <= {heading.lower() for heading in table.headings}
    listing.numberings = (BY_LABEL,) if by_label else (0,) if ours else listing.numberings
    if len(vehicles) == len(routes):
        listing.vehicles = find_vehicles([vehicles[name] for name in order], names.instance)
    return listing


def _point(row: dict[str, str], names: Names, numbering: Numbering | None) -> str:
    """A label that is another point's shows that the row, or the table of places, was edited."""
    label, text = row.get("label", ""), row["point"]
    if not text and label:
        return str(names.routes([[label]])[0][0] + (numbering == 1))
    point = parse_whole(text, "the point", signed=True)
    labelled = names.points(label) if numbering is None else []
    if labelled and point not in labelled:
        raise InputError(
            f"the point is {point}, but {excerpt(label)} is point {labelled[0]}: "
            "say which counts with --by-label or --numbered-from 0"
        )
    return str(point)


def _vehicle(row: dict[str, str], names: Names) -> int | str:
    """Its number where that is certain, and otherwise its name, if it has one."""
    name, named = row.get("vehicle", ""), vehicles_named(row.get("vehicle", ""), names.instance)
    if not row.get("vehicle_number"):
        return named[0] if len(named) == 1 else name
    number = parse_whole(row["vehicle_number"], "the vehicle's number")
    if named and number not in named:
        raise InputError(f"{excerpt(name)} is vehicle {named[0]}, not {number}: change one of them")
    return number
