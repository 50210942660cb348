"""Good routes from different schedules, and set packing to make a better schedule of them."""

from bisect import bisect_left
from typing import NamedTuple

from top_ref.ruin_recreate.schedules.problem import ProblemData
from top_ref.ruin_recreate.schedules.solution import Schedule
from top_ref.ruin_recreate.search import Routes

GOOD_ENOUGH = 0.975
MOST_ROUTES, MOST_COMPARISONS = 4_000, 200_000

COST_OF_A_BRANCH = 30
"""Entering a branch takes as long as so many comparisons of routes."""

MOST_CUSTOMERS, MOST_VEHICLES = 600, 12
"""Beyond these, different schedules have few routes that fit together. The pool stays empty."""


class Entry(NamedTuple):
    """A remembered route."""

    score: float
    mask: int
    """Its points, as bits."""
    visits: list[int]


class RoutePool:
    """For each kind of vehicle, one route for each set of points that a good schedule has had."""

    def __init__(self, data: ProblemData) -> None:
        self._data = data
        self._in_use = len(data.customers) <= MOST_CUSTOMERS and 1 < data.vehicles <= MOST_VEHICLES
        self._bits = {p: 1 << i for i, p in enumerate(data.customers if self._in_use else ())}
        self._entries: list[dict[int, Entry]] = [{} for _ in data.kinds]

    def remember(self, schedule: Schedule, best_score: float) -> None:
        """Take in the routes that the last step changed, if the schedule is nearly the best."""
        if self._in_use and not schedule.missing and schedule.score >= GOOD_ENOUGH * best_score:
            for vehicle, old in schedule.changed.items():
                route = schedule.routes[vehicle]
                if route.nodes != old.nodes:
                    visits, entries = route.visits, self._entries[self._data.kind_of[vehicle]]
                    mask = sum(map(self._bits.__getitem__, visits))
                    if mask not in entries:
                        entries[mask] = Entry(route.score, mask, visits)

    def pack(self, to_beat: float) -> Routes:
        """Disjoint routes that make every required visit and beat a score.

        There are none if a limited branch and bound finds none.
        """
        if not self._in_use:
            return []
        data, choices = self._data, []
        for kind, vehicles in enumerate(data.kinds):
            entries = sorted(self._entries[kind].values(), reverse=True)
            del entries[MOST_ROUTES // len(data.kinds) :]
            self._entries[kind] = {entry.mask: entry for entry in entries}
            choices.append(_Choice(vehicles, entries))
        packing = _Packing(to_beat, sum(map(self._bits.__getitem__, data.required)))
        packing.extend({}, 0.0, choices)
        if not (chosen := packing.chosen):
            return []
        return [chosen[k].visits if k in chosen else [] for k in range(data.vehicles)]


class _Choice(NamedTuple):
    """Vehicles of one kind that have no route yet, and the routes left to them, best first."""

    vehicles: tuple[int, ...]
    entries: list[Entry]


class _Packing:
    def __init__(self, to_beat: float, required: int) -> None:
        self.score, self.chosen = to_beat, dict[int, Entry]()
        self._required, self._comparisons = required, 0

    def extend(self, chosen: dict[int, Entry], total: float, choices: list[_Choice]) -> None:
        """Try each route for the next vehicle. All of ``choices`` are disjoint from ``chosen``."""
        if total > self.score and not self._required & ~sum(e.mask for e in chosen.values()):
            self.score, self.chosen = total, chosen
        choices = [choice for choice in choices if choice.vehicles and choice.entries]
        if not choices:
            return
        (vehicles, entries), others = choices[0], choices[1:]
        rest = sum(len(other.vehicles) * other.entries[0].score for other in others)
        for i, entry in enumerate(entries):
            margin = total + len(vehicles) * entry.score + rest - self.score
            if margin <= 0 or self._comparisons > MOST_COMPARISONS:
                return
            same = [_Choice(vehicles[1:], entries[i:])] if len(vehicles) > 1 else []
            left = [self._compatible(choice, entry.mask, margin) for choice in same + others]
            self.extend({**chosen, vehicles[0]: entry}, total + entry.score, left)

    def _compatible(self, choice: _Choice, mask: int, margin: float) -> _Choice:
        """Keep the routes that avoid a mask, and fall short of the best by less than a margin."""
        entries = choice.entries
        stop = bisect_left(entries, margin - entries[0].score, key=lambda entry: -entry.score)
        self._comparisons += stop + COST_OF_A_BRANCH
        return _Choice(choice.vehicles, [e for e in entries[:stop] if not e.mask & mask])
