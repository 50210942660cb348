"""A real Dask scheduler and two workers, all on the loopback address."""

import json
import pickle
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from decimal import Decimal
from types import SimpleNamespace

import pytest

from spec_tests.batch.helpers import (
    in_process,
    jobs_for,
    lines_of,
    start,
    timeless,
    wait_for_lines,
    wait_until,
)
from top_ref import datasets, formats, solve
from top_ref.batch import cluster, jobs, planning
from top_ref.batch.finding import find
from top_ref.datasets.generator import generate
from top_ref.external.program import Program
from top_ref.model.errors import TopRefError

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]

ANOTHER_VERSION = "from top_ref.batch import cluster; cluster.signature = lambda: '0.0.9'"
UNINSTALL = """
import sys, types
for name in [name for name in sys.modules if name.startswith("top_ref")]:
    del sys.modules[name]
def find_spec(name, *_):
    if name == "top_ref":
        raise ModuleNotFoundError("No module named 'top_ref'")
sys.meta_path.insert(0, types.SimpleNamespace(find_spec=find_spec))
"""


@pytest.fixture
def dask(tmp_path_factory):
    """The cluster works in a folder of its own, where it can see none of the batch's files."""
    distributed = pytest.importorskip("distributed")
    home = tmp_path_factory.mktemp("cluster")
    with ExitStack() as stack:

        def launch(*words):
            process = start(*words, *LOOPBACK, module="dask", cwd=home, stderr=subprocess.DEVNULL)
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        card = home / "scheduler.json"
        scheduler = launch("scheduler", "--port", 0, "--scheduler-file", card)
        wait_until(lambda: card.exists() and card.read_text().endswith("}"))
        address = json.loads(card.read_text())["address"]
        alone = ["--nthreads", 1, "--no-nanny", "--local-directory", home]
        workers = [launch("worker", address, *alone) for _ in range(2)]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield SimpleNamespace(address=address, scheduler=scheduler, workers=workers)


@pytest.mark.slow
def test_a_worker_and_then_the_scheduler_are_killed_midway(dask, tmp_path):
    formats.write(generate(60, 2, share=0.5), tmp_path / "own.txt")
    instances = [datasets.load(tmp_path / "own.txt"), "p1.3.n"]
    path = tmp_path / "results.jsonl"
    words = ["bench", "own.txt", "p1.3.n", "-a", "permutation,h5", "-o", path]
    words += ["--scheduler", dask.address]

    with start(*words, "--runs", 25, cwd=tmp_path) as batch:
        wait_for_lines(path, 5)
        dask.workers[0].kill()
        assert path.read_text().count("\n") < 100
        errors = batch.communicate(timeout=120)[1]
    assert batch.returncode == 0, errors
    assert timeless(lines_of(path)) == timeless(
        in_process(jobs_for("permutation,h5", instances, 25))
    )

    with start(*words, "--runs", 2500, cwd=tmp_path) as batch:
        wait_for_lines(path, 105)
        dask.scheduler.kill()
        errors = batch.communicate(timeout=120)[1]
    assert batch.returncode == 2
    assert "lost the scheduler" in errors
    assert "Traceback" not in errors, errors
    assert [line["error"] for line in lines_of(path) if "error" in line] == []


@pytest.mark.slow
def test_a_fault_of_the_connection_or_the_installation_is_not_blamed_on_a_run(dask, monkeypatch):
    """Each fault is put at the one moment that a real kill hits only now and then."""
    import distributed

    def whole_batch():
        return list(filter(None, cluster.run_on_cluster(jobs_for(), dask.address, print)))

    async def broken_gather(*_, **__):
        raise distributed.comm.CommClosedError("Connection reset by peer")

    def submit_when_closed(client, *arguments, submit=distributed.Client.submit, **options):
        client.close()
        return submit(client, *arguments, **options)

    for method, fault in [("_gather", broken_gather), ("submit", submit_when_closed)]:
        with monkeypatch.context() as patch:
            patch.setattr(distributed.Client, method, fault)
            with pytest.raises(TopRefError, match="lost the scheduler"):
                whole_batch()

    assert len(whole_batch()) == 8

    with distributed.Client(dask.address, set_as_default=False) as client:
        assert client.run_on_scheduler(eval, "'top_ref' in __import__('sys').modules") is False
        worker = min(client.nthreads())
        for change, message in [
            (ANOTHER_VERSION, r"it has another .*\(0.0.9\)"),
            (UNINSTALL, "No module"),
        ]:
            client.run(exec, change, {}, workers=[worker])
            with pytest.raises(TopRefError, match=f"the worker at {worker} says: {message}"):
                whole_batch()


def test_a_job_travels_without_losing_a_digit():
    tmax = Decimal("20.00000000000000000001")
    instance = datasets.load("p1.3.n").replace(tmax=tmax, end=None, service=[0.1] * 32)
    [job] = jobs_for("h2", [instance], runs=1)
    assert timeless([remotely(job)]) == timeless(in_process([job]))


def remotely(job):
    return pickle.loads(pickle.dumps(cluster.task_for(job)))()


def test_a_programs_job_carries_the_instances_own_file(tmp_path):
    path = tmp_path / "own.txt"
    path.write_text("# 0 1 2\nn 3\nm 1\ntmax 9\n0 0 0\n1 1 7\n2 2 0\n")
    program = Program((sys.executable, "-S", "-c", "print(input()[2:])"))
    [job] = planning.plan(find([str(path)])[0], [planning.program_variant(program)], 1)
    task = cluster.task_for(job)
    path.unlink()
    assert task()["score"] == 7


def test_the_time_of_a_librarys_own_threads_is_counted(monkeypatch):
    pytest.importorskip("highspy")

    def spin():
        while time.thread_time() < 0.05:
            pass

    def solve_in_a_thread(instance, algorithm, **options):
        with ThreadPoolExecutor() as pool:
            pool.submit(spin).result()
        return solve(instance, "h1")

    monkeypatch.setattr(jobs, "solve", solve_in_a_thread)
    assert remotely(*jobs_for("milp", ["p1.2.b"], runs=1))["cpu_seconds"] >= 0.04


@pytest.mark.slow
def test_a_scheduler_that_does_not_answer_is_a_plain_error(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(TopRefError, match="cannot reach a Dask scheduler"):
            next(cluster.run_on_cluster(jobs_for(), address, print))
