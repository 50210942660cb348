"""Solve the papers' integer models with HiGHS, and believe only what we can check."""

from dataclasses import dataclass
from fractions import Fraction
from math import floor, inf

from top_ref.exact.fitting import fits
from top_ref.exact.incumbent import INFEASIBLE, Incumbent, Plan
from top_ref.milp.highs import Highs, HighsAnswer
from top_ref.milp.integer_model import IntegerModel
from top_ref.milp.linear import Constraint, y
from top_ref.model.algorithm import Context, Outcome
from top_ref.model.instance import TOLERANCE
from top_ref.model.network import Network
from top_ref.model.parameters import Parameters, setting
from top_ref.model.stopping import Stop

TIME_MARGIN = 1e-5
"""Deadlines are later by this share of the budget, so that HiGHS never loses a route that fits."""

LARGEST_COEFFICIENT = 10_000
"""Scores go to HiGHS as whole numbers of units, scaled down if one is larger than this."""

BOUND_MARGIN = 0.01
"""Added to the bound that HiGHS reports, on that scale: far more than its tolerances."""


@dataclass(frozen=True)
class MilpParameters(Parameters):
    """The settings of ``milp``."""

    model: str = setting(
        "mtz",
        "how subtours are forbidden: by Miller-Tucker-Zemlin positions, or by cuts as they appear",
        choices=("mtz", "subtour"),
    )


def milp(network: Network, parameters: MilpParameters, context: Context) -> Outcome:
    """Solve the model, cut off whatever is wrong with the answer, and solve it again.

    An iteration is one node of HiGHS's search tree. HiGHS breaks the ties, so another version of
    it may return other routes. The bound is as sound as its floating-point arithmetic.
    """
    best = Incumbent(network, context)
    if best.customers and (not best.finished() or best.bound == INFEASIBLE):
        longest = max(vehicle.tmax for vehicle in network.problem.fleet) + TOLERANCE
        margin = network.problem.rounding + TIME_MARGIN * (longest + network.problem.rounding)
        model = IntegerModel(network, best.customers, parameters.model == "mtz", margin)
        _maximise_score(model, best, context.stop)
        if max(best.bound, best.score) == INFEASIBLE:
            _maximise_required_visits(model, best, context.stop)
    return best.outcome()


def _maximise_score(model: IntegerModel, best: Incumbent, stop: Stop) -> None:
    if best.finished():
        return
    scale = max(Fraction(1), Fraction(max(best.scores.values()), LARGEST_COEFFICIENT))
    worth = {y(i, k): float(best.scores[i] / scale) for i in best.customers for k in model.fleet}
    highs = Highs(model.variables(), worth, stop)
    highs.add(model.constraints())
    while not best.finished():
        answer = highs.solve(model.values(best.plan), best.iterations)
        best.iterations += answer.nodes
        if answer.bound == -inf:  # only the best plan so far, if any, escaped the cuts
            best.bound = INFEASIBLE
        elif answer.bound < inf:
            best.bound = min(best.bound, floor(Fraction(answer.bound + BOUND_MARGIN) * scale))
        cuts, sound = _examine(model, best, answer)
        if not answer.complete:
            return
        # A better plan visits someone new. That settles scores too close for HiGHS to tell apart.
        highs.add([*cuts, *map(model.someone_new, sound)])


def _maximise_required_visits(model: IntegerModel, best: Incumbent, stop: Stop) -> None:
    """No plan makes every required visit, so find one that makes the most."""
    required = model.network.instance.required
    highs = Highs(model.variables(), {y(i, k): 1 for i in required for k in model.fleet}, stop)
    highs.add(model.constraints(with_required=False))
    while not stop.reached(best.iterations):
        answer = highs.solve(model.values(best.plan), best.iterations)
        best.iterations += answer.nodes
        cuts, _ = _examine(model, best, answer)
        if not answer.complete or not cuts:
            return
        highs.add(cuts)


def _examine(
    model: IntegerModel, best: Incumbent, answer: HighsAnswer
) -> tuple[list[Constraint], list[Plan]]:
    """Offer what fits of each solution. Return cuts against the rest, and the faultless plans.

    A solution may have subtours, and be late or over a limit by HiGHS's tolerance.
    """
    cuts: list[Constraint] = []
    sound: list[Plan] = []
    for ones in answer.solutions:
        plan, subtours = model.plan_and_subtours(ones)
        late = [k for k in model.fleet if not fits(model.network.problem, k, plan[k])]
        covers = list(model.cover_cuts(plan))
        if not covers:
            best.offer([() if k in late else visits for k, visits in enumerate(plan)])
        cuts += covers
        cuts += [model.subtour_cut(cycle, k) for cycle in subtours for k in model.fleet]
        cuts += [cut for k in late for cut in model.route_cuts(plan[k], k)]
        if not (subtours or late or covers):
            sound.append(plan)
    return list({(cut.value, *cut.terms): cut for cut in cuts}.values()), sound
