"""Hypothesis strategies for small instances, rich in the awkward cases."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from top_ref.model.errors import InputError, import_extra, unknown_name
from top_ref.model.instance import CONSTRAINTS, SCHEDULE, Instance
from top_ref.model.network import Network

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

KINDS = ("grid", "plane", "huge", "matrix", "symmetric", "rounded", "globe")
"""The kinds of travel. A ``grid`` is full of ties, ``huge`` coordinates of about 1e9 strain floats,
and ``rounded`` stands for TSPLIB's metrics."""

Draw = Callable[[Any], Any]


def instances(
    max_points: int = 9, kinds: Sequence[str] = KINDS, *, plain: bool = False
) -> "SearchStrategy[Instance]":
    """Any kind of travel and of end, with budgets from nothing to everything.

    ``plain`` keeps to the form of the public benchmarks: Euclidean, without service times, and
    from the first point to the last.
    """
    if plain:
        kinds = [kind for kind in kinds if kind in ("grid", "plane", "huge")]
    _check(max_points, 2 if plain else 1, "kind", kinds, KINDS)
    strategy: SearchStrategy[Instance] = _st().composite(_instance)(max_points, kinds, plain)
    return strategy


def schedules(
    max_points: int = 8, kinds: Sequence[str] = KINDS, constraints: Sequence[str] = SCHEDULE
) -> "SearchStrategy[Instance]":
    """Instances with one or more of the ``constraints``, which may include ``limits``.

    Some have no solution.
    """
    _check(max_points, 4, "kind", kinds, KINDS)
    _check(max_points, 4, "constraint", constraints, CONSTRAINTS)
    strategy: SearchStrategy[Instance] = _st().composite(_schedule)(max_points, kinds, constraints)
    return strategy


def _st() -> Any:
    return import_extra("hypothesis.strategies", "testing")


def _check(points: int, least: int, what: str, names: Sequence[str], valid: Sequence[str]) -> None:
    if type(points) is not int or points < least:
        raise InputError(f"max_points must be a whole number of at least {least}, not {points!r}")
    if isinstance(names, str) or not names:
        raise InputError(f"give a list of at least one {what}: {', '.join(valid)}")
    for name in names:
        if name not in valid:
            raise unknown_name(what, name, valid)


