"""The marks and labels of a picture, laid out once for matplotlib and for the page.

Lengths are in pixels of 1/96 inch. A stop's number stands in a disc on its point, or where discs
would collide, beside it. A label is never set nearer to another point than to its own,
whether measured from its edge or from its centre. One that finds no such place is left out.
"""

import textwrap
import unicodedata
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise, product
from math import dist, sqrt
from typing import Literal

from top_ref.model.instance import Instance
from top_ref.plans.views import Box, Position, round_number_from

FONT_SIZE = 11.0
LINE_HEIGHT = 13.0
NUMBER_SIZE = 10.0
DEPOT_RADIUS = 6.0
DISC_RADIUS = 8.0

MOST_NAMED_POINTS = 70
LONGEST_NAME = 32
AREA_PER_NUMBER = 2500
"""With less room than this for each stop, only every second, fifth, tenth... stop is numbered."""

CLEARANCE = 3.0
"""How much further from a label every other point is than its own, if it is not right beside it."""

SIDES = ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1))
"""Where a label may stand beside its point, in order of preference."""


@dataclass
class Mark:
    """A point as it is drawn. A ``missing`` point is required, but not visited."""

    point: int
    position: Position
    role: Literal["depot", "stop", "missing", "unvisited"]
    radius: float
    route: int = 0
    stop: int = 0
    number: str = ""
    """What the mark's disc says, such as 3, or 3–5 for stops too close to tell apart."""

    @property
    def is_stretched(self) -> bool:
        """Whether the number is so long that its disc is wider than it is high."""
        return len(self.number) > 2


@dataclass(frozen=True)
class Caption:
    """A name, or a stop's number, beside its mark. The text may have two lines."""

    mark: Mark
    text: str
    box: Box
    side: tuple[int, int]
    is_number: bool


class MarkLayout:
    """The marks of the points at ``pixels``, and the labels that fit beside them in ``frame``.

    ``routes`` are keyed by their shade. ``name_of`` gives a point's name.
    """

    def __init__(
        self,
        instance: Instance,
        routes: Mapping[int, Sequence[int]],
        pixels: Mapping[int, Position],
        frame: Box,
        name_of: Callable[[int], str],
    ) -> None:
        self.frame = frame
        self.marks = _marks(instance, routes, pixels, frame)
        self.labels: list[Caption] = []
        self._by_x = sorted(self.marks.values(), key=lambda mark: mark.position[0])
        self._xs = [mark.position[0] for mark in self._by_x]
        self._legs = [(pixels[a], pixels[b]) for way in routes.values() for a, b in pairwise(way)]
        stops = sum(mark.role == "stop" for mark in self.marks.values())
        room = max(1.0, frame.width * frame.height / AREA_PER_NUMBER)
        self.stride = round(round_number_from(max(1.0, stops / room)))
        self._merged: set[int] = set()
        beside = [numbered for k, way in routes.items() for numbered in self._make_discs(k, way)]
        for mark in beside:
            self._label(mark, [str(mark.stop)], is_number=True)
        for mark in self._worth_naming():
            if mark.point not in self._merged:
                name = " ".join(name_of(mark.point).split())
                self._label(mark, _spellings(name), is_number=False)

    def stops(self, k: int, route: Sequence[int]) -> list[Mark]:
        """The marks of route ``k``. A point that is visited twice belongs to its first route."""
        marks = (self.marks[point] for point in dict.fromkeys(route))
        return [mark for mark in marks if mark.role == "stop" and mark.route == k]

    def _make_discs(self, k: int, route: Sequence[int]) -> Iterator[Mark]:
        """Number a route's stops in discs, and yield those for whose disc there is no room."""
        stops = [mark for mark in self.stops(k, route) if mark.stop % self.stride == 0]
        for run in _close_runs(stops) if self.stride == 1 else ([mark] for mark in stops):
            first, last = run[0], run[-1]
            number = str(first.stop) if first is last else f"{first.stop}–{last.stop}"
            radius = max(DISC_RADIUS + first.radius / 8, 2.5 + 3.2 * len(number))
            for mark in run:
                mark.radius = min(mark.radius, 3.5)
            if self._would_collide(first, radius):
                yield from run
            else:
                first.radius, first.number = radius, number
                self._merged.update(mark.point for mark in run if first is not last)

    def _would_collide(self, mark: Mark, radius: float) -> bool:
        """Discs may overlap one another a little, since each number can then still be read."""
        return any(
            dist(mark.position, other.position) < radius + other.radius - (3 if other.number else 0)
            for other in self._near(mark, radius + 4 * DISC_RADIUS)
            if other.number or other.role in ("depot", "missing")
        )

    def _worth_naming(self) -> list[Mark]:
        """Every point of a small picture, the most telling first; of a large one, a few."""
        order = ("depot", "missing", "stop", "unvisited")
        roles = order if len(self.marks) <= MOST_NAMED_POINTS else order[:2]
        marks = [mark for role in roles for mark in self.marks.values() if mark.role == role]
        return marks[:MOST_NAMED_POINTS]

    def _label(self, mark: Mark, texts: Sequence[str], is_number: bool) -> None:
        """Set one of the texts where it has room and the fewest legs cross it."""
        widths = {text: max(map(_text_width, text.split("\n"))) for text in texts}
        others = list(self._near(mark, max(widths.values()) + 4 * LINE_HEIGHT + 2 * mark.radius))
        covers = (other.radius - dist(other.position, mark.position) for other in others)
        radius = max([mark.radius, *covers])  # a mark may lie under a larger one
        if radius > mark.radius and not is_number:  # the name would seem to be that one's
            return
        fitting = []
        for text, side in product(texts, SIDES):
            height = LINE_HEIGHT * (1 + text.count("\n"))
            box = _beside(mark.position, radius, side, widths[text], height)
            if self._has_room(box) and all(_keeps_off(box, mark, other) for other in others):
                fitting.append(Caption(mark, text, box, side, is_number))
        if fitting:
            self.labels.append(min(fitting, key=self._crossings))

    def _crossings(self, label: Caption) -> int:
        """How many legs pass through a label. In a crowded picture it is not worth counting."""
        return sum(label.box.is_crossed(*leg) for leg in self._legs) if self.stride == 1 else 0

    def _has_room(self, box: Box) -> bool:
        inside = self.frame.holds((box.x0, box.y0)) and self.frame.holds((box.x1, box.y1))
        spaced = Box.centred(box.centre, box.width + 2 * CLEARANCE, box.height + 1)
        return inside and not any(spaced.overlaps(label.box) for label in self.labels)

    def _near(self, mark: Mark, reach: float) -> Iterator[Mark]:
        x, y = mark.position
        first, last = bisect_left(self._xs, x - reach), bisect_right(self._xs, x + reach)
        for other in self._by_x[first:last]:
            if other is not mark and abs(other.position[1] - y) <= reach:
                yield other


