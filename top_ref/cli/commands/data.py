"""``top-ref data``: list the public instances, or fetch them."""

import argparse
import json
from collections.abc import Iterator

from top_ref import datasets
from top_ref.cli.terminal import note, show
from top_ref.datasets.fetch import fetch
from top_ref.model.errors import TopRefError
from top_ref.model.wording import counted

FORMAT = "top-ref/data/1"
FIELDS = ("name", "points", "best_known", "proven_optimal", "in_doubt", "certified", "upper_bound")


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the two actions."""
    actions = parser.add_subparsers(dest="action", required=True, metavar="ACTION")
    sets = ", ".join(datasets.SETS)
    listing = actions.add_parser("list", help="show the sets, or one set", allow_abbrev=False)
    listing.add_argument("set", nargs="?", metavar="SET", help=sets)
    listing.add_argument("--json", action="store_true", help="print one JSON object")
    fetching = actions.add_parser("fetch", help="download a set", allow_abbrev=False)
    fetching.add_argument("sets", nargs="+", metavar="SET", help=sets)
    fetching.add_argument("--from", dest="copy", metavar="DIR", help="import a local copy instead")


def run(arguments: argparse.Namespace) -> int:
    """List or fetch."""
    if arguments.action == "fetch":
        _fetch(arguments.sets, arguments.copy)
        return 0
    sets = [arguments.set] if arguments.set else datasets.COLLECTIONS
    records = [record for name in sets for record in datasets.records_in(name)]
    if arguments.json:
        data = {"format": FORMAT, "folder": str(datasets.folder())}
        show([json.dumps(data | {"instances": list(map(_entry, records))})])
    else:
        show(_instance_lines(records) if arguments.set else _overview())
    return 0


def _entry(record: datasets.Record) -> dict[str, object]:
    facts = {key: getattr(record, key) for key in FIELDS}
    return {"set": record.collection, **facts, "status": record.status}


def _overview() -> Iterator[str]:
    yield "set       instances  usable  points       source"
    for name, source in datasets.COLLECTIONS.items():
        members = datasets.records_in(name)
        usable = sum(record.status != "missing" for record in members)
        span = f"{min(r.points for r in members)} to {max(r.points for r in members)}"
        yield f"{name:8}  {len(members):9}  {usable:6}  {span:11}  {source}"
    yield ""
    yield "Chao's set 1, p1.2.a to p1.4.r, is bundled. 'top-ref data fetch SET' downloads the rest"
    yield f"to {datasets.folder()}. 'top-ref data list SET' names a set's instances."


def _instance_lines(records: list[datasets.Record]) -> Iterator[str]:
    yield f"{'instance':18} points  best known  status"
    for record in records:
        mark = "*" if record.proven_optimal else "?" if record.in_doubt else " "
        yield f"{record.name:18} {record.points:6} {record.best_known:11}{mark} {record.status}"
    yield "* proven optimal"
    if any(record.in_doubt for record in records):
        yield "? as published; it may be too high as well as too low"


def _fetch(sets: list[str], copy: str | None) -> None:
    added, present, missing = fetch(sets, copy, note)
    show([f"{counted(added, 'file')} added to {datasets.folder()}; {present} there already"])
    if missing:
        lines = [f"still missing: {counted(len(missing), 'file')}"]
        causes = {cause: file for file, cause in reversed(missing.items())}
        lines += [f"  {file}: {cause}" for cause, file in reversed(causes.items())][:5]
        if copy is None:
            lines.append("Run this again later to continue, or import a copy with --from DIR.")
        raise TopRefError("\n".join(lines))
