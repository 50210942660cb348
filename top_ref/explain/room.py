"""What a plan leaves of each limit, in exact decimals."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import MAX_PREC, Context, Decimal

from top_ref.checker.loads import load
from top_ref.model.instance import Instance
from top_ref.model.limits import Limit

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
        self._rooms: list[tuple[Limit, Decimal, list[int], bool]] = []
        for limit in instance.limits:
            for k, route in routes.items():
                if (most := limit.of_vehicle(k)) is not None:
                    self._rooms.append(
                        (limit, _minus(most, load(instance, limit, route)), [k], False)
                    )
        for limit in instance.limits:
            if limit.total is not None:
                taken = load(
                    instance, limit, (point for route in routes.values() for point in route)
                )
                self._rooms.append((limit, _minus(limit.total, taken), list(routes), True))

    def barred(self, point: int) -> dict[int, Overload]:
        """The vehicles that a limit keeps from a point. A total is named before a route's limit."""
        return {
            k: Overload(limit.name, _minus(limit.demands[point], left), in_total)
            for limit, left, vehicles, in_total in self._rooms
            if limit.demands[point] > left
            for k in vehicles
        }