def _instance(
    draw: Draw, max_points: int, kinds: Sequence[str], plain: bool, least: int = 1
) -> Instance:
    """Hypothesis favours the first of its choices, so the larger sizes come first."""
    st = _st()
    sizes = [*range(max_points, 3, -1), *range(max_points, max(least, 1 + plain) - 1, -1)]
    size = draw(st.sampled_from(sizes))
    start = 0 if plain else draw(st.sampled_from([0, 0, size // 2]))
    whole, fractional = st.integers(0, 9), st.sampled_from([0, 0.1, 0.2, 0.3, 1.5, 2.25, 7])
    service = st.none() | _column(st.sampled_from([0, 0.5, 1, 2.3]), size)
    instance = Instance(
        scores=draw(_column(draw(st.sampled_from([st.integers(1, 30), whole, fractional])), size)),
        service=None if plain else draw(service),
        vehicles=draw(st.sampled_from([2, 1, 2, 3, size + 2])),
        tmax=0,
        start=start,
        end=-1 if plain else draw(st.sampled_from([size - 1, size - 1, start, None])),
        **_travel(draw, draw(st.sampled_from(kinds)), size),
    )
    return instance.replace(tmax=_budget(draw, instance))


def _column(values: Any, size: int) -> Any:
    return _st().lists(values, min_size=size, max_size=size)


def _travel(draw: Draw, kind: str, size: int) -> dict[str, Any]:
    st = _st()
    if kind in ("matrix", "symmetric"):
        rows = draw(_column(_column(st.sampled_from([1, 2, 3, 0, 0.7, 5, 8, 40]), size), size))
        if kind == "symmetric":
            rows = [[rows[min(a, b)][max(a, b)] for b in range(size)] for a in range(size)]
        return {"matrix": rows}
    coordinate = {
        "grid": st.integers(0, 3),
        "huge": st.integers(0, 999).map(lambda value: 1e9 + value * 1234567.1),
    }.get(kind, st.integers(-100, 100).map(lambda value: value / 10))
    travel = {"points": draw(_column(st.tuples(coordinate, coordinate), size))}
    if kind == "rounded":
        travel["metric"] = draw(st.sampled_from(["euc_2d", "ceil_2d", "att", "geo"]))
    if kind == "globe":
        travel.update(metric="great_circle", speed=draw(st.sampled_from([None, 900])))
    return travel


def _budget(draw: Draw, instance: Instance) -> float:
    """The length of some route, so that it lies exactly on the budget, or a multiple of it."""
    st, network = _st(), Network(instance)
    others = [p for p in range(network.size) if p not in (network.start, network.end)]
    visits = draw(st.permutations(others))[: draw(st.sampled_from([2, 3, 1, 4, 0, 99]))]
    factor: float = draw(st.sampled_from([1, 1, 1, 0.8, 1.3, 0.5, 0]))
    return network.length([network.start, *visits, network.end]) * factor


def _schedule(
    draw: Draw, max_points: int, kinds: Sequence[str], constraints: Sequence[str]
) -> Instance:
    st = _st()
    instance = _instance(draw, max_points, kinds, plain=False, least=4)
    instance = instance.replace(vehicles=min(instance.vehicles, 3))
    chosen = draw(st.lists(st.sampled_from(constraints), min_size=1, unique=True))
    if "fleet" in chosen:
        instance = instance.replace(fleet=draw(_column(_vehicles(instance), instance.vehicles)))
    points = st.sampled_from([p for p in range(instance.size) if p not in instance.depots])
    fleet = st.lists(st.integers(0, instance.vehicles - 1), unique=True)
    strategies = {
        "windows": st.dictionaries(points, st.lists(_windows(instance), max_size=3), min_size=1),
        "required": st.lists(points, min_size=1, max_size=2, unique=True),
        "allowed": st.dictionaries(points, fleet, min_size=1),
        "limits": st.lists(_limits(instance), min_size=1, max_size=2),
    }
    drawn = {key: draw(each) for key, each in strategies.items() if key in chosen}
    return instance.replace(**drawn)


def _vehicles(instance: Instance) -> Any:
    """Only the first two points and the last serve as depots, so that some point is left."""
    st, tmax = _st(), instance.tmax
    choices = {
        "start": [0, 1],
        "end": [0, 1, instance.size - 1, None],
        "depart": [0, tmax / 4, tmax],
        "tmax": [tmax, tmax / 2, 2 * tmax],
    }
    return st.fixed_dictionaries({key: st.sampled_from(each) for key, each in choices.items()})


def _windows(instance: Instance) -> Any:
    """They open and close at eighths of the budget, or just when a direct trip would arrive."""
    st = _st()
    direct = [instance.travel(instance.vehicle(0).start, p) for p in range(instance.size)]
    times = st.sampled_from([instance.tmax * k / 8 for k in range(11)] + direct)
    return st.tuples(times, times).map(sorted) | st.tuples(times, st.none())


def _limits(instance: Instance) -> Any:
    """Sums of these demands often meet a limit exactly, which in floats they would miss."""
    st = _st()
    demands = _column(st.sampled_from([1, 0, 0.1, 0.2, 2]), instance.size)
    most = st.sampled_from([2, 0.3, 1, 3.3, 0])
    per_route = most | _column(most | st.none(), instance.vehicles)
    total = st.fixed_dictionaries({"demands": demands, "total": most}, optional={"per_route": most})
    return st.fixed_dictionaries({"demands": demands, "per_route": per_route}) | total
