"""``top-ref solve``: find routes, check them, print them and save them."""

import argparse
import json
import sys
import time
from collections.abc import Iterator
from contextlib import redirect_stdout
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from top_ref import datasets, formats, plot, registry
from top_ref.checker import verify
from top_ref.cli import inputs, reading_flags, route_text
from top_ref.cli.terminal import StopRequest, gentle_interrupt, note, shortened, show
from top_ref.cli.watching import page, watching
from top_ref.files import write_atomically
from top_ref.formats.json_format import answer_to_json, dumps
from top_ref.formats.solutions import reading
from top_ref.model.algorithm import Algorithm
from top_ref.model.errors import InfeasibleError, InputError, TopRefError
from top_ref.model.instance import Instance
from top_ref.model.parameters import as_settings, with_settings
from top_ref.model.solution import Setting, Solution
from top_ref.model.wording import amount, counted, point_name
from top_ref.plans.left_out import Entry, left_out, why_nothing_is_visited
from top_ref.solving import check_support, solve

if TYPE_CHECKING:
    from top_ref.steps.story import Story


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    add = parser.add_argument_group("the search").add_argument
    listed = "default: %(default)s; 'top-ref algorithms' lists them"
    add("-a", "--algorithm", default=registry.DEFAULT, metavar="NAME", help=listed)
    add("--seed", type=int, default=0, metavar="N", help="default: 0")
    add(
        "--time-limit",
        type=reading_flags.number,
        metavar="S",
        help="seconds from the program's start",
    )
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


@dataclass(frozen=True)
class _Ending:
    """How a search ended."""

    solution: Solution
    """The answer or, if ``infeasible`` is set, the best partial plan."""
    infeasible: InfeasibleError | None
    interrupt: StopRequest
    watching_failed: bool
    story: "Story | None"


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
    _print(instance, result, arguments)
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
    found = reading.load(arguments.initial, instance, arguments.numbered_from)
    note(f"{arguments.initial} was read as {found.description}")
    return found.solution


def _search(
    instance: Instance,
    algorithm: Algorithm,
    initial: Solution | None,
    arguments: argparse.Namespace,
) -> _Ending:
    parameters = _parameters(arguments.param)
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
    return _Ending(solution, infeasible, watch.interrupt, watch.failed, story)


def _parameters(pairs: list[str]) -> dict[str, Setting]:
    for pair in pairs:
        if "=" not in pair:
            raise InputError(f"--param takes KEY=VALUE, not {pair!r}")
    return {key.strip(): value.strip() for key, value in (pair.split("=", 1) for pair in pairs)}


def _save(
    instance: Instance, result: _Ending, files: list[str], arguments: argparse.Namespace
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


def _draw(instance: Instance, result: _Ending, path: str) -> None:
    if result.story is None:
        plot.save(instance, result.solution, path)
    else:
        from top_ref.steps.contact_sheet import sheet  # imported late for a quick start-up

        plot.write(partial(sheet, result.story), path)


def _print(instance: Instance, result: _Ending, arguments: argparse.Namespace) -> None:
    """Where standard output holds JSON, it holds nothing else, and words go to standard error."""
    solution, as_json = result.solution, arguments.json or "-" in arguments.output
    omitted = left_out(instance, solution.routes, solution.vehicles) if arguments.explain else None
    with redirect_stdout(sys.stderr if as_json or arguments.trace == "-" else sys.stdout):
        if result.story is not None:
            page([*result.story.lines(), ""], wait=not result.interrupt.is_set())
        if not as_json:
            show(_as_text(instance, result, arguments))
            if omitted is not None:
                show(["", *route_text.left_out_lines(instance, omitted, arguments.all)])
    if as_json:
        show([json.dumps(_as_json(instance, result, omitted))])


def _as_json(instance: Instance, result: _Ending, omitted: list[Entry] | None) -> dict[str, Any]:
    data = answer_to_json(instance, result.solution)
    data |= {"best_known": datasets.best_known(instance), "interrupted": result.interrupt.is_set()}
    if instance.required:
        error = result.infeasible
        missing = [{"point": p, "why": why} for p, why in (error.reasons if error else {}).items()]
        data |= {"feasible": error is None, "missing": missing}
        data["proved_infeasible"] = error is not None and error.proved
    return data if omitted is None else data | {"left_out": omitted}


def _as_text(instance: Instance, result: _Ending, arguments: argparse.Namespace) -> Iterator[str]:
    """No time is shown, so the same run always prints the same text."""
    solution = result.solution
    verdict = verify(instance, solution)
    by_clock = result.interrupt.is_set() or arguments.time_limit is not None
    yield route_text.heading(instance)
    if result.infeasible is not None:
        yield from _missing_lines(instance, result.infeasible, arguments.all)
    else:
        yield f"Score: {verdict.score}{_standing(solution)}"
        if verdict.score == instance.base_score and not (instance.required and solution.routes):
            early = by_clock or arguments.iterations is not None
            zero = "Only the start's own score counts" if verdict.score else "The score is 0"
            yield f"{zero} because {why_nothing_is_visited(instance, early)}."
        if record := datasets.recognise(instance):
            yield route_text.comparison(verdict.score, record)
    if solution.routes:
        yield from ("", *route_text.route_lines(instance, solution.routes, verdict))
    jobs = f" on {arguments.jobs} jobs" if arguments.jobs > 1 else ""
    replay = f"; --iterations {solution.iterations} replays this run" if by_clock else ""
    steps = f"{solution.iterations} iteration{'' if solution.iterations == 1 else 's'}"
    yield ""
    yield f"Found by {solution.algorithm} with seed {solution.seed} in {steps}{jobs}{replay}"


def _missing_lines(instance: Instance, error: InfeasibleError, show_all: bool) -> Iterator[str]:
    if error.proved:
        yield "Infeasible: it is proved that no plan makes every required visit."
    else:
        yield "No plan was found that makes every required visit. That none exists is not proved:"
        yield "a longer --time-limit may find one, and  -a exact  may settle it."
    lacking = counted(len(error.missing), "required visit")
    yield f"The best partial plan scores {error.solution.score}, and lacks {lacking}:"
    names = {point: point_name(instance, point) for point in error.missing}
    yield from shortened(
        (f"  point {names[p]}: {why}" for p, why in error.reasons.items()), show_all
    )


def _standing(solution: Solution) -> str:
    if solution.optimal:
        return " (optimal)"
    if solution.upper_bound is None:
        return ""
    return f" (upper bound {amount(solution.upper_bound)})"
