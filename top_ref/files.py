"""Bytes to text and back: encodings, errors that name the file, and atomic writes."""

import json
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import BinaryIO

from top_ref.model.errors import InputError, InputWarning

AnyPath = str | os.PathLike[str]

LARGEST_FILE = 128 * 2**20


def warn(message: str) -> None:
    """Name what was passed over. The command line prints it on standard error."""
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
        with nullcontext(sys.stdin.buffer) if path == "-" else open(path, "rb") as file:
            size = os.path.getsize(path) if path != "-" and os.path.isfile(path) else 0
            data = b"" if size > LARGEST_FILE else file.read(size or LARGEST_FILE + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}") from None
    if max(size, len(data)) > LARGEST_FILE:
        raise InputError(f"the file is too large: the limit is {LARGEST_FILE // 2**20} MiB")
    return data


def decode(data: bytes, encoding: str | None = None) -> str:
    """Decode UTF-8, UTF-16 or UTF-32. Any other encoding has to be named."""
    try:
        text = data.decode(encoding or json.detect_encoding(data))
    except LookupError:
        raise InputError(f"unknown text encoding {encoding!r}") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"line {line}: this is not {encoding or 'Unicode'} text. Save it as UTF-8, or name its "
            "encoding, which then holds for every file, as in --encoding cp1252"
        ) from None
    if "\0" in text:
        raise InputError("this is not a text file: it holds zero bytes")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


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
