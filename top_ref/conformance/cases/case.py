"""A test case: a request, and what the reference knows about the right reply."""

from contextlib import suppress
from dataclasses import dataclass
from math import inf

from top_ref.claims import Evidence
from top_ref.conformance.adapter import answer
from top_ref.external.protocol import OWN_SOLVER, Json, needs_of
from top_ref.external.sending import instance_as_received
from top_ref.formats.json_format import solution_from_json, solution_to_json
from top_ref.model.errors import InfeasibleError
from top_ref.solving import solve

LARGEST_PROVED, PROOF_ITERATIONS = 20, 20_000
"""The most points for which the optimum is worked out on the spot, and the allowance for that."""

SMALL_POINTS, SHORT_RUN = 60, 100
"""A case of up to so many points and iterations has the plain timeout."""

MOST_LEVEL_1_WORK = 30.0
"""A solver has a time limit, so only its set-up grows with the instance."""


@dataclass(frozen=True)
class Case:
    """A request, and what the reply must be. The fields are the keys of a fixture."""

    name: str
    level: int
    request: Json
    expect: Json | None = None
    """The reply, without ``id`` and ``message``. Level 1 has none: any sound answer passes.
    At another level, ``None`` means that the reference has not been asked yet."""
    tolerance: float = 0.0
    """The relative error allowed in the result's numbers."""
    optimum: float | None = None
    best_known: float | None = None
    solution: Json | None = None
    """Level 1 only: the proven best score or else a possible one, and routes that reach it."""
    feature: str = ""
    """What a port must have asked for, where the request itself does not show it."""
    working: tuple[str, ...] = ()
    """How the expected reply follows from the rules, where it was not just recorded."""

    @property
    def topic(self) -> str:
        """What the case tests, as reports and filters name it: an algorithm or a block."""
        operation = self.request["op"]
        return str(self.request.get("algorithm", OWN_SOLVER) if operation == "solve" else operation)

    @property
    def needs(self) -> frozenset[str]:
        """The features that a port must have asked for before it is sent this case."""
        return needs_of(self.request).union(filter(None, [self.feature]))

    @property
    def points(self) -> int:
        """The size of the instance, or 0 if there is none."""
        return len(self.request.get("instance", {}).get("scores", ()))

    @property
    def known(self) -> Evidence:
        """What the case says about the optimum."""
        routes = None if self.solution is None else solution_from_json(self.solution)
        if self.optimum is not None:
            return Evidence(self.optimum, self.optimum, "the optimum is", routes)
        score = -inf if self.best_known is None else self.best_known
        return Evidence(score, inf, "the best known solution scores", routes)

    @property
    def work(self) -> float:
        """By how much the timeout is multiplied: it grows with points² × iterations."""
        if self.expect is not None and self.expect["status"] != "ok":
            return 1.0
        iterations = (self.expect or {}).get("result", self.request).get("iterations", 0)
        work = max(1.0, (self.points / SMALL_POINTS) ** 2 * max(1.0, iterations / SHORT_RUN))
        return min(work, MOST_LEVEL_1_WORK) if self.level == 1 else float(work)

    def answered(self) -> "Case":
        """The case with its expected reply, which the reference works out now if need be."""
        if self.level == 1 or self.expect is not None:
            return self
        return from_reference(self.name, self.level, self.request)


def from_reference(name: str, level: int, request: Json) -> Case:
    """The case that expects what the reference does with a request."""
    if level == 1:
        return level_1_case(name, request, _proof(request["instance"]))
    expect = {key: value for key, value in answer(request).items() if key != "message"}
    tolerance = 1e-12 if request["op"] in ("solve", "verify") else 0.0  # for decimal scores
    return Case(name, level, request, expect, 1e-9 if rests_on_sines(request) else tolerance)


def level_1_case(name: str, request: Json, best: Json) -> Case:
    """A case whose gap is from a solution's score, which is the optimum if its bound is too."""
    routes = {key: value for key, value in best.items() if key in ("routes", "vehicles")} or None
    if best.get("upper_bound", inf) == best.get("score"):
        return Case(name, 1, request, optimum=best["score"], solution=routes)
    return Case(name, 1, request, best_known=best.get("score"), solution=routes)


def rests_on_sines(request: Json) -> bool:
    """Whether the last bits of the lengths depend on the maths library."""
    return bool(request.get("instance", {}).get("metric") == "great_circle")


def _proof(data: Json) -> Json:
    instance = instance_as_received(data)
    with suppress(InfeasibleError):
        if instance.size <= LARGEST_PROVED:
            return solution_to_json(solve(instance, "exact", iterations=PROOF_ITERATIONS))
    return {}
