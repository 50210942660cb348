"""A program that uses the names that became public with commit 105cde6, and ran there.

It is edited only by the upgrade steps of the changelog.
"""

import importlib.util
from pathlib import Path

from top_ref import InfeasibleError, Instance, RunWarning, TopRefError, itinerary, solve, verify
from top_ref.formats import read_many, read_many_solutions, read_solution, write, write_solution
from top_ref.testing import KINDS, Report, SolverFailure, check_solver, instances, schedules

assert issubclass(InfeasibleError, TopRefError) and issubclass(RunWarning, Warning)

day = Instance(
    scores={"hotel": 0, "museum": 8, "tower": 5, "market": 3},
    points={"hotel": (0, 0), "museum": (3, 4), "tower": (6, 0), "market": (0, -2)},
    speed=12,
    service={"museum": 90, "tower": 30, "market": 45},
    windows={"museum": [(600, 660)], "market": [(540, 560)]},
    required=["tower"],
    allowed={"tower": ["Monday"]},
    fleet=[{"name": "Monday", "start": "hotel", "end": "hotel", "depart": 540, "tmax": 240}],
    unit="min",
    clock=True,
    details={"postcode": ["A1", "B2", "C3", "D4"]},
)
monday = day.fleet[0]
assert (monday.name, monday.start, monday.end, monday.depart, monday.tmax) == (
    "Monday",
    0,
    0,
    540,
    240,
)
assert (day.required, day.allowed[2], day.windows[1]) == ((2,), (0,), ((600, 660),))

best = solve(day)
assert (best.score, best.vehicles, sorted(best.routes[0])) == (13, (0,), [0, 0, 1, 2])
stops = itinerary(day, [[0, 2, 1, 0]])
assert [stop["label"] for stop in stops] == ["hotel", "tower", "museum", "hotel"]
verdict = verify(day, [[0, 2, 1, 0]])
visit = verdict.visits[0][2]
assert (visit.point, visit.arrival, visit.wait, visit.start, visit.departure) == (
    1,
    625,
    0,
    625,
    715,
)
assert verdict.vehicles == (0,)
try:
    solve(day.replace(required=["museum", "tower", "market"]), "exact")
    raise AssertionError("they cannot all be made")
except InfeasibleError as error:
    assert error.proved and list(error.reasons) == list(error.missing)

# Files
write(day, "day.json")
for name in ("day.csv", "day.txt", "day.vrplib"):
    write_solution(day, best, name)
    assert read_solution(name, day, numbered_from=0, by_label=False).routes == best.routes
write_solution(day, best, "day.html")
Path("many.txt").write_text("depots 0 0 points 1 0 2 0 prizes 1 2 max_length 4\n" * 2)
Path("tours.txt").write_text("0 1 2 0\n0 2 0 0\n")
many = read_many("many.txt")
assert [s.routes for s in read_many_solutions("tours.txt", many)] == [((0, 1, 2, 0),), ((0, 2, 0),)]
if importlib.util.find_spec("matplotlib"):
    from top_ref.plot import figure

    drawn = figure(day, best.routes)
    assert figure(day, best, ax=drawn.axes[0]) is drawn

# Testing
report = check_solver(lambda each: solve(each, "exact"), [day], max_gap=0)
assert isinstance(report, Report) and (report.checked, report.skipped, report.mean_gap) == (1, 0, 0)
assert list(report.gaps) == [0] and "grid" in KINDS
try:
    check_solver(lambda each: [list(range(each.size))], max_points=8, plain=True, seed=1)
    raise RuntimeError("that solver ignores the budget")
except SolverFailure as failure:
    assert failure.instance.size <= 8
if importlib.util.find_spec("hypothesis"):
    assert instances(max_points=5, kinds=KINDS, plain=True) is not None
    assert schedules(max_points=5, kinds=KINDS, constraints=["windows"]) is not None
