"""Readers and writers."""

from os import PathLike
from pathlib import Path

from top_ref.model.instance import Instance


def read(path: str | PathLike[str]) -> Instance:
    """Read an instance in the text format of Chao or Dang."""
    rows = [line.split() for line in Path(path).read_text().replace(";", " ").splitlines()]
    body = [[float(cell) for cell in row] for row in rows[3:] if row]
    return Instance(
        name=Path(path).stem,
        vehicles=int(rows[1][1]),
        tmax=float(rows[2][1]),
        points=[row[:2] for row in body],
        scores=[row[2] for row in body],
    )
