"""A solution in OPLib's format, or a tour in TSPLIB's. Node 1 is point 0."""

import re
from itertools import groupby

from top_ref.formats.instances import tsplib
from top_ref.formats.solutions.numbering import Listing
from top_ref.formats.values.numbers import looks_numeric, parse_whole
from top_ref.model.errors import InputError
from top_ref.model.instance import Instance

_FIRST_KEYWORD = re.compile(
    r"(?im)^[ \t]*((NAME|TYPE|COMMENT)[ \t]*:|(DIMENSION|COST_LIMIT|ROUTE_\w+|\w+_SECTION)\b)"
)
_NO_CLAIM = re.compile(r"NAME|TYPE|COMMENT|DIMENSION|COST_LIMIT|ROUTE_(NODES|COST)|EOF|\w+_SECTION")


def parse(text: str, instance: Instance) -> Listing:
    """Read the routes and the claims, also those that a solver printed above the first keyword."""
    found = _FIRST_KEYWORD.search(text)
    above = text[: found.start() if found else 0]
    document = tsplib.Document("\n" * above.count("\n") + text[len(above) :])
    listing = Listing("OPLib", _routes(document, instance), numberings=(1,))
    claims = listing.claims
    lines = re.sub(r"(?<=[A-Za-z:=])[ \t]*\n(?=[ \t]*[0-9])", " ", above).split("\n")
    for keyword, (_, value) in document.entries.items():
        if keyword == "ROUTE_SCORE":
            lines.append(f"Total score: {document.value(keyword)}")
        elif looks_numeric(value) or "OPTIM" in f"{keyword}{value}".upper():
            lines += [] if _NO_CLAIM.fullmatch(keyword) else [f"{keyword}: {value}"]
    for line in map(str.strip, lines):
        if line and line[0] != "#" and not claims.read(line):
            claims.unchecked.append(line)
    if (cost := document.value("ROUTE_COST")) is not None and len(listing.routes) == 1:
        listing.lengths = (float(cost),)
    elif cost is not None:
        claims.unchecked.append(f"Cost: {cost}")
    return listing


def _routes(document: tsplib.Document, instance: Instance) -> list[list[str]]:
    sections = document.sections.keys() & {"NODE_SEQUENCE_SECTION", "TOUR_SECTION"}
    if len(sections) != 1:
        raise InputError("expected one NODE_SEQUENCE_SECTION; is this an instance?")
    size = document.value("DIMENSION", parse_whole)
    if size not in (None, instance.size) and "TOUR_SECTION" not in sections:
        raise InputError(f"this solution is for {size} nodes; the instance has {instance.size}")
    nodes = document.nodes(sections.pop())
    routes = [list(map(str, run)) for is_a_node, run in groupby(nodes, (-1).__ne__) if is_a_node]
    count, listed = document.value("ROUTE_NODES", parse_whole), sum(map(len, routes))
    visits = sum(node != -1 and node - 1 not in instance.depots for node in nodes)
    if count not in (None, listed, listed - 1, visits):
        raise InputError(f"ROUTE_NODES is {count}, but {listed} nodes are listed")
    return routes
