"""Read results for a report: our JSON Lines, and other solvers' scores as CSV."""

import os
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from top_ref import datasets
from top_ref.batch import journal
from top_ref.files import decode, excerpt, located, read_text, warn
from top_ref.formats.options import Options
from top_ref.formats.tables.csv_text import DELIMITERS, filled_width, first_rows, read_rows
from top_ref.formats.values.numbers import NumberStyle, parse_whole
from top_ref.model.errors import InputError
from top_ref.model.instance import Instance
from top_ref.reporting.checking import Checker, Line
from top_ref.reporting.results import Results, Run, from_records

HEADINGS = {
    "instance": ("instance", "instancename", "problem", "file", "name"),
    "score": ("score", "profit", "reward", "objective", "value", "result"),
    "algorithm": ("algorithm", "solver", "method"),
    "seed": ("seed", "run"),
    "cpu_seconds": ("cpuseconds", "cpus", "cpu", "cputime", "seconds", "times", "time", "runtime"),
    "best_known": ("bestknown", "bestknownscore", "bks"),
    "routes": ("routes",),
    "vehicles": ("vehicles", "m"),
}
"""Each column's names, in order of preference, without case, spaces and punctuation."""

_NUMBERS = ("score", "cpu_seconds", "best_known")
_Row = tuple[int, dict[str, str]]


def read_results(
    paths: Sequence[str],
    options: Options,
    best_known: str | None = None,
    instances: Sequence[Instance] = (),
) -> Results:
    """Read files of either kind, told apart by content, and perhaps a table of best scores.

    Routes are checked against ``instances``, or any other instance that can be found.
    """
    lines: list[Line] = []
    tables = []
    for path in dict.fromkeys(paths):
        with located(path):
            text = _whole_text(path, options.encoding)
            if re.search(r'\A\s*\{|^\{"', text[:2000], re.MULTILINE):
                records, _ = journal.parse(text.split("\n"), path)
                lines += [Line(path, number, record) for number, record in records.items()]
            elif text.strip():
                tables.append((path, text))
            else:
                warn(f"{path} is empty")
    checker = Checker(instances)
    results = from_records(map(checker.checked, lines))
    names = _Names(results)
    for path, text in tables:
        with located(path):
            _add_table(results, names, *_read_table(text, "score", options), path, checker)
    if best_known is not None:
        with located(best_known):
            text = read_text(best_known, options.encoding)
            _add_best_known(results, names, *_read_table(text, "best_known", options))
    if not results.samples:
        message = f"{', '.join(paths)}: there is no finished run to report on"
        raise InputError(". ".join([message, *results.notes]))
    results.notes += checker.notes()
    return results


def _whole_text(path: str, encoding: str | None) -> str:
    """Results may exceed the size limit of other files, and end in zero bytes after a crash."""
    if path != "-" and os.path.isfile(path) and os.access(path, os.R_OK):
        with open(path, "rb") as file:
            if file.read(2) == b'{"':
                return decode(b'{"' + file.read().rstrip(b"\0"), encoding)
    return read_text(path, encoding)


def _add_table(
    results: Results,
    names: "_Names",
    rows: list[_Row],
    style: NumberStyle,
    path: str,
    checker: Checker,
) -> None:
    """An algorithm of a table is never pooled with one of the same name from elsewhere."""
    taken, stem = set(results.algorithms), Path(path).stem
    spellings: dict[str, str] = {}
    lines: dict[tuple[str, str, int], int] = {}
    for number, row in rows:
        with located(f"line {number}"):
            instance = names.find(row["instance"], row.get("vehicles"))
            if not (name := row.get("algorithm", stem)):
                raise InputError("the algorithm is missing")
            algorithm = spellings.setdefault(_folded(name), name)
            while algorithm in taken:
                algorithm += f"@{stem}"
            run = _run(row, style)
            if run.seed is not None:
                first = lines.setdefault((instance, algorithm, run.seed), number)
                if first != number:
                    raise InputError(f"the instance, algorithm and seed are those of line {first}")
        place = f"{path}: line {number}"
        if checker.rejects_cell(row.get("routes", ""), run.score, instance, algorithm, place):
            run = replace(run, score=0, failed=True)
        results.add(instance, algorithm, run)
    _add_best_known(results, names, rows, style)


