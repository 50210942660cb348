"""Bring the public instances to ``datasets.folder()``, from the web or from a local copy.

A file is stored whole and only once its checksum is right, so a run that fails or is interrupted
leaves nothing partial, and the next one continues with the files that are still missing.
"""

import csv
import hashlib
import io
import os
import re
import tarfile
import zlib
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from top_ref import datasets, formats
from top_ref.datasets import web
from top_ref.datasets.web import Failure, RateLimit
from top_ref.files import AnyPath, check_writable, write_atomically
from top_ref.model.bundled import DATA
from top_ref.model.errors import InputError, TopRefError

FAILURES_IN_A_ROW = 2
"""After so many files have failed one after another, the network is taken to be down."""

LARGEST_FILE = 2**20
LARGEST_ARCHIVE = 128 * 2**20

_RAW_FILE = re.compile(r"https://raw\.githubusercontent\.com/([^/]+/[^/]+)/([0-9a-f]{40})/.+")


@dataclass(frozen=True)
class Source:
    """One row of data/sources.csv. The checksum is a SHA-256, taken after CRLF becomes LF."""

    collection: str
    file: str
    url: str
    checksum: str
    archive: str | None = None
    """The address of a .tar.gz that holds this file among others."""

    @property
    def path(self) -> Path:
        """Where the file belongs."""
        return datasets.folder() / self.collection / self.file

    def matches(self, content: bytes) -> bool:
        """Whether these are the file's bytes."""
        return _checksum(content) == self.checksum

    def is_present(self) -> bool:
        """Whether the file is in its place, and intact."""
        return self.matches(_beginning(self.path))


Result = tuple[Source, str | None]
"""A file, and why it could not be stored; ``None`` if it was."""


def sources() -> list[Source]:
    """Every public file, with its pinned address."""
    with open(DATA / "sources.csv", encoding="utf-8", newline="") as file:
        return [
            Source(row["set"], row["file"], row["url"], row["sha256_lf"], _archive_of(row["url"]))
            for row in csv.DictReader(file)
        ]


def _archive_of(url: str) -> str | None:
    """GitHub serves all the files of a commit as one archive."""
    found = _RAW_FILE.fullmatch(url)
    return None if found is None else f"https://github.com/{found[1]}/archive/{found[2]}.tar.gz"


def write_bundled(records: Sequence[datasets.Record]) -> None:
    """Give bundled instances a file too, for other programs to read. That needs no request."""
    for record in records:
        _prepare_folder(path := datasets.location(record))
        formats.write(datasets.load_public(record), path)


def download(wanted: Sequence[Source], say: Callable[[str], None]) -> Iterator[Result]:
    """Download and store the files, with one request for each archive if all goes well.

    What an archive does not give is asked for file by file. A rate limit ends the whole download.
    """
    _prepare_folders(wanted)
    left = list(wanted)
    try:
        for archive in dict.fromkeys(source.archive for source in wanted):
            members = [source for source in left if source.archive == archive]
            if archive is not None and len(members) > 1:
                stored = yield from _from_archive(archive, members, say)
                left = [source for source in left if source not in stored]
        yield from _one_by_one(left, say)
    except RateLimit as limit:
        raise TopRefError(f"{limit}. The files so far are kept") from None


def _from_archive(
    url: str, wanted: Sequence[Source], say: Callable[[str], None]
) -> Generator[Result, None, set[Source]]:
    """Files are recognised by their checksums. The names in the archive are never used."""
    try:
        contents = web.get(url, partial(_unpacked, wanted), LARGEST_ARCHIVE, say)
    except RateLimit:
        raise
    except Failure as failure:
        say(f"{failure}; asking for the files one by one")
        return set()
    stored = [source for source in wanted if source.checksum in contents]
    for source in stored:
        write_atomically(source.path, contents[source.checksum])
        yield source, None
    return set(stored)


def _unpacked(wanted: Sequence[Source], archive: bytes) -> dict[str, bytes]:
    """The wanted files under their checksums. An archive that was cut short is asked for again."""
    checksums, contents = {source.checksum for source in wanted}, {}
    with suppress(tarfile.TarError, OSError, EOFError, zlib.error):
        with tarfile.open(fileobj=io.BytesIO(archive), mode="r:gz") as tar:
            for member in (m for m in tar if m.isfile() and m.size <= LARGEST_FILE):
                content = file.read() if (file := tar.extractfile(member)) else b""
                if (checksum := _checksum(content)) in checksums:
                    contents[checksum] = content
        return contents
    if len(archive) < LARGEST_ARCHIVE and len(contents) < len(checksums):
        raise Failure("the archive is damaged")
    return contents


def _one_by_one(wanted: Sequence[Source], say: Callable[[str], None]) -> Iterator[Result]:
    def checked(source: Source, content: bytes) -> bytes:
        if not source.matches(content):
            raise Failure(f"what came from {source.url} has the wrong checksum")
        return content

    failures = 0
    for source in wanted:
        get = partial(web.get, source.url, partial(checked, source), LARGEST_FILE, say)
        _, failure = result = _store(source, get)
        yield result
        failures = 0 if failure is None else failures + 1
        if failures == FAILURES_IN_A_ROW:
            return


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
        raise Failure(f"{paths[0]} has the wrong checksum" if paths else f"not in {folder}")

    for source in wanted:
        yield _store(source, partial(content, source))


def _prepare_folders(wanted: Sequence[Source]) -> None:
    for path in {source.collection: source.path for source in wanted}.values():
        _prepare_folder(path)


def _prepare_folder(path: Path) -> None:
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
    except RateLimit:
        raise
    except Failure as failure:
        return source, str(failure)
    return source, None


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()


def _beginning(path: Path) -> bytes:
    """As much of a file as a public instance could be; nothing if it cannot be read."""
    try:
        if path.is_file():
            with open(path, "rb") as file:
                return file.read(LARGEST_FILE)
    except OSError:
        pass
    return b""
