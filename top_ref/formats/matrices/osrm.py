"""A matrix in JSON: the reply of OSRM's table service, one like it, or a bare list of rows."""

import re
from collections.abc import Mapping
from typing import Any

from top_ref.files import excerpt
from top_ref.formats.draft.record import Draft
from top_ref.formats.matrices.tabular import Matrix
from top_ref.formats.refusals import which_unit
from top_ref.formats.values import json_checks, json_text
from top_ref.formats.values.units import METRES, NAMES
from top_ref.model import values
from top_ref.model.errors import InputError
from top_ref.model.metrics import METRICS
from top_ref.model.wording import some

_NEAR_KILOMETRES, _FAR_KILOMETRES = 0.1, 1.0
"""A server moves each place to the nearest road, however far that is."""


def parse(text: str, places: Draft) -> Matrix:
    """``durations`` are in seconds, and ``distances`` in metres."""
    reply = json_text.loads(f'{{"matrix": {text}}}' if text.lstrip().startswith("[") else text)
    if str(reply.get("code") or "Ok").lower() != "ok":
        message = excerpt(str(reply.get("message", "")))
        raise InputError(f"this is the server's error {excerpt(str(reply['code']))}: {message}")
    keys = [key for key in json_text.MATRIX_KEYS if reply.get(key) is not None]
    if not keys:
        raise InputError("expected the key 'durations', as in the reply of OSRM's table service")
    key, unit = keys[-1 if places.options.measures_length else 0], places.units.get("matrix")
    if own := {"durations": "s", "distances": "m"}.get(key):
        other_kind = (unit in METRES) != (own in METRES)
        if unit not in (None, own) and (other_kind or "code" in reply):
            raise InputError(f"OSRM's {key} are in {NAMES[own]}: leave out --units matrix={unit}")
        if own == "m" and unit is None and "code" not in reply:
            raise which_unit("the distances have no unit", "matrix", "m", "km")
        places.units["matrix"], places.prefers_minutes = unit or own, own == "s" and unit is None
    if len(keys) > 1 and unit is None and re.search("[0-9] ?m$", str(places.options.tmax)):
        raise InputError("the budget could be in metres or minutes: write it with km or min")
    given, size = list(json_checks.matrix(reply[key], key)), len(places.scores)
    if {len(given), *map(len, given)} != {size}:
        columns = max(map(len, given), default=0)
        raise InputError(f"there are {size} points, but {key} has {len(given)} rows of {columns}")
    for side in ("sources", "destinations"):
        _check_locations(reply.get(side), places, side)
    for k, row in enumerate(given):
        if min(filter(None, row), default=0) < 0:  # OSRM's rounding gives -0.1 for 0
            given[k] = [0 if time and -1 < time < 0 else time for time in row]
    return list(values.matrix(given, values.Numbering("point", size, None)))


def _check_locations(waypoints: Any, places: Draft, side: str) -> None:
    """The reply has no labels, but its coordinates show whether it is for these places."""
    ours = [(float(x), float(y)) for x, y in places.points or () if places.geographic]
    if not isinstance(waypoints, list) or len(waypoints) != len(places.scores):
        return
    kilometres, far = METRICS["great_circle"], list[str]()
    for point, waypoint in enumerate(waypoints):
        waypoint = waypoint if isinstance(waypoint, Mapping) else {}
        where, location = f"{side}[{point}]", waypoint.get("location")
        gap = snapped = float(json_checks.number(waypoint.get("distance") or 0, where)) / 1000
        if ours and isinstance(location, list) and len(location) == 2:
            x, y = (float(json_checks.number(value, where)) for value in location)
            gap = kilometres(x, y, *ours[point])
            others = ours if gap > _NEAR_KILOMETRES + 1.1 * snapped and len(far) < 20 else ()
            if any(kilometres(x, y, *other) < min(gap / 10, _NEAR_KILOMETRES) for other in others):
                raise InputError(
                    f"{where} is not at {places.where(point)} but at another of the places: "
                    "ask for the matrix with the places in the table's order"
                )
        if max(gap, snapped) > _FAR_KILOMETRES:
            far.append(f"{places.where(point)} by {max(gap, snapped):,.1f} km")
    if far:
        raise InputError(
            f"the server snapped places to a road far away: {some(far)}. OSRM takes the longitude "
            "first, and its map must cover them; move a place that is off the roads to its access"
        )
