"""Run the default solver within a user's limits, on one core or on several."""

from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain

from top_ref.model.algorithm import Context, Outcome
from top_ref.model.network import Network
from top_ref.model.parameters import Parameters, setting
from top_ref.model.problem import Visits
from top_ref.model.stream import WORDS
from top_ref.model.trace import NewBest
from top_ref.ruin_recreate.evolution import evolve
from top_ref.ruin_recreate.layout import Layout
from top_ref.ruin_recreate.parallel import Task, Team
from top_ref.ruin_recreate.routes import LinkedRoutes
from top_ref.ruin_recreate.search import BestSoFar, Finished, Routes, Search
from top_ref.ruin_recreate.strategy import default_steps, run_lengths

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
    """Search until a limit, or until it gains no more. An iteration is a step of each job."""
    data, team = Layout(network), Team()
    if not data.customers:
        return Outcome([])
    supervisor = _Supervisor(data, context, team)
    search, size = supervisor.search, parameters.population
    initial = data.from_problem(context.initial) if context.initial else None
    seeds = [(context.stream.seed + job * SEED_SPACING) % WORDS for job in range(parameters.jobs)]
    warning = None
    try:
        with suppress(Finished):
            team.start([Task(network.instance, size, initial, seed) for seed in seeds[1:]])
            for _ in evolve(data, search, size, initial):
                pass
    except MemoryError:
        warning = OUT_OF_MEMORY
    finally:
        team.dismiss()
    routes = _answer(data, search.best.routes)
    return Outcome(routes, search.steps, supervisor.bound, warning or team.warning)


def _answer(data: Layout, routes: Routes) -> list[Visits]:
    """The routes without useless visits, each in the direction that is home sooner."""
    solution = LinkedRoutes(data, routes)
    for point in chain(*routes):
        if not (data.scores[point] or data.required[point]) and solution.saving(point) >= 0:
            solution.cut(point)
    plan, problem = data.to_problem(solution.routes()), data.network.problem
    for k, visits in enumerate(plan if data.has_windows else ()):
        back, noise = visits[::-1], data.noise
        is_sooner = problem.finish(k, back) < problem.finish(k, visits) - noise
        if is_sooner and problem.length(k, back) <= problem.length(k, visits) + noise:
            plan[k] = back
    return plan


class _Supervisor:
    """Looks in before each step: hears from the other jobs, reports progress, checks the limits."""

    def __init__(self, data: Layout, context: Context, team: Team) -> None:
        self._data, self._context, self._team, self.bound = data, context, team, context.upper_bound
        best = BestSoFar(data.noise, data.score_noise)
        self.search, self._known = Search(context.stream, best, self._should_stop), best.quality
        self._proof_step, self._patience, self._shortening_steps = run_lengths(data.customers)
        self._proof, self._proof_ends, self._last_gain = Outcome([]), -1, 0

    def _should_stop(self, search: Search) -> bool:
        """The proof's steps count as the search's, and its result is known only after them.

        So a run that stops sooner, even in the middle of the proof, is replayed without it.
        """
        context, best = self._context, search.best
        self._team.exchange(search)
        if search.steps == self._proof_ends:
            routes = self._data.from_problem(self._proof.routes)
            best.offer(self._data.quality(routes), routes)
            self.bound = min(self.bound, self._proof.upper_bound)
        if best.quality is not self._known or search.steps == self._proof_ends:
            self._note_gain(best)
        if context.stop.reached(search.steps) or self._has_done_enough(search.steps):
            return True
        if search.steps == self._proof_step and context.prove and not search.shortening:
            start = replace(context, initial=_answer(self._data, best.routes))
            if proof := context.prove(start):
                self._proof, self._proof_ends = proof, search.steps + 1 + proof.iterations
            return context.stop.expired()
        return False

    def _note_gain(self, best: BestSoFar) -> None:
        search, (missing, score, _), known = self.search, best.quality, self._known
        if missing < known.missing or score > known.score + best.score_noise:
            self._last_gain = search.steps
            if score and not missing:
                self._context.trace(NewBest(search.steps, score))
        self._known = best.quality
        if not missing and score >= self.bound - best.score_noise:
            search.shortening, self._last_gain = True, search.steps

    def _has_done_enough(self, steps: int) -> bool:
        """A run without limits ends once the second half of it has gained nothing."""
        unlimited, idle = self._context.stop.unlimited, steps - self._last_gain
        if unlimited and steps >= default_steps(self._data.customers):
            return True
        if self.search.shortening:
            return idle >= self._shortening_steps * (1 if unlimited else PATIENCE_UNDER_A_LIMIT)
        return unlimited and idle >= max(self._patience, self._last_gain, self._proof_ends + 1)
