"""Random instances: those of Ha, Yu, Park and Lee (2011), and harder ones.

docs/experiments.md gives the draws. Coordinates are drawn as whole thousandths, so that the
geometry is exact, files are short, and a seed gives the same instance on every machine.
"""

from bisect import bisect_left
from itertools import combinations
from math import inf, isqrt, sqrt

from top_ref.model.errors import InputError
from top_ref.model.instance import Instance
from top_ref.model.stream import Stream

Place = tuple[int, int]

UNIT = 1000
SIDE = 100 * UNIT
HIGHEST_SCORE = 20
MOST_POINTS = 1_000_000


def generate(
    points: int,
    vehicles: int,
    seed: int = 0,
    *,
    factor: float | None = None,
    share: float | None = None,
    clusters: int = 0,
) -> Instance:
    """Points in a square of side 100 with scores from 0 to 20; the first and last are the ends.

    ``tmax`` is ``factor`` times the largest distance between two points (the paper's u; 3 unless
    given), or else such that all vehicles together can cover a ``share`` of a tour of every
    point. With ``clusters``, the points gather round so many centres.
    """
    _check(points, vehicles, factor, share, clusters)
    stream = Stream(seed)
    centres = [_anywhere(stream) for _ in range(clusters)]
    places = [
        _near_a_centre(centres, stream) if centres else _anywhere(stream) for _ in range(points)
    ]
    scores = [0, *(stream.below(HIGHEST_SCORE + 1) for _ in range(points - 2)), 0]
    if share is None:
        factor = 3 if factor is None else factor
        budget, kind = factor * largest_distance(places), f"u{factor:g}"
    else:
        budget, kind = share * full_tour(places) / vehicles, f"share{share:g}"
    layout = f"clusters{clusters}" if clusters else "random"
    return Instance(
        name=f"{layout}-n{points}-m{vehicles}-{kind}-s{seed}",
        points=[(x / UNIT, y / UNIT) for x, y in places],
        scores=scores,
        vehicles=vehicles,
        tmax=int(budget + 0.5) / UNIT,
    )


def _anywhere(stream: Stream) -> Place:
    x = stream.below(SIDE + 1)
    return x, stream.below(SIDE + 1)


def _near_a_centre(centres: list[Place], stream: Stream) -> Place:
    """Each coordinate is the centre's plus three uniform steps, which pile up like a bell."""
    step = SIDE // isqrt(100 * len(centres))

    def near(middle: int) -> int:
        while True:
            value = middle + sum(stream.below(2 * step + 1) - step for _ in range(3))
            if 0 <= value <= SIDE:
                return value

    centre = stream.choice(centres)
    x = near(centre[0])
    return x, near(centre[1])


def largest_distance(places: list[Place]) -> float:
    """The two places farthest apart are corners of the convex hull."""
    ordered = sorted(places)
    corners = _half_hull(ordered) + _half_hull(ordered[::-1])
    return sqrt(max(_squared(a, b) for a, b in combinations(corners, 2)))


def _half_hull(ordered: list[Place]) -> list[Place]:
    """Andrew's monotone chain: keep only left turns."""
    chain: list[Place] = []
    for x, y in ordered:
        while len(chain) > 1:
            (ax, ay), (bx, by) = chain[-2:]
            if (bx - ax) * (y - ay) > (by - ay) * (x - ax):
                break
            chain.pop()
        chain.append((x, y))
    return chain


def full_tour(places: list[Place]) -> float:
    """The length of the nearest-neighbour path from the first place through all to the last."""
    waiting = sorted(places[1:-1])
    here, length = places[0], 0.0
    while waiting:
        there = waiting.pop(_nearest(waiting, here))
        length += sqrt(_squared(here, there))
        here = there
    return length + sqrt(_squared(here, places[-1]))


def _nearest(ordered: list[Place], here: Place) -> int:
    """Search outwards until x alone is too far. Ties go to the lowest x, then the lowest y."""
    middle = bisect_left(ordered, here)
    best = (inf, 0)
    for side in (range(middle, len(ordered)), range(middle - 1, -1, -1)):
        for index in side:
            if (ordered[index][0] - here[0]) ** 2 > best[0]:
                break
            best = min(best, (_squared(here, ordered[index]), index))
    return best[1]


def _squared(a: Place, b: Place) -> int:
    return (a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2


def _check(
    points: int, vehicles: int, factor: float | None, share: float | None, clusters: int
) -> None:
    for name, count, least in (
        ("points", points, 2),
        ("vehicles", vehicles, 1),
        ("clusters", clusters, 0),
    ):
        if type(count) is not int or not least <= count <= MOST_POINTS:
            raise InputError(
                f"{name} must be a whole number from {least} to {MOST_POINTS:,}, not {count!r}"
            )
    if factor is not None and share is not None:
        raise InputError("give the budget as a factor or as a share, not both")
    for name, value, most in (("factor", factor, 1_000_000), ("share", share, 1)):
        if value is not None and not (isinstance(value, int | float) and 0 < value <= most):
            raise InputError(f"{name} must be above 0 and at most {most:,}, not {value!r}")
