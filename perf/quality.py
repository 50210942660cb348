"""Replaced by ``top-ref bench`` and ``report``. This goes once nothing imports it."""

import json
from pathlib import Path
from typing import Any

US = "top-ref"


def stored(path: Path) -> list[dict[str, Any]]:
    """The rows of a results file."""
    return [json.loads(line) for line in path.read_text(encoding="utf-8").splitlines()]
