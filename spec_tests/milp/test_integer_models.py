"""Both integer models, and the written files, reach the exact solver's optimum."""

import shutil
import subprocess
import sys
import time
from decimal import Decimal
from itertools import count, pairwise
from math import inf

import pytest
from hypothesis import given
from hypothesis import strategies as st

from spec_tests.exact.samples import KINDS, sample
from spec_tests.exact.test_schedules import proved
from spec_tests.limits.brute_force import optimum as limited_optimum
from spec_tests.limits.brute_force import random_limited
from spec_tests.schedules.brute_force import optimum, random_schedule
from spec_tests.strategies import instances
from top_ref import InfeasibleError, InputError, Instance, TopRefError, solve, verify
from top_ref.milp.highs import Highs
from top_ref.milp.linear import Constraint, Variable
from top_ref.milp.model_files import lp_text, mps_text
from top_ref.model.stopping import Stop

MODELS = ("mtz", "subtour")
WRITERS = {"lp": lp_text, "mps": mps_text}
PAIR = Instance(points=[(0, 0), (1, 0), (2, 0)], scores=[0, 2, 3], vehicles=1, tmax=9, end=0)


@pytest.fixture(scope="module")
def highspy():
    return pytest.importorskip("highspy")


@pytest.fixture(scope="module")
def optimum_of_file(highspy, tmp_path_factory):
    def solved(instance, suffix):
        path = tmp_path_factory.getbasetemp() / f"model.{suffix}"
        path.write_text(WRITERS[suffix](instance))
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("mip_rel_gap", 0.0)
        assert highs.readModel(str(path)) != highspy.HighsStatus.kError
        highs.run()
        if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
            return None
        assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return highs.getInfo().objective_function_value * (-1 if suffix == "mps" else 1)

    return solved


@pytest.mark.parametrize("model", MODELS)
@given(instance=instances(max_points=7))
@pytest.mark.slow
def test_milp_agrees_with_exact(highspy, model, instance):
    solution = solve(instance, "milp", parameters={"model": model})
    assert (solution.score, solution.optimal) == (solve(instance, "exact").score, True)


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("kind", KINDS)
def test_milp_agrees_with_exact_on_larger_instances(highspy, model, kind):
    for seed in range(3):
        instance = sample(kind, 9, seed)
        solution = solve(instance, "milp", parameters={"model": model})
        assert (solution.score, solution.optimal) == (solve(instance, "exact").score, True)


@pytest.mark.parametrize("suffix", WRITERS)
@given(instance=instances(max_points=7))
def test_highs_reads_the_file_and_reaches_the_optimum(optimum_of_file, suffix, instance):
    """A solver may overstep the budget by its tolerance, so the budget avoids exact ties."""
    instance = instance.replace(base_score=2.5, tmax=instance.tmax * 1.00123)
    assert optimum_of_file(instance, suffix) == pytest.approx(solve(instance, "exact").score)


@given(seed=st.integers(0, 10**6), model=st.sampled_from(MODELS))
def test_milp_equals_brute_force_on_schedules(highspy, seed, model):
    instance = random_schedule(seed, 7)
    assert proved(instance, "milp", model=model) == optimum(instance)


@pytest.mark.parametrize("suffix", WRITERS)
def test_the_files_of_schedules_reach_the_optimum_or_are_infeasible(optimum_of_file, suffix):
    for seed in range(24):
        instance = random_schedule(seed, 7, ["windows", "fleet"] if seed % 2 else None)
        assert optimum_of_file(instance, suffix) == pytest.approx(optimum(instance)), seed


@pytest.mark.parametrize("suffix", WRITERS)
def test_the_files_keep_limits(optimum_of_file, suffix):
    for seed in range(16):
        instance = random_limited(seed, 6)
        instance = instance if seed % 2 else instance.replace(tmax=instance.tmax * 1.00123)
        assert optimum_of_file(instance, suffix) == pytest.approx(limited_optimum(instance)), seed


def test_limits_are_written_as_given_and_raise_the_version():
    fee = {"name": "fée\n", "demands": [9, Decimal("0.10000000000000000001"), 12.5], "total": 15}
    grams = {"demands": [0, 3e9, 4e9], "per_route": 5e9}
    lines = lp_text(PAIR.replace(limits=[fee, grams])).splitlines()
    assert " total_0: 0.10000000000000000001 y_1_0 + 12.5 y_2_0 <= 15" in lines
    assert " load_1_0: 3000.000000 y_1_0 + 4000.000000 y_2_0 <= 5000.000000" in lines
    assert r"\ load_0_k and total_0 keep the limit 'f\xe9e\n'" in lines
    heads = [
        w(i).split(":")[0][-1] for i in (PAIR, PAIR.replace(limits=[fee])) for w in WRITERS.values()
    ]
    assert heads == ["1", "2", "3", "3"]


