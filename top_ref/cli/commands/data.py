"""``top-ref data``: list the public instances, or fetch them."""

import argparse
import json
from collections.abc import Iterator
from typing import Any

from top_ref import datasets
from top_ref.cli.route_text import counted
from top_ref.cli.terminal import ProgressLine, note, show
from top_ref.datasets import fetch
from top_ref.model.errors import TopRefError

FORMAT = "top-ref/data/1"

COLLECTIONS = {
    "chao": "Chao, Golden and Wasil (1996)",
    "dang": "Dang, Guibadj and Moukrim (2013)",
    "toptw": "Righini and Salani; Montemanni and Gambardella: time windows",
}


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the two actions."""
    actions = parser.add_subparsers(dest="action", required=True, metavar="ACTION")
    sets = ", ".join(datasets.SETS)
    listing = actions.add_parser(
        "list", help="show the sets, or one's instances", allow_abbrev=False
    )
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
    entries = _entries([arguments.set] if arguments.set else [*COLLECTIONS])
    if arguments.json:
        data = {"format": FORMAT, "folder": str(datasets.folder()), "instances": entries}
        show([json.dumps(data)])
    else:
        show(_instance_lines(entries) if arguments.set else _overview(entries))
    return 0


def _entries(sets: list[str]) -> list[dict[str, Any]]:
    names = (name for each in sets for name in datasets.named_set(each))
    return [
        {
            "set": record.collection,
            "name": record.name,
            "points": record.points,
            "best_known": record.best_known,
            "proven_optimal": record.proven_optimal,
            "status": _status(record),
        }
        for record in (datasets.records()[name.lower()] for name in names)
    ]


def _status(record: datasets.Record) -> str:
    if record.bundled:
        return "bundled"
    return "fetched" if datasets.location(record).is_file() else "missing"


def _overview(entries: list[dict[str, Any]]) -> Iterator[str]:
    yield "set    instances  usable  points      source"
    for name, source in COLLECTIONS.items():
        members = [entry for entry in entries if entry["set"] == name]
        usable = sum(entry["status"] != "missing" for entry in members)
        sizes = [entry["points"] for entry in members]
        span = f"{min(sizes)} to {max(sizes)}"
        yield f"{name:5}  {len(members):9}  {usable:6}  {span:10}  {source}"
    yield ""
    yield "Chao's set 1, p1.2.a to p1.4.r, is bundled. 'top-ref data fetch SET' downloads the rest"
    yield f"to {datasets.folder()}. 'top-ref data list SET' names a set's instances."


def _instance_lines(entries: list[dict[str, Any]]) -> Iterator[str]:
    yield f"{'instance':18} points  best known  status"
    for entry in entries:
        score = f"{entry['best_known']}{'*' if entry['proven_optimal'] else ' '}"
        yield f"{entry['name']:18} {entry['points']:6} {score:>12} {entry['status']}"
    yield "* proven optimal"


def _fetch(sets: list[str], copy: str | None) -> None:
    names = dict.fromkeys(name.lower() for each in sets for name in datasets.named_set(each))
    records = [datasets.records()[name] for name in names]
    bundled = [record for record in records if record.bundled]
    unwritten = [record for record in bundled if not datasets.location(record).is_file()]
    fetch.write_bundled(unwritten)
    files = {datasets.location(record).name for record in records if not record.bundled}
    wanted = [source for source in fetch.sources() if source.file in files]
    missing = [source for source in wanted if not source.is_present()]
    if missing and copy is None:
        note(f"downloading {counted(len(missing), 'file')}")
    results = fetch.download(missing, note) if copy is None else fetch.copy_from(copy, missing)
    stored, failures = 0, []
    with ProgressLine() as line:
        for done, (source, failure) in enumerate(results, start=1):
            stored += failure is None
            failures += [] if failure is None else [f"\n  {source.file}: {failure}"]
            if line.due:
                line.update(f"{done} of {len(missing)} files: {source.file}")
    added = counted(stored + len(unwritten), "file")
    there = len(wanted) - len(missing) + len(bundled) - len(unwritten)
    show([f"{added} added to {datasets.folder()}; {there} there already"])
    if stored < len(missing):
        advice = "Run this again to continue, or import a local copy with --from DIR."
        raise TopRefError(
            f"still missing: {counted(len(missing) - stored, 'file')}{''.join(failures[:5])}"
            + (f"\n{advice}" if copy is None else "")
        )
