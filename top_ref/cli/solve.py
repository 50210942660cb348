"""``top-ref solve``: find routes, check them, print them and save them."""

import argparse
import json
import time
from collections.abc import Iterator
from typing import Any

from top_ref import datasets, formats, plot, registry
from top_ref.checker import verify
from top_ref.cli import answers, explanations, inputs
from top_ref.cli.terminal import note, show
from top_ref.cli.watching import watching
from top_ref.formats.json_format import answer_to_json
from top_ref.model.algorithm import Algorithm
from top_ref.model.errors import InputError, TopRefError
from top_ref.model.instance import Instance
from top_ref.model.parameters import as_settings, with_settings
from top_ref.model.solution import Setting, Solution
from top_ref.solving import solve


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    add = parser.add_argument_group("the search").add_argument
    listed = "default: %(default)s; 'top-ref algorithms' lists them"
    add("-a", "--algorithm", default=registry.DEFAULT, metavar="NAME", help=listed)
    add("--seed", type=int, default=0, metavar="N", help="default: 0")
    add("--time-limit", type=inputs.number, metavar="S", help="seconds from the program's start")
    add("--iterations", type=int, metavar="N", help="stop after so many; this replays a timed run")
    add("--param", action="append", default=[], metavar="KEY=VALUE", help="may be repeated")
    add("--jobs", type=int, default=1, metavar="J", help="search on J cores (default: 1)")
    add("--initial", metavar="SOLUTION", help="start from this feasible solution")
    inputs.add_numbering(parser)
    add = parser.add_argument_group("the output").add_argument
    add("--json", action="store_true", help="print one JSON object")
    add("--explain", action="store_true", help="say why each point was left out")
    kinds = "save as .json, .csv (itinerary), .geojson or .txt; may be repeated"
    add("-o", "--output", action="append", default=[], metavar="FILE", help=kinds)
    add("--plot", metavar="FILE", help="draw the routes as .png, .svg or .pdf")
    add("--trace", metavar="FILE", help="write the algorithm's events, one JSON object a line")
    add("-q", "--quiet", action="store_true", help="show no progress line")
    inputs.add_instance(parser)


def run(arguments: argparse.Namespace) -> int:
    """Check all that can be checked first, so that no search is wasted."""
    algorithm = registry.find(arguments.algorithm)
    instance = inputs.load_instance(arguments, arguments.initial)
    files = [path for path in arguments.output if path != "-"]
    _check_outputs(instance, files, arguments)
    solution, interrupted = _search(instance, algorithm, arguments)
    if interrupted:
        note("interrupted; this is the best solution so far")
    saved = _save(instance, solution, files, arguments.plot)
    left_out = explanations.left_out(instance, solution.routes) if arguments.explain else None
    if arguments.json or "-" in arguments.output:
        show([json.dumps(_as_json(instance, solution, interrupted, left_out))])
    else:
        show(_as_text(instance, solution, arguments, interrupted))
        if left_out is not None:
            show(["", *explanations.left_out_lines(instance, left_out)])
    return 130 if interrupted else 0 if saved else 2


def _check_outputs(instance: Instance, files: list[str], arguments: argparse.Namespace) -> None:
    sources = [arguments.instance, arguments.matrix]
    inputs.check_outputs([*files, arguments.plot, arguments.trace], sources)
    inputs.check_outputs([arguments.plot, arguments.trace], [arguments.initial])
    for path in files:
        formats.check_solution_name(instance, path)
    if arguments.plot is not None:
        plot.check(instance, arguments.plot)


def _search(
    instance: Instance, algorithm: Algorithm, arguments: argparse.Namespace
) -> tuple[Solution, bool]:
    """The answer, and whether Ctrl-C cut the search short."""
    parameters = _parameters(arguments.param)
    settings = as_settings(with_settings(algorithm.defaults, parameters))
    initial = None
    if arguments.initial is not None:
        reading = inputs.load_solution(arguments.initial, instance, arguments.numbered_from)
        note(f"{arguments.initial} was read as {reading.description}")
        initial = reading.solution
    started, limit = arguments.started, arguments.time_limit
    with watching(instance, started, quiet=arguments.quiet, trace=arguments.trace) as watch:
        facts = {"instance": instance.name, "algorithm": algorithm.name, "seed": arguments.seed}
        watch.begin_trace(facts | {"algorithm_version": algorithm.version, "parameters": settings})
        solution = solve(
            instance,
            algorithm,
            seed=arguments.seed,
            iterations=arguments.iterations,
            time_limit=None
            if limit is None
            else max(0.0, started + float(limit) - time.monotonic()),
            parameters=parameters,
            initial=initial,
            jobs=arguments.jobs,
            trace=watch.observer,
            cancelled=watch.cancelled,
        )
    return solution, watch.interrupt.is_set()


def _parameters(pairs: list[str]) -> dict[str, Setting]:
    for pair in pairs:
        if "=" not in pair:
            raise InputError(f"--param takes KEY=VALUE, not {pair!r}")
    return {key.strip(): value.strip() for key, value in (pair.split("=", 1) for pair in pairs)}


def _save(instance: Instance, solution: Solution, files: list[str], picture: str | None) -> bool:
    """Write every file that can be written. A failure must not cost the user the answer."""
    saved = True
    jobs = [(formats.write_solution, path) for path in files]
    for write, path in jobs + ([] if picture is None else [(plot.save, picture)]):
        try:
            write(instance, solution, path)
        except TopRefError as error:
            note(f"error: {error}")
            saved = False
    return saved


def _as_json(
    instance: Instance, solution: Solution, interrupted: bool, left_out: list[dict[str, Any]] | None
) -> dict[str, Any]:
    data = answer_to_json(instance, solution)
    data |= {"best_known": datasets.best_known(instance), "interrupted": interrupted}
    return data if left_out is None else data | {"left_out": left_out}


def _as_text(
    instance: Instance, solution: Solution, arguments: argparse.Namespace, interrupted: bool
) -> Iterator[str]:
    """No time is shown, so the same run always prints the same text."""
    verdict = verify(instance, solution)
    by_clock = interrupted or arguments.time_limit is not None
    yield answers.heading(instance)
    yield f"Score: {verdict.score}{_standing(solution)}"
    if verdict.score == instance.base_score:
        early = by_clock or arguments.iterations is not None
        zero = "Only the start's own score counts" if verdict.score else "The score is 0"
        yield f"{zero} because {explanations.why_nothing_is_visited(instance, early)}."
    if record := datasets.recognise(instance):
        yield answers.comparison(verdict.score, record)
    if solution.routes:
        yield from ("", *answers.route_lines(instance, solution.routes, verdict))
        if unused := instance.vehicles - len(solution.routes):
            yield f"Unused: {answers.counted(unused, 'vehicle')}"
    jobs = f" on {arguments.jobs} jobs" if arguments.jobs > 1 else ""
    replay = f"; --iterations {solution.iterations} replays this run" if by_clock else ""
    steps = f"{solution.iterations} iteration{'' if solution.iterations == 1 else 's'}"
    yield from (
        "",
        f"Found by {solution.algorithm} with seed {solution.seed} in {steps}{jobs}{replay}",
    )


def _standing(solution: Solution) -> str:
    if solution.optimal:
        return " (optimal)"
    if solution.upper_bound is None:
        return ""
    return f" (upper bound {answers.amount(solution.upper_bound)})"
