"""The command line: one small module a command."""

import argparse
import importlib
import sys
from collections.abc import Sequence

from top_ref.model.errors import TopRefError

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
"""Each is a module of this package with ``configure(parser)`` and ``run(arguments) -> int``."""


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    parser = argparse.ArgumentParser(prog="top-ref")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary)
        if words[:1] == [name]:
            importlib.import_module(f"top_ref.cli.{name}").configure(command)
    arguments = parser.parse_args(words)
    try:
        return int(importlib.import_module(f"top_ref.cli.{words[0]}").run(arguments))
    except TopRefError as error:
        print(f"top-ref: error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
