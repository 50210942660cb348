"""The routes of the whole fleet, with a way back from a rejected step."""

from top_ref.ruin_recreate.schedules.problem import ProblemData
from top_ref.ruin_recreate.schedules.route import Route
from top_ref.ruin_recreate.search import Quality, Routes

UNVISITED = -1


class Schedule:
    """A route for each vehicle. All are on time, but required visits may be missing.

    A step changes routes, calls ``measure``, and ends with ``keep`` or ``undo``. A route is copied
    when a step first changes it, so a route that has been kept never changes again.
    """

    def __init__(self, data: ProblemData) -> None:
        """The schedule that visits nothing."""
        self.data = data
        self.routes = [Route(data, vehicle) for vehicle in range(data.vehicles)]
        self.vehicle_of = [UNVISITED] * len(data.scores)
        self.changed: dict[int, Route] = {}
        """For each vehicle that this step has changed, its route before the step."""
        self._moved: dict[int, int] = {}
        """For each point that this step has moved, its vehicle before the step."""
        self.score = self.length = self.cost = 0.0
        self.missing = len(data.required)
        """How many of the required points within reach are not visited."""
        for route in self.routes:
            route.measure()
            self.cost += route.cost
        self.keep()

    def quality(self) -> Quality:
        """What the population ranks it by."""
        return Quality(self.missing + self.data.out_of_reach, self.score, self.length)

    def visits(self) -> Routes:
        """The visits of each vehicle."""
        return [route.visits for route in self.routes]

    def unvisited(self, points: list[int]) -> list[int]:
        """Those of these points that no vehicle visits."""
        vehicle_of = self.vehicle_of
        return [point for point in points if vehicle_of[point] == UNVISITED]

    def visited(self, points: list[int]) -> list[int]:
        """Those of these points that some vehicle visits."""
        return [point for point in points if self.vehicle_of[point] != UNVISITED]

    def insert(self, vehicle: int, position: int, point: int) -> None:
        """Add a visit that is known to fit."""
        self._own(vehicle).insert(position, point)
        self._moved.setdefault(point, UNVISITED)
        self.vehicle_of[point] = vehicle

    def replace(self, vehicle: int, first: int, stop: int, points: list[int]) -> list[int]:
        """Put points that are known to fit in place of a string of visits, and return the string.

        They must be unvisited or come from the string.
        """
        route, vehicle_of, moved = self._own(vehicle), self.vehicle_of, self._moved
        string = route.nodes[first:stop]
        route.replace(first, stop, points)
        for point in string:
            moved.setdefault(point, vehicle)
            vehicle_of[point] = UNVISITED
        for point in points:
            moved.setdefault(point, UNVISITED)
            vehicle_of[point] = vehicle
        return string

    def assign(self, vehicle: int, visits: list[int]) -> list[int]:
        """Give a vehicle these visits, which are known to fit, and return those that it had."""
        return self.replace(vehicle, 1, len(self.routes[vehicle].nodes) - 1, visits)

    def restore(self, routes: Routes) -> None:
        """Replace every route by these, which are known to be on time, and keep the result."""
        routes = routes or [[] for _ in self.routes]
        changed = [k for k, route in enumerate(self.routes) if route.visits != routes[k]]
        for vehicle in changed:
            self.assign(vehicle, [])
        for vehicle in changed:
            self.assign(vehicle, routes[vehicle])
        self.measure()
        self.keep()

    def measure(self) -> None:
        """Bring the totals up to date."""
        score, length, cost, missing = self._kept
        for vehicle, old in self.changed.items():
            new = self.routes[vehicle]
            if new.nodes == old.nodes:
                new.score, new.length, new.cost = old.score, old.length, old.cost
                new.required = old.required
                continue
            new.measure()
            score += new.score - old.score
            length += new.length - old.length
            cost += new.cost - old.cost
            missing -= new.required - old.required
        self.score, self.length, self.cost, self.missing = score, length, cost, missing

    def keep(self) -> None:
        """Accept the step, which must have been measured."""
        self._kept = self.score, self.length, self.cost, self.missing
        self.changed, self._moved = {}, {}

    def undo(self) -> None:
        """Go back to the last ``keep``."""
        for vehicle, route in self.changed.items():
            self.routes[vehicle] = route
        for point, vehicle in self._moved.items():
            self.vehicle_of[point] = vehicle
        self.score, self.length, self.cost, self.missing = self._kept
        self.changed, self._moved = {}, {}

    def _own(self, vehicle: int) -> Route:
        if vehicle not in self.changed:
            self.changed[vehicle] = self.routes[vehicle]
            self.routes[vehicle] = self.routes[vehicle].copy()
        return self.routes[vehicle]
