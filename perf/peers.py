r"""PyVRP or OR-Tools as a program for ``top-ref bench --command``, given its best chance.

    python -m perf.peers pyvrp {instance.json} {seed} {time_limit} [--weights 30,100,300]

It needs the ``peers`` extra. From the source folder, this compares PyVRP with the default solver:

    top-ref bench chao157 --every 8 --time-limit 5 -a ruin-recreate --name pyvrp --timeout 600 \
        --command 'python -m perf.peers pyvrp {instance.json} {seed} {time_limit}' -o peers.jsonl
    top-ref report peers.jsonl --table summary --convergence-plot peers.png

Both minimise distance plus the prizes left behind, in whole numbers. A distance cost of 0 would be
the true objective, but makes their search many times worse. So prizes are scaled until all of them
together are worth ``weight`` times the fleet's whole budget. Weights of 10 to 100 suit the public
sets, and 300 an instance where few points can be visited. Each weight gets the whole time limit,
in CPU seconds and without the building of its model, and the best feasible answer is printed.

Points out of reach are dropped, or PyVRP often returns nothing feasible. Every rounding is against
the peer, so that what fits for it fits for the checker. Neither takes a limit on the whole plan.
"""

import argparse
import json
import sys
import time
import warnings
from array import array
from collections.abc import Iterator
from itertools import pairwise
from math import ceil, floor, fsum
from typing import Any

from top_ref import Instance, Solution, TopRefError, read, verify
from top_ref.model.problem import Problem, Visits

SCALE = 10_000
WEIGHTS = "10,30,100"

Plan = dict[int, Visits]
"""The visits of each vehicle that is used."""


def main() -> None:
    parser = argparse.ArgumentParser(description=(__doc__ or "").splitlines()[0])
    parser.add_argument("peer", choices=PEERS)
    parser.add_argument("instance")
    parser.add_argument("seed", type=int)
    parser.add_argument("seconds", type=float, help="CPU seconds for each weight")
    parser.add_argument("--weights", default=WEIGHTS, help=f"default: {WEIGHTS}")
    given = parser.parse_args()
    weights = [float(weight) for weight in given.weights.split(",")]
    best = solve_with(given.peer, read(given.instance), weights, given.seconds, given.seed)
    answer = {"format": "top-ref/solution/1", "routes": best.routes, "vehicles": best.vehicles}
    print(json.dumps(answer))


def solve_with(
    peer: str, instance: Instance, weights: list[float], seconds: float, seed: int = 0
) -> Solution:
    """The best answer over the weights. It is infeasible only if all of them are."""
    model = WholeNumbers(instance)
    plans = [PEERS[peer](model, w, seconds, seed) if model.customers else {} for w in weights]

    def rank(solution: Solution) -> tuple[bool, float]:
        verdict = verify(instance, solution)
        return verdict.feasible, verdict.score

    return max(map(model.solution, plans), key=rank)


