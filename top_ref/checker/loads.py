"""What visits take of a limit, without rounding error."""

from collections.abc import Iterable
from decimal import MAX_PREC, Decimal, localcontext

from top_ref.model.instance import Instance
from top_ref.model.limits import Limit


def load(instance: Instance, limit: Limit, points: Iterable[int]) -> Decimal:
    """The sum of the points' demands, each once. Depots and unknown points count for nothing."""
    visits = {point for point in points if 0 <= point < instance.size} - instance.depots
    with localcontext(prec=MAX_PREC):
        return sum((limit.demands[point] for point in visits), Decimal(0))


def overloads(instance: Instance, k: int, route: Iterable[int]) -> int:
    """How many of its own limits vehicle ``k`` would break on this route."""
    limits = [(limit, limit.of_vehicle(k)) for limit in instance.limits]
    return sum(most is not None and load(instance, limit, route) > most for limit, most in limits)
