"""Fresh cases: random requests, with the reference's replies as the expected ones."""

import dataclasses
from collections.abc import Iterator
from typing import Any

from top_ref import registry
from top_ref.conformance import samples
from top_ref.conformance.cases import Case, from_reference
from top_ref.conformance.requests import is_scatter, random_settings, request_on, stream_for
from top_ref.external.protocol import BASIC_CHOICES, needs_of
from top_ref.model.network import Network
from top_ref.model.stream import Stream

MOST_PARAMETER_CASES = 8


def random_case(level: int, topic: str, seed: int, number: int) -> Case:
    """A case that depends on these four arguments alone, so no filter changes it."""
    stream = stream_for(level, topic, seed, number)
    size, most_vehicles = 6 + stream.below(7 if level == 1 else 13), 3
    if number % 10 == 9:  # one case in ten is larger
        size, most_vehicles = 24 + stream.below(16), 12
    kind = samples.KINDS[number % len(samples.KINDS)]
    network = Network(samples.random_instance(stream, kind, size, most_vehicles))
    request = request_on(network, level, topic, stream, number)
    if level >= 3:
        request |= random_settings(stream, network, topic, number)
    return from_reference(f"random-{seed}-{number}", level, request)


def parameter_cases(level: int, topic: str) -> Iterator[Case]:
    """Cases that set an algorithm's parameters to small values, the same in every run.

    Every other one leaves the printed forms alone, for a port that does not have those.
    """
    fields = dataclasses.fields(registry.ALGORITHMS[topic].defaults)
    for number in range(min(2 * len(fields), MOST_PARAMETER_CASES)):
        stream = stream_for(level, topic, "parameters", number)
        kind = samples.KINDS[number % len(samples.KINDS)]
        network = Network(samples.random_instance(stream, kind, 12 + stream.below(12)))
        values = {field.name: _small_value(stream, field) for field in fields}
        if number % 2:
            values = {k: v for k, v in values.items() if not needs_of({"parameters": {k: v}})}
        changed = {
            f.name: values[f.name] for f in fields if values.get(f.name, f.default) != f.default
        }
        request = request_on(network, level, topic, stream) | {"parameters": changed}
        limit = {"iterations": 60} if is_scatter(topic) else {}
        yield from_reference(f"parameters-{number}", level, request | limit)


def _small_value(stream: Stream, field: "dataclasses.Field[Any]") -> Any:
    if choices := field.metadata["choices"]:
        return stream.choice(BASIC_CHOICES.get(field.name, choices))
    if isinstance(field.default, float):
        return stream.choice([0.0, 0.1, 0.5, 1.0])
    steps = [0, 5, 8, 11] if field.name == "population_size" else [0, 0, 1, 2, 4]
    return field.metadata["least"] + stream.choice(steps)
