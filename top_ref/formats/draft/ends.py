"""Settle where each vehicle starts and ends.

The first row is the start. The last row is the end if it scores 0, and otherwise routes return.
Where the rows themselves speak against that, the user has to say.
"""

from typing import NamedTuple

from top_ref.formats.draft.record import Draft, Ending, Home, Shift
from top_ref.formats.values.names import find_point, labelled
from top_ref.model.errors import InputError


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
    point_of = {home: _place_at(home, draft) for home in homes}
    new = [home for home in homes if point_of[home] is None]
    size, zeros, blanks = len(draft.scores), [0.0] * len(new), [""] * len(new)
    point_of |= {home: size + k for k, home in enumerate(new)}
    draft.points = [*draft.points, *(home.position for home in new)]
    draft.labels = [*(draft.labels or [""] * size), *(home.label for home in new)]
    draft.scores += zeros
    draft.service = draft.service and [*draft.service, *zeros]
    draft.windows = draft.windows and [*draft.windows, *[None] * len(new)]
    draft.allowed = draft.allowed and [*draft.allowed, *[None] * len(new)]
    for texts in (draft.hours, *draft.details.values()):
        if texts is not None:
            texts += blanks
    for limit in draft.limits:
        limit["demands"] = [*limit.get("demands", ()), *zeros]
    for shift in draft.shifts:
        shift.start = point_of[shift.start] if isinstance(shift.start, Home) else shift.start
        shift.end = point_of[shift.end] if isinstance(shift.end, Home) else shift.end


def _place_at(home: Home, draft: Draft) -> int | None:
    """The row that is this home already."""
    same = labelled(home.label, draft.labels or ())
    return next((p for p in same if draft.points and draft.points[p] == home.position), None)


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
        end = _second_row(draft)
    if end is None and set(starts) <= {None} and (not fleet or None in ends):
        end = _last_row_or_start(draft, start)

    def settled(start: int, end: int | Ending | None) -> Ends:
        return Ends(start, None if end is Ending.OPEN else end if isinstance(end, int) else start)

    own = zip(starts, ends, strict=True)
    return [
        settled(start, end),
        *(settled(start if a is None else a, end if b is None else b) for a, b in own),
    ]


def _end(draft: Draft, shift: Shift, *, flag: bool = False) -> int | Ending | None:
    """In a file, a place that is called Start or Open comes before the word."""
    end = shift.end
    if isinstance(end, str) and not labelled(end, draft.labels or ()):
        words = dict.fromkeys(("open", "anywhere"), Ending.OPEN)
        end = (words | dict.fromkeys(("start", "same"), Ending.START)).get(end.lower(), end)
    return end if isinstance(end, Ending) else _point(draft, shift, "end", end, flag=flag)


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
    if not (draft.typed_in and draft.scores[0]) or draft.claimed_size or draft.end_is_second:
        return
    rows = (point for point in range(len(draft.scores)) if _could_be_a_depot(draft, point))
    if (other := next(rows, None)) is not None:
        draft.faults.add(
            f"the first row would be the start, but it has a score and {draft.where(other)} has "
            f"none: give --start row:0 or --start row:{other}",
            start="POINT",
        )
        draft.unscored.discard(other)


def _second_row(draft: Draft) -> int:
    if len(draft.scores) > 1 and not draft.scores[1]:
        return 1
    draft.faults.add(
        f"{draft.where(min(1, len(draft.scores) - 1))}: the end is ambiguous. After a header of "
        "'tmax m' the second row is the end, but here that is not a row with score 0. Choose with "
        "--end: 'start', 'open', or a row counted from 0",
        end="POINT",
    )
    return 0


def _last_row_or_start(draft: Draft, start: int) -> int:
    last, service = len(draft.scores) - 1, draft.service or ()
    if start or not last or not _could_be_a_depot(draft, last):
        names = [label.lower() for label in draft.labels or ()]
        named = (point for point, name in enumerate(names) if name in ("end", "finish"))
        bare = not (names or service or draft.details) and last > 1  # as Tsiligirides's rows are
        for point in [1] if bare else named:
            if draft.typed_in and point != start and _could_be_a_depot(draft, point):
                _ask_for_the_end(draft, point, "has no score, and may be the end")
        return start
    at_the_start = draft.points is not None and draft.points[0] == draft.points[last]
    if at_the_start or (draft.labels and draft.labels[0] == draft.labels[last] != ""):
        return last
    if service and service[last] and not service[0]:
        _ask_for_the_end(draft, last, "has no score, as an end, but a service time, as a visit")
    elif last in draft.unscored and not (0 in draft.unscored and any(service)):
        _ask_for_the_end(draft, last, "has a blank score. If it is a visit, fill that in")
    return last


def _ask_for_the_end(draft: Draft, point: int, cause: str) -> None:
    draft.faults.add(
        f"{draft.where(point)} {cause}. If routes end there, give --end row:{point}; "
        "if they return, --end start",
        end="POINT",
    )
