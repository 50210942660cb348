"""Random schedules: vans from several garages, on unlike shifts, with required visits.

Every instance is feasible. Its required points lie on one random walk for each van, and their
windows contain that walk's times.
"""

import heapq
import math
import random

from top_ref.model.errors import InputError
from top_ref.model.instance import Instance

STYLES = ("shops", "appointments", "tight")
"""Shops have long hours, some with a lunch break, and a few admit only some vans. Appointments
have narrow windows and lie in towns. A tight instance requires every visit of the walks."""

POINTS_PER_VAN = 40
MOST_POINTS = 20_000
SHIFTS = ((480, 480), (480, 480), (420, 540), (540, 360), (780, 240))
"""Departures and budgets, in minutes."""

Windows = list[tuple[int, int]]


def generate_fleet(points: int, style: str, seed: int = 0) -> Instance:
    """So many points, and the garages. The vans can serve about two fifths of them."""
    if not 1 <= points <= MOST_POINTS:
        raise InputError(f"a random schedule has from 1 to {MOST_POINTS:,} points, not {points}")
    draw = random.Random(f"{points} {style} {seed}")
    vans = max(2, round(points / POINTS_PER_VAN))
    garages, side = min(vans, 3 + vans // 5), 10 * math.sqrt(points)
    places = _places(draw, garages + points, side, towns=style == "appointments")
    ordinary = range(garages, garages + points)
    service = [0] * garages + [draw.choice([5, 10, 15, 20, 30]) for _ in ordinary]
    fleet = [
        {"start": van % garages, "end": van % garages, "depart": depart, "tmax": tmax}
        for van, (depart, tmax) in zip(range(vans), SHIFTS * vans, strict=False)
    ]
    walks = _walks(draw, places, service, fleet, ordinary)
    required = [point for point in walks if style == "tight" or draw.random() < 0.2]
    windows = {point: _windows(draw, style) for point in ordinary}
    for point in required:
        while not any(a <= walks[point] <= b for a, b in windows[point]):
            windows[point] = _windows(draw, style)
    picky = [p for p in ordinary if style == "shops" and p not in required and draw.random() < 0.1]
    return Instance(
        name=f"{style}-{points}-{seed}",
        points=places,
        metric="truncated_2",
        scores=[0] * garages + [draw.randint(1, 100) for _ in ordinary],
        service=service,
        fleet=fleet,
        windows=windows,
        required=required,
        allowed={point: draw.sample(range(vans), vans // 2) for point in picky} or None,
    )


def _places(draw: random.Random, count: int, side: float, towns: bool) -> list[tuple[float, float]]:
    places = [(draw.uniform(0, side), draw.uniform(0, side)) for _ in range(count)]
    if towns:
        centres = [draw.choice(places[: 2 + count // 30]) for _ in places]
        places = [(draw.gauss(x, 10), draw.gauss(y, 10)) for x, y in centres]
    return [(round(x, 1), round(y, 1)) for x, y in places]


def _windows(draw: random.Random, style: str) -> Windows:
    if style == "shops":
        opens, closes = draw.choice([420, 480, 540, 600, 780]), draw.choice([900, 960, 1080])
        lunch = opens < 720 and draw.random() < 0.3
        return [(opens, 720), (840, closes)] if lunch else [(opens, closes)]
    opens = draw.randrange(420, 990, 15)
    return [(opens, opens + draw.choice([30, 60, 120] if style == "appointments" else [120, 240]))]


def _walks(
    draw: random.Random,
    places: list[tuple[float, float]],
    service: list[int],
    fleet: list[dict[str, int]],
    points: range,
) -> dict[int, float]:
    """Each van goes on to one of the three nearest free points. Returns the times of arrival."""
    arrivals: dict[int, float] = {}
    for van in fleet:
        here, home, time = places[van["start"]], places[van["end"]], float(van["depart"])
        while free := [(math.dist(here, places[p]), p) for p in points if p not in arrivals]:
            travel, point = draw.choice(heapq.nsmallest(3, free))
            here, arrival, time = places[point], time + travel, time + travel + service[point]
            if time + math.dist(here, home) > van["depart"] + van["tmax"]:
                break
            arrivals[point] = arrival
    return arrivals
