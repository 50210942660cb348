"""Check a certificate: routes, and a proof that no plan scores more than its upper bound.

    python -I certificate.py INSTANCE CERTIFICATE [SECONDS]

This file stands alone, and may be copied elsewhere. It reads top_ref's JSON instances and Chao's
text, works out everything from the instance, and decides in whole numbers. docs/certificates.md
states the format, and shows why the rule in ``check_leaf`` is sound. The rule comes first, then the
search for routes that it needs, and last the reading of the instance.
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
from operator import add, le, sub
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
Load = tuple[int, ...]
Label = tuple[int, int, int, Load]
"""A path: its time, its value, a mask of the visits that it remembers, and its load."""
Labels = dict[int, list[Label]]
"""For each customer, paths to it by rising time."""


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
    need(rules.within_totals(visited), "the routes are over a total limit")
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
    if "branch" not in tree[name]:
        check_leaf(rules, tree[name], plans, customers)
        return
    with_it, without_it = split(plans, tree[name]["branch"])
    check_node(rules, tree, name + "+", with_it)
    check_node(rules, tree, name + "-", without_it)


def split(plans: Subproblem, branch: list[Any]) -> tuple[Subproblem, Subproblem]:
    """The plans that visit a customer, or go straight from one to another, and the others."""
    a, b = whole(branch[0], 0), whole(branch[-1], 0)
    having = [n.keeping(lambda i, j: a == b or (i == a) == (j == b)) for n in plans.networks]
    lacking = [n.keeping(lambda i, j: j != b or a not in (b, i)) for n in plans.networks]
    with_it = plans._replace(networks=having, required=plans.required | {a, b})
    return with_it, plans._replace(networks=lacking)


def check_leaf(rules: "Rules", leaf: Json, plans: Subproblem, customers: set[int]) -> None:
    """List the routes that fall short of their ceilings by at most the slack, and pack them."""
    duals, ceilings = [whole(d) for d in leaf["duals"]], [whole(c, 0) for c in leaf["ceilings"]]
    tolls = [whole(toll, 0) for toll in leaf.get("tolls", ())]
    rests = {j: plans.scores[j] - duals[j] - rules.toll(j, tolls) for j in customers}
    slack = sum(rest for j, rest in rests.items() if rest > 0 or j in plans.required)
    slack += sum(n.vehicles * ceiling for n, ceiling in zip(plans.networks, ceilings, strict=True))
    slack += sum(tolls) - plans.target
    listed = []
    for kind, (network, ceiling) in enumerate(zip(plans.networks, ceilings, strict=True)):
        threshold = ceiling - max(slack, -1) - 1
        course, ahead = sweeps(network, duals, leaf["sweeps"][kind], threshold)
        for visits, value in routes_above(course, duals, ahead, threshold).items():
            need(value <= ceiling, "a route is worth more than its ceiling")
            listed.append((ceiling - value, kind, visits))
    penalties = {j: slack + 1 if j in plans.required else max(0, rests[j]) for j in customers}
    refute_packings(rules, plans, sorted(listed), ceilings, penalties, slack)


def refute_packings(
    rules: "Rules", plans: Subproblem, listed: Any, ceilings: Any, penalties: Any, slack: int
) -> None:
    """Try all disjoint listed routes whose losses fit in the slack. A set of routes is a mask."""
    shortfalls = [shortfall for shortfall, _, _ in listed]
    through = {j: mask([visits >> j & 1 for _, _, visits in listed]) for j in penalties}
    avoiding = {j: (1 << len(listed)) - 1 - routes for j, routes in through.items()}
    unlike = [mask([kind != k for _, kind, _ in listed]) for k in range(len(ceilings))]

    def affordable(slack: int) -> int:
        return (1 << bisect_right(shortfalls, slack)) - 1

    def search(visited: list[int], idle: list[int], live: int, left: list[int], slack: int) -> None:
        """Take one of the customers left, try each live route through it, and then leave it out."""
        while slack >= 0 and rules.within_totals(visited):
            served, live = [], live & affordable(slack)
            for j in left:
                if visiting := live & through[j]:
                    served.append(j)
                    if penalties[j] > slack and sum(idle) == 1:  # the last route must visit it
                        live = visiting
                elif (slack := slack - penalties[j]) < 0:
                    return
            if not served:
                score = sum(plans.scores[j] for j in visited)
                need(score < plans.target, "some routes together beat the upper bound")
                return
            needed = [j for j in served if penalties[j] > slack] or served[:1]
            j = min(needed, key=lambda j: (live & through[j]).bit_count())
            options, live = live & through[j], live & avoiding[j]
            for r in members(options):
                take(r, visited, list(idle), live, served, slack - shortfalls[r])
            left, slack = [i for i in served if i != j], slack - penalties[j]

    def take(r: int, visited: Any, idle: list[int], live: int, left: list[int], slack: int) -> None:
        """Add route r, and go on unless the vehicles left idle would lose too much."""
        rules.spend(0)
        _, kind, visits = listed[r]
        idle[kind] -= 1
        live &= affordable(slack) if idle[kind] else unlike[kind]
        for j in members(visits):
            if not (live := live & avoiding[j]):
                break
        if live or slack >= sum(n * ceiling for n, ceiling in zip(idle, ceilings, strict=True)):
            left = [j for j in left if not visits >> j & 1]
            search([*visited, *members(visits)], idle, live, left, slack)

    everyone = sorted(penalties, key=penalties.get, reverse=True)
    search([], [n.vehicles for n in plans.networks], affordable(slack), everyone, slack)


def mask(bits: list[int]) -> int:
    return int("0" + "".join("01"[bit] for bit in reversed(bits)), 2)


def members(mask: int) -> Iterator[int]:
    digits = f"{mask:b}"
    at = len(digits)
    while (at := digits.rfind("1", 0, at)) >= 0:
        yield len(digits) - 1 - at


# The routes of one kind of vehicle


@dataclass(frozen=True)
class RouteNetwork:
    """It holds every route that one kind of vehicle can drive."""

    vehicles: int
    depart: int
    deadline: int
    arcs: dict[int, dict[int, int]]
    """``arcs[i][j]`` is the travel from i to j, rounded down, plus the service at j."""
    windows: dict[int, list[tuple[int, int]]]
    """When each service may end."""
    demands: dict[int, Load]
    capacity: Load
    spend: Callable[[int], None]

    @property
    def customers(self) -> list[int]:
        return [j for j in self.arcs if j != DEPOT]

    def keeping(self, wanted: Callable[[int, int], object]) -> "RouteNetwork":
        """Only the wanted arcs, and the customers that still have a way in."""
        rows = {i: {j: row[j] for j in row if wanted(i, j)} for i, row in self.arcs.items()}
        return replace(self, arcs={i: rows[i] for i in {DEPOT}.union(*rows.values())})

    def mirrored(self) -> "RouteNetwork":
        """The same routes from their ends, on a clock that is negated and so still rises."""
        arcs = {j: {i: row[j] for i, row in self.arcs.items() if j in row} for j in self.arcs}
        windows = {j: sorted((-b, -a) for a, b in row) for j, row in self.windows.items()}
        depart, deadline = -self.deadline, -self.depart
        return replace(self, depart=depart, deadline=deadline, arcs=arcs, windows=windows)

    def wait(self, j: int, clock: int) -> int:
        """The first time from now on in a window of j, or else a time that is too late."""
        return next((max(clock, a) for a, b in self.windows[j] if clock <= b), self.deadline + 1)

    def unknown(self, duals: list[int], since: int) -> Labels:
        """Labels that stand for every path from this time on, as they have all the value."""
        times = {j: max(since, self.windows[j][0][0]) for j in self.customers}
        value = sum(max(0, duals[j]) for j in times)
        return {j: [(clock, value, 0, self.demands[j])] for j, clock in times.items()}


def sweeps(
    network: RouteNetwork, duals: list[int], hints: Iterable[Any], threshold: int
) -> tuple[RouteNetwork, Labels]:
    """Sweep from the end half way, and then from each end in turn, growing the ng-sets as hinted.

    Gives the network in the next direction, and the labels that lie ahead in it.
    """
    course, other, middle = network.mirrored(), network, (network.depart + network.deadline) // 2
    ahead, ng_sets = network.unknown(duals, network.depart), dict.fromkeys(network.arcs, 0)
    for number, additions in enumerate(hints):
        for point, *others in additions:
            ng_sets[point] = ng_sets.get(point, 0) | sum({1 << j for j in others if j in ng_sets})
        if number == 0:
            half = sweep(course, duals, ng_sets, network.unknown(duals, middle), threshold)
            ahead = {j: half[j] + rest for j, rest in course.unknown(duals, -middle).items()}
        else:
            ahead = sweep(course, duals, ng_sets, ahead, threshold)
        course, other = other, course
    return course, ahead


def sweep(
    network: RouteNetwork, duals: list[int], ng_sets: dict[int, int], ahead: Labels, threshold: int
) -> Labels:
    """Labels that stand for each beginning of each route above the threshold.

    On reaching a customer, a path forgets the visits that are not in its ng-set. One that has gone
    round cycles for too long forgets no more, so that every sweep ends.
    """
    steps = stepper(network, duals, ahead, threshold, buckets=10)
    labels: Labels = {j: [] for j in network.arcs}
    by_value: dict[int, list[tuple[int, int, Load]]] = {j: [] for j in network.arcs}
    fronts: dict[tuple[int, int, Load], tuple[list[Any], list[Any]]] = {}
    queue, held = [(network.depart, 0, DEPOT, 0, network.demands[DEPOT], 0)], 0
    while queue:
        clock, negated, i, memory, load, visits = heappop(queue)
        network.spend(len(queue) + (held := held + 1))
        for _, remembered, carried in by_value[i][: bisect_right(by_value[i], (negated + 1,))]:
            if remembered & memory == remembered and all(map(le, carried, load)):
                break  # an earlier label has as much value, no other visits and no more load
        else:
            insort(by_value[i], (negated, memory, load))
            labels[i].append(label := (clock, -negated, memory, load))
            for j, done, value, loaded in steps(i, label):
                kept = (memory & ng_sets[j] if visits < 4 * len(duals) else memory) | 1 << j
                times, values = fronts.setdefault((j, kept, loaded), ([-math.inf], [-math.inf]))
                if value > values[(at := bisect_right(times, done)) - 1]:  # none queued is as good
                    beyond = bisect_right(values, value, at)
                    times[at:beyond], values[at:beyond] = (done,), (value,)
                    heappush(queue, (done, -value, j, kept, loaded, visits + 1))
    return labels


def routes_above(
    network: RouteNetwork, duals: list[int], ahead: Labels, threshold: int
) -> dict[int, int]:
    """The visits and the value of every route above the threshold. Paths grow a visit a round."""
    steps, routes = stepper(network, duals, ahead, threshold, buckets=100), dict[int, int]()
    paths = {(DEPOT, 0): (network.depart, 0, 0, network.demands[DEPOT])}
    while paths:
        shorter, paths = paths, {}
        for (i, _), label in shorter.items():
            network.spend(len(paths) + len(routes))
            (clock, value, visits, _), last_leg = label, network.arcs[i].get(DEPOT)
            if value > threshold and last_leg is not None and clock + last_leg <= network.deadline:
                routes[visits] = value
            for j, done, gained, loaded in steps(i, label):
                if (key := (j, visits | 1 << j)) not in paths or done < paths[key][0]:
                    paths[key] = (done, gained, key[1], loaded)
    return routes


def stepper(
    network: RouteNetwork, duals: list[int], ahead: Labels, threshold: int, buckets: int
) -> Callable[[int, Label], Iterator[tuple[int, int, int, Load]]]:
    """A function from a path to the next steps that a label ahead lifts above the threshold."""
    times = {j: [label[0] for label in labels] for j, labels in ahead.items()}
    best = {j: [-math.inf, *accumulate((label[1] for label in ahead[j]), max)] for j in ahead}
    width = (network.deadline - network.depart) // buckets + 1

    @cache
    def ranked(i: int, clock: int) -> list[Any]:
        """The arcs by the most that they can lead to, so that a path can skip the poor ones."""
        arcs = ((j, leg) for j, leg in network.arcs[i].items() if j != DEPOT)
        rows = ((best[j][bisect_right(times[j], -clock - leg)], j, leg) for j, leg in arcs)
        return sorted(rows, reverse=True)

    def steps(i: int, label: Label) -> Iterator[tuple[int, int, int, Load]]:
        clock, value, memory, load = label
        lacking, room = threshold - value, load and tuple(map(sub, network.capacity, load))
        for promise, j, leg in ranked(i, clock - clock % width):
            if promise <= lacking:
                return
            if memory >> j & 1:
                continue
            if (done := clock + leg) < network.windows[j][-1][0]:
                done = network.wait(j, done)
            at, most = bisect_right(times[j], -done), best[j]
            while most[at] > lacking:
                _, more, later, rest = ahead[j][at := at - 1]
                if more > lacking and not later & memory and (not room or all(map(le, rest, room))):
                    loaded = load and tuple(map(add, load, network.demands[j]))
                    yield j, done, value + duals[j], loaded
                    break

    return steps


# The instance, in whole numbers


class VehicleKind(NamedTuple):
    """All that tells one vehicle from another."""

    start: int
    end: int | None
    depart: Fraction
    tmax: Fraction
    capacities: tuple[tuple[int, Fraction], ...]
    """The number of each limit on its route, and the most that it allows."""
    barred: frozenset[int]


class Rules:
    """An instance. Its times and loads are whole ticks, so fine that only roots are rounded."""

    def __init__(self, instance: Json, seconds: float) -> None:
        self.data = data = DEFAULTS | given(instance, KEYS)
        self.seconds, self.began, self.calls = seconds, time.process_time(), 0
        self.scores = [shortest(score) for score in data["scores"]]
        self.size, self.base_score = len(self.scores), shortest(data.get("base_score", 0))
        self.fleet = [data | given(vehicle, VEHICLE_KEYS) for vehicle in data.get("fleet", ())]
        self.vehicles = len(self.fleet) or whole(data.get("vehicles", 1), 1)
        self.required = frozenset(map(self.point, data.get("required", ())))
        names = [vehicle.get("name") for vehicle in data.get("fleet", ())]
        named = [(j, row) for j, row in enumerate(data.get("allowed", ())) if row is not None]
        self.allowed = {j: {number_of(k, names) for k in row} for j, row in named}
        self.limits = [given(limit, LIMIT_KEYS) for limit in data.get("limits", ())]
        demands = [[exact(demand, 0) for demand in limit["demands"]] for limit in self.limits]
        totals = {t: exact(x["total"], 0) for t, x in enumerate(self.limits) if "total" in x}
        depots = {depot for kind in self.kinds() for depot in (kind.start, kind.end)}
        self.customers = [j for j in range(self.size) if j not in depots]

        self.metric = data.get("metric", "matrix" if "matrix" in data else "euclidean")
        self.service = [exact(length, 0) for length in data.get("service", [0] * self.size)]
        self.windows = [windows_of(row) for row in data.get("windows", [None] * self.size)]
        self.matrix = [[shortest(NO_ROUTE.get(t, t)) for t in r] for r in data.get("matrix", ())]
        pace = 60 / shortest(data["speed"]) if "speed" in data else 1
        plane = data["points"] if self.metric == "euclidean" else ()
        places = [(exact(x) * pace, exact(y) * pace) for x, y in plane]
        rows: list[Any] = [self.service, totals.values(), *places, *self.matrix, *demands]
        rows += [*(kind[2:4] for kind in self.kinds()), *(w for row in self.windows for w in row)]
        self.ticks = 10**18 * math.lcm(*{number.denominator for row in rows for number in row})
        self.places, self.demands = [*map(self.in_ticks, places)], [*map(self.in_ticks, demands)]
        self.totals = {t: int(total * self.ticks) for t, total in totals.items()}

    def in_ticks(self, numbers: Iterable[Fraction]) -> tuple[int, ...]:
        return tuple(int(number * self.ticks) for number in numbers)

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
        each = [most[k] if isinstance(most, list) else most for most in each]
        capacities = tuple((t, exact(most, 0)) for t, most in enumerate(each) if most is not None)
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

    def within_totals(self, visits: list[int]) -> bool:
        return all(sum(self.demands[t][j] for j in visits) <= x for t, x in self.totals.items())

    def toll(self, j: int, tolls: list[int]) -> int:
        """What a customer pays, where each toll is the price of the whole of a total limit."""
        limits = ((t, toll) for t, toll in enumerate(tolls) if self.totals.get(t))
        return sum(toll * self.demands[t][j] // self.totals[t] for t, toll in limits)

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

    def day(self, kind: VehicleKind, points: list[int]) -> RouteNetwork:
        """A vehicle's times and loads, and the windows of those points that it may visit."""
        depart, deadline = self.in_ticks((kind.depart, kind.depart + kind.tmax + TOLERANCE))
        windows: dict[int, Any] = {}
        for j, service in ((j, self.service[j]) for j in points):
            ends = [(a + service, b + service + TOLERANCE) for a, b in self.windows[j]]
            if ends and j not in kind.barred and self.within_totals([j]):
                windows[j] = [*map(self.in_ticks, ends)]
        capacity = self.in_ticks(most for _, most in kind.capacities)
        demands = {j: tuple(self.demands[t][j] for t, _ in kind.capacities) for j in points}
        demands[DEPOT] = (0,) * len(capacity)
        return RouteNetwork(1, depart, deadline, {}, windows, demands, capacity, self.spend)

    def can_drive(self, kind: VehicleKind, visits: list[int]) -> bool:
        """Whether a route fits, even with its legs rounded up."""
        day = self.day(kind, visits)
        if not set(visits) <= day.windows.keys() & self.customers:
            return False
        here, clock, load = kind.start, day.depart, day.demands[DEPOT]
        for j in visits:
            clock = day.wait(j, clock + self.travel(here, j)[1] + int(self.service[j] * self.ticks))
            here, load = j, tuple(map(add, load, day.demands[j]))
        is_in_time = clock + self.travel(here, kind.end)[1] <= day.deadline
        return is_in_time and all(map(le, load, day.capacity))

    def network(self, kind: VehicleKind, count: int) -> RouteNetwork:
        """The points that sweeps without duals can reach. In the plane no detour saves time."""
        useful = [j for j in self.customers if self.scores[j] or j in self.required]
        day = self.day(kind, useful if self.metric == "euclidean" else self.customers)
        service = {j: int(self.service[j] * self.ticks) for j in day.windows}
        for i in (DEPOT, *service):
            self.spend(len(service) ** 2)
            here = kind.start if i == DEPOT else i
            day.arcs[i] = {j: self.travel(here, j)[0] + service[j] for j in service if j != i}
            day.arcs[i] |= {} if i == DEPOT else {DEPOT: self.travel(i, kind.end)[0]}
        _, labels = sweeps(day, [0] * self.size, [[], [], []], threshold=-1)
        network = day.keeping(lambda i, j: labels[i] and labels[j])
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
