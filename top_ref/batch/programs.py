"""Runs of other people's solvers: a plain program, or an algorithm behind an adapter.

Neither is trusted. The routes go through the checker, and the score that is kept is the checker's.
"""

import hashlib
import os
import shutil
import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

from top_ref import registry
from top_ref.checker import verify
from top_ref.explain.insertions import cheapest_insertions
from top_ref.external.port import Hang, Port, PortFault
from top_ref.external.program import Program, ProgramFault, check_startable, split_command
from top_ref.external.protocol import Json, clipped, needs_of
from top_ref.external.sending import instance_as_sent
from top_ref.formats.json_format import solution_from_json
from top_ref.model.errors import InputError
from top_ref.model.instance import CONSTRAINTS, Instance
from top_ref.model.parameters import as_settings
from top_ref.model.solution import Solution

START_SECONDS = 60.0
"""For an adapter's greeting. It may have a virtual machine to start, or a build to do first."""


@dataclass(frozen=True)
class Adapter:
    """A command that speaks the conformance protocol. ``own`` asks for its own solver."""

    words: tuple[str, ...]
    own: bool = False


_PORTS: dict[tuple[int, tuple[str, ...]], Port] = {}
"""The adapters that this process has started, by thread and command."""


def solve_externally(
    solver: Program | Adapter,
    timeout: float,
    instance: Instance,
    order: Mapping[str, Any],
    file: Path | None,
    facts: Json,
) -> Solution:
    """The checked solution, or a ``ProgramFault``. Either way, ``facts`` gets what is known."""
    if isinstance(solver, Adapter):
        return _checked(instance, _ask_adapter(solver, timeout, instance, order, facts), facts)
    facts["implementation"] = order["algorithm"]
    try:
        settings = {"seed": order["seed"], **order["limits"]}
        run = solver.run(instance, timeout=timeout, file=file, **settings)
    except ProgramFault as fault:
        facts["stderr"] = fault.stderr
        raise
    facts |= _times(run.cpu_seconds, run.wall_seconds) | {"stderr": run.stderr}
    if run.silent and any(cheapest_insertions(instance, [], only_fitting=True)):
        raise ProgramFault("unreadable", "the program gave no routes, though a point is in reach")
    return _checked(instance, run.solution, facts)


def _ask_adapter(
    adapter: Adapter, timeout: float, instance: Instance, order: Mapping[str, Any], facts: Json
) -> Solution:
    """The adapter lives from run to run, and its start-up is not timed. A fault restarts it."""
    port = _PORTS.setdefault((threading.get_ident(), adapter.words), Port(adapter.words, timeout))
    try:
        port.timeout = START_SECONDS
        port.start()
        request = _request(adapter, order) | {"instance": instance_as_sent(instance, port.features)}
        if lacking := sorted(needs_of(request).intersection(CONSTRAINTS) - port.features):
            raise ProgramFault("unsupported", f"the port did not ask for {' or '.join(lacking)}")
        port.timeout, before = timeout, port.cpu_seconds()
        reply = port.ask(request)
        spent = max(0.0, port.cpu_seconds() - before)
    except PortFault as fault:
        kind = getattr(fault, "kind", "hang" if isinstance(fault, Hang) else "crash")
        raise ProgramFault(kind, str(fault)) from None
    finally:
        facts |= {"implementation": port.name or short_name(adapter.words), "stderr": port.stderr}
    if reply["status"] != "ok":
        reason = clipped(str(reply.get("message", "it gave no reason")))
        kind = "unsupported" if reply["status"] == "unsupported" else "error"
        raise ProgramFault(kind, f"the port replied {reply['status']}: {reason}")
    facts |= _times(spent, port.seconds)
    keys = ("routes", "vehicles", "score", "lengths", "iterations", "upper_bound", "optimal")
    try:
        return solution_from_json({key: reply["result"].get(key) for key in keys})
    except InputError as error:
        raise ProgramFault("unreadable", clipped(f"the result is no solution: {error}")) from None


def _request(adapter: Adapter, order: Mapping[str, Any]) -> Json:
    """The protocol sends only the limits that are set, and the parameters that are not default."""
    row = None if adapter.own else registry.ALGORITHMS.get(order["algorithm"])
    defaults = as_settings(row.defaults) if row else {}
    changed = {k: v for k, v in order["parameters"].items() if v != defaults.get(k)}
    request = {"op": "solve", "seed": order["seed"], "parameters": changed or None}
    request |= {"algorithm": None if adapter.own else order["algorithm"], **order["limits"]}
    return {key: value for key, value in request.items() if value is not None}


def _times(cpu: float | None, wall: float) -> Json:
    return {"cpu_seconds": cpu and round(cpu, 6), "wall_seconds": round(wall, 6)}


def _checked(instance: Instance, solution: Solution, facts: Json) -> Solution:
    """No check of routes can confirm a bound, so it is set apart as the solver's claim."""
    verdict = verify(instance, solution)
    faults = verdict.violations
    if {fault.kind for fault in faults} == {"required_missing"}:
        facts |= {"missing": [fault.point for fault in faults], "proved": False}
        raise ProgramFault("no_plan", f"the plan lacks required visits: {faults[0].message}")
    if not verdict.feasible:
        reasons = [*(fault.message for fault in faults[:3]), *verdict.hints]
        facts["rejected_routes"] = [list(route) for route in solution.routes]
        raise ProgramFault("infeasible", f"the answer fails the check: {'; '.join(reasons)}")
    if solution.optimal or solution.upper_bound is not None:
        bounds = [solution.upper_bound, verdict.score if solution.optimal else None]
        facts["claimed_bound"] = min(bound for bound in bounds if bound is not None)
    del facts["stderr"]
    lengths = tuple(length or 0.0 for length in verdict.lengths)
    vehicles = verdict.vehicles if instance.names_vehicles else None
    return Solution(
        solution.routes, verdict.score, lengths, iterations=solution.iterations, vehicles=vehicles
    )


def close_adapters() -> None:
    """End the adapters that this thread has started."""
    for thread, words in list(_PORTS):
        if thread == threading.get_ident():
            _PORTS.pop((thread, words)).stop(grace=1.0)


def checked_port(command: str | None, local: bool) -> tuple[str, ...]:
    """The words of an adapter's command, if there is one, once it has been seen to answer.

    On a cluster only the workers need to have it.
    """
    words = () if command is None else split_command(command)
    if words and local:
        check_startable(words)
        with Port(words, START_SECONDS) as port:
            try:
                port.start()
            except PortFault as fault:
                advice = "a program that is no adapter is run with --command"
                raise InputError(f"{command}: {fault}; {advice}\n{port.stderr}".strip()) from None
    return words


def short_name(words: Sequence[str]) -> str:
    """``python tabu.py {instance}`` is called tabu, and ``./build/solver --fast`` solver."""
    scripts = (".py", ".js", ".mjs", ".jar", ".jl", ".sh", ".rb", ".pl", ".r", ".dll")
    names = [Path(word).stem for word in words if word.lower().endswith(scripts)]
    names += [module for flag, module in pairwise(words) if flag == "-m" and "python" in words[0]]
    return clipped([*names, Path(words[0]).name.removesuffix(".exe")][0], 40)


def fingerprint(words: Sequence[str]) -> str:
    """A checksum of the files that a command names. It changes when the solver is rebuilt."""
    digest = hashlib.sha256()
    for path in filter(os.path.isfile, [shutil.which(words[0]) or "", *words[1:]]):
        with suppress(OSError), open(path, "rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()[:16]
