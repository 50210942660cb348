"""Files with one instance a line: JSON Lines, or the text of ML4CO-Kit's orienteering data.

Such a line is ``depots x y points x y ... prizes p ... max_length t``, and may end with ``output``
and a tour. The depot is point 0, and routes return to it.
"""

import re

from top_ref.formats.draft.record import Draft, Shift
from top_ref.formats.instances.chao import TextLine
from top_ref.formats.refusals import check_line_count, check_point_count
from top_ref.formats.values.numbers import PLAIN, parse_number
from top_ref.model.errors import InputError
from top_ref.model.instance import Number

_KEYWORD = re.compile(r"\b(depots?|points|prizes|max_length|output)\b")
_BEGINNING = re.compile(r"\s*depots?\s+\S+\s+\S+\s+points\s")
_LAYOUT = "depots X Y points X Y ... prizes P ... max_length T"


def recognises(text: str) -> bool:
    """Whether a text begins as a line of ML4CO-Kit's does."""
    lines = (line for line in text[:1_000_000].split("\n", 50) if line.strip()[:1] not in "#")
    return _BEGINNING.match(next(lines, "")) is not None


def lines_of(text: str) -> list[TextLine]:
    """The lines of a text that holds an instance or a solution on each; otherwise none."""
    first_end = text.find("\n", len(text[:1000]) - len(text[:1000].lstrip()))
    first, second = text[: max(first_end, 0)].strip(), text[first_end : first_end + 1000].lstrip()
    if not (first[:1] + first[-1:] + second[:1] == "{}{" or recognises(text)):
        return []
    check_line_count(text)
    numbered = enumerate(text.split("\n"), start=1)
    return [(number, line) for number, line in numbered if line.strip()[:1] not in "#"]


def parts_of(line: str) -> dict[str, list[str]]:
    """The words after each keyword."""
    first, *rest = _KEYWORD.split(line)
    names = [name if name != "depot" else "depots" for name in rest[::2]]
    parts = dict(zip(names, map(str.split, rest[1::2]), strict=True))
    if first.strip() or len(parts) < len(names):
        raise InputError(f"expected {_LAYOUT}")
    return parts


def read(line: str, draft: Draft) -> None:
    """Read one line."""
    parts = parts_of(line)
    depot, points, prizes, tmax = (parts.get(key, []) for key in re.findall("[a-z_]+", _LAYOUT))
    check_point_count(len(prizes) + 1)
    if len(depot) != 2 or len(tmax) != 1:
        raise InputError(f"expected one depot and one max_length: {_LAYOUT}")
    if len(points) != 2 * len(prizes):
        raise InputError(f"there are {len(prizes)} prizes, but {len(points)} coordinates")
    xy = _numbers(depot + points, "a coordinate", signed=True)
    draft.points = list(zip(xy[::2], xy[1::2], strict=True))
    draft.scores = [0.0, *_numbers(prizes, "a prize")]
    draft.usual = Shift(start=0, end=0, tmax=parse_number(tmax[0], "max_length"))


def _numbers(words: list[str], what: str, *, signed: bool = False) -> list[Number]:
    quick = PLAIN.numbers(words, signed=signed)
    return list(quick or (parse_number(word, what, signed=signed) for word in words))