class WholeNumbers:
    """An instance in whole numbers. The places are the depots, and then the points in reach."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.problem = instance, Problem(instance)
        problem = self.problem
        binding = (r.total < min(sum(r.per_route), sum(r.demands)) for r in problem.resources)
        if len(problem.fleet) > 1 and any(binding):
            raise TopRefError("the peers take no limit on the whole plan")
        self.depots: list[int | None] = [*sorted(instance.depots)]
        self.depots += [None] * any(vehicle.end is None for vehicle in problem.fleet)
        self.places = [*self.depots, *problem.customers]
        self.customers = dict(enumerate(problem.customers, len(self.depots)))
        """The point at each place that is no depot."""
        self.legs = [array("q", self._legs_from(a)) for a in self.places]
        """The service at one place and the travel to the next. The open end is 0 away."""
        self.shifts = [(_up(v.depart), _down(v.depart + v.tmax)) for v in problem.fleet]
        self.budget = sum(back - depart for depart, back in self.shifts)
        self.horizon = max(back for _, back in self.shifts)

    def _legs_from(self, a: int | None) -> Iterator[int]:
        problem = self.problem
        for b in self.places:
            yield 0 if a is None or a == b else _up(problem.service[a] + problem.travel(a, b))

    def ends(self, k: int) -> tuple[int, int]:
        """The places where a vehicle starts and ends."""
        vehicle = self.problem.fleet[k]
        return self.depots.index(vehicle.start), self.depots.index(vehicle.end)

    def windows(self, point: int) -> list[tuple[int, int]]:
        """When the service at a point may start."""
        last = self.horizon / SCALE
        rounded = ((_up(a), _down(min(b, last))) for a, b in self.problem.windows[point])
        return [(a, b) for a, b in rounded if a <= b]

    def prizes(self, weight: float) -> list[int]:
        """For each point."""
        scores = self.problem.scores
        worth = weight * self.budget / (fsum(scores[p] for p in self.problem.customers) or 1)
        return [round(score * worth) for score in scores]

    def loads(self) -> Iterator[tuple[list[int], list[int]]]:
        """Each limit's demands by place and capacities by vehicle.

        They are scaled to the size of a budget, or PyVRP's penalties cannot outweigh the prizes.
        """
        for limit in self.problem.resources:
            most = [min(capacity, limit.total) for capacity in limit.per_route]
            unit = max(1, self.budget // (sum(most) or 1))
            demands = [0 if p is None else unit * limit.demands[p] for p in self.places]
            yield demands, [unit * capacity for capacity in most]

    def solution(self, plan: Plan) -> Solution:
        """The routes with their depots."""
        fleet, used = self.problem.fleet, [k for k in sorted(plan) if plan[k]]
        routes = [(fleet[k].start, *plan[k], fleet[k].end) for k in used]
        return Solution(
            tuple(tuple(point for point in route if point is not None) for route in routes),
            vehicles=tuple(used) if self.instance.names_vehicles else None,
        )


def _up(time: float) -> int:
    return ceil(time * SCALE - 1e-7)  # 0.1 + 0.2 is still 3,000


def _down(time: float) -> int:
    return floor(time * SCALE + 1e-7)


def pyvrp(model: WholeNumbers, weight: float, seconds: float, seed: int) -> Plan:
    """Iterated local search with its default settings, from the empty plan if that is feasible."""
    import pyvrp

    data = _pyvrp_data(model, weight)
    deadline = time.process_time() + seconds
    with warnings.catch_warnings(action="ignore"):
        best = pyvrp.solve(
            data,
            stop=lambda _: time.process_time() >= deadline,
            seed=seed,
            collect_stats=False,
            initial_solution=None if model.instance.required else pyvrp.Solution(data, []),
        ).best
    unused = [list(kind) for kind in model.problem.kinds]
    return {
        unused[route.vehicle_type()].pop(): [
            model.customers[data.client(stop.idx).location] for stop in route if stop.is_client()
        ]
        for route in best.routes()
    }


def _pyvrp_data(model: WholeNumbers, weight: float) -> Any:
    """The budget limits distance unless there are windows. A forbidden place is very far away."""
    import numpy
    import pyvrp

    problem, legs, loads = model.problem, numpy.array(model.legs), list(model.loads())
    types, matrices = [], []
    for k, *others in problem.kinds:
        if model.instance.allowed or not matrices:
            forbidden = [i for i, p in model.customers.items() if not problem.may_visit(k, p)]
            matrices.append(legs.copy())
            matrices[-1][:, forbidden] = 10 * model.horizon
            numpy.fill_diagonal(matrices[-1], 0)
        (start, end), (depart, back) = model.ends(k), model.shifts[k]
        timing = {"tw_early": depart, "tw_late": back}
        types.append(
            pyvrp.VehicleType(
                1 + len(others),
                capacity=[capacities[k] for _, capacities in loads],
                start_depot=start,
                end_depot=end,
                profile=len(matrices) - 1,
                **timing if model.instance.windows else {"max_distance": back - depart},
            )
        )
    clients, groups = _pyvrp_clients(model, weight, [demands for demands, _ in loads])
    locations = [pyvrp.Location(0, 0) for _ in model.places]
    depots = [pyvrp.Depot(place) for place in range(len(model.depots))]
    durations = matrices if model.instance.windows else [numpy.zeros_like(legs)] * len(matrices)
    return pyvrp.ProblemData(locations, clients, depots, types, matrices, durations, groups)


def _pyvrp_clients(
    model: WholeNumbers, weight: float, demands: list[list[int]]
) -> tuple[list[Any], list[Any]]:
    """A point with several windows is a group of clients, of which at most one is visited."""
    import pyvrp

    prizes, clients, groups = model.prizes(weight), list[Any](), list[Any]()
    for place, point in model.customers.items():
        windows, required = model.windows(point), point in model.instance.required
        if grouped := len(windows) > 1:
            members = [*range(len(clients), len(clients) + len(windows))]
            groups.append(pyvrp.ClientGroup(members, required))
        clients += [
            pyvrp.Client(
                place,
                delivery=[row[place] for row in demands],
                prize=prizes[point],
                required=required and not grouped,
                group=len(groups) - 1 if grouped else None,
                **{"tw_early": earliest, "tw_late": latest} if model.instance.windows else {},
            )
            for earliest, latest in windows
        ]
    return clients, groups


def ortools(model: WholeNumbers, weight: float, seconds: float, seed: int) -> Plan:
    """Guided local search over a transit matrix, with a disjunction a point. It takes no seed."""
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    vehicles = range(len(model.problem.fleet))
    starts, ends = map(list, zip(*map(model.ends, vehicles), strict=True))
    manager = pywrapcp.RoutingIndexManager(len(model.places), len(vehicles), starts, ends)
    routing = pywrapcp.RoutingModel(manager)
    _constrain(routing, manager, model, weight)
    settings = pywrapcp.DefaultRoutingSearchParameters()
    methods = routing_enums_pb2.LocalSearchMetaheuristic
    settings.local_search_metaheuristic = methods.GUIDED_LOCAL_SEARCH
    # Its own limit is on the wall clock, so it is only a backstop to the one on CPU time.
    settings.time_limit.FromMilliseconds(int(5_000 * seconds))
    deadline = time.process_time() + seconds
    routing.AddAtSolutionCallback(
        lambda: time.process_time() >= deadline and routing.solver().FinishCurrentSearch()
    )
    answer = routing.SolveWithParameters(settings)

    def visits(index: int) -> Iterator[int]:
        while not routing.IsEnd(index := answer.Value(routing.NextVar(index))):
            yield model.customers[manager.IndexToNode(index)]

    return {k: list(visits(routing.Start(k))) for k in vehicles} if answer else {}


def _constrain(routing: Any, manager: Any, model: WholeNumbers, weight: float) -> None:
    """Give OR-Tools' model its costs, its clock and its loads."""
    instance, prizes = model.instance, model.prizes(weight)
    transit = routing.RegisterTransitMatrix([list(row) for row in model.legs])
    routing.SetArcCostEvaluatorOfAllVehicles(transit)
    routing.AddDimension(transit, model.horizon * bool(instance.windows), model.horizon, False, "t")
    clock = routing.GetDimensionOrDie("t").CumulVar
    for k, (depart, back) in enumerate(model.shifts):
        clock(routing.Start(k)).SetValue(depart)
        clock(routing.End(k)).SetMax(back)
    for number, (demands, capacities) in enumerate(model.loads()):
        demand = routing.RegisterUnaryTransitVector(demands)
        routing.AddDimensionWithVehicleCapacity(demand, 0, capacities, True, f"load {number}")
    for place, point in model.customers.items():
        index, closed = manager.NodeToIndex(place), [(0, -1), *model.windows(point)]
        if point not in instance.required:
            routing.AddDisjunction([index], prizes[point])
        for (_, closes), (opens, _) in pairwise([*closed, (model.horizon + 1, 0)]):
            clock(index).RemoveInterval(closes + 1, opens - 1)
        for k in range(len(model.shifts)):
            if not model.problem.may_visit(k, point):
                routing.VehicleVar(index).RemoveValue(k)


PEERS = {"pyvrp": pyvrp, "ortools": ortools}

if __name__ == "__main__":
    try:
        main()
    except TopRefError as error:
        sys.exit(f"error: {error}")
