"""``verify --optimal``: run the exact solver under the command's limits, and watch it."""

import argparse
import time

from top_ref.checker.certificate import SECONDS
from top_ref.cli.watching import watching
from top_ref.findings import Finding, examine
from top_ref.formats.solutions.reading import Reading
from top_ref.model.errors import InputError
from top_ref.model.instance import TOLERANCE, Instance
from top_ref.model.solution import Solution
from top_ref.solving import solve

PROOF_SECONDS = 60


def examine_as_asked(
    instance: Instance, reading: Reading, arguments: argparse.Namespace, started: float
) -> tuple[Finding, int | None]:
    """The finding, and the exit status if a signal ended the proof. Time is from ``started``."""
    seconds = arguments.time_limit
    checking = SECONDS if seconds is None else float(seconds)
    if reading.solution.certificate is not None:
        if float(arguments.tolerance) > TOLERANCE:
            raise InputError("a certificate proves nothing for a --tolerance above 1e-9")
    elif not arguments.optimal and seconds is not None:
        raise InputError("--time-limit applies only to --optimal and to a certificate")
    if not arguments.optimal:
        return examine(instance, reading, arguments.tolerance, seconds=checking), None
    if seconds is None and arguments.iterations is None:
        seconds = PROOF_SECONDS
    if seconds is not None:
        seconds = max(0.0, started + float(seconds) - time.monotonic())
    with watching(instance, started, quiet=arguments.quiet) as watch:

        def prove(instance: Instance, initial: Solution) -> Solution:
            return solve(
                instance,
                "exact",
                initial=initial,
                iterations=arguments.iterations,
                time_limit=seconds,
                trace=watch.observer,
                cancelled=watch.cancelled,
            )

        finding = examine(instance, reading, arguments.tolerance, prove, checking)
    return finding, watch.interrupt.status if watch.interrupt.is_set() else None
