"""From the words of a command to instances: files, folders, patterns, public names and sets."""

import fnmatch
import glob
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from top_ref import datasets
from top_ref.formats.files import warn
from top_ref.model.errors import InputError
from top_ref.model.instance import Instance

NOT_INSTANCES = (".jsonl", ".sol", ".md", ".png", ".svg", ".pdf", ".geojson", ".lp", ".mps", ".py")
"""Files of a folder that are passed over without a word."""


@dataclass(frozen=True)
class Found:
    """An instance, the file or public name that it came from, and the reading flags given."""

    instance: Instance
    source: str = ""
    options: Mapping[str, Any] = field(default_factory=dict)


def find(words: Iterable[str], results: str = "", **options: Any) -> tuple[list[Found], int]:
    """Read files, folders, patterns, names and sets; also count the files that were unreadable.

    A bad file in a folder or pattern is passed over with a warning. One that is named is an error.
    ``results`` is the batch's own output, which may lie in one of the folders.
    """
    given = {key: value for key, value in options.items() if value is not None}
    found, unreadable = list[Found](), 0
    for word in words:
        files = _files(word)
        if files is None:
            found += [each for name in _names(word) for each in read(name, given)]
            continue
        before = len(found)
        for file in (file for file in files if file.resolve() != Path(results).resolve()):
            try:
                found += read(str(file), given)
            except InputError as error:
                warn(f"left out {error}")
                unreadable += 1
        if len(found) == before:
            raise InputError(f"{word} holds no instance that can be read")
    return found, unreadable


def find_instances(
    words: Iterable[str], results: str = "", **options: Any
) -> tuple[list[Instance], int]:
    """``find``, for a caller that does not care where the instances came from."""
    found, unreadable = find(words, results, **options)
    return [each.instance for each in found], unreadable


def read(source: str, options: Mapping[str, Any]) -> list[Found]:
    """What one file or public name holds."""
    return [Found(datasets.load(source, **options), source, options)]


def _files(word: str) -> list[Path] | None:
    """The files that a folder or pattern stands for, or None if the word is neither."""
    if os.path.isfile(word):
        return None
    matches = [word] if os.path.isdir(word) else []
    if not matches and _is_pattern(word):
        matches = sorted(glob.glob(os.path.expanduser(word), recursive=True))
    if not matches:
        return None
    files = []
    for match in map(Path, matches):
        inside = (path for path in sorted(match.rglob("*")) if not _is_hidden(path, match))
        files += list(inside) if match.is_dir() else [match]
    wanted = (path for path in files if path.is_file() and path.suffix.lower() not in NOT_INSTANCES)
    return list(dict.fromkeys(wanted))


def _names(word: str) -> list[str]:
    """The public instances of a set or a pattern, or else the word itself."""
    if os.path.exists(word):
        return [word]
    if word.lower() in datasets.SETS:
        return datasets.named_set(word)
    if not _is_pattern(word):
        return [word]
    records = datasets.records()
    if not (keys := fnmatch.filter(records, word.lower())):
        raise InputError(f"{word} matches no file and no public instance")
    return [records[key].name for key in keys]


def _is_pattern(word: str) -> bool:
    return any(sign in word for sign in "*?[")


def _is_hidden(path: Path, folder: Path) -> bool:
    return any(part.startswith(".") for part in path.relative_to(folder).parts)
