"""What a heading says about its column: a role, an identifier, or nothing that we know."""

import re
import unicodedata
from collections.abc import Collection
from functools import lru_cache

from top_ref.formats.values.units import UNITS, time_unit_in, words_of

CURRENCIES = "eur usd gbp chf jpy cad aud nzd sek nok dkk pln czk huf inr brl cny zar mxn"

USUAL_NAMES = {
    "label": "label name place placename location locationname site stop title poi city customer "
    "customername attraction ort nom nombre nome naam",
    "id": "id no nr num number index idx i node nodeid point pointid vertex row custno customerid "
    "placeid locationid",
    "x": "x xcoord xcoordinate coordx xpos posx easting",
    "y": "y ycoord ycoordinate coordy ypos posy northing",
    "latitude": "latitude lat breite breitengrad latitud latitudine",
    "longitude": "longitude lon lng long lange langengrad longitud longitudine",
    "position": "",
    "score": "score scores s profit profits prize prizes reward rewards value points rating "
    "priority importance punkte",
    "service": "service servicetime servicetimes serviceduration serviceminutes servicemin "
    "duration durationmin durationminutes visit visittime visitduration visitminutes visitmin "
    "dwell dwelltime stay staytime minutes seconds dauer duree",
    "opens": "opens open opening openingtime opentime openfrom opensat openat opens1 open1 offnet "
    "ouverture apertura abre geoffnetvon offenvon",
    "closes": "closes close closing closingtime closetime openuntil opento opentill closesat "
    "closeat closes1 close1 schliesst fermeture cierre chiusura cierra geoffnetbis offenbis "
    "latestdeparture latestfinish latestend finishby",
    "opens2": "opens2 open2 opening2 reopens opensagain",
    "closes2": "closes2 close2 closing2 closesagain",
    "hours": "hours openinghours openhours openingtimes businesshours visitinghours "
    "operatinghours offnungszeiten horaires horario orari openingstijden",
    "earliest": "earliest earlieststart earliesttime earliestarrival ready readytime notbefore "
    "twstart windowstart timewindowstart windowfrom twopen windowopen twearly",
    "latest": "latest lateststart latesttime latestarrival due duetime notafter lastentry "
    "lastadmission twend windowend timewindowend windowto twclose windowclose twlate",
    "window": "window windows timewindow timewindows tw slot timeslot appointment "
    "appointmenttime arrivalwindow deliverywindow bookedtime bookedfor bookedat termin",
    "required": "required mandatory compulsory must mustvisit mustsee mustdo mustgo isrequired "
    "requiredvisit ismandatory pflicht pflichtbesuch obligatoire obligatorio verplicht",
    "allowed": "allowed allowedvehicles allowedvehicle vehiclesallowed alloweddays daysallowed "
    "allowedvans",
    "detail": "",
    "ignore": "",
}
"""A column under one of these names has the role. The order is that of messages."""

LIKELY_NAMES = {
    "label": "account client company business shop store outlet sight stopname venue destination "
    "patient job task checkpoint control landmark museum activity kunde firma cliente lieu lugar",
    "x": "east utme utmx utmeasting rechtswert",
    "y": "north utmn utmy utmnorthing hochwert",
    "position": "position coordinates coords latlon latlng latlong latitudelongitude gps geometry "
    "wkt koordinaten",
    "score": "revenue sales turnover potential benefit utility interest stars worth amount income "
    "margin gain pts wert umsatz interet valeur valor valore puntos puntuacion punteggio waarde",
    "service": "time length timeneeded timespent timeonsite onsite stoptime visitlength "
    "visitingtime besuchsdauer aufenthalt duracion durata duur",
    "opens": "from start starttime availablefrom von desde",
    "closes": "to until till end endtime availableuntil availableto bis hasta",
    "latest": "deadline",
    "window": "booked booking reservation",
    "hours": "availability available",
    "required": "booked essential",
    "allowed": "vehicle vehicles van vans day days driver drivers technician technicians engineer "
    "rep team crew onlyon only assignedto who",
}
"""These give a role only if it is free and the cells suit it, and a warning says so."""

PLANE, GLOBE = ("x", "y"), ("longitude", "latitude")
TIMES = ("opens", "closes", "opens2", "closes2", "hours", "earliest", "latest", "window")
SCHEDULE = (*TIMES, "required", "allowed")

