"""Every heading that is recognised. docs/tables.md lists them, and a test keeps the two alike."""

import re
from functools import lru_cache

from top_ref.formats.values.cells import CURRENCIES
from top_ref.formats.values.units import UNITS, words_of

_POSITIONS = {
    "x": "x, x coord, x coordinate, easting",
    "y": "y, y coord, y coordinate, northing",
    "latitude": "latitude, lat",
    "longitude": "longitude, lon, lng, long",
}

OF_PLACES = {
    "label": "label, name, place, location, site, stop, title, poi, customer, client, account, "
    "company, shop, store, sight, attraction, job, task, waypoint, checkpoint, control",
    "id": "id, fid, object id, index, i, node, point, vertex, row",
    **_POSITIONS,
    "position": "position, coordinates, coords, gps, geometry, wkt",
    "latlon": "lat lon, lat lng, lat long",
    "lonlat": "lon lat, lng lat, long lat",
    "score": "score, s, profit, prize, reward, value, points, pts, interest, utility, benefit, "
    "rating, stars, priority, importance, revenue, sales",
    "rank": "rank",
    "service": "service, service time, duration, visit, visit time, stay, dwell, dwell time, "
    "hover, time on site, time to spend, time required, length of visit, job length, "
    "on site time, time?, hrs, minutes, mins, min, seconds",
    "opens": "opens, opens 1, open, opening, open time, opening time, open from, opens at, "
    "available from, from?, start?, start time?",
    "closes": "closes, closes 1, close, closing, close time, closing time, open until, open to, "
    "closes at, available until, to?, until?, end?, end time?",
    "opens2": "opens 2",
    "closes2": "closes 2",
    "hours": "hours, opening hours, opening times, business hours, availability?",
    "earliest": "earliest, earliest start, earliest time, earliest arrival, window from, ready, "
    "ready time, not before, window start, tw start, tw early, tw open, tw low",
    "latest": "latest, latest start, latest time, latest arrival, window to, last entry, "
    "not after, window end, tw end, tw late, tw close, tw high",
    "due": "due, due date, due time, due by, deadline",
    "window": "window, time window, tw, delivery window, arrival window, slot, appointment, "
    "booked?",
    "open_on": "open on, open days, days open",
    "closed_on": "closed on, closed days, days closed, closing day, closed?",
    "required": "required, mandatory, must, must visit, must see",
    "allowed": "allowed, allowed days, allowed vehicles, day?, date?, vehicle?, van?, driver?, "
    "technician?, engineer?, assigned to?",
    "skills": "skill, required skill, skills required, skills needed",
    "detail": "type, category, kind, note, comment, description, address, house, street, town, "
    "city, state, country, postcode, postal code, zip, phone, tel, mobile, email, website, url, "
    "contact, altitude, alt, elevation, ele",
    "ignore": "",
}
"""Each role's headings. One with a question mark counts only if the cells bear it out."""

OF_VEHICLES = {
    "name": "name, vehicle, van, car, truck, driver, technician, engineer, rep, team, crew, route",
    "day": "day, date, weekday, working day",
    "count": "count, quantity, vehicles, number of vehicles",
    "start": "start, starts at, from, origin, depot, base, home",
    "end": "end, ends at, to, finish, destination, return to",
    **_POSITIONS,
    **{
        f"end_{role}": ", ".join(f"end {n}" for n in names.split(", "))
        for role, names in _POSITIONS.items()
    },
    "depart": "depart, departure, leave, start time, shift start, earliest",
    "back": "back, back by, return, end time, shift end, latest",
    "tmax": "tmax, budget, time limit, max, max time, max duration, shift length, max distance, "
    "range",
    "shift": "shift, hours, working hours",
    "skills": "skill",
    "capacity": "capacity, payload",
    "detail": "",
    "ignore": "",
}

