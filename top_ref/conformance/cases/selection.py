"""Which cases a run has: the filters, our own cases, and those on the user's instances."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from functools import reduce
from itertools import chain, cycle, islice

from top_ref import registry
from top_ref.claims import Evidence, quick_searches
from top_ref.conformance.cases import requests
from top_ref.conformance.cases.case import Case, level_1_case
from top_ref.conformance.cases.fixed import fixed_cases, recipes_for
from top_ref.conformance.cases.requests import PAPER_ALGORITHMS, random_case, takes_constraints
from top_ref.conformance.cases.samples import Specimen
from top_ref.conformance.cases.stored import bundled_cases, fixture_files
from top_ref.external.protocol import BLOCKS, LEVELS, OWN_SOLVER, Json
from top_ref.external.sending import LARGEST_MATRIX, instance_as_sent
from top_ref.formats.json_format import solution_to_json
from top_ref.model.errors import InputError, TopRefError, unknown_name
from top_ref.model.instance import CONSTRAINTS, Instance
from top_ref.model.network import LARGEST_TABLE
from top_ref.scatter.improvement import NEIGHBOURHOODS

SCATTER_ITERATIONS = 80
"""Enough for a first population of 50 and some rounds of children. A whole run takes seconds."""

LARGEST_DISTANCES = 500
"""The most points for which ``distances`` is asked, since its reply lists every pair."""


@dataclass(frozen=True)
class Selection:
    """The user's filters. One that is empty was not given."""

    levels: tuple[int, ...] = ()
    algorithms: tuple[str, ...] = ()
    blocks: tuple[str, ...] = ()

    def groups(self) -> list[tuple[int, str]]:
        """The level and topic of each group of cases, in the order they run."""
        everything = not (self.algorithms or self.blocks)
        papers = [name for name in self.algorithms or PAPER_ALGORITHMS if name in PAPER_ALGORITHMS]
        topics = {1: self.algorithms or (OWN_SOLVER,), 2: self.blocks or BLOCKS}
        implied = [k for k in LEVELS if everything or (self.blocks if k == 2 else self.algorithms)]
        levels = sorted(self.levels or implied)
        return [(level, topic) for level in levels for topic in topics.get(level, papers)]


def select(levels: Sequence[int], algorithms: Sequence[str], blocks: Sequence[str]) -> Selection:
    """Check the filters, and expand patterns such as ``s1-*``.

    Level 1 judges any solver, so on its own it takes names that only the port knows.
    """
    names: list[str] = []
    for pattern in algorithms:
        found = [name for name in registry.ALGORITHMS if fnmatchcase(name, pattern.lower())]
        if not found and set(levels) != {1}:
            raise unknown_name("algorithm", pattern, registry.ALGORITHMS)
        if levels and 1 not in levels:
            found = [name for name in found if name in PAPER_ALGORITHMS]
            if not found:
                raise InputError(f"{pattern} follows no paper, so it can be tested only at level 1")
        names += found or [pattern]
    for block in blocks:
        if block not in BLOCKS:
            raise unknown_name("block", block, BLOCKS)
    if blocks and levels and 2 not in levels:
        raise InputError("building blocks are tested at level 2, which --level leaves out")
    if algorithms and set(levels) == {2}:
        raise InputError("level 2 tests no algorithm: choose among its cases with --block")
    return Selection((*dict.fromkeys(levels),), (*dict.fromkeys(names),), (*dict.fromkeys(blocks),))


def cases_for(
    selection: Selection, seed: int, fresh: int, features: frozenset[str] = frozenset()
) -> Iterator[Case]:
    """For each group: its fixtures, so many fresh cases, and then the large and awkward ones.

    A case that needs a feature is left out unless the port has asked for that.
    """
    for level, topic in selection.groups():
        recipes = recipes_for(level, topic) if level == 1 or topic == "verify" else ()
        in_turn = zip(range(fresh), islice(cycle(recipes), seed % 100, None), strict=False)
        cases = chain(
            _fixtures_of(level, topic),
            (random_case(level, topic, seed, number) for number in range(fresh)),
            (random_case(level, topic, seed, number, recipe) for number, recipe in in_turn),
            requests.parameter_cases(level, topic) if level >= 3 else (),
            fixed_cases(level, topic),
        )
        yield from (case for case in cases if case.needs <= features)


def _fixtures_of(level: int, topic: str) -> Iterator[Case]:
    """Those of level 1 name no algorithm, and serve for any."""
    if not (paths := fixture_files()):
        raise TopRefError("the bundled fixtures are missing: reinstall top_ref")
    barred = () if takes_constraints(level, topic) else CONSTRAINTS
    unwanted = tuple(f"level{other}" for other in LEVELS if other != level)
    for case in chain(*(bundled_cases(p) for p in paths if not p.name.startswith(unwanted))):
        if case.level == level and case.topic == topic:
            yield case
        elif case.level == level == 1 and case.needs.isdisjoint(barred):
            yield replace(case, request=case.request | {"algorithm": topic})


def best_of(instance: Instance, published: Evidence | None = None) -> Json:
    """The published best score, or else what a quick search finds, as the keys of a solution."""
    known = published or reduce(Evidence.joined, quick_searches(instance), Evidence())
    found = {} if known.solution is None else solution_to_json(known.solution)
    found |= {"score": known.score, "upper_bound": known.upper_bound}
    return found if known.score >= 0 else {}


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
        best = best_of(instance, published) if groups and groups[0][0] == 1 else {}
        for level, topic in groups:
            limit = iterations or (SCATTER_ITERATIONS if requests.is_scatter(topic) else None)
            for number in range(rounds * (len(NEIGHBOURHOODS) if topic == "moves" else 1)):
                name = f"{instance.name}-{number}"
                stream = requests.stream_for(topic, seed, name)
                request = requests.request_on(specimen, level, topic, stream, number)
                request |= {"iterations": limit} if limit and level != 2 else {}
                case = Case(name, level, request)
                yield level_1_case(name, request, best) if level == 1 else case.answered()


def _check_size(selection: Selection, instance: Instance, features: frozenset[str]) -> None:
    """Refuse now an instance that a later case could not be made for."""
    if instance.size > LARGEST_MATRIX and instance.matrix is None:
        instance_as_sent(instance, features)  # raises if its travel would have to be a matrix
    if instance.size > LARGEST_TABLE and any(level > 1 for level, _ in selection.groups()):
        raise InputError(
            f"{instance.name} has {instance.size:,} points, and levels 2 to 4 are limited to "
            f"{LARGEST_TABLE:,}: add --level 1"
        )


def _applies(level: int, topic: str, instance: Instance) -> bool:
    if instance.constraints:
        return takes_constraints(level, topic)
    return topic != "stream" and (topic != "distances" or instance.size <= LARGEST_DISTANCES)
