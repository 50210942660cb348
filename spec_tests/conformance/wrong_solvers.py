"""A greedy solver that shares nothing with top_ref: ``wrong_solvers.py FAULT LEAST MOST``.

It takes instances of LEAST to MOST points. With the fault ``none`` it is right.
"""

import json
import math
import random
import struct
import sys
import time
from decimal import Decimal

FAULT = sys.argv[1]
SIZES = range(int(sys.argv[2]), int(sys.argv[3]) + 1)
FEATURES = ["great_circle", "speed", "windows", "limits"] + ["required", "fleet"] * (
    FAULT == "gives-up"
)


def travel(instance, a, b):
    if b is None or a == b:
        return 0.0
    p, q = instance["points"][a], instance["points"][b]
    distance = math.dist(p, q)
    if instance["metric"] == "great_circle":
        step = -1 if FAULT == "latitude-first" else 1
        (x, y), (u, v) = (map(math.radians, point[::step]) for point in (p, q))
        h = math.sin((y - v) / 2) ** 2 + math.cos(y) * math.cos(v) * math.sin((x - u) / 2) ** 2
        distance = 2 * 6371.0088 * math.asin(math.sqrt(h))
    if FAULT == "single-precision" and len(instance["points"]) > 1100:
        (distance,) = struct.unpack("f", struct.pack("f", distance))
    return distance * 60 / instance.get("speed", 60)


def departure(instance, here, clock, point):
    """When the vehicle would leave the point, if it can go there next and still finish in time."""
    arrival = clock + travel(instance, here, point)
    windows = instance["windows"][point] if "windows" in instance else None
    starts = [max(arrival, a) for a, b in windows or () if b is None or arrival <= b]
    start = arrival if windows is None else min(starts, default=math.inf)
    service = instance["service"][point] if "service" in instance else 0
    forgets = FAULT == "last-wait" and instance["end"] is None and start < math.inf
    finish = (arrival if forgets else start) + service + travel(instance, point, instance["end"])
    return start + service if finish <= instance["tmax"] else None


def within_limits(instance, routes, point):
    for limit in instance.get("limits", ()):
        loads = [sum(Decimal(str(limit["demands"][p])) for p in r[1:]) for r in routes]
        demand, own = Decimal(str(limit["demands"][point])), limit.get("per_route")
        own = own[len(routes) - 1] if isinstance(own, list) else own
        total = None if FAULT == "no-totals" else limit.get("total")
        for load, most in ((loads[-1], own), (sum(loads), total)):
            if most is not None and load + demand > Decimal(str(most)):
                return False
    return True


def solve(instance, draw):
    scores, start, end = instance["scores"], instance["start"], instance["end"]
    left = sorted(set(range(len(scores))) - {start, end}, key=lambda p: -scores[p] * draw())
    lazy = FAULT == "gives-up" or (FAULT == "nothing-above-64" and len(scores) > 64)
    routes = []
    for _ in range(0 if lazy else min(instance["vehicles"], len(left))):
        routes.append(route := [start])
        clock = 0.0
        for point in list(left):
            leaves = departure(instance, route[-1], clock, point)
            if leaves is not None and within_limits(instance, routes, point):
                route.append(point)
                left.remove(point)
                clock = leaves
    result = {
        "routes": [route + [end] * (end is not None) for route in routes],
        "score": instance.get("base_score", 0) + sum(scores[p] for r in routes for p in r[1:]),
        "missing": sorted(set(left) & set(instance.get("required", ()))),
    }
    return result | {"optimal": FAULT == "optimal-at-100" and len(scores) == 100}


for line in sys.stdin:
    request, reply = json.loads(line), {"status": "unsupported"}
    instance = request.get("instance", {})
    if request["op"] == "hello":
        reply = {"status": "ok", "result": {"name": FAULT, "features": FEATURES}}
    elif len(instance["scores"]) in SIZES and instance["metric"] in ("euclidean", "great_circle"):
        time.sleep(0.3 * (FAULT == "overruns" and "base_score" in instance))
        generator = random.Random(None if FAULT == "unseeded" else request["seed"])
        reply = {"status": "ok", "result": solve(instance, lambda g=generator: 1 + g.random())}
    print(json.dumps({"id": request["id"], **reply}), flush=True)
