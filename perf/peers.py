"""The same problem in PyVRP and OR-Tools, modelled to give each its best chance.

Both minimise distance plus the prizes left behind, in integers. A distance cost of 0 would be the
true objective, but makes their search many times worse. So prizes are scaled until all of them
together are worth ``weight`` times the fleet's whole budget; callers try each of ``WEIGHTS``.
Unreachable points are dropped, or PyVRP often returns nothing feasible. Distances are rounded up,
so that what fits for the peer fits for the checker. Building the matrix is not charged to them.
"""

import time
import warnings
from array import array
from dataclasses import dataclass
from math import ceil, floor, fsum
from typing import Any

from top_ref import Instance
from top_ref.model.network import Network

SCALE = 10_000
WEIGHTS = (10, 30, 100)

Routes = tuple[tuple[int, ...], ...]


@dataclass(frozen=True)
class IntegerModel:
    """Location 0 is the start, 1 the end, and the rest are the reachable points."""

    network: Network
    nodes: list[int]
    distances: "list[array[int]]"
    budget: int
    prizes: list[int]

    @classmethod
    def of(cls, instance: Instance, weight: float) -> "IntegerModel":
        network = Network(instance)
        nodes = [network.start, network.end, *network.customers]
        rows = ([ceil(network.leg(a, b) * SCALE) * (a != b) for b in nodes] for a in nodes)
        distances = [array("q", row) for row in rows]
        budget = floor(network.limit * SCALE)
        scores = [network.scores[node] for node in nodes]
        worth = weight * network.vehicles * budget / (fsum(scores) or 1)
        return cls(network, nodes, distances, budget, [round(score * worth) for score in scores])

    def routes(self, visits: list[list[int]]) -> Routes:
        """Turn lists of locations into a solution's routes."""
        return self.network.as_points([self.nodes[i] for i in (0, *way, 1)] for way in visits)


def pyvrp(model: IntegerModel, seconds: float, seed: int) -> Routes:
    """Iterated local search with its default settings, from the empty solution."""
    import numpy
    import pyvrp

    matrix = numpy.array(model.distances, dtype=numpy.int64)
    places = range(len(model.nodes))
    fleet = pyvrp.VehicleType(model.network.vehicles, end_depot=1, max_distance=model.budget)
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in places],
        clients=[pyvrp.Client(i, prize=model.prizes[i], required=False) for i in places[2:]],
        depots=[pyvrp.Depot(0), pyvrp.Depot(1)],
        vehicle_types=[fleet],
        distance_matrices=[matrix],
        duration_matrices=[numpy.zeros_like(matrix)],
    )
    deadline = time.process_time() + seconds
    with warnings.catch_warnings(action="ignore"):
        best = pyvrp.solve(
            data,
            stop=lambda _: time.process_time() >= deadline,
            seed=seed,
            collect_stats=False,
            initial_solution=pyvrp.Solution(data, []),
        ).best
    return model.routes([[s.idx + 2 for s in route if s.is_client()] for route in best.routes()])


def ortools(model: IntegerModel, seconds: float, seed: int) -> Routes:
    """Guided local search over a transit matrix, with a disjunction a point. It takes no seed."""
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    vehicles = model.network.vehicles
    manager = pywrapcp.RoutingIndexManager(
        len(model.nodes), vehicles, [0] * vehicles, [1] * vehicles
    )
    routing = pywrapcp.RoutingModel(manager)
    transit = routing.RegisterTransitMatrix([list(row) for row in model.distances])
    routing.SetArcCostEvaluatorOfAllVehicles(transit)
    routing.AddDimension(transit, 0, model.budget, True, "length")
    for location in range(2, len(model.nodes)):
        routing.AddDisjunction([manager.NodeToIndex(location)], model.prizes[location])
    settings = pywrapcp.DefaultRoutingSearchParameters()
    settings.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    # Its own limit is on the wall clock, so it is only a backstop to the one on CPU time.
    settings.time_limit.FromMilliseconds(int(5_000 * seconds))
    deadline = time.process_time() + seconds
    routing.AddAtSolutionCallback(
        lambda: time.process_time() >= deadline and routing.solver().FinishCurrentSearch()
    )
    answer = routing.SolveWithParameters(settings)
    used = range(vehicles if answer else 0)
    return model.routes([_visits(routing, manager, answer, vehicle) for vehicle in used])


def _visits(routing: Any, manager: Any, answer: Any, vehicle: int) -> list[int]:
    visits, index = [], routing.Start(vehicle)
    while not routing.IsEnd(index := answer.Value(routing.NextVar(index))):
        visits.append(manager.IndexToNode(index))
    return visits


PEERS = {"pyvrp": pyvrp, "ortools": ortools}
