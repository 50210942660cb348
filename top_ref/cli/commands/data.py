"""``top-ref data``: list the public instances, or fetch them."""

import argparse
import json
from collections.abc import Iterator
from typing import Any

from top_ref import datasets
from top_ref.cli.terminal import note, show
from top_ref.datasets.fetch import fetch
from top_ref.model.errors import TopRefError
from top_ref.model.wording import counted

FORMAT = "top-ref/data/1"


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
    entries = _entries([arguments.set] if arguments.set else [*datasets.COLLECTIONS])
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
            "in_doubt": record.in_doubt,
            "status": _status(record),
        }
        for record in (datasets.records()[name.lower()] for name in names)
    ]


def _status(record: datasets.Record) -> str:
    if record.bundled:
        return "bundled"
    return "fetched" if datasets.location(record).is_file() else "missing"


def _overview(entries: list[dict[str, Any]]) -> Iterator[str]:
    yield "set       instances  usable  points       source"
    for name, source in datasets.COLLECTIONS.items():
        members = [entry for entry in entries if entry["set"] == name]
        usable = sum(entry["status"] != "missing" for entry in members)
        sizes = [entry["points"] for entry in members]
        span = f"{min(sizes)} to {max(sizes)}"
        yield f"{name:8}  {len(members):9}  {usable:6}  {span:11}  {source}"
    yield ""
    yield "Chao's set 1, p1.2.a to p1.4.r, is bundled. 'top-ref data fetch SET' downloads the rest"
    yield f"to {datasets.folder()}. 'top-ref data list SET' names a set's instances."


def _instance_lines(entries: list[dict[str, Any]]) -> Iterator[str]:
    yield f"{'instance':18} points  best known  status"
    for entry in entries:
        mark = "*" if entry["proven_optimal"] else "?" if entry["in_doubt"] else " "
        score = f"{entry['best_known']}{mark}"
        yield f"{entry['name']:18} {entry['points']:6} {score:>12} {entry['status']}"
    yield "* proven optimal"
    if any(entry["in_doubt"] for entry in entries):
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
