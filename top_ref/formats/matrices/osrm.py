"""A matrix in JSON: the reply of OSRM's table service, one like it, or a bare list of rows."""

from array import array
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from top_ref.files import excerpt, warn
from top_ref.formats.matrices.parts import Matrix, Places
from top_ref.formats.problems import some
from top_ref.formats.values import json_checks, json_text
from top_ref.model import values
from top_ref.model.errors import InputError
from top_ref.model.instance import NO_ROUTE
from top_ref.model.metrics import METRICS

_SNAPPED_KILOMETRES = 0.1
"""A server moves each place to the nearest road. Further than this, it may be another place."""
_FAR_KILOMETRES = 2.0


def parse(text: str, places: Places, unit: str | None) -> Matrix:
    """``durations`` are in seconds, and ``distances`` in metres."""
    bare = text.lstrip().startswith("[")
    reply = json_text.loads(f'{{"matrix": {text}}}' if bare else text)
    if str(reply.get("code") or "Ok").lower() != "ok":
        message = excerpt(str(reply.get("message", "")))
        raise InputError(f"this is the server's error {excerpt(str(reply['code']))}: {message}")
    key = next((key for key in json_text.MATRIX_KEYS if reply.get(key) is not None), None)
    if key is None:
        raise InputError("expected the key 'durations', as in the reply of OSRM's table service")
    given = json_checks.list_of(json_checks.travel_times)(reply[key], key)
    if {len(given), *map(len, given)} != {places.size}:
        columns = max(map(len, given), default=0)
        raise InputError(
            f"there are {places.size} points, but {key} has {len(given)} rows of {columns}"
        )
    for side in ("sources", "destinations"):
        _check_locations(reply.get(side), places, side)
    rows = [_row(origin, times) for origin, times in enumerate(given)]
    if key != "durations" or unit is not None:
        return Matrix(rows, unit or ("m" if key == "distances" else None))
    return Matrix(rows, "s", in_minutes=True)


def _row(origin: int, times: Sequence[Any]) -> "array[float]":
    with suppress(TypeError, OverflowError):  # null, or an integer beyond any float
        if min(times) >= 0 and sum(times) < NO_ROUTE:
            return array("d", times)
    what = f"the travel time from point {origin} to point"
    return array(
        "d",
        [
            time
            if type(time) in (float, int) and 0 <= time < NO_ROUTE
            else min(values.deadline(f"{what} {point}", time), NO_ROUTE)
            for point, time in enumerate(times)
        ],
    )


def _check_locations(waypoints: Any, places: Places, side: str) -> None:
    """The reply has no labels, but its coordinates show whether it is for these places."""
    ours = [(float(x), float(y)) for x, y in places.positions]
    if not isinstance(waypoints, list) or len(waypoints) != len(ours):
        return
    kilometres, far = METRICS["great_circle"], list[str]()
    for point, waypoint in enumerate(waypoints):
        location = waypoint.get("location") if isinstance(waypoint, Mapping) else None
        if not isinstance(location, list) or len(location) != 2:
            continue
        x, y = (float(json_checks.number(value, f"{side}[{point}].location")) for value in location)
        gap = kilometres(x, y, *ours[point])
        snapped = waypoint.get("distance")
        moved = snapped / 1000 if isinstance(snapped, int | float) and 0 < snapped < 1e9 else 0.0
        if gap <= _SNAPPED_KILOMETRES + moved * 1.1:
            continue
        name = excerpt(places.labels[point]) if places.labels else f"point {point}"
        if len(far) < 20 and any(
            kilometres(x, y, *other) < min(gap / 10, _SNAPPED_KILOMETRES) for other in ours
        ):
            raise InputError(
                f"{side}[{point}] is not at {name} but at another of the places: "
                "ask for the matrix with the places in the table's order"
            )
        far += [name] * (gap > _FAR_KILOMETRES)
    if 2 * len(far) > len(ours):
        raise InputError(f"the {side} are far from the places: OSRM takes the longitude first")
    if far and side == "sources":
        warn(f"the matrix is for positions over {_FAR_KILOMETRES:g} km from {some(far)}")
