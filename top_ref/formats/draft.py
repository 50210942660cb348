"""What every reader produces, and how the reading options complete it into an instance."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from top_ref.formats.files import AnyPath, excerpt, warn
from top_ref.model.errors import InputError, unknown_name
from top_ref.model.instance import Instance, Number


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keyword arguments of ``read``, which are also the command line's reading flags."""

    format: str | None = None
    vehicles: int | None = None
    tmax: Number | None = None
    start: int | str | None = None
    end: int | str | None = None
    columns: str | None = None
    speed: Number | None = None
    matrix: AnyPath | None = None
    decimal: str | None = None
    encoding: str | None = None

    @property
    def decimal_mark(self) -> str | None:
        """The ``decimal`` option as a character."""
        marks = {None: None, "point": ".", "comma": ",", ".": ".", ",": ","}
        if self.decimal not in marks:
            raise unknown_name("decimal mark", str(self.decimal), ["point", "comma"])
        return marks[self.decimal]


@dataclass
class Draft:
    """The arguments of ``Instance`` that a file gives. Budget, fleet and ends may be missing."""

    fields: dict[str, Any]
    unscored: dict[int, int] = field(default_factory=dict)
    """The line of each point whose score is blank, as only the start's and end's may be."""
    start_scores: bool = False
    """Whether the format counts the start's score, as OPLib does."""


def complete(draft: Draft, options: Options, name: str) -> Instance:
    """Apply the options over what the file says, and settle what neither says."""
    fields: dict[str, Any] = {"name": name} | draft.fields
    if "fleet" not in fields:
        fields.setdefault("vehicles", 1)
    given = {"vehicles": options.vehicles, "tmax": options.tmax, "speed": options.speed}
    fields |= {key: value for key, value in given.items() if value is not None}
    if not fields["scores"]:
        raise InputError("there are no points")
    if "tmax" not in fields and "fleet" not in fields:
        raise InputError("the file gives no budget: say how long a route may be with --tmax")
    fields["start"], fields["end"] = _ends(fields, options)
    for point, line in draft.unscored.items():
        if point not in (fields["start"], fields["end"]):
            raise InputError(f"line {line}: the score is missing; only a start or end needs none")
    if draft.start_scores:
        fields["scores"] = scores = list(fields["scores"])
        fields["base_score"], scores[fields["start"]] = scores[fields["start"]], 0
    instance = Instance(**fields)
    _warn_of_what_never_counts(instance)
    return instance


def _ends(fields: dict[str, Any], options: Options) -> tuple[int, int | None]:
    size, labels = len(fields["scores"]), fields.get("labels") or ()
    start: int = fields.get("start", 0)
    round_trip = fields.get("end", -1) == start
    if options.start is not None:
        start = find_point(options.start, size, labels, "--start")
    if options.end is not None:
        word = str(options.end).lower()
        if word in ("start", "open"):
            return start, start if word == "start" else None
        return start, find_point(options.end, size, labels, "--end")
    if "end" in fields:
        return start, start if round_trip else fields["end"]
    if start == 0 and not fields["scores"][-1]:
        warn("the last row has no score and was taken as the end; --end names another")
        return start, size - 1
    warn("no end is given, so routes return to the start; --end names another, or 'open'")
    return start, start


def find_point(name: int | str, size: int, labels: Sequence[str], flag: str) -> int:
    """The point with a label or a row number. The prefixes ``label:`` and ``row:`` say which."""
    text = f"row:{name}" if isinstance(name, int) else name
    kind, _, rest = text.partition(":")
    kind, text = (kind, rest) if kind in ("label", "row") else ("", text)
    matches = [] if kind == "row" else _labelled(text, labels)
    row = int(text) if kind != "label" and re.fullmatch(r"-?[0-9]{1,18}", text) else None
    row = size - 1 if row == -1 else row
    if len(matches) > 1:
        rows = ", ".join(map(str, matches[:10]))
        raise InputError(f"{flag} {excerpt(text)} is the label of rows {rows}: give {flag} row:N")
    if row is not None and 0 <= row < size:
        if matches and matches != [row]:
            raise InputError(
                f"{flag} {text} could be row {row}, counting from 0, or the label of row "
                f"{matches[0]}: give {flag} row:{text} or {flag} label:{text}"
            )
        return row
    if matches:
        return matches[0]
    if row is not None or kind == "row" or not labels:
        raise InputError(f"{flag} must be a row from 0 to {size - 1}, not {excerpt(text)}")
    raise _unknown_label(text, labels, flag)


def _labelled(text: str, labels: Sequence[str]) -> list[int]:
    exact = [point for point, label in enumerate(labels) if label == text]
    wanted = folded(text)
    return exact or [point for point, label in enumerate(labels) if folded(label) == wanted]


def _unknown_label(text: str, labels: Sequence[str], flag: str) -> InputError:
    import difflib

    nearest = difflib.get_close_matches(text, labels[:2000], n=3, cutoff=0.5)
    offer = f"; did you mean {' or '.join(map(excerpt, nearest))}?" if nearest else ""
    return InputError(f"{flag}: no point has the label {excerpt(text)}{offer}")


def folded(label: str) -> str:
    """A label without the differences that a reader does not see or mean: case, accents' coding."""
    return unicodedata.normalize("NFKC", label).casefold().strip()


def _warn_of_what_never_counts(instance: Instance) -> None:
    for point, role in {instance.end: "end", instance.start: "start"}.items():
        if point not in instance.depots or point is None:
            continue
        for what, column in (("score", instance.scores), ("service time", instance.service)):
            if column[point]:
                warn(
                    f"{instance.name}: the {role}, point {point}, has a {what} of "
                    f"{column[point]:g}, which never counts; --{role} names another point"
                )
