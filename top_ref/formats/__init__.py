"""Readers and writers."""

from pathlib import Path
from typing import Any

from top_ref.formats import benchmark_text, json_format
from top_ref.formats.draft import Options, complete
from top_ref.formats.files import AnyPath, located, read_text, write_atomically
from top_ref.model.instance import Instance


def read(path: AnyPath, **options: Any) -> Instance:
    """Read an instance."""
    with located(path):
        return parse(read_text(path), Path(path).stem, Options(**options))


def parse(text: str, name: str, options: Options) -> Instance:
    """Read an instance from text."""
    if text.lstrip().startswith("{"):
        return complete(json_format.draft_from_json(json_format.loads(text)), options, name)
    return complete(benchmark_text.parse(text, options), options, name)


def write(instance: Instance, path: AnyPath) -> None:
    """Write an instance."""
    if Path(path).suffix == ".txt":
        write_atomically(path, benchmark_text.render(instance))
    else:
        write_atomically(path, json_format.dumps(json_format.instance_to_json(instance)))
