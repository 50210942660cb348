"""Small files on which ``exact`` once gave a wrong answer, or was far too slow."""

import json
from pathlib import Path

import pytest

from top_ref import InfeasibleError, solve, verify_certificate
from top_ref.cli import main
from top_ref.formats.json_format import instance_from_json


def case(name):
    text = (Path(__file__).parent / "cases" / f"{name}.json").read_text(encoding="utf-8")
    return instance_from_json({"vehicles": 1} | json.loads(text))


def test_budgets_that_differ_only_in_long_decimals_make_two_kinds_of_vehicle():
    instance = case("long_budgets")
    answer = solve(instance, "exact", certificate=True)
    assert (answer.score, answer.optimal, answer.vehicles) == (7, True, (1,))
    assert verify_certificate(instance, answer.certificate)


def test_a_required_visit_out_of_reach_leaves_a_partial_plan():
    with pytest.raises(InfeasibleError) as raised:
        solve(case("exact_partial"), "exact")
    assert (raised.value.proved, raised.value.missing) == (True, (3,))
    assert raised.value.solution.score == 10


def test_one_route_through_nearly_every_point_is_proved_in_few_steps():
    answer = solve(case("nearly_all_15"), "exact", iterations=1_000)
    assert (answer.score, answer.optimal) == (652, True)


def test_points_that_nearly_coincide_do_not_stall_the_proof():
    answer = solve(case("exact_stall"), "exact", parameters={"heuristic": False}, iterations=100)
    assert (answer.score, answer.optimal) == (67, True)


@pytest.mark.parametrize(
    ("claim", "kind"),
    [({"optimal": True}, "wrong_optimal"), ({"upper_bound": 1e9}, "wrong_upper_bound")],
)
def test_a_tiny_score_beside_a_huge_one_refutes_a_claim(claim, kind, tmp_path, capsys):
    (tmp_path / "plan.json").write_text(json.dumps({"routes": [[0, 1, 0]], **claim}))
    instance = Path(__file__).parent / "cases" / "claim.json"
    assert main(["verify", str(instance), str(tmp_path / "plan.json"), "--json"]) == 1
    assert [each["kind"] for each in json.loads(capsys.readouterr().out)["violations"]] == [kind]
