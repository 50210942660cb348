"""Travel between two pairs of coordinates, written so that a port can match it bit for bit."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from math import acos, asin, ceil, cos, floor, isqrt, pi, sin, sqrt

Metric = Callable[[float, float, float, float], float]

EARTH_RADIUS_KM = 6371.0088


def euclidean(ax: float, ay: float, bx: float, by: float) -> float:
    """The unrounded distance. ``hypot`` and ``**`` would differ between languages."""
    dx, dy = ax - bx, ay - by
    return sqrt(dx * dx + dy * dy)


def euc_2d(ax: float, ay: float, bx: float, by: float) -> float:
    """TSPLIB's EUC_2D: rounded to the nearest integer, halves up."""
    return float(floor(euclidean(ax, ay, bx, by) + 0.5))


def ceil_2d(ax: float, ay: float, bx: float, by: float) -> float:
    """TSPLIB's CEIL_2D: rounded up."""
    return float(ceil(euclidean(ax, ay, bx, by)))


def att(ax: float, ay: float, bx: float, by: float) -> float:
    """TSPLIB's ATT: the distance over the square root of ten, rounded up."""
    dx, dy = ax - bx, ay - by
    return float(ceil(sqrt((dx * dx + dy * dy) / 10.0)))


def truncated(scale: int, ax: float, ay: float, bx: float, by: float) -> float:
    """The distance rounded down to a multiple of ``1 / scale``, as in Solomon's instances.

    Floats can fall on the wrong side of a multiple, so a close call is settled in integers.
    """
    whole = floor(scaled := scale * euclidean(ax, ay, bx, by))
    error = 1e-14 * scale * (abs(ax) + abs(ay) + abs(bx) + abs(by))
    if whole <= scaled - error and scaled + error < whole + 1:
        return whole / scale
    dx, dy = (scale * (Fraction(repr(a)) - Fraction(repr(b))) for a, b in ((ax, bx), (ay, by)))
    return isqrt(floor(dx * dx + dy * dy)) / scale


def geo(ax: float, ay: float, bx: float, by: float) -> float:
    """TSPLIB's GEO: whole kilometres; x is latitude and y longitude, both written DDD.MM."""
    q1 = cos(geo_radians(ay) - geo_radians(by))
    q2 = cos(geo_radians(ax) - geo_radians(bx))
    q3 = cos(geo_radians(ax) + geo_radians(bx))
    cosine = 0.5 * ((1.0 + q1) * q2 - (1.0 - q1) * q3)
    return float(floor(6378.388 * acos(max(-1.0, min(1.0, cosine))) + 1.0))


def geo_radians(value: float) -> float:
    """Convert DDD.MM to radians, with TSPLIB's own value of pi."""
    degrees = int(value)
    return 3.141592 * (degrees + 5.0 * (value - degrees) / 3.0) / 180.0


def great_circle(ax: float, ay: float, bx: float, by: float) -> float:
    """Kilometres on a sphere by the haversine formula; x is longitude and y latitude."""
    radian = pi / 180.0
    north, east = sin((ay - by) * radian / 2.0), sin((ax - bx) * radian / 2.0)
    haversine = north * north + cos(ay * radian) * cos(by * radian) * (east * east)
    return 2.0 * EARTH_RADIUS_KM * asin(sqrt(min(1.0, haversine)))


METRICS: dict[str, Metric] = {
    "euclidean": euclidean,
    "euc_2d": euc_2d,
    "ceil_2d": ceil_2d,
    "att": att,
    "truncated_1": partial(truncated, 10),
    "truncated_2": partial(truncated, 100),
    "geo": geo,
    "great_circle": great_circle,
}
