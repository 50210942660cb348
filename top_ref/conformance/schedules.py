"""Cases with windows, required visits and unlike vehicles, for the ports that ask for them.

Each instance is built around a planted plan. So it has a solution, its windows bind, and the plan
with one thing done to it makes a case for ``verify``.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import ceil, floor, isfinite
from typing import Any, NamedTuple

from top_ref.conformance import margins, samples
from top_ref.conformance.cases import Case, from_reference
from top_ref.conformance.requests import stream_for
from top_ref.external.protocol import OWN_SOLVER, SCHEDULE_KEYS, Json
from top_ref.external.sending import instance_as_sent
from top_ref.model.instance import Instance
from top_ref.model.network import Network
from top_ref.model.stream import Stream

MIXES = (SCHEDULE_KEYS, *((key,) for key in SCHEDULE_KEYS), ("windows", "required"))
"""All four constraints, each alone, and the pair that most solvers take."""

DAMAGES = ("none", "exchange", "drop", "add", "swap vehicles", "one vehicle", "no such vehicle")

LARGE_POINTS, LARGE_FLEET = 140, 12


class Planted(NamedTuple):
    """An instance, and each vehicle's visits in a plan that keeps its windows and permissions."""

    instance: Instance
    visits: list[list[int]]


def schedule_cases(level: int, topic: str, seed: int, fresh: int) -> Iterator[Case]:
    """So many fresh cases, and then the large and awkward ones, which are always the same."""
    for number in range(fresh):
        stream = stream_for(level, "schedule", seed, number)
        mix, damage = MIXES[number % len(MIXES)], DAMAGES[number % len(DAMAGES)]
        plan = planted(stream, mix, size=7 + stream.below(4), vehicles=1 + stream.below(3))
        yield _case(f"schedule-{seed}-{number}", level, topic, plan, stream, damage)
    yield from _on_the_deadline(level, topic)
    for number, mix in enumerate(MIXES):
        stream = stream_for(level, "large schedule", number)
        plan = planted(stream, mix, LARGE_POINTS, LARGE_FLEET)
        for damage in DAMAGES[: 1 if level == 1 else None]:
            name = f"large-schedule-{number}-{damage.replace(' ', '-')}"
            yield _case(name, level, topic, plan, stream, damage)


def _case(name: str, level: int, topic: str, plan: Planted, stream: Stream, damage: str) -> Case:
    if level == 2:
        return from_reference(name, 2, verify_request(plan, stream, damage))
    request = {"op": "solve", "instance": instance_as_sent(plan.instance), "seed": stream.word()}
    request |= {} if topic == OWN_SOLVER else {"algorithm": topic}
    return from_reference(name, 1, request)


def verify_request(plan: Planted, stream: Stream, damage: str) -> Json:
    """The plan with one of ``DAMAGES`` done to it, which may or may not break a rule."""
    instance = plan.instance
    vehicles = [k for k, visits in enumerate(plan.visits) if visits] or [0]
    routes = [list(plan.visits[k]) for k in vehicles]
    route = stream.choice(routes)
    place = stream.below(len(route) or 1)
    taken = {*instance.depots, *(point for visits in routes for point in visits)}
    if damage == "exchange":
        route[place : place + 2] = route[place : place + 2][::-1]
    elif damage == "drop":
        del route[place : place + 1]
    elif damage == "add" and len(taken) < instance.size:
        route.insert(place, stream.choice([p for p in range(instance.size) if p not in taken]))
    for k, visits in zip(vehicles, routes, strict=True):
        vehicle = instance.vehicle(k)
        visits[:] = [vehicle.start, *visits, *([] if vehicle.end is None else [vehicle.end])]
    named = {
        "swap vehicles": vehicles[::-1],
        "one vehicle": [vehicles[-1], *vehicles[1:]],
        "no such vehicle": [instance.vehicles, *vehicles[1:]],
    }.get(damage, vehicles)
    request = {"op": "verify", "instance": instance_as_sent(instance), "routes": routes}
    return request | ({"vehicles": named} if instance.names_vehicles else {})


