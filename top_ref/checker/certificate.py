"""Check a certificate: routes, and a proof that no plan scores more than its upper bound.

    python -I certificate.py INSTANCE CERTIFICATE [SECONDS]

This file stands alone, and may be copied elsewhere. It reads top_ref's JSON instances and Chao's
text, works out everything from the instance, and decides in whole numbers. docs/certificates.md
states the format, and shows why the rule in ``check_node`` is sound.
"""

import json
import math
import sys
import time
from bisect import bisect_right, insort
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import cache
from heapq import heappop, heappush
from itertools import accumulate
from pathlib import Path
from typing import Any, NamedTuple

FORMAT = "top-ref/certificate/1"
TOLERANCE = Fraction(1, 10**9)
SECONDS, MOST_HELD = 600.0, 5_000_000
"""A check gives up after so much CPU time, or before it holds more paths (about 2 GB)."""

DEPOT = -1
"""The start as the tail of an arc, and the end as its head."""

NEVER, NO_ROUTE = 10**16, {None: 1e15, math.inf: 1e15}
DEFAULTS: dict[str, Any] = {"start": 0, "end": -1, "depart": 0}
KEYS = """format name comment $schema labels details unit clock first_day hours geographic scores
base_score points matrix metric speed service vehicles tmax start end fleet windows required allowed
limits"""
VEHICLE_KEYS, LIMIT_KEYS = "name start end depart tmax", "name demands per_route total"

Json = Mapping[str, Any]
Labels = dict[int, list[tuple[int, int, int, int]]]
"""For each customer, paths to it by rising time: the time, value, visits remembered and load."""


class NotProved(Exception):
    """The certificate does not show what it claims. The message says why."""


def need(condition: object, otherwise: str) -> None:
    if not condition:
        raise NotProved(otherwise)


def check(instance: Json, certificate: Json, seconds: float = SECONDS) -> str:
    """Say what a certificate proves about an instance, both parsed JSON, or raise ``NotProved``."""
    try:
        need(certificate["format"] == FORMAT, f"the format is not {FORMAT}")
        rules = Rules(instance, seconds)
        score, bound = certificate["score"], certificate["upper_bound"]
        most, claim = check_routes(rules, certificate), f"{score} is optimal"
        if bound is None:
            most, claim = None, "no plan makes every required visit"
        elif score is None or exact(bound) != exact(score):
            most, claim = exact(bound) - rules.base_score, f"no plan scores more than {bound}"
        if most is None or most < sum(rules.scores[j] for j in rules.customers):
            plans = all_plans(rules, most, whole(certificate["proof"]["scale"], 1))
            check_node(rules, certificate["proof"]["tree"], "root", plans)
    except (MemoryError, RecursionError):
        raise NotProved("the check ran out of memory") from None
    except Exception as error:  # whatever a damaged file breaks, it has proved nothing
        raise NotProved(f"a part is missing or damaged: {error!r:.100}") from None
    return claim


def check_routes(rules: "Rules", certificate: Json) -> Fraction | None:
    """What the routes collect, or ``None`` if no plan is claimed."""
    routes, score, visited = certificate["routes"], certificate["score"], []
    if score is None and routes == []:
        return None
    drivers = [whole(k, 0) for k in certificate.get("vehicles", range(len(routes)))]
    need(len(set(drivers)) == len(routes), "each route needs a vehicle of its own")
    for k, route in zip(drivers, routes, strict=True):
        need(k < rules.vehicles, f"there is no vehicle {k}")
        kind, points = rules.kind(k), [whole(point, 0) for point in route]
        visits = points[1:] if kind.end is None else points[1:-1]
        need(points[0] == kind.start and kind.end in (None, points[-1]), "a route has wrong ends")
        need(not visits or rules.can_drive(kind, visits), f"the route of vehicle {k} does not fit")
        visited += visits
    need(len(set(visited)) == len(visited), "a point is visited twice")
    need(rules.required <= set(visited), "a required visit is missing")
    need(rules.totals.allow(visited), "the routes are over a total limit")
    collected = Fraction(sum(rules.scores[j] for j in visited))
    need(float(collected + rules.base_score) == float(exact(score)), "the score is wrong")
    return collected


