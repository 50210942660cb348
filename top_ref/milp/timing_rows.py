"""The part of an integer model that keeps time windows.

``t_i`` is the start of the service at i, whichever vehicle comes. Along every arc in use it rises
by at least the service and the travel; on other arcs a large enough constant lifts that condition.
A point with several windows has a binary ``w_i_n`` for each.
"""

from collections.abc import Iterator, Sequence

from top_ref.milp.linear import Constraint, Terms, Variable, t, time_scale, w, x, y
from top_ref.milp.vehicle_arcs import VehicleArcs
from top_ref.model.constraints import Window
from top_ref.model.problem import Problem


class TimingRows:
    """Times count from the first departure, and ``margin`` is added to every window's end."""

    def __init__(
        self,
        problem: Problem,
        customers: Sequence[int],
        fleet: dict[int, VehicleArcs],
        margin: float,
    ) -> None:
        self._problem, self._fleet = problem, fleet
        self.origin = min(arcs.vehicle.depart for arcs in fleet.values())
        span = max(arcs.vehicle.depart - self.origin + arcs.limit for arcs in fleet.values())
        self.scale = time_scale(span)
        self._windows: dict[int, list[Window]] = {}
        """Each customer's windows in the model's own time. One that has none is never visited."""
        for i in customers:
            shifted = ((a - self.origin, b - self.origin + margin) for a, b in problem.windows[i])
            cut = ((max(a, 0.0), min(b, span)) for a, b in shifted)
            self._windows[i] = [(self.scale * a, self.scale * b) for a, b in cut if a <= b]

    def variables(self) -> Iterator[Variable]:
        """A time for each customer, and a choice among its windows if it has several."""
        for i, windows in self._windows.items():
            yield Variable(t(i), bounds=self._range(i))
            yield from (Variable(w(i, n)) for n in range(len(windows)) if len(windows) > 1)

    def constraints(self) -> Iterator[Constraint]:
        """The choice of windows, and a row for each arc that could make a vehicle late."""
        for i, windows in self._windows.items():
            if len(windows) != 1:
                yield from self._choice_of_window(i, windows)
        for k, arcs in self._fleet.items():
            for i, j in arcs:
                if (i, j) != (arcs.start, arcs.end):
                    yield from self._precedence(arcs, i, j, k)

    def _range(self, i: int) -> Window:
        windows = self._windows[i]
        return (windows[0][0], windows[-1][1]) if windows else (0.0, 0.0)

    def _choice_of_window(self, i: int, windows: Sequence[Window]) -> Iterator[Constraint]:
        chosen = [(1.0, w(i, n)) for n in range(len(windows))]
        yield Constraint(f"window_{i}", [*chosen, *((-1, y(i, k)) for k in self._fleet)], "=", 0)
        if windows:
            first, last = self._range(i)
            opens = [(first - a, w(i, n)) for n, (a, _) in enumerate(windows) if a > first]
            closes = [(last - b, w(i, n)) for n, (_, b) in enumerate(windows) if b < last]
            yield Constraint(f"opens_{i}", [(1, t(i)), *opens], ">=", first)
            yield Constraint(f"closes_{i}", [(1, t(i)), *closes], "<=", last)

    def _precedence(self, arcs: VehicleArcs, i: int, j: int, k: int) -> Iterator[Constraint]:
        """If the arc is used, ``t_i + leg <= t_j``. A vehicle's start and end have fixed times."""
        depart = arcs.vehicle.depart - self.origin
        leg = self.scale * (self._problem.service[i] + arcs.travel(i, j))
        terms: Terms = []
        most = 0.0  # the largest that the terms can add up to
        if i == arcs.start:
            leg += self.scale * depart
        else:
            terms.append((1, t(i)))
            most += self._range(i)[1]
        if j == arcs.end:
            leg -= self.scale * (depart + arcs.limit)
        else:
            terms.append((-1, t(j)))
            most -= self._range(j)[0]
        if most + leg > 0:
            yield Constraint(f"time_{i}_{j}_{k}", [*terms, (most + leg, x(i, j, k))], "<=", most)

    def values(self, k: int, visits: Sequence[int]) -> dict[str, float]:
        """The times and windows of a route that fits."""
        problem, arcs, values = self._problem, self._fleet[k], {}
        here, time = arcs.start, arcs.vehicle.depart
        for i in visits:
            time = problem.start_of_service(i, time + arcs.travel(here, i))
            values[t(i)] = start = min(self.scale * (time - self.origin), self._range(i)[1])
            values[w(i, sum(start > latest for _, latest in self._windows[i]))] = 1
            here, time = i, time + problem.service[i]
        return values
