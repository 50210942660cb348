"""Proofs made without a solver: random duals, tolls, ng-sets and trees over true ceilings.

Such a proof must pass for the optimum, however poor its hints, and fail for anything less.
"""

import math
from decimal import Decimal
from fractions import Fraction
from functools import cache
from random import Random

from spec_tests.limits.brute_force import best_plan, can_carry, random_limited, within_totals
from spec_tests.schedules.brute_force import (
    ordinary_points,
    random_schedule,
    route_works,
    routes_by_set,
    vehicles,
)
from top_ref import Instance
from top_ref.formats.json_format import instance_to_json

FORMAT = "top-ref/certificate/1"
TOLERANCE = Decimal("1e-9")


@cache
def _with_best_plan(seed):
    make = [random_limited, random_schedule, _in_whole_numbers, _in_whole_numbers][seed % 4]
    instance = make(seed // 4, 7)
    return instance, best_plan(instance)


@cache
def solved(seed):
    """An instance as JSON, its optimum, the sets that each kind can visit, and its customers."""
    (instance, best), kinds = _with_best_plan(seed), {}
    for k, vehicle in enumerate(vehicles(instance)):
        allowed = tuple(row is None or k in row for row in instance.allowed or ())
        key = (vehicle, allowed, *(limit.of_vehicle(k) for limit in instance.limits))
        kinds[key] = [s for s in routes_by_set(instance, k) if can_carry(instance, k, s)]
    data = instance_to_json(_without_tolerance(instance) if seed % 4 > 1 else instance)
    return data, best and best[0], list(kinds.values()), ordinary_points(instance)


def _in_whole_numbers(seed, size):
    """Small whole times and loads, so that the best routes often meet a limit exactly."""
    draw = Random(f"whole {seed}")
    count, points = draw.randint(1, 3), range(size - 1)
    opens = {p: [draw.randint(0, 9) for _ in range(draw.randint(1, 3))] for p in points}
    limits = [
        {"demands": [draw.randint(0, 3) for _ in range(size)], key: draw.randint(2, 8)}
        for key in draw.choices(["per_route", "total"], k=draw.choice([0, 1, 2, 3]))
    ]
    return Instance(
        matrix=[[draw.choice([0, 1, 1, 2, 3, 9]) for _ in range(size)] for _ in range(size)],
        scores=[draw.choice([0, 1, 2, 4, 7, 12]) * (1 + seed % 3) for _ in range(size)],
        service=[draw.choice([0, 0, 1]) for _ in range(size)],
        windows={
            p: [(a, a + draw.randint(1, 3)) for a in opens[p]] for p in draw.sample(points, 3)
        },
        fleet=[{"depart": draw.choice([0, 2]), "tmax": 3 + seed % 7} for _ in range(count)],
        required=draw.sample(points, draw.choice([0, 0, 1])),
        start=size - 1,
        end=draw.choice([-1, -1, None]),
        base_score=draw.choice([0, 3]),
        limits=limits,
    )


def _without_tolerance(instance):
    """The same routes fit, but now with no time at all to spare."""
    windows = [row and [(a, Decimal(b) - TOLERANCE) for a, b in row] for row in instance.windows]
    fleet = [vars(v) | {"tmax": Decimal(v.tmax) - TOLERANCE} for v in instance.fleet]
    return instance.replace(windows=windows, fleet=fleet)


def altered_plan(seed, draw):
    """A certificate for the best plan with a visit or two moved, and whether it keeps the rules."""
    instance, best = _with_best_plan(seed)
    plan = [list(visits) for visits in best[1]] if best else [[] for _ in vehicles(instance)]
    for point in draw.choices(range(instance.size), k=draw.choice([1, 1, 2])):
        if draw.random() < 0.9:
            plan = [[p for p in visits if p != point] for visits in plan]
        if draw.random() < 0.9:
            visits = draw.choice(plan)
            visits.insert(draw.randint(0, len(visits)), point)
    visited = [point for visits in plan for point in visits]
    is_feasible = (
        len(set(visited)) == len(visited)
        and set(instance.required) <= set(visited) <= set(ordinary_points(instance))
        and within_totals(instance, visited)
        and all(route_works(instance, k, visits) for k, visits in enumerate(plan))
        and all(can_carry(instance, k, visits) for k, visits in enumerate(plan))
    )
    ends = zip(vehicles(instance), plan, strict=True)
    routes = [
        [start, *visits, *([] if end is None else [end])] for (start, end, *_), visits in ends
    ]
    scores = [instance.base_score, *(instance.scores[point] for point in visited)]
    score = float(sum(Fraction(str(score)) for score in scores))
    return {"format": FORMAT, "routes": routes, "score": score, "upper_bound": 1e9}, is_feasible


def forged(seed, draw, bound, honest=True):
    """A certificate for a bound, with no routes. Unless honest, it may have ceilings too low."""
    scale, tree = draw.choice([2, 2, 10]), {}
    names = ["root"]
    for name in names:
        if len(name) < 6 and draw.random() < 0.5 and (points := solved(seed)[3]):
            tree[name] = {"branch": draw.choices(points, k=draw.choice([1, 2]))}
            names += [name + "+", name + "-"]
        else:
            tree[name] = _leaf(seed, draw, scale, honest)
    proof = {"scale": scale, "tree": tree}
    return {"format": FORMAT, "routes": [], "score": None, "upper_bound": bound, "proof": proof}


def _leaf(seed, draw, scale, honest):
    data, _, kinds, points = solved(seed)
    worth = [math.ceil(Fraction(str(score)) * scale) for score in data["scores"]]
    style = draw.choice([(0, 1), (1, 1), (0, 0), (-0.5, 1.5)])
    duals = [round(draw.uniform(*style) * (score or 1)) for score in worth]
    ceilings = [max(sum(duals[p] for p in visits) for visits in sets) for sets in kinds]
    errors = [0, 0, 0, 3] if honest else [0, -1, -1, -3, -10 * scale]
    tolls = [0, 0, 5, 40] if honest else [0, 0, 5, -5, -40]

    def additions():
        return [[p, *draw.sample(points, min(len(points), draw.randint(0, 4)))] for p in points]

    return {
        "duals": duals,
        "tolls": [draw.choice(tolls) for _ in data.get("limits", ())],
        "ceilings": [ceiling + draw.choice(errors) for ceiling in ceilings],
        "sweeps": [[additions() for _ in range(draw.randint(0, 4))] for _ in kinds],
    }