@pytest.mark.parametrize("kind", ["per_route", "total"])
@pytest.mark.parametrize("size", ["1", "1e14", "1e-300"])
def test_a_load_within_the_solvers_tolerance_is_over_the_limit(highspy, kind, size):
    demands = [0, Decimal("0.3") * Decimal(size), Decimal("0.70000000000000000001") * Decimal(size)]
    apart = {"points": [(0, 0), (4, 0), (-4, 0)], "vehicles": 2}  # each visit takes a vehicle
    pair = PAIR.replace(**apart) if kind == "total" else PAIR
    tight = pair.replace(limits=[{"demands": demands, kind: Decimal(size)}])
    enough = pair.replace(limits=[{"demands": demands, kind: sum(demands)}])
    assert (proved(tight, "milp"), proved(enough, "milp")) == (3, 5)


def test_where_no_plan_exists_milp_gives_the_one_that_lacks_least(highspy):
    points, windows = [(0, 0), (1, 0), (2, 0), (0, 1)], {1: (1, 1), 2: (2, 2), 3: (1, 2)}
    given = {"points": points, "windows": windows, "required": [1, 2, 3]}
    with pytest.raises(InfeasibleError) as raised:
        solve(Instance(**given, scores=[0, 1, 1, 9], vehicles=1, tmax=9, end=0), "milp")
    assert (raised.value.proved, raised.value.solution.routes) == (True, ((0, 1, 2, 0),))


def test_a_window_within_the_solvers_tolerance_but_not_ours_is_missed(highspy):
    given = {"points": [(0, 0), (1, 0), (1, 1)], "windows": {1: (0, 1), 2: (0, 2 - 1e-8)}}
    assert proved(Instance(**given, scores=[0, 2, 3], vehicles=1, tmax=9, end=0), "milp") == 3


def ones_by_command(solver, path):
    """Run a solver's own program, and read the names of the variables that it sets to 1."""
    if shutil.which(solver) is None:
        pytest.skip(f"needs {solver}")
    answer, form = path.with_suffix(".out"), "--lp" if path.suffix == ".lp" else "--freemps"
    words = [path, "solve", "solution", answer] if solver == "cbc" else [form, path, "-o", answer]
    subprocess.run([solver, *words], check=True, capture_output=True)
    rows = [line.replace("*", " ").split() for line in answer.read_text().splitlines()]
    return {row[1] for row in rows if len(row) > 2 and row[2] == "1"}


def ones_by_library(solver, path):
    library = pytest.importorskip(solver)
    if solver == "highspy":
        highs = library.Highs()
        highs.setOptionValue("output_flag", False)
        highs.readModel(str(path))
        highs.run()
        values = zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True)
        return {name for name, value in values if value > 0.5}
    model = library.Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.optimize()
    return {variable.name for variable in model.getVars() if model.getVal(variable) > 0.5}


@pytest.mark.parametrize("solver", ["highspy", "pyscipopt", "cbc", "glpsol"])
@pytest.mark.parametrize("suffix", WRITERS)
def test_four_solvers_read_the_same_routes_from_the_files(solver, suffix, tmp_path):
    plain = Instance(
        points=[(0, 0), (1, 2), (3, 1), (2, -3), (-4, 0), (4, 0)],
        scores=[0, 3, 4, 6, 9, 0],
        vehicles=1,
        tmax=7,
        base_score=2,
    )
    windows = {1: [(0, 1), (8, 9)], 2: (0, 4), 3: (0, 3)}
    schedule = plain.replace(tmax=12, windows=windows, required=[1])
    for instance, route in ((plain, (0, 1, 2, 5)), (schedule, (0, 2, 1, 5))):
        path = tmp_path / f"model.{suffix}"
        path.write_text(WRITERS[suffix](instance))
        ones = (ones_by_command if solver in ("cbc", "glpsol") else ones_by_library)(solver, path)
        assert {name for name in ones if name[:2] == "x_"} == {
            f"x_{a}_{b}_0" for a, b in pairwise(route)
        }
        assert verify(instance, [route]).score == solve(instance, "exact").score


@pytest.mark.parametrize(("clock", "handed"), [(time.monotonic, True), (time.process_time, False)])
def test_only_a_limit_on_the_wall_clock_is_handed_to_highs(highspy, clock, handed, monkeypatch):
    options, original = {}, Highs._set
    monkeypatch.setattr(Highs, "_set", lambda it, **new: options.update(new) or original(it, **new))
    solve(sample("plane", 6, 3), "milp", time_limit=600, clock=clock)
    assert "output_flag" in options
    assert ("time_limit" in options) == handed


@pytest.mark.parametrize("model", MODELS)
def test_a_rich_cycle_off_the_route_is_not_collected(highspy, model):
    """Each far point fits alone, as do two of them. All three make a short subtour."""
    points = [(0, 0), (10, 0), (10, 1), (10, -1), (1, 0)]
    instance = Instance(points=points, scores=[0, 9, 9, 9, 1], vehicles=1, tmax=21.1, end=0)
    solution = solve(instance, "milp", parameters={"model": model})
    assert (solution.score, solution.optimal) == (19, True)


