"""Count how many mutants of the papers' algorithms a default ``conform`` run catches.

    python -m perf.oracle_mutants --sample 240 --seed 2

Each mutant is put behind our adapter, and meets the default run's cases for the algorithms that use
its file, cheapest first, until one fails. A mutant that passes the cheapest cases is first tried on
an independent workload. If it changes no route, score or event there, it counts as harmless and is
left out of the figure. This needs Linux or macOS.
"""

import argparse
import dataclasses
import importlib
import os
import random
import resource
import signal
import sys
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from importlib.machinery import SourceFileLoader
from typing import Any, NamedTuple

from perf.mutants import MEMORY, ROOT, Mutant, sample
from top_ref import Instance, datasets, registry
from top_ref.conformance.adapter import answer
from top_ref.conformance.cases.case import Case
from top_ref.conformance.cases.requests import is_scatter
from top_ref.conformance.cases.selection import PAPER_ALGORITHMS, Selection, cases_for
from top_ref.conformance.running.judging import fault_in
from top_ref.external.protocol import FEATURES
from top_ref.external.sending import instance_as_sent

SOURCES = ("top_ref/construct", "top_ref/scatter")

CHEAP_SECONDS = 0.7
"""The CPU time of the cases that come before the independent workload."""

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
}
"""The topics that run each file's code. The first prefix that matches counts."""


class Timed(NamedTuple):
    """A case with its expected reply, and the CPU seconds that the reference took."""

    seconds: float
    case: Case


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--sample", type=int, default=240)
    parser.add_argument("--seed", type=int, default=2, help="of the sample and the fresh cases")
    arguments = parser.parse_args()
    default_run = cases_for(Selection((2, 3, 4)), arguments.seed, 10, frozenset(FEATURES))
    cases = sorted(map(timed, default_run), key=lambda each: each.seconds)
    workload = list(map(timed, independent_workload(random.Random(arguments.seed))))
    tally: Counter[str] = Counter()
    for mutant in sample(ROOT, SOURCES, arguments.sample, arguments.seed):
        fate = fate_of(mutant, relevant(cases, mutant), relevant(workload, mutant))
        tally[fate] += 1
        print(f"{fate:8}", mutant, flush=True)
    harmful = tally["caught"] + tally["SURVIVED"]
    print(f"caught {tally['caught']} of {harmful}; {tally['harmless']} more changed no result")


def fate_of(mutant: Mutant, cases: list[Timed], workload: list[Timed]) -> str:
    cheap, spent = 0, 0.0
    while cheap < len(cases) and (spent := spent + cases[cheap].seconds) < CHEAP_SECONDS:
        cheap += 1
    if fails(mutant, cases[:cheap]):
        return "caught"
    if not fails(mutant, workload):
        return "harmless"
    return "caught" if fails(mutant, cases[cheap:]) else "SURVIVED"


def timed(case: Case) -> Timed:
    began = time.process_time()
    reply = answer(case.request)
    seconds = time.process_time() - began
    return Timed(seconds, case if case.expect else dataclasses.replace(case, expect=reply))


def relevant(cases: Sequence[Timed], mutant: Mutant) -> list[Timed]:
    path = mutant.path.as_posix().removeprefix("top_ref/")
    topics = next(topics for prefix, topics in USERS.items() if path.startswith(prefix))
    return [each for each in cases if each.case.topic in topics]


def fails(mutant: Mutant, cases: Sequence[Timed]) -> bool:
    """Whether a child process with the mutant gives a wrong reply, crashes or hangs."""
    if child := os.fork():
        return os.waitpid(child, 0)[1] != 0
    try:
        resource.setrlimit(resource.RLIMIT_DATA, (MEMORY // 2,) * 2)
        mutated_answer = import_with(mutant)
        for seconds, case in cases:
            signal.setitimer(signal.ITIMER_PROF, 2 + 30 * seconds)  # it ends the process
            if fault_in(mutated_answer(case.request), case):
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


def independent_workload(draw: random.Random) -> Iterator[Case]:
    """Traced runs that share no instance generator and no settings with ``conform``'s cases."""
    for name in PAPER_ALGORITHMS:
        for number in range(16 if is_scatter(name) else 40):
            instance = instance_as_sent(any_instance(draw, number))
            request = {"op": "solve", "instance": instance, "algorithm": name, "trace": True}
            request |= {"seed": draw.randrange(2**32), "iterations": draw.randint(30, 90)}
            if number == 3 and is_scatter(name):  # one whole run with the default settings
                del request["iterations"]
            request["parameters"] = any_parameters(draw, name) if number % 3 else {}
            yield Case(f"workload-{number}", 4, request)


def any_instance(draw: random.Random, number: int) -> Instance:
    if number % 4 == 0:
        return datasets.load(draw.choice(datasets.named_set("chao1")))
    size = draw.randint(3, 36)
    every = range(size)
    given: dict[str, Any] = {
        "scores": [draw.choice([0, 1, 1, 2, 5, 0.1, 0.7, 12]) for _ in every],
        "service": [draw.choice([0, 0, 0.3, 1]) for _ in every] if draw.random() < 0.3 else None,
        "vehicles": draw.randint(1, 5),
        "tmax": draw.randint(4, 24),
        "end": draw.choice([-1, 0, None]),
    }
    if number % 4 == 1:
        return Instance(matrix=[[draw.randint(0, 12) for _ in every] for _ in every], **given)
    coordinate = draw.randint if number % 4 == 2 else draw.uniform
    return Instance(points=[(coordinate(0, 7), coordinate(0, 7)) for _ in every], **given)


def any_parameters(draw: random.Random, name: str) -> dict[str, Any]:
    parameters: dict[str, Any] = {}
    for field in dataclasses.fields(registry.ALGORITHMS[name].defaults):
        if field.name.endswith("_size") or draw.random() < 0.3:
            rules = field.metadata
            whole = rules["least"] + draw.randrange(14 if "population" in field.name else 5)
            number = draw.random() if isinstance(field.default, float) else whole
            parameters[field.name] = draw.choice(rules["choices"]) if rules["choices"] else number
    return parameters


if __name__ == "__main__":
    main()
