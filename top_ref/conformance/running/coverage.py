"""The ranges that the passed cases span, so that a PASS says what it holds for."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from statistics import fmean

from top_ref.conformance.cases.case import Case
from top_ref.external.protocol import Json
from top_ref.model.wording import counted

SIZE_CLASSES = {
    "up to 20": range(21),
    "21 to 64": range(21, 65),
    "65 to 150": range(65, 151),
    "151 to 500": range(151, 501),
    "over 500": range(501, 10**9),
}
"""The numbers of points for which a solver's gaps are given apart."""

_COUNTS = {
    "points": ("point", ""),
    "vehicles": ("vehicle", ""),
    "routes": ("route", " in use"),
    "stops": ("stop", " in a route"),
    "iterations": ("iteration", ""),
}


def size_class(points: int) -> str:
    """The name of the class."""
    return next(name for name, sizes in SIZE_CLASSES.items() if points in sizes)


def by_size(gaps: Iterable[tuple[int, float | None]]) -> dict[str, list[float]]:
    """The gaps in each class of size, from pairs of a number of points and a gap or ``None``."""
    classes: dict[str, list[float]] = {name: [] for name in SIZE_CLASSES}
    for points, gap in gaps:
        classes[size_class(points)] += [] if gap is None else [gap]
    return classes


def means(classes: dict[str, list[float]]) -> dict[str, float]:
    """The mean gap in each class that has any."""
    return {name: fmean(gaps) for name, gaps in classes.items() if gaps}


@dataclass
class Coverage:
    """The least and the most of each measure, and the kinds of instance, at one level."""

    ranges: dict[str, tuple[float, float]] = field(default_factory=dict)
    metrics: set[str] = field(default_factory=set)
    features: set[str] = field(default_factory=set)

    def add(self, case: Case, result: Json) -> None:
        """Take in a passed case."""
        if "instance" in case.request:
            self.metrics.add(case.request["instance"].get("metric", "euclidean"))
            for measure, values in _measures(case, result):
                if seen := [*self.ranges.get(measure, ()), *values]:
                    self.ranges[measure] = (min(seen), max(seen))
        self.features |= case.needs

    def as_json(self) -> Json:
        """The ``covered`` of a level in the JSON report."""
        return {**self.ranges, "metrics": sorted(self.metrics), "features": sorted(self.features)}

    def lines(self) -> Iterator[str]:
        """The same in words."""
        most = {measure: int(high) for measure, (_, high) in self.ranges.items()}
        counts = [counted(most[m], noun) + rest for m, (noun, rest) in _COUNTS.items() if m in most]
        if counts:
            yield f"covered: up to {', '.join(counts)}"
            spans = (f"{m} from {a:.3g} to {b:.3g}" for m, (a, b) in self.ranges.items())
            yield "  " + ", ".join(span for span in spans if span.startswith(("scores", "budgets")))
            yield "  " + ", ".join(sorted(self.metrics) + sorted(self.features - self.metrics))


def _measures(case: Case, result: Json) -> Iterator[tuple[str, Iterable[float]]]:
    """Only those keys of the result are read that were judged."""
    instance, operation = case.request["instance"], case.request["op"]
    result = (case.expect or {}).get("result", result)
    yield "points", [case.points]
    yield "vehicles", [instance.get("vehicles", 1)]
    yield "scores", filter(None, instance["scores"])
    yield "budgets", [float(instance.get("tmax", 0))]
    routes = (result if operation == "solve" else case.request).get("routes", [])
    for each in result.get("solutions", []) if operation in ("decode", "combine") else [routes]:
        yield "routes", [sum(len(route) > 2 for route in each)]
        yield "stops", map(len, each)
    if case.level > 2 and "iterations" in result:
        yield "iterations", [result["iterations"]]
