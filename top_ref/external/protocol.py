"""The protocol's constants and its lines. docs/protocol.md is its definition."""

import json
from typing import Any

from top_ref.model.instance import CONSTRAINTS, SCHEDULE
from top_ref.model.wording import printable

PROTOCOL = "top-ref/protocol/1"

LEVELS = {1: "any solver", 2: "building blocks", 3: "same routes", 4: "same trace"}

BLOCKS = (
    *("stream", "distances", "network", "verify", "decode"),
    *("solution_distance", "moves", "combine", "repair"),
)
"""The operations of level 2, each resting only on those before it."""

OWN_SOLVER = "own-solver"
"""The topic of a ``solve`` request that names no algorithm."""

FURTHER_METRICS = ("truncated_1", "truncated_2", "geo", "great_circle")

FEATURE_GROUPS = {"schedules": SCHEDULE, "metrics": (*FURTHER_METRICS, "speed")}

INSTANCE_FEATURES = frozenset((*CONSTRAINTS, *FEATURE_GROUPS["metrics"]))

FEATURES = INSTANCE_FEATURES | {"parameters", "printed-forms", "seeding", "corner-cases"}
"""What a port is sent only if it asks for it in its reply to ``hello``."""

PRINTED_FORMS = {"eviction", "acceptance", "descent_iterations", "unchanged_rounds"}

Json = dict[str, Any]


def encode(message: Json) -> bytes:
    """One line of ASCII. A float is written with the fewest digits that give it back."""
    return json.dumps(message, allow_nan=False).encode() + b"\n"


def features_of(listed: Any) -> frozenset[str]:
    """The features that a list of names asks for. Anything unknown in it is passed over."""
    names = [str(name) for name in listed] if isinstance(listed, list) else []
    return FEATURES & {each for name in names for each in FEATURE_GROUPS.get(name, [name])}


def needs_of(request: Json) -> frozenset[str]:
    """The features that a port must have asked for before it is sent this request."""
    instance, parameters = request.get("instance", {}), request.get("parameters", {})
    metric = str(instance.get("metric"))
    needs = set(INSTANCE_FEATURES & {*instance, metric})
    if request.get("op") == "distances" and metric in ("geo", "great_circle"):
        needs -= {metric, "speed"}
    if PRINTED_FORMS & parameters.keys():
        needs.add("printed-forms")
    if parameters.get("diversification") not in (None, "random", "nearest"):
        needs.add("seeding")
    return frozenset(needs)


def clipped(text: str, longest: int = 200) -> str:
    """A port's words, cut short and made safe for a terminal and for XML."""
    shown = printable(text[:longest], keep="\n")
    return shown + ("..." if len(text) > longest else "")


def brief(value: Any, longest: int = 300) -> str:
    """A JSON value, for a message."""
    return clipped(json.dumps(value), longest)
