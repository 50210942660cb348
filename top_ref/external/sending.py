"""An instance as a port receives it: only the keys and metrics that docs/protocol.md promises."""

import warnings
from collections.abc import Set
from typing import Any

from top_ref.external.protocol import FURTHER_METRICS, Json
from top_ref.formats.json_format import instance_from_json, instance_to_json
from top_ref.model.errors import InputError, InputWarning
from top_ref.model.instance import CONSTRAINTS, Instance
from top_ref.model.solution import plain_number

LARGEST_MATRIX = 2_000
"""The most points for which a metric is turned into a matrix. The request is then some 80 MB."""

_KEYS = ("name", "vehicles", "tmax", "start", "end", "scores", "service", "base_score")


def instance_as_sent(instance: Instance, features: Set[str] = frozenset()) -> Json:
    """Labels are left out, and travel that the port did not ask for becomes a matrix."""
    data = instance_to_json(instance)
    version = 3 if instance.limits else 2 if instance.constraints else 1
    sent = {"format": f"top-ref/instance/{version}"}
    sent |= _floats({key: data[key] for key in (*_KEYS, *CONSTRAINTS) if key in data})
    if instance.matrix is not None:
        return sent | {"metric": "matrix", "matrix": data["matrix"]}
    needs = {instance.metric}.intersection(FURTHER_METRICS) | ({"speed"} & data.keys())
    if needs <= features:
        travel = {key: _floats(data[key]) for key in ("points", "speed") if key in data}
        return sent | {"metric": instance.metric} | travel
    if instance.size > LARGEST_MATRIX:
        raise InputError(
            f"{instance.name} would reach the port as a matrix, which is limited to "
            f"{LARGEST_MATRIX:,} points; it has {instance.size:,}. "
            "A port that asks for the feature 'metrics' gets the points themselves"
        )
    points = range(instance.size)
    rows = [[plain_number(instance.travel(a, b)) for b in points] for a in points]
    return sent | {"metric": "matrix", "matrix": rows}


def instance_as_received(data: Any) -> Instance:
    """The instance of a request. A case may be odd on purpose, so nothing is warned of."""
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        return instance_from_json(data)


def _floats(value: Any) -> Any:
    """Our JSON holds a long decimal as text, but a port gets the nearest float."""
    if isinstance(value, dict):
        return {key: item if key == "name" else _floats(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_floats, value))
    return plain_number(float(value)) if isinstance(value, str) else value
