"""What ``solve`` prints, so that it can be piped into ``verify``."""

import re

from top_ref.formats.solutions import lists
from top_ref.formats.solutions.listing import Listing
from top_ref.formats.solutions.names import Names, vehicles_named

_ROUTE = re.compile(
    r"^(Route [0-9]+)(?:, (.*))?: ([0-9 ]+?)  \((score [^,]*), length .*\)$", re.MULTILINE
)
_HEADING = re.compile(r"Instance .*: [0-9,]+ points?, [0-9,]+ vehicles?, budget ")
_COMMENTARY = re.compile(
    r"^(Instance |Best known: |Found by |Whole plan: |Free: |Unused: |Left out:|The score is 0 "
    r"|  ).*",
    re.MULTILINE,
)


def recognises(text: str) -> bool:
    """Whether a text has our heading, or a route in our words."""
    return bool(_HEADING.match(text[:1000]) or _ROUTE.search(text[:100_000]))


def parse(text: str, names: Names) -> Listing:
    """The routes, their vehicles and the scores. Timetables follow from those, and are not read."""

    def as_a_list(route: re.Match[str]) -> str:
        named = vehicles_named(route[2] or "", names.instance)
        name = f"vehicle {named[0]}" if len(named) == 1 else route[2] or ""
        vehicle = f" ({name})" if re.fullmatch("vehicle [0-9]+", name) else ""
        return f"{route[1]}{vehicle}: {route[3]} ({route[4]})"

    routes = _ROUTE.sub(as_a_list, re.sub(r"(?m)^ +(?=Route [0-9])", "", text))
    listing = lists.parse(_COMMENTARY.sub("", routes), names)
    listing.kind, listing.numberings = "the printed routes, whose times are worked out anew", (0,)
    return listing
