"""The names under which instances and algorithms stand in the tables: short, but never shared."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping
from pathlib import PurePosixPath

from top_ref import datasets, registry
from top_ref.batch.jobs import SETUP, Record, identity
from top_ref.model.parameters import as_settings


def instance_labels(records: list[Record]) -> list[str]:
    """For each record: the name, with the start of the checksum if different problems share it."""
    cases = {(each.stem, each.checksum): each.name for each in datasets.records().values()}
    problems = []
    for record in records:
        name = record["instance"] or PurePosixPath(record.get("file") or "unnamed").stem
        checksum = record.get("checksum") or ""
        problems.append((cases.get((name, checksum), name), checksum))  # c101 may be c101_m2
    uses = Counter(name for name, _ in set(problems))
    return [f"{name}#{checksum[:8]}" if uses[name] > 1 else name for name, checksum in problems]


def algorithm_labels(records: list[Record]) -> list[str]:
    """For each record: the name, the changed parameters, and whatever else tells two apart."""
    makers = _maker_suffixes(records)
    namesakes: dict[str, dict[Hashable, dict[str, object]]] = defaultdict(dict)
    for key, record in {identity(record, SETUP): record for record in records}.items():
        name, parameters = record["algorithm"], record.get("parameters") or {}
        row = registry.ALGORITHMS.get(name)
        defaults = as_settings(row.defaults) if row else parameters
        changed = {k: v for k, v in parameters.items() if v != defaults.get(k, v)}
        version = {"version": record.get("algorithm_version")}
        facts = parameters | (record.get("limits") or {}) | version
        maker = makers.get((name, record.get("command", "")), "")
        namesakes[name + _suffix(changed) + maker][key] = facts
    labels = {}
    for name, setups in namesakes.items():
        for key, facts in setups.items():
            own = {k: v for k, v in facts.items() if any(o.get(k) != v for o in setups.values())}
            labels[key] = name + _suffix(own)
    return [labels[identity(record, SETUP)] for record in records]


def _maker_suffixes(records: list[Record]) -> dict[tuple[str, str], str]:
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
            if command is not None and len(names) > 1:
                suffixes[algorithm, command] = f"@{name if uses[name] == 1 else command}"
    return suffixes


def _suffix(settings: Mapping[str, object]) -> str:
    return "".join(f":{k}={str(v).lower()}" for k, v in settings.items() if v is not None)
