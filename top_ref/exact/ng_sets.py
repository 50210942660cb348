"""The ng-sets of Baldacci, Mingozzi and Roberti (2011), which say what a path remembers.

Remembering every visit would make labels incomparable. So on reaching a customer, a path forgets
the visits that are not in that customer's ng-set, and may then repeat them. Every route is such an
ng-route, so the best ng-route bounds the best route from above. Larger sets allow fewer cycles.
"""

from collections.abc import Sequence
from heapq import nsmallest

from top_ref.exact.graph import DEPOT, Graph, Visits, as_mask

NgSets = list[int]
"""For each customer, the mask of the visits that a path still remembers there."""


def nearest(graph: Graph, size: int) -> NgSets:
    """So many neighbours each. One counts only if a path can go there and come back."""
    ng_sets = []
    for leaving, entering in zip(graph.forward.arcs[:DEPOT], graph.backward.arcs, strict=False):
        tails = {tail for _, _, tail in entering}
        near = nsmallest(size, ((leg, head) for _, leg, head in leaving if head in tails))
        ng_sets.append(as_mask(head for _, head in near))
    return ng_sets


def size(ng_sets: NgSets) -> int:
    """The members of all the sets."""
    return sum(map(int.bit_count, ng_sets))


def cycles(path: Visits) -> list[Visits]:
    """Each visit that is later repeated, with the visits in between. The shortest come first."""
    last_seen: dict[int, int] = {}
    found = []
    for position, customer in enumerate(path):
        if customer in last_seen:
            found.append(path[last_seen[customer] : position])
        last_seen[customer] = position
    return sorted(found, key=len)


def is_forbidden(cycle: Visits, ng_sets: Sequence[int]) -> bool:
    """Whether a path remembers the cycle's first visit all the way round."""
    return all(ng_sets[between] >> cycle[0] & 1 for between in cycle[1:])


def is_ng_route(path: Visits, ng_sets: Sequence[int]) -> bool:
    """Whether it has no forbidden cycle."""
    return len(set(path)) == len(path) or not any(is_forbidden(c, ng_sets) for c in cycles(path))


def forbid(cycle: Visits, ng_sets: NgSets) -> None:
    """Grow the sets by as little as forbids the cycle."""
    for between in cycle[1:]:
        ng_sets[between] |= 1 << cycle[0]


def without_repeats(path: Visits) -> Visits:
    """Only the first visit to each customer."""
    return tuple(dict.fromkeys(path))
