"""Judge mutants by the project's tests, which run in a copy of it.

A mutant is caught if a test fails, or if the tests take four times their usual CPU time.
"""

import os
import resource
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from spec_tests.mutation.mutants import MEMORY, ROOT, Mutant


def fates(mutants: Sequence[Mutant], tests: Sequence[str]) -> Iterator[str]:
    command = [sys.executable, "-m", "pytest", "-xq", "--tb=no", "--assert=plain", "--ff"]
    command += ["-p", "no:xdist", *tests]
    with project_copy() as folder:
        status, seconds = run(command, folder, cpu_limit=3600)
        if status:
            sys.exit("the tests fail without any mutant")
        for mutant in mutants:
            with applied(mutant, folder):
                status, _ = run(command, folder, cpu_limit=4 * seconds)
            yield "caught" if status else "SURVIVED"


@contextmanager
def project_copy() -> Iterator[Path]:
    """A temporary copy of the source, the tests and their data."""
    with tempfile.TemporaryDirectory() as name:
        ignore = shutil.ignore_patterns(".*", "__pycache__")
        yield Path(shutil.copytree(ROOT, Path(name) / "project", ignore=ignore))


@contextmanager
def applied(mutant: Mutant, folder: Path) -> Iterator[None]:
    """Keep a mutant in the copy for a while."""
    file = folder / mutant.path
    text = file.read_text(encoding="utf-8")
    try:
        _rewrite(file, mutant.source(text))
        yield
    finally:
        _rewrite(file, text)


def _rewrite(file: Path, text: str) -> None:
    """Python would trust old bytecode for a file of the same size written in the same second."""
    file.write_text(text, encoding="utf-8")
    for cached in (file.parent / "__pycache__").glob(f"{file.stem}.*"):
        cached.unlink()


def run(command: Sequence[str], folder: Path, cpu_limit: float) -> tuple[int, float]:
    """A command's exit status and CPU seconds, under limits that stop a runaway mutant."""

    def limit() -> None:
        resource.setrlimit(resource.RLIMIT_CPU, (int(cpu_limit) + 1,) * 2)
        resource.setrlimit(resource.RLIMIT_DATA, (2 * MEMORY,) * 2)

    environment = os.environ | {"PYTHONPATH": str(folder), "HYPOTHESIS_PROFILE": "unshrunk"}
    before = os.times()
    try:
        status = subprocess.run(
            command,
            cwd=folder,
            env=environment,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            preexec_fn=limit,
            timeout=30 * cpu_limit,
        ).returncode
    except subprocess.TimeoutExpired:
        status = 1
    return status, sum(os.times()[2:4]) - sum(before[2:4])
