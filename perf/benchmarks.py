"""The pyperf benchmarks. Every one has a fixed seed and a fixed amount of work.

    python -m perf.benchmarks --once                        run each once, to see that it works
    python -m perf.benchmarks -o mine.json                  measure
    python -m perf.benchmarks --only 'hiss-sd-*' -o h.json  measure some
    python -m perf.benchmarks --baseline                    measure, and store as the baseline
    python -m pyperf compare_to perf/baseline.json mine.json --table

Most are the workloads of ``conform --speed``, without the pipes. The rest have no place in the
protocol: the solvers that follow no paper, the table of legs, reading and start-up.
"""

import argparse
import json
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from top_ref import Instance, read, solve, verify
from top_ref.conformance.adapter import answer
from top_ref.conformance.cases.workloads import WORKLOADS, Workload, instance_of, schedule_of
from top_ref.datasets.generator import generate
from top_ref.datasets.random_schedules import generate_fleet
from top_ref.explain.insertions import cheapest_insertions
from top_ref.formats import write
from top_ref.model.network import Network
from top_ref.plans.page import render

ROOT = Path(__file__).resolve().parent.parent

KEPT_METADATA = (
    *("name", "unit", "loops", "date"),
    *("cpu_model_name", "cpu_count", "python_implementation", "python_version", "perf_version"),
)
"""The stored baseline says what it ran on, but not the host's name or paths."""

Work = Callable[[], object]
SetUp = Callable[[ExitStack], Work]
"""Prepare a benchmark, outside the timing, and give what is to be timed."""


def requesting(workload: Workload, stack: ExitStack) -> Work:
    request = workload.request()

    def work() -> None:
        reply = answer(request)
        if reply["status"] != "ok":
            raise RuntimeError(f"{workload.name}: {reply['message']}")

    return work


def solving(algorithm: str, size: int, iterations: int | None, stack: ExitStack) -> Work:
    return partial(solve, instance_of(size), algorithm, seed=1, iterations=iterations)


def tabulating(size: int, stack: ExitStack) -> Work:
    instance = instance_of(size)
    return lambda: Network(instance).legs


def reading(extension: str, size: int, stack: ExitStack) -> Work:
    path = Path(stack.enter_context(TemporaryDirectory())) / f"instance.{extension}"
    instance = instance_of(size)
    write(instance, path)
    return partial(read, path, vehicles=instance.vehicles, tmax=instance.tmax)


def reading_a_matrix(extension: str, size: int, stack: ExitStack) -> Work:
    path = Path(stack.enter_context(TemporaryDirectory())) / f"instance.{extension}"
    instance, points = instance_of(size), range(size)
    rows = [[round(100 * instance.travel(a, b)) for b in points] for a in points]
    write(Instance(matrix=rows, scores=[0] + [1] * (size - 1), vehicles=1, tmax=99, end=0), path)
    return partial(read, path)


def breeding_one_route(stack: ExitStack) -> Work:
    return partial(solve, generate(1000, 1, share=0.5), seed=1, iterations=6000)


def proving(size: int, stack: ExitStack) -> Work:
    return partial(solve, schedule_of(size), "exact", seed=1)


def planning(size: int, style: str, iterations: int, stack: ExitStack) -> Work:
    return partial(solve, generate_fleet(size, style), seed=1, iterations=iterations)


def presenting(what: str, size: int, stack: ExitStack) -> Work:
    instance = schedule_of(size)
    solution = solve(instance, seed=1, iterations=20)
    return {
        "verify": partial(verify, instance, solution),
        "insertions": lambda: list(cheapest_insertions(instance, solution.routes)),
        "page": partial(render, instance, solution),
    }[what]


