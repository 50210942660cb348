"""From the words of a command to jobs: instances x variants x seeds."""

import shlex
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from math import isfinite

from top_ref import datasets, registry
from top_ref.batch.finding import Found
from top_ref.batch.jobs import Job, Record, identity
from top_ref.batch.programs import Adapter, fingerprint, short_name
from top_ref.external.program import Program
from top_ref.files import located
from top_ref.model.errors import InputError, import_extra, unknown_name
from top_ref.model.instance import Instance
from top_ref.model.parameters import as_settings, read_settings, with_settings
from top_ref.model.solution import Setting
from top_ref.model.stream import WORDS

MOST_JOBS = 5_000_000

TIMEOUT_WITHOUT_LIMIT = 600.0
TIMEOUT_BASE, TIMEOUT_FACTOR = 10.0, 5.0
"""A run has hung after 10 s and five times its limit, since a busy machine stretches CPU time."""


@dataclass(frozen=True)
class Variant:
    """An algorithm with a value for every parameter. ``solver`` runs it, if we do not."""

    name: str
    version: int
    settings: Mapping[str, Setting]
    solver: Program | Adapter | None = None


def plan(
    instances: Sequence[Instance | Found],
    variants: Sequence[Variant],
    runs: int,
    first_seed: int = 0,
    iterations: int | None = None,
    time_limit: float | None = None,
    timeout: float | None = None,
    results: str = "",
    until_best_known: bool = False,
) -> list[Job]:
    """Every run once, seed by seed, so that a batch cut short is still a fair comparison.

    ``timeout`` applies to other people's solvers. ``results`` is the file that the runs go to.
    With ``until_best_known``, our own runs on a public instance end on reaching its score.
    """
    if runs < 1 or (iterations or 0) < 0:
        raise InputError("--runs must be 1 or more, and --iterations 0 or more")
    if (count := len(instances) * len(variants) * runs) > MOST_JOBS:
        raise InputError(f"{count:,} runs are too many: the limit is {MOST_JOBS:,}")
    if not 0 <= first_seed <= WORDS - runs:
        raise InputError(f"the seeds must lie from 0 to {WORDS - 1}")
    if time_limit is not None:
        timeout = timeout or TIMEOUT_BASE + TIMEOUT_FACTOR * time_limit
    timeout = timeout or TIMEOUT_WITHOUT_LIMIT
    limits = {"iterations": iterations, "time_limit": time_limit}
    setups = [(variant.solver, _setup(variant, limits)) for variant in variants]
    first_round = {}
    for found in (each if isinstance(each, Found) else Found(each) for each in instances):
        problem = found.keys(results)
        for solver, setup in setups:
            order = problem | setup
            if until_best_known and solver is None:
                order["limits"] = limits | {"until_best_known": True}
                order["target"] = datasets.best_known(found.instance)
            file = found.own_file(solver.placeholders) if isinstance(solver, Program) else None
            first_round[identity(order)] = Job(found.instance, order, solver, timeout, file)
    seeds = range(first_seed, first_seed + runs)
    return [replace(j, order=j.order | {"seed": s}) for s in seeds for j in first_round.values()]


def _setup(variant: Variant, limits: Record) -> Record:
    keys: Record = {"algorithm": variant.name, "algorithm_version": variant.version}
    keys |= {"parameters": dict(variant.settings), "limits": limits}
    if solver := variant.solver:
        keys |= {"command": shlex.join(solver.words), "fingerprint": fingerprint(solver.words)}
    if isinstance(solver, Program):
        for key in (key for key in limits if key in solver.placeholders and limits[key] is None):
            raise InputError(f"the command has {{{key}}}, so give --{key.replace('_', '-')}")
    return keys


def parse_variants(
    names: Iterable[str], shared: Iterable[str] = (), port: Sequence[str] = ()
) -> list[Variant]:
    """Read ``NAME[:KEY=VALUE]...``. A shared ``KEY=VALUE`` goes to each algorithm that has it.

    ``port`` is the command of an adapter that runs them. It may know names that we do not, and
    with no name it runs its own solver.
    """
    common = read_settings(shared)
    wanted = [word.strip().split(":") for word in names if word.strip()]
    if port and not wanted:
        return [Variant(short_name(port), 0, _typed(common), Adapter(tuple(port), own=True))]
    if not wanted:
        raise InputError("name at least one algorithm; 'top-ref algorithms' lists them")
    adapter = Adapter(tuple(port)) if port else None
    variants = [_variant(name, common, read_settings(own), adapter) for name, *own in wanted]
    every_key = dict.fromkeys(key for variant in variants for key in variant.settings)
    for key in common:
        if key not in every_key:
            raise unknown_name("parameter", key, every_key)
    return variants


def program_variant(program: Program, name: str | None = None) -> Variant:
    """A plain program. Its parameters are in its command."""
    return Variant(name or short_name(program.words), 0, {}, program)


def _variant(
    name: str, common: dict[str, str], own: dict[str, str], adapter: Adapter | None
) -> Variant:
    if adapter and name.lower() not in registry.ALGORITHMS:
        return Variant(name, 0, _typed(common | own), adapter)
    algorithm = registry.find(name)
    if algorithm.extra is not None and adapter is None:
        import_extra(*algorithm.extra)
    known = as_settings(algorithm.defaults)
    settings = {key: value for key, value in common.items() if key in known} | own
    with located(algorithm.name):
        parameters = as_settings(with_settings(algorithm.defaults, settings))
    version = 0 if adapter and not algorithm.paper else algorithm.version
    return Variant(algorithm.name, version, parameters, adapter)


def _typed(settings: Mapping[str, str]) -> dict[str, Setting]:
    """The parameters of an algorithm that we do not know: numbers, true, false or text."""

    def typed(text: str) -> Setting:
        for kind in (int, float):
            with suppress(ValueError, OverflowError):
                if isfinite(kind(text)):
                    return kind(text)
        return {"true": True, "false": False}.get(text.lower(), text)

    return {key: typed(value) for key, value in settings.items()}
