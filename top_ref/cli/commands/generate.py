"""``generate``: a random instance."""

import argparse
import sys

from top_ref import formats
from top_ref.datasets.generator import SCORES, generate
from top_ref.files import check_writable, warn


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    add = parser.add_argument
    add("--points", type=int, required=True, metavar="N", help="points, with the start and end")
    add("--vehicles", type=int, required=True, metavar="M", help="the number of routes")
    add("--seed", type=int, default=0, metavar="N", help="the same seed gives the same instance")
    budget = parser.add_mutually_exclusive_group().add_argument
    budget(
        "--factor",
        type=float,
        metavar="U",
        help="tmax is U times the largest distance, as in Ha et al. (default: 3); "
        "with many vehicles every point can then be collected",
    )
    budget(
        "--share",
        type=float,
        metavar="S",
        help="the fleet's whole budget is this share, 0 to 1, of a tour of every point",
    )
    add("--clusters", type=int, default=0, metavar="K", help="gather the points round K centres")
    add("--width", type=float, metavar="W", help="a cluster's largest width; the square's is 100")
    add("--lines", type=int, default=0, metavar="K", help="put the points along K straight lines")
    add(
        "--scores",
        choices=SCORES,
        default="random",
        help="0 to 20 at random (default), all 1, or growing with the distance from the start",
    )
    add(
        "--asymmetry",
        type=float,
        default=0,
        metavar="A",
        help="write a matrix in which each leg is longer than the distance by a share of up to A",
    )
    add(
        "-o",
        "--output",
        default="-",
        metavar="FILE",
        help="a .json, .txt or .csv file (default: JSON on standard output)",
    )


def run(arguments: argparse.Namespace) -> int:
    """Write the instance."""
    if arguments.output != "-":
        check_writable(arguments.output)
    instance = generate(
        arguments.points,
        arguments.vehicles,
        arguments.seed,
        factor=arguments.factor,
        share=arguments.share,
        clusters=arguments.clusters,
        width=arguments.width,
        lines=arguments.lines,
        scores=arguments.scores,
        asymmetry=arguments.asymmetry,
    )
    direct = instance.travel(0, instance.size - 1)
    if direct > instance.tmax:
        warn(
            f"no route fits: the ends are {direct:.3f} apart and tmax is {instance.tmax}; "
            "raise the budget, or take fewer vehicles or another seed"
        )
    if arguments.output == "-":
        sys.stdout.write(formats.WRITERS[".json"](instance))
    else:
        formats.write(instance, arguments.output)
    return 0
