"""Cases on the instances that the user names with ``conform --instances``."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce

from top_ref.claims import Evidence, quick_searches
from top_ref.conformance.cases.case import Case, from_reference, level_1_case
from top_ref.conformance.cases.requests import is_scatter, request_on, stream_for, takes_constraints
from top_ref.conformance.cases.samples import Specimen
from top_ref.conformance.cases.selection import Selection
from top_ref.model.errors import InputError
from top_ref.model.instance import Instance
from top_ref.model.network import LARGEST_TABLE
from top_ref.scatter.improvement import NEIGHBOURHOODS

SCATTER_ITERATIONS = 80
"""Enough for a first population of 50 and some rounds of children. A whole run takes seconds."""

LARGEST_DISTANCES = 500
"""The most points for which ``distances`` is asked, since its reply lists every pair."""


@dataclass
class Given:
    """An instance, and what is published about its optimum."""

    instance: Instance
    published: Evidence | None = None

    @cached_property
    def known(self) -> Evidence:
        """What is published, or else what a quick search finds."""
        return self.published or reduce(Evidence.joined, quick_searches(self.instance), Evidence())


def given_cases(
    selection: Selection,
    given: Sequence[Given],
    features: frozenset[str],
    seed: int,
    rounds: int,
    iterations: int | None,
) -> Iterator[Case]:
    """For each group, so many cases on each instance."""
    for each in given:
        _check_size(selection, each.instance)
    for level, topic in selection.groups():
        limit = iterations or (SCATTER_ITERATIONS if is_scatter(topic) else None)
        for each in (each for each in given if _applies(level, topic, each.instance)):
            specimen = Specimen(each.instance, features=features)
            for number in range(rounds * (len(NEIGHBOURHOODS) if topic == "moves" else 1)):
                name = f"{each.instance.name}-{number}"
                request = request_on(specimen, level, topic, stream_for(topic, seed, name), number)
                request |= {"iterations": limit} if limit and level != 2 else {}
                if level == 1:
                    yield level_1_case(name, request, each.known)
                else:
                    yield from_reference(name, level, request)


def _check_size(selection: Selection, instance: Instance) -> None:
    if instance.size > LARGEST_TABLE and any(level > 1 for level, _ in selection.groups()):
        raise InputError(
            f"{instance.name} has {instance.size:,} points, and levels 2 to 4 are limited to "
            f"{LARGEST_TABLE:,}: add --level 1"
        )


def _applies(level: int, topic: str, instance: Instance) -> bool:
    if instance.constraints:
        return takes_constraints(level, topic)
    return topic != "stream" and (topic != "distances" or instance.size <= LARGEST_DISTANCES)
