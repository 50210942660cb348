"""What the page and the workbook both say about a solution."""

from collections.abc import Iterator
from dataclasses import dataclass

from top_ref.checker import verify
from top_ref.model.instance import Instance
from top_ref.model.solution import Solution
from top_ref.model.wording import counted
from top_ref.plans import itinerary
from top_ref.plans.itinerary import TimedRoute
from top_ref.plans.left_out import left_out
from top_ref.version import __version__

_HARMLESS_TO_INSERTIONS = {"required_missing", "wrong_score", "wrong_length"}


@dataclass(frozen=True)
class Unvisited:
    """A point that no route visits, and the reason as a sentence."""

    point: int
    required: bool
    why: str


@dataclass(frozen=True)
class Fact:
    """One of the plan's headline figures, with a remark on it."""

    name: str
    value: float
    remark: str


class Contents:
    """A solution's timetables, the checker's verdict on it, and what it leaves out.

    Reasons take time, so they are sought for only so many points as are to be ``explained``.
    """

    def __init__(
        self, instance: Instance, solution: Solution, explained: int | None = None
    ) -> None:
        self.instance, self.solution = instance, solution
        self.verdict = verify(instance, solution)
        self.timetables = [t for t in itinerary.timetables(instance, solution) if t.visits]
        self.unvisited = self._unvisited(explained)
        self.missing = [entry.point for entry in self.unvisited if entry.required]

    def _unvisited(self, explained: int | None) -> list[Unvisited]:
        """Required points first, then by falling score. Routes that break rules get no reasons."""
        instance, solution = self.instance, self.solution
        taken, required = instance.depots.union(*solution.routes), set(instance.required)
        points = [point for point in range(instance.size) if point not in taken]
        points.sort(key=lambda point: (point not in required, -instance.scores[point]))
        reasons: dict[int, str] = {}
        if all(fault.kind in _HARMLESS_TO_INSERTIONS for fault in self.verdict.violations):
            routes, vehicles = solution.routes, solution.vehicles
            entries = left_out(instance, routes, vehicles, points[:explained], by_name=True)
            reasons = {entry["point"]: entry["why"] for entry in entries}
        return [Unvisited(point, point in required, reasons.get(point, "")) for point in points]

    def facts(self) -> Iterator[Fact]:
        """The score, and how many of the visits, vehicles and required visits the plan has."""
        instance, solution = self.instance, self.solution
        standing, bound = "", solution.upper_bound
        if self.verdict.feasible and solution.optimal:
            standing = "proved optimal"
        elif self.verdict.feasible and bound is not None:
            standing = f"no plan exceeds {grouped(round(bound, 3))}"
        yield Fact("Score", self.verdict.score, standing)
        places = instance.size - len(instance.depots)
        yield Fact("Visits", places - len(self.unvisited), f"of {places:,}")
        yield Fact("Routes", len(self.timetables), f"of {instance.vehicles:,}")
        if required := len(instance.required):
            yield Fact("Required visits", required - len(self.missing), f"of {required:,}")

    def faults(self) -> list[str]:
        """Every broken rule but a missing visit, in the checker's words."""
        return [v.message for v in self.verdict.violations if v.kind != "required_missing"]

    def unused_vehicles(self) -> list[str]:
        """The names of the fleet's vehicles that make no visit."""
        used = {table.vehicle for table in self.timetables}
        idle = (k for k in range(len(self.instance.fleet or ())) if k not in used)
        return [itinerary.vehicle_name(self.instance, k) for k in idle]

    def spare(self, table: TimedRoute) -> float:
        """How long before its deadline a vehicle finishes."""
        vehicle = self.instance.vehicle(table.vehicle)
        return vehicle.depart + vehicle.tmax - table.stops[-1].departure

    def provenance(self) -> str:
        """A sentence with what is needed to repeat the run."""
        solution, written = self.solution, f"Written by top-ref {__version__}."
        if not solution.algorithm:
            return written
        steps = counted(solution.iterations, "iteration")
        return f"Found by {solution.algorithm} with seed {solution.seed} in {steps}. {written}"


def place_name(instance: Instance, point: int) -> str:
    """A point's label, or else its number."""
    label = instance.labels[point] if instance.labels else ""
    return label if label.strip() else f"Point {point}"


def grouped(number: float) -> str:
    """A score with its thousands apart: 329,300."""
    return f"{number:,}".removesuffix(".0")
