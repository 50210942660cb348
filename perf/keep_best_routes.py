"""Add to data/best_routes.jsonl those of our runs that reach a best-known score.

    python -m perf.keep_best_routes results.jsonl

The argument is an output of ``bench``. Routes must pass the checker with no tolerance.
"""

import argparse
import json
from pathlib import Path

from top_ref import datasets, verify
from top_ref.model.bundled import DATA

COLLECTION = DATA / "best_routes.jsonl"


def main() -> None:
    parser = argparse.ArgumentParser(description=(__doc__ or "").splitlines()[0])
    parser.add_argument("results", type=Path)
    lines = COLLECTION.read_text(encoding="utf-8").splitlines() if COLLECTION.exists() else []
    kept = {entry["instance"]: entry for entry in map(json.loads, lines)}
    results = parser.parse_args().results.read_text(encoding="utf-8").splitlines()
    for row in map(json.loads, results):
        if "routes" not in row or row.get("command"):
            continue
        name, record = row["instance"], datasets.records().get(row["instance"].lower())
        if record is None or row["score"] < record.best_known:
            continue
        if name in kept and row["score"] <= kept[name]["score"]:
            continue
        if verify(datasets.load(name), row["routes"], tolerance=0).feasible:
            kept[name] = {
                "format": "top-ref/solution/1",
                "algorithm": row["algorithm"],
                **{key: row[key] for key in ("instance", "score", "routes")},
            }
    names = [record.name for record in datasets.records().values() if record.name in kept]
    text = "".join(json.dumps(kept[name], separators=(",", ":")) + "\n" for name in names)
    COLLECTION.write_text(text, encoding="utf-8")
    print(f"{len(names)} of {len(datasets.records())} instances")


if __name__ == "__main__":
    main()
