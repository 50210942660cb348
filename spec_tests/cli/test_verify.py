import json
import re
from pathlib import Path

import pytest

from top_ref import InputError
from top_ref.datasets import load
from top_ref.formats import read_solution

CIRCULATING = "[0,26,25,19,18,31], [0,27,16,31], [0,17,4,5,31]"
OPTIMUM = CIRCULATING.replace("18,", "")


def check(cli, routes, *words, instance="p1.3.h"):
    return cli("verify", instance, "-", *words, stdin=routes)


def test_the_circulating_75_is_refused_with_the_hint_about_rounding(cli):
    run = check(cli, CIRCULATING)
    assert run.status == 1
    assert "route 1 is 0.018 over the budget" in run.out and "rounded to 1 decimal" in run.out
    data = check(cli, CIRCULATING, "--json").json
    assert (data["feasible"], data["score"]) == (False, 75)
    assert [violation["kind"] for violation in data["violations"]] == ["over_budget"]
    assert check(cli, CIRCULATING, "--tolerance", "0.02").status == 0


def test_a_feasible_solution_shows_its_slack_and_what_still_fits(cli):
    routes = OPTIMUM.replace("19,", "")
    run = check(cli, routes)
    assert run.status == 0 and "Feasible, with score 65" in run.out and "slack 2.161" in run.out
    assert "point 19, score 5: in route 1, after 25" in run.out
    assert 19 in [entry["point"] for entry in check(cli, routes, "--json").json["still_fit"]]
    assert "No other point fits" in check(cli, OPTIMUM).out


def test_every_violation_is_listed(cli):
    text = '{"instance": "other", "score": 1, "routes": [[0, 27, 27, 31], [5, 99]]}'
    run = check(cli, text)
    for part in ("visited twice", "has point 99", "begins at 5", "claimed score", "for other"):
        assert part in run.out


@pytest.mark.parametrize("routes", ["Route 1: 28\nRoute 2: 18", "18", "23 15"])
def test_being_feasible_is_no_evidence_for_a_numbering(cli, routes):
    """The first is feasible only from 1, the second either way, and the third neither."""
    run = check(cli, routes)
    assert run.status == 2 and "--numbered-from 0 or --numbered-from 1" in run.err


def test_the_flag_settles_a_numbering(cli):
    assert check(cli, "18", "--numbered-from", 1, "--json").json["routes"] == [[0, 17, 31]]


def test_optimal_has_three_answers(cli):
    run = check(cli, OPTIMUM, "--optimal", "--json")
    assert (run.status, run.json["optimality"], run.json["upper_bound"]) == (0, "optimal", 70)
    run = check(cli, "0 27 31", "--optimal", "--json")
    assert (run.status, run.json["optimality"], run.json["better"]["score"]) == (
        1,
        "not_optimal",
        70,
    )
    assert "Not optimal: this scores 70, the optimum" in check(cli, "0 27 31", "--optimal").out
    run = check(cli, OPTIMUM, "--optimal", "--iterations", 0)
    assert run.status == 1 and "Undecided" in run.out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["p1.3.h", "missing.json"], "missing.json: cannot be read"),
        (["-", "-"], "only one file"),
        (["p1.3.hh", "-"], "did you mean p1.3.h"),
        (["p1.3.h", "-", "--time-limit", "1"], "only to --optimal"),
        (["p1.3.h", "-", "--optimal", "--tolerance", "0.1"], "raise --tmax"),
    ],
)
def test_bad_usage_exits_with_2(cli, words, message):
    run = cli("verify", *words, stdin=OPTIMUM)
    assert (run.status, run.out) == (2, "") and message in run.err


def test_an_infeasible_solution_can_be_drawn(cli):
    pytest.importorskip("matplotlib")
    assert check(cli, CIRCULATING + ", [0, 99, 31]", "--plot", "a.svg").status == 1
    assert "OVER BUDGET" in Path("a.svg").read_text()


def kinds(run):
    return [violation["kind"] for violation in run.json["violations"]]


def statuses(run):
    return {claim["kind"]: claim["status"] for claim in run.json["claims"]}


def claiming(routes, **claims):
    return json.dumps({"routes": json.loads(f"[{routes}]"), **claims})


def test_a_claim_that_the_best_known_score_refutes_is_a_violation(cli):
    text = claiming("[0, 27, 31]", optimal=True, upper_bound=90)
    run = check(cli, text, instance="p1.2.r")
    assert run.status == 1 and "Not as claimed: 2 violations" in run.out
    assert "the upper bound 90 is false: the best known solution scores 280" in run.out
    run = check(cli, text, "--json", instance="p1.2.r")
    assert (run.json["feasible"], kinds(run)) == (False, ["wrong_optimal", "wrong_upper_bound"])


