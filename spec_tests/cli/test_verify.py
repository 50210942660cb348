from pathlib import Path

import pytest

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


def test_a_doubtful_numbering_is_stated_or_refused(cli):
    run = check(cli, "28 17\n18 5 6\n27 26 20")
    assert run.status == 0 and "numbered from 1, without the ends" in run.out
    assert "--numbered-from" in run.err
    run = check(cli, "18")
    assert run.status == 2 and "--numbered-from 0 or --numbered-from 1" in run.err
    assert check(cli, "18", "--numbered-from", 1, "--json").json["routes"] == [[0, 17, 31]]
    assert "also fails if numbered from 1" in check(cli, "23 15").out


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
