"""Other people's solvers in a batch: plain programs and adapters, good and bad."""

import json
import os
import re
import shlex
import signal
import sys
from pathlib import Path

import pytest

from spec_tests.batch import toy_solver as toy
from spec_tests.batch.helpers import ENVIRONMENT, ROOT, in_process, lines_of, start, wait_until
from top_ref import Instance, formats
from top_ref.batch import finding, planning, programs
from top_ref.batch.running import run_batch
from top_ref.cli import main
from top_ref.external.program import Program, ProgramFault
from top_ref.model.errors import InputError

KITE = Instance(
    points=[(0, 0), (3, 4), (3, -4), (3, 0), (6, 0)],
    scores=[0, 1, 2, 4, 0],
    vehicles=2,
    tmax=10,
    name="kite",
)
PYTHON = (sys.executable, "-S", "-E")
TOY = (*PYTHON, toy.__file__)

posix = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals or a shell")


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    programs.close_adapters()


def variants_of(way):
    if way == "program":
        return [planning.program_variant(Program((*TOY, "{seed}")))]
    return planning.parse_variants([], port=TOY)


def run(way, seed, runs=1, **limits):
    return list(in_process(planning.plan([KITE], variants_of(way), runs, seed, **limits)))


def shell(script, *words):
    return Program(("sh", "-c", script, "sh", *words))


@pytest.mark.parametrize("way", ["program", "port"])
def test_a_good_run_is_checked_timed_and_attributed(way):
    [record] = run(way, toy.BUSY)
    assert (record["algorithm"], record["score"], record["lengths"]) == ("toy_solver", 4, [6])
    assert record["implementation"].startswith("toy")
    assert all(record[key] for key in ("package_version", "python", "processor", "command"))
    assert (
        sys.platform != "linux" or 0.025 <= record["cpu_seconds"] <= record["wall_seconds"] + 0.03
    )


@pytest.mark.parametrize("way", ["program", "port"])
@pytest.mark.parametrize(
    ("seed", "kind", "words"),
    [
        (toy.CRASH, "crash", "status 3"),
        (toy.HANG, "hang", "0.2 s"),
        (toy.INFEASIBLE, "infeasible", "over the budget"),
        (toy.BOASTFUL, "infeasible", "claimed score is 99"),
        (toy.GARBLED, "unreadable", "routes"),
    ],
)
def test_a_bad_run_is_recorded_with_its_cause(way, seed, kind, words):
    [record] = run(way, seed, timeout=0.2 if seed == toy.HANG else 60)
    assert (record["format"], record["kind"]) == ("top-ref/failure/1", kind)
    assert words in record["error"]
    assert ("out of cheese" in record["stderr"]) == (seed == toy.CRASH)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells another process's CPU time")
def test_an_adapter_behind_a_script_is_charged_for_each_run_alone():
    variants = planning.parse_variants([], port=("sh", "-c", '"$@"; exit', "sh", *TOY))
    busy, idle = (
        next(in_process(planning.plan([KITE], variants, 1, seed))) for seed in (toy.BUSY, toy.GOOD)
    )
    assert idle["cpu_seconds"] < 0.025 <= busy["cpu_seconds"]


def test_an_adapter_lives_from_run_to_run_and_starts_again_after_a_crash():
    good, crash = run("port", toy.GOOD, runs=2)
    [after] = run("port", toy.GOOD)
    assert good["implementation"] == crash["implementation"] != after["implementation"]
    assert after["score"] == 4


def test_an_adapter_is_sent_only_what_is_not_the_default(monkeypatch):
    monkeypatch.setenv("REQUEST_FILE", "requests")
    variants = planning.parse_variants(["H4", "h4:p=3", "Tabu:tenure=7:kind=long"], port=TOY)
    list(in_process(planning.plan([KITE], variants, 1, iterations=9)))
    sent = [(r["algorithm"], r.get("parameters"), r["iterations"]) for r in lines_of("requests")]
    tabu = {"tenure": 7, "kind": "long"}
    assert sent == [("h4", None, 9), ("h4", {"p": 3}, 9), ("Tabu", tabu, 9)]


def test_a_ports_runs_are_never_taken_for_ours():
    variants = planning.parse_variants(["h1"]) + planning.parse_variants(["h1"], port=TOY)
    for variant in variants * 2:
        run_batch(planning.plan([KITE], [variant], 1), "results", in_process)
    assert [line["implementation"][:3] for line in lines_of("results")] == ["top", "toy"]


@posix
def test_a_rebuilt_solver_resumes_with_a_warning():
    def batch(text):
        Path("solver.sh").write_text(text)
        variant = planning.program_variant(Program(("sh", "solver.sh")))
        return run_batch(planning.plan([KITE], [variant], 1), "results", in_process)

    batch("echo 0 3 4")
    with pytest.warns(formats.InputWarning, match="another build"):
        assert batch("echo 0 1 4")[0]["score"] == 4


@posix
@pytest.mark.parametrize(
    ("options", "told", "given"),
    [
        ({}, "", "a {seed}; $(b) 'c'.json"),
        ({"vehicles": 1}, "{vehicles}", "a {seed}; $(b) 'c'.json"),
        ({"vehicles": 1}, "", "kite.txt"),
        ({"end": "open"}, "", "kite.json"),
    ],
)
def test_a_program_gets_the_users_file_unless_a_flag_changed_the_problem(options, told, given):
    name = "a {seed}; $(b) 'c'.json"
    formats.write(KITE, name)
    found, _ = finding.find([name], **options)
    program = shell('mkdir seen; cp "$1" seen; echo 3', "{instance}", told)
    program = Program(program.words, numbered_from=0)
    [record] = in_process(planning.plan(found, [planning.program_variant(program)], 1))
    assert (os.listdir("seen"), record["score"]) == ([given], 4)
    assert told or formats.read(Path("seen", given)).checksum() == record["checksum"]