IN_PROCESS: dict[str, SetUp] = {
    **{workload.name: partial(requesting, workload) for workload in WORKLOADS},
    **{f"legs-n{size}": partial(tabulating, size) for size in (100, 400)},
    **{f"ruin-recreate-n{n}": partial(solving, "ruin-recreate", n, 500) for n in (100, 400, 2000)},
    "ruin-recreate-one-route-n1000": breeding_one_route,
    **{f"exact-n{size}": partial(solving, "exact", size, None) for size in (30, 50)},
    **{
        f"read-{extension}-n{size}": partial(reading, extension, size)
        for extension in ("txt", "csv", "json")
        for size in (100, 5000)
    },
    **{f"read-matrix-{e}-n300": partial(reading_a_matrix, e, 300) for e in ("json", "oplib")},
    "schedules-steps-n300": partial(planning, 300, "shops", 90),
    "schedules-children-n100": partial(planning, 100, "appointments", 2500),
    "schedules-required-n100": partial(planning, 100, "tight", 500),
    "schedules-exact-n30": partial(proving, 30),
    **{
        f"schedules-{w}-n400": partial(presenting, w, 400) for w in ("verify", "insertions", "page")
    },
}

COMMANDS = {
    "start-python": [sys.executable, "-c", "pass"],
    "start-version": [sys.executable, "-m", "top_ref", "--version"],
    "start-solve": [sys.executable, "-m", "top_ref", "solve", "p1.2.b", "-a", "h2", "--json"],
}


def seconds_for(loops: int, set_up: SetUp) -> float:
    """pyperf's ``time_func``. CPU time suffers less from other programs than the clock does."""
    with ExitStack() as stack:
        work = set_up(stack)
        began = time.process_time()
        for _ in range(loops):
            work()
        return time.process_time() - began


def run_once(names: list[str]) -> None:
    """No statistics, and no need for pyperf: any failure raises."""
    for name in names:
        if name in COMMANDS:
            subprocess.run(COMMANDS[name], check=True, stdout=subprocess.DEVNULL, cwd=ROOT)
        else:
            seconds_for(1, IN_PROCESS[name])
        print(f"{name}: ok", flush=True)


def measure(names: list[str], parser: argparse.ArgumentParser) -> None:
    """Three worker processes for each benchmark, with a warm-up and three values each."""
    import pyperf

    runner = pyperf.Runner(
        processes=3,
        min_time=0.05,
        program_args=("-m", "perf.benchmarks"),
        add_cmdline_args=lambda command, given: command.extend(["--only", given.only]),
        _argparser=parser,
    )
    for name in names:
        if name in COMMANDS:
            runner.bench_command(name, COMMANDS[name])
        else:
            runner.bench_time_func(name, seconds_for, IN_PROCESS[name])


def record_baseline() -> None:
    """Measure everything, and only then replace perf/baseline.json."""

    def without_private_metadata(data: dict[str, object]) -> dict[str, object]:
        if isinstance(metadata := data.get("metadata"), dict):
            data["metadata"] = {key: metadata[key] for key in KEPT_METADATA if key in metadata}
        return data

    with TemporaryDirectory() as folder:
        path = Path(folder) / "suite.json"
        command = [sys.executable, "-m", "perf.benchmarks", "--quiet", "-o", str(path)]
        subprocess.run(command, check=True, cwd=ROOT)
        suite = json.loads(path.read_text(), object_hook=without_private_metadata)
    (ROOT / "perf" / "baseline.json").write_text(json.dumps(suite) + "\n")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m perf.benchmarks", allow_abbrev=False)
    parser.add_argument("--once", action="store_true", help="run each benchmark once, untimed")
    parser.add_argument("--only", default="*", metavar="PATTERN", help="such as 'read-*'")
    parser.add_argument("--baseline", action="store_true", help="record perf/baseline.json")
    given, others = parser.parse_known_args()
    if (given.once and others) or (given.baseline and len(sys.argv) > 2):
        parser.error("--once goes only with --only, and --baseline with nothing else")
    names = [name for name in (*IN_PROCESS, *COMMANDS) if fnmatchcase(name, given.only)]
    if not names:
        parser.error(f"no benchmark matches {given.only!r}")
    if given.once:
        run_once(names)
    elif given.baseline:
        record_baseline()
    else:
        measure(names, parser)


if __name__ == "__main__":
    main()
