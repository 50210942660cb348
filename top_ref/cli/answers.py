"""A solution in words, for ``solve`` and ``verify``."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from top_ref.checker import Verdict
from top_ref.datasets import Record
from top_ref.formats.itineraries import schedule
from top_ref.formats.numbers import spell
from top_ref.model.instance import TOLERANCE, Instance


def amount(value: float) -> str:
    """A length for reading: three decimals, or more where those would show a small one as 0."""
    if 0 < abs(value) < 0.01:
        return f"{value:.2g}"
    return f"{value + 0.0:.3f}".rstrip("0").rstrip(".")


def counted(count: int, noun: str) -> str:
    """1 point, 2 points."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def unit(instance: Instance) -> str:
    """The unit of the budget with a space before it, where the instance shows one."""
    if instance.speed is not None:
        return " min"
    return " km" if instance.metric in ("great_circle", "geo") else ""


def point_name(instance: Instance, point: int) -> str:
    """A point's number, and its label if it has one."""
    label = instance.labels[point] if instance.labels else ""
    return f"{point} ({label})" if label else str(point)


def heading(instance: Instance) -> str:
    """The problem as it was read."""
    start = point_name(instance, instance.start)
    if instance.end is None:
        ends = f"from {start} to an open end"
    elif instance.end == instance.start:
        ends = f"from {start} and back"
    else:
        ends = f"from {start} to {point_name(instance, instance.end)}"
    return (
        f"Instance {instance.name}: {counted(instance.size, 'point')}, "
        f"{counted(instance.vehicles, 'vehicle')}, "
        f"budget {spell(instance.written('tmax'))}{unit(instance)}, {ends}"
    )


def gap_percent(score: float, reference: float) -> float:
    """By how many percent a score is below another."""
    return 100 * (reference - score) / reference if reference else 0.0


def comparison(score: float, record: Record) -> str:
    """A feasible score beside the best-known one."""
    known = f"Best known: {record.best_known}{', proven optimal' if record.proven_optimal else ''}"
    if score > record.best_known:
        return f"{known}; this is {amount(score - record.best_known)} more"
    return f"{known}; gap {gap_percent(score, record.best_known):.2f}%"


def route_lines(
    instance: Instance, routes: Sequence[Sequence[int]], verdict: Verdict
) -> Iterator[str]:
    """Each route with its score, length and slack; where points have labels, its itinerary too."""
    for k, (route, length, slack) in enumerate(
        zip(routes, verdict.lengths, verdict.slacks, strict=True), start=1
    ):
        line = f"Route {k}: {' '.join(map(str, route))}"
        if length is None or slack is None:
            yield line
        elif set(route) <= {instance.start, instance.end}:
            yield f"{line}  (unused)"
        else:
            score = sum(
                Decimal(repr(instance.scores[point]))
                for point in set(route) - {instance.start, instance.end}
            )
            slack = 0.0 if verdict.feasible and -TOLERANCE <= slack < 0 else slack
            rest = f"slack {amount(slack)}" if slack >= 0 else f"over by {amount(-slack)}"
            yield f"{line}  (score {spell(float(score))}, length {amount(length)}, {rest})"
            if instance.labels:
                yield from _itinerary(instance, route)


def _itinerary(instance: Instance, route: Sequence[int]) -> Iterator[str]:
    """The label comes last, so that no script's widths disturb the columns."""
    decimals = 1 if instance.tmax >= 100 else 2 if instance.tmax >= 10 else 3
    yield f"  {'arrive':>9} {'leave':>9} {'score':>7}  place"
    for visit in schedule(instance, route):
        times = f"{visit.arrival:9.{decimals}f} {visit.departure:9.{decimals}f}"
        yield f"  {times} {spell(visit.score):>7}  {visit.label}"