def _marks(
    instance: Instance,
    routes: Mapping[int, Sequence[int]],
    pixels: Mapping[int, Position],
    frame: Box,
) -> dict[int, Mark]:
    """A mark's area grows with its point's score, and shrinks as the picture fills."""
    depots, required = instance.depots, set(instance.required)
    top_score = max((instance.scores[p] for p in pixels if p not in depots), default=0) or 1
    largest = min(9.0, 0.5 + 0.1 * sqrt(frame.width * frame.height / len(pixels)))
    marks = {}
    for point, position in pixels.items():
        share = 0.2 + 0.8 * instance.scores[point] / top_score
        marks[point] = Mark(point, position, "unvisited", max(1.0, largest * sqrt(share)))
    for point in depots.intersection(pixels):
        marks[point].role, marks[point].radius = "depot", DEPOT_RADIUS
    for k, route in routes.items():
        for stop, point in enumerate(route):
            if (mark := marks[point]).role == "unvisited":
                mark.role, mark.route, mark.stop = "stop", k, stop
    for point in required.intersection(pixels):
        if marks[point].role == "unvisited":
            marks[point].role, marks[point].radius = "missing", DEPOT_RADIUS
    return marks


def _close_runs(stops: Sequence[Mark]) -> list[list[Mark]]:
    """Split a route's stops into runs, each so close to its first that their discs would clash."""
    runs: list[list[Mark]] = []
    for mark in stops:
        if runs and dist(runs[-1][0].position, mark.position) < 2 * DISC_RADIUS:
            runs[-1].append(mark)
        else:
            runs.append([mark])
    return runs


def _spellings(name: str) -> list[str]:
    """A name on one line, and on two if it breaks into two fair parts."""
    name = name if len(name) <= LONGEST_NAME else name[: LONGEST_NAME - 1].rstrip() + "…"
    for width in range(len(name) // 2, len(name)):
        lines = textwrap.wrap(name, width or 1, break_long_words=False)
        if len(lines) == 2 and min(map(len, lines)) > 3:
            return [name, "\n".join(lines)]
    return [name]


def _beside(at: Position, radius: float, side: tuple[int, int], width: float, height: float) -> Box:
    (x, y), (across, along) = at, side
    gap = (radius + 2.5) * (0.75 if across and along else 1.0)
    centre = x + across * (gap + width / 2), y + along * (gap + height / 2)
    return Box.centred(centre, width, height)


def _keeps_off(box: Box, own: Mark, other: Mark) -> bool:
    """Whether a label neither covers another point's mark nor could be taken for its label."""
    margin = min(CLEARANCE, dist(own.position, other.position) / 2)
    to_own, to_other = (dist(box.nearest(mark.position), mark.position) for mark in (own, other))
    if to_other < max(to_own + margin, other.radius):
        return False
    return dist(box.centre, other.position) >= dist(box.centre, own.position) + margin


def _text_width(text: str) -> float:
    """A generous guess at a line's width in pixels, since the reader's fonts are unknown."""
    return FONT_SIZE * sum(map(_letter_width, text))


def _letter_width(letter: str) -> float:
    if unicodedata.combining(letter):
        return 0.0
    if unicodedata.east_asian_width(letter) in "WF" or letter in "mwMW@%…—":
        return 1.0
    if letter in " iljftrI.,:;'!|()-íìï":
        return 0.36
    return 0.74 if letter.isupper() or letter in "#&+<=>" else 0.62
