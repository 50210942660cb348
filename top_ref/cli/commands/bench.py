"""``top-ref bench``: instances x algorithms x seeds, into a file that can be resumed."""

import argparse
import shlex
from typing import Any

from top_ref import datasets, registry
from top_ref.batch import finding, planning
from top_ref.batch.jobs import failed, finished
from top_ref.batch.programs import checked_port
from top_ref.cli import batching
from top_ref.cli.reading_flags import add_numbering, add_reading_flags, number, reading_options
from top_ref.cli.tabulating import names_in
from top_ref.cli.terminal import note
from top_ref.external.program import Program, check_startable
from top_ref.model.errors import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    add = parser.add_argument
    kinds = f"a file, folder, pattern, name or set: {', '.join(datasets.SETS)}"
    add("instances", nargs="+", metavar="INSTANCE", help=kinds)
    every = "take every N-th instance of each set, folder, pattern or file of many"
    add("--every", type=int, default=1, metavar="N", help=every)
    add("--skip", type=int, default=0, metavar="K", help="begin that sample after the first K")
    without = "then leave out these; a name may be a pattern"
    lists: dict[str, Any] = {"action": "extend", "type": names_in, "metavar": "NAME[,NAME]"}
    add("--except", dest="without", help=without, **lists)
    algorithms = f"a name may carry parameters, as in h4:p=3 (default: {registry.DEFAULT})"
    add("-a", "--algorithm", help=algorithms, **lists)
    add("--runs", type=int, default=1, metavar="R", help="seeds for each pair (default: 1)")
    add("--seed", type=int, default=0, metavar="N", help="the first seed (default: 0)")
    add("--iterations", type=int, metavar="N", help="stop each run after so many")
    add("--time-limit", type=number, metavar="S", help="CPU seconds for each run")
    until = "save time: end one of our runs when it reaches the best-known score"
    add("--until-best-known", action="store_true", help=until)
    shared = "for every algorithm that has it; may be repeated"
    add("--param", action="append", default=[], metavar="KEY=VALUE", help=shared)
    results = "the JSON Lines file to add to; runs that it holds are not repeated"
    add("-o", "--output", required=True, metavar="RESULTS", help=results)
    batching.add_worker_flags(parser)
    _add_solver_flags(parser)
    add_reading_flags(parser)


def _add_solver_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("running another solver").add_argument
    program = "a program that prints routes, as in './solver {instance} {seed} {time_limit}'"
    add("--command", action="append", default=[], help=f"{program}; may be repeated, beside any -a")
    add("--port", metavar="COMMAND", help="an adapter, which runs -a, or else its own solver")
    add("--name", action="append", default=[], help="what to call each --command in the results")
    hung = "wall seconds until a run has hung (default: 10 + 5 x the time limit, or 600)"
    add("--timeout", type=number, metavar="S", help=hung)
    add_numbering(parser)


def run(arguments: argparse.Namespace) -> int:
    """Exit with 1 if a run failed, or a file of a folder or pattern could not be read."""
    batching.worker_count(arguments)
    variants = _variants(arguments)
    if arguments.every < 1 or arguments.skip < 0:
        raise InputError("--every must be 1 or more, and --skip 0 or more")
    sample, options = slice(arguments.skip, None, arguments.every), reading_options(arguments)
    instances, unreadable = finding.find(
        arguments.instances, arguments.output, sample, arguments.without or (), **options
    )
    jobs = planning.plan(
        instances,
        variants,
        arguments.runs,
        first_seed=arguments.seed,
        iterations=arguments.iterations,
        time_limit=None if arguments.time_limit is None else float(arguments.time_limit),
        timeout=None if arguments.timeout is None else float(arguments.timeout),
        results=arguments.output,
        until_best_known=arguments.until_best_known,
    )
    try:
        records = batching.carry_out(jobs, arguments.output, arguments)
    except KeyboardInterrupt:
        note("interrupted; the finished runs are kept, and the same command resumes")
        raise
    failures = sum(map(failed, records))
    if failures:
        again = "" if all(map(finished, records)) else "; the same command tries them again"
        note(f"{failures:,} of {len(jobs):,} runs failed{again}")
    if not arguments.quiet:
        note(f"for the tables, run  top-ref report {shlex.quote(arguments.output)}")
    return int(bool(failures or unreadable))


def _variants(arguments: argparse.Namespace) -> list[planning.Variant]:
    """The algorithms, run by us or by the port, and then the plain programs."""
    _check_solver_flags(arguments)
    local = arguments.scheduler is None  # on a cluster, only the workers need to have the programs
    programs = [Program.parse(command, arguments.numbered_from) for command in arguments.command]
    for program in programs if local else ():
        check_startable(program.words)
    port = checked_port(arguments.port, local)
    names = arguments.algorithm or ([] if port or programs else [registry.DEFAULT])
    ours = planning.parse_variants(names, arguments.param, port) if names or port else []
    given = arguments.name or [None] * len(programs)
    return ours + list(map(planning.program_variant, programs, given))


def _check_solver_flags(arguments: argparse.Namespace) -> None:
    """Refuse a flag that would be ignored."""
    commands, port = arguments.command, arguments.port is not None
    if arguments.name and len(arguments.name) != len(commands):
        raise InputError("give one --name for each --command, or none")
    if arguments.numbered_from is not None and not commands:
        raise InputError("--numbered-from and --by-label apply to the output of a --command")
    if arguments.timeout is not None and not (commands or port):
        raise InputError("--timeout applies to --command and --port; ours stop at --time-limit")
    if arguments.until_best_known and (port or (commands and not arguments.algorithm)):
        raise InputError("--until-best-known cannot end the runs of a --command or --port")
    if arguments.timeout == 0:
        raise InputError("--timeout must be above 0")
    if commands and arguments.param and not (arguments.algorithm or port):
        raise InputError("--param does not reach a --command: write the parameter in the command")
