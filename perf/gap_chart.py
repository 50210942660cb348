"""Draw the mean gap against CPU time from the results of ``perf.quality``.

    python -m perf.gap_chart results.jsonl docs/images/gap.png

Each panel holds the instances that a peer ran too. A peer is one mark, at its time limit.
"""

import argparse
from pathlib import Path
from statistics import fmean
from typing import Any

from perf.quality import US, Row, gap, stored
from top_ref import datasets
from top_ref.model.errors import import_extra

TITLES = {"chao": "Chao", "dang": "Dang"}
MARKS = {"pyvrp": ("PyVRP", "s", "#D55E00"), "ortools": ("OR-Tools", "^", "#009E73")}


def gap_at(row: Row, seconds: float) -> float:
    """The gap of the best score that a run had by then."""
    scores = [score for moment, score in row["curve"] if moment <= seconds]
    return gap(max(scores, default=0), row["reference"])


def draw(axes: Any, title: str, rows: list[Row]) -> None:
    shared = {(row["instance"], row["seconds"], row["seed"]) for row in rows if row["solver"] != US}
    rows = [row for row in rows if (row["instance"], row["seconds"], row["seed"]) in shared]
    ours = [row for row in rows if row["solver"] == US]
    if not ours:
        return
    limit = ours[0]["seconds"]
    moments = [limit * 0.9**step for step in range(40)]
    gaps = [fmean(gap_at(row, moment) for row in ours) for moment in moments]
    axes.loglog(moments, gaps, color="#0072B2", label=US)
    for solver, (label, marker, colour) in MARKS.items():
        if theirs := [gap(r["score"], r["reference"]) for r in rows if r["solver"] == solver]:
            axes.loglog([limit], [fmean(theirs)], marker, color=colour, label=label)
    axes.set(title=f"{title}, {len(ours)} instances", xlabel="CPU seconds", ylabel="mean gap, %")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter(lambda x, _: f"{x:g}" if f"{x:e}"[0] == "3" else "")
    axes.grid(alpha=0.3)
    axes.legend(loc="lower left")


def main() -> None:
    parser = argparse.ArgumentParser(description=(__doc__ or "").splitlines()[0])
    parser.add_argument("results", type=Path)
    parser.add_argument("picture", type=Path)
    arguments = parser.parse_args()
    rows = stored(arguments.results)
    figure = import_extra("matplotlib.figure", "plot").Figure((9, 3.6), layout="constrained")
    for axes, (name, title) in zip(figure.subplots(1, 2), TITLES.items(), strict=True):
        names = datasets.named_set(name)
        draw(axes, title, [row for row in rows if row["instance"] in names])
    figure.savefig(arguments.picture, dpi=100)


if __name__ == "__main__":
    main()
