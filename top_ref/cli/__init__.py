"""The command line: one small module a command."""

import argparse
import importlib
import io
import sys
import time
import warnings
from collections.abc import Sequence

from top_ref.cli.terminal import Terminated, discard, note, orderly_termination
from top_ref.model.errors import InputWarning, RunWarning, TopRefError, unknown_name
from top_ref.version import __version__

COMMANDS = {
    "solve": "find routes for an instance",
    "verify": "check a solution",
    "algorithms": "list the algorithms, with their sources and parameters",
    "convert": "write an instance in another format",
    "generate": "make a random instance",
    "conform": "test another implementation",
    "adapter": "our own side of the conformance protocol",
    "bench": "run instances x algorithms x seeds",
    "report": "tables, statistics and plots from results",
    "reproduce": "run a paper's experiment beside its published figures",
    "data": "list or fetch the public instances",
}
"""Each is a module of ``commands``."""

_EPILOGUE = """\
try:  top-ref solve p1.3.n
exit status: 0 success, 1 a negative verdict, 2 bad input or usage, 130 Ctrl-C, 143 SIGTERM"""


def main(argv: Sequence[str] | None = None, started: float | None = None) -> int:
    """Run one command and return its exit status."""
    started = time.monotonic() if started is None else started
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings(), orderly_termination():
            warnings.simplefilter("default", InputWarning)
            warnings.simplefilter("default", RunWarning)
            warnings.showwarning = lambda message, *_, **__: note(f"warning: {message}")
            status = _run(list(sys.argv[1:] if argv is None else argv), started)
        print(end="", flush=True)
    except Terminated as signal:
        return signal.status
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # as after  | head ; 141 is what a shell shows for other programs
        discard(sys.stdout)
        return 141
    except ModuleNotFoundError as error:  # a bare clone has only what solve and verify need
        note(f"error: this needs {error.name}: run  pip install .  in the top_ref source folder")
        return 2
    except (TopRefError, OSError, MemoryError) as error:
        note(f"error: {'out of memory' if isinstance(error, MemoryError) else error}")
        try:
            print(end="", flush=True)
        except OSError:
            discard(sys.stdout)
        return 2
    return status


def _run(words: list[str], started: float) -> int:
    """Import only the chosen command, so that the others cost no time."""
    if words[:1] == ["help"]:
        words = [*words[1:2], "--help"]
    if words and not words[0].startswith("-") and words[0] not in COMMANDS:
        raise unknown_name("command", words[0], COMMANDS)
    parser = argparse.ArgumentParser(
        prog="top-ref",
        description="Solve and check the Team Orienteering Problem.",
        epilog=_EPILOGUE,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"top-ref {__version__}")
    commands = parser.add_subparsers(dest="subcommand", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if words[:1] == [name]:
            importlib.import_module(f"top_ref.cli.commands.{name}").configure(command)
    if not words:
        parser.print_help(sys.stderr)
        return 2
    arguments = parser.parse_args(words, argparse.Namespace(started=started, words=words))
    return int(importlib.import_module(f"top_ref.cli.commands.{words[0]}").run(arguments))
