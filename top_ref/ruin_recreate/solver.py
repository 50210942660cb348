"""Run the default solver within a user's limits, on one core or on several."""

from contextlib import suppress
from dataclasses import dataclass

from top_ref.model.algorithm import Context, Outcome
from top_ref.model.network import Network
from top_ref.model.parameters import Parameters, setting
from top_ref.model.stream import WORDS
from top_ref.model.trace import NewBest
from top_ref.ruin_recreate.engines import engine_for, new_search
from top_ref.ruin_recreate.parallel import Task, Team, run_job
from top_ref.ruin_recreate.search import Finished, Search

SEED_SPACING = 2_654_435_769
"""Between the seeds of one run's jobs; far apart, so that runs with seeds 0, 1, 2 share none."""

PATIENCE_UNDER_A_LIMIT = 3
"""With a limit to stop it, a run shortens its routes for so many times as long as without."""

OUT_OF_MEMORY = "memory ran out, so the search ended early; these are the best routes until then"


@dataclass(frozen=True)
class RuinRecreateParameters(Parameters):
    """What a user may set. Everything else follows from the instance."""

    population: int = setting(0, "solutions kept; 0 lets the instance's size decide", most=1000)
    jobs: int = setting(1, "searches run side by side, one process each", least=1, most=256)


def ruin_recreate(
    network: Network, parameters: RuinRecreateParameters, context: Context
) -> Outcome:
    """Search until a limit, or a while past the upper bound. An iteration is a step of each job."""
    team = Team()
    supervisor = _Supervisor(context, team)
    search = new_search(network, context.stream, supervisor.should_stop)
    engine = engine_for(network, search)
    if not engine.customers:
        return Outcome(engine.to_outcome([]))
    supervisor.customers = engine.customers
    size = parameters.population or engine.population_size
    initial = engine.from_initial(context.initial) if context.initial else None
    seeds = [(context.stream.seed + job * SEED_SPACING) % WORDS for job in range(parameters.jobs)]
    warning = None
    try:
        with suppress(Finished):
            team.start([Task(network.instance, size, initial, seed) for seed in seeds[1:]])
            run_job(search, engine, size, initial)
    except MemoryError:
        warning = OUT_OF_MEMORY
    finally:
        team.dismiss()
    routes = engine.to_outcome(search.best.routes)
    return Outcome(routes, search.steps, warning=warning or team.warning)


def default_steps(customers: int) -> int:
    """The length of a run without limits: a few seconds' worth, and more for a large instance."""
    return min(500 * customers, 22_000 + 5 * customers)


def shortening_steps(customers: int) -> int:
    """How long a run without limits goes on, for length alone, after it has the best score."""
    return 2 * customers * min(customers, 100)


class _Supervisor:
    """Looks in before each step: hears from the other jobs, reports progress, checks the limits."""

    def __init__(self, context: Context, team: Team) -> None:
        self._context, self._team = context, team
        self.customers = 0
        self._reported = 0.0
        self._bound_met_at = 0

    def should_stop(self, search: Search) -> bool:
        context, best = self._context, search.best
        self._team.exchange(search)
        if not best.quality.missing:
            if best.quality.score > self._reported + best.score_noise:
                self._reported = best.quality.score
                context.trace(NewBest(search.steps, self._reported))
            if (
                not search.shortening
                and best.quality.score >= context.upper_bound - best.score_noise
            ):
                search.shortening, self._bound_met_at = True, search.steps
        return context.stop.reached(search.steps) or self._has_done_enough(search)

    def _has_done_enough(self, search: Search) -> bool:
        unlimited = self._context.stop.unlimited
        if search.shortening:
            patience = 1 if unlimited else PATIENCE_UNDER_A_LIMIT
            if search.steps - self._bound_met_at >= patience * shortening_steps(self.customers):
                return True
        return unlimited and search.steps >= default_steps(self.customers)
