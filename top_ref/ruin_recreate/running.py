"""Run the default solver within a user's limits, on one core or on several."""

from dataclasses import dataclass

from top_ref.model.algorithm import Context, Outcome
from top_ref.model.network import Network
from top_ref.model.parameters import Parameters, setting
from top_ref.model.stream import WORDS
from top_ref.model.trace import NewBest
from top_ref.ruin_recreate.engines import engine_for, new_search
from top_ref.ruin_recreate.evolution import evolve
from top_ref.ruin_recreate.parallel import Team
from top_ref.ruin_recreate.search import Quality, Search

SEED_SPACING = 2_654_435_769
"""Between the seeds of one run's jobs; far apart, so that runs with seeds 0, 1, 2 share none."""


@dataclass(frozen=True)
class RuinRecreateParameters(Parameters):
    """What a user may set. Everything else follows from the instance."""

    population: int = setting(0, "solutions kept; 0 lets the instance's size decide", most=1000)
    jobs: int = setting(1, "searches run side by side, one process each", least=1, most=256)


def ruin_recreate(
    network: Network, parameters: RuinRecreateParameters, context: Context
) -> Outcome:
    """Search until a limit or the upper bound is reached. An iteration is one step of each job."""
    supervisor = _Supervisor(context)
    search = new_search(network, context.stream, supervisor.should_stop)
    engine = engine_for(network, search)
    if engine.customers:
        size = parameters.population or population_size(engine.customers)
        initial = engine.from_initial(context.initial) if context.initial else None
        seed, others = context.stream.seed, range(1, parameters.jobs)
        seeds = [(seed + job * SEED_SPACING) % WORDS for job in others]
        supervisor.last_step = default_steps(engine.customers)
        with Team(network.instance, size, initial, seeds) as supervisor.team:
            evolve(search, engine, size, initial)
        if search.best.is_beaten_by(supervisor.team.quality):
            search.best.update(supervisor.team.quality, supervisor.team.routes)
    return Outcome(engine.to_outcome(search.best.routes), search.steps)


def population_size(customers: int) -> int:
    """Fourteen, or fewer where a single solution takes long to anneal."""
    return max(3, min(14, 20_000 // customers))


def default_steps(customers: int) -> int:
    """The length of a run without limits: a few seconds' worth, and more for a large instance."""
    return min(500 * customers, 22_000 + 5 * customers)


class _Supervisor:
    """Looks in before each step: hears from the other jobs, reports progress, checks the limits."""

    team: Team
    last_step: int

    def __init__(self, context: Context) -> None:
        self._context, self._reported = context, 0.0

    def should_stop(self, search: Search) -> bool:
        context, noise = self._context, search.best.score_noise
        self.team.catch_up(search.steps)
        missing, score, _ = min(search.best.quality, self.team.quality, key=Quality.rank)
        if not missing and score > self._reported + noise:
            self._reported = score
            context.trace(NewBest(search.steps, score))
        if not missing and score >= context.upper_bound - noise:
            return True
        return context.stop.reached(search.steps) or (
            context.stop.unlimited and search.steps >= self.last_step
        )
