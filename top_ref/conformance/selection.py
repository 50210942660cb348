"""Which cases a run has: the filters, the bundled fixtures and the fresh cases."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase

from top_ref import registry
from top_ref.conformance.cases import Case, fixture_files, read_cases
from top_ref.conformance.differential import random_case
from top_ref.conformance.protocol import BLOCKS, LEVELS, OWN_SOLVER
from top_ref.model.errors import InputError, TopRefError, unknown_name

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
    return Selection(*(tuple(dict.fromkeys(each)) for each in (levels, names, blocks)))  # type: ignore[arg-type]


def cases_for(selection: Selection, seed: int, fresh: int) -> Iterator[Case]:
    """For each group, its fixtures and then so many fresh cases."""
    groups = selection.groups()
    prefixes = tuple(f"level{level}" for level, _ in groups)
    paths = [path for path in fixture_files() if path.name.startswith(prefixes)]
    if not paths:
        raise TopRefError("the bundled fixtures are missing: reinstall top_ref")
    fixtures = [case for path in paths for case in read_cases(path)]
    for level, topic in groups:
        for case in fixtures:
            if case.level == level and case.topic == topic:
                yield case
            elif case.level == level == 1:
                yield replace(case, request=case.request | {"algorithm": topic})
        for number in range(fresh):
            yield random_case(level, topic, seed, number)
