"""Cases on the instances that the user names with ``conform --instances``."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce

from top_ref.claims import Evidence, quick_searches
from top_ref.conformance import schedules
from top_ref.conformance.cases import Case, from_reference
from top_ref.conformance.requests import forms_of, is_scatter, request_on, stream_for
from top_ref.conformance.selection import Selection, takes_schedules
from top_ref.external.protocol import Json
from top_ref.external.sending import check_sendable
from top_ref.model.errors import InputError
from top_ref.model.instance import Instance
from top_ref.model.network import LARGEST_TABLE, Network
from top_ref.model.stream import Stream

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

    def level_1_case(self, name: str, request: Json) -> Case:
        """A case whose gap is measured from the optimum, or else from the best score known."""
        best = self.known.score if self.known.score >= 0 else None
        if self.known.proved:
            return Case(name, 1, request, optimum=best)
        return Case(name, 1, request, best_known=best)


def check_size(selection: Selection, instance: Instance) -> None:
    """Refuse now an instance that a later case could not be made for."""
    check_sendable(instance)
    if instance.size > LARGEST_TABLE and any(level > 1 for level, _ in selection.groups()):
        raise InputError(
            f"{instance.name} has {instance.size:,} points, and levels 2 to 4 are limited to "
            f"{LARGEST_TABLE:,}: add --level 1"
        )


def given_cases(
    selection: Selection, given: Sequence[Given], seed: int, rounds: int, iterations: int | None
) -> Iterator[Case]:
    """For each group, so many cases on each instance."""
    for level, topic in selection.groups():
        for each in given:
            if not _applies(level, topic, each.instance):
                continue
            network = Network(each.instance)
            for number in range(rounds * forms_of(topic)):
                stream = stream_for(level, topic, seed, each.instance.name, number)
                request = _request(network, level, topic, stream, number)
                request |= {} if level == 2 else _limit(topic, iterations)
                name = f"{each.instance.name}-{number}"
                if level == 1:
                    yield each.level_1_case(name, request)
                else:
                    yield from_reference(name, level, request)


def _request(network: Network, level: int, topic: str, stream: Stream, number: int) -> Json:
    if level == 2 and network.instance.constraints:
        plan = schedules.greedy_plan(network.instance, stream)
        return schedules.verify_request(plan, stream, stream.choice(schedules.DAMAGES))
    return request_on(network, level, topic, stream, number)


def _applies(level: int, topic: str, instance: Instance) -> bool:
    if instance.constraints:
        return takes_schedules(level, topic)
    return topic != "stream" and (topic != "distances" or instance.size <= LARGEST_DISTANCES)


def _limit(topic: str, iterations: int | None) -> Json:
    if iterations is not None:
        return {"iterations": iterations}
    return {"iterations": SCATTER_ITERATIONS} if is_scatter(topic) else {}
