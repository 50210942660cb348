"""Judge mutants by the default run of ``conform``, at levels 2 to 4 and with every feature.

Each mutant is put behind our adapter in a forked process. It meets the cases of the topics that
use its file, cheapest first, until one fails. One that passes the cheapest cases is first tried on
an independent workload. If it changes no reply there, it counts as harmless.
"""

import importlib
import os
import random
import resource
import signal
import sys
from collections.abc import Iterator, Sequence
from importlib.machinery import SourceFileLoader
from typing import Any

from spec_tests.mutation.mutants import MEMORY, ROOT, Mutant
from spec_tests.mutation.workload import independent_workload
from top_ref.conformance.cases.case import Case
from top_ref.conformance.cases.requests import PAPER_ALGORITHMS, is_scatter
from top_ref.conformance.cases.selection import Selection, cases_for
from top_ref.conformance.running.judging import fault_in
from top_ref.external.protocol import FEATURES

CHECKER = ("distances", "lengths", "loads", "timetables", "verdict", "violations")
SOURCES = ("top_ref/construct", "top_ref/scatter", "top_ref/model/metrics.py")
SOURCES += tuple(f"top_ref/checker/{name}.py" for name in CHECKER)

CHEAPEST = 250
"""How many cases come before the independent workload."""

SCATTER = {*filter(is_scatter, PAPER_ALGORITHMS), "moves", "combine", "repair"}
RULES = {name for name in PAPER_ALGORITHMS if "-" in name} - SCATTER
USERS = {
    "construct/heuristics": {"h1", "h2", "h3", "h4", "h5"},
    "construct/permutation": {"permutation", "decode"},
    "construct/diversity": {"solution_distance", *SCATTER},
    "construct/priority": RULES,
    "construct/paths": RULES,
    "construct/": {*PAPER_ALGORITHMS, "decode"} - SCATTER,
    "scatter/": SCATTER,
    "checker/": {"verify"},
    "model/metrics": {"distances"},
    "": {*PAPER_ALGORITHMS, "network", "stream"},
}
"""The topics that run each file's code. The first prefix that matches counts."""


def fates(mutants: Sequence[Mutant], seed: int) -> Iterator[str]:
    default_run = sorted(cases_for(Selection((2, 3, 4)), seed, 10, FEATURES), key=cost)
    workload = sorted(independent_workload(random.Random(seed)), key=cost)
    for mutant in mutants:
        cases = relevant(default_run, mutant)
        parts = (cases[:CHEAPEST], relevant(workload, mutant), cases[CHEAPEST:])
        yield fate_of(mutant, *parts)


def cost(case: Case) -> float:
    """A guess at the time. Trivial instances are cheap but catch little, so they count as small."""
    iterations = (case.expect or {}).get("result", case.request).get("iterations", 1)
    return (14 if case.points < 11 else case.points) ** 2 * (1 + iterations / 10)


def relevant(cases: Sequence[Case], mutant: Mutant) -> list[Case]:
    path = mutant.path.as_posix().removeprefix("top_ref/")
    topics = next(topics for prefix, topics in USERS.items() if path.startswith(prefix))
    return [case for case in cases if case.topic in topics]


def fate_of(mutant: Mutant, cheapest: list[Case], workload: list[Case], others: list[Case]) -> str:
    if fails(mutant, cheapest):
        return "caught"
    if not fails(mutant, workload):
        return "harmless"
    return "caught" if fails(mutant, others) else "SURVIVED"


def fails(mutant: Mutant, cases: Sequence[Case]) -> bool:
    """Whether a child process with the mutant gives a wrong reply, crashes or hangs."""
    if child := os.fork():
        return os.waitpid(child, 0)[1] != 0
    try:
        resource.setrlimit(resource.RLIMIT_DATA, (MEMORY,) * 2)
        mutated_answer = import_with(mutant)
        for case in cases:
            signal.setitimer(signal.ITIMER_PROF, 1.5 + cost(case) / 20_000)  # it ends the process
            reply = mutated_answer(case.request)
            signal.setitimer(signal.ITIMER_PROF, 0)
            if reply["status"] == "unsupported" or fault_in(reply, case):
                os._exit(1)
    except BaseException:
        os._exit(1)
    os._exit(0)


def import_with(mutant: Mutant) -> Any:
    """Import the adapter afresh, with the mutant in place of its file."""
    original = SourceFileLoader.get_code

    def get_code(loader: SourceFileLoader, name: str) -> Any:
        if loader.path != str(ROOT / mutant.path):
            return original(loader, name)
        return compile(mutant.source(loader.get_source(name)), loader.path, "exec")

    SourceFileLoader.get_code = get_code
    for name in [name for name in sys.modules if name.partition(".")[0] == "top_ref"]:
        del sys.modules[name]
    return importlib.import_module("top_ref.conformance.adapter").answer
