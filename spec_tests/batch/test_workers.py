"""Batches on real processes, which are killed and interrupted."""

import os
import signal
import sys
from functools import partial
from types import SimpleNamespace
from unittest.mock import Mock

import pytest

from spec_tests.batch.helpers import (
    dies_on_seed_1,
    in_process,
    jobs_for,
    lines_of,
    start,
    timeless,
    wait_for_lines,
)
from top_ref.batch import workers
from top_ref.batch.running import run_batch
from top_ref.batch.workers import run_locally
from top_ref.cli import main

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals")

BATCH = ["bench", "p1.2.r", "p1.3.n", "-a", "permutation,h5", "--runs", "20"]


@pytest.fixture(scope="module")
def unbroken():
    return timeless(in_process(jobs_for("permutation,h5", ["p1.2.r", "p1.3.n"], runs=20)))


@pytest.mark.parametrize(("how", "status"), [("SIGKILL", -9), ("SIGINT", 130)])
@pytest.mark.slow
def test_a_batch_stopped_midway_resumes_to_the_unbroken_results(tmp_path, unbroken, how, status):
    path = tmp_path / "results.jsonl"
    with start(*BATCH, "--jobs", 2, "-o", path) as batch:
        wait_for_lines(path, 5)
        if how == "SIGINT":
            os.killpg(batch.pid, signal.SIGINT)  # Ctrl-C reaches the workers too
        else:
            batch.kill()
        errors = batch.communicate()[1]  # returns only once the workers have gone as well
    assert batch.returncode == status
    assert "Traceback" not in errors
    assert 5 <= path.read_text().count("\n") < 80
    assert main([*BATCH, "--jobs", "1", "-o", str(path)]) == 0
    assert timeless(lines_of(path)) == unbroken


def test_a_killed_batch_leaves_no_worker_in_an_endless_run(tmp_path):
    path = tmp_path / "results.jsonl"
    words = ["p1.2.r", "-a", "h1,priority-random", "--time-limit", 600, "--jobs", 1]
    with start("bench", *words, "-o", path) as batch:
        wait_for_lines(path, 1)
        batch.kill()
        batch.communicate(timeout=60)  # the worker holds the pipe for as long as it lives
    assert len(lines_of(path)) == 1


def test_a_dead_worker_costs_its_own_run_and_the_rest_go_on(tmp_path):
    planned, path = jobs_for("h1", ["p1.2.h"], runs=4), tmp_path / "results.jsonl"
    records = run_batch(planned, path, partial(run_locally, count=1, work=dies_on_seed_1))
    errors = [record.get("error") for record in lines_of(path)]
    assert errors == [None, "the worker died of signal 9", None, None]
    assert lines_of(path) == records
    assert timeless(run_batch(planned, path, in_process)) == timeless(in_process(planned))


@pytest.mark.parametrize(("platform", "most"), [("win32", 61), ("linux", 100)])
def test_no_more_workers_start_than_the_system_can_wait_on(monkeypatch, platform, most):
    waited_on = []

    def wait(pipes, timeout):
        waited_on.append(len(pipes))
        return pipes

    monkeypatch.setattr(workers, "sys", SimpleNamespace(platform=platform))
    monkeypatch.setattr(workers, "Worker", lambda work: Mock())
    monkeypatch.setattr(workers, "wait", wait)
    assert len(list(run_locally(range(150), count=100))) == 150
    assert max(waited_on) == most
