"""Open whatever a caller names: a text file, standard input, a workbook or a data frame."""

import os
from pathlib import Path
from typing import Any

from top_ref.files import decode, read_bytes
from top_ref.formats.tables.sheet import Source, frame_sheet, is_frame
from top_ref.model.errors import InputError

_NOT_TEXT = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook: save it as .xlsx or CSV",
    b"\x1f\x8b": "compressed with gzip: unpack it first",
    b"%PDF-": "a PDF document",
}


def load(source: Any, encoding: str | None = None) -> Source:
    """The text or the sheets."""
    if is_frame(source):
        return [frame_sheet(source)]
    data = read_bytes(name_of(source))
    if data.startswith(b"PK\x03\x04"):
        from top_ref.formats.tables.xlsx import read_workbook  # zipfile is slow to import

        return read_workbook(data)
    for signature, what in _NOT_TEXT.items():
        if data.startswith(signature):
            raise InputError(f"this is not a text file but {what}")
    return decode(data, encoding)


def name_of(source: Any) -> str:
    """What a message calls it."""
    if is_frame(source):
        return "the data frame"
    if not isinstance(source, str | bytes | os.PathLike):
        raise InputError(f"expected a file's name or a DataFrame, not {type(source).__name__}")
    return os.fsdecode(source)


def instance_name(source: Any) -> str:
    """What its instance is called, unless that has a name of its own."""
    if is_frame(source) or source == "-":
        return "frame" if is_frame(source) else "stdin"
    name = os.fsencode(Path(name_of(source)).name).decode(errors="replace")
    return name if len(Path(name).suffix) < 3 else Path(name).stem  # p1.2.a has no extension