def test_a_claim_that_a_quick_search_refutes_comes_with_the_better_routes(cli):
    text = claiming("[0, 27, 31]", optimal=True)
    run = check(cli, text, "--tmax", 13, "--json")
    assert (run.status, kinds(run)) == (1, ["wrong_optimal"])
    better = run.json["claims"][0]["better"]
    assert better["score"] > run.json["score"]
    assert check(cli, json.dumps({"routes": better["routes"]}), "--tmax", 13).status == 0
    assert "This scores" in check(cli, text, "--tmax", 13).out


def test_a_true_claim_is_confirmed_only_by_a_proof(cli):
    text = claiming(OPTIMUM, optimal=True, upper_bound=75)
    run = check(cli, text, "--json")
    assert (run.status, statuses(run)) == (0, {"optimal": "confirmed", "upper_bound": "confirmed"})
    run = check(cli, text, "--tolerance", "1e-6")
    assert run.status == 0 and "Claim: the upper bound 75 is unchecked" in run.out


def test_a_bound_below_the_routes_own_score_is_false(cli):
    run = check(cli, claiming(OPTIMUM, upper_bound=69), "--tmax", 14)
    assert run.status == 1 and "these very routes score 70" in run.out


def test_the_claims_of_infeasible_routes_are_listed_as_unchecked(cli):
    run = check(cli, claiming(CIRCULATING, optimal=True), "--json")
    assert (kinds(run), statuses(run)) == (["over_budget"], {"optimal": "unchecked"})


@pytest.mark.parametrize(
    ("line", "kind"),
    [("Best profit: 1074", "wrong_score"), ("Upper bound: 60", "wrong_upper_bound")],
)
def test_a_claim_in_a_line_of_text_is_checked(cli, line, kind):
    assert kinds(check(cli, f"{line}\n0 27 16 31", "--json")) == [kind]


def test_a_long_list_of_violations_is_cut_to_a_screen(cli):
    text = claiming(str([0, *range(100, 150), 31]))
    assert "and 30 more, which --all shows" in check(cli, text).out
    assert check(cli, text, "--all").out.count("points are 0 to 31") == 50
    assert len(kinds(check(cli, text, "--json"))) == 50


SHIFTS = {
    "points": [[0, 0], [9, 0], [3, 4], [6, 4], [0, 1]],
    "scores": [0, 0, 10, 15, 1],
    "service": [0, 0, 5, 5, 0],
    "fleet": [
        {"name": "early", "start": 0, "end": 0, "tmax": 60},
        {"name": "late", "start": 1, "end": None, "depart": 30, "tmax": 20},
    ],
    "windows": [None, None, [[0, 2], [40, 50]], None, None],
    "allowed": [None, None, None, [1], None],
    "required": [2],
}


def check_shifts(cli, routes, *words, **changes):
    Path("shifts.json").write_text(json.dumps(SHIFTS | changes))
    return check(cli, routes, *words, instance="shifts.json")


def test_a_schedule_shows_its_vehicles_times_and_what_still_fits(cli):
    run = check_shifts(cli, claiming("[0, 2, 0]"))
    assert run.status == 0 and "this assignment works: vehicle 0 (early)" in run.out
    assert re.search(r"\n +5\S* +35\S* +40\S* +45\S* +10  2", run.out)
    data = check_shifts(cli, claiming("[0, 2, 0]"), "--json").json
    assert data["vehicles"] == [0]
    visit = {"point": 2, "arrival": 5, "wait": 35, "start": 40, "departure": 45}
    assert data["visits"][0][1] == visit
    assert [(each["point"], each["vehicle"]) for each in data["still_fit"]] == [(3, 1), (4, 0)]


def test_named_vehicles_are_held_to(cli):
    routes = "[1, 3], [0, 2, 0]"
    assert check_shifts(cli, claiming(routes, vehicles=[1, 0])).status == 0
    run = check_shifts(cli, claiming(routes, vehicles=[0, 1]), "--json")
    assert {"wrong_start", "vehicle_not_allowed"} <= set(kinds(run))


def test_optimal_on_a_schedule_also_settles_the_required_visits(cli):
    best = claiming("[1, 3], [0, 4, 2, 0]")
    assert check_shifts(cli, best, "--optimal").status == 0
    run = check_shifts(cli, claiming("[1, 3]"), "--optimal", "--json")
    assert (run.status, kinds(run), run.json["optimality"]) == (
        1,
        ["required_missing"],
        "not_optimal",
    )
    assert (run.json["better"]["score"], run.json["better"]["vehicles"]) == (26, [0, 1])
    early = {"windows": [None, None, [[0, 5]], None, [[0, 1]]], "required": [2, 4]}
    run = check_shifts(cli, claiming("[0, 2, 0]"), "--optimal", **early)
    assert run.status == 1 and "it is proved that no plan makes every required visit" in run.out


def write(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)