QUALIFIERS = (
    "avg, average, est, estimated, expected, planned, recommended, my, annual, min, gps, decimal, "
    "geometry, location, home, start, service, visit, stop, job, order, time, customer"
)
"""A heading may begin with any of these."""

_FILLER = {*UNITS, *CURRENCIES.split(), "in", "deg", "dd", "needed", "spent", "hh", "mm", "ss"}
_FILLER -= {"day", "days"}
_SINGULAR = ("label", "id", "name", "service", "x", "y")
_OF_A_NAME = ("name", "type", "location", "line")
_IDENTIFIERS = ("id", "uid", "uuid", "no", "nr", "num", "number", "code", "ref", "reference", "key")


def _by_name(roles: dict[str, str]) -> dict[str, str]:
    names = ((name, role) for role, listed in roles.items() for name in listed.split(", "))
    return {re.sub("[ ?]", "", name): role + "?" * ("?" in name) for name, role in names if name}


_ROLES = {False: _by_name(OF_PLACES), True: _by_name(OF_VEHICLES)}


def plain_words(heading: str) -> list[str]:
    """A heading's words, without what stands in brackets."""
    return words_of(re.sub(r"[(\[°].*", "", heading[:100], flags=re.DOTALL))


@lru_cache(maxsize=4096)
def role_of(heading: str, *, of_vehicles: bool = False) -> str | None:
    """The role that a heading names, which ends in ``?`` if the cells have to bear it out.

    Case, spacing, most plurals, a unit and any ``QUALIFIERS`` play no part.
    """
    if heading.rstrip().endswith("(detail)"):
        return "detail"
    roles, words = _ROLES[of_vehicles], plain_words(re.sub(r"(?<=\w) ?#$", " no", heading))
    for each in (words, [w for k, w in enumerate(words) if w not in _FILLER or k == 0]):
        for first in range(len(each)):
            name = "".join(each[first:])
            singular = roles.get(name.removesuffix("s"))  # but "visits" and "vans" are counts
            role = roles.get(name) or (singular if singular not in _SINGULAR else None)
            if role and not (first and role in ("required", "allowed?", "id", "start", "name")):
                return role if _takes_the_unit(role, heading) else None
            if each[first] not in QUALIFIERS.split(", "):
                break
    stem = list(words)
    while len(stem) > 1 and (stem[-1] in (*_IDENTIFIERS, *_OF_A_NAME) or stem[-1].isdecimal()):
        stem.pop()
    meant = role_of(" ".join(stem), of_vehicles=of_vehicles) if stem != words else None
    if meant in ("allowed?", "skills", "start", "end"):  # "Van no", "Depot name"
        return meant
    last = (word for each in (*words[-1:], *stem[-1:]) for word in (each, each.removesuffix("s")))
    if "detail" in map(_ROLES[False].get, last):
        return "detail"
    if is_identifier(heading):
        return "id"
    if words[-1:] == ["name"] and words[0] not in ("first", "last"):
        return "name" if of_vehicles else "label"
    return None


def _takes_the_unit(role: str, heading: str) -> bool:
    """A length is never a duration, and a unit that we cannot convert must not be dropped."""
    units = {UNITS.get(word, word) for word in words_of(heading)}
    in_the_plane = role.removeprefix("end_") in ("x", "y")
    unsuited = {"deg", "degrees"} if in_the_plane else set() if role == "tmax" else {"km", "mi"}
    return role == "detail" or units.isdisjoint({"ft", "feet", "yd", "nm", "ms", *unsuited})


def is_identifier(heading: str) -> bool:
    """Whether a column numbers its rows, as ``Account ID`` does and ``Number of staff`` not."""
    words = plain_words(heading)
    if heading.rstrip().endswith("#") or _ROLES[False].get("".join(words)) == "id":
        return True
    first, last = (words[0], words[-1]) if words else ("", "")
    is_an_address = first in ("phone", "zip", "post", "postal", "house")
    return (last in _IDENTIFIERS or first == "id") and not is_an_address
