"""A program that uses every public name of the first release, commit e2460a2, and ran there.

It is edited only by the upgrade steps of the changelog.
"""

import importlib.util
import time
import warnings
from decimal import Decimal
from pathlib import Path

import top_ref
from top_ref import InputError, Instance, Solution, TopRefError, Verdict, Violation
from top_ref.construct.diversity import diversities, population_diversity, solution_distance
from top_ref.construct.permutation import decode
from top_ref.datasets import load
from top_ref.formats import InputWarning, read_solution, write, write_solution
from top_ref.plot import figure, save
from top_ref.scatter import variant
from top_ref.scatter.reference_set import QueenBee, TwoTier

assert isinstance(top_ref.__version__, str)
assert issubclass(InputError, TopRefError) and issubclass(InputWarning, Warning)

# Instance
kite = Instance(
    points=[(0, 0), (3, 4), (3, -4), (3, 0), (6, 0)],
    scores=(score for score in [0, 1, 2, 4, 0]),
    vehicles=2,
    tmax=Decimal(10),
    matrix=None,
    metric="euclidean",
    speed=None,
    geographic=False,
    service=[0, 0, 0, 1, 0],
    labels=["from", "up", "down", "middle", "to"],
    start=0,
    end=-1,
    base_score=0,
    name="kite",
)
assert (kite.size, kite.vehicles, kite.tmax, kite.start, kite.end) == (5, 2, 10, 0, 4)
assert (kite.x[1], kite.y[1], kite.scores[3], kite.service[3], kite.labels[1]) == (3, 4, 4, 1, "up")
assert (kite.matrix, kite.metric, kite.speed, kite.geographic) == (None, "euclidean", None, False)
assert (kite.base_score, kite.name, kite.travel(0, 1)) == (0, "kite", 5)
assert kite.replace(end=None).checksum() != kite.checksum() == kite.replace(name="").checksum()

# solve
events = []
best = top_ref.solve(
    kite,
    algorithm="ruin-recreate",
    seed=1,
    iterations=50,
    time_limit=60,
    clock=time.process_time,
    cancelled=lambda: False,
    parameters={"population": 3},
    initial=[[0, 1, 4]],
    jobs=1,
    trace=lambda event, draws: events.append((event.kind, draws)),
)
assert (best.score, sorted(best.routes), sorted(best.lengths)) == (
    6,
    [(0, 2, 4), (0, 3, 4)],
    [7, 10],
)
assert (best.instance, best.algorithm, best.seed) == ("kite", "ruin-recreate", 1)
assert best.upper_bound >= 6 and best.iterations <= 50 and best.algorithm_version >= 1
assert best.parameters["population"] == 3 and "best" in dict(events)
assert top_ref.solve(kite, "exact", initial=best).optimal

# verify
verdict = top_ref.verify(kite, Solution(((0, 1, 3, 4),), 5, (13,)), tolerance=0)
assert verdict == Verdict(False, 5, (13,), (-3,), verdict.violations, verdict.hints)
assert verdict.violations == (Violation("over_budget", verdict.violations[0].message, 0, None, 3),)
assert Solution((), 0, (), "kite", "mine", 1, {}, 2, 3, 4, True).optimal

# Files
write(instance=kite, path="kite.json")
write_solution(instance=kite, solution=best, path="best.json")
assert top_ref.read("kite.json") == load("kite.json") == kite
assert read_solution(path="best.json", instance=kite) == best
Path("places.csv").write_text("who;x;y;worth\nA;0;0;0\nB;1,5;2;7\n", encoding="latin-1")
Path("times.csv").write_text("0;3\n4;0\n")
options = {"format": "csv", "vehicles": 1, "tmax": 9, "start": 0, "end": "start", "decimal": ","}
options |= {"columns": "label=who,score=worth", "encoding": "latin-1", "speed": None}
with warnings.catch_warnings(action="ignore", category=InputWarning):
    assert top_ref.read("places.csv", **options).travel(0, 1) == 2.5
    assert top_ref.read("places.csv", matrix="times.csv", **options).travel(1, 0) == 4
if importlib.util.find_spec("matplotlib"):
    assert figure(instance=kite, solution=best).axes
    save(instance=kite, solution=best, path="best.svg")

# The papers' building blocks
population = [[[0, 1, 2, 9], [0, 3, 9]], [[0, 1, 9], [0, 4, 9]]]
assert diversities(population) == [solution_distance(*population)] * 2
assert population_diversity(population) == solution_distance(*population)
assert decode(kite, [3, 2, 1]).score == 6


def first_points(search):
    network = search.network
    point = search.stream.choice(network.customers)
    return search.space.plan([[network.start, point, network.end], [network.start, network.end]])


def unchanged(search, plan):
    assert plan.score >= 0 and plan.length >= 0 and search.parameters
    return search.space.plan(plan.routes)


class Replacing(TwoTier):
    def update(self, child):
        self.put(len(self.members) - 1, child)
        return True


ours = variant(
    "hiss-sd",
    diversification=first_points,
    improvement=unchanged,
    reference_set=Replacing,
    subsets=lambda search, reference: [[0, len(reference.members) - 1]],
    combination=lambda search, parents: [parents[0].routes[0], parents[1].routes[0]],
    trim=lambda tour: tour.nodes[1],
)
assert top_ref.solve(kite, ours, iterations=3).score > 0
assert top_ref.solve(kite, variant("hiss-sd", reference_set=QueenBee), iterations=3).score == 6
