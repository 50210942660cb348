"""A plain program: it is started once a run, reads an instance file and prints routes.

The command is split into words once, before any placeholder is filled, and runs without a shell.
So a file's name stays one argument, whatever it contains.
"""

import difflib
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from top_ref import formats
from top_ref.external.families import how_it_ended, kill_all, kill_family, start
from top_ref.external.port import KEPT_STDERR, LONGEST_REPLY, PortFault
from top_ref.external.protocol import clipped
from top_ref.files import excerpt
from top_ref.formats.solutions import reading as solutions
from top_ref.formats.solutions.numbering import Numbering
from top_ref.model.errors import InputError
from top_ref.model.instance import Instance
from top_ref.model.solution import Solution, plain_number

INSTANCE_FILES = ("instance", "instance.txt", "instance.json", "instance.csv", "instance.oplib")
PLACEHOLDERS = (*INSTANCE_FILES, "seed", "time_limit", "iterations", "vehicles", "tmax", "output")

LONGEST_LOG = 256 << 20
"""Bytes of standard error. A program that writes more is taken to be stuck in a loop."""

LONGEST_POLL = 0.02
"""Seconds between two looks at a running program."""

_IN_USE: set[Path] = set()
"""The scratch folders of the programs that are running now."""

_PLACEHOLDER = re.compile(r"\{([\w.-]+)\}")
_SHELL_WORDS = ("<", ">", ">>", "|", "&&", "||", "2>", "2>&1", "2>/dev/null", "<{instance}")


class ProgramFault(PortFault):
    """A run gave no routes that can be read. ``kind`` is crash, hang or unreadable."""

    def __init__(self, kind: str, message: str, stderr: str = "") -> None:
        super().__init__(message)
        self.kind, self.stderr = kind, stderr


@dataclass(frozen=True)
class Printed:
    """What a run printed, read but not yet judged. Windows gives no CPU time."""

    solution: Solution
    cpu_seconds: float | None
    wall_seconds: float
    stderr: str
    silent: bool
    """Whether it printed nothing, which stands for no routes."""


@dataclass(frozen=True)
class Program:
    """A command with placeholders. Without ``{instance}``, the file is its standard input."""

    words: tuple[str, ...]
    numbered_from: Numbering | None = None

    @classmethod
    def parse(cls, command: str, numbered_from: Numbering | None = None) -> Self:
        """Split a command, and refuse a misspelt placeholder. Other braces are left alone."""
        program = cls(split_command(command), numbered_from)
        for name in _PLACEHOLDER.findall(" ".join(program.words)):
            nearest = difflib.get_close_matches(name.lower(), PLACEHOLDERS, n=1, cutoff=0.7)
            if nearest and name not in PLACEHOLDERS:
                raise InputError(f"unknown placeholder {{{name}}}; did you mean {{{nearest[0]}}}?")
        return program

    @property
    def placeholders(self) -> set[str]:
        """The names of the placeholders that the command uses."""
        return set(_PLACEHOLDER.findall(" ".join(self.words))) & set(PLACEHOLDERS)

    def run(
        self,
        instance: Instance,
        *,
        seed: int,
        timeout: float,
        time_limit: float | None = None,
        iterations: int | None = None,
        file: Path | None = None,
    ) -> Printed:
        """Run once. ``file`` holds the instance already; without it, one is written."""
        numbers = {"seed": seed, "time_limit": time_limit, "iterations": iterations}
        numbers |= {"vehicles": instance.vehicles, "tmax": instance.tmax}
        values = {key: str(plain_number(n)) for key, n in numbers.items() if n is not None}
        with tempfile.TemporaryDirectory(prefix="top-ref-", ignore_cleanup_errors=True) as name:
            folder = Path(name)
            named = self.placeholders.intersection(INSTANCE_FILES)
            for key in named or {"instance"}:
                values[key] = str(_instance_file(instance, Path(key).suffix, file, folder))
            values["output"] = str(folder / "output")
            words = [_PLACEHOLDER.sub(lambda m: values.get(m[1], m[0]), w) for w in self.words]
            printed = folder / ("output" if "output" in self.placeholders else "stdout")
            began = time.perf_counter()
            try:
                cpu = _execute(words, os.devnull if named else values["instance"], folder, timeout)
                wall = time.perf_counter() - began
                solution = self._read(printed, instance)
            except ProgramFault as fault:
                raise ProgramFault(fault.kind, str(fault), _stderr(folder)) from None
            return Printed(solution or Solution(()), cpu, wall, _stderr(folder), solution is None)

    def _read(self, printed: Path, instance: Instance) -> Solution | None:
        data = b""
        with suppress(OSError), open(printed, "rb") as file:
            data = file.read(LONGEST_REPLY + 1)
        if not data.strip():
            return None
        try:
            if len(data) > LONGEST_REPLY:
                raise InputError(f"it is longer than {LONGEST_REPLY >> 20} MB")
            text = data.decode(json.detect_encoding(data), errors="replace")
            with warnings.catch_warnings(action="ignore", category=formats.InputWarning):
                return solutions.parse(text, instance, self.numbered_from).solution
        except InputError as error:
            cause, opening = clipped(str(error), 400), excerpt(data[:100].decode(errors="replace"))
            message = f"the program's output cannot be read: {cause}. It begins {opening}"
            raise ProgramFault("unreadable", message) from None


