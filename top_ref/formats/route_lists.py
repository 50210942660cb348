"""Routes as plain lists: one a line, after "Route k:", or in brackets that may span lines."""

import re
from dataclasses import dataclass, field

from top_ref.formats.files import excerpt, located, warn
from top_ref.formats.numbers import parse_number, parse_whole
from top_ref.model.errors import InputError

_COMMENT = re.compile(r"#(?! ?[0-9]+ ?:)|^#|//")
_ROUTE_LABEL = re.compile(
    r"(?:route|tour|path|vehicle|truck|trip|day)s?(?:[ _]?#? ?[0-9]+)? ?(?:\([^()]*\))? ?[:=]"
    r"|[0-9]+ ?:",
    re.IGNORECASE,
)
_SCORE_CLAIM = re.compile(
    r"(?:total[ _])?(?:score|profit|prize|reward)\b[ :=]*([0-9][0-9.e+-]*)(?: .*)?", re.IGNORECASE
)
_REMARK = re.compile(r"[(|] ?[A-Za-z].*")
_BETWEEN_POINTS = re.compile(r'-{1,3}>|=>|[→–]|(?<=[0-9])-(?!-?>)|- |[\s,;"]+')
_LIST_OF_POINTS = re.compile(r"(?<![\w.:-])[0-9]{1,9}(?:[ ,;→]+| ?-> ?)[0-9]{1,9}(?![\w.:])|\[")


@dataclass
class Listing:
    """A file's routes and claims, with the numbers as they stand."""

    kind: str
    routes: list[list[int]] = field(default_factory=list)
    score: float | None = None
    lengths: tuple[float, ...] | None = None
    numberings: tuple[int, ...] = (0, 1)
    """What the first point's number can be in this format."""
    prefers_zero: bool = False
    """Whether the format's convention settles a doubt in favour of 0."""


def parse(text: str) -> Listing:
    """Read the routes and any claimed score. Other lines of words are named in a warning."""
    reader = _Reader()
    for number, line in enumerate(text.split("\n"), start=1):
        if line := _COMMENT.split(" ".join(line.split()), maxsplit=1)[0].strip():
            with located(f"line {number}"):
                reader.read_line(line)
    if reader.depth:
        raise InputError("a bracket is never closed; is the file cut short?")
    if not (reader.listing.routes or reader.saw_brackets or reader.listing.score == 0):
        raise InputError("found no routes; a solution with none is written as []")
    if reader.passed_over:
        lines = ", ".join(map(excerpt, reader.passed_over[:3]))
        more = ", and more" if len(reader.passed_over) > 3 else ""
        warn(f"these lines of the solution were not checked: {lines}{more}")
    return reader.listing


@dataclass
class _Reader:
    listing: Listing = field(default_factory=lambda: Listing("a route a line"))
    depth: int = 0
    saw_brackets: bool = False
    unfinished: bool = False
    """Whether the next points belong to the last route."""
    numbered: bool = False
    """Whether the routes carry their numbers, so that a line without one is no new route."""
    passed_over: list[str] = field(default_factory=list)

    def read_line(self, line: str) -> None:
        listing = self.listing
        if label := _ROUTE_LABEL.match(line):
            vrplib = "#" in label[0]  # its depot is 0, and is left out
            listing.kind = "VRPLIB's routes" if vrplib else "'Route k:' lists"
            listing.prefers_zero = vrplib
            rest = line[label.end() :]
            if label[0].lower().startswith(("routes", "vehicles")) and rest.strip().isdecimal():
                self.passed_over.append(line)  # a count
                return
            listing.routes.append([])
            self.unfinished, self.numbered = True, any(map(str.isdigit, label[0]))
            self._add_points(rest)
        elif claim := _SCORE_CLAIM.fullmatch(line):
            listing.score = float(parse_number(claim[1], "the score"))
        elif not line[0].isalpha():
            self._add_points(line)
        elif _LIST_OF_POINTS.search(line):
            raise InputError(
                f"cannot tell whether {excerpt(line)} is a route: "
                "begin it with 'Route k:', or with # if it is a comment"
            )
        else:
            self.passed_over.append(line)

    def _add_points(self, text: str) -> None:
        routes, text = self.listing.routes, _REMARK.sub("", text).strip()
        for piece in re.split(r"([][()])", text):
            if piece in ("[", "("):
                self.depth, self.saw_brackets = self.depth + 1, True
            elif piece in ("]", ")"):
                if not self.depth:
                    raise InputError("a bracket closes that was never opened")
                self.depth, self.unfinished = self.depth - 1, False
            elif words := [word for word in _BETWEEN_POINTS.split(piece) if word]:
                if not self.unfinished and self.numbered:
                    raise InputError(
                        f"cannot tell which route {excerpt(text)} belongs to: "
                        "put each route on one line, or in brackets"
                    )
                if not self.unfinished:
                    routes.append([])
                routes[-1] += [parse_whole(word, "a point", signed=True) for word in words]
                self.unfinished = True
        if self.unfinished and routes[-1] and not self.depth and not text.endswith(("->", "→")):
            self.unfinished = False
