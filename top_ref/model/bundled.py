"""Where the bundled data lives."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent

DATA = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent / "data"
"""A wheel carries data/ inside the package; a checkout has it alongside."""
