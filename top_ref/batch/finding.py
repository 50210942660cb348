"""From the words of a command to instances: files, folders, patterns, public names and sets."""

import fnmatch
import glob
import os
from collections.abc import Mapping, Sequence, Set
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import chain
from pathlib import Path
from typing import Any

from top_ref import datasets, formats
from top_ref.files import warn
from top_ref.model.errors import InputError
from top_ref.model.instance import Instance

PASSED_OVER = (".md", ".png", ".svg", ".pdf", ".html", ".geojson", ".lp", ".mps", ".py")
"""Files of a folder that hold neither instances nor solutions."""

FILE_FLAGS = ("matrix", "fleet")
NUMBER_FLAGS = ("tmax", "speed", "score")
SPELLING_FLAGS = frozenset({"format", "decimal", "encoding", "columns"})
"""The reading flags that say how a file is written, and change nothing in it."""


@dataclass(frozen=True)
class Found:
    """An instance, the file or public name that it came from, and the reading flags given."""

    instance: Instance
    source: str = ""
    options: Mapping[str, Any] = field(default_factory=dict)
    one_of_many: bool = False

    def keys(self, results: str) -> dict[str, Any]:
        """The keys of a result that name the instance, and by which it can be read again.

        Paths are relative to the results file, so that the two can be moved together.
        """
        keys: dict[str, Any] = {"instance": self.instance.name}
        keys["checksum"] = self.instance.checksum()
        if os.path.isfile(self.source):
            keys["file"] = _relative(self.source, results)
        for key, value in self.options.items():
            kept = value if isinstance(value, int | float) else str(value)  # a decimal's digits
            flags = keys.setdefault("reading", {})
            flags[key] = _relative(value, results) if key in FILE_FLAGS else kept
        return keys

    def matches(self, pattern: str) -> bool:
        """Whether a pattern fits the instance's name or its file's, whatever the case."""
        names = (self.instance.name, Path(self.source).name, Path(self.source).stem)
        return any(fnmatch.fnmatchcase(name.lower(), pattern.lower()) for name in names)

    def own_file(self, told: Set[str]) -> Path | None:
        """The file for a plain program, unless a flag changed something that it is not ``told``."""
        if self.one_of_many or self.options.keys() - SPELLING_FLAGS - told:
            return None
        if os.path.isfile(self.source):  # the program would have another /dev/stdin than ours
            return None if self.source.startswith("/dev/") else Path(self.source).absolute()
        record = datasets.record_of(self.source)
        if record is None or record.bundled or (record.vehicles and "vehicles" not in told):
            return None
        return datasets.location(record).absolute()


def find(
    words: Sequence[str],
    results: str = "",
    sample: slice = slice(None),
    without: Sequence[str] = (),
    **options: Any,
) -> tuple[list[Found], int]:
    """Read files, folders, patterns, names and sets; also count the files that were unreadable.

    Each word that stands for several instances gives a ``sample`` of them. Those that match a
    pattern of ``without`` are then left out. A bad file in a folder or pattern is passed over with
    a warning. ``results`` is the batch's own output, which may lie in one of the folders.
    """
    given = {key: value for key, value in options.items() if value is not None}
    found, unreadable = list[Found](), 0
    for word in words:
        if (files := _files(word)) is not None:
            files = [file for file in files if file.resolve() != Path(results).resolve()]
            readable = [_read_or_warn(file, given) for file in files[sample]]
            if not files or (readable and not any(readable)):
                raise InputError(f"{word} holds no instance that can be read")
            found += chain(*readable)
            unreadable += readable.count([])
        elif len(names := _names(word)) > 1:
            found += chain(*(read(name, given) for name in names[sample]))
        else:
            lines = read(names[0], given)
            found += lines[sample] if len(lines) > 1 else lines
    for pattern in without:
        if not any(each.matches(pattern) for each in found):
            raise InputError(f"--except {pattern} matches none of the instances")
    found = [each for each in found if not any(map(each.matches, without))]
    if words and not found:
        raise InputError("--skip and --except leave no instance")
    return found, unreadable


def find_instances(words: Sequence[str], **options: Any) -> tuple[list[Instance], int]:
    """``find``, for a caller that does not care where the instances came from."""
    found, unreadable = find(words, **options)
    return [each.instance for each in found], unreadable


def _read_or_warn(file: Path, options: Mapping[str, Any]) -> list[Found]:
    try:
        return read(str(file), options)
    except InputError as error:
        warn(f"left out {error}")
        return []


def read(source: str, options: Mapping[str, Any]) -> list[Found]:
    """What one file or public name holds. A file may have an instance on each line."""
    if source == "-" or (os.path.exists(source) and not os.path.isdir(source)):
        instances = formats.read_many(source, **options)
    else:
        instances = [datasets.load(source, **options)]
    return [Found(each, source, options, len(instances) > 1) for each in instances]


def restored_options(reading: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """The reading flags of a result, whose file lies in ``folder``."""
    options = dict(reading)
    for key in options.keys() & FILE_FLAGS:
        options[key] = os.path.join(folder, str(options[key]))
    for key in options.keys() & NUMBER_FLAGS:
        with suppress(ArithmeticError):
            options[key] = Decimal(str(options[key]))
    return options


def _relative(path: str, results: str) -> str:
    path = os.path.realpath(path)
    with suppress(ValueError):  # Windows has no path from one drive to another
        path = os.path.relpath(path, os.path.dirname(os.path.realpath(results)))
    return Path(path).as_posix()


def _files(word: str) -> list[Path] | None:
    """The files that a folder or pattern stands for, or None if the word is neither."""
    pattern = os.path.expanduser(word) if _is_pattern(word) else ""
    matches = [word] if os.path.isdir(word) else sorted(glob.glob(pattern, recursive=True))
    if os.path.isfile(word) or not matches:
        return None
    files = chain(*(visible_files(Path(m)) if os.path.isdir(m) else [Path(m)] for m in matches))
    return list(dict.fromkeys(p for p in files if p.is_file() and _may_hold_instances(p)))


def visible_files(folder: Path) -> list[Path]:
    """The files of a folder and its subfolders in order, but for hidden ones."""
    inner = (path.relative_to(folder) for path in sorted(folder.rglob("*")) if path.is_file())
    return [folder / path for path in inner if not any(part[0] == "." for part in path.parts)]


def _may_hold_instances(path: Path) -> bool:
    """A JSON Lines file is taken to hold results, unless it begins with an instance."""
    if path.suffix.lower() != ".jsonl":
        return path.suffix.lower() not in (*PASSED_OVER, ".sol")
    with suppress(OSError), open(path, "rb") as file:
        line = file.readline(1 << 20)
        return b'"scores"' in line or b'"top-ref/instance/' in line
    return False


def _names(word: str) -> list[str]:
    """The public instances of a set or a pattern, or else the word itself."""
    if word.lower() in datasets.SETS and not os.path.exists(word):
        return datasets.named_set(word)
    if os.path.exists(word) or not _is_pattern(word):
        return [word]
    records = datasets.records()
    if not (keys := fnmatch.filter(records, word.lower())):
        raise InputError(f"{word} matches no file and no public instance")
    return [records[key].name for key in keys]


def _is_pattern(word: str) -> bool:
    return any(sign in word for sign in "*?[")
