"""The names under which instances and algorithms stand in the tables: short, but never shared."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping
from pathlib import PurePosixPath

from top_ref import datasets, registry
from top_ref.batch.jobs import PROBLEM, SETUP, Record, identity
from top_ref.model.parameters import as_settings


def instance_labels(records: list[Record]) -> dict[Hashable, str]:
    """The name, with the start of the checksum if different problems share it."""
    problems = {identity(record, PROBLEM): record for record in records}
    checksums = {key: record.get("checksum") or "" for key, record in problems.items()}
    cases = {(each.stem, each.checksum): each.name for each in datasets.records().values()}
    names: dict[Hashable, str] = {}
    for key, record in problems.items():
        name = record["instance"] or PurePosixPath(record.get("file") or "unnamed").stem
        names[key] = cases.get((name, checksums[key]), name)  # c101 --vehicles 2 is c101_m2
    uses = Counter(name for name, _ in {(names[key], checksums[key]) for key in problems})
    return {
        key: f"{name}#{checksums[key][:8]}" if uses[name] > 1 else name
        for key, name in names.items()
    }


def algorithm_labels(records: list[Record]) -> dict[Hashable, str]:
    """The name and the parameters that are not the default, then whatever else tells two apart."""
    makers = _maker_suffixes(records)
    namesakes: dict[str, dict[Hashable, dict[str, object]]] = defaultdict(dict)
    for key, record in {identity(record, SETUP): record for record in records}.items():
        name, parameters = record["algorithm"], record.get("parameters") or {}
        row = registry.ALGORITHMS.get(name)
        defaults = as_settings(row.defaults) if row else parameters
        changed = {k: v for k, v in parameters.items() if v != defaults.get(k, v)}
        version = {"version": record.get("algorithm_version")}
        facts = parameters | (record.get("limits") or {}) | version
        namesakes[name + _suffix(changed) + makers[name, record.get("command")]][key] = facts
    labels = {}
    for name, setups in namesakes.items():
        for key, facts in setups.items():
            own = {k: v for k, v in facts.items() if any(o.get(k) != v for o in setups.values())}
            labels[key] = name + _suffix(own)
    return labels


def _maker_suffixes(records: list[Record]) -> dict[tuple[str, str | None], str]:
    """Where several solvers ran an algorithm of one name, all but ours get ``@`` and their name.

    If their names do not tell them apart, their commands do.
    """
    makers: dict[str, dict[str | None, str]] = defaultdict(dict)
    for record in records:
        names, command = makers[record["algorithm"]], record.get("command")
        names[command] = max(names.get(command, ""), record.get("implementation") or "")
    suffixes = {}
    for algorithm, names in makers.items():
        uses = Counter([algorithm, "", *names.values()])
        for command, name in names.items():
            plain = command is None or len(names) == 1
            suffixes[algorithm, command] = (
                "" if plain else f"@{name if uses[name] == 1 else command}"
            )
    return suffixes


def _suffix(settings: Mapping[str, object]) -> str:
    return "".join(f":{k}={str(v).lower()}" for k, v in settings.items() if v is not None)