def _run(row: dict[str, str], style: NumberStyle) -> Run:
    seed, seconds = row.get("seed"), row.get("cpu_seconds")
    return Run(
        score=float(style.number(row["score"], "the score")),
        seed=parse_whole(style.plain(seed, "the seed"), "the seed", signed=True) if seed else None,
        cpu_seconds=float(style.number(seconds, "the time")) if seconds else None,
    )


def _add_best_known(
    results: Results, names: "_Names", rows: list[_Row], style: NumberStyle
) -> None:
    given: dict[str, float] = {}
    for number, row in rows:
        if row.get("best_known"):
            with located(f"line {number}"):
                instance = names.find(row["instance"], row.get("vehicles"))
                score = float(style.number(row["best_known"], "the best-known score"))
                if given.setdefault(instance, score) != score:
                    raise InputError(f"{instance} has another best-known score on an earlier line")
    results.best_known.update(given)


class _Names:
    """Matches a table's name for an instance, which may be a file's path, to a label."""

    def __init__(self, results: Results) -> None:
        self.results = results
        self.exact = set(results.instances)
        self.labels = {_folded(label): label for label in results.instances}
        self.doubled = {_folded(label).rpartition("#")[0]: label for label in results.instances}

    def find(self, name: str, vehicles: str | None) -> str:
        """The label of the instance, which is a new one if nothing matches.

        A time-window file's name and a number of vehicles together name a case.
        """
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
            if key in datasets.records():
                record = datasets.records()[key]
                self.results.mark_public(record.name, record)
                return self.labels.setdefault(key, record.name)
        return self.labels.setdefault(_folded(name), name)


def _folded(name: str) -> str:
    """Names that differ only in case, or in how Unicode spells them, are one name."""
    return unicodedata.normalize("NFKC", name).casefold()


def _read_table(text: str, needed: str, options: Options) -> tuple[list[_Row], NumberStyle]:
    """The rows below the headings, as cells by column, and how the file spells its numbers."""
    for delimiter in DELIMITERS:
        for line, headings in first_rows(text, delimiter, 30):
            columns = _columns(headings)
            if "instance" in columns and needed in columns:
                rows = list(_body(text, delimiter, line, headings, columns))
                if not rows:
                    raise InputError("there are no rows below the headings")
                cells = (row.get(key, "") for _, row in rows for key in _NUMBERS)
                usual = None if delimiter == ";" else "."
                return rows, NumberStyle(cells, options.decimal_mark, usual)
    ours = "results of 'top-ref bench', or " if needed == "score" else ""
    raise InputError(f"expected {ours}a CSV table with the columns instance and {needed}")


def _columns(headings: list[str]) -> dict[str, list[int]]:
    """Where each of our columns stands."""
    plain = [re.sub(r"[\W_]", "", heading.lower()) for heading in headings]
    columns = {}
    for key, names in HEADINGS.items():
        if name := next((name for name in names if name in plain), None):
            columns[key] = [index for index, heading in enumerate(plain) if heading == name]
    return columns


def _body(
    text: str, delimiter: str, line: int, headings: list[str], columns: dict[str, list[int]]
) -> Iterator[_Row]:
    for key, places in columns.items():
        if len(places) > 1:
            raise InputError(f"line {line}: there are {len(places)} columns for the {key}")
    width = filled_width(headings)
    for number, cells in read_rows(text, delimiter):
        if number <= line or cells == headings or cells[0].startswith("#"):
            continue
        if filled_width(cells) > width:
            raise InputError(
                f"line {number}: there are {filled_width(cells)} cells under {width} headings; "
                "is there a decimal comma without quotation marks?"
            )
        cells += [""] * width
        row = {key: cells[places[0]] for key, places in columns.items()}
        if row["instance"].lower().rstrip(":") in ("total", "sum", "mean", "average"):
            warn(f"line {number} sums up the others, and is left out")
        else:
            yield number, row
