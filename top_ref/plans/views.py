"""What a picture of routes shows: where the points lie, the part in view, and the colours."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from math import cos, floor, log10, radians

from top_ref.model.instance import Instance

Position = tuple[float, float]

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#332288")
"""Six of Okabe and Ito's colours and Tol's indigo, which colour-blind readers can tell apart."""

PALE_COLOURS = ("#CC79A7", "#E69F00", "#56B4E9")
ALARM_COLOUR = "#B3261E"

NO_EXTENT = 1e-100
"""Points that lie closer together than this are drawn as one, since a scale would overflow."""

LEAST_SHARE_SHOWN = 0.85
"""Points that lie far off are cut from the view only if this share of all points stays in it."""


def colour(shade: int) -> str:
    """The colour of a route, by its shade. Every output uses the same."""
    return COLOURS[shade % len(COLOURS)]


def ink(shade: int) -> str:
    """The colour of text on a route's colour."""
    return "#111111" if colour(shade) in PALE_COLOURS else "#FFFFFF"


def round_number_from(least: float) -> float:
    """The first of 1, 2, 5, 10, 20 and so on, or of their tenths, that is not below a number."""
    power = 10.0 ** floor(log10(least))
    return next(first * power for first in (1, 2, 5, 10, 20) if first * power >= least)


def is_on_globe(instance: Instance) -> bool:
    """Whether the points have a latitude and a longitude."""
    return instance.geographic or instance.metric == "geo"


def longitude_and_latitude(instance: Instance, point: int) -> Position:
    """Decimal degrees, east and north. TSPLIB's GEO has latitude first, written DDD.MM."""
    assert instance.x is not None and instance.y is not None
    x, y = instance.x[point], instance.y[point]
    if instance.metric == "geo":
        x, y = (int(value) + (value - int(value)) * 5 / 3 for value in (y, x))
    return (x if abs(x) <= 180 else (x + 180) % 360 - 180), y


def positions(instance: Instance, points: Collection[int]) -> dict[int, Position]:
    """Where to draw each of the points. Places around the date line are kept together."""
    assert instance.x is not None and instance.y is not None
    if not is_on_globe(instance):
        return {point: (instance.x[point], instance.y[point]) for point in points}
    usual = {point: longitude_and_latitude(instance, point) for point in points}
    pacific = {point: (east % 360, north) for point, (east, north) in usual.items()}
    narrower = Box.around(pacific.values()).width < Box.around(usual.values()).width / 2
    return pacific if narrower else usual


@dataclass(frozen=True)
class Box:
    """An upright rectangle, from its lowest to its highest x and y."""

    x0: float
    y0: float
    x1: float
    y1: float

    @staticmethod
    def around(corners: Collection[Position]) -> "Box":
        """The smallest box that holds the positions."""
        xs, ys = zip(*corners, strict=True)
        return Box(min(xs), min(ys), max(xs), max(ys))

    @staticmethod
    def centred(centre: Position, width: float, height: float) -> "Box":
        """A box of the given size around a position."""
        x, y = centre
        return Box(x - width / 2, y - height / 2, x + width / 2, y + height / 2)

    @property
    def width(self) -> float:
        return self.x1 - self.x0

    @property
    def height(self) -> float:
        return self.y1 - self.y0

    @property
    def centre(self) -> Position:
        return (self.x0 + self.x1) / 2, (self.y0 + self.y1) / 2

    def holds(self, position: Position) -> bool:
        """Whether a position is inside or on the edge."""
        return self.x0 <= position[0] <= self.x1 and self.y0 <= position[1] <= self.y1

    def nearest(self, position: Position) -> Position:
        """The place in the box that is nearest to a position."""
        return min(max(position[0], self.x0), self.x1), min(max(position[1], self.y0), self.y1)

    def overlaps(self, other: "Box") -> bool:
        """Whether two boxes share more than an edge."""
        across = self.x0 < other.x1 and other.x0 < self.x1
        return across and self.y0 < other.y1 and other.y0 < self.y1

    def is_crossed(self, a: Position, b: Position) -> bool:
        """Whether the straight line from ``a`` to ``b`` passes through the box."""
        (ax, ay), (bx, by) = a, b
        if not self.overlaps(Box(min(ax, bx), min(ay, by), max(ax, bx), max(ay, by))):
            return False
        corners = product((self.x0, self.x1), (self.y0, self.y1))
        return len({(bx - ax) * (y - ay) > (by - ay) * (x - ax) for x, y in corners}) == 2


@dataclass(frozen=True)
class View:
    """The part of the plane or the globe that a picture shows."""

    bounds: Box
    shown: dict[int, Position]
    squeeze: float
    """The length of a unit of x beside one of y: degrees of longitude shrink towards the poles."""
    left_out: int
    """How many points lie too far off to be shown."""

    @property
    def aspect(self) -> float:
        """The picture's height for each unit of its width."""
        return self.bounds.height / (self.bounds.width * self.squeeze)


def view_of(instance: Instance, points: Collection[int], routes: Iterable[Sequence[int]]) -> View:
    """A view of some points, which never leaves out a stop, a depot or a required point."""
    kept = instance.depots.union(instance.required, *routes).intersection(points)
    return choose_view(instance, positions(instance, points), kept)


def choose_view(instance: Instance, drawn: Mapping[int, Position], kept: Collection[int]) -> View:
    """Fit a view to the points, at one scale and with a margin.

    A few points that lie far from those ``kept`` are left out, as they would shrink the routes.
    """
    core = Box.around([drawn[point] for point in kept])
    reach = max(core.width, core.height)
    near = Box.centred(core.centre, core.width + 2 * reach, core.height + 2 * reach)
    shown = {point: position for point, position in drawn.items() if near.holds(position)}
    if not reach or len(shown) < LEAST_SHARE_SHOWN * len(drawn):
        shown = dict(drawn)
    tight = Box.around(shown.values())
    squeeze = max(0.1, cos(radians(tight.centre[1]))) if is_on_globe(instance) else 1.0
    width, height = tight.width * squeeze, tight.height
    longer = max(width, height, 1e-9 * max(abs(tight.x1), abs(tight.y1)))
    longer = longer if longer > NO_EXTENT else 1.0
    width, height = (max(side, 0.4 * longer) + 0.14 * longer for side in (width, height))
    bounds = Box.centred(tight.centre, width / squeeze, height)
    return View(bounds, shown, squeeze, left_out=len(drawn) - len(shown))
