"""What a solution file says besides its routes: a score, an upper bound, that it is optimal."""

import re
from dataclasses import dataclass, field
from math import fsum, isclose
from typing import NamedTuple

from top_ref.formats.values.numbers import parse_number
from top_ref.model.solution import plain_number

_VALUE = (
    r"(?: is| of| was)? ?[:= ] ?(?P<number>[0-9]{1,3}(?:,[0-9]{3})+(?:\.[0-9]+)?"
    r"|[0-9]+(?:[.,][0-9]*)?(?:e[+-]?[0-9]+)?)(?P<rest>(?: .*)?)"
)
_SCORE = re.compile(
    r"(?P<before>(?:(?:the|best|total|final|overall|max|maximum|collected|solution|team|sum of"
    r"|optimal|optimum|found) ?)*)"
    r"(?:(?P<sure>score|profit|prize|reward)s?|objective(?: function)?|obj\.?|value"
    r"|(?<=best|imum|imal|otal))"
    r"(?: (?:value|collected|found|achieved|obtained|total))*" + _VALUE
)
_BOUND = re.compile(
    r"(?:(?:best|final|proven|proved) )?(?:upper ?bound|ub|dual bound|bound)" + _VALUE
)
_OPTIMAL = re.compile(
    r"(?:(?:solver |solution )?status ?[:= ] ?)?(?:(?:the |this )?solution is |is )?"
    r"(?:(?:proven|proved|provably|solved)(?: to be| to)? )?(?:optimal(?:ity)?|optimum)"
    r"(?: solution)?(?: found| proven| proved)?(?: ?[:=] ?(?P<answer>true|yes|1|false|no|0))?[.!:]?"
)
_BETWEEN_PHRASES = re.compile(r"[;|()]|,(?= ?[a-z])")

WEAK, PLAIN, TOTAL = range(3)
"""How surely a line gives the whole score: "objective", "profit", "total profit"."""


class Stated(NamedTuple):
    """A score, where it stood among the routes, and whether it stood on a route's own line."""

    value: float
    rank: int
    routes_above: int
    of_a_route: bool
    text: str


@dataclass
class Claims:
    """The claims that ``verify`` can check, and the text that it cannot."""

    scores: list[Stated] = field(default_factory=list)
    upper_bound: float | None = None
    optimal: bool = False
    unchecked: list[str] = field(default_factory=list)

    def read(self, text: str, routes_above: int = 0, *, of_a_route: bool = False) -> bool:
        """Take the claims in a line, and say if there were any. The rest of it is ``unchecked``."""
        plain = " ".join(re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", text[:500]).lower().split())
        phrases = [phrase.strip() for phrase in _BETWEEN_PHRASES.split(plain) if phrase.strip()]
        found, rest = False, []
        while phrases:
            phrase = phrases.pop(0)
            match = (
                _BOUND.fullmatch(phrase) or _SCORE.fullmatch(phrase) or _OPTIMAL.fullmatch(phrase)
            )
            if match is None or re.match(r" [0-9]", match.groupdict().get("rest") or ""):
                rest.append(phrase)
                continue
            found = True
            self._take(match, Stated(0, WEAK, routes_above, of_a_route, text))
            phrases[:0] = filter(None, [match.groupdict().get("rest", "").strip()])
        if found:
            self.unchecked += [phrase for phrase in rest if re.search("[0-9]", phrase)]
        return found

    def _take(self, match: re.Match[str], place: Stated) -> None:
        if match.re is _OPTIMAL:
            self.optimal |= match["answer"] not in ("false", "no", "0")
            return
        digits = re.sub(r",(?=[0-9]{3}\b)", "", match["number"]).replace(",", ".")
        value = plain_number(float(parse_number(digits, "the claim")))
        if match.re is _BOUND:
            if self.upper_bound not in (None, value):
                self.unchecked.append(f"upper bound {self.upper_bound}")
            self.upper_bound = value
            return
        self.optimal |= "optim" in match["before"]
        rank = WEAK if not match["sure"] else TOTAL if match["before"] else PLAIN
        self.scores.append(place._replace(value=value, rank=rank))

    def score(self, routes: int) -> float | None:
        """The claimed total. Any other score that the file gives joins the ``unchecked``.

        A score for each route adds up to one. Of the scores in a log, the last counts.
        """
        parts = self._one_for_each_route(routes)
        wholes = [each for each in self.scores if each not in parts and not each.of_a_route]
        if wholes:
            total = max(reversed(wholes), key=lambda each: each.rank).value
        else:
            total = plain_number(fsum(part.value for part in parts)) if parts else -1
        summed = parts if isclose(fsum(part.value for part in parts), total) else []
        others = (each for each in self.scores if each.value != total and each not in summed)
        self.unchecked += [each.text for each in others]
        return None if total < 0 else total

    def _one_for_each_route(self, routes: int) -> list[Stated]:
        parts = [each for each in self.scores if each.of_a_route]
        for rank in (PLAIN, TOTAL):
            parts = (
                parts or [each for each in self.scores if each.rank == rank and routes > 1][:routes]
            )
        places = [each.routes_above for each in parts]
        return parts if places in (list(range(routes)), list(range(1, routes + 1))) else []