# The rule


class Subproblem(NamedTuple):
    """The plans that keep to a network for each kind of vehicle, and make the required visits."""

    networks: list["RouteNetwork"]
    required: frozenset[int]
    scores: list[int]
    target: int


def all_plans(rules: "Rules", most: Fraction | None, scale: int) -> Subproblem:
    """The root. A plan that beats ``most`` reaches the next multiple of the scores' divisor."""
    networks = [rules.network(kind, count) for kind, count in rules.kinds().items()]
    scores = [rules.scores[j] for network in networks for j in network.customers]
    common = math.lcm(*(score.denominator for score in scores))
    unit = Fraction(math.gcd(*(int(score * common) for score in scores)) or 1, common)
    target = 0 if most is None else math.ceil((most // unit + 1) * unit * scale)
    scaled = [math.ceil(score * scale) for score in rules.scores]
    return Subproblem(networks, rules.required, scaled, target)


def check_node(rules: "Rules", tree: Json, name: str, plans: Subproblem) -> None:
    """Show that none of the plans reaches the target."""
    customers = {j for network in plans.networks for j in network.customers}
    if not plans.required <= customers:
        return
    node = tree[name]
    duals, ceilings = [whole(d) for d in node["duals"]], [whole(c, 0) for c in node["ceilings"]]
    tolls = [whole(toll, 0) for toll in node.get("tolls", ())]
    rests = {j: plans.scores[j] - duals[j] - rules.toll(j, tolls) for j in customers}
    slack = sum(rest for j, rest in rests.items() if rest > 0 or j in plans.required)
    slack += sum(n.vehicles * ceiling for n, ceiling in zip(plans.networks, ceilings, strict=True))
    slack += sum(tolls) - plans.target
    is_leaf, listed, narrowed = slack < 0 or "branch" not in node, [], []
    for kind, (network, ceiling) in enumerate(zip(plans.networks, ceilings, strict=True)):
        threshold = ceiling - max(slack, -1) - 1
        course, ahead, used = sweeps(network, duals, node["sweeps"][kind], threshold)
        for visits, value in routes_above(course, duals, ahead, threshold if is_leaf else ceiling):
            if all(sum(old[j] for j in members(visits)) > low for old, low in network.thresholds):
                need(value <= ceiling, "a route is worth more than its ceiling")
                listed.append((ceiling - value, kind, visits))
        narrowed.append(replace(used, thresholds=(*network.thresholds, (duals, threshold))))
    if is_leaf:
        penalties = {j: slack + 1 if j in plans.required else max(0, rests[j]) for j in customers}
        refute_packings(rules, plans, sorted(listed), ceilings, penalties, slack)
    else:
        with_it, without_it = split(plans._replace(networks=narrowed), node["branch"])
        check_node(rules, tree, name + "+", with_it)
        check_node(rules, tree, name + "-", without_it)


def split(plans: Subproblem, branch: list[Any]) -> tuple[Subproblem, Subproblem]:
    """The plans that visit a customer, or go straight from one to another, and the others."""
    a, b = whole(branch[0], 0), whole(branch[-1], 0)
    having = [n.keeping(lambda i, j: a == b or (i == a) == (j == b)) for n in plans.networks]
    lacking = [n.keeping(lambda i, j: j != b or a not in (b, i)) for n in plans.networks]
    with_it = plans._replace(networks=having, required=plans.required | {a, b})
    return with_it, plans._replace(networks=lacking)


def refute_packings(
    rules: "Rules", plans: Subproblem, listed: Any, ceilings: Any, penalties: Any, slack: int
) -> None:
    """Try all disjoint listed routes whose losses fit in the slack. A set of routes is a mask."""
    shortfalls = [shortfall for shortfall, _, _ in listed]
    rows = {j: bytearray(len(listed) // 8 + 1) for j in (*penalties, *range(-len(ceilings), 0))}
    for r, (_, kind, visits) in enumerate(listed):
        for j in (*members(visits), ~kind):
            rows[j][r // 8] |= 1 << r % 8
    through = {j: int.from_bytes(row, "little") for j, row in rows.items()}  # ~kind: of that kind
    avoiding = {j: (1 << len(listed)) - 1 - routes for j, routes in through.items()}

    def search(visited: list[int], idle: list[int], live: int, left: list[int], slack: int) -> None:
        """Take one of the customers left, try each live route through it, and then leave it out."""
        while slack >= 0 and rules.totals.allow(visited):
            served, live = [], live & (1 << bisect_right(shortfalls, slack)) - 1
            for j in left:
                if visiting := live & through[j]:
                    served.append(j)
                    live = visiting if penalties[j] > slack and sum(idle) == 1 else live
                elif (slack := slack - penalties[j]) < 0:
                    return
            if not served:
                score = sum(plans.scores[j] for j in visited)
                need(score < plans.target, "some routes together beat the upper bound")
                return
            needed = [j for j in served if penalties[j] > slack] or served[:1]
            j = min(needed, key=lambda j: (live & through[j]).bit_count())
            options, live, left = live & through[j], live & avoiding[j], served
            for r in members(options):
                take(r, visited, list(idle), live, left, slack - shortfalls[r])
            left, slack = [i for i in left if i != j], slack - penalties[j]

    def take(r: int, visited: Any, idle: list[int], live: int, left: list[int], slack: int) -> None:
        """Add route r, and go on unless the vehicles left idle would lose too much."""
        rules.spend(0)
        _, kind, visits = listed[r]
        idle[kind] -= 1
        live &= (1 << bisect_right(shortfalls, slack)) - 1 & (-1 if idle[kind] else avoiding[~kind])
        for j in members(visits):
            if not (live := live & avoiding[j]):
                break
        if live or slack >= sum(n * ceiling for n, ceiling in zip(idle, ceilings, strict=True)):
            left = [j for j in left if not visits >> j & 1]
            search([*visited, *members(visits)], idle, live, left, slack)

    everyone = sorted(penalties, key=penalties.get, reverse=True)
    search([], [n.vehicles for n in plans.networks], (1 << len(listed)) - 1, everyone, slack)


def members(mask: int) -> Iterator[int]:
    digits = f"{mask:b}"
    at = len(digits)
    while (at := digits.rfind("1", 0, at)) >= 0:
        yield len(digits) - 1 - at


# The routes of one kind of vehicle


@dataclass(frozen=True)
class RouteNetwork:
    """It holds every route that one kind of vehicle drives in a plan that reaches the target."""

    vehicles: int
    depart: int
    deadline: int
    arcs: dict[int, dict[int, int]]
    """``arcs[i][j]`` is the travel from i to j, rounded down, plus the service at j."""
    windows: dict[int, list[tuple[int, int]]]
    """When each service may end."""
    loads: "PackedLoads"
    spend: Callable[[int], None]
    thresholds: tuple[tuple[list[int], int], ...] = ()
    """The duals of each node above, and the value that every such route exceeds under them."""

    @property
    def customers(self) -> list[int]:
        return [j for j in self.arcs if j != DEPOT]

    def keeping(self, wanted: Callable[[int, int], bool]) -> "RouteNetwork":
        """Only the wanted arcs, and the customers that still have a way in and a way out."""
        arcs = {i: [j for j in row if wanted(i, j)] for i, row in self.arcs.items()}
        kept = {DEPOT} | {j for row in arcs.values() for j in row if arcs[j]}
        rows = {i: {j: self.arcs[i][j] for j in arcs[i] if j in kept} for i in kept}
        return replace(self, arcs=rows)

    def mirrored(self) -> "RouteNetwork":
        """The same routes from their ends, on a clock that is negated and so still rises."""
        arcs = {j: {i: row[j] for i, row in self.arcs.items() if j in row} for j in self.arcs}
        windows = {j: sorted((-b, -a) for a, b in row) for j, row in self.windows.items()}
        depart, deadline = -self.deadline, -self.depart
        return replace(self, depart=depart, deadline=deadline, arcs=arcs, windows=windows)

    def unknown(self, duals: list[int], since: int) -> Labels:
        """Labels that stand for every path from this time on, as they have all the value."""
        times = {j: max(since, self.windows[j][0][0]) for j in self.customers}
        value = sum(max(0, duals[j]) for j in times)
        return {j: [(clock, value, 0, self.loads.of[j])] for j, clock in times.items()}


def sweeps(
    network: RouteNetwork, duals: list[int], hints: Iterable[Any], threshold: int
) -> tuple[RouteNetwork, Labels, RouteNetwork]:
    """Sweep from the end half way, and then from each end in turn, growing the ng-sets as hinted.

    Gives the network in the next direction, the labels that lie ahead in it, and the arcs in use.
    """
    course, other, middle = network.mirrored(), network, (network.depart + network.deadline) // 2
    ahead, ng_sets = network.unknown(duals, network.depart), dict.fromkeys(network.arcs, 0)
    taken = None
    for number, additions in enumerate(hints):
        for point, *others in additions:
            ng_sets[point] = ng_sets.get(point, 0) | sum({1 << j for j in others if j in ng_sets})
        if number == 0:
            half, _ = sweep(course, duals, ng_sets, network.unknown(duals, middle), threshold)
            ahead = {j: half[j] + rest for j, rest in course.unknown(duals, -middle).items()}
        else:
            ahead, taken = sweep(course, duals, ng_sets, ahead, threshold)
            taken = taken if course is network else {(j, i) for i, j in taken}
        course, other = other, course
    return course, ahead, network.keeping(lambda *arc: taken is None or arc in taken)


def sweep(
    network: RouteNetwork, duals: list[int], ng_sets: dict[int, int], ahead: Labels, threshold: int
) -> tuple[Labels, set[tuple[int, int]]]:
    """Labels that stand for each beginning of each route above the threshold, and their arcs.

    On reaching a customer, a path forgets the visits that are not in its ng-set. One that has gone
    round cycles for too long forgets no more, so that every sweep ends.
    """
    steps, guards = stepper(network, duals, ahead, threshold, buckets=10), network.loads.guards
    labels: Labels = {j: [] for j in network.arcs}
    by_value: dict[int, list[tuple[int, int, int]]] = {j: [] for j in network.arcs}
    queued: dict[tuple[int, int, int], tuple[list[Any], list[Any]]] = {}
    queue, taken, held = [(network.depart, 0, DEPOT, 0, 0, 0)], set(), 0
    while queue:
        clock, negated, i, memory, load, visits = heappop(queue)
        network.spend(len(queue) + (held := held + 1))
        for _, remembered, carried in by_value[i][: bisect_right(by_value[i], (negated + 1,))]:
            if remembered & memory == remembered and (guards + load - carried) & guards == guards:
                break  # an earlier label has as much value, no other visits and no more load
        else:
            insort(by_value[i], (negated, memory, load))
            labels[i].append((clock, -negated, memory, load))
            for done, value, j, loaded in steps(clock, -negated, i, memory, load):
                taken.add((i, j))
                kept = (memory & ng_sets[j] if visits < 4 * len(duals) else memory) | 1 << j
                times, values = queued.setdefault((j, kept, loaded), ([-math.inf], [-math.inf]))
                if value > values[(at := bisect_right(times, done)) - 1]:
                    beyond = bisect_right(values, value, at)
                    times[at:beyond], values[at:beyond] = (done,), (value,)
                    heappush(queue, (done, -value, j, kept, loaded, visits + 1))
    return labels, taken | {(j, DEPOT) for _, j in taken}


def routes_above(
    network: RouteNetwork, duals: list[int], ahead: Labels, threshold: int
) -> Iterable[tuple[int, int]]:
    """The visits and the value of every route above the threshold. Paths grow a visit a round."""
    steps = stepper(network, duals, ahead, threshold, buckets=100)
    routes: dict[int, int] = {}
    paths = {(DEPOT, 0): (network.depart, 0, 0)}
    while paths:
        shorter, paths = paths, {}
        for (i, visits), (clock, value, load) in shorter.items():
            network.spend(len(paths) + len(routes))
            last_leg = network.arcs[i].get(DEPOT)
            if value > threshold and last_leg is not None and clock + last_leg <= network.deadline:
                routes[visits] = value
            for done, gained, j, loaded in steps(clock, value, i, visits, load):
                if (key := (j, visits | 1 << j)) not in paths or done < paths[key][0]:
                    paths[key] = (done, gained, loaded)
    return routes.items()


def stepper(
    network: RouteNetwork, duals: list[int], ahead: Labels, threshold: int, buckets: int
) -> Callable[[int, int, int, int, int], Iterator[tuple[int, int, int, int]]]:
    """A function from a path to the next steps that a label ahead lifts above the threshold."""
    times = {j: [label[0] for label in labels] for j, labels in ahead.items()}
    best = {j: [-math.inf, *accumulate((label[1] for label in ahead[j]), max)] for j in ahead}
    width, loads = (network.deadline - network.depart) // buckets + 1, network.loads

    @cache
    def ranked(i: int, clock: int) -> list[Any]:
        """The arcs by the most that they can lead to, so that a path can skip the poor ones."""
        arcs = ((j, leg) for j, leg in network.arcs[i].items() if j != DEPOT)
        rows = ((best[j][bisect_right(times[j], -clock - leg)], j, leg) for j, leg in arcs)
        return sorted(rows, reverse=True)

    def steps(clock: int, value: int, i: int, memory: int, load: int) -> Iterator[Any]:
        lacking, room, guards = threshold - value, loads.room - load, loads.guards
        for promise, j, leg in ranked(i, clock - clock % width):
            if promise <= lacking:
                return
            if not memory >> j & 1:
                if (done := clock + leg) < network.windows[j][-1][0]:
                    done = next(max(done, a) for a, b in network.windows[j] if done <= b)
                at, most = bisect_right(times[j], -done), best[j]
                while most[at] > lacking:
                    _, more, later, rest = ahead[j][at := at - 1]
                    if more > lacking and not later & memory and (room - rest) & guards == guards:
                        yield done, value + duals[j], j, load + loads.of[j]
                        break

    return steps


# The instance, in whole numbers


class PackedLoads:
    """Several limits in one integer. Each has a field, whose top bit an overload clears."""

    def __init__(self, size: int, limits: Iterable[tuple[list[Fraction], Fraction | None]]) -> None:
        self.of, self.room, self.guards = [0] * size, 0, 0
        for demands, most in limits:
            if most is not None:
                scale = math.lcm(*(number.denominator for number in (most, *demands)))
                scale <<= self.guards.bit_length()
                self.of = [old + int(d * scale) for old, d in zip(self.of, demands, strict=True)]
                guard = 1 << int((1 + 2 * most + sum(demands)) * scale).bit_length()
                self.room, self.guards = self.room + guard + int(most * scale), self.guards + guard

    def allow(self, visits: Iterable[int]) -> bool:
        return (self.room - sum(self.of[j] for j in visits)) & self.guards == self.guards


class VehicleKind(NamedTuple):
    """All that tells one vehicle from another."""

    start: int
    end: int | None
    depart: Fraction
    tmax: Fraction
    capacities: tuple[Fraction | None, ...]
    barred: frozenset[int]


class Rules:
    """An instance. Its times are whole numbers of ticks, so fine that only roots are rounded."""

    def __init__(self, instance: Json, seconds: float) -> None:
        self.data = data = DEFAULTS | given(instance, KEYS)
        self.seconds, self.began, self.calls = seconds, time.process_time(), 0
        self.scores = [shortest(score) for score in data["scores"]]
        self.size, self.base_score = len(self.scores), shortest(data.get("base_score", 0))
        self.fleet = [data | given(vehicle, VEHICLE_KEYS) for vehicle in data.get("fleet", ())]
        self.vehicles = len(self.fleet) or whole(data.get("vehicles", 1), 1)
        self.required = frozenset(map(self.point, data.get("required", ())))
        names = [vehicle.get("name") for vehicle in data.get("fleet", ())]
        rows = [(j, row) for j, row in enumerate(data.get("allowed", ())) if row is not None]
        self.allowed = {j: {number_of(k, names) for k in row} for j, row in rows}
        self.limits = [given(limit, LIMIT_KEYS) for limit in data.get("limits", ())]
        self.demands = [[exact(demand, 0) for demand in limit["demands"]] for limit in self.limits]
        self.in_total = [at_most(limit.get("total")) for limit in self.limits]
        self.totals = PackedLoads(self.size, zip(self.demands, self.in_total, strict=True))
        depots = {depot for kind in self.kinds() for depot in (kind.start, kind.end)}
        self.customers = [j for j in range(self.size) if j not in depots]

        self.metric = data.get("metric", "matrix" if "matrix" in data else "euclidean")
        self.service = [exact(length, 0) for length in data.get("service", [0] * self.size)]
        self.windows = [windows_of(row) for row in data.get("windows", [None] * self.size)]
        self.matrix = [[shortest(NO_ROUTE.get(t, t)) for t in r] for r in data.get("matrix", ())]
        pace = 60 / shortest(data["speed"]) if "speed" in data else 1
        plane = data["points"] if self.metric == "euclidean" else ()
        places = [(exact(x) * pace, exact(y) * pace) for x, y in plane]
        times: list[Any] = [self.service, *places, *self.matrix, *(k[2:4] for k in self.kinds())]
        times += [window for row in self.windows for window in row]
        self.ticks = 10**18 * math.lcm(*{number.denominator for row in times for number in row})
        self.places = [(int(x * self.ticks), int(y * self.ticks)) for x, y in places]

    def spend(self, held: int) -> None:
        """Give up if the check takes too long, or holds too much."""
        self.calls += 1
        if self.calls % 64 == 0:
            spent = time.process_time() - self.began
            need(spent <= self.seconds, f"the check needs more than {self.seconds:g} CPU seconds")
            need(held <= MOST_HELD, "the check needs too much memory")

    def point(self, key: Any) -> int:
        return range(self.size)[number_of(key, self.data.get("labels", []))]

    def kind(self, k: int) -> VehicleKind:
        vehicle = self.fleet[k] if self.fleet else self.data
        end = None if vehicle["end"] is None else self.point(vehicle["end"])
        depart, tmax = exact(vehicle["depart"], 0), exact(vehicle["tmax"], 0)
        each = [limit.get("per_route") for limit in self.limits]
        capacities = tuple(at_most(most[k] if isinstance(most, list) else most) for most in each)
        barred = frozenset(j for j, vehicles in self.allowed.items() if k not in vehicles)
        return VehicleKind(self.point(vehicle["start"]), end, depart, tmax, capacities, barred)

    def kinds(self) -> dict[VehicleKind, int]:
        """How many vehicles there are of each kind, in the order of their first."""
        named = max((k + 1 for row in self.allowed.values() for k in row), default=0)
        listed = self.fleet or any(isinstance(x.get("per_route"), list) for x in self.limits)
        count = self.vehicles if listed else min(self.vehicles, named + 1)
        kinds = Counter(map(self.kind, range(count)))
        kinds[self.kind(count - 1)] += self.vehicles - count
        return kinds

    def toll(self, j: int, tolls: list[int]) -> int:
        """What a customer pays, where each toll is the price of the whole of a total limit."""
        limits = zip(tolls, self.demands, self.in_total, strict=False)
        return sum(toll * demands[j] // total for toll, demands, total in limits if total)

    def travel(self, a: int, b: int | None) -> tuple[int, int]:
        """Rounded down, and rounded up."""
        if b is None or a == b:
            return 0, 0
        if self.metric == "euclidean":
            (ax, ay), (bx, by) = self.places[a], self.places[b]
            root = math.isqrt(square := (ax - bx) ** 2 + (ay - by) ** 2)
            return root, root + (root * root < square)
        travel = self.matrix[a][b] if self.matrix else distance(self.data, a, b)
        return math.floor(travel * self.ticks), math.ceil(travel * self.ticks)

    def day(self, kind: VehicleKind, points: list[int]) -> "RouteNetwork":
        """A vehicle's times and loads, and the windows of those points that it may visit."""
        depart, deadline = kind.depart, kind.depart + kind.tmax + TOLERANCE
        loads, windows = PackedLoads(self.size, zip(self.demands, kind.capacities, strict=True)), {}
        for j, service in ((j, self.service[j]) for j in points):
            ends = [(a + service, b + service + TOLERANCE) for a, b in self.windows[j]]
            if ends and j not in kind.barred and self.totals.allow([j]):
                windows[j] = [(int(a * self.ticks), int(b * self.ticks)) for a, b in ends]
        times = int(depart * self.ticks), int(deadline * self.ticks)
        return RouteNetwork(1, *times, {}, windows, loads, self.spend)

    def can_drive(self, kind: VehicleKind, visits: list[int]) -> bool:
        """Whether a route fits, even with its legs rounded up."""
        day = self.day(kind, visits)
        if not set(visits) <= day.windows.keys() & self.customers or not day.loads.allow(visits):
            return False
        here, clock = kind.start, day.depart
        for j in visits:
            done = clock + self.travel(here, j)[1] + int(self.service[j] * self.ticks)
            ends = (max(done, a) for a, b in day.windows[j] if done <= b)
            here, clock = j, min(ends, default=day.deadline + 1)
        return clock + self.travel(here, kind.end)[1] <= day.deadline

    def network(self, kind: VehicleKind, count: int) -> RouteNetwork:
        """Every arc that sweeps without duals find a use for. In the plane no detour saves time."""
        useful = [j for j in self.customers if self.scores[j] or j in self.required]
        day = self.day(kind, useful if self.metric == "euclidean" else self.customers)
        service = {j: int(self.service[j] * self.ticks) for j in day.windows}
        for i in (DEPOT, *service):
            self.spend(len(service) ** 2)
            here = kind.start if i == DEPOT else i
            day.arcs[i] = {j: self.travel(here, j)[0] + service[j] for j in service if j != i}
            day.arcs[i] |= {} if i == DEPOT else {DEPOT: self.travel(i, kind.end)[0]}
        network = sweeps(day, [0] * self.size, [[], [], []], threshold=-1)[2]
        return replace(network, vehicles=min(count, len(network.customers)))


def distance(data: Json, a: int, b: int) -> Fraction:
    """Travel by a rounded metric, or on the globe. The rules define these by floats."""
    metric, (ax, ay), (bx, by) = data["metric"], *(map(float, data["points"][p]) for p in (a, b))
    square = (ax - bx) * (ax - bx) + (ay - by) * (ay - by)
    if metric in ("truncated_1", "truncated_2"):
        parts, dx, dy = 10 ** int(metric[-1]), exact(ax) - exact(bx), exact(ay) - exact(by)
        return Fraction(math.isqrt(int((dx * dx + dy * dy) * parts * parts)), parts)
    if metric == "geo":
        degrees = (int(v) + 5.0 * (v - int(v)) / 3.0 for v in (ax, ay, bx, by))
        ax, ay, bx, by = (3.141592 * value / 180.0 for value in degrees)
        q1, q2, q3 = math.cos(ay - by), math.cos(ax - bx), math.cos(ax + bx)
        cosine = min(1.0, max(-1.0, 0.5 * ((1.0 + q1) * q2 - (1.0 - q1) * q3)))
        return Fraction(int(6378.388 * math.acos(cosine) + 1.0))
    if metric == "great_circle":
        east, north = (math.sin(math.radians(gap) / 2.0) for gap in (ax - bx, ay - by))
        shrink = math.cos(math.radians(ay)) * math.cos(math.radians(by))
        haversine = min(1.0, north * north + shrink * (east * east))
        km = 2.0 * 6371.0088 * math.asin(math.sqrt(haversine))
        return exact(km * 60.0 / float(data["speed"]) if "speed" in data else km)
    length = math.sqrt(square / 10.0 if metric == "att" else square)
    rounded = {"euc_2d": int(length + 0.5), "ceil_2d": math.ceil(length), "att": math.ceil(length)}
    return Fraction(rounded[metric])


def windows_of(row: Any) -> list[tuple[Fraction, Fraction]]:
    pairs = [[0, None]] if row is None else row if not row or isinstance(row[0], list) else [row]
    return sorted((exact(a, 0), exact(NEVER if b is None else b, 0)) for a, b in pairs)


def exact(value: Any, least: float = -math.inf) -> Fraction:
    """A decimal as it is written."""
    number = Decimal(str(value))
    need(number.is_finite() and abs(number.adjusted()) < 500, f"{value!s:.40} is out of range")
    need(number >= least, f"{value!s:.40} is out of range")
    return Fraction(number)


def shortest(value: Any) -> Fraction:
    """A score or a matrix's entry is the shortest decimal that gives the same double."""
    return exact(float(value), 0)


def whole(value: Any, least: float = -math.inf) -> int:
    need(type(value) is int and value >= least, f"{value!s:.40} is not a whole number in range")
    return int(value)


def at_most(value: Any) -> Fraction | None:
    return None if value is None else exact(value, 0)


def number_of(key: Any, names: list[str]) -> int:
    return names.index(key) if isinstance(key, str) else whole(key, -1)


def given(data: Json, known: str) -> dict[str, Any]:
    """The keys that have a value. An unknown one could change the problem."""
    unknown = data.keys() - known.split()
    need(not unknown, f"the instance has unknown keys: {unknown}")
    return {key: value for key, value in data.items() if value is not None or key == "end"}


def read(path: str) -> Json:
    """A JSON object, or an instance in Chao's text: n, m and tmax, then x, y and score."""
    data = Path(path).read_bytes()
    text = data.decode(json.detect_encoding(data)).strip()
    if text.startswith("{"):
        return dict(json.loads(text, parse_float=Decimal))
    n, size, m, vehicles, tmax, budget, *cells = text.replace(";", " ").split()
    need((n, m, tmax) == ("n", "m", "tmax") and len(cells) == 3 * int(size), f"cannot read {path}")
    points = list(zip(cells[0::3], cells[1::3], strict=True))
    return {"vehicles": int(vehicles), "tmax": budget, "points": points, "scores": cells[2::3]}


def main(arguments: list[str]) -> int:
    """Exit with 0 if the claim is proved, and otherwise with 1."""
    try:
        need(len(arguments) in (2, 3), "give an INSTANCE, a CERTIFICATE and, if you like, SECONDS")
        seconds = float(arguments[2]) if arguments[2:] else SECONDS
        print(f"proved: {check(read(arguments[0]), read(arguments[1]), seconds)}")
    except (NotProved, OSError, ValueError, ArithmeticError, RecursionError) as error:
        print(f"not proved: {ascii(str(error))[1:-1]}")
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
