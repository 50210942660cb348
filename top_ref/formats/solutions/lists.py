"""Routes as lists: one a line, after "Route k:", in brackets, or as ``solve`` prints them."""

import re
from dataclasses import dataclass, field
from itertools import compress

from top_ref.files import excerpt, located
from top_ref.formats.solutions.names import Names, find_vehicles, vehicles_named
from top_ref.formats.solutions.numbering import BY_LABEL, Listing, refuse_pairs
from top_ref.formats.values.numbers import parse_whole
from top_ref.model.errors import InputError

_COMMENT = re.compile(r"#(?! ?[0-9]+ ?(?:\([^()]*\))? ?:)|^#|//")
_ROUTE_LABEL = re.compile(
    r"(?:(?:best|final) )?"
    r"(?P<name>(?:route|tour|path|vehicle|van|truck|trip|day)s?"
    r"(?:[ _]?#? ?(?P<number>[0-9]{1,9}))?)"
    r" ?(?:\((?P<remark>[^()]*)\))? ?[:=]|[0-9]+ ?:",
    re.IGNORECASE,
)
_REMARK = re.compile(r"\( ?([A-Za-z][^()]*)\)?|\| ?([A-Za-z].*)")
_BETWEEN_POINTS = re.compile(r'-{1,3}>|=>|[→–]|(?<=[0-9])-(?!-?>)|- |[\s,;"]+')
_LIST_OF_POINTS = re.compile(r"(?<![\w.:-])[0-9]{1,9}(?:[ ,;→]+| ?-> ?)[0-9]{1,9}(?![\w.:])|\[")
_WEEKDAY = re.compile(r"(?:mon|tue|tues|wed|wednes|thu|thurs|fri|sat|satur|sun)(?:day)?\b", re.I)
_LOGGED = re.compile(r"^\[?(?:[0-9-]{10}[ T])?[0-9]{2}:[0-9]{2}:[0-9.,]{2,}\]? (?:\[?INFO\]?:? )?")
_NO_ROUTE = re.compile(
    r"(?i)(unvisited|unserved|not visited|skipped|dropped)\b[\w ]*:|(routes|vehicles|days)\W+\d+$"
)
_LETTER = re.compile(r"[^\W\d]")
_LONE_NUMBER = re.compile(r"[0-9]+(\.[0-9]*)?")

_PRINTED = re.compile(r"(?m)^(Route \d+)(?:, (.*))?: ([0-9 ]+?)  \((score [^,]*), length .*\)$")
_HEADING = re.compile(r"Instance .*: [0-9,]+ points?, [0-9,]+ vehicles?, budget ")
_COMMENTARY = re.compile(
    r"(?m)^(Instance |Best known: |Found by |Whole plan: |Free: |Unused: |Left out:|The score is 0 "
    r"|No point is left out|  ).*"
)


def parse(text: str, names: Names) -> Listing:
    """Read the routes and the claims. Other lines of words are kept as unchecked."""
    reader = _Reader(names)
    listing = reader.listing
    for number, line in enumerate(text.split("\n"), start=1):
        if line := " ".join(line.split()):
            with located(f"line {number}"):
                reader.read_line(line)
    if reader.depth:
        raise InputError("a bracket is never closed; is the file cut short?")
    scores = [stated.value for stated in listing.claims.scores]
    if not (listing.routes or reader.saw_brackets or scores[-1:] == [names.instance.base_score]):
        if hidden := re.search(f"#.*?(?:{_LIST_OF_POINTS.pattern}).*", text[:10_000]):
            raise InputError(f"the only route is in a comment, {excerpt(hidden[0])}")
        raise InputError("found no routes; a solution with none is written as []")
    is_titled = len(reader.titles) == len(listing.routes)
    if is_titled and (vehicles := find_vehicles(reader.titles, names.instance)) is not None:
        listing.vehicles = list(compress(vehicles, listing.routes))
        listing.routes = list(filter(None, listing.routes))
    if not (reader.titles or reader.saw_brackets):
        first, *others = listing.routes or [[]]
        start = str(names.instance.start)
        if len(first) == 1 and others and all(route[0] == start != first[0] for route in others):
            raise InputError(f"the lone number {first[0]} is no route: name it, as in 'Score: 29'")
        refuse_pairs(listing.routes, names.instance)
        listing.in_a_column = len(listing.routes) > 2 and set(map(len, listing.routes)) == {1}
    return listing


