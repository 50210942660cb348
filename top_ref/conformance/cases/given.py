"""Cases on the instances that the user names with ``conform --instances``."""

from collections.abc import Iterator, Sequence
from functools import reduce

from top_ref.claims import Evidence, quick_searches
from top_ref.conformance.cases.case import Case, level_1_case
from top_ref.conformance.cases.requests import is_scatter, request_on, stream_for, takes_constraints
from top_ref.conformance.cases.samples import Specimen
from top_ref.conformance.cases.selection import Selection
from top_ref.external.sending import LARGEST_MATRIX, instance_as_sent
from top_ref.model.errors import InputError
from top_ref.model.instance import Instance
from top_ref.model.network import LARGEST_TABLE
from top_ref.scatter.improvement import NEIGHBOURHOODS

SCATTER_ITERATIONS = 80
"""Enough for a first population of 50 and some rounds of children. A whole run takes seconds."""

LARGEST_DISTANCES = 500
"""The most points for which ``distances`` is asked, since its reply lists every pair."""


def known_of(instance: Instance, published: Evidence | None = None) -> Evidence:
    """What is published about the optimum, or else what a quick search finds."""
    return published or reduce(Evidence.joined, quick_searches(instance), Evidence())


def given_cases(
    selection: Selection,
    given: Sequence[tuple[Instance, Evidence | None]],
    features: frozenset[str],
    seed: int,
    rounds: int,
    iterations: int | None,
) -> Iterator[Case]:
    """For each instance, with what is published about it, so many cases of each group."""
    for instance, _ in given:
        _check_size(selection, instance, features)
    for instance, published in given:
        specimen = Specimen(instance, features=features)
        groups = [group for group in selection.groups() if _applies(*group, instance)]
        known = known_of(instance, published) if groups and groups[0][0] == 1 else Evidence()
        for level, topic in groups:
            limit = iterations or (SCATTER_ITERATIONS if is_scatter(topic) else None)
            for number in range(rounds * (len(NEIGHBOURHOODS) if topic == "moves" else 1)):
                name = f"{instance.name}-{number}"
                request = request_on(specimen, level, topic, stream_for(topic, seed, name), number)
                request |= {"iterations": limit} if limit and level != 2 else {}
                yield (
                    level_1_case(name, request, known)
                    if level == 1
                    else Case(name, level, request).answered()
                )


def _check_size(selection: Selection, instance: Instance, features: frozenset[str]) -> None:
    """Refuse now an instance that a later case could not be made for."""
    if instance.size > LARGEST_MATRIX and instance.matrix is None:
        instance_as_sent(instance, features)
    if instance.size > LARGEST_TABLE and any(level > 1 for level, _ in selection.groups()):
        raise InputError(
            f"{instance.name} has {instance.size:,} points, and levels 2 to 4 are limited to "
            f"{LARGEST_TABLE:,}: add --level 1"
        )


def _applies(level: int, topic: str, instance: Instance) -> bool:
    if instance.constraints:
        return takes_constraints(level, topic)
    return topic != "stream" and (topic != "distances" or instance.size <= LARGEST_DISTANCES)
