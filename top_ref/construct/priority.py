"""The priority rules of Ha, Yu, Park and Lee (2011). See docs/papers/priority-rules.md.

A heuristic is three choices: serial or parallel (S, P), append or insert (1, 2), and a rule. Only
the points inside the paper's ellipse, ``network.customers``, take part. A tie that a rule leaves
goes to the lowest point, the earliest position and the lowest path. Only ``any_point`` draws.

Departure: as printed, a path closes as soon as the point that the rule chooses does not fit
(``misfit=stop``). The default shows the rule only the points that fit (``misfit=skip``), which
scores far more. Neither reading gives the paper's Table 1, and the two miss it by about as much.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from top_ref.construct.best_of import best_of
from top_ref.construct.events import Added, Closed
from top_ref.construct.paths import AppendingPath, CachingPath, Path, incoming_legs
from top_ref.construct.ties import TIE, largest, smallest
from top_ref.model.algorithm import Context, Outcome
from top_ref.model.network import Network, Route
from top_ref.model.parameters import Parameters, setting
from top_ref.model.stream import Stream
from top_ref.model.trace import ignore

Candidates = dict[int, float]
"""Points in rising order, each with the increment that it would add to the path's length."""

Rule = Callable[[Path, Candidates, Stream], int]


@dataclass(frozen=True)
class Heuristic:
    """One of the paper's combinations."""

    parallel: bool
    new_path: type[Path]
    rule: Rule


def build(heuristic: Heuristic, network: Network, misfit: str, context: Context) -> list[Route]:
    """Procedures 1 and 2: at each step the current path takes a point, or closes."""
    incoming = incoming_legs(network)
    paths = [heuristic.new_path(network, incoming) for _ in range(network.vehicles)]
    still_open = list(range(len(paths)))
    unused = list(network.customers)
    current = 0
    while unused:
        path = paths[current]
        point = choose(heuristic.rule, path, unused, misfit, context.stream)
        if point is None:
            still_open.remove(current)
            context.trace(Closed(current, network.score([path.nodes]), path.length))
            if not still_open:
                break
        else:
            unused.remove(point)
            position = path.add(point)
            context.trace(Added(current, point, position))
        current = (
            shortest_other(paths, still_open, current) if heuristic.parallel else still_open[0]
        )
    return [path.nodes for path in paths]


def choose(rule: Rule, path: Path, unused: list[int], misfit: str, stream: Stream) -> int | None:
    """The point that the path takes next, or None if it must close."""
    candidates = candidates_of(path, unused, misfit)
    if not candidates:
        return None
    point = rule(path, candidates, stream)
    return point if path.base_length + candidates[point] <= path.network.limit else None


def candidates_of(path: Path, unused: list[int], misfit: str) -> Candidates:
    """The points that the rule may choose from."""
    increments = zip(unused, path.increments(unused), strict=True)
    if misfit == "stop":
        return dict(increments)
    base, limit = path.base_length, path.network.limit
    return {point: increment for point, increment in increments if base + increment <= limit}


def shortest_other(paths: list[Path], still_open: list[int], current: int) -> int:
    """The shortest open path other than the current one, or the current one if no other is open."""
    others = [number for number in still_open if number != current] or [current]
    return smallest(others, [paths[number].length for number in others])[0]


def largest_score(path: Path, candidates: Candidates, stream: Stream) -> int:
    """LS: the largest score, then the nearest to the point before the end."""
    tied = highest_scoring(path, list(candidates))
    from_last = path.network.legs[path.nodes[-2]]
    return smallest(tied, [from_last[point] for point in tied])[0]


def smallest_distance(path: Path, candidates: Candidates, stream: Stream) -> int:
    """SD: the smallest increment, then the largest score."""
    tied = smallest(list(candidates), list(candidates.values()))
    return highest_scoring(path, tied)[0]


def smallest_ratio(path: Path, candidates: Candidates, stream: Stream) -> int:
    """SS/D: the smallest score over path length, then the largest score."""
    tied = smallest(list(candidates), ratios(path, candidates))
    return highest_scoring(path, tied)[0]


def largest_ratio(path: Path, candidates: Candidates, stream: Stream) -> int:
    """LS/D: the largest score over path length, then the shortest path."""
    tied = largest(list(candidates), ratios(path, candidates))
    return smallest(tied, [path.base_length + candidates[point] for point in tied])[0]


def any_point(path: Path, candidates: Candidates, stream: Stream) -> int:
    """The baseline: one uniform draw."""
    return stream.choice(list(candidates))


def highest_scoring(path: Path, points: list[int]) -> list[int]:
    """The points that tie for the largest score."""
    scores = path.network.scores
    return largest(points, [scores[point] for point in points])


def ratios(path: Path, candidates: Candidates) -> list[float]:
    """Each candidate's score over the whole length of the path with it, taken as 1e-9 or more."""
    scores, base_length = path.network.scores, path.base_length
    return [
        scores[point] / (length if (length := base_length + increment) > TIE else TIE)
        for point, increment in candidates.items()
    ]


RULES: dict[str, Rule] = {
    "ls": largest_score,
    "sd": smallest_distance,
    "ssd": smallest_ratio,
    "lsd": largest_ratio,
}

HEURISTICS = {
    f"{order}{placing}-{name}": Heuristic(order == "p", new_path, rule)
    for order in "sp"
    for placing, new_path in ((1, AppendingPath), (2, CachingPath))
    for name, rule in RULES.items()
}
"""The sixteen, in the order of the paper's tables."""


@dataclass(frozen=True)
class RuleParameters(Parameters):
    """The parameters of each of the sixteen, and of BEST."""

    misfit: str = setting(
        "skip",
        "pass over the points that do not fit, or close the path at the first, as printed",
        choices=("skip", "stop"),
    )


@dataclass(frozen=True)
class BaselineParameters(RuleParameters):
    """The parameters of the random baseline."""

    paths: str = setting("serial", "how paths take turns", choices=("serial", "parallel"))
    position: str = setting("append", "where a point goes", choices=("append", "insert"))


def one_rule(name: str, network: Network, parameters: RuleParameters, context: Context) -> Outcome:
    """One of the sixteen."""
    routes = build(HEURISTICS[name], network, parameters.misfit, context)
    return best_of([routes], network, context)


def best_rule(network: Network, parameters: RuleParameters, context: Context) -> Outcome:
    """BEST: each of the sixteen in turn. Their single steps are not traced."""
    quiet = replace(context, trace=ignore)
    solutions = (build(each, network, parameters.misfit, quiet) for each in HEURISTICS.values())
    return best_of(solutions, network, context)


def random_baseline(network: Network, parameters: BaselineParameters, context: Context) -> Outcome:
    """Random choices in place of a rule, over and over until a limit; once if there is none."""
    new_path = AppendingPath if parameters.position == "append" else CachingPath
    heuristic = Heuristic(parameters.paths == "parallel", new_path, any_point)

    def solutions() -> Iterator[list[Route]]:
        while True:
            yield build(heuristic, network, parameters.misfit, context)
            if context.stop.unlimited:
                return

    return best_of(solutions(), network, context)
