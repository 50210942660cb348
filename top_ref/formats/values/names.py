"""Find the point that a user names: by its label, an identifier or its row."""

import re
import unicodedata
from collections.abc import Mapping, Sequence

from top_ref.files import excerpt
from top_ref.formats.problems import Problem
from top_ref.model.errors import InputError


def folded(label: str) -> str:
    """A label without the differences that a reader does not see or mean: case, accents' coding."""
    return " ".join(unicodedata.normalize("NFKC", label).casefold().split())


def find_point(
    name: int | str,
    size: int,
    labels: Sequence[str],
    flag: str,
    identifiers: Mapping[str, Sequence[str]] | None = None,
) -> int:
    """The point with a label or a row number. The prefixes ``label:`` and ``row:`` say which.

    A name that is neither may be one of the ``identifiers``, such as an account's number.
    """
    text = name if isinstance(name, str) else f"row:{name}"
    kind, _, rest = text.partition(":")
    kind, text = (kind, rest) if kind in ("label", "row") else ("", text)
    matches = [] if kind == "row" else labelled(text, labels)
    row = int(text) if kind != "label" and re.fullmatch(r"-?[0-9]{1,18}", text) else None
    row = size - 1 if row == -1 else row
    row_exists = row is not None and 0 <= row < size
    for column in (identifiers or {}).values():
        matches = matches or ([] if kind == "row" or row_exists else labelled(text, column))
    if len(matches) > 1:
        rows = ", ".join(map(str, matches[:10]))
        message = f"{flag} {excerpt(text)} is the label of rows {rows}: give {flag} row:N"
        raise _problem(message, flag, f"row:{matches[0]}")
    if row is not None and row_exists:
        if matches and matches != [row]:
            message = (
                f"{flag} {text} could be row {row}, counting from 0, or the label of row "
                f"{matches[0]}: give {flag} row:{text} or {flag} label:{text}"
            )
            raise _problem(message, flag, f"label:{text}")
        return row
    if matches:
        return matches[0]
    if row is not None or kind == "row" or not labels:
        raise InputError(f"{flag} must be a row from 0 to {size - 1}, not {excerpt(text)}")
    offer, nearest = did_you_mean(text, labels)
    raise _problem(f"{flag}: no point has the label {excerpt(text)}{offer}", flag, nearest)


def _problem(message: str, flag: str, value: str) -> InputError:
    """Only what a flag gave can be put right by a flag."""
    if value and flag.startswith("--"):
        return Problem(message, **{flag[2:]: value})
    return InputError(message)


def labelled(text: str, labels: Sequence[str]) -> list[int]:
    """The points with exactly this label or, failing that, with one that looks the same."""
    exact = [point for point, label in enumerate(labels) if label == text]
    wanted = folded(text)
    return exact or [point for point, label in enumerate(labels) if folded(label) == wanted]


def did_you_mean(text: str, labels: Sequence[str]) -> tuple[str, str]:
    """The end of a message that offers the nearest labels, and the nearest; or nothing."""
    import difflib

    nearest = difflib.get_close_matches(text[:200], labels[:2000], n=3, cutoff=0.5)
    if not nearest:
        return "", ""
    return f"; did you mean {' or '.join(map(excerpt, nearest))}?", nearest[0]
