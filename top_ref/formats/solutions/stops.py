"""A table with one row a stop, in CSV or a workbook, from ``solve -o`` or from a planner."""

from dataclasses import dataclass, field

from top_ref.files import excerpt, located
from top_ref.formats.solutions.listing import Listing
from top_ref.formats.solutions.names import Names, find_vehicles, vehicles_named
from top_ref.formats.solutions.numbering import BY_LABEL, Numbering
from top_ref.formats.tables.sheet import Source, Table, find_table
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


@dataclass
class _Route:
    stops: dict[int, str] = field(default_factory=dict)
    vehicles: set[str | int] = field(default_factory=set)


def find(source: Source) -> Table | None:
    """The table, if there is one."""
    return find_table(source, _merit)


def _merit(cells: list[str], delimiter: str) -> int:
    roles = _columns(cells).keys()
    prose = delimiter == " " and len(roles) + sum(cell.lower() in _OTHERS for cell in cells) < len(
        cells
    )
    enough = roles & {"route", "vehicle", "vehicle_number"} and roles & {"point", "label"}
    return len(roles) if enough and not prose and not any(map(looks_numeric, cells)) else 0


def _columns(headings: list[str]) -> dict[str, int]:
    plain = ["".join(words_of(heading)) for heading in headings]
    found = {
        role: [plain.index(n) for n in names.split() if n in plain]
        for role, names in _NAMES.items()
    }
    return {role: columns[0] for role, columns in found.items() if columns}


def parse(table: Table, names: Names, numbering: Numbering | None) -> Listing:
    """The ``stop`` column restores the order after a sort. A row without a point has a label."""
    columns = _columns(table.headings)
    by_label = (numbering == BY_LABEL and "label" in columns) or "point" not in columns
    routes = _routes(table, names, BY_LABEL if by_label else numbering)
    order = (
        sorted(routes, key=lambda name: (len(name), name)) if "route" in columns else list(routes)
    )
    kind = "a CSV itinerary" if table.sheet.delimiter else "a workbook's itinerary"
    listing = Listing(
        kind, [[point for _, point in sorted(routes[name].stops.items())] for name in order]
    )
    ours = {"route", "point"} <= {heading.lower() for heading in table.headings}
    listing.numberings = (BY_LABEL,) if by_label else (0,) if ours else listing.numberings
    given = [vehicle for name in order for vehicle in routes[name].vehicles]
    if len(given) == len(order) and names.instance.names_vehicles:
        numbers = [vehicle for vehicle in given if isinstance(vehicle, int)]
        named = len(numbers) < len(given)
        listing.vehicles = (
            find_vehicles(list(map(str, given)), names.instance) if named else numbers
        )
    return listing


def _routes(table: Table, names: Names, numbering: Numbering | None) -> dict[str, _Route]:
    columns = _columns(table.headings)
    by_label = numbering == BY_LABEL and "label" in columns
    routes: dict[str, _Route] = {}
    for number, cells in table.rows:
        if cells == table.headings or not "".join(cells).strip("-"):
            continue
        row = {role: "".join(cells[k : k + 1]) for role, k in columns.items()}
        with located(table.sheet.where(number)):
            name = row.get("route", row.get("vehicle_number", row.get("vehicle")))
            if not name:
                raise InputError("the route is missing")
            route = routes.setdefault(name, _Route())
            stop = parse_whole(row["stop"], "the stop") if "stop" in row else len(route.stops)
            if stop in route.stops:
                raise InputError(f"route {excerpt(name)} has a stop {stop} already")
            route.stops[stop] = row["label"] if by_label else _point(row, names, numbering)
            route.vehicles.update(_vehicle(row, names))
            if len(route.vehicles) > 1:
                raise InputError(f"route {excerpt(name)} has two vehicles")
    return routes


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


def _vehicle(row: dict[str, str], names: Names) -> list[str | int]:
    if not names.instance.names_vehicles:
        return []
    name, named = row.get("vehicle", ""), vehicles_named(row.get("vehicle", ""), names.instance)
    if not row.get("vehicle_number"):
        return [named[0] if len(named) == 1 else name] if name else []
    number = parse_whole(row["vehicle_number"], "the vehicle's number")
    if named and number not in named:
        raise InputError(
            f"{excerpt(name)} is vehicle {named[0]}, not {number}: change or clear the number"
        )
    return [number]
