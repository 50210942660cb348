"""Put the routes of results through the checker, wherever their instance can be found."""

import glob
import json
import os
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from top_ref import datasets
from top_ref.batch import finding
from top_ref.batch.jobs import FAILURE_FORMAT, Record, failed
from top_ref.checker import verify
from top_ref.files import located, warn
from top_ref.formats.json_format import solution_from_json
from top_ref.formats.solutions import reading
from top_ref.formats.solutions.numbering import Numbering
from top_ref.model.errors import InputError
from top_ref.model.instance import Instance
from top_ref.model.solution import Solution
from top_ref.reporting.caveats import sentences

WARNINGS_SHOWN = 5


class RouteChecker:
    """Finds each instance once, and remembers what it could not check."""

    def __init__(self, given: Sequence[Instance] = (), numbering: Numbering | None = None) -> None:
        self.by_checksum: dict[str, Instance | None] = {i.checksum(): i for i in given}
        self.by_name: dict[str, Instance | None] = {i.name.lower(): i for i in given}
        self.numbering, self.tried, self.rejected = numbering, set[tuple[str, str]](), 0
        self.not_found: list[str] = []
        self.without_routes: list[str] = []
        self.unreadable: list[str] = []

    def checked(self, record: Record, path: str, line: int) -> Record:
        """The record with the key ``checked``, or a failure if its routes or score are wrong."""
        if failed(record):
            return record
        if record.get("routes") is None:
            self.without_routes.append(record["algorithm"])
        elif (instance := self._instance_of(record, path)) is None:
            self.not_found.append(record["instance"])
        else:
            with located(f"line {line}"):
                keys = ("routes", "vehicles", "score", "lengths")
                solution = solution_from_json({key: record.get(key) for key in keys})
            if fault := self._fault_in(solution, instance, f"{path}: line {line}"):
                return record | {"format": FAILURE_FORMAT, "error": fault, "kind": "infeasible"}
            return record | {"checked": True}
        return record | {"checked": False}

    def passes(self, cell: str, score: float, name: str, algorithm: str, place: str) -> bool | None:
        """Whether a table's routes are right, or None if it cannot tell. A number counts routes."""
        if not cell or cell.isdecimal():
            self.without_routes.append(algorithm)
        elif (instance := self._named(name)) is None:
            self.not_found.append(name)
        else:
            try:
                routes = reading.parse(cell.replace("|", "\n"), instance, self.numbering).solution
            except InputError as error:
                self.unreadable.append(f"{place}: {error}")
            else:
                return self._fault_in(replace(routes, score=score), instance, place) is None
        return None

    def notes(self) -> Iterator[str]:
        """What the reader of the tables should know about the check."""
        if self.rejected:
            yield f"Runs whose routes or score fail the check count as failed ({self.rejected:,})."
        yield from sentences(
            {
                "Runs are not checked without their instance; --instances can give": self.not_found,
                "Runs without routes are not checked": self.without_routes,
            }
        )
        if why := self.unreadable:
            yield f"Runs with unreadable routes are not checked ({len(why):,}), as in {why[0]}."

    def _fault_in(self, solution: Solution, instance: Instance, place: str) -> str | None:
        """The first violation, if there is one. The first few are also given as warnings."""
        verdict = verify(instance, solution)
        if verdict.feasible:
            return None
        self.rejected += 1
        if self.rejected <= WARNINGS_SHOWN:
            warn(f"{place}: this run counts as failed: {verdict.violations[0].message}")
        return verdict.violations[0].message

    def _named(self, name: str) -> Instance | None:
        """For a result without a checksum: the given or public instance of that name."""
        key = name.lower()
        if key not in self.by_name:
            public = _read(datasets.records()[key].name, {}) if key in datasets.records() else []
            self.by_name[key] = next(iter(public), None)
        return self.by_name[key]

    def _instance_of(self, record: Record, path: str) -> Instance | None:
        """Only a file with the record's checksum will do, wherever the record says that it is."""
        if (checksum := record.get("checksum")) is None:
            return self._named(record["instance"])
        for source, options in _places(record, path) if checksum not in self.by_checksum else ():
            if (attempt := (source, json.dumps(options, default=str))) not in self.tried:
                self.tried.add(attempt)
                self.by_checksum |= {i.checksum(): i for i in _read(source, options)}
            if checksum in self.by_checksum:
                break
        return self.by_checksum.setdefault(checksum, None)


def _places(record: Record, path: str) -> Iterator[tuple[str, dict[str, Any]]]:
    """A public name; the recorded file; a file of the instance's name near the results."""
    name = record["instance"]
    if public := datasets.by_checksum().get(record["checksum"]):
        yield public.name, {}
    for folder in (Path(os.path.realpath(path)).parent, Path()):
        options = finding.restored_options(record.get("reading") or {}, folder)
        if datasets.record_of(name):
            yield name, options
        files = [os.path.join(folder, record.get("file") or name)]
        with suppress(ValueError):  # a name with a zero byte
            files += glob.glob(glob.escape(os.path.join(folder, os.path.basename(name))) + ".*")
        yield from ((file, options) for file in files if os.path.isfile(file))


def _read(source: str, options: Mapping[str, Any]) -> Iterable[Instance]:
    """A place that has no instance is no error, and any warning was given when the batch ran."""
    with suppress(InputError, TypeError), warnings.catch_warnings(action="ignore"):
        return [found.instance for found in finding.read(source, options)]
    return []
