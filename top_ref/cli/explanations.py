"""Why points were left out, and why a score is 0."""

from collections.abc import Iterator, Sequence

from top_ref.cli.route_text import unit
from top_ref.cli.terminal import shortened
from top_ref.model.instance import NO_ROUTE, Instance
from top_ref.model.network import Network
from top_ref.model.values import spell
from top_ref.model.wording import amount, point_name
from top_ref.plans.left_out import Entry, within_reach
from top_ref.plans.left_out import as_json as as_json
from top_ref.plans.left_out import place as place


def left_out_lines(instance: Instance, entries: Sequence[Entry], show_all: bool) -> Iterator[str]:
    """The entries of ``omissions.left_out`` in words."""
    yield "Left out:" if entries else "No point is left out."
    yield from shortened((_line(instance, entry) for entry in entries), show_all)


def _line(instance: Instance, entry: Entry) -> str:
    name, required = point_name(instance, entry["point"]), ", required" * entry.get("required", 0)
    return f"  point {name}, score {entry['score']}{required}: {entry['why']}"


def why_nothing_is_visited(instance: Instance, stopped_early: bool) -> str:
    """The reason for an answer that collects no score."""
    network = Network(instance)
    others = [point for point in range(instance.size) if point not in instance.depots]
    reachable = within_reach(network)
    if not others:
        return "there is no point besides the start and the end"
    if any(instance.scores[point] for point in reachable):
        if stopped_early:
            return "the search was stopped before it had found a route"
        return "this algorithm found no route that fits"
    if reachable:
        return "every point within reach has a score of 0"
    if instance.constraints:
        return "no vehicle can reach any point in time; --explain says by how much"
    budget = f"the budget is {spell(instance.written('tmax'))}{unit(instance)}"
    nearest = min(others, key=lambda point: _shortest_trip(network, point))
    trip, direct = _shortest_trip(network, nearest), network.from_start[network.end]
    if trip >= NO_ROUTE:
        return "no point is reachable: the matrix has no route to any of them and on to the end"
    if direct > network.limit + network.problem.rounding:
        away = _over(instance, direct)
        return f"no point is reachable: the end is {away} from the start, and {budget}"
    return (
        f"no point is reachable: the shortest route, through {point_name(instance, nearest)}, "
        f"takes {_over(instance, trip)}, and {budget}"
    )


def _over(instance: Instance, length: float) -> str:
    """A length above the budget, with enough digits to show that it is."""
    return amount(length) if float(amount(length)) > instance.tmax else repr(length)


def _shortest_trip(network: Network, point: int) -> float:
    return network.from_start[point] + network.to_end[point]
