"""Write the tree as the ``proof`` of a certificate. docs/certificates.md states the format."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from top_ref.exact.graph import members
from top_ref.exact.incumbent import INFEASIBLE, Incumbent
from top_ref.exact.node import RESOLUTION, Node, Witness
from top_ref.model.algorithm import Proof
from top_ref.model.problem import Problem
from top_ref.model.score_units import in_units

MOST_TABULATED = 2_000
"""A check would not tabulate more points in good time, only to learn which are out of reach."""


def recorded(best: Incumbent, root: Node | None) -> Proof:
    """The proof of the run's bound. Before the root has a bound, duals of 0 give a first one."""
    bound, instance = best.highest(), best.network.instance
    is_huge = root is None and instance.size > MOST_TABULATED
    if root is None or root.witness is None or bound >= best.total:
        kinds = len(best.network.problem.kinds)
        nothing = Witness([0] * len(best.customers), [], [0] * kinds, [[]] * kinds)
        root = Node(best, [], bound, witness=nothing)
    scale = best.unit.denominator * RESOLUTION
    data = {"scale": scale, "tree": dict(_nodes(root, "root", bound))}
    if is_huge and bound > best.score:
        scores, unit = in_units(best.network.problem.scores)
        return Proof(sum(scores) * unit, data)
    return Proof(None if bound <= INFEASIBLE else bound * best.unit, data)


def _nodes(node: Node, name: str, bound: int) -> Iterator[tuple[str, dict[str, Any]]]:
    """A node that shows the bound by itself is a leaf, whether or not it has children."""
    assert node.witness is not None
    if node.bound <= bound or node.branch is None:
        yield name, _as_json(node.witness, node.best)
        return
    yield name, {"branch": [node.best.customers[i] for i in node.branch]}
    for child, sign in zip(node.children, "+-", strict=True):
        yield from _nodes(child, name + sign, bound)


def _as_json(witness: Witness, best: Incumbent) -> dict[str, Any]:
    factor, kinds = best.unit.numerator, _kinds_as_written(best.network.problem)
    duals = dict(zip(best.customers, witness.duals, strict=True))
    return {
        "duals": [duals.get(point, 0) * factor for point in range(best.network.instance.size)],
        **({"tolls": [toll * factor for toll in witness.tolls]} if any(witness.tolls) else {}),
        "ceilings": [witness.ceilings[kind] * factor for kind in kinds],
        "sweeps": [_additions(witness.ng_sets[kind], best.customers) for kind in kinds],
    }


def _kinds_as_written(problem: Problem) -> list[int]:
    """Our kind for each of the format's, which also tells apart capacities that act alike."""
    ours = {k: kind for kind, vehicles in enumerate(problem.kinds) for k in vehicles}
    limits = problem.instance.limits
    keys = ((ours[k], tuple(limit.of_vehicle(k) for limit in limits)) for k in sorted(ours))
    return [kind for kind, _ in dict.fromkeys(keys)]


def _additions(sweeps: Sequence[Sequence[int]], points: Sequence[int]) -> list[list[list[int]]]:
    """For each sweep, each point whose ng-set has grown, followed by the new members."""
    return [
        [
            [point, *(points[i] for i in members(new & ~old))]
            for point, old, new in zip(points, before, after, strict=True)
            if new & ~old
        ]
        for before, after in pairwise([[0] * len(points), *sweeps])
    ]
