"""Whatever ends a run, its best routes are printed and saved, and its time limit is its own."""

import errno
import itertools
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from top_ref import Instance, RunWarning, formats, solve
from top_ref.cli import watching
from top_ref.cli.terminal import Terminated, orderly_termination
from top_ref.model.trace import NewBest

ROOT = Path(__file__).parents[2]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and exec")


def at_the_first_best(monkeypatch, action):
    observe = watching.Watch._observe

    def observe_and_act(self, event, draws):
        observe(self, event, draws)
        if isinstance(event, NewBest) and not self.interrupt.is_set():
            action()

    monkeypatch.setattr(watching.Watch, "_observe", observe_and_act)


@posix_only
def test_sigterm_prints_and_saves_the_best_so_far(cli, monkeypatch):
    at_the_first_best(monkeypatch, lambda: signal.raise_signal(signal.SIGTERM))
    handler = signal.getsignal(signal.SIGTERM)
    run = cli("solve", "p1.2.n", "--time-limit", 60, "-o", "a.json", "--trace", "t", "--json")
    assert run.status == 143 and run.json["interrupted"] and run.json["score"] > 0
    assert "stopped by SIGTERM" in run.err
    assert json.loads(Path("a.json").read_text())["routes"] == run.json["routes"]
    assert sorted(os.listdir()) == ["a.json", "t"]
    assert signal.getsignal(signal.SIGTERM) == handler


@posix_only
def test_sigterm_outside_a_search_leaves_no_part_of_a_file(cli, monkeypatch):
    monkeypatch.setattr(os, "replace", lambda *_: signal.raise_signal(signal.SIGTERM))
    assert cli("convert", "p1.2.n", "-o", "a.json").status == 143
    assert os.listdir() == []


@pytest.mark.parametrize("when", ["during", "at the end"])
def test_a_trace_that_cannot_be_written_does_not_cost_the_routes(cli, monkeypatch, when):
    def disk_full(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    if when == "during":
        at_the_first_best(monkeypatch, lambda: None)
        monkeypatch.setattr(watching, "json", type("Json", (), {"dumps": disk_full}))
    else:
        replace = os.replace
        monkeypatch.setattr(
            os, "replace", lambda a, b: disk_full() if Path(b).name == "trace" else replace(a, b)
        )
    run = cli("solve", "p1.2.n", "--iterations", 20, "-o", "a.json", "--trace", "trace", "--json")
    assert run.status == 2 and run.json["score"] > 0
    assert run.err.count("the trace is lost") == 1 and os.strerror(errno.ENOSPC) in run.err
    assert os.listdir() == ["a.json"]


@posix_only
def test_cpu_time_from_before_an_exec_is_not_charged():
    """After an exec the process's CPU clock goes on from where it was, as it does here."""
    script = (
        "import sys, time; time.process_time = lambda: 5000.0\n"
        "from top_ref.cli import main\n"
        "sys.argv[1:] = 'solve p1.2.n --time-limit 600 --iterations 3 --json'.split(); main()"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, check=True)
    assert json.loads(done.stdout)["iterations"] == 3


def test_a_limit_that_leaves_no_time_is_named(cli):
    assert "before the search had begun" in cli("solve", "p1.2.n", "--time-limit", 0).err
    assert cli("solve", "p1.2.n", "--time-limit", 0, "-a", "h2").err == ""
    assert cli("solve", "p1.2.n", "--iterations", 0).err == ""


@pytest.mark.parametrize("metric", ["euclidean", "euc_2d"])
def test_a_large_table_is_given_up_when_the_run_must_stop(monkeypatch, metric):
    monkeypatch.setattr("top_ref.model.problem.LARGEST_UNINTERRUPTED", 10)
    points = [(x, x * x % 7) for x in range(30)]
    instance = Instance(points=points, scores=[1] * 30, vehicles=1, tmax=30, metric=metric)
    asked = itertools.count()
    cancelled = solve(instance, "h2", cancelled=lambda: next(asked) >= 5)
    assert cancelled.routes == () and cancelled.upper_bound >= solve(instance, "h2").score > 0
    with pytest.warns(RunWarning, match="before the search had begun"):
        assert solve(instance, "h2", time_limit=0).routes == ()


SOLVE_UNTIL_A_SIGNAL = """
import sys
from top_ref.__main__ import main
from top_ref.cli.watching import Watch

def cancelled(self, ask=Watch.cancelled):
    if self.best and not self.interrupt.is_set():
        open("searching", "w").close()
    return ask(self)

Watch.cancelled = cancelled
sys.argv[1:] = "solve p1.2.n -a hiss-sd --param stall_limit=9999999 -o plan.json --trace t".split()
sys.exit(main())
"""


@posix_only
@pytest.mark.parametrize(("opener", "name"), [("pipe", "SIGINT"), ("openpty", "SIGHUP")])
def test_the_answer_is_saved_though_nobody_listens_any_more(tmp_path, opener, name):
    """Ctrl-C ends ``tee`` as well, and a terminal that is closed takes no more text."""
    ours, theirs = getattr(os, opener)()
    command, env = [sys.executable, "-c", SOLVE_UNTIL_A_SIGNAL], {"PYTHONPATH": str(ROOT)}
    with subprocess.Popen(command, cwd=tmp_path, env=env, stdout=theirs, stderr=theirs) as child:
        while not (tmp_path / "searching").exists() and child.poll() is None:
            time.sleep(0.01)
        os.close(ours)
        os.close(theirs)
        child.send_signal(getattr(signal, name))
    assert child.returncode != 0
    assert json.loads((tmp_path / "plan.json").read_text())["score"] > 0


def test_an_output_that_fails_costs_neither_the_others_nor_the_printed_routes(cli, monkeypatch):
    def write_solution(instance, solution, path, write=formats.write_solution):
        if path == "a.csv":
            raise ValueError("a library's own error")
        write(instance, solution, path)

    monkeypatch.setattr(formats, "write_solution", write_solution)
    run = cli("solve", "p1.2.n", "-a", "h2", "-o", "a.csv", "-o", "b.json")
    assert (run.status, os.listdir()) == (2, ["b.json"])
    assert "Route 1" in run.out and "cannot write a.csv" in run.err


@pytest.mark.parametrize("module", ["argparse", "top_ref.model.instance", "top_ref.solving"])
def test_ctrl_c_during_imports_prints_no_traceback(module):
    script = (
        "import runpy, sys\n"
        "class Interrupting:\n"
        "    def find_spec(name, *_):\n"
        f"        if name == {module!r}: raise KeyboardInterrupt\n"
        "sys.meta_path.insert(0, Interrupting)\n"
        "sys.argv[1:] = ['solve', 'p1.2.n']\n"
        "runpy.run_module('top_ref', run_name='__main__')"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True)
    assert (done.returncode, done.stderr) == (130, b"")


@posix_only
def test_a_repeated_sigterm_does_not_cut_the_tidying_short():
    tidied = False
    with pytest.raises(Terminated), orderly_termination():
        try:
            signal.raise_signal(signal.SIGTERM)
        finally:
            signal.raise_signal(signal.SIGTERM)
            tidied = True
    assert tidied
