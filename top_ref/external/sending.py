"""An instance as a port receives it: only the keys and metrics that docs/porting.md promises."""

from collections.abc import Iterable
from math import inf

from top_ref.external.protocol import Json
from top_ref.model.constraints import Window
from top_ref.model.errors import InputError
from top_ref.model.instance import Instance
from top_ref.model.solution import plain_number

PORTABLE_METRICS = ("euclidean", "euc_2d", "ceil_2d", "att")
"""Every port knows these, and they give the same bits in every language."""

LARGEST_MATRIX = 2_000
"""The most points for which a matrix is sent. The request is then some 80 MB long."""


def instance_as_sent(instance: Instance) -> Json:
    """Labels are left out, every number is a float, and any other travel becomes a matrix."""
    check_sendable(instance)
    data: Json = {
        "format": f"top-ref/instance/{2 if instance.constraints else 1}",
        "name": instance.name,
        "vehicles": instance.vehicles,
        "tmax": plain_number(instance.tmax),
        "start": instance.start,
        "end": instance.end,
        "scores": _numbers(instance.scores),
        **_travel(instance),
    }
    if any(instance.service):
        data["service"] = _numbers(instance.service)
    if instance.base_score:
        data["base_score"] = plain_number(instance.base_score)
    return data | _constraints(instance)


def check_sendable(instance: Instance) -> None:
    """Refuse an instance whose request would be unreasonably long."""
    if not _is_portable(instance) and instance.size > LARGEST_MATRIX:
        raise InputError(
            f"{instance.name} would reach the port as a matrix, which is limited to "
            f"{LARGEST_MATRIX:,} points; it has {instance.size:,}"
        )


def _is_portable(instance: Instance) -> bool:
    return instance.metric in PORTABLE_METRICS and instance.speed is None


def _travel(instance: Instance) -> Json:
    if _is_portable(instance):
        pairs = zip(instance.x or (), instance.y or (), strict=True)
        return {"metric": instance.metric, "points": [_numbers(pair) for pair in pairs]}
    points = range(instance.size)
    rows = instance.matrix or ([instance.travel(a, b) for b in points] for a in points)
    return {"metric": "matrix", "matrix": [_numbers(row) for row in rows]}


def _constraints(instance: Instance) -> Json:
    """Each vehicle has all its keys, and a window that never closes ends at null."""
    data: Json = {}
    if instance.windows is not None:
        data["windows"] = [row if row is None else [*map(_window, row)] for row in instance.windows]
    if instance.required:
        data["required"] = list(instance.required)
    if instance.allowed is not None:
        data["allowed"] = [row if row is None else list(row) for row in instance.allowed]
    if instance.fleet is not None:
        data["fleet"] = [
            vars(v) | {"depart": plain_number(v.depart), "tmax": plain_number(v.tmax)}
            for v in instance.fleet
        ]
    return data


def _window(window: Window) -> list[float | None]:
    earliest, latest = window
    return [plain_number(earliest), None if latest == inf else plain_number(latest)]


def _numbers(values: Iterable[float]) -> list[float]:
    return [plain_number(value) for value in values]
