"""A port that hangs, crashes, babbles or floods fails that case, and leaves nothing behind."""

import signal
import subprocess
import sys
import threading
import time
from pathlib import Path
from xml.etree import ElementTree

import pytest

from spec_tests.conformance.helpers import conform, failures, unruly
from top_ref.cli import main
from top_ref.external.families import cpu_seconds
from top_ref.external.port import Hang, Port, PortFault

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="looks for processes in /proc")

FEW_CASES = "--level 1 --instances p1.2.b p1.2.c p1.2.d"


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] not in "ZX"
    except OSError:
        return False


def wait_until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def assert_all_gone():
    pids = Path("pids").read_text().split()
    assert pids
    wait_until(lambda: not any(map(is_running, pids)))


@pytest.mark.parametrize(
    ("manner", "words"),
    [
        ("hang", "no reply within"),
        pytest.param("no-newline", "with a newline and flush it", marks=pytest.mark.slow),
        ("exit", "exited with status 1 before it replied"),
        pytest.param("crash", "crashed with signal 9", marks=pytest.mark.slow),
        ("rubbish", "not a JSON object of the protocol: \\x1b[31m\ufffd\\x00 best so far"),
        ("nan", "not a JSON object"),
        ("nested", "not a JSON object"),
        ("wrong-id", "expected one reply with the id 2"),
        ("no-status", "status must be ok, invalid or unsupported"),
        ("no-result", "needs an object as its result"),
        ("flood", "flooded its output"),
        ("flood-of-lines", "not a JSON object of the protocol: y"),
    ],
)
def test_only_that_case_fails_and_no_process_is_left(capsys, manner, words):
    timeout = 2 if manner in ("hang", "no-newline") else 60
    options = f"{FEW_CASES} --timeout {timeout} --junit report.xml"
    report = conform(capsys, options, unruly(manner, "pids"))
    (failure,) = failures(report)
    assert words in failure["message"]
    assert failure["stderr"] == ("out of cheese" if manner == "exit" else "")
    assert report["levels"][0]["passed"] == len(report["cases"]) - 1
    assert len(ElementTree.parse("report.xml").findall(".//failure")) == 1
    assert_all_gone()


@pytest.mark.slow
def test_a_port_that_closes_its_output_is_not_waited_for(capsys):
    report = conform(capsys, f"{FEW_CASES} --timeout 600", unruly("close"))
    assert "closed its output" in failures(report)[0]["message"]


@pytest.mark.slow
def test_a_port_that_always_hangs_ends_the_run_early(capsys):
    report = conform(capsys, "--timeout 1.5", unruly("always-hang", "pids"))
    assert len(report["cases"]) == 3
    assert report["problems"] == ["stopped after 3 hangs in a row"]
    assert_all_gone()


@pytest.mark.parametrize("wrapper", ["timeout 600", "setsid"])
def test_a_port_that_a_wrapper_put_in_another_group_is_killed_too(wrapper):
    command = ["sh", "-c", f'{wrapper} "$@"; exit', "sh", *unruly("rubbish", "pids")]
    with Port(command, timeout=60) as port, pytest.raises(PortFault):
        port.ask({"op": "stream"})
    assert_all_gone()


def test_standard_error_is_shown_up_to_a_point_and_never_judged(capsys):
    assert main(["conform", *FEW_CASES.split(), "--", *unruly("chatty", "pids")]) == 0
    shown = capsys.readouterr().err
    assert shown.startswith("error!\n")
    assert len(shown) < 21_000
    assert_all_gone()


def test_a_port_that_stops_reading_cannot_block_a_long_request():
    hello = """read line; echo '{"id": 1, "status": "ok", "result": {}}'; sleep 600"""
    with Port(["sh", "-c", hello], timeout=30) as port:
        port.start()
        port.timeout = 0.1
        with pytest.raises(Hang):
            port.ask({"op": "stream", "padding": "x" * 1_000_000})


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (["true"], "exited with status 0"),
        (["cat"], "status must be"),
        (["echo", '{"id": 1, "status": "unsupported"}'], "does not speak top-ref/protocol/1"),
    ],
)
def test_a_program_that_cannot_say_hello_fails_at_once(capsys, command, words):
    (case,) = conform(capsys, "", command)["cases"]
    assert (case["topic"], case["status"]) == ("hello", "failed")
    assert words in case["message"]


@pytest.mark.parametrize(
    ("number", "times", "placeholder"),
    [(signal.SIGINT, 1, []), (signal.SIGTERM, 20, []), (signal.SIGTERM, 20, ["{instance}"])],
)
def test_stopping_the_runner_stops_the_port(number, times, placeholder):
    """``timeout`` and supervisors signal more than once, and so in the middle of the tidying."""
    program = ["sh", "-c", "sleep 600 & echo $$ $! > pids; wait", *placeholder]
    command = [sys.executable, "-m", "top_ref", "conform", "--level", "1", "--timeout", "600"]
    with subprocess.Popen(
        [*command, "--", *(program if placeholder else unruly("hang", "pids"))],
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as runner:
        wait_until(lambda: Path("pids").exists() and Path("pids").read_text())
        for _ in range(times):
            runner.send_signal(number)
            time.sleep(0.0005)
        assert runner.wait(60) in (128 + number, -number)
    assert_all_gone()


def test_the_cpu_time_of_a_family_includes_running_and_ended_children():
    burn = f"{sys.executable} -S -c 'import time\nwhile time.process_time() < 0.1: pass"
    script = f"{burn}'; {burn}\nprint(flush=True); input()'; exit"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(["sh", "-c", script], **pipes) as shell:
        shell.stdout.readline()
        seconds = cpu_seconds(shell.pid)
        shell.communicate(b"\n")
    assert 0.15 < seconds < 0.4
    assert cpu_seconds(shell.pid) == 0


def test_a_signal_just_as_the_port_starts_leaves_nothing_behind(monkeypatch):
    def start_and_be_interrupted(*arguments, popen=subprocess.Popen, **options):
        children.append(popen(*arguments, **options))
        time.sleep(0.1)
        signal.pthread_kill(threading.main_thread().ident, signal.SIGTERM)
        time.sleep(0.05)
        return children[0]

    children = []
    monkeypatch.setattr(subprocess, "Popen", start_and_be_interrupted)
    assert main(["conform", "--", "sleep", "60"]) == 128 + signal.SIGTERM
    with children[0] as child:
        assert child.wait(30) == -signal.SIGKILL
