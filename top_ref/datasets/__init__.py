"""The public instances by name, and their best-known scores. No solver imports this module."""

import csv
import difflib
import json
import os
import sys
from dataclasses import dataclass
from decimal import ROUND_HALF_EVEN, Decimal
from functools import cache
from pathlib import Path
from typing import Any

from top_ref import formats
from top_ref.files import AnyPath, located
from top_ref.formats.options import Options
from top_ref.model.bundled import DATA
from top_ref.model.errors import InputError, unknown_name
from top_ref.model.instance import Instance
from top_ref.model.solution import plain_number

COLLECTIONS = {
    "chao": "Chao, Golden and Wasil (1996)",
    "dang": "Dang, Guibadj and Moukrim (2013)",
    "toptw": "Righini and Salani; Montemanni and Gambardella: time windows",
    "oplib": "OPLib's generation 2: one route",
    "mctopmtw": "Souffriau et al. (2013): limits and several windows",
}

SETS = (
    *("chao", *(f"chao{number}" for number in range(1, 8)), "chao157", "dang"),
    *("toptw", "solomon", "cordeau", "oplib", "oplib_small", "oplib_large", "mctopmtw"),
)

LARGEST_SMALL_OPLIB = 400

_TABLES = ("best_known", "best_known_toptw", "best_known_oplib", "best_known_mctopmtw")

_SET_1_BUDGETS = (5, 10, 15, 20, 25, 30, 35, 40, 46, 50, 55, 60, 65, 70, 73, 75, 80, 85)
"""The whole fleet's budget for the letters a to r. A route gets an equal share, to one decimal."""


@dataclass(frozen=True)
class Record:
    """One row of a table of best-known scores, which data/README.md describes."""

    collection: str
    name: str
    best_known: int
    proven_optimal: bool
    in_157: bool
    points: int
    checksum: str
    stem: str
    """The name of its file. A time-window file serves four cases: c101 gives c101_m1 to c101_m4."""
    vehicles: int | None = None
    """The fleet, where the file does not give it."""
    optimum: int | None = None
    """The proved optimum. It is ``best_known`` unless that is ``in_doubt``."""
    upper_bound: float | None = None
    """The optimum, or else the bound of a certificate that leaves a gap."""
    certified: bool = False
    """Whether data/certificates has a proof of the optimum."""

    @property
    def in_doubt(self) -> bool:
        """Whether ``best_known`` is a published value that may be too high as well as too low."""
        return self.collection == "mctopmtw" and not self.proven_optimal

    @property
    def reached(self) -> int:
        """A score that some routes are sure to reach. Only this may refute a claim."""
        published = (self.optimum or 0) if self.in_doubt else self.best_known
        return max(published, _scores_of_stored_routes().get(self.name, 0))

    @property
    def bundled(self) -> bool:
        """Whether the instance comes with the package."""
        return self.name.startswith("p1.")

    @property
    def status(self) -> str:
        """Whether it is ``bundled``, ``fetched`` or ``missing``."""
        return "bundled" if self.bundled else "fetched" if location(self).is_file() else "missing"

    @property
    def part(self) -> str:
        """The smallest of ``SETS`` that it is in, ``chao157`` aside."""
        if self.collection == "toptw":
            return "cordeau" if self.name.startswith("pr") else "solomon"
        if self.collection == "oplib":
            return "oplib_small" if self.points <= LARGEST_SMALL_OPLIB else "oplib_large"
        return f"chao{self.name[1]}" if self.collection == "chao" else self.collection


@cache
def records() -> dict[str, Record]:
    """Every public instance, under its name in lower case."""
    rows: list[dict[str, str]] = []
    for table in _TABLES:
        with open(DATA / f"{table}.csv", encoding="utf-8", newline="") as file:
            rows += csv.DictReader(file)
    return {row["instance"].lower(): _record(row) for row in rows}


def _record(row: dict[str, str]) -> Record:
    proven = row["proven_optimal"] == "true"
    optimum = row["best_known"] if proven else row.get("optimum")
    bound = optimum or row.get("upper_bound")
    return Record(
        collection=row["set"],
        name=row["instance"],
        best_known=int(row["best_known"]),
        proven_optimal=proven,
        in_157=row.get("in_157") == "true",
        points=int(row["points"]),
        checksum=row["checksum"],
        stem=row.get("file", row["instance"]),
        vehicles=int(row["vehicles"]) if "vehicles" in row else None,
        optimum=int(optimum) if optimum else None,
        upper_bound=plain_number(float(bound)) if bound else None,
        certified=row.get("certified") == "true",
    )


