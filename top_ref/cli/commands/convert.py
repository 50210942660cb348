"""``top-ref convert``: write an instance in another format, or as an integer model."""

import argparse
import json
from pathlib import Path

from top_ref import formats
from top_ref.cli import inputs, reading_flags
from top_ref.cli.terminal import show
from top_ref.files import write_atomically
from top_ref.formats.json_format import instance_to_json
from top_ref.milp.model_files import lp_text, mps_text
from top_ref.model.errors import InputError

MODELS = {".lp": lp_text, ".mps": mps_text}


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    reading_flags.add_instance(parser)
    kinds = ".json, .txt (Chao), .csv, .oplib, .lp or .mps; - prints JSON"
    parser.add_argument("-o", "--output", required=True, metavar="FILE", help=kinds)


def run(arguments: argparse.Namespace) -> int:
    """Write the file, unless its format would lose part of the instance."""
    path = arguments.output
    if path == "-":
        show([json.dumps(instance_to_json(inputs.load_instance(arguments)))])
        return 0
    suffix, suffixes = Path(path).suffix.lower(), [*formats.WRITERS, *MODELS]
    inputs.check_outputs([path], inputs.input_files(arguments))
    if suffix not in suffixes:
        raise InputError(f"cannot write {path}: the name must end in {', '.join(suffixes)}")
    instance = inputs.load_instance(arguments)
    if suffix in MODELS:
        write_atomically(path, MODELS[suffix](instance))
    else:
        formats.write(instance, path)
    return 0
