"""``top-ref bench``: instances x algorithms x seeds, into a file that can be resumed."""

import argparse

from top_ref import datasets, registry
from top_ref.batch import planning
from top_ref.batch.jobs import failed
from top_ref.cli import batching, inputs
from top_ref.cli.terminal import note


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    add = parser.add_argument
    kinds = f"a file, folder, pattern, name or set: {', '.join(datasets.SETS)}"
    add("instances", nargs="+", metavar="INSTANCE", help=kinds)
    add(
        "-a",
        "--algorithm",
        action="append",
        metavar="NAME[,NAME]",
        help=f"a name may carry parameters, as in h4:p=3 (default: {registry.DEFAULT})",
    )
    add("--runs", type=int, default=1, metavar="R", help="seeds for each pair (default: 1)")
    add("--seed", type=int, default=0, metavar="N", help="the first seed (default: 0)")
    add("--iterations", type=int, metavar="N", help="stop each run after so many")
    add("--time-limit", type=inputs.number, metavar="S", help="CPU seconds for each run")
    add(
        "--param",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="for every algorithm that has it; may be repeated",
    )
    results = "the JSON Lines file to add to; runs that it holds are not repeated"
    add("-o", "--output", required=True, metavar="RESULTS", help=results)
    batching.add_worker_flags(parser)
    inputs.add_reading_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    """Exit with 1 if a run failed, or a file of a folder or pattern could not be read."""
    batching.worker_count(arguments)
    names = ",".join(arguments.algorithm or [registry.DEFAULT]).split(",")
    variants = planning.parse_variants(names, arguments.param)
    instances, unreadable = planning.find_instances(
        arguments.instances, arguments.output, **inputs.reading_options(arguments)
    )
    limit = None if arguments.time_limit is None else float(arguments.time_limit)
    jobs = planning.plan(
        instances, variants, arguments.runs, arguments.seed, arguments.iterations, limit
    )
    try:
        records = batching.carry_out(jobs, arguments.output, arguments)
    except KeyboardInterrupt:
        note("interrupted; the same command resumes")
        raise
    failures = sum(map(failed, records))
    if failures:
        note(f"{failures:,} of {len(jobs):,} runs failed; the same command tries them again")
    if not arguments.quiet:
        note(f"for the tables, run  top-ref report {arguments.output}")
    return int(bool(failures or unreadable))