def test_a_folder_pairs_each_solution_with_its_instance(cli):
    write(
        {
            "runs/tabu_p1.3.h-seed1.sol": OPTIMUM,
            "runs/P1.2.R/1.txt": "0 27 31",
            "runs/named.json": claiming(CIRCULATING, instance="p1.3.h"),
            "runs/p1.3.hx.sol": "0 27 31",
            "runs/README.md": "Our runs",
            "runs/.hidden": "",
        }
    )
    for words in (["runs"], ["chao1", "runs"]):
        run = cli("verify", *words, "--json")
        found = {
            Path(v["solution"]).name: (v["instance"], v["feasible"]) for v in run.json["verdicts"]
        }
        assert found == {
            "tabu_p1.3.h-seed1.sol": ("p1.3.h", True),
            "1.txt": ("p1.2.r", True),
            "named.json": ("p1.3.h", False),
        }
        (error,) = run.json["errors"]
        assert run.status == 1 and "p1.3.hx.sol: neither it nor its name says" in error
    text = cli("verify", "runs").out
    assert "4 solutions: 2 feasible, 1 with violations, 1 not read" in text
    assert text.index("named.json (p1.3.h): not feasible: route 1") < text.index("1.txt")


def test_a_folder_is_checked_against_the_one_instance_that_is_given(cli):
    write({"runs/a.sol": OPTIMUM, "runs/b.sol": "0 27 31"})
    run = cli("verify", "p1.3.h", "--tolerance", 0, "runs")
    assert run.status == 0 and "a.sol (p1.3.h): feasible, with score 70, gap 0.00%" in run.out
    run = cli("verify", "p1.3.h", "runs", "--optimal")
    assert run.status == 1 and "2 feasible, 1 proved optimal" in run.out
    assert "draws one solution" in cli("verify", "p1.3.h", "runs", "--plot", "a.png").err
    Path("empty").mkdir()
    assert "holds no solution" in cli("verify", "empty").err
    assert "give an INSTANCE and a SOLUTION" in cli("verify", "p1.3.h").err


def test_instances_that_share_a_name_are_told_apart_by_their_files(cli):
    line = {"name": "line", "points": [[0, 0], [1, 0]], "scores": [0, 2], "vehicles": 1, "end": 0}
    write({f"given/{n}.json": json.dumps(line | {"tmax": t}) for n, t in (("near", 2), ("far", 1))})
    answer = claiming("[0, 1, 0]", instance="line")
    write(dict.fromkeys(("runs/near-1.json", "runs/far-1.json", "runs/other.json"), answer))
    data = cli("verify", "given", "runs", "--json").json
    assert [verdict["feasible"] for verdict in data["verdicts"]] == [False, True]
    assert "2 different instances are named line" in data["errors"][0]


def test_many_instances_are_checked_against_as_many_padded_tours(cli):
    line = {"points": [[0, 0], [1, 0], [0, 3]], "scores": [0, 2, 5], "vehicles": 1, "end": 0}
    write({"many.jsonl": "\n".join(json.dumps(line | {"tmax": t}) for t in (2, 6, 5))})
    run = cli("verify", "many.jsonl", "-", stdin="0 1 0 0\n0 2 0 0\n0 2 0 0\n")
    assert run.status == 1 and "many#3: not feasible: route 1 is 1.000 over" in run.out
    assert "3 solutions: 2 feasible, 1 with violations\nMean score of the feasible: 3.5" in run.out


SOLUTIONS = Path(__file__).parents[1] / "cases" / "solutions"


def test_the_last_score_of_a_log_is_its_claim(cli):
    run = cli("verify", "p1.2.b", SOLUTIONS / "log_last_score.sol", "--json")
    assert (run.status, run.json["score"]) == (0, 15)


def test_verify_and_read_solution_refuse_the_same_doubt(cli):
    path = SOLUTIONS / "over_budget_no_ends.sol"
    with pytest.raises(InputError, match="--numbered-from 0 or --numbered-from 1") as refusal:
        read_solution(path, load("p1.2.b"))
    assert str(refusal.value) in cli("verify", "p1.2.b", path).err


def test_an_unknown_point_hides_no_late_visit_before_it(cli):
    verdict = cli("verify", SOLUTIONS / "tw3.txt", SOLUTIONS / "end_copy.sol", "--json").json
    faults = [(fault["kind"], fault["point"]) for fault in verdict["violations"]]
    assert faults == [("unknown_point", 4), ("late", 2), ("late", 3)]
    assert "point 4 may be a copy of the depot" in verdict["hints"][0]


def test_a_route_in_a_comment_is_pointed_out(cli):
    run = cli("verify", SOLUTIONS / "tw3.txt", SOLUTIONS / "routes_in_comments.sol")
    assert run.status == 2 and "the only route is in a comment" in run.err