@dataclass
class _Reader:
    names: Names
    listing: Listing = field(default_factory=lambda: Listing("a route a line"))
    depth: int = 0
    saw_brackets: bool = False
    unfinished: bool = False
    """Whether the next points belong to the last route."""
    numbered: bool = False
    """Whether the routes carry their numbers, so that a line without one is no new route."""
    titles: list[str | int] = field(default_factory=list)
    """What stands before each route: a name, or the vehicle itself where that is certain."""
    above: str = ""
    """The line before, if it was words without a value."""

    def read_line(self, whole: str) -> None:
        claims, above, self.above = self.listing.claims, self.above, ""
        whole = _LOGGED.sub("", whole)
        if _NO_ROUTE.match(whole):
            claims.unchecked.append(whole)
            return
        if self._read_named(whole):
            return
        line, *comment = (part.strip() for part in _COMMENT.split(whole, maxsplit=1))
        count = len(self.listing.routes)
        if label := _ROUTE_LABEL.match(line):
            self._add_title(label)
            self._add_points(line[label.end() :])
        elif _LONE_NUMBER.fullmatch(line) and above:
            fault = f"cannot tell whether {line} is a route or belongs to {excerpt(above)}"
            raise InputError(f"{fault}: put 'Route k:' or that text before it, on the same line")
        elif line and not line[0].isalpha():
            self._add_points(line)
        elif line and not claims.read(line, count):
            if _LIST_OF_POINTS.search(line):
                raise _perhaps_a_route(line)
            claims.unchecked.append(line)
            self.above = "" if re.search("[0-9]", line) else line
        if comment:
            routes = len(self.listing.routes)
            claims.read(comment[0].lstrip("#/"), routes, of_a_route=routes > count)

    def _read_named(self, line: str) -> bool:
        """Read a line that begins with a vehicle's name or lists labels, whatever they hold."""
        names = self.names
        if not (names.instance.fleet or names.columns) or not _LETTER.search(line):
            return False
        title, rest = self._split_off_the_title(line)
        words = self._labels(rest, has_title=title is not None)
        by_a_vehicle = isinstance(title, str) and vehicles_named(title, names.instance)
        if words is None and not by_a_vehicle:
            return False
        if title is not None:
            self._add_title(title)
        if words is None:
            self._add_points(_COMMENT.split(rest, maxsplit=1)[0])
            return True
        if not self.unfinished:
            self.listing.routes.append([])
        self.listing.routes[-1] += words
        self.listing.numberings, self.unfinished = (BY_LABEL,), False
        if words != names.split(rest):
            self._take_remarks(rest, len(self.listing.routes))
        return True

    def _split_off_the_title(self, line: str) -> tuple[re.Match[str] | str | None, str]:
        """A vehicle's name, "Route 2", or a weekday, before a colon that is not in a label."""
        for colon in re.finditer(":" if self.names.knows(line) else ":|$", line[:200]):
            name = re.sub(r"^Route [0-9]+, ", "", line[: colon.start()])
            if vehicles_named(name, self.names.instance):
                return name, line[colon.end() :]
        if label := _ROUTE_LABEL.match(line):
            return label, line[label.end() :]
        title, colon_and_space, rest = line.partition(": ")
        if colon_and_space and line[0] != "#" and not self._are_labels(self.names.split(line)):
            if _WEEKDAY.match(title):
                return title, rest
            if self._are_labels(self.names.split(rest)) and _LETTER.search(rest):
                raise _perhaps_a_route(line)
            return None, ""
        return None, line

    def _labels(self, text: str, has_title: bool) -> list[str] | None:
        """The labels in a text. Where it is plainly a route, some of them may be misspelt."""
        words = self.names.split(text) if _LETTER.search(text) else None
        if words is None or self._are_labels(words):
            return words
        bare = self.names.split(_REMARK.sub("", _COMMENT.split(text, maxsplit=1)[0]))
        if bare and self._are_labels(bare):
            return bare
        plainly = has_title or sum(map(self.names.knows, words)) > 1
        return words if plainly and text[0] != "#" else None

    def _are_labels(self, words: list[str] | None) -> bool:
        return bool(words) and all(map(self.names.knows, words or ()))

    def _add_title(self, label: re.Match[str] | str) -> None:
        listing, instance = self.listing, self.names.instance
        listing.routes.append([])
        listing.kind, self.unfinished, self.numbered = "'Route k:' lists", True, True
        if not isinstance(label, re.Match):
            self.titles.append(label)
            return
        self.numbered = any(map(str.isdigit, label[0]))
        remark, name = label["remark"] or "", label["name"] or ""
        if "#" in name:  # VRPLIB's depot is 0, and is left out
            listing.kind, listing.usual = "VRPLIB's routes", 0
        if ours := re.fullmatch(r"vehicle ([0-9]{1,9})", remark):
            self.titles.append(int(ours[1]))
        elif vehicles_named(remark, instance):
            self.titles.append(remark)
        else:
            number = label["number"] if "#" in name else None
            self.titles.append(int(number) - 1 if number else name)
            self._take_remarks(f"({remark})", len(listing.routes))

    def _take_remarks(self, text: str, routes: int) -> None:
        claims = self.listing.claims
        for found in _REMARK.finditer(text):
            remark = found[1] or found[2]
            if not (self.names.knows(remark) or claims.read(remark, routes, of_a_route=True)):
                claims.unchecked.append(remark)

    def _add_points(self, whole: str) -> None:
        routes, text = self.listing.routes, _REMARK.sub(" ", whole).strip()
        for piece in re.split(r"([][()])", text):
            if piece in ("[", "("):
                self.depth, self.saw_brackets = self.depth + 1, True
            elif piece in ("]", ")"):
                if not self.depth:
                    raise InputError("a bracket closes that was never opened")
                self.depth, self.unfinished = self.depth - 1, False
            elif words := [word for word in _BETWEEN_POINTS.split(piece) if word]:
                if not self.unfinished and self.numbered:
                    fault = f"cannot tell which route {excerpt(text)} belongs to"
                    raise InputError(f"{fault}: put each route on one line, or in brackets")
                if not self.unfinished:
                    routes.append([])
                routes[-1] += [self._point(word) for word in words]
                self.unfinished = True
        if self.unfinished and routes[-1] and not self.depth and not text.endswith(("->", "→")):
            self.unfinished = False
        self._take_remarks(whole, len(routes))

    def _point(self, word: str) -> str:
        if not (word.isascii() and word.isdecimal() and len(word) < 16):
            word = word.strip("'")
            if self.names.knows(word) and _LETTER.search(word):
                self.listing.numberings = (BY_LABEL,)
            elif self.names.columns and word[:1].isalpha():
                self.names.routes([[word]])
            else:
                parse_whole(word, "a point", signed=True)
        return word


def _perhaps_a_route(line: str) -> InputError:
    advice = "begin it with 'Route k:', or with # if it is a comment"
    return InputError(f"cannot tell whether {excerpt(line)} is a route: {advice}")


def is_printed(text: str) -> bool:
    """Whether a text has our heading, or a route in our words."""
    return bool(_HEADING.match(text[:1000]) or _PRINTED.search(text[:100_000]))


def parse_printed(text: str, names: Names) -> Listing:
    """What ``solve`` prints. Timetables follow from the routes, and are not read."""

    def as_a_list(route: re.Match[str]) -> str:
        named = vehicles_named(route[2] or "", names.instance)
        name = f"vehicle {named[0]}" if len(named) == 1 else route[2] or ""
        vehicle = f" ({name})" if re.fullmatch("vehicle [0-9]+", name) else ""
        return f"{route[1]}{vehicle}: {route[3]} ({route[4]})"

    routes = _PRINTED.sub(as_a_list, re.sub(r"(?m)^ +(?=Route [0-9])", "", text))
    listing = parse(_COMMENTARY.sub("", routes), names)
    listing.kind, listing.numberings = "the printed routes, whose times are worked out anew", (0,)
    return listing
