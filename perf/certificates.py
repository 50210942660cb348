"""Add certificates to data/certificates, and make the tables of best-known scores follow them.

    python -m perf.certificates [CERTIFICATE ...]

A certificate is kept if it is for a public instance, passes the checker, and has a lower bound or a
higher score than the stored one.
"""

import csv
import json
import sys
from pathlib import Path

from top_ref import datasets, verify_certificate
from top_ref.model.bundled import DATA

STORE = DATA / "certificates"
TABLES = [DATA / "best_known.csv", DATA / "best_known_toptw.csv"]
CITED = "proved by "
"""A note that begins so cites another's proof."""


def stored(name):
    path = STORE / f"{name}.json"
    return json.loads(path.read_text(encoding="utf-8")) if path.exists() else None


def rank(certificate):
    return certificate["upper_bound"], -(certificate["score"] or 0)


def keep(path):
    new = json.loads(Path(path).read_text(encoding="utf-8"))
    names = {record.checksum: record.name for record in datasets.records().values()}
    if (name := names.get(new.get("checksum"))) is None:
        return "not a certificate for a public instance"
    verdict, old = verify_certificate(datasets.load(name), new), stored(name)
    if not verdict or (old and rank(old) <= rank(new)):
        return f"{verdict}; not kept"
    text = json.dumps(new | {"instance": name}, separators=(",", ":"))
    (STORE / f"{name}.json").write_text(text + "\n", encoding="utf-8")
    return f"{verdict}; kept"


def following(row):
    """A row of a table, with the columns that follow from its certificate."""
    certificate = stored(row["instance"])
    bound = "" if certificate is None else str(certificate["upper_bound"])
    certified = bound == row["best_known"] == str(certificate["score"])
    flags = {"certified": certified, "proven_optimal": certified or row["note"].startswith(CITED)}
    return row | {key: str(flag).lower() for key, flag in flags.items()} | {"upper_bound": bound}


def rows_of(table):
    return list(csv.DictReader(table.read_text(encoding="utf-8").splitlines()))


def main():
    for path in sys.argv[1:]:
        print(f"{path}: {keep(path)}", flush=True)
    for table in TABLES:
        rows = [following(row) for row in rows_of(table)]
        with table.open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
            writer.writeheader()
            writer.writerows(rows)
        print(f"{table.name}: {sum(row['certified'] == 'true' for row in rows)} certified optima")


if __name__ == "__main__":
    main()
