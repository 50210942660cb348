"""The results file: JSON Lines that only grow, and that survive a kill at any moment."""

import json
import os
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, BinaryIO, TypeGuard

from top_ref import registry
from top_ref.batch.jobs import FAILURE_FORMAT, Record, failed
from top_ref.files import AnyPath, check_writable, excerpt, located, warn
from top_ref.formats.json_format import SOLUTION_FORMAT, check_format
from top_ref.model.errors import InputError
from top_ref.model.parameters import as_settings

_OPENING = '{"format": "top-ref/'
_SYNC_SECONDS = 1.0

_QUALITY_FORMAT = "top-ref/quality/1"
"""Lines that the script perf/quality.py of earlier releases stored."""


class Journal:
    """A results file that is open for appending, with the records that it held."""

    def __init__(self, file: BinaryIO, name: str) -> None:
        self._file, self._name, self._synced = file, name, time.monotonic()
        data = file.read()
        with located(name):
            numbered, torn = parse(data.decode("utf-8-sig", "replace").split("\n"), name)
        self.records = list(numbered.values())
        with self._writing():
            if torn:
                file.truncate(data.rstrip().rfind(b"\n") + 1)
            elif data and not data.endswith(b"\n"):
                file.write(b"\n")

    def append(self, record: Record) -> None:
        """Add one line. It reaches the system at once, and the disk about once a second."""
        line = (json.dumps(record) + "\n").encode()
        with self._writing():
            while line:
                line = line[self._file.write(line) :]
        if time.monotonic() - self._synced > _SYNC_SECONDS:
            self.sync()

    def sync(self) -> None:
        """Wait until the lines are on the disk."""
        with self._writing():
            os.fsync(self._file.fileno())
        self._synced = time.monotonic()

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(
                f"cannot write {self._name}: {error.strerror}; the runs so far are kept"
            ) from None


@contextmanager
def open_journal(path: AnyPath) -> Iterator[Journal]:
    """Lock the file and mend a half-written last line. A file of another kind is left alone.

    The lock is a hidden file beside it. The system releases that when the process ends in any way.
    """
    import filelock

    name = os.fspath(path)
    if name == "-" or (os.path.exists(name) and not (os.path.isfile(name) or os.path.isdir(name))):
        raise InputError(f"cannot write {name}: results go to a file, so that a batch can resume")
    check_writable(name)
    folder, file_name = os.path.split(os.path.realpath(name))
    try:
        lock = filelock.FileLock(os.path.join(folder, f".{file_name}.lock")).acquire(timeout=0)
    except filelock.Timeout:
        raise InputError(f"another batch is writing {name}: wait for it, or name another") from None
    with lock, open(name, "ab+", buffering=0) as file:
        file.seek(0)
        journal = Journal(file, name)
        try:
            yield journal
        finally:
            journal.sync()


def parse(lines: Iterable[str], name: str) -> tuple[dict[int, Record], bool]:
    """The records by line number, and whether the last line was cut short and so left out."""
    filled = [(number, line.strip()) for number, line in enumerate(lines, 1) if line.strip()]
    records: dict[int, Record] = {}
    torn = False
    for number, line in filled:
        try:
            record = json.loads(line)
        except (ValueError, RecursionError):
            torn = number == filled[-1][0]
            ours = line.startswith(_OPENING) or (torn and _OPENING.startswith(line))
            if not (ours or (torn and records and line[0] in "{\0")):
                raise InputError(
                    f"line {number}: expected a result of 'top-ref bench', not {excerpt(line)}"
                ) from None
            warn(f"{name}: line {number} was only half written, and is left out")
        else:
            with located(f"line {number}"):
                records[number] = _checked(record)
    return records, torn


def _checked(record: Any) -> Record:
    stated = str(record.get("format")) if isinstance(record, dict) else ""
    if stated == _QUALITY_FORMAT:
        record = _from_quality(record)
    is_failure = stated.startswith(FAILURE_FORMAT.rstrip("0123456789"))
    check_format(record, FAILURE_FORMAT if is_failure else SOLUTION_FORMAT)
    for key in ("instance", "algorithm", "error" if failed(record) else "score"):
        if record.get(key) is None:
            raise InputError(f"this is not a result of 'top-ref bench': {key!r} is missing")
    for kind, (fits, keys) in _KINDS.items():
        for key in keys.split():
            if record.get(key) is not None and not fits(record[key]):
                raise InputError(f"{key} must be {kind}, not {json.dumps(record[key])[:40]}")
    return _with_every_parameter(record)


def _from_quality(line: Record) -> Record:
    """Its instance is a name or a path, and its ``curve`` holds [seconds, score]."""
    curve = line.get("curve")
    return line | {
        "format": SOLUTION_FORMAT,
        "instance": os.path.basename(str(line.get("instance"))).removesuffix(".oplib"),
        "algorithm": line.get("solver"),
        "limits": {"time_limit": line.get("seconds")},
        "cpu_seconds": line.get("cpu"),
        "history": [[0, *point] for point in curve] if _is_table(curve) else curve,
    }


def _with_every_parameter(record: Record) -> Record:
    """A parameter that an algorithm gained after a run was made had its default in that run."""
    row = registry.ALGORITHMS.get(record["algorithm"])
    if row is None or record.get("algorithm_version") != row.version:
        return record
    return record | {"parameters": as_settings(row.defaults) | (record.get("parameters") or {})}


def _is_amount(value: Any) -> bool:
    return type(value) in (int, float) and 0 <= value < 1e100


def _is_flat(value: Any) -> bool:
    return isinstance(value, dict) and not any(isinstance(v, dict | list) for v in value.values())


def _is_table(value: Any) -> TypeGuard[list[list[Any]]]:
    return isinstance(value, list) and all(isinstance(row, list) for row in value)


def _are_routes(value: Any) -> bool:
    return _is_table(value) and all(set(map(type, route)) <= {int} for route in value)


def _is_history(value: Any) -> bool:
    return _is_table(value) and all(len(row) == 3 and all(map(_is_amount, row)) for row in value)


_KINDS: dict[str, tuple[Callable[[Any], bool], str]] = {
    "text": (
        lambda value: isinstance(value, str),
        "instance checksum algorithm error kind command implementation processor file",
    ),
    "a whole number": (lambda value: type(value) is int, "algorithm_version seed"),
    "a number": (lambda value: type(value) in (int, float), "upper_bound claimed_bound"),
    "a number, 0 or more": (_is_amount, "score cpu_seconds wall_seconds"),
    "an object of plain values": (_is_flat, "parameters reading limits"),
    "lists of point numbers": (_are_routes, "routes"),
    "a list of [iteration, seconds, score]": (_is_history, "history"),
}
"""For each kind of value, its test and the keys that hold it."""
