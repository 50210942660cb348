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
from top_ref.external.families import cpu_seconds
from top_ref.external.port import Port
from top_ref.external.process import Hang, PortFault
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


@dataclass(frozen=True)
class External:
    """Another solver, and the seconds of wall time after which one of its runs has hung."""

    solver: Program | Adapter
    timeout: float


class Fault(Exception):
    """A run that gave no feasible answer. ``kind`` is one of those in docs/experiments.md."""

    def __init__(self, kind: str, message: str) -> None:
        super().__init__(message)
        self.kind = kind


def solve_externally(
    external: External, instance: Instance, order: Mapping[str, Any], file: Path | None, facts: Json
) -> Solution:
    """The checked solution, or a ``Fault``. Either way, ``facts`` gets what is known of the run."""
    if isinstance(external.solver, Adapter):
        solution = _ask_adapter(external.solver, external.timeout, instance, order, facts)
    else:
        facts["implementation"] = order["algorithm"]
        try:
            answer = external.solver.run(
                instance, seed=order["seed"], timeout=external.timeout, file=file, **order["limits"]
            )
        except ProgramFault as fault:
            facts["stderr"] = fault.stderr
            raise Fault(fault.kind, str(fault)) from None
        facts |= _times(answer.cpu_seconds, answer.wall_seconds) | {"stderr": answer.stderr}
        solution = answer.solution
        if answer.silent and _something_fits(instance):
            raise Fault("unreadable", "the program gave no routes at all")
    return _checked(instance, solution, facts)


def _ask_adapter(
    adapter: Adapter, timeout: float, instance: Instance, order: Mapping[str, Any], facts: Json
) -> Solution:
    """The adapter lives from run to run, and its start-up is not timed. A fault restarts it."""
    port = _PORTS.setdefault((threading.get_ident(), adapter.words), Port(adapter.words, timeout))
    try:
        if port.pid is None:
            port.timeout = START_SECONDS
            port.start()
        request = _request(adapter, instance, order)
        if lacking := needs_of(request).intersection(CONSTRAINTS) - port.features:
            raise Fault("unsupported", f"the port did not ask for {' or '.join(sorted(lacking))}")
        port.timeout, before = timeout, cpu_seconds(pid := port.pid or 0)
        reply = port.ask(request)
        spent = max(0.0, cpu_seconds(pid) - before)
    except PortFault as fault:
        raise Fault("hang" if isinstance(fault, Hang) else "crash", str(fault)) from None
    finally:
        facts |= {"implementation": port.name or short_name(adapter.words), "stderr": port.stderr}
    if reply["status"] != "ok":
        reason = clipped(str(reply.get("message", "it gave no reason")))
        kind = "unsupported" if reply["status"] == "unsupported" else "error"
        raise Fault(kind, f"the port replied {reply['status']}: {reason}")
    facts |= _times(spent, port.seconds)
    keys = ("routes", "vehicles", "score", "lengths", "iterations", "upper_bound", "optimal")
    try:
        return solution_from_json({key: reply["result"].get(key) for key in keys})
    except InputError as error:
        raise Fault("unreadable", f"the result is no solution: {clipped(str(error))}") from None


def _request(adapter: Adapter, instance: Instance, order: Mapping[str, Any]) -> Json:
    """The protocol sends only the limits that are set, and the parameters that are not default."""
    row = None if adapter.own else registry.ALGORITHMS.get(order["algorithm"])
    defaults = as_settings(row.defaults) if row else {}
    changed = {k: v for k, v in order["parameters"].items() if v != defaults.get(k)}
    request = {"op": "solve", "instance": instance_as_sent(instance), "seed": order["seed"]}
    optional = {"algorithm": None if adapter.own else order["algorithm"], **order["limits"]}
    optional["parameters"] = changed or None
    return request | {key: value for key, value in optional.items() if value is not None}


def _something_fits(instance: Instance) -> bool:
    """Silence is a right answer only where no point can be visited."""
    return any(cheapest_insertions(instance, [], only_fitting=True))


def _times(cpu: float | None, wall: float) -> Json:
    return {"cpu_seconds": cpu and round(cpu, 6), "wall_seconds": round(wall, 6)}


def _checked(instance: Instance, solution: Solution, facts: Json) -> Solution:
    """No check of routes can confirm a bound, so it is set apart as the solver's claim."""
    verdict = verify(instance, solution)
    if {violation.kind for violation in verdict.violations} == {"required_missing"}:
        facts |= {"missing": [violation.point for violation in verdict.violations], "proved": False}
        raise Fault("no_plan", f"the plan lacks required visits: {verdict.violations[0].message}")
    if not verdict.feasible:
        reasons = [violation.message for violation in verdict.violations[:3]] + [*verdict.hints]
        facts["rejected_routes"] = [list(route) for route in solution.routes]
        raise Fault("infeasible", f"the answer fails the check: {'; '.join(reasons)}")
    if solution.optimal or solution.upper_bound is not None:
        bounds = [solution.upper_bound, verdict.score if solution.optimal else None]
        facts["claimed_bound"] = min(bound for bound in bounds if bound is not None)
    del facts["stderr"]
    lengths = tuple(length or 0.0 for length in verdict.lengths)
    vehicles = verdict.vehicles if instance.names_vehicles else None
    return Solution(
        solution.routes, verdict.score, lengths, iterations=solution.iterations, vehicles=vehicles
    )


_PORTS: dict[tuple[int, tuple[str, ...]], Port] = {}
"""The adapters that this process has started, by thread and command."""


def close_adapters() -> None:
    """End the adapters that this thread has started."""
    for thread, words in list(_PORTS):
        if thread == threading.get_ident():
            _PORTS.pop((thread, words)).__exit__(None)


def checked_port(command: str | None, local: bool) -> tuple[str, ...]:
    """The words of an adapter's command, if there is one. On a cluster, only workers need it."""
    words = () if command is None else split_command(command)
    if words and local:
        check_startable(words)
        greet(words)
    return words


def greet(words: Sequence[str]) -> None:
    """Raise now, and only once, what would make every run of an adapter fail."""
    with Port(words, START_SECONDS) as port:
        try:
            port.start()
        except PortFault as fault:
            log = f"\n{port.stderr.strip()}" if port.stderr.strip() else ""
            advice = "a program that is no adapter is run with --command"
            raise InputError(f"{' '.join(words)}: {fault}; {advice}{log}") from None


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
