"""Whatever ``exact`` finds, it can certify, and ``verify`` checks that."""

import json

import pytest
from hypothesis import given

from spec_tests.cli.conftest import cli as cli
from spec_tests.exact.samples import KINDS, odd_cycles, sample
from spec_tests.limits.brute_force import optimum, random_limited
from spec_tests.schedules.brute_force import random_schedule
from spec_tests.strategies import instances, schedules
from top_ref import InfeasibleError, InputError, Instance, RunWarning, solve, verify_certificate
from top_ref.exact import record, steps, tree
from top_ref.formats import write

NO_PLAN = odd_cycles(0, required=[1, 2, 3, 4, 5, 6], vehicles=3)


def certified(instance, heuristic=False, **limits):
    """A certificate that has passed the checker."""
    try:
        answer = solve(
            instance, "exact", parameters={"heuristic": heuristic}, certificate=True, **limits
        )
    except InfeasibleError as error:
        answer = error.solution
    certificate = json.loads(json.dumps(answer.certificate))
    verdict = verify_certificate(instance, certificate)
    assert verdict.proved, verdict.message
    return certificate


@given(instances(max_points=9) | schedules())
def test_every_optimum_has_a_certificate(instance):
    certificate = certified(instance)
    assert certificate["upper_bound"] == certificate["score"]


def test_so_has_every_optimum_under_limits_or_found_by_the_heuristic():
    for seed in range(30):
        instance = random_limited(seed)
        certificate = certified(instance, heuristic=seed % 5 == 0)
        assert certificate["upper_bound"] == certificate["score"] == optimum(instance), seed


def test_a_tree_that_branches_on_customers_and_on_arcs_is_certified(monkeypatch):
    monkeypatch.setattr(tree, "TRIAL", 0)
    cases = [*map(odd_cycles, range(8)), *(random_limited(seed, 9) for seed in range(0, 16, 2))]
    sizes = set()
    for instance in [*cases, NO_PLAN]:
        certificate = certified(instance)
        assert certificate["upper_bound"] == optimum(instance)
        sizes |= {len(node.get("branch", ())) for node in certificate["proof"]["tree"].values()}
    assert sizes == {0, 1, 2}


@pytest.mark.parametrize("trial", [0, tree.TRIAL], ids=["branching", "packing"])
def test_a_run_stopped_at_any_step_certifies_its_bound(trial, monkeypatch):
    monkeypatch.setattr(tree, "TRIAL", trial)
    monkeypatch.setattr(steps, "ARCS_PER_STEP", 300)
    for instance in (odd_cycles(1), sample(KINDS[4], 10, 3), random_schedule(2), NO_PLAN):
        bounds, iterations = [], 0
        while len(bounds) < 2 or (bounds[-1] != optimum(instance) and iterations < 400):
            bounds.append(certified(instance, iterations=iterations)["upper_bound"])
            iterations += 1 + iterations // 2
        assert bounds[-1] == pytest.approx(optimum(instance))


def test_a_proof_that_is_given_up_certifies_all_the_score(monkeypatch):
    monkeypatch.setattr(record, "MOST_TABULATED", 10)
    points = [(0, 0), (99, 0), *((k / 100, 1) for k in range(60))]
    instance = Instance(points=points, scores=[1] * 62, vehicles=1, tmax=2.4, end=0)
    parameters = {"memory": 1, "heuristic": False}
    with pytest.warns(RunWarning):
        certificate = solve(instance, "exact", parameters=parameters, certificate=True).certificate
    assert verify_certificate(instance, certificate).message == "no plan scores more than 61"


def test_a_bound_is_rounded_up_where_no_double_holds_it():
    instance = Instance(
        points=[(0, 0), (1, 0), (-1, 0)], scores=[0, 1e15, 1e-9], vehicles=1, tmax=2, end=0
    )
    assert certified(instance, initial=[[0, 1, 0]], iterations=0)["upper_bound"] > 1e15


def test_only_exact_certifies():
    with pytest.raises(InputError, match="exact does"):
        solve(odd_cycles(0), certificate=True)
    assert solve(odd_cycles(0), "exact").certificate is None


def test_the_command_saves_a_certificate_that_verify_checks(cli, tmp_path):
    assert cli("solve", "p1.2.e", "-a", "exact", "--certificate", "proof.json").status == 0
    done = cli("verify", "p1.2.e", "proof.json")
    assert (done.status, done.out.splitlines()[-1]) == (0, "Proved: 45 is optimal")
    assert json.loads(cli("verify", "p1.2.e", "proof.json", "--json").out)["certificate"]["proved"]
    assert cli("verify", "p1.2.e", "proof.json", "--optimal").status == 0
    assert cli("verify", "p1.2.e", "proof.json", "--tolerance", "0.1").status == 2
    assert cli("solve", "p1.2.f", "--initial", "proof.json", "--iterations", "0").status == 0
    other = cli("verify", "p1.2.f", "proof.json")
    assert (other.status, "Not proved: its checksum" in other.out) == (1, True)

    text = (tmp_path / "proof.json").read_text()
    data = json.loads(text)
    lower = data | {"routes": [], "score": 0, "upper_bound": 40}
    for damaged in (text[:-40], json.dumps(lower), json.dumps(data | {"proof": 3, "routes": 1})):
        (tmp_path / "bad.json").write_text(damaged)
        done = cli("verify", "p1.2.e", "bad.json")
        assert (done.status, "Not proved: " in done.out) == (1, True)
        assert not verify_certificate(odd_cycles(0), tmp_path / "bad.json")


def test_a_certificate_that_no_plan_exists_passes_verify(cli, tmp_path):
    write(NO_PLAN, tmp_path / "none.json")
    assert cli("solve", "none.json", "-a", "exact", "--certificate", "proof.json").status == 1
    done = cli("verify", "none.json", "proof.json")
    assert (done.status, "Proved: no plan makes every required visit" in done.out) == (0, True)
