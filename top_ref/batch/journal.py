"""The results file: JSON Lines that only grow, and that survive a kill at any moment."""

import json
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from top_ref import registry
from top_ref.batch.jobs import FAILURE_FORMAT, Record
from top_ref.files import AnyPath, check_writable, excerpt, located, warn
from top_ref.formats.json_format import SOLUTION_FORMAT, check_format
from top_ref.formats.values import json_checks as checks
from top_ref.model.errors import InputError
from top_ref.model.parameters import as_settings

_OPENING = '{"format": "top-ref/'
_SYNC_SECONDS = 1.0


@contextmanager
def open_journal(path: AnyPath) -> Iterator[tuple[list[Record], Callable[[Record], None]]]:
    """Give the file's records, and a function that appends one.

    A half-written last line is removed, and a file of another kind is left alone. A new line
    reaches the system at once, and the disk about once a second.
    """
    name, synced = os.fspath(path), time.monotonic()

    def append(record: Record) -> None:
        nonlocal synced
        file.write(f"{json.dumps(record)}\n".encode())
        file.flush()
        if time.monotonic() - synced > _SYNC_SECONDS:
            os.fsync(file.fileno())
            synced = time.monotonic()

    with _locked(name), open(name, "ab+") as file:
        file.seek(0)
        data = file.read()
        with located(name):
            records, torn = parse(data.decode("utf-8-sig", "replace"), name)
        if torn:
            file.truncate(data.rstrip().rfind(b"\n") + 1)
        elif data and not data.endswith(b"\n"):
            file.write(b"\n")
        try:
            yield list(records.values()), append
        finally:
            os.fsync(file.fileno())


def _locked(name: str) -> Any:
    """The lock is a hidden file beside the results. The system frees it when the process ends."""
    import filelock

    if name == "-" or (os.path.exists(name) and not os.path.isfile(name)):
        raise InputError(f"cannot write {name}: results go to a file, so that a batch can resume")
    check_writable(name)
    folder, file_name = os.path.split(os.path.realpath(name))
    try:
        return filelock.FileLock(os.path.join(folder, f".{file_name}.lock")).acquire(timeout=0)
    except filelock.Timeout:
        raise InputError(f"another batch is writing {name}: wait for it, or name another") from None


def parse(text: str, name: str) -> tuple[dict[int, Record], bool]:
    """The records by line number, and whether the last line was cut short and so left out."""
    lines = {n: line.strip() for n, line in enumerate(text.split("\n"), 1) if line.strip()}
    records, torn = dict[int, Record](), False
    for number, line in lines.items():
        try:
            record = json.loads(line)
        except (ValueError, RecursionError):
            torn = number == max(lines)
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
    """A parameter that an algorithm gained after a run was made had its default in that run."""
    stated = str(record.get("format")) if isinstance(record, dict) else ""
    if stated == "top-ref/quality/1":
        record = _from_quality(record)
    is_failure = stated.startswith(FAILURE_FORMAT.rstrip("0123456789"))
    check_format(record, FAILURE_FORMAT if is_failure else SOLUTION_FORMAT)
    for key in ("instance", "algorithm", "error" if is_failure else "score"):
        if record.get(key) is None:
            raise InputError(f"this is not a result of 'top-ref bench': {key!r} is missing")
    for key in _CHECKS.keys() & record.keys():
        checks.or_null(_CHECKS[key])(record[key], key)
    row = registry.ALGORITHMS.get(record["algorithm"])
    if row is not None and record.get("algorithm_version") == row.version:
        record["parameters"] = as_settings(row.defaults) | (record.get("parameters") or {})
    return dict(record)


def _from_quality(line: Record) -> Record:
    """A line that perf/quality.py stored in earlier releases. Its instance may be a path."""
    curve = checks.pairs(line.get("curve", []), "curve")
    return line | {
        "format": SOLUTION_FORMAT,
        "instance": os.path.basename(str(line.get("instance"))).removesuffix(".oplib"),
        "algorithm": line.get("solver"),
        "limits": {"time_limit": line.get("seconds")},
        "cpu_seconds": line.get("cpu"),
        "history": [[0, *point] for point in curve],
    }


def _text(value: Any, where: str) -> None:
    """Any string will do: a file's name need not be valid Unicode."""
    if not isinstance(value, str):
        raise checks.wrong(value, where, "text")


def _amount(value: Any, where: str) -> None:
    if type(value) not in (int, float) or not 0 <= value < 1e100:
        raise checks.wrong(value, where, "a number, 0 or more")


def _plain_value(value: Any, where: str) -> None:
    if isinstance(value, dict | list):
        raise checks.wrong(value, where, "a plain value")


def _step(value: Any, where: str) -> None:
    if len(checks.list_of(_amount)(value, where)) != 3:
        raise checks.wrong(value, where, "[iteration, seconds, score]")


_CHECKS: dict[str, checks.Check] = {
    **dict.fromkeys(("instance", "checksum", "algorithm", "error", "kind", "file"), _text),
    **dict.fromkeys(("command", "implementation", "processor"), _text),
    **dict.fromkeys(("algorithm_version", "seed"), checks.whole),
    **dict.fromkeys(("upper_bound", "claimed_bound"), checks.number),
    **dict.fromkeys(("score", "cpu_seconds", "wall_seconds"), _amount),
    **dict.fromkeys(("parameters", "reading", "limits"), checks.object_of(_plain_value)),
    "routes": checks.list_of(checks.numbers(checks.whole)),
    "history": checks.list_of(_step),
}
