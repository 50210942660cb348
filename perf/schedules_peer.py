"""A schedule in PyVRP, modelled to give it its best chance.

PyVRP minimises distance plus the prizes left behind, so prizes are scaled until all of them
together are worth ``weight`` times the fleet's whole budget. Times are in hundredths, which is
exact for the truncated metrics. A point with several windows is a group of clients, of which at
most one is visited. A vehicle that is not allowed at a point finds it very far away. Points out
of reach are left out, and building the model is not charged to PyVRP.
"""

import time
import warnings
from math import fsum
from typing import Any

from top_ref import Instance, Solution
from top_ref.model.network import Network
from top_ref.model.problem import Problem

SCALE = 100
FAR = 10**7


def solve_with_pyvrp(instance: Instance, weight: float, seconds: float, seed: int) -> Solution:
    """Iterated local search with its default settings. The answer may be infeasible."""
    import pyvrp

    assert instance.metric.startswith("truncated"), "other metrics are not exact in hundredths"
    schedules = Network(instance).problem
    data = _problem(schedules, weight)
    deadline = time.process_time() + seconds
    with warnings.catch_warnings(action="ignore"):
        best = pyvrp.solve(
            data,
            stop=lambda _: time.process_time() >= deadline,
            seed=seed,
            collect_stats=False,
            initial_solution=None if instance.required else pyvrp.Solution(data, []),
        ).best
    unused = [list(kind) for kind in schedules.kinds]
    routes, vehicles = [], []
    for route in best.routes():
        vehicles.append(unused[route.vehicle_type()].pop())
        vehicle = schedules.fleet[vehicles[-1]]
        visits = [data.client(stop.idx).location for stop in route if stop.is_client()]
        routes.append((vehicle.start, *visits, vehicle.end))
    return Solution(routes=tuple(routes), vehicles=tuple(vehicles))


def _problem(schedules: Problem, weight: float) -> Any:
    import numpy
    import pyvrp

    instance, points = schedules.instance, range(schedules.size)
    travel = numpy.array([[_whole(instance.travel(a, b)) for b in points] for a in points])
    depots = sorted(instance.depots)
    types, matrices = [], []
    for kind in schedules.kinds:
        vehicle = schedules.fleet[kind[0]]
        if instance.allowed or not matrices:
            matrices.append(travel.copy())
            matrices[-1][:, [p for p in points if not schedules.may_visit(kind[0], p)]] = FAR
            numpy.fill_diagonal(matrices[-1], 0)
        types.append(
            pyvrp.VehicleType(
                len(kind),
                start_depot=depots.index(vehicle.start),
                end_depot=depots.index(vehicle.end),
                tw_early=_whole(vehicle.depart),
                tw_late=_whole(vehicle.depart + vehicle.tmax),
                profile=len(matrices) - 1,
            )
        )
    clients, groups = _clients(schedules, weight)
    locations = [pyvrp.Location(0, 0) for _ in points]
    garages = [pyvrp.Depot(point) for point in depots]
    return pyvrp.ProblemData(locations, clients, garages, types, matrices, matrices, groups)


def _clients(schedules: Problem, weight: float) -> tuple[list[Any], list[Any]]:
    import pyvrp

    budget = SCALE * fsum(vehicle.tmax for vehicle in schedules.fleet)
    worth = weight * budget / fsum(schedules.scores[point] for point in schedules.customers)
    clients: list[Any] = []
    groups: list[Any] = []
    for point in schedules.customers:
        windows, required = schedules.windows[point], point in schedules.required
        grouped = len(windows) > 1
        if grouped:
            members = [*range(len(clients), len(clients) + len(windows))]
            groups.append(pyvrp.ClientGroup(members, required))
        clients += [
            pyvrp.Client(
                point,
                service_duration=_whole(schedules.service[point]),
                tw_early=_whole(earliest),
                tw_late=_whole(min(latest, max(schedules.deadlines))),
                prize=round(schedules.scores[point] * worth),
                required=required and not grouped,
                group=len(groups) - 1 if grouped else None,
            )
            for earliest, latest in windows
        ]
    return clients, groups


def _whole(time: float) -> int:
    return round(time * SCALE)
