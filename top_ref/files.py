"""Bytes to text and back: encodings, errors that name the file, and atomic writes."""

import codecs
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from top_ref.model.errors import InputError
from top_ref.model.errors import InputWarning as InputWarning

AnyPath = str | os.PathLike[str]

LARGEST_FILE = 128 * 2**20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or a zip archive: save the sheet as CSV, or unpack the archive",
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook: save it as .xlsx or CSV",
    b"\x1f\x8b": "compressed with gzip: unpack it first",
    b"%PDF-": "a PDF document",
}


def warn(message: str) -> None:
    """Say how something doubtful was read. The command line prints it on standard error."""
    warnings.warn(message, InputWarning, stacklevel=2)


@contextmanager
def located(place: AnyPath) -> Iterator[None]:
    """Put a file's name, or a line's, before each problem of an ``InputError`` raised inside."""
    try:
        yield
    except InputError as error:
        where = "standard input" if place == "-" else os.fspath(place)
        lines = str(error).split("\n")
        error.args = ("\n".join(s if s[:1] == " " else f"{where}: {s}" for s in lines),)
        raise


def excerpt(text: str) -> str:
    """A piece of a file, quoted and short enough for a message."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def read_text(path: AnyPath, encoding: str | None = None) -> str:
    """The text of a file, or of standard input for ``-``, with every line ending as LF."""
    return decode(read_bytes(path), encoding)


def read_bytes(path: AnyPath) -> bytes:
    """The content of a file, or of standard input for ``-``, unless it is too large."""
    try:
        if path == "-":
            data = _read_at_most(sys.stdin.buffer, LARGEST_FILE + 1)
        else:
            with open(path, "rb") as file:
                _check_size(os.fstat(file.fileno()).st_size)
                data = _read_at_most(file, LARGEST_FILE + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}") from None
    _check_size(len(data))
    return data


def _read_at_most(file: BinaryIO, size: int) -> bytes:
    """As ``file.read(size)``, which would set aside that much memory however short the file is."""
    pieces = []
    while piece := file.read(min(size, 2**20)):
        pieces.append(piece)
        size -= len(piece)
    return b"".join(pieces)


def _check_size(size: int) -> None:
    if size > LARGEST_FILE:
        raise InputError(f"the file is too large: the limit is {LARGEST_FILE // 2**20} MiB")


def decode(data: bytes, encoding: str | None = None) -> str:
    """Decode by the byte-order mark, else as UTF-16 or UTF-8, else as Windows-1252."""
    for signature, what in _NOT_TEXT.items():
        if data.startswith(signature):
            raise InputError(f"this is not a text file but {what}")
    encoding = encoding or _evident_encoding(data)
    try:
        text = data.decode(encoding) if encoding else _utf8_or_windows(data)
    except LookupError:
        raise InputError(f"unknown text encoding {encoding!r}") from None
    except UnicodeError:
        raise InputError(
            f"this is not text in {encoding or 'UTF-8 or Windows-1252'}; "
            "if it is text, name its encoding with --encoding"
        ) from None
    if "\0" in text:
        raise InputError("this is not a text file: it holds zero bytes")
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return _without_fence(text)


def _without_fence(text: str) -> str:
    """Text that was copied from Markdown with its ``` lines. Line numbers stay as they were."""
    if text.startswith("```") and text.rstrip().endswith("\n```"):
        return text[text.index("\n") :].rstrip().removesuffix("```")
    return text


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > min(len(data), 2000) // 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _utf8_or_windows(data: bytes) -> str:
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        text = data.decode("cp1252")
    if "\0" not in text:
        warn("the file is not UTF-8 and was read as Windows-1252; --encoding names another")
    return text


def write_atomically(path: AnyPath, content: str | bytes) -> None:
    """Write a whole file or leave the old one. Text is written as UTF-8."""
    data = content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content
    with atomic_file(path) as file:
        file.write(data)


@contextmanager
def atomic_file(path: AnyPath) -> Iterator[BinaryIO]:
    """A file that takes its name only when the block inside has ended well.

    A link is followed and an old file's permissions are kept. A device or pipe is written directly.
    """
    with _writing(path):
        if _is_stream(path):
            with open(path, "ab") as file:
                yield file
            return
        target = Path(os.path.realpath(path))
        with _scratch_beside(target) as scratch:
            with open(scratch, "xb") as file:
                if target.exists():
                    scratch.chmod(target.stat().st_mode & 0o777)
                yield file
                file.flush()
                os.fsync(file.fileno())
            os.replace(scratch, target)


def check_writable(path: AnyPath) -> None:
    """Raise now the error that ``write_atomically`` would raise later. Leaves nothing behind."""
    with _writing(path):
        if not _is_stream(path):
            with _scratch_beside(Path(os.path.realpath(path))) as scratch:
                scratch.touch(exist_ok=False)


@contextmanager
def _writing(path: AnyPath) -> Iterator[None]:
    name = os.fspath(path)
    try:
        if not name or name.endswith(("/", os.sep)) or Path(name).is_dir():
            raise InputError(f"cannot write {name!r}: it names a folder, not a file")
        if Path(name).exists() and not os.access(name, os.W_OK):
            raise InputError(f"cannot write {name}: the file is read-only")
        yield
    except FileNotFoundError:
        raise InputError(f"cannot write {name}: its folder does not exist") from None
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write {name}: {error.strerror or error}") from None


def _is_stream(path: AnyPath) -> bool:
    """/dev/stdout counts even when the shell has sent it to a file, which must not be replaced."""
    if os.fspath(path).startswith(("/dev/stdout", "/dev/stderr", "/dev/fd/")):
        return True
    return Path(path).exists() and not Path(path).is_file()


@contextmanager
def _scratch_beside(target: Path) -> Iterator[Path]:
    scratch = target.with_name(f".top-ref-{os.urandom(6).hex()}.part")
    try:
        yield scratch
    finally:
        with suppress(OSError):
            scratch.unlink()
