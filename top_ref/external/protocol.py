"""The protocol's constants and its lines: one JSON object each way, for each request."""

import json
from typing import Any

from top_ref.model.wording import printable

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

SCHEDULE_KEYS = ("windows", "required", "allowed", "fleet")

FEATURES = (*SCHEDULE_KEYS, "parameters", "printed-forms")
"""What a port is sent only if it asks for it in its reply to ``hello``."""

_BASIC_NUMBERS = {
    *("p", "population", "populations", "population_size", "tries", "quality_size"),
    *("diverse_size", "share", "patience", "stall_factor", "stall_limit"),
}
BASIC_CHOICES = {
    "counting": ("exact", "cumulative"),
    "misfit": ("skip", "stop"),
    "paths": ("serial", "parallel"),
    "position": ("append", "insert"),
    "diversification": ("random", "nearest"),
    "improvement": ("climb", "steepest"),
    "reference_set": ("two-tier", "queen-bee"),
    "subsets": ("random", "all-pairs", "greedy"),
    "trim": ("lowest-score", "largest-saving"),
    "restart": ("leftover", "population", "none"),
}
"""The parameters that need no ``printed-forms``. These two tables never grow."""

Json = dict[str, Any]


def encode(message: Json) -> bytes:
    """One line of ASCII. A float is written with the fewest digits that give it back."""
    return json.dumps(message, allow_nan=False).encode() + b"\n"


def topic_of(request: Json) -> str:
    """What a request tests, as reports and filters name it: an algorithm or a block."""
    return str(request.get("algorithm", OWN_SOLVER) if request["op"] == "solve" else request["op"])


def features_of(greeting: Json) -> frozenset[str]:
    """What the result of ``hello`` asks for. ``schedules`` stands for all four of their keys."""
    listed = greeting.get("features")
    names = listed if isinstance(listed, list) else []
    names = [*names, *SCHEDULE_KEYS] if "schedules" in names else names
    return frozenset(name for name in FEATURES if name in names)


def needs_of(request: Json) -> frozenset[str]:
    """The features that a port must have asked for before it is sent this request."""
    instance, parameters = request.get("instance"), request.get("parameters")
    needs = {key for key in SCHEDULE_KEYS if isinstance(instance, dict) and key in instance}
    for name, value in parameters.items() if isinstance(parameters, dict) else ():
        if name not in _BASIC_NUMBERS and value not in BASIC_CHOICES.get(name, ()):
            needs.add("printed-forms")
    return frozenset(needs)


def clipped(text: str, longest: int = 200) -> str:
    """A port's words, cut short and made safe for a terminal and for XML."""
    shown = printable(text[:longest], keep="\n")
    return shown + ("..." if len(text) > longest else "")


def brief(value: Any, longest: int = 300) -> str:
    """A JSON value, for a message."""
    return clipped(json.dumps(value), longest)
