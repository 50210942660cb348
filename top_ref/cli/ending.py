"""How a run of ``solve`` ended, and its printing as words or as JSON."""

import argparse
import json
import sys
from collections.abc import Iterator
from contextlib import redirect_stdout
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from top_ref import datasets
from top_ref.checker import verify
from top_ref.cli import route_text
from top_ref.cli.terminal import StopRequest, shortened, show
from top_ref.cli.watching import page
from top_ref.formats.json_format import answer_to_json
from top_ref.model.errors import InfeasibleError
from top_ref.model.instance import Instance
from top_ref.model.solution import Solution
from top_ref.model.wording import amount, counted, point_name
from top_ref.plans.left_out import Entry, left_out, why_nothing_is_visited

if TYPE_CHECKING:
    from top_ref.steps.story import Story


@dataclass(frozen=True)
class Ending:
    """How a search ended."""

    solution: Solution
    """The answer or, if ``infeasible`` is set, the best partial plan."""
    infeasible: InfeasibleError | None
    interrupt: StopRequest
    watching_failed: bool
    story: "Story | None"


def print_answer(instance: Instance, result: Ending, arguments: argparse.Namespace) -> None:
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


def _as_json(instance: Instance, result: Ending, omitted: list[Entry] | None) -> dict[str, Any]:
    data = answer_to_json(instance, result.solution)
    data |= {"best_known": datasets.best_known(instance), "interrupted": result.interrupt.is_set()}
    if instance.required:
        error = result.infeasible
        missing = [{"point": p, "why": why} for p, why in (error.reasons if error else {}).items()]
        data |= {"feasible": error is None, "missing": missing}
        data["proved_infeasible"] = error is not None and error.proved
    return data if omitted is None else data | {"left_out": omitted}


def _as_text(instance: Instance, result: Ending, arguments: argparse.Namespace) -> Iterator[str]:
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
