"""Bring the public instances to ``datasets.folder()``, from the web or from a local copy.

A file is stored whole and only once its checksum is right, so a run that fails or is interrupted
leaves nothing partial, and the next one continues with the files that are still missing.
"""

import csv
import hashlib
import http.client
import os
import time
import urllib.error
import urllib.request
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from top_ref import datasets
from top_ref.formats.files import AnyPath, check_writable, write_atomically
from top_ref.model.bundled import DATA
from top_ref.model.errors import InputError, TopRefError
from top_ref.version import __version__

PAUSES = (0.5, 2.0, 5.0)
"""The seconds before each further attempt at a file."""

LONGEST_PAUSE = 30
TIMEOUT = 20
CONNECTIONS = 4
FAILURES_IN_A_ROW = 4
"""After so many files have failed one after another, the network is taken to be down."""

LARGEST_DOWNLOAD = 2**20


@dataclass(frozen=True)
class Source:
    """One row of data/sources.csv. The checksum is a SHA-256, taken after CRLF becomes LF."""

    collection: str
    file: str
    url: str
    checksum: str

    @property
    def path(self) -> Path:
        """Where the file belongs."""
        return datasets.folder() / self.collection / self.file

    def matches(self, content: bytes) -> bool:
        """Whether these are the file's bytes."""
        return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest() == self.checksum

    def is_present(self) -> bool:
        """Whether the file is in its place, and intact."""
        return self.matches(_beginning(self.path))


Result = tuple[Source, str | None]
"""A file, and why it could not be stored; ``None`` if it was."""


class _Failure(Exception):
    """One attempt failed. ``pause`` is the least wait before the next, or ``None`` for no next."""

    def __init__(self, reason: str, pause: float | None = 0) -> None:
        super().__init__(reason)
        self.pause = pause


def sources() -> list[Source]:
    """Every public file, with its pinned address."""
    with open(DATA / "sources.csv", encoding="utf-8", newline="") as file:
        rows = csv.DictReader(file)
        return [Source(row["set"], row["file"], row["url"], row["sha256_lf"]) for row in rows]


def download(wanted: Sequence[Source]) -> Iterator[Result]:
    """Download and store the files, and report on each in order. Ends early if all are failing."""
    _prepare_folders(wanted)
    pool, failures = ThreadPoolExecutor(CONNECTIONS), 0
    try:
        for source, future in [(source, pool.submit(_with_retries, source)) for source in wanted]:
            result = _store(source, future.result)
            yield result
            failures = 0 if result[1] is None else failures + 1
            if failures == FAILURES_IN_A_ROW:
                return
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def copy_from(folder: AnyPath, wanted: Sequence[Source]) -> Iterator[Result]:
    """Store the files that lie under their own names anywhere in a folder."""
    if not os.path.isdir(folder):
        raise InputError(f"{folder} is not a folder; an archive must be unpacked first")
    _prepare_folders(wanted)
    found: dict[str, list[Path]] = {}
    for parent, _, names in os.walk(folder):
        for name in names:
            found.setdefault(name.lower().removesuffix(".txt"), []).append(Path(parent, name))

    def content(source: Source) -> bytes:
        paths = found.get(source.file.lower().removesuffix(".txt"), [])
        for data in map(_beginning, paths):
            if source.matches(data):
                return data
        raise _Failure(f"{paths[0]} has the wrong checksum" if paths else f"not in {folder}")

    for source in wanted:
        yield _store(source, partial(content, source))


def _prepare_folders(wanted: Sequence[Source]) -> None:
    for path in {source.collection: source.path for source in wanted}.values():
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            check_writable(path)
        except (OSError, InputError) as error:
            raise TopRefError(
                f"cannot store files in {path.parent} ({error}); TOP_REF_DATA names another folder"
            ) from None


def _store(source: Source, content: Callable[[], bytes]) -> Result:
    try:
        write_atomically(source.path, content())
    except _Failure as failure:
        return source, str(failure)
    return source, None


def _with_retries(source: Source) -> bytes:
    for pause in PAUSES:
        try:
            return _attempt(source)
        except _Failure as failure:
            if failure.pause is None:
                raise
            time.sleep(max(pause, failure.pause))
    return _attempt(source)


def _attempt(source: Source) -> bytes:
    request = urllib.request.Request(source.url, headers={"User-Agent": f"top-ref/{__version__}"})
    try:
        with urllib.request.urlopen(request, timeout=TIMEOUT) as response:
            content: bytes = response.read(LARGEST_DOWNLOAD)
    except urllib.error.HTTPError as error:
        with error:
            raise _refusal(source, error.code, error.headers.get("Retry-After", "")) from None
    except (OSError, http.client.HTTPException) as error:
        raise _Failure(f"cannot get {source.url}: {getattr(error, 'reason', error)}") from None
    if not source.matches(content):
        raise _Failure(f"what came from {source.url} has the wrong checksum")
    return content


def _refusal(source: Source, status: int, retry_after: str) -> _Failure:
    reason = f"HTTP status {status} from {source.url}"
    if status < 500 and status not in (408, 429):
        return _Failure(reason, None)
    return _Failure(
        reason, min(float(retry_after), LONGEST_PAUSE) if retry_after.isdecimal() else 0
    )


def _beginning(path: Path) -> bytes:
    """As much of a file as a public instance could be; nothing if it cannot be read."""
    try:
        if path.is_file():
            with open(path, "rb") as file:
                return file.read(LARGEST_DOWNLOAD)
    except OSError:
        pass
    return b""
