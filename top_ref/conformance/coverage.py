"""The ranges that the passed cases span, so that a PASS says what it holds for."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from top_ref.conformance.cases import Case
from top_ref.external.protocol import Json, needs_of
from top_ref.model.wording import counted


@dataclass
class Coverage:
    """The least and the most of each measure, and the kinds of instance, at one level."""

    ranges: dict[str, tuple[float, float]] = field(default_factory=dict)
    metrics: set[str] = field(default_factory=set)
    features: set[str] = field(default_factory=set)

    def add(self, case: Case, result: Json) -> None:
        """Take in a passed case. Only the keys of its result that were judged are read."""
        request = case.request
        judged = ("routes",) if case.level == 1 else _JUDGED.get(request["op"], ())
        result = (case.expect or {}).get("result", result)
        for measure, values in _measures(request, {k: result[k] for k in judged if k in result}):
            if seen := [*self.ranges.get(measure, ()), *values]:
                self.ranges[measure] = (min(seen), max(seen))
        if "instance" in request:
            self.metrics.add(request["instance"].get("metric", "euclidean"))
        self.features |= needs_of(request)

    def as_json(self) -> Json:
        """The ``covered`` of a level in the JSON report."""
        return {**self.ranges, "metrics": sorted(self.metrics), "features": sorted(self.features)}

    def lines(self) -> Iterator[str]:
        """The same in words."""
        counts = [
            counted(int(self.ranges[measure][1]), noun) + rest
            for measure, (noun, rest) in _COUNTS.items()
            if measure in self.ranges
        ]
        spans = [
            "{} from {:.3g} to {:.3g}".format(measure, *self.ranges[measure])
            for measure in ("scores", "budgets")
            if measure in self.ranges
        ]
        if counts:
            yield f"covered: up to {', '.join(counts)}"
        if spans:
            yield f"  {', '.join(spans)}; {', '.join(sorted(self.metrics) + sorted(self.features))}"


_JUDGED = {
    "solve": ("routes", "iterations"),
    "moves": ("routes",),
    **dict.fromkeys(("decode", "combine", "repair"), ("solutions",)),
}

_COUNTS = {
    "points": ("point", ""),
    "vehicles": ("vehicle", ""),
    "routes": ("route", " in use"),
    "stops": ("stop", " in a route"),
    "iterations": ("iteration", ""),
}


def _measures(request: Json, result: Json) -> Iterator[tuple[str, Iterable[float]]]:
    if "instance" not in request:
        return
    instance = request["instance"]
    yield "points", [len(instance["scores"])]
    yield "vehicles", [instance["vehicles"]]
    yield "scores", filter(None, instance["scores"])
    yield "budgets", [float(instance["tmax"])]
    for routes in result.get("solutions") or [result.get("routes", request.get("routes", []))]:
        yield "routes", [sum(len(route) > 2 for route in routes)]
        yield "stops", map(len, routes)
    if "iterations" in result:
        yield "iterations", [result["iterations"]]
