"""Put the routes of results through the checker, wherever their instance can be found."""

import glob
import json
import os
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from top_ref import datasets
from top_ref.batch import finding
from top_ref.batch.jobs import FAILURE_FORMAT, Record, failed
from top_ref.checker import verify
from top_ref.files import warn
from top_ref.formats.json_format import solution_from_json
from top_ref.formats.solutions import reading as solutions
from top_ref.model.errors import InputError
from top_ref.model.instance import Instance
from top_ref.model.solution import Solution
from top_ref.reporting.tables import few

WARNINGS_SHOWN = 5


class Line(NamedTuple):
    """A record, and where it stands."""

    path: str
    number: int
    record: Record


class Checker:
    """Finds each instance once, and remembers what it could not check."""

    def __init__(self, given: Sequence[Instance] = ()) -> None:
        self.by_checksum: dict[str, Instance | None] = {i.checksum(): i for i in given}
        self.by_name: dict[str, Instance | None] = {i.name.lower(): i for i in given}
        self.public = {record.checksum: record.name for record in datasets.records().values()}
        self.tried: set[tuple[str, str]] = set()
        self.without_instance: list[str] = []
        self.without_routes: list[str] = []
        self.rejected = 0

    def checked(self, line: Line) -> Record:
        """The record, or a failure in its place if its routes or its score are wrong."""
        record = line.record
        if failed(record):
            return record
        if record.get("routes") is None:
            self.without_routes.append(record["algorithm"])
            return record
        if (instance := self._instance_of(line)) is None:
            self.without_instance.append(record["instance"])
            return record
        place = f"{line.path}: line {line.number}"
        try:
            keys = ("routes", "vehicles", "score", "lengths")
            solution = solution_from_json({key: record.get(key) for key in keys})
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        if fault := self._fault_in(solution, instance, place):
            return record | {"format": FAILURE_FORMAT, "error": fault, "kind": "infeasible"}
        return record

    def rejects_cell(self, text: str, score: float, name: str, algorithm: str, place: str) -> bool:
        """Check a table's cell of routes. It may hold something else, such as their number."""
        if not text or text.isdecimal():
            self.without_routes.append(algorithm)
            return False
        if (instance := self._named(name)) is None:
            self.without_instance.append(name)
            return False
        try:
            readings = solutions.readings(text.replace("|", "\n"), instance)
        except InputError:
            self.without_routes.append(algorithm)
            return False
        claims = [replace(reading.solution, score=score) for reading in readings]
        best = min(claims, key=lambda claim: len(verify(instance, claim).violations))
        return self._fault_in(best, instance, place) is not None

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

    def notes(self) -> Iterator[str]:
        """What the reader of the tables should know about the check."""
        if self.rejected:
            yield f"Runs whose routes or score fail the check count as failed ({self.rejected:,})."
        if names := self.without_instance:
            yield (
                f"Runs whose instance was not found are not checked ({len(names):,}): "
                f"{few(set(names))}. Give the files with --instances."
            )
        if names := self.without_routes:
            listed = few(set(names))
            yield f"Runs without readable routes are not checked ({len(names):,}): {listed}."

    def _instance_of(self, line: Line) -> Instance | None:
        """Only a file with the record's checksum will do, wherever the record says that it is."""
        checksum = line.record.get("checksum")
        if checksum is None:
            return self._named(line.record["instance"])
        if checksum not in self.by_checksum:
            for source, options in self._places(line):
                if (attempt := (source, json.dumps(options, default=str))) not in self.tried:
                    self.tried.add(attempt)
                    self.by_checksum |= {i.checksum(): i for i in _read(source, options)}
                if checksum in self.by_checksum:
                    break
        return self.by_checksum.setdefault(checksum, None)

    def _places(self, line: Line) -> Iterator[tuple[str, dict[str, Any]]]:
        """A public name; the recorded file; a file of the instance's name near the results."""
        record, name = line.record, line.record["instance"]
        if record["checksum"] in self.public:
            yield self.public[record["checksum"]], {}
        for folder in (Path(os.path.realpath(line.path)).parent, Path()):
            options = finding.restored_options(record.get("reading") or {}, folder)
            if datasets.record_of(name):
                yield name, options
            paths = [os.path.join(folder, record.get("file") or name)]
            with suppress(ValueError):  # a name with a zero byte
                paths += glob.glob(glob.escape(os.path.join(folder, os.path.basename(name))) + ".*")
            yield from ((path, options) for path in paths if os.path.isfile(path))


def _read(source: str, options: Mapping[str, Any]) -> Iterable[Instance]:
    """A guess that fails is no error, and the reader's warnings were given when the batch ran."""
    with suppress(InputError, TypeError), warnings.catch_warnings(action="ignore"):
        return [found.instance for found in finding.read(source, options)]
    return []
