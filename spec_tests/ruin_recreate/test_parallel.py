"""Several jobs: the same answer every time, and no answer lost or process left behind."""

import itertools
import os
import pickle
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from spec_tests.ruin_recreate.helpers import layout_of, search_on
from top_ref import solve
from top_ref.datasets.generator import generate
from top_ref.model.errors import RunWarning
from top_ref.ruin_recreate import parallel
from top_ref.ruin_recreate.search import Quality
from top_ref.ruin_recreate.solver import SEED_SPACING

INSTANCE = generate(120, 3, 1, share=0.5)


def test_jobs_are_repeatable():
    timed = solve(INSTANCE, jobs=2, time_limit=451, clock=itertools.count().__next__)
    assert timed == solve(INSTANCE, jobs=2, iterations=timed.iterations)
    assert timed.parameters["jobs"] == 2


def test_after_one_round_the_answer_is_that_of_the_best_job():
    def score(seed, jobs=1):
        return solve(INSTANCE, seed=seed, jobs=jobs, iterations=parallel.ROUND).score

    seed = next(seed for seed in range(20) if score(seed) < score(seed + SEED_SPACING))
    assert score(seed, jobs=2) == score(seed + SEED_SPACING)


@pytest.mark.parametrize(
    ("program", "cause"),
    [
        ("pass", "status 0"),
        (f"raise SystemExit({parallel.OUT_OF_MEMORY_STATUS})", "its memory ran out"),
        pytest.param(
            "import os; os.kill(os.getpid(), 9)",
            "signal 9",
            marks=pytest.mark.skipif(os.name != "posix", reason="needs signals"),
        ),
    ],
)
def test_when_a_job_dies_the_routes_are_kept_and_the_cause_is_named(monkeypatch, program, cause):
    monkeypatch.setattr(parallel, "_PROGRAM", program)
    with pytest.warns(RunWarning, match=f"parallel jobs died.*{cause}"):
        solution = solve(INSTANCE, jobs=2, iterations=210)
    assert solution.routes == solve(INSTANCE, iterations=210).routes


def test_a_job_that_cannot_be_started_leaves_the_first(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "missing"))
    with pytest.warns(RunWarning, match="could be started"):
        assert solve(INSTANCE, jobs=2, iterations=10).score > 0


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_a_job_ignores_signals_hears_news_and_ends_with_its_caller():
    command = [sys.executable, "-c", parallel._PROGRAM, str(Path(__file__).parents[2])]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as job:
        parallel._send(parallel.Task(INSTANCE, 3, None, 1), job.stdin)
        quality, _ = pickle.load(job.stdout)
        job.send_signal(signal.SIGINT)
        job.send_signal(signal.SIGTERM)
        news = Quality(0, 10 * quality.score, 1.0), [[0], [], []]
        parallel._send(news, job.stdin)
        assert pickle.load(job.stdout) == news
        job.stdin.close()
        assert job.wait(timeout=60) == 0


def test_only_better_news_is_adopted():
    search = search_on(layout_of(INSTANCE))
    parallel._adopt(search, (Quality(0, 5, 1), [[1]]))
    parallel._adopt(search, (Quality(0, 4, 1), [[2]]))
    assert search.best.routes == search.immigrant == [[1]]
