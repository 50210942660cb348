"""Which cases a run has: the filters, the bundled fixtures and the fresh cases."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from itertools import chain
from typing import TypeVar

from top_ref import registry
from top_ref.conformance.cases import Case, bundled_cases, fixture_files
from top_ref.conformance.differential import parameter_cases, random_case
from top_ref.conformance.extremes import extreme_cases
from top_ref.conformance.schedules import schedule_cases
from top_ref.external.protocol import BLOCKS, LEVELS, OWN_SOLVER, SCHEDULE_KEYS, needs_of
from top_ref.model.errors import InputError, TopRefError, unknown_name

T = TypeVar("T")

PAPER_ALGORITHMS = tuple(name for name, row in registry.ALGORITHMS.items() if row.paper)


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
    return Selection(_distinct(levels), _distinct(names), _distinct(blocks))


def _distinct(items: Sequence[T]) -> tuple[T, ...]:
    return tuple(dict.fromkeys(items))


def takes_schedules(level: int, topic: str) -> bool:
    """Schedules go to ``verify``, and to any solver at level 1 but the papers' algorithms."""
    return topic == "verify" if level > 1 else topic not in PAPER_ALGORITHMS


def cases_for(
    selection: Selection, seed: int, fresh: int, features: frozenset[str] = frozenset()
) -> Iterator[Case]:
    """For each group: its fixtures, so many fresh cases, and then the large and awkward ones.

    A case that needs a feature is left out unless the port has asked for that.
    """
    groups = selection.groups()
    fixtures = _fixtures({level for level, _ in groups})
    for level, topic in groups:
        has_schedules = takes_schedules(level, topic) and features & {*SCHEDULE_KEYS}
        cases = chain(
            _fixtures_of(level, topic, fixtures),
            (random_case(level, topic, seed, number) for number in range(fresh)),
            parameter_cases(level, topic) if level >= 3 and "parameters" in features else (),
            extreme_cases(level, topic),
            schedule_cases(level, topic, seed, fresh) if has_schedules else (),
        )
        yield from (case for case in cases if needs_of(case.request) <= features)


def _fixtures(levels: set[int]) -> list[Case]:
    if not (paths := fixture_files()):
        raise TopRefError("the bundled fixtures are missing: reinstall top_ref")
    unwanted = tuple(f"level{level}" for level in LEVELS if level not in levels)
    return [c for path in paths if not path.name.startswith(unwanted) for c in bundled_cases(path)]


def _fixtures_of(level: int, topic: str, fixtures: Sequence[Case]) -> Iterator[Case]:
    """Those of level 1 name no algorithm, and serve for any."""
    for case in fixtures:
        if case.level == level and case.topic == topic:
            yield case
        elif case.level == level == 1 and (takes_schedules(1, topic) or not needs_of(case.request)):
            yield replace(case, request=case.request | {"algorithm": topic})
