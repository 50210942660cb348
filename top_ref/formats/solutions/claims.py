"""What a solution file says besides its routes, as ``key: value``: a score, a bound, a status."""

import re
from dataclasses import dataclass, field
from math import fsum, isclose
from typing import NamedTuple

from top_ref.formats.values.numbers import parse_number
from top_ref.model.solution import plain_number

SCORE_KEYS = ("score", "profit", "prize", "reward")
VALUE_KEYS = ("objective value", "objective", "obj", "value")
"""These may as well be a cost, so they count only where no score is given."""
BOUND_KEYS = ("upper bound", "ub", "bound")

_KEYS = "|".join(SCORE_KEYS + VALUE_KEYS + BOUND_KEYS)
_NUMBER = re.compile(
    rf"(?:(?:best|total|final|collected) )*(?P<key>{_KEYS})s? ?[:= ] ?(?P<value>[0-9][0-9.,e+-]*)"
)
_OPTIMAL = re.compile(r"(?:status ?[:= ] ?)?optimal|optimal ?[:=] ?(?:true|yes|(?P<no>false|no))")
_BETWEEN_PHRASES = re.compile(r"[;|()]|,(?= ?[a-z])|(?<=[0-9]) (?=[a-z])")


class _Score(NamedTuple):
    value: float
    key: str
    routes_above: int
    on_a_routes_line: bool
    text: str


@dataclass
class Claims:
    """The claims that ``verify`` can check, and the text that it cannot."""

    scores: list[_Score] = field(default_factory=list)
    upper_bound: float | None = None
    optimal: bool = False
    unchecked: list[str] = field(default_factory=list)

    def read(self, text: str, routes_above: int = 0, *, of_a_route: bool = False) -> bool:
        """Take the claims in a line, and say if there were any. The rest of it is ``unchecked``."""
        plain = " ".join(re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", text[:500]).lower().split())
        phrases = [phrase.strip() for phrase in _BETWEEN_PHRASES.split(plain) if phrase.strip()]
        rest = []
        for phrase in phrases:
            if status := _OPTIMAL.fullmatch(phrase):
                self.optimal |= not status["no"]
            elif claim := _NUMBER.fullmatch(phrase):
                value = plain_number(float(parse_number(claim["value"], "the claim")))
                if claim["key"] not in BOUND_KEYS:
                    self.scores.append(_Score(value, claim["key"], routes_above, of_a_route, text))
                    continue
                if self.upper_bound not in (None, value):
                    self.unchecked.append(f"upper bound {self.upper_bound}")
                self.upper_bound = value
            else:
                rest.append(phrase)
        if found := len(rest) < len(phrases):
            self.unchecked += rest
        return found

    def score(self, routes: int) -> float | None:
        """The claimed total. Any other score that the file gives joins the ``unchecked``.

        A score for each route adds up to one. In a log, the last below the routes counts.
        """
        scores = [each for each in self.scores if each.key in SCORE_KEYS] or self.scores
        parts = _one_for_each_route(scores, routes)
        added = plain_number(fsum(part.value for part in parts))
        below = [each for each in self.scores if each.routes_above == routes and not parts]
        scores = [each for each in below if each in scores] or below or scores
        wholes = [each for each in scores if each not in parts and not each.on_a_routes_line]
        total = wholes[-1].value if wholes else added if parts else None
        counted = parts if total is not None and isclose(added, total) else []
        self.unchecked += [s.text for s in self.scores if s.value != total and s not in counted]
        return total


def _one_for_each_route(scores: list[_Score], routes: int) -> list[_Score]:
    """They stand on the routes' own lines, or one above each route, or one below each."""
    parts = [each for each in scores if each.on_a_routes_line]
    parts = parts or (scores[:routes] if routes > 1 else [])
    places = [each.routes_above for each in parts]
    return parts if places in (list(range(routes)), list(range(1, routes + 1))) else []
