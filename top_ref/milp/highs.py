"""The little that ``milp`` needs of HiGHS, in terms of named variables."""

import time
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import accumulate, islice
from math import inf
from threading import Event
from typing import Any

from top_ref.milp.linear import Constraint, Variable
from top_ref.model.errors import TopRefError, import_extra
from top_ref.model.stopping import Stop

ROWS_AT_ONCE = 20_000
SECONDS_BETWEEN_LOOKS = 0.05
"""The run's limits are looked at this often, while the model is built and while it is solved."""

MOST_NODES = 2**31 - 1
"""The largest limit that HiGHS takes."""

WALL_CLOCKS = (time.monotonic, time.perf_counter, time.time)
"""HiGHS's own time limit runs on the wall clock, so it can stand only for a limit on these."""


@dataclass(frozen=True)
class HighsAnswer:
    """The outcome of one solve."""

    solutions: list[frozenset[str]]
    """Each solution that was the best for a time, as the variables that are 1 or more."""
    bound: float
    """Minus infinity if the constraints cannot be met."""
    nodes: int
    complete: bool
    """False if a limit ended the search."""


class Highs:
    """A problem of maximising ``worth``, to which constraints can be added between solves."""

    def __init__(
        self, variables: Iterable[Variable], worth: Mapping[str, float], stop: Stop
    ) -> None:
        self._module = import_extra("highspy", "milp")
        self._highs, self._stop = self._module.Highs(), stop
        self._set(output_flag=False, mip_rel_gap=0.0, mip_improving_solution_save=True)
        columns = list(variables)
        self._lower = [variable.bounds[0] if variable.bounds else 0.0 for variable in columns]
        self._index = {variable.name: at for at, variable in enumerate(columns)}
        size, every = len(columns), list(range(len(columns)))
        lower, upper = zip(*(variable.bounds or (0, 1) for variable in columns), strict=True)
        self._highs.addVars(size, lower, upper)
        self._highs.changeColsCost(size, every, [worth.get(name, 0.0) for name in self._index])
        self._highs.changeColsIntegrality(size, every, [int(not v.bounds) for v in columns])
        self._highs.changeObjectiveSense(self._module.ObjSense.kMaximize)
        halt = self._halt = Event()
        self._highs.cbMipInterrupt.subscribe(
            lambda call: setattr(call.data_in, "user_interrupt", halt.is_set())
        )

    def add(self, constraints: Iterable[Constraint]) -> None:
        """Add constraints. It gives up once the run's time is over, and nothing is solved then."""
        waiting = iter(constraints)
        while (rows := list(islice(waiting, ROWS_AT_ONCE))) and not self._stop.expired():
            lower = [-inf if row.sense == "<=" else float(row.value) for row in rows]
            upper = [inf if row.sense == ">=" else float(row.value) for row in rows]
            *starts, count = accumulate((len(row.terms) for row in rows), initial=0)
            columns = [self._index[name] for row in rows for _, name in row.terms]
            factors = [float(factor) for row in rows for factor, _ in row.terms]
            status = self._highs.addRows(len(rows), lower, upper, count, starts, columns, factors)
            if status == self._module.HighsStatus.kError:
                raise TopRefError("HiGHS refused the model's numbers; try the algorithm 'exact'")

    def solve(self, start: Mapping[str, float], iterations: int) -> HighsAnswer:
        """Search from a known solution, within what is left of the run's limits."""
        highs, stop, statuses = self._highs, self._stop, self._module.HighsModelStatus
        if stop.deadline is not None and stop.clock in WALL_CLOCKS:  # presolve ignores interrupts
            self._set(time_limit=max(0.0, float(stop.deadline - stop.clock())))
        if stop.iterations is not None:
            self._set(mip_max_nodes=min(MOST_NODES, stop.iterations - iterations))
        known = self._module.HighsSolution()
        known.col_value = list(map(start.get, self._index, self._lower))
        highs.setSolution(known)
        self._run()
        status, info = highs.getModelStatus(), highs.getInfo()
        nodes = max(1, info.mip_node_count)
        if status in (statuses.kInfeasible, statuses.kUnboundedOrInfeasible):
            return HighsAnswer([], -inf, nodes, complete=False)
        stopped = (statuses.kTimeLimit, statuses.kSolutionLimit, statuses.kInterrupt)
        if status != statuses.kOptimal and status not in stopped:
            reason = highs.modelStatusToString(status)
            raise TopRefError(f"HiGHS failed ({reason}); try the algorithm 'exact'")
        searched = status == statuses.kOptimal or info.mip_node_count >= 0
        bound = info.mip_dual_bound if searched and info.mip_dual_bound >= 0 else inf
        return HighsAnswer(self._solutions(), bound, nodes, complete=status == statuses.kOptimal)

    def _run(self) -> None:
        """Search in another thread. In this one, HiGHS would swallow a Ctrl-C as its own error."""
        from concurrent.futures import ThreadPoolExecutor, wait  # slow to import

        with ThreadPoolExecutor(1) as pool:
            running = pool.submit(self._highs.run)
            pool.submit(self._module.Highs.resetGlobalScheduler, False)  # that thread's workers
            try:
                while wait([running], SECONDS_BETWEEN_LOOKS).not_done and not self._stop.expired():
                    pass
            finally:
                if not running.done():
                    self._halt.set()
        running.result()

    def _solutions(self) -> list[frozenset[str]]:
        found, last = list(self._highs.getSavedMipSolutions()), self._highs.getSolution()
        if self._highs.getInfo().primal_solution_status == self._module.kSolutionStatusFeasible:
            found.append(last)
        pairs = (zip(self._index, solution.col_value, strict=True) for solution in found)
        return [frozenset(name for name, value in values if value > 0.5) for values in pairs]

    def _set(self, **options: Any) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)
