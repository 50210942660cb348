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
import urllib.request
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from top_ref import datasets, formats
from top_ref.files import AnyPath, check_writable, write_atomically
from top_ref.model.bundled import DATA
from top_ref.model.errors import InputError, TopRefError
from top_ref.version import __version__

RETRIES, LONGEST_PAUSE, TIMEOUT = 4, 120, 20
LARGEST_FILE = 2**20

_RATE_LIMIT = "the server's rate limit is reached: try again {}. The files so far are kept"
_RAW_FILE = re.compile(r"https://raw\.githubusercontent\.com/([^/]+/[^/]+)/([0-9a-f]{40})/.+")


@dataclass(frozen=True)
class Source:
    """One row of data/sources.csv. The checksum is a SHA-256, taken after CRLF becomes LF."""

    folder: str
    file: str
    url: str
    checksum: str
    archive: str | None = None
    """The address of a .tar.gz that holds this file among others."""

    @property
    def path(self) -> Path:
        """Where the file belongs."""
        return datasets.folder() / self.folder / self.file

    def is_present(self) -> bool:
        """Whether the file is in its place, and intact."""
        return _checksum(_beginning(self.path)) == self.checksum


def fetch(
    sets: Iterable[str], copy: AnyPath | None = None, say: Callable[[str], None] = lambda _: None
) -> tuple[int, int, dict[str, str]]:
    """Store the files that the sets lack: from the web, or from anywhere in the folder ``copy``.

    Returns how many were added, how many were there already, and why each other is missing.
    Bundled instances get a file too, for other programs to read.
    """
    if copy is not None and not os.path.isdir(copy):
        raise InputError(f"{copy} is not a folder; an archive must be unpacked first")
    files = {datasets.location(r): r for name in sets for r in datasets.records_in(name)}
    for path in {path.parent: path for path in files}.values():
        _prepare_folder(path)
    unwritten = [path for path, record in files.items() if record.bundled and not path.is_file()]
    for path in unwritten:
        formats.write(datasets.load_public(files[path]), path)
    wanted = [s for s in sources() if s.path in files and not files[s.path].bundled]
    lacking = [source for source in wanted if not source.is_present()]
    missing = _download(lacking, say) if copy is None else _copy(copy, lacking)
    present = sum(record.bundled for record in files.values()) + len(wanted)
    needed = len(unwritten) + len(lacking)
    return needed - len(missing), present - needed, missing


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


def _download(wanted: Sequence[Source], say: Callable[[str], None]) -> dict[str, str]:
    """Ask for each archive, and then singly for what those did not bring. Returns the rest."""
    left = list(wanted)
    for archive in dict.fromkeys(source.archive for source in wanted):
        if archive is not None and sum(source.archive == archive for source in left) > 1:
            say(f"downloading {archive}")
            try:
                left = _store(left, _unpacked(_get(archive, say)))
            except ConnectionError as error:
                say(f"{error}; asking for the files one by one")
    try:
        for source in list(left):
            left = _store(left, [_get(source.url, say)]) if source in left else left
    except ConnectionError as error:
        return dict.fromkeys((source.file for source in left), str(error))
    return {source.file: f"{source.url} is gone, or has the wrong checksum" for source in left}


def _get(url: str, say: Callable[[str], None]) -> bytes:
    """What the server sends, even its page for 404. A lasting rate limit ends the fetch."""
    import urllib3

    class Patience(urllib3.Retry):
        """Waits as long as the server asks, unless the user had better come back later."""

        RETRY_AFTER_STATUS_CODES = frozenset({403, 429, 503})

        def parse_retry_after(self, retry_after: str) -> float:
            seconds = super().parse_retry_after(retry_after)
            if seconds > LONGEST_PAUSE:
                raise TopRefError(_RATE_LIMIT.format(f"in {seconds / 60:.0f} min"))
            say(f"the server's rate limit is reached; waiting {seconds:.0f} s")
            return seconds

    passing = (408, 429, 500, 502, 503, 504)
    retries = Patience(RETRIES, backoff_factor=1, status_forcelist=passing, raise_on_status=False)
    try:
        with _pool_for(url) as pool:
            headers = {"User-Agent": f"top-ref/{__version__}"}
            response = pool.request("GET", url, headers=headers, retries=retries, timeout=TIMEOUT)
    except urllib3.exceptions.HTTPError as error:
        raise ConnectionError(f"cannot get {url}: {getattr(error, 'reason', error)}") from None
    if response.status == 429:
        raise TopRefError(_RATE_LIMIT.format("later"))
    if response.status not in (200, 404):
        raise ConnectionError(f"HTTP status {response.status} from {url}")
    return bytes(response.data)


def _pool_for(url: str) -> Any:
    """urllib3 does not look for the system's proxy by itself."""
    import urllib3

    address = urllib3.util.parse_url(url)
    proxy = urllib.request.getproxies().get(address.scheme or "")
    if not proxy or urllib.request.proxy_bypass(address.host or ""):
        return urllib3.PoolManager()
    via = urllib3.util.parse_url(proxy if "://" in proxy else f"http://{proxy}")
    login = urllib3.make_headers(proxy_basic_auth=via.auth and unquote(via.auth))
    return urllib3.ProxyManager(via.url, proxy_headers=login)


def _unpacked(archive: bytes) -> Iterator[bytes]:
    """The files of an archive, as far as it can be read. Their names are never used."""
    with (
        suppress(tarfile.TarError, OSError, EOFError, zlib.error),
        tarfile.open(fileobj=io.BytesIO(archive), mode="r:gz") as tar,
    ):
        for member in tar:
            if member.isfile() and member.size <= LARGEST_FILE:
                yield file.read() if (file := tar.extractfile(member)) else b""


def _copy(folder: AnyPath, wanted: Sequence[Source]) -> dict[str, str]:
    """Store the files that lie under their own names anywhere in a folder. Returns the rest."""

    def key(name: str) -> str:
        return name.lower().removesuffix(".txt")

    names = {key(source.file) for source in wanted}
    paths = [Path(at, n) for at, _, files in os.walk(folder) for n in files if key(n) in names]
    faults = {key(path.name): f"{path} has the wrong checksum" for path in paths}
    left = _store(wanted, map(_beginning, paths))
    return {source.file: faults.get(key(source.file), f"not in {folder}") for source in left}


def _store(wanted: Sequence[Source], contents: Iterable[bytes]) -> list[Source]:
    """Store each content as the files that have its checksum. Returns the files still wanted."""
    left = list(wanted)
    for content in contents:
        checksum = _checksum(content)
        for source in [source for source in left if source.checksum == checksum]:
            write_atomically(source.path, content)
            left.remove(source)
    return left


def _prepare_folder(path: Path) -> None:
    if path.is_file():
        return  # a full folder may be read-only
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        check_writable(path)
    except (OSError, InputError) as error:
        raise TopRefError(
            f"cannot store files in {path.parent} ({error}); TOP_REF_DATA names another folder"
        ) from None


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()


def _beginning(path: Path) -> bytes:
    """As much of a file as a public instance could be; nothing if it cannot be read."""
    if path.is_file():
        with suppress(OSError), open(path, "rb") as file:
            return file.read(LARGEST_FILE)
    return b""