def split_command(command: str) -> tuple[str, ...]:
    """The words of a command, with quotation marks as in a shell."""
    try:
        words = shlex.split(command.replace("\\", "\\\\") if os.name == "nt" else command)
    except ValueError as error:
        raise InputError(f"cannot split the command {command!r}: {str(error).lower()}") from None
    if not words:
        raise InputError("the command is empty")
    if sign := next((word for word in words if word in _SHELL_WORDS), None):
        raise InputError(
            f"the command runs without a shell, so {sign!r} would be an argument: use a script. "
            "Without {instance}, the file comes on standard input"
        )
    return (os.path.expanduser(words[0]), *words[1:])


def check_startable(words: Sequence[str]) -> None:
    """Raise now the error that every run would raise later."""
    name = words[0]
    if shutil.which(name) is None:
        cause = "it is not executable" if os.path.exists(name) else "there is no such program"
        if shutil.which(os.path.join(".", name)):
            cause = f"write ./{name} for a program in this folder"
        raise InputError(f"cannot start {name!r}: {cause}")


def kill_programs() -> None:
    """Leave no program, adapter or scratch folder behind. For a process that is about to exit."""
    kill_all()
    for folder in list(_IN_USE):
        shutil.rmtree(folder, ignore_errors=True)


def _instance_file(instance: Instance, suffix: str, file: Path | None, folder: Path) -> Path:
    """The given file, or a new one. With no suffix asked for, Chao's format comes before JSON."""
    if file is not None and not suffix:
        return file
    stem = re.sub(r"[^\w.-]", "_", instance.name, flags=re.ASCII)[:100].lstrip(".") or "instance"
    with warnings.catch_warnings(action="ignore", category=formats.InputWarning):
        if not suffix:
            with suppress(InputError):
                return _instance_file(instance, ".txt", None, folder)
        path = folder / f"{stem}{suffix or '.json'}"
        formats.write(instance, path)
    return path


def _execute(words: list[str], stdin: str, folder: Path, timeout: float) -> float | None:
    """Run to the end, and give the CPU seconds. Nothing that the program started is left.

    Its output goes to files: unlike a pipe, a file cannot fill up or be held open by a stray child.
    """
    with (
        open(stdin, "rb") as given,
        open(folder / "stdout", "ab") as out,
        open(folder / "stderr", "ab") as log,
    ):
        child = start(words, stdin=given, stdout=out, stderr=log)
    _IN_USE.add(folder)
    try:
        cpu_seconds = _wait(child, folder, timeout)
    finally:
        kill_family(child.pid)
        child.wait()
        _IN_USE.remove(folder)
    if child.returncode:
        raise ProgramFault("crash", f"the program {how_it_ended(child.returncode)}")
    return cpu_seconds


def _wait(child: "subprocess.Popen[bytes]", folder: Path, timeout: float) -> float | None:
    """The CPU time covers every thread, and every child that the program waited for."""
    began = time.monotonic()
    while True:
        if sys.platform == "win32":
            if child.poll() is not None:
                return None
        else:
            ended, status, usage = os.wait4(child.pid, os.WNOHANG)
            if ended:
                child.returncode = os.waitstatus_to_exitcode(status)
                return usage.ru_utime + usage.ru_stime
        waited = time.monotonic() - began
        if waited > timeout:
            raise ProgramFault("hang", f"the program did not end within {timeout:g} s")
        for name, longest in (("stdout", LONGEST_REPLY), ("stderr", LONGEST_LOG)):
            if (folder / name).stat().st_size > longest:
                message = f"the program flooded its {name}: over {longest >> 20} MB"
                raise ProgramFault("unreadable", message)
        time.sleep(min(0.001 + waited / 20, LONGEST_POLL))


def _stderr(folder: Path) -> str:
    """The end of what the program wrote to standard error."""
    with open(folder / "stderr", "rb") as file:
        file.seek(max(0, file.seek(0, os.SEEK_END) - KEPT_STDERR))
        return file.read(KEPT_STDERR).decode(errors="replace")
