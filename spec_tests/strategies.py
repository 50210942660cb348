"""Hypothesis strategies for small instances, rich in the awkward cases."""

from hypothesis import strategies as st

from top_ref import Instance
from top_ref.model.network import Network

KINDS = ("grid", "plane", "huge", "matrix", "symmetric", "rounded", "globe")


@st.composite
def instances(draw, max_points=9, kinds=KINDS):
    """Any kind of travel and of end, with budgets from nothing to everything."""
    size = draw(st.sampled_from([*range(max_points, 3, -1), *range(max_points, 0, -1)]))
    start = draw(st.sampled_from([0, 0, size // 2]))
    whole, fractional = st.integers(0, 9), st.sampled_from([0, 0.1, 0.2, 0.3, 1.5, 2.25, 7])
    instance = Instance(
        scores=draw(_column(draw(st.sampled_from([st.integers(1, 30), whole, fractional])), size)),
        service=draw(st.none() | _column(st.sampled_from([0, 0.5, 1, 2.3]), size)),
        vehicles=draw(st.sampled_from([2, 1, 2, 3, size + 2])),
        tmax=0,
        start=start,
        end=draw(st.sampled_from([size - 1, size - 1, start, None])),
        **draw(_travel(draw(st.sampled_from(kinds)), size)),
    )
    return instance.replace(tmax=draw(_budget(instance)))


def _column(values, size):
    return st.lists(values, min_size=size, max_size=size)


@st.composite
def _travel(draw, kind, size):
    if kind in ("matrix", "symmetric"):
        rows = draw(_column(_column(st.sampled_from([1, 2, 3, 0, 0.7, 5, 8, 40]), size), size))
        if kind == "symmetric":
            rows = [[rows[min(a, b)][max(a, b)] for b in range(size)] for a in range(size)]
        return {"matrix": rows}
    coordinate = {
        "grid": st.integers(0, 3),  # coincident points and ties
        "huge": st.integers(0, 999).map(lambda value: 1e9 + value * 1234567.1),
    }.get(kind, st.integers(-100, 100).map(lambda value: value / 10))
    travel = {"points": draw(_column(st.tuples(coordinate, coordinate), size))}
    if kind == "rounded":
        travel["metric"] = draw(st.sampled_from(["euc_2d", "ceil_2d", "att", "geo"]))
    if kind == "globe":
        travel.update(metric="great_circle", speed=draw(st.sampled_from([None, 900])))
    return travel


@st.composite
def _budget(draw, instance):
    """The length of some route, so that it lies exactly on the budget, or a multiple of it."""
    network = Network(instance)
    others = [p for p in range(network.size) if p not in (network.start, network.end)]
    visits = draw(st.permutations(others))[: draw(st.sampled_from([2, 3, 1, 4, 0, 99]))]
    length = network.length([network.start, *visits, network.end])
    return length * draw(st.sampled_from([1, 1, 1, 0.8, 1.3, 0.5, 0]))
