"""``top-ref reproduce``: run a paper's experiment, and print our figures beside its own."""

import argparse
import os
import tempfile

from top_ref.batch import programs
from top_ref.batch.jobs import failed
from top_ref.cli import batching, tabulating
from top_ref.cli.terminal import note
from top_ref.model.errors import InputError, unknown_name
from top_ref.reporting.results import from_records
from top_ref.reproduction import EXPERIMENTS
from top_ref.reproduction.experiment import agenda


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    add = parser.add_argument
    add("paper", metavar="PAPER", help=", ".join(EXPERIMENTS))
    add("--full", action="store_true", help="the whole experiment, and not a quick sample")
    runs = "another number of runs an instance; for priority-rules, of generated instances a kind"
    add("--runs", type=int, metavar="R", help=runs)
    add("--estimate", action="store_true", help="say how long it would take, and stop")
    add("--port", metavar="COMMAND", help="an adapter that makes the runs, as for bench")
    kept = "keep the runs in this file, to resume (default with --full: PAPER.jsonl)"
    add("-o", "--output", metavar="RESULTS", help=kept)
    tabulating.add_format_flag(parser, "text")
    batching.add_worker_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    """Exit with 0 whether or not the figures agree, and with 1 if a run failed."""
    name = arguments.paper.lower().replace("_", "-")
    if (experiment := EXPERIMENTS.get(name)) is None:
        raise unknown_name("paper", arguments.paper, EXPERIMENTS)
    usual = experiment.full_runs if arguments.full else experiment.quick_runs
    runs = usual if arguments.runs is None else arguments.runs
    if not 1 <= runs <= 100_000:
        raise InputError(f"--runs must be from 1 to 100,000, not {runs}")
    blocks = experiment.blocks(arguments.full, runs)
    if arguments.estimate:
        count, seconds = sum(b.count for b in blocks), sum(b.count * b.seconds for b in blocks)
        print(f"{name}: {_forecast(count, seconds, arguments)}")
        return 0
    port = programs.checked_port(arguments.port, local=arguments.scheduler is None)
    jobs, seconds = agenda(blocks, arguments.full, port)
    forecast = _forecast(len(jobs), seconds, arguments)
    note(f"{experiment.source}: {forecast}{' if the reference made them' if port else ''}")
    path = arguments.output or (f"{name}.jsonl" if arguments.full else None)
    if path is not None:
        note(f"the runs are kept in {path}; the same command resumes")
    with tempfile.TemporaryDirectory(prefix="top-ref-") as folder:
        records = batching.carry_out(jobs, path or os.path.join(folder, "runs.jsonl"), arguments)
    if failures := sum(map(failed, records)):
        note(f"{failures:,} runs failed, so there are no tables; the same command tries again")
        return 1
    if port:
        note("the port made these runs, so the tables give no times of ours")
        records = [record | {"cpu_seconds": None, "wall_seconds": None} for record in records]
    results = from_records(records)
    results.given = list({job.instance.name: job.instance for job in jobs}.values())
    tabulating.put_out(experiment.tables(results), arguments.format or "text")
    return 0


def _forecast(count: int, seconds: float, arguments: argparse.Namespace) -> str:
    forecast = f"{count:,} runs, about {batching.duration(seconds)} of CPU time"
    workers = batching.worker_count(arguments)
    if arguments.scheduler is None and workers > 1:
        forecast += f", or {batching.duration(seconds / workers)} on {workers} cores"
    return forecast
