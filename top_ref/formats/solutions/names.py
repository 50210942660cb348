"""Points and vehicles by name, as a solution gives them."""

import re
from collections.abc import Sequence
from functools import cached_property

from top_ref.files import excerpt
from top_ref.formats.tables.csv_text import as_text_cell
from top_ref.formats.tables.headings import is_identifier
from top_ref.formats.values.cells import did_you_mean, folded
from top_ref.model.errors import InputError
from top_ref.model.instance import Instance
from top_ref.model.wording import some

_ARROW = r"\s*(?:-{1,3}>|=>|[→>])\s*"
_SEPARATORS = (_ARROW, r"\s*[;|]\s*", r"\s*,\s*", r"\s+[-–]\s+", "[-–]", r"\s+")
_COUNTED = re.compile(r"(?:vehicle|van|truck|day)[ _#]*([0-9]{1,9})")
_ARROWS = {"->", "-->", "=>", "→", ">", "-", "–"}
_MOST_PIECES = 6
"""A label may hold the separator, but not more often than this."""


class Names:
    """The labels of an instance's points and, after them, each column of identifiers."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    @cached_property
    def columns(self) -> list[dict[str, list[int]]]:
        """For each way of naming the points, the points that have each name."""
        columns, details = [], self.instance.details
        for texts in (self.instance.labels, *map(details.get, filter(is_identifier, details))):
            points: dict[str, list[int]] = {}
            for point, text in enumerate(texts or ()):
                points.setdefault(folded(as_text_cell(text).removeprefix("'")), []).append(point)
            points.pop("", None)
            columns += [points] if points else []
        return columns

    def points(self, label: str) -> list[int]:
        """The points that have a label."""
        labels = self.columns[0] if self.columns and self.instance.labels else {}
        return labels.get(_key(label, labels), [])

    def knows(self, word: str) -> bool:
        """Whether a word names some point."""
        return any(_key(word, column) in column for column in self.columns)

    def split(self, text: str) -> list[str] | None:
        """The names in a route such as ``Hotel -> Old Town``; ``None`` if most are not known."""
        best, best_known = list[str](), 0
        for separator in _SEPARATORS if self.columns else ():
            words = self._joined(re.split(f"({separator})", text.strip(" [],;")))
            known = sum(map(self.knows, words))
            if known == len(words):
                return words
            if known > best_known and not _ARROWS.intersection(words):
                best, best_known = words, known
        worded = any(self.knows(word) and not word.isdecimal() for word in best)
        return best if worded and 2 * best_known >= len(best) else None

    def _joined(self, pieces: list[str]) -> list[str]:
        """Pieces and separators alternate. The longest run of them that is a name is taken."""
        words, first = [], 0
        while first < len(pieces):
            lasts = range(min(len(pieces) - 1, first + 2 * _MOST_PIECES), first, -2)
            last = next((k for k in lasts if self.knows("".join(pieces[first : k + 1]))), first)
            words.append("".join(pieces[first : last + 1]))
            first = last + 2
        return [word for word in words if word]

    def routes(self, routes: Sequence[Sequence[str]]) -> list[list[int]]:
        """The points, by the first column that has every name, or else by any that has each."""
        words = {word for route in routes for word in route}
        whole = [column for column in self.columns if all(_key(w, column) in column for w in words)]
        mixed = self.columns if not all(map(str.isdecimal, words)) else self.columns[:1]
        return [[self._point(r, k, whole[:1] or mixed) for k in range(len(r))] for r in routes]

    def _point(self, route: Sequence[str], k: int, columns: list[dict[str, list[int]]]) -> int:
        """A name that the start and the end share is the start where it comes first."""
        instance, word = self.instance, route[k]
        points = next((c[key] for c in columns if (key := _key(word, c)) in c), [])
        if len(points) > 1 and k in (0, len(route) - 1):
            ends = {v.end if k else v.start for v in instance.fleet or (instance.vehicle(0),)}
            points = [point for point in points if point in ends] or points
        if len(points) > 1 and instance.labels:
            points = [point for point in points if instance.labels[point] == word] or points
        if len(points) > 1:
            raise InputError(f"{excerpt(word)} is the label of points {some(points)}: give numbers")
        if not points:
            offer = did_you_mean(word, instance.labels or ())
            raise InputError(f"no point has the label {excerpt(word)}{offer}")
        return points[0]


def _key(word: str, column: dict[str, list[int]]) -> str:
    """A name may stand in quotation marks, or after the apostrophe that keeps it text."""
    plain = folded(word)
    return next(filter(column.__contains__, (plain, plain.removeprefix("'"))), plain.strip("'\""))


def vehicles_named(name: str, instance: Instance) -> list[int]:
    """The vehicles that have a name of their own which is this one."""
    fleet, wanted = enumerate(instance.fleet or ()), {folded(name), folded(name.removeprefix("'"))}
    wanted |= {day[:3] for day in wanted if re.fullmatch("[a-z]{3,6}day", day)}
    return [k for k, v in fleet if folded(v.name) in wanted and v.name != f"vehicle {k}"]


def find_vehicles(titles: Sequence[int | str], instance: Instance) -> list[int] | None:
    """The vehicle of each route, by its number or name. ``None`` leaves that to the checker."""
    if not instance.names_vehicles or not titles:
        return None
    found = [[t] if isinstance(t, int) else vehicles_named(t, instance) for t in titles]
    names = list(map(str, titles))
    if all(found):
        return [vehicles[0] for vehicles in found] if max(map(len, found)) == 1 else None
    own = [v.name for k, v in enumerate(instance.fleet or ()) if v.name != f"vehicle {k}"]
    nameless = {"route", "tour", "path", "vehicle", ""} - {_stem(name) for name in own}
    for name, vehicles in zip(names, found, strict=True):
        if own and not vehicles and (any(found) or _stem(name).removesuffix("s") not in nameless):
            offer = did_you_mean(name, own) or f"; it has {', '.join(map(excerpt, own[:10]))}"
            raise InputError(f"the fleet has no vehicle {excerpt(name)}{offer}")
    # Names such as "Van 2" tell only if it is clear where their numbers count from.
    numbers = [int(match[1]) for name in names if (match := _COUNTED.fullmatch(folded(name)))]
    is_clear = 0 in numbers or instance.vehicles in numbers or _stem(names[0]) == "day"
    first = 0 if 0 in numbers else 1
    return [n - first for n in numbers] if is_clear and len(numbers) == len(names) else None


def _stem(name: str) -> str:
    return re.sub(r"[ _#]*[0-9]*$", "", folded(name[:100]))