@pytest.mark.parametrize("model", MODELS)
def test_a_route_within_the_solvers_tolerance_but_not_ours_is_refused(highspy, model):
    square = [(0, 0), (0, 1), (1, 1), (1, 0)]
    instance = Instance(points=square, scores=[0, 1, 1, 1], vehicles=1, tmax=4 - 1e-8, end=0)
    solution = solve(instance, "milp", parameters={"model": model})
    assert (solution.score, solution.optimal) == (2, True)


@pytest.mark.parametrize("scores", [(1, 1 + 1e-10, 1), (1 + 1e-10, 1, 1), (1, 1, 1 + 1e-10)])
def test_scores_closer_than_the_solvers_tolerance_are_told_apart(highspy, scores):
    points = [(0, 0), (1, 0), (0, 1), (-1, 0)]
    instance = Instance(points=points, scores=[0, *scores], vehicles=1, tmax=2, end=0)
    solution = solve(instance, "milp")
    assert (solution.score, solution.optimal) == (1 + 1e-10, True)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("limit", [{"iterations": 1}, {"time_limit": 5}])
def test_a_stopped_run_keeps_a_valid_bound(highspy, model, limit):
    instance = sample("plane", 12, 3)
    solution = solve(instance, "milp", parameters={"model": model}, clock=count().__next__, **limit)
    assert solution.score <= solve(instance, "exact").score <= solution.upper_bound


@pytest.mark.parametrize("algorithm", ["milp", "exact"])
def test_a_run_can_start_from_a_schedule(highspy, algorithm):
    instance = random_schedule(2, 7, ["windows", "fleet"])
    best = solve(instance, "exact")
    assert solve(instance, algorithm, initial=best, iterations=1).score == best.score > 0


def test_ctrl_c_during_a_solve_is_not_swallowed(highspy):
    looks = iter(range(4))

    def interrupt_once_highs_runs():
        if next(looks, None) is None:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solve(sample("plane", 30, 3), "milp", cancelled=interrupt_once_highs_runs)


def test_without_highs_the_files_are_written_and_milp_names_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "highspy", None)
    instance = sample("plane", 6, 0)
    assert mps_text(instance).endswith("ENDATA\n")
    with pytest.raises(TopRefError, match="'milp' extra"):
        solve(instance, "milp")


def test_the_lp_file_of_one_visit():
    points = [(0, 0), (3, 4), (6, 0)]
    instance = Instance(points=points, scores=[0, 7, 0], service=[0, 2, 0], vehicles=1, tmax=12)
    assert lp_text(instance).splitlines()[3:12] == [
        "Maximize",
        " score: 0 base + 7 y_1_0",
        "Subject To",
        " once_1: y_1_0 <= 1",
        " start_0: x_0_1_0 + x_0_2_0 = 1",
        " end_0: x_0_2_0 + x_1_2_0 = 1",
        " enter_1_0: x_0_1_0 - y_1_0 = 0",
        " leave_1_0: x_1_2_0 - y_1_0 = 0",
        " budget_0: 5 x_0_1_0 + 5 x_1_2_0 + 2 y_1_0 <= 12.000000001",
    ]


def test_lp_lines_are_short_enough_for_every_reader():
    assert max(map(len, lp_text(sample("plane", 30, 1)).splitlines())) < 255


@pytest.mark.parametrize("write", WRITERS.values())
def test_a_model_too_large_is_refused(write):
    instance = Instance(points=[(0, 0)] * 1200, scores=[1] * 1200, vehicles=1, tmax=1)
    with pytest.raises(InputError, match="1,198 reachable points"):
        write(instance)


@pytest.mark.parametrize("scores", [(3, 5, 7), (30_001, 50_000, 70_000)])
def test_highs_gets_the_scores_in_proportion_and_none_too_large(highspy, scores, monkeypatch):
    handed, original = [], Highs.__init__
    monkeypatch.setattr(Highs, "__init__", lambda *a: handed.append(a[2]) or original(*a))
    points = [(0, 0), (1, 0), (0, 1), (-1, 0)]
    solve(Instance(points=points, scores=[0, *scores], vehicles=1, tmax=3.3, end=0), "milp")
    scale = max(1, max(scores) / 10_000)
    assert list(handed[0].values()) == pytest.approx([score / scale for score in scores])


def test_a_bound_below_zero_from_highs_is_not_believed(highspy):
    """No score is negative, so such a value can only be a placeholder."""
    highs = Highs([Variable("x")], {"x": -1.0}, Stop())
    highs.add([Constraint("one", [(1.0, "x")], ">=", 1.0)])
    assert highs.solve({}, 0).bound == inf
