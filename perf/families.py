"""The default solver without flags on two kinds of instance that the public sets lack.

python -m perf.families clusters   # tight clusters, against each cluster at one address
python -m perf.families lengths    # every point fits, so length decides; against PyVRP
"""

import argparse
import time
from math import fsum
from statistics import fmean

from perf.peers import IntegerModel, pyvrp
from top_ref import solve, verify
from top_ref.datasets.generator import generate

SEEDS = (20, 21, 22, 23)
NEGLIGIBLE_WIDTH = 0.02
PEER_WEIGHT, PEER_SECONDS = 100, 3


def clusters() -> None:
    """The score with 1,400 points in 200 tight clusters, over that with clusters of no width."""
    for vehicles in (1, 4):
        ratios = []
        for seed in SEEDS:
            merged = generate(1_400, vehicles, seed=seed, share=0.5, clusters=200, width=0)
            spread = generate(1_400, vehicles, seed=seed, clusters=200, width=NEGLIGIBLE_WIDTH)
            scores = [solve(i, seed=seed).score for i in (spread.replace(tmax=merged.tmax), merged)]
            ratios.append(100 * (scores[0] / scores[1] - 1))
        print(f"{vehicles} vehicles: {fmean(ratios):+.2f}%, at worst {min(ratios):+.2f}%")


def lengths() -> None:
    """Our total length over PyVRP's, where both collect every point."""
    for points, vehicles in ((50, 3), (100, 5), (200, 7)):
        ratios, began = [], time.process_time()
        instances = [generate(points, vehicles, seed=seed, factor=2.2) for seed in SEEDS]
        answers = [solve(instance).routes for instance in instances]
        seconds = (time.process_time() - began) / len(SEEDS)
        for instance, routes in zip(instances, answers, strict=True):
            peer = pyvrp(IntegerModel.of(instance, PEER_WEIGHT), PEER_SECONDS, 0)
            ours, theirs = verify(instance, routes), verify(instance, peer)
            assert ours.score == theirs.score == fsum(instance.scores)
            ratios.append(100 * (fsum(ours.lengths) / fsum(theirs.lengths) - 1))
        worst = max(ratios)
        print(f"{points} points: {fmean(ratios):+.2f}%, at worst {worst:+.2f}%, in {seconds:.1f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=(__doc__ or "").splitlines()[0])
    tables = {table.__name__: table for table in (clusters, lengths)}
    parser.add_argument("table", choices=tables)
    tables[parser.parse_args().table]()


if __name__ == "__main__":
    main()
