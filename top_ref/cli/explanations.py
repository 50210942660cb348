"""Why points were left out, and why a score is 0."""

from collections.abc import Iterator, Sequence
from typing import Any

from top_ref.checker.insertions import Insertion, cheapest_insertions
from top_ref.cli.answers import amount, point_name, unit
from top_ref.formats.numbers import spell
from top_ref.model.instance import Instance
from top_ref.model.network import Network
from top_ref.model.solution import plain_number


def left_out(instance: Instance, routes: Sequence[Sequence[int]]) -> list[dict[str, Any]]:
    """One JSON object for each unvisited point, the nearest misses first."""
    network = Network(instance)
    reachable = set(network.customers)
    entries = []
    for insertion in cheapest_insertions(instance, routes):
        entry = as_json(instance, insertion) | {"needs": insertion.shortfall}
        if not insertion.shortfall:
            entry["reason"] = "fits"
        elif insertion.point in reachable:
            entry["reason"] = "over_budget"
        else:
            needs = _shortest_trip(network, insertion.point) - instance.tmax
            entry |= {"reason": "unreachable", "needs": needs}
            entry |= dict.fromkeys(("route", "after", "added"))
        entries.append(entry)
    return sorted(entries, key=lambda entry: (entry["reason"] == "unreachable", entry["needs"]))


def as_json(instance: Instance, insertion: Insertion) -> dict[str, Any]:
    """An insertion as ``solve`` and ``verify`` give it."""
    point = insertion.point
    return {
        "point": point,
        **({"label": instance.labels[point]} if instance.labels else {}),
        "score": plain_number(instance.scores[point]),
        "route": insertion.route,
        "after": insertion.after,
        "added": insertion.added,
    }


def left_out_lines(instance: Instance, entries: Sequence[dict[str, Any]]) -> Iterator[str]:
    """The entries of ``left_out`` in words."""
    yield "Left out:" if entries else "No point is left out."
    for entry in entries:
        more = f"{amount(entry['needs'])}{unit(instance)} more budget"
        if entry["reason"] == "unreachable":
            why = f"unreachable; the shortest route through it needs {more}"
        elif entry["reason"] == "over_budget":
            why = f"needs {more} {place(instance, entry)}"
        else:
            why = f"fits {place(instance, entry)}{'' if entry['score'] else ', but adds nothing'}"
        yield f"  point {point_name(instance, entry['point'])}, score {entry['score']}: {why}"


def place(instance: Instance, entry: dict[str, Any]) -> str:
    """Where an insertion would go."""
    if entry["route"] is None:
        return "on an unused vehicle"
    return f"in route {entry['route'] + 1}, after {point_name(instance, entry['after'])}"


def why_nothing_is_visited(instance: Instance, stopped_early: bool) -> str:
    """The reason for an answer that collects no score."""
    network = Network(instance)
    others = [point for point in range(instance.size) if point not in (network.start, network.end)]
    budget = f"the budget is {spell(instance.written('tmax'))}{unit(instance)}"
    if not others:
        return "there is no point besides the start and the end"
    if any(instance.scores[point] for point in network.customers):
        if stopped_early:
            return "the search was stopped before it had found a route"
        return "this algorithm found no route that fits"
    if network.customers:
        return "every point within reach has a score of 0"
    if (direct := network.from_start[network.end]) > network.limit:
        return f"no point is reachable: the end is {amount(direct)} from the start, and {budget}"
    nearest = min(others, key=lambda point: _shortest_trip(network, point))
    return (
        f"no point is reachable: the shortest route, through {point_name(instance, nearest)}, "
        f"takes {amount(_shortest_trip(network, nearest))}, and {budget}"
    )


def _shortest_trip(network: Network, point: int) -> float:
    return network.from_start[point] + network.to_end[point]
