"""The improvement methods: Alkhazaleh et al. (2013), and (2020), section 3.2 and Algorithm 2.

Departures: the papers accept a move only for a higher score, under which swap, move and 2-opt can
never be accepted. By default a move that keeps the score and saves time improves too, and a descent
runs to a local optimum. ``acceptance=score`` with ``descent_iterations`` is Algorithm 2 as printed.
"""

from collections.abc import Callable
from dataclasses import dataclass

from top_ref.scatter import candidate_lists as lists
from top_ref.scatter import neighbourhoods as moves
from top_ref.scatter.events import Moved
from top_ref.scatter.neighbourhoods import NO_MOVE, Changes, Move
from top_ref.scatter.plans import Plan
from top_ref.scatter.search import SearchState


def hill_climb(search: SearchState, plan: Plan) -> Plan:
    """Try one point in one neighbourhood, until ``patience`` tries in a row have failed.

    Draws: a ``choice`` of neighbourhood, then a ``choice`` of point if it has any.
    """
    failures = 0
    while failures < search.parameters.patience:
        neighbourhood = search.stream.choice(NEIGHBOURHOODS)
        points = neighbourhood.points(plan)
        move = neighbourhood.best_for(plan, search.stream.choice(points)) if points else NO_MOVE
        if better := _try(search, plan, neighbourhood, move):
            plan, failures = better, 0
        else:
            failures += 1
    return plan


def steepest_descent(search: SearchState, plan: Plan) -> Plan:
    """Make the best move of a random neighbourhood, until none of the five has one.

    Draws: one ``choice`` among the neighbourhoods that have not failed since the last move.
    """
    untried = list(NEIGHBOURHOODS)
    while untried:
        neighbourhood = untried.pop(search.stream.below(len(untried)))
        if better := _try(search, plan, neighbourhood, neighbourhood.best(plan)):
            plan, untried = better, list(NEIGHBOURHOODS)
    return plan


def counted_descent(search: SearchState, plan: Plan) -> Plan:
    """Algorithm 2's loop: NI times, make the best move of a random neighbourhood, if it has one.

    Draws: one ``choice`` among all five neighbourhoods each time. The paper gives no value for NI.
    """
    for _ in range(search.parameters.descent_iterations):
        neighbourhood = search.stream.choice(NEIGHBOURHOODS)
        plan = _try(search, plan, neighbourhood, neighbourhood.best(plan)) or plan
    return plan


def _try(
    search: SearchState, plan: Plan, neighbourhood: "Neighbourhood", move: Move
) -> Plan | None:
    """The plan after a move, or None if there is no move or it is not accepted.

    The changed routes are measured afresh, because with huge numbers a move and its reverse can
    both seem to save time through rounding alone, and a descent would then never end.
    """
    search.finish_if_expired()
    if move is NO_MOVE or (move.loss == 0 and search.parameters.acceptance == "score"):
        return None
    changes = neighbourhood.make(plan, move)
    after = plan.with_routes(changes)
    if not all(after.tours[route].fits for route in changes):
        return None
    if move.loss == 0 and after.length >= plan.length:
        return None
    gain = 0.0 - move.loss  # unlike -move.loss, this is never -0.0
    search.trace(
        Moved(neighbourhood.name, gain, move.change, move.point, move.route, move.position)
    )
    return after


@dataclass(frozen=True)
class Neighbourhood:
    """One kind of move, under the papers' name for it."""

    name: str
    adds_a_point: bool
    best_for: Callable[[Plan, int], Move]
    make: Callable[[Plan, Move], Changes]
    candidates: Callable[[Plan], list[int]]

    def points(self, plan: Plan) -> list[int]:
        """The points that can make such a move."""
        return plan.unvisited if self.adds_a_point else plan.visited

    def best_plainly(self, plan: Plan) -> Move:
        """The best improving move of any point, or ``NO_MOVE``."""
        return min([self.best_for(plan, point) for point in self.points(plan)], default=NO_MOVE)

    def best(self, plan: Plan) -> Move:
        """The same move as ``best_plainly``, found sooner by trying only the candidate list."""
        return min([self.best_for(plan, point) for point in self.candidates(plan)], default=NO_MOVE)


NEIGHBOURHOODS = (
    Neighbourhood("insert", True, moves.best_insert, moves.make_insert, lists.for_insert),
    Neighbourhood("replace", True, moves.best_replace, moves.make_replace, lists.for_replace),
    Neighbourhood("swap", False, moves.best_swap, moves.make_swap, lists.for_swap),
    Neighbourhood("move", False, moves.best_relocate, moves.make_relocate, lists.for_relocate),
    Neighbourhood("2-opt", False, moves.best_two_opt, moves.make_two_opt, lists.for_two_opt),
)
