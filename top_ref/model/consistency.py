"""Check that the parts of an instance agree with one another."""

import warnings
from typing import TYPE_CHECKING

from top_ref.model.errors import InputError, InputWarning, unknown_name
from top_ref.model.metrics import METRICS

if TYPE_CHECKING:
    from top_ref.model.instance import Instance


def check_sizes(instance: "Instance") -> None:
    size, details = instance.size, instance.details
    columns = {
        "points": instance.x,
        "service times": instance.service,
        "labels": instance.labels,
        "matrix rows": instance.matrix,
        **{f"entries in {heading!r}": texts for heading, texts in details.items()},
    }
    for what, column in columns.items():
        if column is not None and len(column) != size:
            raise InputError(f"there are {size} scores but {len(column)} {what}")
    for a, row in enumerate(instance.matrix or ()):
        if len(row) != size:
            raise InputError(f"row {a} of the matrix has {len(row)} entries, not {size}")
    texts = (instance.name, instance.unit or "", *details, *sum(details.values(), ()))
    if not all(isinstance(text, str) for text in texts):
        raise InputError("the name, the unit and the details must be text")


def check_travel(instance: "Instance") -> None:
    if instance.metric != "matrix" and instance.metric not in METRICS:
        raise unknown_name("metric", str(instance.metric), [*METRICS, "matrix"])
    if (instance.metric == "matrix") != (instance.matrix is not None):
        raise InputError("a matrix and the metric 'matrix' go together")
    if instance.x is None and (instance.matrix is None or instance.geographic):
        raise InputError("the points' coordinates are missing")
    if instance.speed is not None and instance.metric not in ("euclidean", "great_circle"):
        raise InputError(
            "a speed applies only to unrounded distances: in the plane (metric 'euclidean'), "
            "or between latitudes and longitudes ('great_circle')"
        )
    if instance.speed is not None and instance.speed < 1e-6:
        raise InputError("speed must be at least 0.000001")
    if instance.geographic:
        for point, (x, y) in enumerate(zip(instance.x or (), instance.y or (), strict=True)):
            if abs(x) > 360 or abs(y) > 90:
                raise InputError(f"point {point} is off the globe: longitude {x}, latitude {y}")


def warn_of_depot_windows(instance: "Instance") -> None:
    """A depot's windows never count. Say so if they are narrower than a vehicle's own times."""
    for vehicle in instance.fleet or (instance.vehicle(0),):
        for depot in (vehicle.start, vehicle.end):
            windows = None if instance.windows is None or depot is None else instance.windows[depot]
            back = vehicle.depart + vehicle.tmax
            if windows is not None and not any(
                a <= vehicle.depart and back <= b for a, b in windows
            ):
                message = (
                    f"the windows of point {depot} do not count, because it is a start or an end; "
                    "a vehicle's times are its depart and tmax"
                )
                warnings.warn(message, InputWarning, stacklevel=4)
                return
