"""``adapter``: answer the conformance protocol on standard input and output."""

import argparse
import sys

from top_ref.conformance.adapter import serve


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        'It reads one JSON request a line, such as {"id": 1, "op": "stream", "seed": 1, '
        '"draw": "word", "count": 3}. docs/porting.md describes the protocol.'
    )


def run(arguments: argparse.Namespace) -> int:
    serve(sys.stdin.buffer, sys.stdout.buffer)
    return 0
