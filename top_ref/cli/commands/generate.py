"""``top-ref generate``: a random instance."""

import argparse
import sys

from top_ref import formats
from top_ref.datasets.generator import SCORES, generate
from top_ref.datasets.random_schedules import STYLES, generate_fleet
from top_ref.files import check_writable, warn
from top_ref.model.errors import InputError
from top_ref.model.instance import Instance

SHAPING = ("factor", "share", "clusters", "width", "lines", "scores", "asymmetry", "capacity")
"""The flags that are keywords of ``generate``."""


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    add = parser.add_argument
    add("--points", type=int, required=True, metavar="N", help="points, with the start and end")
    fleet = parser.add_mutually_exclusive_group(required=True).add_argument
    fleet("--vehicles", type=int, metavar="M", help="the number of routes")
    schedule = "instead, a van for every 40 points, with garages, shifts, hours and required visits"
    fleet("--schedule", choices=STYLES, help=schedule)
    add("--seed", type=int, default=0, metavar="N", help="the same seed gives the same instance")
    budget = parser.add_mutually_exclusive_group().add_argument
    factor = "tmax is U times the largest distance, as in Ha et al. (default: 3)"
    budget("--factor", type=float, metavar="U", help=factor)
    share = "the fleet's whole budget is this share, 0 to 1, of a tour of every point"
    budget("--share", type=float, metavar="S", help=share)
    add("--clusters", type=int, metavar="K", help="gather the points round K centres")
    add("--width", type=float, metavar="W", help="a cluster's largest width; the square's is 100")
    add("--lines", type=int, metavar="K", help="put the points along K straight lines")
    scores = "0 to 20 at random (default), all 1, or growing with the distance from the start"
    add("--scores", choices=SCORES, help=scores)
    asymmetry = "write a matrix in which each leg is longer than the distance by a share of up to A"
    add("--asymmetry", type=float, metavar="A", help=asymmetry)
    capacity = "give each point a demand of 1 to 20, of which the fleet can carry the share C"
    add("--capacity", type=float, metavar="C", help=capacity)
    output = "a .json, .txt or .csv file (default: JSON on standard output)"
    add("-o", "--output", default="-", metavar="FILE", help=output)


def run(arguments: argparse.Namespace) -> int:
    """Write the instance."""
    if arguments.output == "-":
        sys.stdout.write(formats.WRITERS[".json"](_instance(arguments)))
    else:
        check_writable(arguments.output)
        formats.write(_instance(arguments), arguments.output)
    return 0


def _instance(arguments: argparse.Namespace) -> Instance:
    shape = {key: value for key in SHAPING if (value := getattr(arguments, key)) is not None}
    if arguments.schedule:
        if shape:
            raise InputError(f"--{next(iter(shape))} does not apply to a --schedule")
        return generate_fleet(arguments.points, arguments.schedule, arguments.seed)
    instance = generate(arguments.points, arguments.vehicles, arguments.seed, **shape)
    direct = instance.travel(0, instance.size - 1)
    if direct > instance.tmax:
        warn(
            f"no route fits: the ends are {direct:.3f} apart and tmax is {instance.tmax}; "
            "raise the budget, or take fewer vehicles or another seed"
        )
    return instance