@cache
def _scores_of_stored_routes() -> dict[str, int]:
    """A few are above the tables, which keep the published scores."""
    lines = (DATA / "best_routes.jsonl").read_text(encoding="utf-8").splitlines()
    return {solution["instance"]: solution["score"] for solution in map(json.loads, lines)}


def record_of(name: str) -> Record | None:
    """The public instance of that name. A time-window file's name stands for one vehicle."""
    return records().get(name.lower()) or records().get(f"{name.lower()}_m1")


def load(name_or_path: AnyPath, **options: Any) -> Instance:
    """Read a file, or a bundled or fetched instance by name, with the options of ``read``.

    A file of that name in the working folder comes first.
    """
    name = os.fspath(name_or_path)
    if name == "-" or (os.path.exists(name) and not os.path.isdir(name)):
        return formats.read(name, **options)
    if (record := record_of(name)) is None:
        raise _not_found(name)
    return load_public(record, **options)


def load_public(record: Record, **options: Any) -> Instance:
    """A public instance. A time-window case is named after the fleet that it ends up with."""
    if record.bundled:
        with located(record.name):
            return formats.parse(_set_1_text(record.name), record.name, Options(**options))
    if not location(record).is_file():
        raise InputError(
            f"{record.name} is not in {folder()} yet: run  top-ref data fetch {record.collection}"
        )
    given = {key: value for key, value in options.items() if value is not None}
    fleet: dict[str, Any] = {} if "fleet" in given else {"vehicles": record.vehicles}
    instance = formats.read(location(record), **fleet | given)
    if not given and instance.checksum() != record.checksum:
        raise InputError(
            f"{location(record)} is not the published {record.name}: "
            f"restore it with  top-ref data fetch {record.collection}"
        )
    name = record.name if record.vehicles is None else f"{record.stem}_m{instance.vehicles}"
    return instance if instance.name == name else instance.replace(name=name)


def records_in(name: str) -> list[Record]:
    """The instances of one of ``SETS``."""
    if (key := name.lower()) not in SETS:
        raise unknown_name("set", name, SETS)
    every = records().values()
    return [r for r in every if key in (r.collection, r.part) or (key == "chao157" and r.in_157)]


def named_set(name: str) -> list[str]:
    """The names of the instances in one of ``SETS``."""
    return [record.name for record in records_in(name)]


def recognise(instance: Instance) -> Record | None:
    """The record of the public instance with exactly this content, whatever it is called."""
    if all(record.points != instance.size for record in records().values()):
        return None  # the checksum of a large instance takes time
    return by_checksum().get(instance.checksum())


@cache
def by_checksum() -> dict[str, Record]:
    """Every public instance, under its ``Instance.checksum()``."""
    return {record.checksum: record for record in reversed(records().values())}


def best_known(instance: Instance) -> float | None:
    """The best-known score, if the instance is a public one by content."""
    record = recognise(instance)
    return None if record is None else record.best_known


def folder() -> Path:
    """Where fetched instances are kept: ``TOP_REF_DATA``, or else the user's cache."""
    if chosen := os.environ.get("TOP_REF_DATA"):
        return Path(os.path.expanduser(chosen))
    usual = {"win32": "~/AppData/Local", "darwin": "~/Library/Caches"}.get(sys.platform, "~/.cache")
    variable = "LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME"
    return Path(os.environ.get(variable) or os.path.expanduser(usual)) / "top-ref"


def location(record: Record) -> Path:
    """Where an instance's file is, once it has been fetched."""
    inner = record.part if record.part == "oplib_large" else record.collection
    return folder() / inner / f"{record.stem}.{'oplib' if record.collection == 'oplib' else 'txt'}"


def _set_1_text(name: str) -> str:
    """An instance of Chao's set 1, such as p1.3.n, in Chao's format. Halves round to even."""
    _, vehicles, letter = name.split(".")
    share = Decimal(_SET_1_BUDGETS[ord(letter) - ord("a")]) / int(vehicles)
    tmax = share.quantize(Decimal("0.1"), ROUND_HALF_EVEN)
    _, *points = (DATA / "chao_set_1.csv").read_text(encoding="utf-8").splitlines()
    return "\n".join([f"n {len(points)}", f"m {vehicles}", f"tmax {tmax}", *points])


def _not_found(name: str) -> InputError:
    if os.path.isdir(name):
        return InputError(f"{name} is a folder, not an instance file")
    names = [record.name for record in records().values()]
    nearest = difflib.get_close_matches(os.path.basename(name), names, n=1, cutoff=0.7)
    offer = f"did you mean {nearest[0]}?" if nearest else "'top-ref data list' shows the names"
    return InputError(f"{name}: no such file, and no public instance of that name; {offer}")
