"""A job as text, and what a cluster's worker does with it. No disk need be shared."""

import base64
import json
import tempfile
import threading
import time
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any

from top_ref import registry
from top_ref.batch.jobs import Job, Record, execute
from top_ref.batch.programs import Adapter, External, close_adapters
from top_ref.external.program import Program
from top_ref.formats import json_format
from top_ref.model.errors import TopRefError
from top_ref.version import __version__

_ONE_AT_A_TIME = threading.Lock()


@cache
def signature() -> str:
    """What must be the same on every machine: our version, and that of each algorithm."""
    rows = registry.ALGORITHMS.values()
    return " ".join([__version__, *(f"{row.name}/{row.version}" for row in rows)])


def as_text(job: Job) -> str:
    """A job as JSON. It carries the instance, and the file that a plain program is to read."""
    data = {"order": job.order, "instance": json_format.instance_to_json(job.instance)}
    if job.external is not None:
        data["external"] = asdict(job.external)
    if job.file is not None:
        content = base64.b64encode(job.file.read_bytes()).decode()
        data["file"] = {"name": job.file.name, "content": content}
    return json.dumps(data)


def run_job(text: str, expected_signature: str) -> str:
    """Run a job from ``as_text``, and give its record as JSON."""
    if expected_signature != signature():
        raise TopRefError("this worker has another version of top_ref")
    data = json.loads(text)
    job = Job(json_format.instance_from_json(data["instance"]), data["order"])
    return json.dumps(_run_theirs(job, data) if "external" in data else _run_ours(job))


def _run_ours(job: Job) -> Record:
    """The thread's clock leaves out Dask's own work, but it would also leave out HiGHS's threads.

    So an algorithm with such a library is timed by the process's clock, which is right as long as
    the worker's threads take turns. They would have to anyway, being Python threads.
    """
    has_library = registry.find(job.order["algorithm"]).extra is not None
    with _ONE_AT_A_TIME:
        return execute(job, time.process_time if has_library else time.thread_time)


def _run_theirs(job: Job, data: dict[str, Any]) -> Record:
    """A worker outlives the batch, so an adapter is started for each run and ended after it."""
    fields = data["external"]["solver"]
    fields["words"] = tuple(fields["words"])
    solver = Adapter(**fields) if "own" in fields else Program(**fields)
    external = External(solver, data["external"]["timeout"])
    with tempfile.TemporaryDirectory(prefix="top-ref-") as folder:
        file = None
        if "file" in data:
            file = Path(folder, Path(data["file"]["name"]).name)
            file.write_bytes(base64.b64decode(data["file"]["content"]))
        try:
            return execute(Job(job.instance, job.order, external, file))
        finally:
            close_adapters()
