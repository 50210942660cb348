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
        answer = None if failed(record) else self._answer_in(record, path, line)
        if answer is None or (verdict := verify(*answer)).feasible:
            return record | {"checked": answer is not None}
        fault = verdict.violations[0].message
        self.rejected += 1
        if self.rejected <= WARNINGS_SHOWN:
            warn(f"{path}: line {line}: this run counts as failed: {fault}")
        return record | {"format": FAILURE_FORMAT, "error": fault, "kind": "infeasible"}

    def notes(self) -> Iterator[str]:
        """What the reader of the tables should know about the check."""
        if self.rejected:
            yield f"Runs whose routes or score fail the check count as failed ({self.rejected:,})."
        not_found = "Runs are not checked without their instance; --instances can give"
        yield from sentences({not_found: self.not_found})
        yield from sentences({"Runs without routes are not checked": self.without_routes})
        if why := self.unreadable:
            yield f"Runs with unreadable routes are not checked ({len(why):,}), as in {why[0]}."

    def _answer_in(self, record: Record, path: str, line: int) -> tuple[Instance, Solution] | None:
        """What is to be checked. A table's routes are text, in which a lone number counts them."""
        routes = record.get("routes")
        if routes is None or (isinstance(routes, str) and routes.isdecimal()):
            self.without_routes.append(record["algorithm"])
        elif (instance := self._instance_of(record, path)) is None:
            self.not_found.append(record["instance"])
        elif not isinstance(routes, str):
            with located(f"line {line}"):
                keys = ("routes", "vehicles", "score", "lengths")
                return instance, solution_from_json({key: record.get(key) for key in keys})
        else:
            try:
                written = reading.parse(routes.replace("|", "\n"), instance, self.numbering)
                return instance, replace(written.solution, score=record["score"])
            except InputError as error:
                self.unreadable.append(f"{path}: line {line}: {error}")
        return None

    def _instance_of(self, record: Record, path: str) -> Instance | None:
        """Any file with the record's checksum, or without one a given or public instance's name."""
        if (checksum := record.get("checksum")) is None:
            if (name := record["instance"].lower()) not in self.by_name:
                public = datasets.records().get(name)
                self.by_name[name] = next(iter(_read(public.name, {})), None) if public else None
            return self.by_name[name]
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
