"""The state of one run, which every method of the template is given."""

from top_ref.model.algorithm import Context
from top_ref.model.network import Network
from top_ref.model.trace import NewBest
from top_ref.scatter.events import Improved
from top_ref.scatter.parameters import ScatterParameters
from top_ref.scatter.plans import Plan, SolutionSpace


class SearchFinished(Exception):
    """A limit was reached. The iteration in hand is dropped, so that the run can be replayed."""


class SearchState:
    """What the methods share, and the record of the best solution so far."""

    def __init__(self, network: Network, parameters: ScatterParameters, context: Context) -> None:
        self.network = network
        self.parameters = parameters
        self.space = SolutionSpace(network)  # this refuses an instance too large for a table
        self.stream = context.stream
        self.trace = context.trace
        self.stop = context.stop
        self.best: Plan | None = None
        self.iterations = 0
        """Solutions improved so far, whether they were built or combined."""
        self.stalled = 0
        """Children since the best score last rose."""
        self.stall_limit = parameters.stall_limit or max(
            1, parameters.stall_factor * network.size // network.vehicles
        )

    def finish_if_expired(self) -> None:
        """End the run if time is up or the user cancelled. A slow method calls this as it goes."""
        if self.stop.expired():
            raise SearchFinished

    def record(self, plan: Plan, *, is_child: bool) -> None:
        """Count an iteration that ended with this plan."""
        self.iterations += 1
        self.stalled += is_child
        self.trace(Improved(self.iterations, plan.routes, plan.score, plan.length))
        self.offer(plan)

    def offer(self, plan: Plan) -> None:
        """Keep a plan if it is the first, or scores more than any before it."""
        if self.best is None or plan.score > self.best.score:
            self.best, self.stalled = plan, 0
            self.trace(NewBest(self.iterations, plan.score))

    def finish_if_done(self) -> None:
        """End the run at a limit of the user's, or at the stall limit."""
        if self.stalled >= self.stall_limit or self.stop.reached(self.iterations):
            raise SearchFinished
