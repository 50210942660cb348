"""Read results for a report: our JSON Lines, and other solvers' scores as CSV."""

import os
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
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
from top_ref.reporting.results import Results, Run, from_records
from top_ref.reporting.score_rows import ScoreRow, score_rows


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
            _add_runs(results, labels, rows, path, checker)
            _add_best_known(results, labels, rows)
        results.notes += [f"{path}: {remark}." for remark in passed_over]
    if best_known is not None:
        with located(best_known):
            text = read_text(best_known, options.encoding)
            _add_best_known(results, labels, score_rows(text, "best_known", options)[0])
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


def _add_runs(
    results: Results,
    labels: "_InstanceLabels",
    rows: list[ScoreRow],
    path: str,
    checker: RouteChecker,
) -> None:
    """An algorithm of a table is never pooled with one of the same name from elsewhere."""
    taken, stem = set(results.algorithms), Path(path).stem
    spellings: dict[str, str] = {}
    lines: dict[tuple[str, str, int], int] = {}
    for row in rows:
        with located(f"line {row.line}"):
            instance, name = labels.of(row), row.cells.get("algorithm", stem)
            if not name:
                raise InputError("the algorithm is missing")
            algorithm = spellings.setdefault(_folded(name), name)
            while algorithm in taken:
                algorithm += f"@{stem}"
            run = row.run()
            if run.seed is not None:
                first = lines.setdefault((instance, algorithm, run.seed), row.line)
                if first != row.line:
                    raise InputError(f"the instance, algorithm and seed are those of line {first}")
        routes, place = row.cells.get("routes", ""), f"{path}: line {row.line}"
        passed = checker.passes(routes, run.score, instance, algorithm, place)
        if run.optimal or run.upper_bound is not None:
            results.provers.add(algorithm)
        if passed is False:
            run = Run(0, run.seed, run.cpu_seconds, failed=True)
        results.add(instance, algorithm, replace(run, checked=bool(passed)))


def _add_best_known(results: Results, labels: "_InstanceLabels", rows: list[ScoreRow]) -> None:
    given: dict[str, float] = {}
    for row in rows:
        with located(f"line {row.line}"):
            score = row.number("best_known")
            if score is not None and given.setdefault(instance := labels.of(row), score) != score:
                raise InputError(f"{instance} has another best-known score on an earlier line")
    results.best_known.update(given)


class _InstanceLabels:
    """Matches a table's name for an instance, which may be a file's path, to a label."""

    def __init__(self, results: Results, given: Sequence[Instance]) -> None:
        self.results, self.exact = results, set(results.instances)
        self.given = {_folded(instance.name): instance for instance in given}
        self.labels = {_folded(label): label for label in self.exact}
        self.doubled = {_folded(label).rpartition("#")[0]: label for label in results.instances}

    def of(self, row: ScoreRow) -> str:
        """The label of the row's instance, which is a new one if nothing matches.

        A time-window file's name and a number of vehicles together name a case. A given instance
        comes before a public one of the same name.
        """
        name, vehicles = row.cells["instance"], row.cells.get("vehicles")
        if not name:
            raise InputError("the instance is missing")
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
                raise InputError(
                    f"the results have several instances called {excerpt(name)}: "
                    f"write one's full label, such as {self.doubled[key]}"
                )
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
