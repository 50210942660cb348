"""What the tests of batches share."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

from top_ref import datasets
from top_ref.batch import planning
from top_ref.batch.jobs import execute

ROOT = Path(__file__).resolve().parents[2]
ENVIRONMENT = {**os.environ, "PYTHONPATH": str(ROOT)}


def jobs_for(algorithms="h1,h2", names=("p1.2.h", "p1.3.n"), runs=2, **limits):
    instances = [datasets.load(name) if isinstance(name, str) else name for name in names]
    return planning.plan(instances, planning.parse_variants(algorithms.split(",")), runs, **limits)


def in_process(jobs):
    """A runner without workers."""
    yield from map(execute, jobs)


def dies_on_seed_1(job):
    if job.order["seed"] == 1:
        os.kill(os.getpid(), signal.SIGKILL)
    return execute(job)


def lines_of(path):
    return [json.loads(line) for line in Path(path).read_text().splitlines()]


def timeless(records):
    """The records in one order, without their clock readings and paths."""
    kept = (
        record
        | {"cpu_seconds": 0, "file": "", "history": [(i, s) for i, _, s in record["history"]]}
        for record in records
    )
    return sorted(json.dumps(record, sort_keys=True) for record in kept)


def start(*words, module="top_ref", **options):
    """A program in a process group of its own, as a shell would start it."""
    options = {"stderr": subprocess.PIPE, "text": True, "env": ENVIRONMENT} | options
    command = [sys.executable, "-m", module, *map(str, words)]
    return subprocess.Popen(command, start_new_session=True, **options)


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.005)


def wait_for_lines(path, count):
    wait_until(lambda: path.exists() and path.read_bytes().count(b"\n") >= count)
