"""Run the default solver within a user's limits, on one core or on several."""

from dataclasses import dataclass

from top_ref.model.algorithm import Context, Outcome
from top_ref.model.network import Network, Route
from top_ref.model.parameters import Parameters, setting
from top_ref.model.stream import WORDS
from top_ref.model.trace import NewBest
from top_ref.ruin_recreate.evolution import evolve
from top_ref.ruin_recreate.parallel import Team
from top_ref.ruin_recreate.plan import Plan, Routes
from top_ref.ruin_recreate.removal import saving
from top_ref.ruin_recreate.search import Search
from top_ref.ruin_recreate.terrain import Terrain, worth_visiting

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
    if not worth_visiting(network):
        return Outcome([])
    terrain = Terrain(network)
    size = parameters.population or population_size(terrain.customers)
    initial = terrain.from_network(context.initial) if context.initial else None
    seeds = [(context.stream.seed + job * SEED_SPACING) % WORDS for job in range(parameters.jobs)]
    with Team(network.instance, size, initial, seeds[1:]) as team:
        search = Search(terrain, context.stream, _Supervisor(context, team).should_stop)
        evolve(search, size, initial)
    beaten = team.score > search.best.score + terrain.score_noise
    return Outcome(_tidy(terrain, team.routes if beaten else search.best.routes()), search.steps)


def population_size(customers: int) -> int:
    """Fourteen, or fewer where a single solution takes long to anneal."""
    return max(3, min(14, 20_000 // customers))


def default_steps(customers: int) -> int:
    """The length of a run without limits: a few seconds' worth, and more for a large instance."""
    return min(500 * customers, 22_000 + 5 * customers)


class _Supervisor:
    """Looks in before each step: hears from the other jobs, reports progress, checks the limits."""

    def __init__(self, context: Context, team: Team) -> None:
        self._context, self._team, self._reported = context, team, 0.0

    def should_stop(self, search: Search) -> bool:
        context, terrain = self._context, search.terrain
        self._team.catch_up(search.steps)
        score = max(search.best.score, self._team.score)
        if score > self._reported + terrain.score_noise:
            self._reported = score
            context.trace(NewBest(search.steps, score))
        if score >= context.upper_bound - terrain.score_noise or context.stop.reached(search.steps):
            return True
        return context.stop.unlimited and search.steps >= default_steps(terrain.customers)


def _tidy(terrain: Terrain, routes: Routes) -> list[Route]:
    """Leave out the visits that neither score nor shorten their route."""
    plan = Plan(terrain, routes)
    for point in (point for route in routes for point in route):
        if not terrain.scores[point] and saving(plan, point) >= 0:
            plan.remove(point)
    return terrain.to_network(plan.routes() if plan.fits() else routes)
