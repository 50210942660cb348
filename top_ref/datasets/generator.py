"""Random instances: those of Ha, Yu, Park and Lee (2011), and harder ones.

Coordinates are drawn as whole thousandths, so that the geometry is exact, files are short, and a
seed gives the same instance on every machine. The draws from the stream come in this order: the
centres or the lines' ends, the points (x before y), the scores, the matrix by rows, the demands.
"""

from bisect import bisect_left
from itertools import combinations
from math import ceil, inf, isqrt, sqrt
from typing import Any

from top_ref.model.errors import InputError, unknown_name
from top_ref.model.instance import Instance
from top_ref.model.stream import Stream

Place = tuple[int, int]

UNIT = 1000
SIDE = 100 * UNIT
HIGHEST_SCORE = HIGHEST_DEMAND = 20
MOST_POINTS, MOST_IN_A_MATRIX = 1_000_000, 4_000

SCORES = ("random", "equal", "distance")
"""From 0 to 20 at random; all 1; or from 1 to 20, growing with the distance from the start."""

_RANGES = {
    "points": (2, MOST_POINTS),
    "vehicles": (1, MOST_POINTS),
    "factor": (1e-9, 1_000_000),
    "share": (1e-9, 1),
    "capacity": (1e-9, 10),
    **dict.fromkeys(("clusters", "lines"), (0, MOST_POINTS)),
    **dict.fromkeys(("width", "asymmetry"), (0, 100)),
}


def generate(
    points: int,
    vehicles: int,
    seed: int = 0,
    *,
    factor: float | None = None,
    share: float | None = None,
    clusters: int = 0,
    width: float | None = None,
    lines: int = 0,
    scores: str = "random",
    asymmetry: float = 0,
    capacity: float | None = None,
) -> Instance:
    """Points in a square of side 100 with scores from 0 to 20; the first and last are the ends.

    ``tmax`` is ``factor`` times the largest distance between two points (the paper's u; 3 unless
    given), or else such that all vehicles together can cover a ``share`` of a tour of every
    point. The points may gather in so many ``clusters`` of at most a ``width``, or lie along so
    many ``lines``. ``scores`` is one of ``SCORES``. With ``asymmetry``, travel is a matrix in which
    each leg is longer than the distance by a random share of up to that. With ``capacity``, each
    point has a demand from 1 to 20, and the vehicles together can carry that share of them all.
    """
    _check(locals())
    stream = Stream(seed)
    places = _places(points, clusters, width, lines, stream)
    values = _scores(scores, places, stream)
    if share is None:
        factor = 3 if factor is None else factor
        budget, kind = factor * largest_distance(places), f"u{factor:g}"
    else:
        budget, kind = share * full_tour(places) / vehicles, f"share{share:g}"
    family = [f"clusters{clusters}" if clusters else f"lines{lines}" if lines else "random"]
    family += [f"width{width:g}"] if width is not None else []
    family += [scores] if scores != "random" else []
    family += [f"asymmetry{asymmetry:g}"] if asymmetry else []
    family += [f"capacity{capacity:g}"] if capacity else []
    return Instance(
        name=f"{'-'.join(family)}-n{points}-m{vehicles}-{kind}-s{seed}",
        points=[(x / UNIT, y / UNIT) for x, y in places],
        matrix=_matrix(places, asymmetry, stream) if asymmetry else None,
        limits=[_load(points, capacity / vehicles, stream)] if capacity else None,
        scores=values,
        vehicles=vehicles,
        tmax=int(budget + 0.5) / UNIT,
    )


def _places(
    points: int, clusters: int, width: float | None, lines: int, stream: Stream
) -> list[Place]:
    if clusters:
        centres = [_anywhere(stream) for _ in range(clusters)]
        step = SIDE // isqrt(100 * clusters) if width is None else int(width * UNIT / 6)
        return [_near(stream.choice(centres), step, stream) for _ in range(points)]
    if lines:
        segments = [(_anywhere(stream), _anywhere(stream)) for _ in range(lines)]
        return [_between(*stream.choice(segments), stream) for _ in range(points)]
    return [_anywhere(stream) for _ in range(points)]


def _scores(kind: str, places: list[Place], stream: Stream) -> list[int]:
    if kind == "random":
        inner = [stream.below(HIGHEST_SCORE + 1) for _ in places[2:]]
    elif kind == "equal":
        inner = [1] * (len(places) - 2)
    else:
        distances = [isqrt(_squared(places[0], place)) for place in places[1:-1]]
        farthest = max([1, *distances])
        inner = [1 + (HIGHEST_SCORE - 1) * distance // farthest for distance in distances]
    return [0, *inner, 0]


def _matrix(places: list[Place], asymmetry: float, stream: Stream) -> list[list[float]]:
    def leg(a: Place, b: Place) -> float:
        return int(sqrt(_squared(a, b)) * (1 + asymmetry * stream.uniform()) + 0.5) / UNIT

    return [[leg(a, b) for b in places] for a in places]


def _load(points: int, share: float, stream: Stream) -> dict[str, object]:
    """The limit under which one route can carry this share of the demands, rounded up."""
    demands = [0, *(1 + stream.below(HIGHEST_DEMAND) for _ in range(points - 2)), 0]
    return {"name": "load", "demands": demands, "per_route": ceil(share * sum(demands))}


def _anywhere(stream: Stream) -> Place:
    x = stream.below(SIDE + 1)
    return x, stream.below(SIDE + 1)


def _near(centre: Place, step: int, stream: Stream) -> Place:
    """Each coordinate is the centre's plus three uniform steps, which pile up like a bell."""

    def near(middle: int) -> int:
        while True:
            value = middle + sum(stream.below(2 * step + 1) - step for _ in range(3))
            if 0 <= value <= SIDE:
                return value

    x = near(centre[0])
    return x, near(centre[1])


def _between(a: Place, b: Place, stream: Stream) -> Place:
    along = stream.below(SIDE + 1)
    return a[0] + (b[0] - a[0]) * along // SIDE, a[1] + (b[1] - a[1]) * along // SIDE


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


def _check(given: dict[str, Any]) -> None:
    for name, (least, most) in _RANGES.items():
        if (value := given[name]) is not None and not least <= value <= most:
            raise InputError(f"{name} must be from {least:,} to {most:,}, not {value!r}")
    for first, second in (("factor", "share"), ("clusters", "lines")):
        if given[first] and given[second]:
            raise InputError(f"give {first} or {second}, not both")
    if given["width"] is not None and not given["clusters"]:
        raise InputError("width is that of a cluster, so it needs clusters")
    if given["scores"] not in SCORES:
        raise unknown_name("kind of scores", given["scores"], SCORES)
    if given["asymmetry"] and given["points"] > MOST_IN_A_MATRIX:
        raise InputError(f"asymmetry needs a matrix, which has at most {MOST_IN_A_MATRIX:,} points")
