"""``top-ref solve``: find routes, check them, print them and save them."""

import argparse
import time
from functools import partial

from top_ref import formats, plot, registry
from top_ref.cli import inputs, reading_flags
from top_ref.cli.ending import Ending, print_answer
from top_ref.cli.terminal import gentle_interrupt, note
from top_ref.cli.watching import watching
from top_ref.files import write_atomically
from top_ref.formats.json_format import dumps
from top_ref.model.algorithm import Algorithm
from top_ref.model.errors import InfeasibleError, TopRefError
from top_ref.model.instance import Instance
from top_ref.model.parameters import as_settings, read_settings, with_settings
from top_ref.model.solution import Solution
from top_ref.solving import check_support, solve


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    add = parser.add_argument_group("the search").add_argument
    listed = "default: %(default)s; 'top-ref algorithms' lists them"
    add("-a", "--algorithm", default=registry.DEFAULT, metavar="NAME", help=listed)
    add("--seed", type=int, default=0, metavar="N", help="default: 0")
    seconds = "seconds from the program's start"
    add("--time-limit", type=reading_flags.number, metavar="S", help=seconds)
    add("--iterations", type=int, metavar="N", help="stop after so many; this replays a timed run")
    add("--param", action="append", default=[], metavar="KEY=VALUE", help="may be repeated")
    add("--jobs", type=int, default=1, metavar="J", help="search on J cores (default: 1)")
    add("--initial", metavar="SOLUTION", help="start from this feasible solution")
    reading_flags.add_numbering(parser)
    add = parser.add_argument_group("the output").add_argument
    add("--json", action="store_true", help="print one JSON object")
    add("--explain", action="store_true", help="say why each point was left out")
    add("--all", action="store_true", help="show long lists, and --steps, in full")
    kinds = "save as .json, .csv, .xlsx, .html, .geojson, .txt or .vrplib; may be repeated"
    add("-o", "--output", action="append", default=[], metavar="FILE", help=kinds)
    add("--certificate", metavar="FILE", help="with -a exact, save a proof for verify to check")
    add("--steps", action="store_true", help="tell the run of a paper's algorithm in words")
    add("--plot", metavar="FILE", help="draw the routes, or the --steps, as .png, .svg or .pdf")
    events = "write the algorithm's events, one JSON object a line; - is standard output"
    add("--trace", metavar="FILE", help=events)
    add("-q", "--quiet", action="store_true", help="show no progress line")
    reading_flags.add_instance(parser)


def run(arguments: argparse.Namespace) -> int:
    """Check all that can be checked first, so that no search is wasted."""
    algorithm = registry.find(arguments.algorithm)
    instance = inputs.load_instance(arguments, arguments.initial)
    check_support(instance, algorithm, has_initial=arguments.initial is not None)
    files = [path for path in arguments.output if path != "-"]
    _check_outputs(instance, files, arguments)
    initial = _initial(instance, arguments)
    with gentle_interrupt():  # from the search until all is saved, no signal may cost the answer
        result = _search(instance, algorithm, initial, arguments)
        failures = _save(instance, result, files, arguments)
    interrupt = result.interrupt
    for failure in failures:
        note(f"error: {failure}")
    if interrupt.is_set():
        note(f"{interrupt.cause}; this is the best solution so far")
    print_answer(instance, result, arguments)
    if result.infeasible is not None:
        note(str(result.infeasible).partition("\n")[0])
    if interrupt.is_set():
        return interrupt.status
    return 2 if failures or result.watching_failed else 1 if result.infeasible else 0


def _check_outputs(instance: Instance, files: list[str], arguments: argparse.Namespace) -> None:
    sources = inputs.input_files(arguments)
    trace = None if arguments.trace == "-" else arguments.trace
    inputs.check_outputs([*files, arguments.certificate, arguments.plot, trace], sources)
    inputs.check_outputs([arguments.plot, trace], [arguments.initial])
    for path in files:
        formats.check_solution_name(instance, path)
    if arguments.plot is not None:
        plot.check(instance, arguments.plot)


def _initial(instance: Instance, arguments: argparse.Namespace) -> Solution | None:
    if arguments.initial is None:
        return None
    from top_ref.formats.solutions import reading  # imported late for a quick start-up

    found = reading.load(arguments.initial, instance, arguments.numbered_from)
    note(f"{arguments.initial} was read as {found.description}")
    return found.solution


def _search(
    instance: Instance,
    algorithm: Algorithm,
    initial: Solution | None,
    arguments: argparse.Namespace,
) -> Ending:
    parameters = read_settings(arguments.param)
    chosen = with_settings(algorithm.defaults, parameters)
    settings, infeasible, story = as_settings(chosen), None, None
    if arguments.steps:
        from top_ref.steps import new_story  # imported late for a quick start-up

        story = new_story(instance, algorithm, chosen, arguments.seed, in_full=arguments.all)
    started, limit = arguments.started, arguments.time_limit
    trace, listener = arguments.trace, story.observe if story else None
    with watching(instance, started, quiet=arguments.quiet, trace=trace, story=listener) as watch:
        facts = {"instance": instance.name, "algorithm": algorithm.name, "seed": arguments.seed}
        watch.begin_trace(facts | {"algorithm_version": algorithm.version, "parameters": settings})
        left = None if limit is None else max(0.0, started + float(limit) - time.monotonic())
        try:
            solution = solve(
                instance,
                algorithm,
                seed=arguments.seed,
                iterations=arguments.iterations,
                time_limit=left,
                parameters=parameters,
                initial=initial,
                jobs=arguments.jobs,
                certificate=arguments.certificate is not None,
                trace=watch.observer,
                cancelled=watch.cancelled,
            )
        except InfeasibleError as error:
            solution, infeasible = error.solution, error
    if story is not None:
        story.finish(solution)
    return Ending(solution, infeasible, watch.interrupt, watch.failed, story)


def _save(
    instance: Instance, result: Ending, files: list[str], arguments: argparse.Namespace
) -> list[str]:
    """Write each file on its own, and say which failed. Another library may raise anything."""
    failures = []
    jobs = [(partial(formats.write_solution, instance, result.solution), path) for path in files]
    jobs += [(partial(_write_certificate, result.solution), arguments.certificate)]
    jobs += [(partial(_draw, instance, result), arguments.plot)]
    for write, path in (job for job in jobs if job[1] is not None):
        try:
            write(path)
        except TopRefError as error:
            failures.append(str(error))
        except Exception as error:
            failures.append(f"cannot write {path}: {error!r}")
    return failures


def _write_certificate(solution: Solution, path: str) -> None:
    write_atomically(path, dumps(solution.certificate or {}))


def _draw(instance: Instance, result: Ending, path: str) -> None:
    if result.story is None:
        plot.save(instance, result.solution, path)
    else:
        from top_ref.steps.contact_sheet import sheet  # imported late for a quick start-up

        plot.write(partial(sheet, result.story), path)
