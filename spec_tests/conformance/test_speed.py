"""``--speed`` judges each workload on CPU time. Most of these tests script the clock."""

import re

import pytest

from spec_tests.conformance.helpers import OURS, conform, wrong
from top_ref.cli import main
from top_ref.conformance.adapter import answer
from top_ref.conformance.cases.case import Case
from top_ref.conformance.cases.selection import Selection
from top_ref.conformance.running import reports, speed
from top_ref.conformance.running.runner import ConformanceRun
from top_ref.external.port import Port

LINE = {"points": [[0, 0], [1, 0], [2, 0]], "scores": [0, 5, 0], "vehicles": 1, "tmax": 2}
KERNELS = [
    Case(draw, 2, {"op": "stream", "seed": 1, "draw": draw, "count": 1})
    for draw in ("word", "uniform")
]
RACE = [Case("reach", 1, {"op": "solve", "instance": LINE})]


class Scripted(Port):
    """Its answers are right, and cost the CPU seconds that are given for each kind of draw.

    As a solver it uses its whole time limit, and finds the route once that reaches ``solves_in``.
    """

    def __init__(self, solves_in=0.0, wait=1.0, **costs):
        super().__init__(["scripted"], timeout=1)
        self.costs, self.solves_in, self.wait, self.clock = costs, solves_in, wait, 0.0

    def cpu_seconds(self):
        return self.clock

    def ask(self, request, *limits):
        cost = request.get("time_limit") or self.costs[request["draw"]]
        self.clock, self.seconds = self.clock + cost, cost * self.wait
        if request["op"] != "solve":
            return answer(request)
        found = cost >= self.solves_in
        return {"status": "ok", "result": {"routes": [[0, 1, 2]] * found, "score": 5 * found}}


def race(monkeypatch, port, cases, least=1):
    monkeypatch.setattr(speed, "_reference", lambda: Scripted(0.16, word=0.1, uniform=0.1))
    speed.race(run := ConformanceRun(port, 0.1), cases, least, explain=None)
    return run


def test_one_slow_kernel_fails_however_fast_the_others_are(monkeypatch):
    run = race(monkeypatch, Scripted(word=0.001, uniform=1.6), KERNELS)
    assert [result.status for result in run.results] == ["passed", "failed"]
    text = reports.text_report(run)
    assert re.search(r"uniform +100.00 +1600.00 +0.06  0.06 to 0.07  too slow", text)
    assert re.search(r"geometric mean +2.50", text) and "FAIL" in text


def test_a_port_that_is_within_the_spread_passes_however_long_it_is_kept_waiting(monkeypatch):
    run = race(monkeypatch, Scripted(wait=5, word=0.104, uniform=0.1), KERNELS)
    assert run.passed and run.results[0].speedup == pytest.approx(1 / 1.04)
    assert not race(monkeypatch, Scripted(word=0.1, uniform=0.1), KERNELS, least=1.2).passed


def test_work_that_is_done_out_of_sight_is_timed_by_the_clock(monkeypatch):
    run = race(monkeypatch, Scripted(wait=400, word=0.001, uniform=0.001), KERNELS[:1])
    assert run.results[0].speedup == pytest.approx(0.25)


@pytest.mark.parametrize(
    ("solves_in", "speedup", "message"),
    [(0.04, 4, ""), (0.16, 1, ""), (1, 0.125, "is under 1"), (9, 0, "does not reach")],
)
def test_a_solver_is_timed_to_the_default_solvers_score(monkeypatch, solves_in, speedup, message):
    run = race(monkeypatch, Scripted(solves_in), RACE)
    (result,) = run.results
    assert result.speedup == pytest.approx(speedup) and message in result.message
    assert run.passed == (not message) and ("never" in reports.text_report(run)) == (not speedup)


def test_the_filters_choose_the_workloads_and_schedules_need_asking_for():
    cases = speed.workload_cases(Selection(algorithms=("exact", "h1"), blocks=("verify",)))
    assert [case.topic for case in cases] == ["exact"] * 4 + ["verify"] * 4 + ["h1"]
    assert sum("windows" in case.needs for case in cases) == 4


@pytest.mark.slow
def test_real_ports_are_timed(capsys, monkeypatch):
    chosen = [w for w in speed.WORKLOADS if w.name in ("2-opt-n100", "insert-n100")]
    monkeypatch.setattr(speed, "WORKLOADS", chosen)
    monkeypatch.setattr(speed, "ROUNDS", 1)
    options = "--speed --block moves --min-speedup 0.3 --timeout 60"
    cases = conform(capsys, options, wrong("slow-2-opt"))["cases"]
    assert {c["name"]: c["status"] for c in cases} == {
        "insert-n100": "passed",
        "2-opt-n100": "failed",
    }
    monkeypatch.setattr(speed, "FURTHER_WORKLOADS", speed.FURTHER_WORKLOADS[2:3])
    assert main(["conform", "--speed", "--level", "1", "--min-speedup", "0", "--", *OURS]) == 0
    assert "reach-n100" in capsys.readouterr().out
