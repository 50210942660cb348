"""Searches and plans for the tests of the scatter search."""

from hypothesis import strategies as st

from spec_tests.strategies import instances
from top_ref import Instance
from top_ref.model.algorithm import Context
from top_ref.model.network import Network
from top_ref.model.stream import Stream
from top_ref.scatter.combination import largest_saving, repair
from top_ref.scatter.parameters import ScatterParameters
from top_ref.scatter.search import SearchState

seeds = st.integers(0, 2**32 - 1)


def new_search(instance, seed=0, **settings):
    return SearchState(Network(instance), ScatterParameters(**settings), Context(Stream(seed)))


def random_plan(search):
    """Feasible but poor: some of the points dealt out at random, and then trimmed."""
    network, stream = search.network, search.stream
    points = list(network.customers)
    stream.shuffle(points)
    routes = [[network.start, network.end] for _ in range(network.vehicles)]
    for point in points:
        if stream.below(4):
            stream.choice(routes).insert(1, point)
    return repair(search.space, stream, routes, largest_saving)


def busy_instance(seed, size=16, kind=None):
    """An instance on which several routes have several points each, and some are left over."""
    stream = Stream(seed)
    kind = kind or stream.choice(["plane", "grid", "service", "matrix", "symmetric"])
    side, steps = (5, 1) if kind == "grid" else (500, 100)
    points = [(stream.below(side) / steps, stream.below(side) / steps) for _ in range(size)]
    rows = [[1 + stream.below(50) / 10 for _ in range(size)] for _ in range(size)]
    if kind == "symmetric":
        rows = [[rows[min(a, b)][max(a, b)] for b in range(size)] for a in range(size)]
    return Instance(
        points=points,
        matrix=rows if kind in ("matrix", "symmetric") else None,
        scores=[stream.below(6) for _ in range(size)],
        service=[stream.below(4) / 4 for _ in range(size)] if kind == "service" else None,
        vehicles=1 + stream.below(3),
        tmax=9 + stream.below(7),
        end=stream.choice([-1, 0, None]),
    )


any_instance = st.builds(busy_instance, seeds) | instances()
