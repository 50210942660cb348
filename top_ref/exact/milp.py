"""Solve the papers' integer models with HiGHS, and believe only what we can check."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import floor, inf

from top_ref.exact.fitting import fits
from top_ref.exact.highs import Highs
from top_ref.exact.incumbent import Incumbent
from top_ref.exact.integer_model import Constraint, IntegerModel, build_model, y
from top_ref.model.algorithm import Context, Outcome
from top_ref.model.network import Network, Route
from top_ref.model.parameters import Parameters, setting

BUDGET_MARGIN = 1e-6
"""HiGHS gets this share of extra budget, so that its rounding never loses a route that fits."""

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
    if best.finished():
        return best.outcome()
    limit = (network.limit + network.rounding) * (1 + BUDGET_MARGIN)
    model = build_model(network, best.customers, limit, positions=parameters.model == "mtz")
    scale = max(Fraction(1), Fraction(max(best.scores.values()), LARGEST_COEFFICIENT))
    worth = {y(i, k): float(best.scores[i] / scale) for i in best.customers for k in model.vehicles}
    highs = Highs(model.variables(), worth, context.stop)
    highs.add(model.constraints())
    while not best.finished():
        answer = highs.solve(model.values(best.routes), best.iterations)
        best.iterations += answer.nodes
        if answer.bound < inf:
            best.bound = min(best.bound, floor(Fraction(answer.bound + BOUND_MARGIN) * scale))
        cuts: dict[tuple[tuple[float, str], ...], Constraint] = {}
        for ones in answer.solutions:
            routes, subtours = model.routes_and_subtours(ones)
            best.offer([route for route in routes if fits(network, route)])
            cuts |= {tuple(cut.terms): cut for cut in _cuts(model, routes, subtours)}
        if not answer.complete:
            break
        highs.add(cuts.values())
    return best.outcome()


def _cuts(
    model: IntegerModel, routes: Sequence[Route], subtours: Sequence[Sequence[int]]
) -> Iterator[Constraint]:
    """Constraints that this answer violates, and no solution that is feasible and better.

    Its routes may be over the budget by HiGHS's tolerance. If nothing is wrong with it, a better
    solution must visit someone new: that settles scores too close for HiGHS to tell apart.
    """
    too_long = [route for route in routes if not fits(model.network, route)]
    for k in model.vehicles:
        yield from (model.subtour_cut(cycle, k) for cycle in subtours)
        yield from (model.route_cut(route, k) for route in too_long)
    if not subtours and not too_long:
        yield model.someone_new(routes)
