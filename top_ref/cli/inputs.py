"""Load the instance that a command names, and keep its outputs off its inputs."""

import argparse
import os
import re
import shlex
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress

from top_ref import datasets
from top_ref.batch.finding import read
from top_ref.cli.reading_flags import reading_options
from top_ref.files import check_writable
from top_ref.formats.refusals import Refusal
from top_ref.model.errors import InputError
from top_ref.model.instance import Instance


def input_files(arguments: argparse.Namespace) -> list[str | None]:
    """The files that the instance is read from."""
    return [arguments.instance, arguments.matrix, arguments.fleet]


def load_instance(arguments: argparse.Namespace, solution: str | None = None) -> Instance:
    """Read the instance that the arguments name. ``solution`` is a file to be read afterwards."""
    with _correcting(arguments, solution):
        return datasets.load(arguments.instance, **reading_options(arguments))


def load_instances(arguments: argparse.Namespace, solution: str | None = None) -> list[Instance]:
    """As ``load_instance``, but a file with one instance a line gives them all."""
    with _correcting(arguments, solution):
        return [each.instance for each in read(arguments.instance, reading_options(arguments))]


@contextmanager
def _correcting(arguments: argparse.Namespace, solution: str | None) -> Iterator[None]:
    """End a report of problems with the command that has the proposed flags as well."""
    if [*input_files(arguments), solution].count("-") > 1:
        raise InputError("only one file can come from standard input (-)")
    try:
        yield
    except Refusal as refusal:
        if not refusal.flags:
            raise
        command = _with_flags(arguments.words, refusal.flags)
        raise InputError(f"{refusal}\nFill in the capitals, and run:\n  {command}") from None


def _with_flags(typed: Sequence[str], flags: Iterable[tuple[str, str]]) -> str:
    """The command as it was typed, with more flags, quoted for this system's shell."""
    words = list(typed)
    for name, value in flags:
        flag = f"--{name.replace('_', '-')}"
        end = words.index("--") if "--" in words else len(words)
        if flag in words[:end] and name not in ("columns", "units"):
            words[max(k for k in range(end) if words[k] == flag) + 1] = value
        else:
            words[end:end] = [flag, value]
    program = ["top-ref"]
    if os.path.basename(sys.argv[0]) == "__main__.py" and "top_ref" in sys.argv[0]:
        program = [sys.orig_argv[0], "-m", "top_ref"]
    if os.name == "nt":
        return " ".join(
            w if re.fullmatch(r"[\w.:=\\/-]+", w) else f'"{w}"' for w in program + words
        )
    return shlex.join(program + words)


def check_outputs(outputs: Iterable[str | None], inputs: Iterable[str | None]) -> None:
    """Refuse now an output that cannot be written, or would replace an input or another output."""
    sources = []
    for path in filter(None, inputs):
        with suppress(OSError, ValueError):  # a public instance's name is no file
            sources.append(os.fstat(sys.stdin.fileno()) if path == "-" else os.stat(path))
    written = set()
    for path in (path for path in outputs if path is not None):
        if path == "-":
            raise InputError("this output needs a file name, not -")
        check_writable(path)
        if os.path.exists(path) and not os.path.isfile(path):
            continue  # a device or a pipe
        if os.path.exists(path) and any(os.path.samestat(os.stat(path), each) for each in sources):
            raise InputError(f"cannot write {path}: it is one of this command's inputs")
        if os.path.realpath(path) in written:
            raise InputError(f"{path} is named for two outputs")
        written.add(os.path.realpath(path))
