"""What a plan leaves of each limit, in exact decimals."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import MAX_PREC, Context, Decimal

from top_ref.checker.loads import load
from top_ref.model.instance import Instance

_minus = Context(prec=MAX_PREC).subtract


@dataclass(frozen=True)
class Overload:
    """By how much one more visit would exceed a limit, on its route or ``in_total``."""

    name: str
    excess: Decimal
    in_total: bool


class SpareRoom:
    """``routes`` has the points of every used vehicle, and of those unused ones that matter."""

    def __init__(self, instance: Instance, routes: Mapping[int, Sequence[int]]) -> None:
        groups = [([k], route, False) for k, route in routes.items()]
        groups.append((list(routes), [point for route in routes.values() for point in route], True))
        self._rooms = [
            (limit, _minus(most, load(instance, limit, points)), vehicles, in_total)
            for vehicles, points, in_total in groups
            for limit in instance.limits
            if (most := limit.total if in_total else limit.of_vehicle(vehicles[0])) is not None
        ]

    def barred(self, point: int) -> dict[int, Overload]:
        """The vehicles that a limit keeps from a point. A total is named before a route's limit."""
        return {
            k: Overload(limit.name, _minus(limit.demands[point], left), in_total)
            for limit, left, vehicles, in_total in self._rooms
            if limit.demands[point] > left
            for k in vehicles
        }
