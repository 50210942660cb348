"""Settle where each vehicle starts and ends.

The first row is the start. The last row is the end if it scores 0, and otherwise routes return.
Where the rows themselves speak against that, the user has to say.
"""

from typing import Any, NamedTuple

from top_ref.formats.draft.overrides import ending
from top_ref.formats.draft.record import Draft, EndWord, Home, Shift
from top_ref.formats.values.cells import find_point, folded, labelled
from top_ref.model.errors import InputError

_AT_A_HOME = {"scores": 0.0, "service": 0.0, "windows": None, "allowed": None, "hours": ""}
_OF_A_START = {"start", "depot", "hotel", "home", "base", "warehouse", "office"}
_MORE_WORDS = {"anywhere": "open", "same": "start"}


class Ends(NamedTuple):
    """A vehicle's start, and its end unless that is open."""

    start: int
    end: int | None


def add_homes(draft: Draft) -> None:
    """Add a point for each start or end that a fleet gives by its coordinates."""
    found = (end for shift in draft.shifts for end in (shift.start, shift.end))
    homes = list(dict.fromkeys(end for end in found if isinstance(end, Home)))
    if not homes:
        return
    geographic = draft.geographic or draft.metric == "great_circle"
    if draft.points is None or draft.matrix or any(h.geographic != geographic for h in homes):
        raise InputError("the fleet's homes and the places must have the same kind of coordinates")
    rows = zip(draft.points, map(folded, draft.labels or ()), strict=False)
    known = {(tuple(position), label): point for point, (position, label) in enumerate(rows)}
    point_of: dict[Any, Any] = {h: known.get((h.position, folded(h.label))) for h in homes}
    new = [home for home in homes if point_of[home] is None]
    size, count = len(draft.scores), len(new)
    point_of |= {home: size + k for k, home in enumerate(new)}
    draft.points = [*draft.points, *(home.position for home in new)]
    draft.labels = [*(draft.labels or [""] * size), *(home.label for home in new)]
    for key, blank in _AT_A_HOME.items():
        setattr(draft, key, (column := getattr(draft, key)) and [*column, *[blank] * count])
    draft.details = {heading: texts + [""] * count for heading, texts in draft.details.items()}
    for limit in draft.limits:
        limit["demands"] = [*limit.get("demands", ()), *[0] * count]
    for shift in draft.shifts:
        shift.start, shift.end = (point_of.get(end, end) for end in (shift.start, shift.end))


def settle_ends(draft: Draft) -> list[Ends]:
    """The ends of each of the draft's ``shifts``."""
    usual, fleet, options = draft.usual, draft.fleet or [], draft.options
    starts = [_point(draft, shift, "start", shift.start) for shift in fleet]
    start = _point(draft, usual, "start", usual.start, flag=options.start is not None)
    if start is None and fleet and None not in starts and usual.end is None:
        start = starts[0]
    ends = [_end(draft, shift) for shift in fleet]
    end = _end(draft, usual, flag=options.end is not None)
    if start is None and (not fleet or None in starts):
        _check_the_first_row(draft)
    start = start or 0
    if draft.end_is_second and options.end is None:
        end = min(1, len(draft.scores) - 1)
        if not end or draft.scores[end]:
            _ask_for_the_end(draft, end, "is the end after a header of 'tmax m', but has a score")
    if end is None and set(starts) <= {None} and (not fleet or None in ends):
        end = _last_row_or_start(draft, start)

    def settled(start: int, end: int | EndWord | None) -> Ends:
        return Ends(start, None if end is EndWord.OPEN else end if isinstance(end, int) else start)

    pairs = [(None, None), *zip(starts, ends, strict=True)]
    return [settled(start if a is None else a, end if b is None else b) for a, b in pairs]


def _end(draft: Draft, shift: Shift, *, flag: bool = False) -> int | EndWord | None:
    """In a file, a place that is called Start or Open comes before the word."""
    end = shift.end
    if isinstance(end, str) and not labelled(end, draft.labels or ()):
        end = ending(_MORE_WORDS.get(end.lower(), end)) or end
    return end if isinstance(end, EndWord) else _point(draft, shift, "end", end, flag=flag)


def _point(draft: Draft, shift: Shift, key: str, name: object, *, flag: bool = False) -> int | None:
    if not isinstance(name, int | str):
        return None
    labels = draft.labels or ()
    if isinstance(name, str) and not flag and labelled(name, labels):
        name = f"label:{name}"  # in a file, a number that is a label means that label
    with draft.faults.noting("" if flag else shift.where):
        what = f"--{key}" if flag else f"the {key}"
        return find_point(name, what, len(draft.scores), labels, draft.details.values())
    return 0


def _could_be_a_depot(draft: Draft, point: int) -> bool:
    visited = point in draft.unscored and draft.options.score is not None and point > 0
    return not (draft.scores[point] or visited or point in draft.required)


def _check_the_first_row(draft: Draft) -> None:
    """It may be a visit if it has a score, or if another row is called the depot and it is not."""
    if not draft.typed_in or draft.claimed_size or draft.end_is_second:
        return

    def called(point: int) -> set[str]:
        texts = filter(None, (draft.labels, *draft.details.values()))
        return {column[point].lower() for column in texts} & _OF_A_START

    last = len(draft.scores) - 1
    others = [point for point in range(1, last + 1) if _could_be_a_depot(draft, point)]
    named = [p for p in others if called(p) and (p < last or "start" in called(p))]
    if draft.scores[0] and others:
        cause = f"it has a score and {draft.where(others[0])} has none"
    elif named and not called(0):
        others, cause = named, f"{draft.where(named[0])} looks more like it"
    elif draft.scores[0] and draft.labels and not (called(0) or draft.faults):
        others, cause = [], "it has a score, which would not count"
    else:
        return
    choices = " or ".join(f"--start row:{point}" for point in (0, *others[:1]))
    draft.faults.add(f"the first row is the start, but {cause}: give {choices}", start="POINT")
    draft.unscored -= set(others[:1])


def _last_row_or_start(draft: Draft, start: int) -> int:
    last, service = len(draft.scores) - 1, draft.service or ()
    names = [label.lower() for label in draft.labels or ()]
    if start or not last or not _could_be_a_depot(draft, last):
        named = (point for point, name in enumerate(names) if name in ("end", "finish"))
        bare = not (names or service or draft.details) and last > 1  # as Tsiligirides's rows are
        for point in [1] if bare else named:
            if draft.typed_in and point != start and _could_be_a_depot(draft, point):
                _ask_for_the_end(draft, point, "has no score, and may be the end")
        return start
    at_the_start = draft.points is not None and draft.points[0] == draft.points[last]
    if at_the_start or (names and names[last] in (names[0] or "end", "end", "finish")):
        return last
    if service and service[last] and not service[0]:
        _ask_for_the_end(draft, last, "has no score, as an end, but a service time, as a visit")
    elif last in draft.unscored and not (0 in draft.unscored and any(service)):
        _ask_for_the_end(draft, last, "has a blank score. If it is a visit, fill that in")
    return last


def _ask_for_the_end(draft: Draft, point: int, cause: str) -> None:
    advice = f"If routes end there, give --end row:{point}; if they return, --end start"
    draft.faults.add(f"{draft.where(point)} {cause}. {advice}", end="POINT")
