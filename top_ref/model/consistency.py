"""Check that the parts of an instance agree with one another."""

import warnings
from collections.abc import Iterable, Mapping, Sequence, Sized

from top_ref.model.constraints import Windows
from top_ref.model.errors import InputError, InputWarning, unknown_name
from top_ref.model.fleet import Vehicle
from top_ref.model.metrics import METRICS
from top_ref.model.values import Number


def check_sizes(
    size: int, columns: Mapping[str, Sized | None], matrix: Iterable[Sized] | None
) -> None:
    """Every column, and every row of the matrix, has one entry a point."""
    for what, column in columns.items():
        if column is not None and len(column) != size:
            raise InputError(f"there are {size} scores but {len(column)} {what}")
    for a, row in enumerate(matrix or ()):
        if len(row) != size:
            raise InputError(f"row {a} of the matrix has {len(row)} entries, not {size}")


def check_texts(texts: Iterable[object]) -> None:
    """What is only shown must be text."""
    if not all(isinstance(text, str) for text in texts):
        raise InputError("the name, the unit, the hours and the details must be text")


def check_metric(metric: str, has_matrix: bool, speed: float | None) -> None:
    """The metric is known, and suits the matrix and the speed."""
    if metric != "matrix" and metric not in METRICS:
        raise unknown_name("metric", str(metric), [*METRICS, "matrix"])
    if (metric == "matrix") != has_matrix:
        raise InputError("a matrix and the metric 'matrix' go together")
    if speed is not None and metric not in ("euclidean", "great_circle"):
        raise InputError(
            "a speed applies only to unrounded distances: in the plane (metric 'euclidean'), "
            "or between latitudes and longitudes ('great_circle')"
        )
    if speed is not None and speed < 1e-6:
        raise InputError("speed must be at least 0.000001")


def check_coordinates(
    xs: Sequence[float] | None, ys: Sequence[float] | None, geographic: bool
) -> None:
    """There are coordinates and, if they are degrees, they lie on the globe."""
    if xs is None or ys is None:
        raise InputError("the points' coordinates are missing")
    for point, (x, y) in enumerate(zip(xs, ys, strict=True) if geographic else ()):
        if abs(x) > 360 or abs(y) > 90:
            raise InputError(f"point {point} is off the globe: longitude {x}, latitude {y}")


def keeps_depot_hours(windows: Iterable[Sequence[Number]] | None, time: Number) -> bool:
    """Whether a start or an end is open when a vehicle leaves it, or is due back at it."""
    return windows is None or any(first <= time <= last for first, last in windows)


def warn_of_depot_windows(windows: Windows, fleet: Iterable[Vehicle]) -> None:
    """A depot's windows never count. Say so if a vehicle's own times are outside them."""
    for vehicle in fleet:
        back = (vehicle.depart + vehicle.tmax) * (1 - 1e-15)
        for depot, time in ((vehicle.start, vehicle.depart), (vehicle.end, back)):
            if depot is not None and not keeps_depot_hours(windows[depot], time):
                message = (
                    f"the windows of point {depot} do not count, because it is a start or an end; "
                    "a vehicle's times are its depart and tmax"
                )
                warnings.warn(message, InputWarning, stacklevel=4)
                return
