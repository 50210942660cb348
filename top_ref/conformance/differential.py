"""Fresh cases: random requests, with the reference's replies as the expected ones."""

from top_ref.conformance import samples
from top_ref.conformance.cases import Case, from_reference
from top_ref.conformance.requests import random_settings, request_on, stream_for
from top_ref.model.network import Network


def random_case(level: int, topic: str, seed: int, number: int) -> Case:
    """A case that depends on these four arguments alone, so no filter changes it."""
    stream = stream_for(level, topic, seed, number)
    size = 6 + stream.below(7 if level == 1 else 13)
    kind = samples.KINDS[number % len(samples.KINDS)]
    network = Network(samples.random_instance(stream, kind, size))
    request = request_on(network, level, topic, stream, number)
    if level >= 3:
        request |= random_settings(stream, network, topic, number)
    return from_reference(f"random-{seed}-{number}", level, request)
