"""Cases on the instances that the user names with ``conform --instances``."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce

from top_ref.conformance.cases import Case, from_reference
from top_ref.conformance.claims import Evidence, quick_searches
from top_ref.conformance.protocol import Json
from top_ref.conformance.requests import forms_of, is_scatter, request_on, stream_for
from top_ref.conformance.selection import Selection, takes_schedules
from top_ref.model.instance import Instance
from top_ref.model.network import Network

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
                request = request_on(network, level, topic, stream, number)
                request |= {} if level == 2 else _limit(topic, iterations)
                name = f"{each.instance.name}-{number}"
                if level > 1:
                    yield from_reference(name, level, request)
                elif each.known.proved and each.known.score >= 0:
                    yield Case(name, 1, request, optimum=each.known.score)
                else:
                    best = each.known.score if each.known.score >= 0 else None
                    yield Case(name, 1, request, best_known=best)


def _applies(level: int, topic: str, instance: Instance) -> bool:
    if instance.constraints:
        return takes_schedules(level, topic)
    return topic != "stream" and (topic != "distances" or instance.size <= LARGEST_DISTANCES)


def _limit(topic: str, iterations: int | None) -> Json:
    if iterations is not None:
        return {"iterations": iterations}
    return {"iterations": SCATTER_ITERATIONS} if is_scatter(topic) else {}
