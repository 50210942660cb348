"""The protocol's constants and its lines: one JSON object each way, for each request."""

import json
from typing import Any

PROTOCOL = "top-ref/protocol/1"

STATUSES = ("ok", "invalid", "unsupported")

LEVELS = {1: "any solver", 2: "building blocks", 3: "same routes", 4: "same trace"}

BLOCKS = (
    "stream",
    "distances",
    "network",
    "verify",
    "decode",
    "solution_distance",
    "moves",
    "combine",
    "repair",
)
"""The operations of level 2, each resting only on those before it."""

OWN_SOLVER = "own-solver"
"""The topic of a ``solve`` request that names no algorithm."""

Json = dict[str, Any]


def encode(message: Json) -> bytes:
    """One line of ASCII. A float is written with the fewest digits that give it back."""
    return json.dumps(message, allow_nan=False).encode() + b"\n"


def topic_of(request: Json) -> str:
    """What a request tests, as reports and filters name it: an algorithm or a block."""
    return str(request.get("algorithm", OWN_SOLVER) if request["op"] == "solve" else request["op"])


def printable(text: str, longest: int = 200) -> str:
    """A port's words, cut short and made safe for a terminal and for XML."""
    shown = "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text[:longest])
    return shown + ("..." if len(text) > longest else "")


def brief(value: Any, longest: int = 300) -> str:
    """A JSON value, for a message."""
    return printable(json.dumps(value), longest)
