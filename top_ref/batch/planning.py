"""From the words of a command to jobs: instances x variants x seeds."""

import fnmatch
import glob
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from math import isfinite
from pathlib import Path
from typing import Any

from top_ref import datasets, registry
from top_ref.batch.jobs import Job, identity
from top_ref.formats.files import warn
from top_ref.model.algorithm import Algorithm
from top_ref.model.errors import InputError, import_extra, unknown_name
from top_ref.model.instance import Instance
from top_ref.model.parameters import as_settings, with_settings
from top_ref.model.solution import Setting
from top_ref.model.stream import WORDS

MOST_JOBS = 5_000_000
NOT_INSTANCES = (".jsonl", ".sol", ".md", ".png", ".svg", ".pdf", ".geojson", ".lp", ".mps", ".py")
"""Files of a folder that are passed over without a word."""


@dataclass(frozen=True)
class Variant:
    """An algorithm with a value for every parameter."""

    algorithm: Algorithm
    settings: Mapping[str, Setting]


def plan(
    instances: Sequence[Instance],
    variants: Sequence[Variant],
    runs: int,
    first_seed: int = 0,
    iterations: int | None = None,
    time_limit: float | None = None,
) -> list[Job]:
    """Every run once, seed by seed, so that a batch cut short is still a fair comparison."""
    _check(len(instances) * len(variants), runs, first_seed, iterations, time_limit)
    limits = {"iterations": iterations, "time_limit": time_limit}
    first_round = {}
    for instance in instances:
        checksum = instance.checksum()
        for variant in variants:
            order = {
                "instance": instance.name,
                "checksum": checksum,
                "algorithm": variant.algorithm.name,
                "algorithm_version": variant.algorithm.version,
                "parameters": dict(variant.settings),
                "limits": limits,
            }
            first_round[identity(order)] = Job(instance, order)
    return [
        Job(job.instance, job.order | {"seed": seed})
        for seed in range(first_seed, first_seed + runs)
        for job in first_round.values()
    ]


def _check(
    pairs: int, runs: int, first_seed: int, iterations: int | None, time_limit: float | None
) -> None:
    if runs < 1:
        raise InputError(f"--runs must be 1 or more, not {runs}")
    if pairs * runs > MOST_JOBS:
        raise InputError(f"{pairs * runs:,} runs are too many: the limit is {MOST_JOBS:,}")
    if not 0 <= first_seed <= WORDS - runs:
        raise InputError(f"the seeds must lie from 0 to {WORDS - 1}")
    if iterations is not None and iterations < 0:
        raise InputError(f"--iterations must be 0 or more, not {iterations}")
    if time_limit is not None and not (isfinite(time_limit) and time_limit >= 0):
        raise InputError(f"--time-limit must be 0 or more seconds, not {time_limit}")


def parse_variants(names: Iterable[str], shared: Iterable[str] = ()) -> list[Variant]:
    """Read ``NAME[:KEY=VALUE]...``. A shared ``KEY=VALUE`` goes to each algorithm that has it."""
    common = _settings(shared)
    variants = []
    for name, *own in (word.strip().split(":") for word in names if word.strip()):
        algorithm = registry.find(name)
        if algorithm.extra is not None:
            import_extra(*algorithm.extra)
        known = as_settings(algorithm.defaults)
        settings = {key: value for key, value in common.items() if key in known} | _settings(own)
        try:
            variants.append(
                Variant(algorithm, as_settings(with_settings(algorithm.defaults, settings)))
            )
        except InputError as error:
            raise InputError(f"{algorithm.name}: {error}") from None
    if not variants:
        raise InputError("name at least one algorithm; 'top-ref algorithms' lists them")
    every_key = dict.fromkeys(key for variant in variants for key in variant.settings)
    for key in common:
        if key not in every_key:
            raise unknown_name("parameter", key, every_key)
    return variants


def _settings(pairs: Iterable[str]) -> dict[str, str]:
    settings = {}
    for pair in pairs:
        key, equals, value = pair.partition("=")
        if not equals:
            raise InputError(f"a parameter is written KEY=VALUE, not {pair!r}")
        settings[key.strip().replace("-", "_")] = value.strip()
    return settings


def find_instances(
    words: Iterable[str], results: str = "", **options: Any
) -> tuple[list[Instance], int]:
    """Read files, folders, patterns, names and sets; also count the files that were unreadable.

    A bad file in a folder or pattern is passed over with a warning. One that is named is an error.
    ``results`` is the batch's own output, which may lie in one of the folders.
    """
    instances, unreadable = [], 0
    for word in words:
        files = _files(word)
        if files is None:
            instances += [datasets.load(name, **options) for name in _names(word)]
            continue
        before = len(instances)
        for file in (file for file in files if file.resolve() != Path(results).resolve()):
            try:
                instances.append(datasets.load(file, **options))
            except InputError as error:
                warn(f"left out {error}")
                unreadable += 1
        if len(instances) == before:
            raise InputError(f"{word} holds no instance that can be read")
    return instances, unreadable


def _files(word: str) -> list[Path] | None:
    """The files that a folder or pattern stands for, or None if the word is neither."""
    if os.path.isfile(word):
        return None
    matches = [word] if os.path.isdir(word) else []
    if not matches and _is_pattern(word):
        matches = sorted(glob.glob(os.path.expanduser(word), recursive=True))
    if not matches:
        return None
    files = []
    for match in map(Path, matches):
        inside = (path for path in sorted(match.rglob("*")) if not _is_hidden(path, match))
        files += list(inside) if match.is_dir() else [match]
    wanted = (path for path in files if path.is_file() and path.suffix.lower() not in NOT_INSTANCES)
    return list(dict.fromkeys(wanted))


def _names(word: str) -> list[str]:
    """The public instances of a set or a pattern, or else the word itself."""
    if os.path.exists(word):
        return [word]
    if word.lower() in datasets.SETS:
        return datasets.named_set(word)
    if not _is_pattern(word):
        return [word]
    records = datasets.records()
    if not (keys := fnmatch.filter(records, word.lower())):
        raise InputError(f"{word} matches no file and no public instance")
    return [records[key].name for key in keys]


def _is_pattern(word: str) -> bool:
    return any(sign in word for sign in "*?[")


def _is_hidden(path: Path, folder: Path) -> bool:
    return any(part.startswith(".") for part in path.relative_to(folder).parts)
