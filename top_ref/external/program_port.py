"""A plain program dressed as a port, so that level 1 can test it without an adapter."""

import shlex
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path

from top_ref import formats
from top_ref.checker import verify
from top_ref.external.port import LONGEST_REPLY, Hang, Port
from top_ref.external.program import INSTANCE_FILES, Program, ProgramFault, check_startable
from top_ref.external.protocol import Json, features_of
from top_ref.external.sending import instance_as_received
from top_ref.formats.json_format import solution_to_json
from top_ref.model.errors import InputError
from top_ref.model.instance import Instance


class ProgramPort(Port):
    """Each ``solve`` request is one run of the program. It supports nothing else."""

    def __init__(
        self, program: Program, timeout: float, show: Callable[[str], object], features: list[str]
    ) -> None:
        super().__init__(program.words, timeout, show)
        self.program, self.features = program, features_of(features)
        self._cpu_seconds = 0.0

    def start(self) -> None:
        check_startable(self.command)

    def cpu_seconds(self) -> float:
        return self._cpu_seconds

    def arguments(self) -> list[str]:
        numbering = self.program.numbered_from
        words = [] if numbering is None else ["--numbered-from", str(numbering)]
        words += ["--features", ",".join(sorted(self.features))] if self.features else []
        return [*words, "--command", shlex.join(self.command)]

    def ask(self, request: Json, extra_seconds: float = 0.0, longest: int = LONGEST_REPLY) -> Json:
        self.stderr, self.seconds = "", 0.0
        if request["op"] != "solve" or "time_limit" not in request:
            return {"status": "unsupported", "message": "a plain program has only level 1"}
        instance = instance_as_received(request["instance"])
        if reason := self._why_not(instance):
            return {"status": "unsupported", "message": reason}
        limits = {key: request.get(key) for key in ("time_limit", "iterations")}
        seed, timeout = request.get("seed", 0), self.timeout + extra_seconds
        began = time.perf_counter()
        try:
            answer = self.program.run(instance, seed=seed, timeout=timeout, **limits)
        except ProgramFault as fault:
            self.stderr = fault.stderr
            raise Hang(str(fault)) if fault.kind == "hang" else fault from None
        finally:
            self.seconds = time.perf_counter() - began
        self._cpu_seconds += answer.cpu_seconds or 0.0
        self._heard(answer.stderr.encode())
        result = solution_to_json(answer.solution) | {"certificate": answer.solution.certificate}
        if result["score"] is None:  # a program need not print its score
            result["score"] = verify(instance, answer.solution).score
        result["missing"] = sorted(set(instance.required).difference(*answer.solution.routes))
        return {"status": "ok", "result": result}

    def _why_not(self, instance: Instance) -> str | None:
        """A program gets only the format that its command names, and Chao's by default."""
        named = self.program.placeholders.intersection(INSTANCE_FILES) or {"instance"}
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
            for suffix in sorted({Path(name).suffix or ".txt" for name in named} - {".json"}):
                try:
                    formats.write(instance, Path(folder, f"instance{suffix}"))
                except InputError:
                    return f"a {suffix} file cannot hold this instance, but {{instance.json}} can"
        return None
