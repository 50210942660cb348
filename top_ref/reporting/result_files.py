"""Read results for a report: our JSON Lines, and other solvers' scores as CSV."""

import os
import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from top_ref import datasets
from top_ref.batch import journal
from top_ref.batch.jobs import Record
from top_ref.files import decode, excerpt, located, read_text, warn
from top_ref.formats.options import Options
from top_ref.formats.solutions.numbering import Numbering
from top_ref.model.errors import InputError
from top_ref.model.instance import Instance
from top_ref.reporting import optimality
from top_ref.reporting.checking import RouteChecker
from top_ref.reporting.results import Results, from_records, run_of
from top_ref.reporting.score_rows import score_rows


def read_results(
    paths: Sequence[str],
    options: Options,
    best_known: str | None = None,
    instances: Sequence[Instance] = (),
    numbering: Numbering | None = None,
) -> Results:
    """Read files of either kind, told apart by content, and perhaps a table of best scores.

    Routes are checked against ``instances``, or any other instance that can be found, and claims
    against all that is known. ``numbering`` is that of the routes in tables.
    """
    checker, records, tables = RouteChecker(instances, numbering), list[Record](), {}
    for path in dict.fromkeys(paths):
        with located(path):
            text = _whole_text(path, options.encoding)
            if re.search(r'\A\s*\{|^\{"', text[:2000], re.MULTILINE):
                lines, _ = journal.parse(text, path)
                records += [checker.checked(record, path, n) for n, record in lines.items()]
            elif text.strip():
                tables[path] = score_rows(text, "score", options)
            else:
                warn(f"{path} is empty")
    results = from_records(records)
    labels = _InstanceLabels(results, instances)
    for path, (rows, passed_over) in tables.items():
        with located(path):
            _add_runs(results, labels.put_on(rows), path, checker)
            _add_best_known(results, rows)
        results.notes += [f"{path}: {remark}." for remark in passed_over]
    if best_known is not None:
        with located(best_known):
            rows, _ = score_rows(read_text(best_known, options.encoding), "best_known", options)
            _add_best_known(results, labels.put_on(rows))
    if not results.samples:
        message = f"{', '.join(paths)}: there is no finished run to report on"
        raise InputError(". ".join([message, *results.notes]))
    results.notes += checker.notes()
    optimality.judge(results)
    return results


def _whole_text(path: str, encoding: str | None) -> str:
    """Results may exceed the size limit of other files, and end in zero bytes after a crash."""
    if path != "-" and os.path.isfile(path) and os.access(path, os.R_OK):
        with open(path, "rb") as file:
            if file.read(2) == b'{"':
                return decode(b'{"' + file.read().rstrip(b"\0"), encoding)
    return read_text(path, encoding)


def _add_runs(results: Results, rows: dict[int, Record], path: str, checker: RouteChecker) -> None:
    """An algorithm of a table is never pooled with one of the same name from elsewhere."""
    taken, stem = set(results.algorithms), Path(path).stem
    spellings: dict[str, str] = {}
    lines: dict[tuple[str, str, int | None], int] = {}
    for line, row in rows.items():
        instance, name = row["instance"], row.get("algorithm", stem)
        algorithm = spellings.setdefault(_folded(name), name)
        while algorithm in taken:
            algorithm += f"@{stem}"
        run = instance, algorithm, row.get("seed")
        if "seed" in row and lines.setdefault(run, line) != line:
            raise InputError(f"line {line}: this repeats the run and seed of line {lines[run]}")
        if row["optimal"] or "upper_bound" in row:
            results.provers.add(algorithm)
        record = checker.checked(row | {"algorithm": algorithm}, path, line)
        results.add(instance, algorithm, run_of(record | {"routes": None}))


def _add_best_known(results: Results, rows: dict[int, Record]) -> None:
    given: dict[str, float] = {}
    for line, row in rows.items():
        name, score = row["instance"], row.get("best_known")
        if score is not None and given.setdefault(name, score) != score:
            raise InputError(f"line {line}: {name} has another best-known score on an earlier line")
    results.best_known.update(given)


class _InstanceLabels:
    """Matches a table's name for an instance, which may be a file's path, to a label."""

    def __init__(self, results: Results, given: Sequence[Instance]) -> None:
        self.results, self.exact = results, set(results.instances)
        self.given = {_folded(instance.name): instance for instance in given}
        self.labels = {_folded(label): label for label in self.exact}
        self.doubled = {_folded(label).rpartition("#")[0]: label for label in results.instances}
        """For a name that several instances share, one of their labels, such as town#1f90c132."""

    def put_on(self, rows: dict[int, Record]) -> dict[int, Record]:
        """Replace each row's name by its label."""
        for line, row in rows.items():
            with located(f"line {line}"):
                row["instance"] = self._label(row["instance"], row.get("vehicles"))
        return rows

    def _label(self, name: str, vehicles: str | None) -> str:
        """The label is a new one if nothing matches.

        A time-window file's name and a number of vehicles together name a case. A given instance
        comes before a public one of the same name.
        """
        if name in self.exact:
            return name
        base = _folded(re.split(r"[/\\]", name)[-1])
        stem = re.sub(r"\.[a-z]{3,5}$", "", base)
        if vehicles and f"{stem}_m1" in datasets.records():
            name = base = stem = f"{stem}_m{vehicles}"
        for key in (_folded(name), base, stem):
            if key in self.labels:
                return self.labels[key]
            if key and key in self.doubled:
                several = f"the results have several instances called {excerpt(name)}"
                raise InputError(f"{several}: write a full label, such as {self.doubled[key]}")
            given = self.given.get(key)
            record = datasets.recognise(given) if given else datasets.records().get(key)
            if known := given or record:
                if record:
                    self.results.mark_public(known.name, record)
                return self.labels.setdefault(key, known.name)
        return self.labels.setdefault(_folded(name), name)


def _folded(name: str) -> str:
    """Names that differ only in case, or in how Unicode spells them, are one name."""
    return unicodedata.normalize("NFKC", name).casefold()
