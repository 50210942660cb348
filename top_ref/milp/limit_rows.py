"""The part of an integer model that keeps limits: a row for each vehicle, and one for the total."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from decimal import MAX_PREC, Decimal, localcontext
from itertools import accumulate

from top_ref.milp.linear import Constraint, y
from top_ref.milp.vehicle_arcs import VehicleArcs
from top_ref.model.limits import Limit
from top_ref.model.problem import Problem


def limit_rows(problem: Problem, fleet: Mapping[int, VehicleArcs]) -> Iterator[Constraint]:
    """The rows in the instance's own decimals. A row without any demand is left out."""
    for n, limit in enumerate(problem.instance.limits):
        visits = {k: [(i, k) for i in arcs.visitable] for k, arcs in fleet.items()}
        for k in fleet:
            yield from _row(f"load_{n}_{k}", limit, visits[k], limit.of_vehicle(k))
        yield from _row(f"total_{n}", limit, [v for k in fleet for v in visits[k]], limit.total)


def _row(
    name: str, limit: Limit, visits: Sequence[tuple[int, int]], most: Decimal | None
) -> list[Constraint]:
    """Solvers' tolerances are absolute, so an extreme limit is scaled by a power of ten."""
    demands = [(limit.demands[i], y(i, k)) for i, k in visits if limit.demands[i]]
    if most is None or not demands:
        return []
    shift = 0 if -2 <= most.adjusted() <= 5 else 3 - most.adjusted()
    with localcontext(prec=MAX_PREC):
        terms = [(demand.scaleb(shift), variable) for demand, variable in demands]
        return [Constraint(name, terms, "<=", most.scaleb(shift))]


def cover_cuts(
    problem: Problem, vehicles: Sequence[int], plan: Sequence[Sequence[int]]
) -> Iterator[Constraint]:
    """Where a plan is over a limit, forbid the fewest of its visits that together are too much."""
    for resource in problem.resources:
        groups = [([k], resource.per_route[k]) for k in vehicles] + [
            (list(vehicles), resource.total)
        ]
        for group, most in groups:
            visits = sorted((i for k in group for i in plan[k]), key=lambda i: -resource.demands[i])
            if resource.load(visits) > most:
                fitting = bisect_right(list(accumulate(resource.demands[i] for i in visits)), most)
                terms = [(1, y(i, k)) for i in visits[: fitting + 1] for k in group]
                yield Constraint("cover", terms, "<=", fitting)
