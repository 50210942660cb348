"""Numbers and points as messages spell them."""

import re
from collections.abc import Sequence

from top_ref.model.instance import Instance

MOST_NAMED = 8
"""A message names this many points, and counts the rest."""

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str, keep: str = "") -> str:
    """Spell out what would steer a terminal, break or reorder a line, or be invalid in XML."""
    return _UNPRINTABLE.sub(lambda c: c[0] if c[0] in keep else ascii(c[0])[1:-1], text)


def amount(value: float) -> str:
    """A length for reading: three decimals, or more where those would show a small one as 0."""
    if 0 < abs(value) < 0.01:
        return f"{value:.2g}"
    return f"{value + 0.0:.3f}".rstrip("0").rstrip(".")


def counted(count: int, noun: str) -> str:
    """1 point, 2 points."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def some(items: Sequence[object], most: int = 5) -> str:
    """The first few items for a message, and a count of the rest: a, b and 3 more."""
    shown = [str(item) for item in items[:most]]
    if len(items) > most:
        shown.append(f"{len(items) - most:,} more")
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def point_name(instance: Instance, point: int) -> str:
    """A point's number, and its label if it has one."""
    label = instance.labels[point] if instance.labels else ""
    return f"{point} ({label})" if label else str(point)


def point_names(instance: Instance, points: Sequence[int]) -> str:
    """The first few of some points, and how many more there are."""
    return some([point_name(instance, point) for point in points], MOST_NAMED)


def vehicle_name(instance: Instance, k: int) -> str:
    """A vehicle's number, and its name if it has one."""
    name, number = instance.vehicle(k).name, f"vehicle {k}"
    return number if name in ("", number) else f"{number} ({name})"
