"""What the page and the workbook both say about a solution."""

from collections.abc import Iterator

from top_ref.checker import verify
from top_ref.model.instance import Instance
from top_ref.model.solution import Solution
from top_ref.model.wording import counted
from top_ref.plans import phrases
from top_ref.plans.left_out import left_out
from top_ref.plans.timed_routes import overviews, planned_routes, total_loads
from top_ref.version import __version__

_HARMLESS_TO_INSERTIONS = {"required_missing", "wrong_score", "wrong_length"}


class Contents:
    """A solution's routes, the checker's verdict on it, and what it leaves out.

    Reasons take time, so they are sought for only so many points as are to be ``explained``.
    """

    def __init__(
        self, instance: Instance, solution: Solution, explained: int | None = None
    ) -> None:
        self.instance, self.solution = instance, solution
        self.verdict, self.required = verify(instance, solution), set(instance.required)
        used = [route for route in planned_routes(instance, solution) if route.visits]
        self.overviews = overviews(instance, used)
        self.routes = [route for overview in self.overviews for route in overview]
        self.free = phrases.free_vehicles(instance, {route.vehicle for route in used})
        self.names = {route.route: f"Route {route.route + 1}" for route in used}
        self.names |= phrases.vehicle_titles(instance, used)
        self.unvisited = self._unvisited(explained)
        """Each point that no route visits, with the reason as a sentence."""
        self.missing = [point for point in self.unvisited if point in self.required]

    def _unvisited(self, explained: int | None) -> dict[int, str]:
        """Required points first, then by falling score. Routes that break rules get no reasons."""
        instance, routes = self.instance, self.solution.routes
        points = sorted(set(range(instance.size)).difference(instance.depots, *routes))
        points.sort(key=lambda point: (point not in self.required, -instance.scores[point]))
        reasons = dict.fromkeys(points, "")
        if all(fault.kind in _HARMLESS_TO_INSERTIONS for fault in self.verdict.violations):
            entries = left_out(instance, routes, self.solution.vehicles, points[:explained])
            reasons |= {entry["point"]: entry["why"] for entry in entries}
        return reasons

    def facts(self) -> Iterator[tuple[str, float, str]]:
        """The headline's figures, each with its name before it and a remark after it."""
        instance, solution = self.instance, self.solution
        standing, bound = "", solution.upper_bound
        if self.verdict.feasible and solution.optimal:
            standing = "proved optimal"
        elif self.verdict.feasible and bound is not None:
            standing = f"no plan exceeds {phrases.grouped(round(bound, 3))}"
        yield "Score", self.verdict.score, standing
        places = instance.size - len(instance.depots)
        yield "Visits", places - len(self.unvisited), f"of {places:,}"
        yield "Routes", len(self.routes), f"of {instance.vehicles:,}"
        if required := len(instance.required):
            yield "Required visits", required - len(self.missing), f"of {required:,}"
        for load in total_loads(instance, solution.routes):
            if load.most is not None:
                yield load.name, float(load.taken), f"of {phrases.grouped(float(load.most))}"

    def faults(self) -> list[str]:
        """Every broken rule but a missing visit, in the checker's words."""
        return [v.message for v in self.verdict.violations if v.kind != "required_missing"]

    def provenance(self) -> str:
        """A sentence with what is needed to repeat the run."""
        solution, written = self.solution, f"Written by top-ref {__version__}."
        if not solution.algorithm:
            return written
        steps = counted(solution.iterations, "iteration")
        return f"Found by {solution.algorithm} with seed {solution.seed} in {steps}. {written}"