_QUALIFIERS = (
    "avg average mean est estimated expected typical planned approx total annual monthly weekly "
    "my our of the per order deal job call visit stop site customer account sales gps geo "
    "needed required recommended suggested min minimum to spend spent at"
)
_FILLER = {*CURRENCIES.split(), "in", "deg", "degrees", "dd", "wgs", "84", "hh", "mm"}
_ROLES_WITH = {"km": PLANE, "mi": PLANE, "m": (*PLANE, "service")}
_USUAL_ROLES = {name: role for role, names in USUAL_NAMES.items() for name in names.split()}
_IDENTIFIERS = "id ids uid uuid guid no nr num number code ref reference key sku"
_GLUED_IDENTIFIER = re.compile(
    r"(account|client|store|shop|site|order|job|stop|poi|osm)(id|no)|.*(nummer|nr)"
)
_ADDRESSES = (
    "postcode postalcode zip zipcode plz postleitzahl codepostal codigopostal cp cep pincode pin "
    "phone telephone tel telefon mobile fax address addr adresse street strasse town city county "
    "state province country email website url contact note notes comment comments remarks "
    "description"
)


def plain_words(heading: str) -> list[str]:
    """A heading's words, without accents or what stands in brackets."""
    text = unicodedata.normalize("NFKD", re.sub(r"[(\[].*", "", heading[:100], flags=re.DOTALL))
    return words_of("".join(letter for letter in text if not unicodedata.combining(letter)))


def _without_units(heading: str) -> tuple[list[str], Collection[str]]:
    """A heading's other words, and the roles that its unit leaves possible."""
    words = plain_words(heading)
    first = int(words[:1] == ["min"] and len(words) > 1)  # as in "min stay", the least
    units = {UNITS[word] for word in words[first:] if word in UNITS} - {"d"}
    rest = [word for word in words[first:] if UNITS.get(word) not in units and word not in _FILLER]
    roles = {role for unit in units for role in _ROLES_WITH.get(unit, ("service", *TIMES))}
    return words[:first] + rest, roles if units else USUAL_NAMES.keys()


@lru_cache(maxsize=4096)
def usual_role(heading: str) -> str | None:
    """The role of a column with this heading. Case, spacing and a unit play no part."""
    if heading.rstrip().endswith("(detail)"):
        return "detail"
    for words, roles in ((plain_words(heading), USUAL_NAMES.keys()), _without_units(heading)):
        if (role := _USUAL_ROLES.get("".join(words))) in roles:
            return role
    return None


@lru_cache(maxsize=4096)
def likely_roles(heading: str) -> tuple[str, ...]:
    """The roles that a heading suggests, such as the service for ``avg_time_hr``."""
    words, possible = _without_units(heading)
    qualifiers = set(_QUALIFIERS.split())
    names = {"".join(words[k:]) for k in range(len(words)) if qualifiers.issuperset(words[:k])}
    names.add("".join(word for word in words if word not in qualifiers))
    usual = {_USUAL_ROLES.get(name) for name in names} - {*SCHEDULE, "id"}
    roles = [
        role
        for role in USUAL_NAMES
        if role in possible and (role in usual or names & set(LIKELY_NAMES.get(role, "").split()))
    ]
    if "" in names and time_unit_in(heading):
        roles.append("service")
    if words[-1:] == ["name"] and words[0] not in ("contact", "first", "last", "street", "rep"):
        roles.append("label")
    return tuple(roles)


def is_identifier(heading: str) -> bool:
    """Whether a column numbers its places, as ``Account ID`` does and ``Number of staff`` not."""
    words, names = plain_words(heading), _IDENTIFIERS.split()
    if usual_role(heading) == "id" or heading.rstrip().endswith("#"):
        return True
    if not words or is_address(heading):
        return False
    return words[-1] in names or words[0] == "id" or bool(_GLUED_IDENTIFIER.fullmatch(words[-1]))


def is_address(heading: str) -> bool:
    """Whether a column helps to find a place, as a postcode, a phone number or a note does."""
    words = [
        w for w in plain_words(heading) if not w.isdecimal() and w not in ("line", "no", "number")
    ]
    return bool(
        {"".join(words), "".join(words[-1:]), "".join(words[-2:])} & set(_ADDRESSES.split())
    )