@posix
def test_standard_input_an_output_file_and_a_chosen_format():
    answer = shell('cat > seen; echo a log; echo 0 3 4 > "$1"', "{output}").run(
        KITE, seed=0, timeout=60
    )
    assert (answer.solution.routes, Path("seen").read_text()[:4]) == (((0, 3, 4),), "n 5\n")
    words = ("--in={instance.json}", "{time_limit}/{tmax}")
    shell('cp "${1#--in=}" "$(echo $2 | tr / _)"; echo 0 3 4', *words).run(
        KITE, seed=0, timeout=60, time_limit=2.0
    )
    assert json.loads(Path("2_10").read_text())["name"] == "kite"


@posix
@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("echo done", "no routes.* It begins 'done"),
        ("yes", "flooded"),
        ("kill -SEGV $$", "signal 11"),
        ("echo 2", "numbered from 0 .* or numbered from 1"),
    ],
)
def test_other_ways_for_a_program_to_fail(script, message):
    with pytest.raises(ProgramFault, match=message):
        shell(script).run(KITE, seed=0, timeout=60)


@posix
def test_silence_is_an_answer_only_where_nothing_can_be_visited():
    variant = planning.program_variant(shell("true"))
    failed, solved = in_process(planning.plan([KITE, KITE.replace(tmax=5)], [variant], 1))
    assert (failed["kind"], solved["score"]) == ("unreadable", 0)


def test_schedules_go_only_to_a_port_that_asks_and_a_missed_visit_is_no_plan():
    variants = variants_of("port") + variants_of("program")
    port, program = in_process(planning.plan([KITE.replace(required=[1])], variants, 1))
    assert (port["kind"], program["kind"], program["missing"]) == ("unsupported", "no_plan", [1])


@posix
def test_numbers_that_could_be_rows_or_labels_are_never_guessed():
    instance = KITE.replace(labels=["0", "3", "2", "1", "4"])
    program = shell("echo 0 1 4")
    with pytest.raises(ProgramFault, match=r"from 0 .* or by label"):
        program.run(instance, seed=0, timeout=60)
    answer = Program(program.words, "label").run(instance, seed=0, timeout=60)
    assert answer.solution.routes == ((0, 3, 4),)


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


@pytest.mark.skipif(sys.platform != "linux", reason="looks for processes in /proc")
@pytest.mark.parametrize(
    ("flag", "how"), [("--command", signal.SIGTERM), ("--port", signal.SIGKILL)]
)
def test_a_stopped_batch_keeps_its_results_and_leaves_no_solver_behind(flag, how):
    formats.write(KITE, "kite.txt")
    command = shlex.join(["env", "PID_FILE=pid", *TOY] + ["{seed}"] * (flag == "--command"))
    words = ["bench", "kite.txt", flag, command, "--runs", 3, "-j", 1, "-o", "results"]
    with start(*words, env=ENVIRONMENT | {"TMPDIR": os.getcwd()}) as batch:
        wait_until(lambda: Path("pid").exists() and Path("pid").read_text())
        wait_until(lambda: Path("results").read_text().count("\n") == 2)
        batch.send_signal(how)
        errors = batch.communicate(timeout=60)[1]
    wait_until(lambda: not is_running(int(Path("pid").read_text())))
    assert [line.get("kind") for line in lines_of("results")] == [None, "crash"]
    assert not list(Path().glob("top-ref-*"))
    assert how == signal.SIGKILL or (batch.returncode, "resumes" in errors) == (143, True)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("", "is empty"),
        ("solver 'a", "no closing quotation"),
        ("solver {instnace}", r"did you mean \{instance\}"),
        ("solver {time-limit}", r"did you mean \{time_limit\}"),
        ("solver < {instance}", "without a shell"),
    ],
)
def test_a_bad_command_is_refused(command, message):
    with pytest.raises(InputError, match=message):
        Program.parse(command)


def test_braces_that_are_no_placeholder_stay():
    assert Program.parse("awk '{print}' {instance}").placeholders == {"instance"}


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--command", "./missing {instance}"], "no such program"),
        (["--command", shlex.join([*TOY, "{time_limit}"])], "give --time-limit"),
        (["--command", shlex.join(TOY), "--param", "p=3"], "--param does not reach"),
        (["--port", shlex.join([*TOY, "0"])], "run with --command"),
        (["--name", "mine"], "one --name for each"),
        (["--timeout", "5"], "--timeout applies"),
    ],
)
def test_bad_usage_stops_before_anything_runs(words, message, capsys):
    assert main(["bench", "p1.2.a", *words, "-o", "results"]) == 2
    assert message in capsys.readouterr().err and not Path("results").exists()


@pytest.mark.slow
def test_the_docs_rank_a_stand_alone_program_against_hiss_sd(capsys, monkeypatch):
    """The output must be as printed, but for the last column, which is a time."""
    page = (ROOT / "docs" / "experiments.md").read_text(encoding="utf-8")
    blocks = re.findall(r"^```\w+\n(.*?)^```", page.split("## Your own solver")[1], re.S | re.M)
    program, commands, printed = blocks[:3]
    Path("greedy.py").write_text(program)
    monkeypatch.setenv("PATH", os.path.dirname(sys.executable), prepend=os.pathsep)
    assert [main(shlex.split(command)[1:]) for command in commands.splitlines()] == [0, 0]

    def timeless(text):
        return re.sub(r" +\d+\.\d+$", "", text, flags=re.M)

    assert timeless(capsys.readouterr().out) == timeless(printed)