def greedy_plan(instance: Instance, stream: Stream) -> Planted:
    """A plan for a given instance: points in random order, each appended where it fits."""
    schedules = Network(instance).problem
    visits: list[list[int]] = [[] for _ in schedules.fleet]
    for point in [*instance.required, *samples.shuffled(stream, list(schedules.customers))]:
        if not any(point in route for route in visits):
            fitting = (
                r for k, r in enumerate(visits) if isfinite(schedules.finish(k, [*r, point]))
            )
            next(fitting, []).append(point)
    return Planted(instance, visits)


def planted(stream: Stream, constraints: Sequence[str], size: int, vehicles: int) -> Planted:
    """Deal out two thirds of the points, and then set limits that this plan only just keeps."""
    base = samples.random_instance(stream, stream.choice(["plane", "service", "matrix"]), size)
    instance = base.replace(vehicles=vehicles)
    if "fleet" in constraints:
        instance = instance.replace(fleet=[_vehicle(stream, k) for k in range(vehicles)])
    points = samples.shuffled(stream, [p for p in range(size) if p not in instance.depots])
    dealt = points[: ceil(2 * len(points) / 3)]
    visits = [dealt[k::vehicles] for k in range(vehicles)]
    changes = _times(stream, instance, visits, "windows" in constraints)
    if "required" in constraints:
        changes["required"] = dealt[::3]
    if "allowed" in constraints:
        owners = {point: k for k, route in enumerate(visits) for point in route}
        changes["allowed"] = {
            point: {owners.get(point, 0), stream.below(vehicles)} for point in points[::2]
        }
    return Planted(instance.replace(**changes), visits)


def _vehicle(stream: Stream, k: int) -> dict[str, Any]:
    start, end = stream.below(2), stream.choice([0, 1, 2, None])
    return {"name": f"van {k}", "start": start, "end": end, "depart": stream.choice([0, 4, 12.5])}


def _times(
    stream: Stream, instance: Instance, visits: list[list[int]], has_windows: bool
) -> dict[str, Any]:
    """Budgets, and windows if they are wanted, within which each vehicle makes its visits."""
    ordinary = (point for point in range(instance.size) if point not in instance.depots)
    windows = {point: _windows(stream, stream.below(40))[0] for point in ordinary}
    budgets = []
    for k, route in enumerate(visits):
        vehicle = instance.vehicle(k)
        here, time = vehicle.start, vehicle.depart
        for point in route:
            time += instance.travel(here, point)
            if has_windows:
                windows[point], time = _windows(stream, time)
            here, time = point, time + instance.service[point]
        time += 0 if vehicle.end is None else instance.travel(here, vehicle.end)
        budgets.append(_tenth_above(time - vehicle.depart))
    changes: dict[str, Any] = {"tmax": max(budgets), "windows": windows if has_windows else None}
    if instance.fleet is not None:
        changes["fleet"] = [replace(v, tmax=budgets[k]) for k, v in enumerate(instance.fleet)]
    return changes


def _windows(stream: Stream, arrival: float) -> tuple[list[tuple[float, float | None]], float]:
    """Windows for a vehicle that arrives at a time, and when its service then starts."""
    before, later = max(0, floor(arrival) - 3), ceil(arrival) + 1 + stream.below(6)
    missed: list[tuple[float, float | None]] = [(0, before)] if before else []
    choices: list[tuple[list[tuple[float, float | None]], float]] = [
        ([(before, _tenth_above(arrival))], arrival),
        ([(later, later + stream.below(4))], later),
        ([*missed, (later, later + 2), (later + 9, later + 12)], later),
        ([(before, None)], arrival),
    ]
    return stream.choice(choices)


def _tenth_above(time: float) -> float:
    """Rounded up to a tenth. Noise from adding floats does not count, so a sum of tenths stays."""
    return ceil(10 * time - 1e-10) / 10


def _on_the_deadline(level: int, topic: str) -> Iterator[Case]:
    """Point 1 is reached just inside the tolerance of its window, and point 2 just outside."""
    for margin in margins.MARGINS:
        time = margin.deadline
        instance = Instance(
            points=[(0, 0), (time + margin.inside, 0), (0, time + margin.outside), (0, 0)],
            scores=[0, 1, 2, 0],
            windows=[None, [(0, time)], [(0, time)], None],
            vehicles=2,
            tmax=3 * time,
        )
        for point in (1, 2)[:level]:
            plan, name = Planted(instance, [[point], []]), f"window-{margin.name}-{point}"
            yield _case(name, level, topic, plan, stream_for(name), "none")
