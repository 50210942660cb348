"""Choose a route's visits afresh by dynamic programming, among its own and the points beside it.

A route on time has no slack, so a gain often needs several drops and several additions at once, at
different hours. Small ruins seldom find those. But if every candidate has its place in the order,
the best choice is a path in an acyclic graph, whose labels are pairs of a time and a score.
"""

from collections import deque
from collections.abc import Iterator
from math import fsum, inf

from top_ref.ruin_recreate.moves.local_search import local_search
from top_ref.ruin_recreate.moves.repair import make_feasible
from top_ref.ruin_recreate.search import Routes, Search
from top_ref.ruin_recreate.windows.timed import TimedRoutes

RATE_SHARE = 0.72
"""Time is worth this share of what the solution earns with it."""

MOST_SKIPPED, MOST_LATENESS, NODES_A_STEP = 3, 1.5, 12
"""A path skips up to so many visits in a row. A candidate may be so many usual legs too late."""

_Label = tuple[float, float, int, tuple[int, ...], "_Label | None"]
"""A path: its time, negated score and last node, the points that it adds, and what it extends."""


def reselect(search: Search, solution: TimedRoutes, known: Routes) -> None:
    """Give each route that differs from the ``known`` one its best choice of visits."""
    rate = RATE_SHARE * solution.score / (fsum(solution.lengths) + solution.burden or 1.0)
    for route, old in enumerate(known):
        visits, before = solution.visits(route), solution.value(0.0)
        chosen = visits if visits in ([], old) else _best_path(search, solution, route, rate)
        if chosen != visits:
            solution.keep()
            solution.rewrite({route: chosen})
            local_search(solution, solution.moved(chosen))
            make_feasible(solution)
            if solution.value(0.0) <= before:
                solution.undo()


def _best_path(search: Search, solution: TimedRoutes, route: int, rate: float) -> list[int]:
    """Label each node in turn from the fronts of those before it. The result may pass a limit.

    A label's cost is the worth of its time less its score. It is dropped if another is as early and
    as rich, or if it costs a mean visit more than another.
    """
    data, day, visits = solution.data, solution.clock.day_of[route], solution.visits(route)
    margin, start = fsum(map(data.scores.__getitem__, visits)) / len(visits), data.starts[route]
    front: list[_Label] = [(time := solution.earliest[start], 0.0, start, (), None)]
    fronts, own = [(start, rate * time, front)], deque([0], maxlen=1 + MOST_SKIPPED)
    for node in search.paced(_candidates(solution, route, rate), NODES_A_STEP):
        into, opens, closes = data.into[node], day.opens[node], day.closes[node]
        allowed, bound, arrivals = margin if node < data.customers else inf, inf, []
        for last, least, front in reversed(fronts[own[0] :]):
            for label in front if least + rate * (leg := into[last]) <= bound else ():
                if (time := label[0] + leg) > closes:
                    break
                if time < opens or day.breaks[node]:
                    time = day.earliest(node, time)
                if (cost := label[1] + rate * time) <= bound and node not in label[3]:
                    arrivals.append((time, label[1], label))
                    bound = cost + allowed if cost + allowed < bound else bound
        front, richest, worth = [], inf, data.weights[node] - rate * data.burden[node]
        if not (added := (node,) if solution.route_of[node] < 0 else ()):
            own.append(len(fronts))
        for time, loss, label in sorted(arrivals):
            if loss < richest and loss + rate * time <= bound:
                front.append((time, (richest := loss) - worth, node, label[3] + added, label))
        fronts.append((node, bound - margin - worth, front))
    path, step = [], front[-1][-1] if front else None
    while step:
        path.append(step[2])
        step = step[-1]
    return path[-2::-1] if path else visits


def _candidates(solution: TimedRoutes, route: int, rate: float) -> Iterator[int]:
    """The nodes after the start, and in each leg the unvisited neighbours that pay their detour."""
    data, day, a = solution.data, solution.clock.day_of[route], solution.data.starts[route]
    solution.allowance, late = data.loads.mean_demand, MOST_LATENESS * data.usual_travel
    for b in (*solution.visits(route), data.ends[route]):
        near = [p for end in (a, b) if end < data.customers for p in solution.nearest[end]]
        there, back, leg, found = data.out_of[a], data.into[b], solution.legs[a], []
        for p in solution.unvisited(dict.fromkeys(near)):
            if rate * (there[p] + back[p] - leg + data.burden[p]) < data.weights[p]:
                opens_in_time = day.opens[p] + back[p] <= solution.latest[b] + late
                if opens_in_time and solution.earliest[a] + there[p] <= day.closes[p] + late:
                    found.append((there[p] - back[p], p))
        yield from (p for _, p in sorted(found) if solution.has_room(route, data.loads.demand[p]))
        yield (a := b)
