"""A run in words: numbered steps, each with its reasons and its pictures.

The events say what an algorithm chose. A story finds out what it chose from, by keeping its own
copy of the state and of the random stream, and by calling the algorithm's own functions on them.
So the algorithms know nothing of it, and pay nothing for it.
"""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from textwrap import wrap
from typing import Any

from top_ref.construct.ties import TIE
from top_ref.model.instance import Instance
from top_ref.model.network import Network
from top_ref.model.solution import Solution
from top_ref.model.stream import Stream
from top_ref.model.trace import Event, NewBest
from top_ref.model.wording import amount, counted

Routes = Sequence[Sequence[int]]

WIDTH = 100
LONGEST_LIST, KEPT_AT_EACH_END = 50, 20
"""Unless the story is told in full, a longer list of points loses its middle."""


@dataclass(frozen=True)
class Panel:
    """One small picture. Routes are lists of the network's nodes."""

    caption: str
    routes: Routes
    ringed: Sequence[int] = ()


@dataclass(frozen=True)
class ToldStep:
    """One step, and a sentence on what was passed over before it."""

    heading: str
    details: Sequence[str]
    panels: Sequence[Panel]
    passed_over: str


class Story(ABC):
    """The steps of one run. Unless it is told in full, only the first few of a kind are kept."""

    def __init__(
        self, instance: Instance, name: str, parameters: Any, seed: int, in_full: bool
    ) -> None:
        self.network, self.name, self.parameters = Network(instance), name, parameters
        self.in_full = in_full
        self.stream = Stream(seed)
        """While an event is being heard, this is as the run's stream was at the event before."""
        self.steps: list[ToldStep] = []
        self.best: float | None = None
        self.seen: Counter[str] = Counter()
        self._passed_over: Counter[str] = Counter()
        self.begin()

    def begin(self) -> None:  # noqa: B027
        """Set up the story's copy of the algorithm's state, if it needs one."""

    @abstractmethod
    def hear(self, event: Event) -> None:
        """Tell an event, if it is wanted, and bring the copy of the state up to date."""

    def observe(self, event: Event, draws: int) -> None:
        """The ``trace`` argument of ``solve``."""
        self.hear(event)
        if isinstance(event, NewBest):
            self.best = event.score
        for _ in range(draws - self.stream.draws):
            self.stream.word()

    def is_best(self, score: float) -> bool:
        """Whether a score beats all before it. The event that says so has yet to come."""
        return self.best is None or score > self.best + TIE

    def wants(self, kind: str, most: int, anyway: bool = False) -> bool:
        """Count one more of a kind, and say whether to tell it."""
        self.seen[kind] += 1
        wanted = self.in_full or anyway or self.seen[kind] <= most
        if not wanted:
            self._passed_over[kind] += 1
        return wanted

    def tell(self, heading: str, details: Iterable[str] = (), *panels: Panel) -> None:
        """Add a step."""
        passed = ", ".join(counted(count, kind) for kind, count in self._passed_over.items())
        self.steps.append(ToldStep(heading, list(details), panels, passed))
        self._passed_over.clear()

    def tell_solution(
        self, name: str, score: float, routes: Routes, details: Iterable[str] = ()
    ) -> None:
        """Add a step that gives a whole solution."""
        heading = f"{name} scores {self.score(score)}{', the best so far' * self.is_best(score)}"
        panel = Panel(f"{name}: {self.score(score)}", routes)
        self.tell(f"{heading}: {self.routes(routes)}.", details, panel)

    def finish(self, solution: Solution) -> None:
        """Add the last step."""
        score = amount(solution.score or 0)
        heading = f"The answer scores {score}, after {counted(solution.iterations, 'iteration')}."
        self.tell(heading, self.closing_words(), Panel(f"The answer: {score}", solution.routes))

    def closing_words(self) -> Iterable[str]:
        """The details of the last step."""
        return ()

    def lines(self) -> Iterator[str]:
        """The text."""
        digits = len(str(len(self.steps)))
        indent = " " * (digits + 2)
        advice = " Add --all to see them."
        for number, step in enumerate(self.steps, start=1):
            if step.passed_over:
                yield f"{indent}[Not told: {step.passed_over}.{advice}]"
                advice = ""
            heading = f"{number:{digits}}. {step.heading}"
            for line in (heading, *(indent + detail for detail in step.details)):
                yield from _folded(line, indent + "  ")

    def score(self, score: float) -> str:
        """A solution's score, with the base score that the events leave out."""
        return amount(score + self.network.instance.base_score)

    def listed(self, items: Iterable[object], between: str = " ") -> str:
        """A list on one line."""
        words = [str(item) for item in items]
        if len(words) > LONGEST_LIST and not self.in_full:
            words = [*words[:KEPT_AT_EACH_END], "...", *words[-KEPT_AT_EACH_END:]]
        return between.join(words)

    def route(self, nodes: Sequence[int]) -> str:
        """A route as the answer writes it."""
        return self.listed(self.network.as_points([nodes])[0]) if len(nodes) > 2 else "unused"

    def routes(self, routes: Routes) -> str:
        """The routes of a solution on one line."""
        return self.listed(map(self.route, routes), " | ")


def rounded(value: float) -> str:
    """A length or a key, with just the digits that a reader needs to follow a choice."""
    return f"{value:.4g}" if abs(value) < 1000 else f"{value:.0f}"


def _folded(line: str, indent: str) -> list[str]:
    """A long line breaks first before its list, so that routes stay whole where they can."""
    head, colon, tail = line.rpartition(": ")
    parts = [head + ":", indent + tail] if colon and len(line) > WIDTH else [line]
    return [piece for part in parts for piece in wrap(part, WIDTH, subsequent_indent=indent)]
